"""The kinds of noise, a system's quickest rates, and the time step that follows from them."""

import math
from enum import Enum, auto
from typing import NamedTuple

from phasehop.engines.problem import Need, Problem
from phasehop.model.schemes import KuramotoScheme
from phasehop.model.system import System

CROWD = 50  # from this N on, no single oscillator weighs much in Ψ, and each step costs enough to matter
LARGEST_TURN = 1.5  # radians that a resolved oscillator may gain on an input in one step, or it could lock by aliasing
_LARGEST_CHECKED_TURN = 3.0  # the same with error control, which can see any turn that is short of a half
_STABLE_STEP = 2  # times 1/stiffness; the classical Runge–Kutta method's own limit is 2.78
_FILTER_STEP = 0.5  # of the lag of a filter's stage. A long chain is stable up to 1.39, and a coarser level doubles it.
_SHORT_DELAY = 1 / 16  # of the usual step: a shorter delay is not worth a grid that divides it
# The share of the quickest relaxation time that a step with noise takes, for N = 1. Its bias goes as the square of
# that, and a standard error as 1/√N, so the share shrinks as the fourth root of N.
_NOISY_RELAXATION = 0.16
_RECTIFIED_STEP = 0.5  # of that: the kink of |Γ| in the noise makes a larger bias, which falls as step^1.5


class Noise(Enum):
    NONE = auto()
    LINEAR = auto()  # of the jumps and `noise`, on ξ
    ADDED = auto()  # `noise` alone, on the phases
    JUMPS = auto()  # both, on the phases

    @property
    def on_phases(self) -> bool:
        return self in (Noise.ADDED, Noise.JUMPS)

    def dephasing(self, system: System) -> float:
        """Half the variance that a typical Φ gains in unit time."""
        if self is not Noise.JUMPS:
            return float(system.noise) if self is Noise.ADDED else 0.0
        speed = system.frequencies.median_speed or system.frequencies.mean_speed()
        jumps = speed / system.waiting_shape + system.coupling_rate + system.drive_rate
        return float(system.noise + system.epsilon * jumps / 2)


class _Care(NamedTuple):
    """How finely a fixed step resolves a system."""

    relaxation: float  # the share of the quickest relaxation time that one step takes
    turn: float  # radians that the fastest resolved oscillator gains in it


_FEW_CARE, _CROWD_CARE = _Care(relaxation=0.05, turn=0.1), _Care(relaxation=0.2, turn=LARGEST_TURN)


def kuramoto_scheme(system: System) -> KuramotoScheme:
    assert isinstance(system.scheme, KuramotoScheme)  # the engines refuse any other
    return system.scheme


def drive_strength(system: System) -> float:
    return system.drive.strength if system.drive else 0.0


def pull(system: System) -> float:
    """The typical speed that coupling and drive can add."""
    return system.coupling_rate + drive_strength(system)


def stiffness(system: System) -> float:
    """A bound on the rates at which coupling and drive relax phases (Gershgorin's, or all-to-all's own)."""
    wiring = system.wiring
    gain = system.N / max(system.N - 1, 1) if wiring.complete else 2
    return gain * system.kappa * wiring.max_strength * system.coupling.steepness + drive_strength(system)


def filter_stages(system: System) -> int:
    return int(system.filter_order) if system.inertia else 0


def filter_rate(system: System) -> float:
    """At which each stage of the filter follows the one before."""
    return float(system.filter_order / system.inertia) if system.inertia else 0.0


def each_phase_shows(need: Need) -> bool:
    """Errors add up along a path and in a frequency, while any other steady result forgets them."""
    return not need.steady or need.lists_frequencies


def is_adaptive(problem: Problem, noise: Noise) -> bool:
    """Noise and a delay's history need a step that is known in advance."""
    return problem.dt is None and noise is Noise.NONE and not problem.system.delay


def longest_step(problem: Problem, noise: Noise, fastest: float) -> float:
    """The fixed step, or the bound on an adaptive one. Where nothing acts on the phases, any step is exact."""
    system, finer = problem.system, 2.0**-problem.refinement
    rate = stiffness(system)
    if not rate and not system.inertia:
        return math.inf
    if is_adaptive(problem, noise):
        return _LARGEST_CHECKED_TURN / fastest if fastest else math.inf
    filtering = filter_rate(system) / _FILTER_STEP
    if noise.on_phases:  # nothing checks a sampled result, so a given dt can only shorten this step
        return min(problem.dt or math.inf, finer / max(_noisy_steps_per_time(problem, noise, fastest), filtering))
    if problem.dt is not None:  # an upper bound, so that one value can serve a whole sweep
        return min(problem.dt, 1 / max(rate / _STABLE_STEP, fastest / LARGEST_TURN, filtering))
    care = _CROWD_CARE if system.N >= CROWD else _FEW_CARE
    return float(finer / max(rate / care.relaxation, fastest / care.turn, filtering))


def _noisy_steps_per_time(problem: Problem, noise: Noise, fastest: float) -> float:
    system, steepness = problem.system, problem.system.coupling.steepness
    detuning = fastest
    if system.N >= CROWD:  # a few outliers need not be followed as closely as the rest
        from_drive = abs(system.frequencies.centre - system.drive.frequency) if system.drive else 0.0
        detuning = min(fastest, 2 * system.frequencies.median_detuning + from_drive)
    if system.delay and not problem.need.steady:  # at first, inputs are seen at rest
        detuning += system.frequencies.median_speed
    # Turning and diffusion err only in how they are coupled to a relaxation, so they count by half.
    changing = detuning * steepness + 2 * noise.dephasing(system) * steepness**2
    rate = max(stiffness(system), changing / 2, math.sqrt(stiffness(system) * filter_rate(system)))
    is_rectified = noise is Noise.JUMPS and kuramoto_scheme(system).rectified
    share = _NOISY_RELAXATION * (_RECTIFIED_STEP if is_rectified else 1) / system.N**0.25
    return float(max(rate / share, fastest / LARGEST_TURN))


def grid_step(system: System, longest: float) -> float:
    """That of a grid with a history. One that divides the delay has the kinks at t = τ, 2τ, … on it."""
    if not system.delay:
        return longest
    if not stiffness(system):
        longest = min(longest, system.delay)
    if system.edge_delays is not None or system.delay <= _SHORT_DELAY * longest:
        return longest
    return float(system.delay / math.ceil(system.delay / longest))
