"""The master equation, solved without sampling, for systems with few enough states."""

import math

from phasehop import limits
from phasehop.engines.base import Engine, Problem, Solved, Starter
from phasehop.errors import InputError
from phasehop.model.system import System


def by_occupation(system: System) -> bool:
    """Whether to count the oscillators in each state, instead of listing the state of each."""
    return system.N > 3 and system.wiring.complete and system.frequencies.identical


def log_states(system: System) -> float:
    """The logarithm of the state count, with the first oscillator's phase taken out."""
    others, m = system.N - 1, system.m
    if by_occupation(system):
        return math.lgamma(others + m) - math.lgamma(others + 1) - math.lgamma(m)
    return others * math.log(m)


def dimension(system: System) -> int:
    return min(system.N, system.m) - 1 if by_occupation(system) else system.N - 1


def _has_formula(problem: Problem) -> bool:
    system = problem.system
    if system.N == 1 and system.wiring.complete:
        return problem.measure in ("steady", "quality", "frequency")
    plain = system.wiring.complete and system.scheme == "independent" and system.coupling.phi0 is not None
    return problem.measure == "steady" and system.N == 2 and plain and system.dephasing > 0


class Exact(Engine):
    name = "exact"
    measures = ("steady", "transient", "sync_time", "quality", "frequency")
    features = ("network",)

    def check(self, problem: Problem) -> None:
        super().check(problem)
        system = problem.system
        limit = limits.EXACT_STATES
        if problem.measure == "quality" and dimension(system) > 1:
            limit = limits.EXACT_QUALITY_STATES
        size = log_states(system)
        if not _has_formula(problem) and size > math.log(limit + 0.5):
            count = f"{math.exp(size):,.0f}" if size < 25 else f"about 10^{size / math.log(10):.0f}"
            raise InputError(
                f"engine 'exact' would need {count} states for N = {system.N}, m = {system.m}, above the "
                f"limit of {limit:,} for '{problem.measure}'. Lower N or m, or use engine 'ssa'."
            )

    def solves(self, problem: Problem) -> bool:
        return problem.measure in ("steady", "quality", "frequency")

    def solve(self, problem: Problem) -> Solved:
        if _has_formula(problem):
            from phasehop.engines.exact.formulas import solve
        else:
            from phasehop.engines.exact.solutions import solve
        return solve(problem)

    def prepare(self, problem: Problem) -> Starter:
        from phasehop.engines.exact.solutions import prepare

        return prepare(problem, self.seconds(problem, 1.0) - self.seconds(problem, 0.0))

    def seconds(self, problem: Problem, duration: float) -> float:
        system = problem.system
        if _has_formula(problem):
            return 2e-4 + 3e-7 * system.m
        states = math.exp(log_states(system))
        links = states * 2 * min(system.N, system.m if by_occupation(system) else system.N)
        build = 0.01 + links * (2e-6 if dimension(system) < 3 else 1e-5)
        if problem.measure == "quality":
            return 0.04 + 2e-5 * links * dimension(system) ** 2 + (2e-6 * states**2 if dimension(system) > 2 else 0)
        if self.solves(problem):
            return build
        rate = system.N * (system.frequencies.mean_size() + system.pull) / system.epsilon
        return build + 2 * rate * duration * (1e-5 + 2e-9 * links)

    def memory(self, problem: Problem) -> tuple[float, float]:
        if _has_formula(problem):
            return 200.0 * problem.system.m, 0.0
        return math.exp(log_states(problem.system)) * (3e4 if problem.measure == "quality" else 4e3), 0.0
