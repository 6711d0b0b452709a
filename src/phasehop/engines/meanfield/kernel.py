"""Exponential Runge–Kutta steps (Cox and Matthews 2002) for the modes X[k, class] = ⟨e^{ikθ}⟩.

Each mode's free rotation and decay is integrated exactly, so Cauchy tails cost nothing. The coupling adds
(i sin kε/ε) ⟨v e^{ikθ}⟩ + ((cos kε − 1)/ε) ⟨a e^{ikθ}⟩, where v(θ) is the coupling's drift and a(θ) its
jump rate times ε, less the constant that the linear part holds.
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes, Floats
from phasehop.jit import helper, kernel


class Terms(NamedTuple):
    weights: Floats  # of the classes
    drift: Complexes  # v(θ) = Σ_h drift[h] ⟨X_h⟩ e^{−ihθ}
    activity: Complexes  # the same for a(θ)
    summed: bool  # if so, a = |v| instead
    roots: Complexes  # e^{ikε}


@helper
def _coupling(terms: Terms, X: Complexes, out: Complexes, v: Complexes, a: Complexes) -> None:
    m, classes = X.shape
    roots, epsilon = terms.roots, 2 * math.pi / m
    for h in range(m):
        mean = 0j
        if terms.drift[h] != 0 or terms.activity[h] != 0:
            for c in range(classes):
                mean += terms.weights[c] * X[h, c]
        v[h], a[h] = terms.drift[h] * mean, terms.activity[h] * mean
    if terms.summed:
        for n in range(m):
            here = 0j
            for h in range(m):
                if v[h] != 0:
                    here += v[h] * roots[h * n % m].conjugate()
            turn = 0
            for h in range(m):
                a[h] += abs(here.real) / m * roots[turn]
                turn += n - m if turn + n >= m else n
    for at in np.ndindex(m, classes):
        out[at] = 0
    for h in range(m):
        if v[h] != 0 or a[h] != 0:
            for k in range(1, m):
                factor = (1j * roots[k].imag * v[h] + (roots[k].real - 1) * a[h]) / epsilon
                source, target = X[k - h], out[k]
                for c in range(classes):
                    target[c] += factor * source[c]


@kernel
def advance(terms: Terms, factors: Complexes, X: Complexes, steps: int) -> None:
    """Take `steps` steps in place. `factors` holds e^{z/2}, e^z and the four weights, for z = step × linear part."""
    m, classes = X.shape
    work, v, a = np.empty((6, m, classes), np.complex128), np.empty(m, np.complex128), np.empty(m, np.complex128)
    first, second, third, fourth, midway, trial = work[0], work[1], work[2], work[3], work[4], work[5]
    half, whole, gain, w1, w23, w4 = factors[0], factors[1], factors[2], factors[3], factors[4], factors[5]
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
            new = whole[at] * X[at] + w1[at] * first[at] + w23[at] * (second[at] + third[at]) + w4[at] * fourth[at]
            X[at] = new if abs(new.real) + abs(new.imag) > 1e-100 else 0j  # subnormal numbers are slow
