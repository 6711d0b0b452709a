"""The engines `kuramoto` and `lna`. With the LNA, θ = Φ + √ε ξ, where Φ follows the Kuramoto equations."""

import math
from typing import ClassVar

from phasehop.engines.base import Engine, Footprint, Solved, Starter
from phasehop.engines.flow.steps import resolution
from phasehop.engines.problem import Problem, Quantity
from phasehop.model.initial import Initial
from phasehop.model.schemes import KuramotoScheme
from phasehop.model.system import System

_CLEARLY_ATTRACTING = 0.01  # the least cos φ0
_RELAXATIONS_TO_SOLVE = 40

# Rough CPU seconds for one evaluation of the velocity.
_CALL, _OSCILLATOR, _HARMONIC, _LINK = 1e-7, 1e-9, 3e-9, 6e-9


def kuramoto_scheme(system: System) -> KuramotoScheme:
    assert isinstance(system.scheme, KuramotoScheme)  # the engines refuse any other
    return system.scheme


class _Flow(Engine):
    schemes = KuramotoScheme
    discrete = False
    stepped = True
    noisy: ClassVar[bool]

    def prepare(self, problem: Problem) -> Starter:
        from phasehop.engines.flow.start import prepare

        return prepare(problem, self.noisy, self._seconds_per_time(problem))

    def solve(self, problem: Problem) -> Solved | None:
        from phasehop.engines.flow.locked import solve

        return solve(problem, self.noisy, self._seconds_per_time(problem))

    def solves(self, problem: Problem) -> bool:
        """Identical oscillators that attract each other stay in phase. Whether others lock shows only on trying."""
        system, phi0 = problem.system, problem.system.coupling.phi0
        in_phase = system.frequencies.identical and system.wiring.complete and problem.initial.kind == "aligned"
        attracting = phi0 is not None and math.cos(phi0) > _CLEARLY_ATTRACTING and system.coupling_rate > 0
        return problem.need.steady and in_phase and attracting and not system.delay

    def seconds(self, problem: Problem, duration: float) -> float:
        if self.solves(problem):
            return 5e-3 + _RELAXATIONS_TO_SOLVE * problem.system.relaxation(False) * self._seconds_per_time(problem)
        return duration * self._seconds_per_time(problem)

    def _seconds_per_time(self, problem: Problem) -> float:
        system, scheme, harmonics = problem.system, kuramoto_scheme(problem.system), problem.system.coupling.harmonics
        noise_by_links = self.noisy and scheme.rectified and not scheme.nets_inputs
        if harmonics is None or not system.wiring.complete or noise_by_links:
            coupling = _LINK * system.wiring.edges
        else:
            coupling = _HARMONIC * system.N * (len(harmonics) - 1)
        evaluations = 6 if self.noisy else 4  # in a step, with drawing the noise counted as two
        return evaluations * (_CALL + _OSCILLATOR * system.N + coupling) / _typical_step(problem)

    def memory(self, problem: Problem) -> Footprint:
        system = problem.system
        tables = 300 * system.N + 60 * (0 if system.wiring.complete else system.wiring.edges)
        steps_kept = 4 + system.delay / _typical_step(problem)
        return Footprint(tables, each_replica=16 * system.N * steps_kept)


def _typical_step(problem: Problem) -> float:
    frequencies = problem.system.frequencies
    return resolution(problem.system, frequencies.bulk_detuning, frequencies.max_detuning, problem.dt).step


class Kuramoto(_Flow):
    name = "kuramoto"
    gives = frozenset({Quantity.ORDER, Quantity.FREQUENCIES, Quantity.PATHS})
    features = frozenset({"network", "waiting_shape", "delay"})
    uses_m = False
    noisy = False

    def is_random(self, initial: Initial) -> bool:
        return initial.varies


class LinearNoise(_Flow):
    name = "lna"
    gives = frozenset({Quantity.ORDER, Quantity.FREQUENCIES, Quantity.AUTOCORRELATION, Quantity.PATHS})
    features = frozenset({"network", "waiting_shape"})
    noisy = True

    def is_random(self, initial: Initial) -> bool:
        return True
