"""The engine `meanfield`: its limits, its step and its costs."""

from dataclasses import replace

from phasehop.engines.base import Engine, Footprint, Solved, Starter, too_coarse
from phasehop.engines.problem import Problem, Quantity
from phasehop.errors import InputError
from phasehop.model.schemes import KuramotoScheme
from phasehop.model.system import System

NODES = 96  # quadrature nodes on each smooth piece of a frequency distribution
_MOST_PIECES = 3
_MOST_CLASSES = 1000  # distinct frequencies in a list
_TURN = 0.1  # radians by which the mean field may turn in one step
_LONGEST_STEP = 1e100  # without coupling any step is exact, but it must be finite
_RELAXATIONS_TO_SOLVE = 200


def time_step(system: System, dt: float | None) -> float:
    """Small enough for the field's rotation to be resolved, and for the coupling's advection to be stable."""
    frequencies, step = system.frequencies, _LONGEST_STEP
    if system.coupling_rate:
        rotation = abs(frequencies.centre) + frequencies.median_detuning + system.coupling_rate
        step = min(_TURN / (rotation * system.coupling.steepness), system.epsilon / system.coupling_rate)
    if dt is not None and dt > 2 * step:
        raise too_coarse(dt, coarsest=2 * step)
    return dt or step


def _classes(system: System) -> int:
    """At most."""
    if system.frequencies.distribution is not None:
        return _MOST_PIECES * NODES
    return 1 if system.frequencies.identical else min(system.N, _MOST_CLASSES)


class MeanField(Engine):
    name = "meanfield"
    gives = frozenset({Quantity.ORDER, Quantity.FREQUENCIES})
    schemes = KuramotoScheme
    finite = False
    stepped = True

    def adapt(self, system: System) -> System:
        if system.N > 1 or not system.wiring.complete:
            return system
        with_inputs = replace(system.wiring, mean_strength=1.0, max_strength=1.0)  # the one stands for infinitely many
        return System(system.parameters, system.frequencies, with_inputs, system.coupling)

    def check(self, problem: Problem) -> None:
        frequencies = problem.system.frequencies
        if frequencies.distribution is not None:
            if problem.initial.rows is not None:
                raise InputError(
                    "engine 'meanfield' takes a frequency distribution whole, so it can't start from a list."
                )
        elif not frequencies.identical and frequencies.N > _MOST_CLASSES:
            distinct = len(set(frequencies.values.tolist()))
            if distinct > _MOST_CLASSES:
                raise InputError(
                    f"engine 'meanfield' takes at most {_MOST_CLASSES:,} distinct frequencies, not {distinct:,}. "
                    "Give their distribution instead."
                )

    def solves(self, problem: Problem) -> bool:
        return problem.need.steady

    def solve(self, problem: Problem) -> Solved:
        from phasehop.engines.meanfield.steady import solve

        return solve(problem, self._seconds_per_time(problem))

    def prepare(self, problem: Problem) -> Starter:
        from phasehop.engines.meanfield.density import Density

        return lambda replicas: Density(problem, self._seconds_per_time(problem))

    def _seconds_per_time(self, problem: Problem) -> float:
        system, harmonics = problem.system, problem.system.coupling.harmonics
        assert isinstance(system.scheme, KuramotoScheme)
        terms = 2 * len(harmonics) if harmonics is not None and system.scheme.always_steps else system.m
        stage = 2e-7 + 1e-9 * _classes(system) * system.m * (terms + 4)  # rough CPU seconds
        return 4 * stage / time_step(system, problem.dt)

    def seconds(self, problem: Problem, duration: float) -> float:
        if problem.need.steady:
            duration = _RELAXATIONS_TO_SOLVE * problem.system.relaxation()
        return 0.01 + self._seconds_per_time(problem) * duration

    def memory(self, problem: Problem) -> Footprint:
        return Footprint(1000.0 * _classes(problem.system) * problem.system.m)
