"""The engine `exact`: its limits, its costs, and its choice between a closed form and a chain."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from phasehop import limits
from phasehop.engines.base import Engine, Footprint, Solved, Starter
from phasehop.engines.exact import formulas
from phasehop.engines.exact.sizes import by_occupation, dimension, log_states
from phasehop.engines.problem import Problem, Quantity
from phasehop.errors import InputError
from phasehop.model.schemes import Scheme
from phasehop.model.uniqueness import can_freeze

if TYPE_CHECKING:
    from phasehop.engines.exact.chain import Chain


def _build_chain(problem: Problem) -> "Chain":
    from phasehop.engines.exact.counted import counted_chain
    from phasehop.engines.exact.listed import listed_chain

    return counted_chain(problem) if by_occupation(problem) else listed_chain(problem)


class Exact(Engine):
    name = "exact"
    gives = frozenset({Quantity.ORDER, Quantity.OBSERVABLE, Quantity.FREQUENCIES, Quantity.AUTOCORRELATION})
    features = frozenset({"network"})
    schemes = Scheme

    def check(self, problem: Problem) -> None:
        if not problem.need.observable.ignores_rotation:
            raise InputError("engine 'exact' follows phase differences, so its observable must ignore a rotation.")
        if formulas.applies(problem):
            return
        limit, purpose = limits.EXACT_STATES, ""
        if problem.need.quantity is Quantity.AUTOCORRELATION and dimension(problem) > 1:
            limit, purpose = limits.EXACT_QUALITY_STATES, " for 'quality'"
        digits = log_states(problem) / math.log(10)
        if digits > math.log10(limit + 0.5):
            count = f"{10**digits:,.0f}" if digits < 11 else f"about 10^{digits:.0f}"
            raise InputError(
                f"engine 'exact' would need {count} states for N = {problem.system.N}, m = {problem.system.m}, above "
                f"the limit of {limit:,}{purpose}. Lower N or m, or use engine 'ssa'."
            )

    def may_be_multistable(self, problem: Problem) -> bool:
        """It weighs all wells rightly, however rarely they are left. Only states that are cut off for good count."""
        system = problem.system
        return can_freeze(system) or (system.frequencies.zeros > 1 and not system.wiring.complete)

    def solves(self, problem: Problem) -> bool:
        return problem.need.steady

    def solve(self, problem: Problem) -> Solved:
        if formulas.applies(problem):
            return formulas.solve(problem)
        from phasehop.engines.exact.decays import decays
        from phasehop.engines.exact.stationary import long_run

        chain = _build_chain(problem)
        p, flags = long_run(chain, factorise=dimension(problem) <= 2)
        if problem.need.quantity is Quantity.FREQUENCIES:
            return Solved(np.broadcast_to(p @ chain.drift, problem.system.N), flags)
        if problem.need.quantity is Quantity.AUTOCORRELATION:
            return Solved(decays(chain, p), flags)
        return Solved(p @ chain.observed, flags)

    def prepare(self, problem: Problem) -> Starter:
        from phasehop.engines.exact.evolution import Evolution

        seconds_per_time = self.seconds(problem, 1.0) - self.seconds(problem, 0.0)
        return partial(Evolution, problem, _build_chain(problem), seconds_per_time)

    def seconds_to_solve(self, problem: Problem) -> float:
        return self.seconds(problem, duration=0.0)

    def seconds(self, problem: Problem, duration: float) -> float:
        """Each coefficient is a rough CPU time for one of the things that it multiplies."""
        system = problem.system
        if formulas.applies(problem):
            return 2e-4 + 3e-7 * system.m
        states, dimensions = math.exp(log_states(problem)), dimension(problem)
        moves = states * 2 * min(system.N, system.m if by_occupation(problem) else system.N)
        if problem.need.quantity is Quantity.AUTOCORRELATION:
            fill_in = 5e-7 * states**2 if dimensions > 2 else 0
            return 0.04 + 2e-5 * moves * dimensions**2 + fill_in
        build = 0.01 + moves * (2e-6 if dimensions <= 2 else 1e-5)
        if problem.need.steady:
            return build
        jump_rate = system.N * (system.frequencies.mean_speed() + system.coupling_rate) / system.epsilon
        products = 2 * jump_rate * duration  # of the jump matrix with a vector
        return build + products * (1e-5 + 2e-9 * moves)

    def memory(self, problem: Problem) -> Footprint:
        if formulas.applies(problem):
            return Footprint(200.0 * problem.system.m)
        bytes_a_state = 3e4 if problem.need.quantity is Quantity.AUTOCORRELATION else 4e3  # mostly the LU factors
        return Footprint(math.exp(log_states(problem)) * bytes_a_state)
