"""The time step, and which oscillators are too fast for it.

A step can't resolve an oscillator that turns many times within it, and sampling it anyway could lock it by
aliasing. Past a *cut* in detuning, its links take the mean of Γ over a cycle instead, and its own rotation stays exact.
"""

import math
from typing import NamedTuple

from phasehop.engines.base import too_coarse
from phasehop.model.system import System

_CROWD = 50  # from this N on, no single oscillator weighs much in Ψ, and each step costs enough to matter
_LARGEST_TURN = 1.5  # radians that a resolved oscillator may gain on the rest in one step
_FREE_DETUNING = 8  # times the stiffness: a link that is detuned by less is never averaged
_STABLE_STEP = 2  # times 1/stiffness; Runge–Kutta's own limit is 2.78


class _Care(NamedTuple):
    """How finely the default step resolves a system."""

    relaxation: float  # the share of the quickest relaxation time that one step takes
    turn: float  # radians that the fastest resolved oscillator gains in it


_FEW_CARE, _CROWD_CARE = _Care(relaxation=0.05, turn=0.1), _Care(relaxation=0.2, turn=_LARGEST_TURN)
_FEW_CUT = 200  # times the stiffness: among few, only links so detuned that they shift a phase by under 1/200


class Resolution(NamedTuple):
    step: float
    cut: float


def is_crowd(system: System) -> bool:
    return system.N >= _CROWD


def stiffness(system: System) -> float:
    """A bound on the rates at which coupling relaxes phases (Gershgorin's, or all-to-all's own)."""
    wiring = system.wiring
    gain = system.N / max(system.N - 1, 1) if wiring.complete else 2
    return gain * system.kappa * wiring.max_strength * system.coupling.steepness


def resolution(system: System, bulk: float, largest: float, dt: float | None) -> Resolution:
    """`bulk` is the detuning beyond which oscillators are outliers, and `largest` the greatest that is not cut."""
    rate, crowd = stiffness(system), is_crowd(system)
    least_cut = max(_FREE_DETUNING * rate, bulk if crowd else 0)
    if not rate:
        return Resolution(step=math.inf, cut=least_cut)
    if dt is None:
        care, cut = (_CROWD_CARE, least_cut) if crowd else (_FEW_CARE, _FEW_CUT * rate)
        return Resolution(step=1 / max(rate / care.relaxation, min(largest, cut) / care.turn), cut=cut)
    coarsest = _STABLE_STEP / max(rate, min(largest, least_cut) / _LARGEST_TURN)
    if dt > coarsest:
        raise too_coarse(dt, coarsest)
    return Resolution(step=dt, cut=max(least_cut, _LARGEST_TURN / dt))
