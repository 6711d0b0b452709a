"""The two quality factors of an autocorrelation."""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes
from phasehop.statistics.decay import Decay

# Steps of the fit, in units of k.
_LONGEST_STEP = 0.5  # so that k stays above 0
_CLOSE = 1e-6  # a step that is shorter leaves its square as the error, and rounding would soon hide what it gains
_MOST_TRIALS = 200  # enough to change k by a factor of 10³⁰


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
    """The iω̃ − k that minimises ∫ |G − exp(iω̃t − kt)|² dt, by Newton's method in s = k + iω̃.

    A run makes dozens of fits, and a general minimiser would spend ten times as long on each.
    """
    guesses = [-exponent.conjugate() for exponent in (decay.tail, *decay.guesses) if exponent.real < 0]
    best = min((_trial_at(s, decay) for s in guesses), key=lambda trial: trial.misfit)
    step = best.step
    for _ in range(_MOST_TRIALS):
        if abs(step) < _CLOSE * best.s.real:
            break
        trial = _trial_at(best.s + step, decay)
        best, step = (trial, trial.step) if trial.misfit < best.misfit else (best, step / 2)
    return -(best.s + step).conjugate()


class _Candidate(NamedTuple):
    s: complex
    misfit: float  # less a constant: 1/(2k) − 2 Re Ĝ(s)
    step: complex  # toward a smaller one


def _trial_at(s: complex, decay: Decay) -> _Candidate:
    """The gradient and the curvatures are by k and ω̃, in units of k."""
    k, (value, slope, bend) = s.real, decay.laplace(s)
    by_k, by_omega = -0.5 - 2 * k**2 * slope.real, 2 * k**2 * slope.imag
    in_omega, mixed = 2 * k**3 * bend.real, 2 * k**3 * bend.imag
    in_k = 1 - in_omega
    if in_k * in_omega <= mixed**2:  # it is no bowl here, so go downhill as if G were an exponential
        in_k, in_omega, mixed = 0.5, 0.5, 0.0
    step = complex(mixed * by_omega - in_omega * by_k, mixed * by_k - in_k * by_omega) / (in_k * in_omega - mixed**2)
    return _Candidate(s, misfit=0.5 / k - 2 * value.real, step=k * step / max(1, abs(step) / _LONGEST_STEP))
