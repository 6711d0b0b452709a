"""Poisson and gamma variates on a scalar stream. NumPy's own need a Python object for each replica.

The bare numbers in `gamma` and `poisson` are those of the published algorithms. Powers are written as products,
which compile sooner.
"""

import math

import numpy as np

from phasehop.arrays import Words
from phasehop.engines.streams import fraction, word
from phasehop.jit import helper, inlined

_REJECTION_FROM = 10  # the smallest mean for which Hörmann's constants hold
_STIRLING_FROM = 100  # from here on, the first term that is left out of the series is below 10⁻¹³
_LOG_FACTORIALS = np.array([math.lgamma(k + 1) for k in range(_STIRLING_FROM)])


@inlined
def uniform(stream: Words) -> float:
    return fraction(word(stream))


@inlined
def gamma(stream: Words, shape: float) -> float:
    """Marsaglia and Tsang's (2000) rejection method, with unit scale."""
    if shape == 1:
        return -math.log(uniform(stream))
    # A shape below 1 is raised by 1, and the variate is scaled back at the end.
    d = (shape if shape > 1 else shape + 1) - 1 / 3
    while True:
        x, y = 2 * uniform(stream) - 1, 2 * uniform(stream) - 1
        radius = x * x + y * y
        if radius >= 1:
            continue
        w = x * math.sqrt(-2 * math.log(radius) / (9 * d * radius))  # a normal by the polar method, over √(9d)
        if w <= -1:
            continue
        u, cube, square = uniform(stream), (1 + w) * (1 + w) * (1 + w), w * w
        # This bounds the test by Taylor's remainder. It settles all but 1% at shape 4, where their own leaves 8%.
        surely_accepted = 0.75 * d * square * square < (1 - u) * min(1 + w, 1.0)
        if surely_accepted or math.log(u) < d * (4.5 * square + 1 - cube + 3 * math.log1p(w)):
            return d * cube if shape > 1 else d * cube * math.exp(math.log(uniform(stream)) / shape)


@helper
def _log_poisson(k: float, mean: float) -> float:
    """ln P(k)."""
    if k < _STIRLING_FROM:
        return float(k * math.log(mean) - mean - _LOG_FACTORIALS[int(k)])
    # Stirling's series about the mean: the plain form cancels badly when the mean is 10⁹.
    deviance = k * math.log1p((k - mean) / mean) - (k - mean)
    return -deviance - 0.5 * math.log(2 * math.pi * k) - 1 / (12 * k) + 1 / (360 * k * k * k)


@helper
def poisson(stream: Words, mean: float) -> int:
    """Products of uniforms for a small mean, else Hörmann's (1993) transformed rejection, PTRS."""
    if mean < _REJECTION_FROM:
        count, product, floor = 0, uniform(stream), math.exp(-mean)
        while product > floor:
            count += 1
            product *= uniform(stream)
        return count
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        margin = 0.5 - abs(u)
        x = (2 * a / margin + b) * u + mean + 0.43
        if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):  # the squeeze, which most draws pass
            return int(x)
        if x < 0 or (margin < 0.013 and v > margin):
            continue
        hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
        if math.log(v * hat) <= _log_poisson(x // 1, mean):
            return int(x)
