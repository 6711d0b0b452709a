"""Exponential Runge–Kutta steps (ETDRK4, Cox and Matthews 2002) for the modes X[k, class] = ⟨e^{ikθ}⟩.

Each mode's free rotation and decay is integrated exactly, so Cauchy tails cost nothing. The coupling adds
(i sin kε/ε) ⟨v e^{ikθ}⟩ + ((cos kε − 1)/ε) ⟨a e^{ikθ}⟩, where v(θ) is the coupling's drift and a(θ) its
jump rate times ε, less the constant that the linear part holds.
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes, Floats
from phasehop.jit import helper, kernel

_SERIES_RADIUS, _SERIES_TERMS = 0.2, 11  # inside it, the first term that is left out is below rounding
_FLUSHED = 1e-100  # smaller modes are set to 0, since subnormal numbers are slow


class CouplingTerms(NamedTuple):
    weights: Floats  # of the classes
    drift: Complexes  # v(θ) = Σ_h drift[h] ⟨X_h⟩ e^{−ihθ}
    activity: Complexes  # the same for a(θ)
    nets_inputs: bool  # if so, a = |v| instead
    roots: Complexes  # e^{ikε}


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
    series = sum(small**n / math.factorial(n + 3) for n in range(_SERIES_TERMS))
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


@kernel
def advance(terms: CouplingTerms, factors: StepFactors, X: Complexes, steps: int) -> None:
    """Take that many steps in place."""
    m, classes = X.shape
    work, v, a = np.empty((6, m, classes), np.complex128), np.empty(m, np.complex128), np.empty(m, np.complex128)
    first, second, third, fourth, midway, trial = work[0], work[1], work[2], work[3], work[4], work[5]
    half, whole, gain, first_weight, middle_weight, last_weight = factors
    for _ in range(steps):
        _coupling(terms, X, first, v, a)
        for at in np.ndindex(m, classes):
            midway[at] = half[at] * X[at] + gain[at] * first[at]
        _coupling(terms, midway, second, v, a)
        for at in np.ndindex(m, classes):
            trial[at] = half[at] * X[at] + gain[at] * second[at]
        _coupling(terms, trial, third, v, a)
        for at in np.ndindex(m, classes):
            trial[at] = half[at] * midway[at] + gain[at] * (2 * third[at] - first[at])
        _coupling(terms, trial, fourth, v, a)
        for at in np.ndindex(m, classes):
            new = whole[at] * X[at] + first_weight[at] * first[at]
            new = new + middle_weight[at] * (second[at] + third[at]) + last_weight[at] * fourth[at]
            X[at] = new if abs(new.real) + abs(new.imag) > _FLUSHED else 0j


@helper
def _coupling(terms: CouplingTerms, X: Complexes, out: Complexes, v: Complexes, a: Complexes) -> None:
    """What coupling adds to dX/dt. v and a are scratch space for the Fourier coefficients of those functions."""
    m, classes = X.shape
    roots, epsilon = terms.roots, 2 * math.pi / m
    for h in range(m):
        mean_field = 0j
        if terms.drift[h] != 0 or terms.activity[h] != 0:
            for c in range(classes):
                mean_field += terms.weights[c] * X[h, c]
        v[h], a[h] = terms.drift[h] * mean_field, terms.activity[h] * mean_field
    if terms.nets_inputs:
        _add_magnitude(v, roots, a)
    for at in np.ndindex(m, classes):
        out[at] = 0
    for h in range(m):
        if v[h] != 0 or a[h] != 0:
            for k in range(1, m):
                factor = (1j * roots[k].imag * v[h] + (roots[k].real - 1) * a[h]) / epsilon
                source, target = X[k - h], out[k]
                for c in range(classes):
                    target[c] += factor * source[c]


@helper
def _add_magnitude(v: Complexes, roots: Complexes, out: Complexes) -> None:
    """Add the Fourier coefficients of |v(θ)|, by way of its values at the m phases."""
    m = len(v)
    for n in range(m):
        value = 0j
        for h in range(m):
            if v[h] != 0:
                value += v[h] * roots[h * n % m].conjugate()
        power = 0  # h n modulo m, without dividing
        for h in range(m):
            out[h] += abs(value.real) / m * roots[power]
            power += n - m if power + n >= m else n
