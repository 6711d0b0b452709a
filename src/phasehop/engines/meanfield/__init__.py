"""Infinitely many all-to-all oscillators: a nonlinear master equation for each class of frequency."""

from dataclasses import replace

from phasehop.engines.base import Engine, Problem, Solved, Starter
from phasehop.errors import InputError
from phasehop.model.system import System

NODES = 96  # quadrature nodes on each smooth piece of a frequency distribution
CLASSES = 1000  # the most distinct frequencies in a list


def time_step(system: System, dt: float | None) -> float:
    """Small enough for the coupling's advection to be stable, and for the field's rotation to be resolved."""
    rotation = abs(system.frequencies.centre) + system.frequencies.spread + system.pull
    step = min(0.1 / (rotation * system.coupling.steepness), system.epsilon / system.pull) if system.pull else 1e100
    if dt is not None and dt > 2 * step:
        raise InputError(f"dt = {dt:g} is too coarse for this system. Use at most {2 * step:.3g}, or leave it unset.")
    return dt or step


def _classes(system: System) -> int:
    frequencies = system.frequencies
    return 3 * NODES if frequencies.distribution else 1 if frequencies.identical else min(system.N, CLASSES)


class MeanField(Engine):
    name = "meanfield"
    measures = ("steady", "transient", "sync_time", "frequency")
    features = ()
    finite = False
    stepped = True

    def adapt(self, system: System) -> System:
        if system.N == 1 and system.wiring.complete:  # here it stands for infinitely many, which do have inputs
            return replace(system, wiring=replace(system.wiring, mean_strength=1.0, max_strength=1.0))
        return system

    def check(self, problem: Problem) -> None:
        super().check(problem)
        frequencies = problem.system.frequencies
        if frequencies.distribution is not None and not isinstance(problem.initial, str):
            raise InputError("engine 'meanfield' takes a frequency distribution whole, so it can't start from a list.")
        listed = frequencies.distribution is None and not frequencies.identical
        if listed and frequencies.N > CLASSES and (distinct := len(set(frequencies.values.tolist()))) > CLASSES:
            raise InputError(
                f"engine 'meanfield' takes at most {CLASSES:,} distinct frequencies, not {distinct:,}. "
                "Give their distribution instead."
            )

    def solves(self, problem: Problem) -> bool:
        return problem.measure in ("steady", "frequency")

    def solve(self, problem: Problem) -> Solved:
        from phasehop.engines.meanfield.density import solve

        return solve(problem, self._pace(problem))

    def prepare(self, problem: Problem) -> Starter:
        from phasehop.engines.meanfield.density import Density

        return lambda replicas: Density(problem, self._pace(problem))

    def _pace(self, problem: Problem) -> float:
        system = problem.system
        harmonics = system.coupling.harmonics
        dense = harmonics is None or system.scheme.startswith("rectified")
        terms = system.m if dense or harmonics is None else 2 * len(harmonics)
        return 4 * (2e-7 + 1e-9 * _classes(system) * system.m * (terms + 4)) / time_step(system, problem.dt)

    def seconds(self, problem: Problem, duration: float) -> float:
        return 0.01 + self._pace(problem) * (200 * problem.system.relaxation() if self.solves(problem) else duration)

    def memory(self, problem: Problem) -> tuple[float, float]:
        return 1000.0 * _classes(problem.system) * problem.system.m, 0.0
