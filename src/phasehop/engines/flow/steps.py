"""The time step, and which oscillators are too fast to be worth resolving.

An oscillator that is detuned by Δ from an input of weight w wobbles by w/Δ, and its frequency shifts by w²/2Δ. Past a
*cut* in Δ, where that is within the tolerance, the link takes the mean of Γ over a cycle instead. The oscillator's own
rotation stays exact, and the step need not follow it.
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.base import TOLERANCE
from phasehop.engines.problem import Need, Problem, Quantity
from phasehop.model.system import System

_CROWD = 50  # from this N on, no single oscillator weighs much in Ψ, and each step costs enough to matter
_FREE_DETUNING = 8  # times the stiffness: a link that is detuned by less may lock, and is never averaged
_NOISY_TOLERANCE = 1e-3  # for the LNA's sampled paths, whose standard errors are rarely smaller
_STABLE_STEP = 2  # times 1/stiffness; the classical Runge–Kutta method's own limit is 2.78
LARGEST_TURN = 1.5  # radians that a resolved oscillator may gain on an input in one step, or it could lock by aliasing


class _Care(NamedTuple):
    """How finely a fixed step resolves a system."""

    relaxation: float  # the share of the quickest relaxation time that one step takes
    turn: float  # radians that the fastest resolved oscillator gains in it


_FEW_CARE, _CROWD_CARE = _Care(relaxation=0.05, turn=0.1), _Care(relaxation=0.2, turn=LARGEST_TURN)


class Resolution(NamedTuple):
    cut: float
    fastest: float  # the largest detuning that is resolved
    cuts_none: bool


def cuts_from_centre(system: System) -> bool:
    """In an all-to-all crowd, a detuning is an oscillator's distance from the centre. Elsewhere it is a link's own."""
    return system.wiring.complete and system.N >= _CROWD


def stiffness(system: System) -> float:
    """A bound on the rates at which coupling relaxes phases (Gershgorin's, or all-to-all's own)."""
    wiring = system.wiring
    gain = system.N / max(system.N - 1, 1) if wiring.complete else 2
    return gain * system.kappa * wiring.max_strength * system.coupling.steepness


def each_phase_shows(need: Need) -> bool:
    """Errors add up along a path and in a frequency, while any other steady result forgets them."""
    return not need.steady or need.quantity is Quantity.FREQUENCIES


def is_adaptive(problem: Problem, noisy: bool) -> bool:
    """Noise and a delay's history need a step that is known in advance."""
    return problem.dt is None and not noisy and not problem.system.delay


def resolution(problem: Problem, noisy: bool) -> Resolution:
    system, omega = problem.system, problem.system.frequencies.values
    if cuts_from_centre(system) or system.frequencies.identical:
        return resolution_from_centre(problem, noisy)
    links = system.wiring.matrix.tocoo()
    detunings = np.abs(omega[links.row] - omega[links.col])
    order = np.argsort(detunings)
    return _resolution(problem, noisy, detunings[order], weights=system.kappa * links.data[order] / 2, most=math.inf)


def resolution_from_centre(problem: Problem, noisy: bool) -> Resolution:
    """Also the estimate for any network that is not built yet."""
    system = problem.system
    # Outliers could lock to each other. The share k/N of them then adds (k/N)² to R.
    most = max(1, math.sqrt(TOLERANCE) * system.N)
    return _resolution(problem, noisy, system.frequencies.detunings, weights=system.coupling_rate, most=most)


def _resolution(problem: Problem, noisy: bool, detunings: Floats, weights: Floats | float, most: float) -> Resolution:
    """From the `detunings` in increasing order, of which at `most` so many may be cut."""
    system, need = problem.system, problem.need
    cut = stiffness(system) * _FREE_DETUNING
    if noisy or not each_phase_shows(need):
        # Only the wobbles show, each as a share 1/N of Ψ. Cut as many as stay within the tolerance together.
        wobbles = weights / np.maximum(detunings, cut or 1) / system.N
        affordable = int(np.searchsorted(np.cumsum(wobbles[::-1]), _NOISY_TOLERANCE if noisy else TOLERANCE))
        resolved = len(detunings) - int(min(affordable, most))
        cut = max(cut, detunings[resolved - 1]) if resolved else cut
    else:  # each oscillator's own phase shows, and so does the shift of its frequency
        cut = stiffness(system) / TOLERANCE
    inside = int(np.searchsorted(detunings, cut, side="right"))
    fastest = float(detunings[inside - 1]) if inside else 0.0
    return Resolution(cut=float(cut), fastest=fastest, cuts_none=inside == len(detunings))


def longest_step(problem: Problem, noisy: bool, fastest: float) -> float:
    """The fixed step, or the bound on an adaptive one. Without coupling any step is exact."""
    system = problem.system
    rate = stiffness(system)
    if not rate:
        return math.inf
    if is_adaptive(problem, noisy):
        return LARGEST_TURN / fastest if fastest else math.inf
    if problem.dt is not None:  # an upper bound, so that one value can serve a whole sweep
        return min(problem.dt, 1 / max(rate / _STABLE_STEP, fastest / LARGEST_TURN))
    care = _CROWD_CARE if system.N >= _CROWD else _FEW_CARE
    return float(2.0**-problem.refinement / max(rate / care.relaxation, fastest / care.turn))
