"""The two quality factors of an autocorrelation."""

import math

import numpy as np

from phasehop.arrays import Floats
from phasehop.statistics.decay import Decay


def fit(decay: Decay) -> complex:
    """The iω̃ − k that minimises ∫ |G − exp(iω̃t − kt)|² dt = const + 1/(2k) − 2 Re Ĝ(k + iω̃)."""
    from scipy.optimize import minimize

    starts = [-guess.conjugate() for guess in (decay.tail, *decay.guesses) if guess.real < 0]
    start = min(starts, key=lambda s: 0.5 / s.real - 2 * decay.laplace(s)[0].real)
    unit = start.real

    def point(x: Floats) -> complex:
        return complex(unit * math.exp(min(max(x[0], -30), 30)), start.imag + unit * x[1])

    def misfit(x: Floats) -> tuple[float, Floats]:
        s = point(x)
        value, slope = decay.laplace(s)
        gradient = [-0.5 / s.real - 2 * s.real * slope.real, 2 * unit * slope.imag]
        return unit * (0.5 / s.real - 2 * value.real), unit * np.array(gradient)

    options = {"gtol": 1e-8, "hess_inv0": 2 * np.eye(2)}  # the exact curvature when G is an exponential
    return -point(minimize(misfit, np.zeros(2), jac=True, method="BFGS", options=options).x).conjugate()


def qualities(decays: list[Decay]) -> Floats:
    """Q, Q_tail, and the fitted ω̃ and k, each a mean over the decays. All are NaN if one doesn't decay."""
    if not all(decay.tail.real < 0 for decay in decays):
        return np.full(4, math.nan)
    fitted, tails = np.array([fit(decay) for decay in decays]), np.array([decay.tail for decay in decays])
    Q, Q_tail = (np.abs(exponent.imag) / (-2 * np.pi * exponent.real) for exponent in (fitted, tails))
    return np.array([Q.mean(), Q_tail.mean(), fitted.imag.mean(), -fitted.real.mean()])
