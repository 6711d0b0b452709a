"""When a curve first reaches a threshold. `excess` is the curve less the threshold, at the times `t`."""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats

ROUNDING = 1e-12  # a curve that starts this close to the threshold starts on it
_CLEARLY_ABOVE = 1e-9


class Crossing(NamedTuple):
    time: float
    se: float


NEVER = Crossing(math.nan, math.nan)


def first_crossing(t: Floats, excess: Floats) -> float | None:
    """Between samples by a straight line. None if there is none."""
    after = int(np.argmax(excess >= 0))
    if excess[after] < 0:
        return None
    if after == 0:
        return float(t[0])
    before = after - 1
    return float(t[after] - (t[after] - t[before]) * excess[after] / (excess[after] - excess[before]))


def smooth_crossing(t: Floats, excess: Floats) -> float | None:
    """The same for a curve without noise, by a spline. Creeping up to the threshold is no crossing."""
    from scipy.interpolate import CubicSpline

    if excess[0] >= -ROUNDING:
        return 0.0
    if excess.max() < _CLEARLY_ABOVE:
        return None
    return float(CubicSpline(t, excess, extrapolate=False).roots()[0])


def noisy_crossing(t: Floats, excess: Floats, se: Floats) -> Crossing:
    """The time and its standard error, from where bands around the curve cross, however the curve bends."""
    first = first_crossing(t, excess)
    if first is None:
        return NEVER
    if np.isnan(se).any():
        return Crossing(first, math.nan)

    def band(errors: int) -> tuple[float, float]:
        """When its upper and its lower edge cross, or the end of the run."""
        early, late = (first_crossing(t, excess + sign * errors * se) for sign in (1, -1))
        return early or 0.0, float(t[-1]) if late is None else late

    (early, late), (earliest, latest), halfway = band(2), band(3), t[-1] / 2
    # The narrow band's width is noisy itself. The wide one's is steadier, but may never close.
    error = (late - early) / 4
    if latest < halfway:
        error = max(error, (latest - earliest) / 6)
    if late >= halfway:
        return Crossing(first, error)
    # Noise makes the first crossing early, as much as it makes the last one within the band late.
    inside = slice(int(np.searchsorted(t, late)) + 1)
    last_backwards = first_crossing(-t[inside][::-1], -excess[inside][::-1])
    if last_backwards is None or -last_backwards <= first:
        return Crossing(first, error)
    return Crossing((first - last_backwards) / 2, error)
