"""An autocorrelation G(t), in the form that the quality factors are read from."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes, Floats


class Decay(NamedTuple):
    laplace: Callable[[complex], tuple[complex, complex]]  # ∫ G e^{−st} dt, and its derivative in s
    tail: complex  # iω̃ − k of the slowest mode
    guesses: tuple[complex, ...] = ()  # other exponents to start a fit from


def octave_lags(octaves: int) -> Floats:
    """0, 1, …, 15, then eight even steps in each further octave."""
    return np.concatenate([np.arange(16.0), *(np.arange(8, 16) * 2.0**k for k in range(1, octaves))])


def tabulated(lags: Floats, G: Complexes, tail: complex, carrier: float) -> Decay:
    """G given at `lags` and continued by its tail. G e^{−i carrier t} must vary slowly between lags."""
    from scipy.interpolate import CubicSpline

    x, w = np.polynomial.legendre.leggauss(4)
    width = np.diff(lags)[:, None]
    t = (lags[:-1, None] + width * (x + 1) / 2).ravel()
    envelope = G * np.exp(-1j * carrier * lags)
    weighted = CubicSpline(lags, envelope)(t) * (width * w / 2).ravel()
    end = lags[-1]

    def laplace(s: complex) -> tuple[complex, complex]:
        terms = weighted * np.exp((1j * carrier - s) * t)
        rest = envelope[-1] * np.exp((1j * carrier - s) * end) / (s - tail)
        return terms.sum() + rest, -(t @ terms) - rest * (end + 1 / (s - tail))

    seen = np.flatnonzero(np.minimum.accumulate(np.abs(envelope)) > 0.3)[1:]
    logarithm = np.log(np.abs(envelope[seen])) + 1j * np.unwrap(np.angle(envelope[seen]))
    return Decay(laplace, tail, tuple((logarithm / lags[seen] + 1j * carrier)[::-8]))
