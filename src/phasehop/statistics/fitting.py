"""The two quality factors of an autocorrelation."""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes, Floats
from phasehop.statistics.decay import Decay

_LARGEST_LOG = 30  # keeps a trial step of the fit from overflowing


class Qualities(NamedTuple):
    Q: float = math.nan
    Q_tail: float = math.nan
    omega_eff: float = math.nan  # the fitted ω̃ and k
    decay_rate: float = math.nan


def qualities(decays: list[Decay]) -> Qualities:
    """Each is a mean over the decays. All are NaN if one doesn't decay."""
    if not all(decay.tail.real < 0 for decay in decays):
        return Qualities()
    fitted, tails = np.array([fit(decay) for decay in decays]), np.array([decay.tail for decay in decays])
    return Qualities(_mean_quality(fitted), _mean_quality(tails), fitted.imag.mean(), -fitted.real.mean())


def _mean_quality(exponents: Complexes) -> float:
    """|ω̃|/(2πk), from iω̃ − k."""
    return float((np.abs(exponents.imag) / (-2 * np.pi * exponents.real)).mean())


def fit(decay: Decay) -> complex:
    """The iω̃ − k that minimises ∫ |G − exp(iω̃t − kt)|² dt = const + 1/(2k) − 2 Re Ĝ(s), with s = k + iω̃."""
    from scipy.optimize import minimize

    guesses = [-exponent.conjugate() for exponent in (decay.tail, *decay.guesses) if exponent.real < 0]
    start = min(guesses, key=lambda s: 0.5 / s.real - 2 * decay.laplace(s)[0].real)
    unit = start.real

    def s_at(x: Floats) -> complex:
        """The search runs over ln k and ω̃, both from the start and in its unit, so that k stays above 0."""
        return complex(unit * math.exp(min(max(x[0], -_LARGEST_LOG), _LARGEST_LOG)), start.imag + unit * x[1])

    def misfit_and_gradient(x: Floats) -> tuple[float, Floats]:
        s = s_at(x)
        value, slope = decay.laplace(s)
        gradient = [-0.5 / s.real - 2 * s.real * slope.real, 2 * unit * slope.imag]
        return unit * (0.5 / s.real - 2 * value.real), unit * np.array(gradient)

    options = {"gtol": 1e-8, "hess_inv0": 2 * np.eye(2)}  # the exact curvature when G is an exponential
    best = minimize(misfit_and_gradient, np.zeros(2), jac=True, method="BFGS", options=options).x
    return -s_at(best).conjugate()
