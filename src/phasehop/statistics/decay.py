"""An autocorrelation G(t), in the form that the quality factors are read from."""

import cmath
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes, Floats

LAGS_AN_OCTAVE = 8
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)  # between two lags
_GUESS_ABOVE = 0.3  # a fit is decided where |G| is still large, so its guesses come from there


class Decay(NamedTuple):
    laplace: Callable[[complex], tuple[complex, complex, complex]]  # s → ∫ G e^{−st} dt, and two derivatives in s
    tail: complex  # iω̃ − k of the slowest mode
    guesses: tuple[complex, ...] = ()  # other exponents to start a fit from


def octave_lags(octaves: int) -> Floats:
    """0, 1, …, 15, then eight even steps in each further octave."""
    later = (np.arange(LAGS_AN_OCTAVE, 2 * LAGS_AN_OCTAVE) * 2.0**octave for octave in range(1, octaves))
    return np.concatenate([np.arange(2.0 * LAGS_AN_OCTAVE), *later])


def tabulated(lags: Floats, G: Complexes, tails: Complexes, carrier: float) -> list[Decay]:
    """Each row of G [estimate, lag], continued by its tail. The envelope G e^{−i carrier t} must vary slowly."""
    from scipy.interpolate import CubicSpline

    widths = np.diff(lags)[:, None]
    t = (lags[:-1, None] + widths * (_GAUSS_POINTS + 1) / 2).ravel()
    envelopes, end = G * np.exp(-1j * carrier * lags), float(lags[-1])
    weights = (widths * _GAUSS_WEIGHTS / 2).ravel() * (-t) ** np.arange(3)[:, None]  # [derivative, point]

    def decay(envelope: Complexes, at_points: Complexes, tail: complex) -> Decay:
        weighted, last = weights * at_points, complex(envelope[-1])

        def laplace(s: complex) -> tuple[complex, complex, complex]:
            value, slope, bend = (weighted @ np.exp((1j * carrier - s) * t)).tolist()
            lifetime = 1 / (s - tail)
            beyond, mean_time = last * cmath.exp((1j * carrier - s) * end) * lifetime, end + lifetime
            return value + beyond, slope - beyond * mean_time, bend + beyond * (mean_time**2 + lifetime**2)

        large = np.flatnonzero(np.minimum.accumulate(np.abs(envelope)) > _GUESS_ABOVE)[1:]
        logarithm = np.log(np.abs(envelope[large])) + 1j * np.unwrap(np.angle(envelope[large]))
        mean_exponents = logarithm / lags[large] + 1j * carrier
        return Decay(laplace, tail, guesses=tuple(mean_exponents[::-LAGS_AN_OCTAVE].tolist()))

    return list(map(decay, envelopes, CubicSpline(lags, envelopes, axis=1)(t), tails.tolist()))
