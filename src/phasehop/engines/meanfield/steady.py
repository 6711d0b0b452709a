"""The density's long-time averages: integrate until those over successive windows agree."""

from functools import partial

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.base import Solved
from phasehop.engines.meanfield.density import Density
from phasehop.engines.meanfield.engine import LONGEST_SETTLING
from phasehop.engines.paths import Paths
from phasehop.engines.problem import Problem, Quantity
from phasehop.engines.track import Track
from phasehop.flags import Flag
from phasehop.model.scales import local_time

# The share of oscillators that is moved at the start. Any finite N leaves an unstable state, and so must this.
_DISTURBED = 1e-2

_FIRST_WINDOW = 10  # relaxation times
_WINDOW_GROWTH = 1.1  # so that no ripple keeps step with the windows
_SAMPLES = 128  # in a window
_TAPER = np.sin(np.pi * (np.arange(_SAMPLES) + 0.5) / _SAMPLES) ** 4  # smooth ends average a ripple out fast

_SETTLED = 1e-8  # the change of R between windows
_RIPPLE = 1e-5  # the same if R scatters instead of creeping one way, which shows only what is left of a ripple
_GROWING = 1e-4  # a relative rise of R by more is an instability, however small R still is
_NOISE = 1e-20  # unless R is below this, where rounding errors make it
_ZERO = 10 * _SETTLED  # an R that ends below this was still decaying


def solve(problem: Problem, seconds_per_time: float) -> Solved:
    system, wants_frequencies = problem.system, problem.need.quantity is Quantity.FREQUENCIES
    omega = system.frequencies
    if not system.coupling_rate and wants_frequencies:
        return Solved(omega.values)
    if not system.coupling_rate and not omega.zeros:
        return Solved(np.zeros(1))
    density = Density(problem, seconds_per_time)
    if system.coupling_rate:
        _disturb(density)
    track, local = Track(lambda: density, problem.log), local_time(system)
    averages: list[Floats] = []
    time, window, flags = 0.0, _FIRST_WINDOW * local, {Flag.UNCONVERGED}
    while time < LONGEST_SETTLING * local:
        averages.append(track.do(partial(_window_mean, length=window)))
        if len(averages) > 1 and _has_settled(averages, system.coupling_rate if wants_frequencies else np.inf):
            flags = set()
            break
        time, window = time + window, window * _WINDOW_GROWTH
    R, shifts = averages[-1][0], averages[-1][1:]
    if wants_frequencies:
        return Solved(omega.values + np.interp(omega.values, density.omega, shifts), flags)
    return Solved(np.array([R if R > _ZERO else 0.0]), flags)


def _disturb(density: Density) -> None:
    """Move some to the state 1, and more of the faster classes, which leaves no symmetry of the start."""
    modes, m = density.variables.modes[0], density.system.m
    rank = np.cumsum(density.weights) - density.weights / 2
    at_state_one = np.exp(2j * np.pi * np.arange(m) / m)[:, None]
    modes += _DISTURBED * (0.5 + rank) * (at_state_one - modes)


def _window_mean(paths: Paths, length: float) -> Floats:
    records = paths.records(paths.began + length * np.arange(1, _SAMPLES + 1) / _SAMPLES)[0]
    return np.asarray(_TAPER @ records / _TAPER.sum())


def _has_settled(averages: list[Floats], speed_scale: float) -> bool:
    """From the windows' mean records. Frequency shifts must agree to ten times R's tolerance, in that unit."""
    R = np.array([record[0] for record in averages[-4:]])
    changes = np.diff(R)
    scatters = len(changes) == 3 and changes.min() < 0 < changes.max()
    tolerance = _RIPPLE if scatters else _SETTLED
    calm = abs(changes[-1]) < _SETTLED or np.abs(changes).max() < tolerance
    growing = changes[-1] > _GROWING * R[-1] and R[-1] > _NOISE
    shifts_agree = np.abs(averages[-1] - averages[-2]).max() < 10 * tolerance * speed_scale
    return bool(calm and not growing and shifts_agree)
