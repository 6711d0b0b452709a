"""Continuous phases: the Kuramoto equations (m → ∞), and the linear noise approximation around them."""

import math

from phasehop.engines.base import Engine, Problem, Solved, Starter
from phasehop.errors import InputError
from phasehop.model.initial import Initial
from phasehop.model.system import System

TURN = 1.5  # the largest phase, in radians, by which a resolved oscillator gains on the rest in one step


def _stiffness(system: System) -> float:
    """A bound on the rates at which coupling relaxes phases."""
    wiring = system.wiring
    gain = system.N / max(system.N - 1, 1) if wiring.complete else 2
    return gain * system.kappa * wiring.max_strength * system.coupling.steepness


def resolution(system: System, bulk: float, largest: float, dt: float | None = None) -> tuple[float, float]:
    """The step, and the detuning beyond which an oscillator is taken to rotate freely.

    `bulk` is the detuning beyond which oscillators count as outliers, and `largest` that of the fastest below the cut.
    """
    stiffness, small = _stiffness(system), system.N < 50
    needed = max(8 * stiffness, 0 if small else bulk)
    if not stiffness:
        return float("inf"), needed
    if dt is None:
        cut = 200 * stiffness if small else needed
        return 1 / max(stiffness / (0.05 if small else 0.2), min(largest, cut) / (0.1 if small else TURN)), cut
    coarsest = 2 / max(stiffness, min(largest, needed) / TURN)
    if dt > coarsest:
        raise InputError(f"dt = {dt:g} is too coarse for this system. Use at most {coarsest:.3g}, or leave it unset.")
    return dt, max(needed, TURN / dt)


class _Flow(Engine):
    discrete = False
    stepped = True
    noisy: bool

    def prepare(self, problem: Problem) -> Starter:
        from phasehop.engines.flow.paths import prepare

        return prepare(problem, self.noisy, self._pace(problem))

    def solve(self, problem: Problem) -> Solved | None:
        from phasehop.engines.flow.locked import solve

        return solve(problem, self.noisy, self._pace(problem))

    def solves(self, problem: Problem) -> bool:
        """Identical oscillators that attract each other stay in phase. Whether others lock shows only on trying."""
        system, phi0 = problem.system, problem.system.coupling.phi0
        alike = system.frequencies.identical and system.wiring.complete and problem.initial == "aligned"
        attracting = phi0 is not None and math.cos(phi0) > 0.01 and system.pull > 0 and not system.delay
        return alike and attracting and problem.measure in ("steady", "quality", "frequency")

    def seconds(self, problem: Problem, duration: float) -> float:
        if self.solves(problem):
            return 5e-3 + 40 * problem.system.relaxation(False) * self._pace(problem)
        return duration * self._pace(problem)

    def _pace(self, problem: Problem) -> float:
        system, frequencies = problem.system, problem.system.frequencies
        step, _ = resolution(system, frequencies.bulk_detuning, frequencies.max_detuning, problem.dt)
        harmonics = system.coupling.harmonics
        by_links = harmonics is None or not system.wiring.complete or (self.noisy and system.scheme == "rectified")
        work = 6e-9 * system.wiring.edges if by_links or harmonics is None else 3e-9 * system.N * (len(harmonics) - 1)
        return (6 if self.noisy else 4) * (1e-7 + 1e-9 * system.N + work) / step

    def memory(self, problem: Problem) -> tuple[float, float]:
        system, frequencies = problem.system, problem.system.frequencies
        step, _ = resolution(system, frequencies.bulk_detuning, frequencies.max_detuning, problem.dt)
        shared = 300 * system.N + 60 * (0 if system.wiring.complete else system.wiring.edges)
        return shared, 16 * system.N * (4 + system.delay / step)


class Kuramoto(_Flow):
    name = "kuramoto"
    measures = ("steady", "transient", "sync_time", "frequency", "trajectory")
    features = ("network", "waiting_shape", "delay")
    noisy = False

    def is_random(self, initial: Initial) -> bool:
        return initial == "random"


class LinearNoise(_Flow):
    name = "lna"
    measures = ("steady", "transient", "sync_time", "quality", "frequency", "trajectory")
    features = ("network", "waiting_shape")
    noisy = True

    def is_random(self, initial: Initial) -> bool:
        return True
