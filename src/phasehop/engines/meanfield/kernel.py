"""Exponential Runge–Kutta steps (ETDRK4, Cox and Matthews 2002) for the modes X[k, class] = ⟨e^{ikθ}⟩.

Each mode's free rotation and decay is integrated exactly, so Cauchy tails cost nothing. forces.py gives the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arithmetic import product
from phasehop.arrays import Complexes
from phasehop.engines.meanfield.forces import Fields, Forces, forcing
from phasehop.engines.meanfield.readout import Readout, note_fields
from phasehop.engines.streams import U
from phasehop.jit import bare_kernel, helper, hot_loop

_SERIES = [1 / math.factorial(n + 3) for n in range(10, -1, -1)]  # of φ_3, with the highest power first
_SERIES_RADIUS = 0.2  # inside it, the first term that is left out is below rounding
_FLUSHED = 1e-100  # smaller modes are set to 0, since subnormal numbers are slow


class StepFactors(NamedTuple):
    """Each is [k, class]."""

    half: Complexes  # what the linear part does in half a step
    whole: Complexes
    half_gain: Complexes  # what a constant forcing adds in half a step
    first: Complexes  # the weights of the four stages
    middle: Complexes
    last: Complexes


def step_factors(linear: Complexes, h: float) -> StepFactors:
    """From φ_n(z) = (φ_{n−1}(z) − 1/(n − 1)!)/z with φ_0 = e^z, or from their series where that would cancel."""
    z = h * linear
    near = np.abs(z) < _SERIES_RADIUS
    small, large = z * near, np.where(near, 1, z)
    series = np.polyval(_SERIES, small)
    phi3 = np.where(near, series, (np.expm1(large) - large - large**2 / 2) / large**3)
    phi2 = np.where(near, 0.5 + z * phi3, (np.expm1(large) - large) / large**2)
    phi1 = np.where(near, 1 + z * phi2, np.expm1(large) / large)
    half = np.exp(z / 2)
    return StepFactors(
        half=half,
        whole=half**2,
        half_gain=h * np.asarray(np.where(near, phi1 / (1 + half), np.expm1(large / 2) / large), complex),
        first=h * (phi1 - 3 * phi2 + 4 * phi3),
        middle=h * (2 * phi2 - 4 * phi3),
        last=h * (4 * phi3 - phi2),
    )


def advance(
    forces: Forces, factors: StepFactors, readout: Readout, X: Complexes, start: float, h: float, steps: int
) -> None:
    """Take that many steps of h in place. Shifts are integrated by the trapezoid rule."""
    by_group, shared = np.empty((2, len(forces.drive), len(X)), complex), np.empty((2, len(X)), complex)
    fields = Fields(v=by_group[0], a=by_group[1], signal=shared[0], signal_size=shared[1], values=np.empty(len(X)))
    _advance(forces, factors, readout, X, start, h, steps, fields, np.empty((6, *X.shape), complex))


@bare_kernel
def _advance(
    forces: Forces,
    factors: StepFactors,
    readout: Readout,
    X: Complexes,
    start: float,
    h: float,
    steps: int,
    fields: Fields,
    work: Complexes,
) -> None:
    first, second, third, fourth, midway, trial = work[0], work[1], work[2], work[3], work[4], work[5]
    for step in range(steps):
        time = start + step * h
        forcing(forces, X, time, fields, first)
        if len(readout.taper):
            _note(forces, fields, X, readout, step, h if step else h / 2)
        _half_step(factors, X, first, midway)
        forcing(forces, midway, time + h / 2, fields, second)
        _half_step(factors, X, second, trial)
        forcing(forces, trial, time + h / 2, fields, third)
        _extrapolate(first, third, fourth)
        _half_step(factors, midway, fourth, trial)
        forcing(forces, trial, time + h, fields, fourth)
        _whole_step(factors, first, second, third, fourth, X)
    if len(readout.taper):
        forcing(forces, X, start + steps * h, fields, first)
        _note(forces, fields, X, readout, steps, h / 2)


@hot_loop
def _half_step(factors: StepFactors, X: Complexes, force: Complexes, out: Complexes) -> None:
    for at in range(U(X.size)):
        out.flat[at] = product(factors.half.flat[at], X.flat[at]) + product(factors.half_gain.flat[at], force.flat[at])


@hot_loop
def _extrapolate(at_start: Complexes, midway: Complexes, at_end: Complexes) -> None:
    for at in range(U(at_end.size)):
        at_end.flat[at] = midway.flat[at] + midway.flat[at] - at_start.flat[at]


@hot_loop
def _whole_step(
    factors: StepFactors, first: Complexes, second: Complexes, third: Complexes, fourth: Complexes, X: Complexes
) -> None:
    for at in range(U(X.size)):
        new = product(factors.whole.flat[at], X.flat[at]) + product(factors.first.flat[at], first.flat[at])
        new += product(factors.middle.flat[at], second.flat[at] + third.flat[at])
        new += product(factors.last.flat[at], fourth.flat[at])
        X.flat[at] = new if abs(new.real) + abs(new.imag) > _FLUSHED else 0j


@helper
def _note(forces: Forces, fields: Fields, X: Complexes, readout: Readout, time: int, span: float) -> None:
    """`fields` are those of X, which stands for a `span` of time."""
    groups, m = fields.v.shape
    note_fields(readout, time, X[1], X[2 % m])
    for g in range(groups if len(readout.shifts) else 0):
        for h in range(m):
            if fields.v[g, h] != 0:
                for c in range(forces.bounds[g], forces.bounds[g + 1]):
                    readout.shifts[c] += span * readout.taper[time] * product(fields.v[g, h], X[-h, c]).real
