"""Sines, cosines and normal variates in loops that vectorise, which calls to the C library don't."""

import math

import numpy as np

from phasehop.arrays import Floats, Words
from phasehop.engines.flow.vectors import indices
from phasehop.engines.streams import LANES, fill, fraction, log_of_fraction
from phasehop.jit import bare_kernel, fused, helper, summing

# Taylor coefficients of x, x³, … They reach rounding for angles up to π/4.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8))


@fused
def cos_sin(angle: float) -> tuple[float, float]:
    """The sine of a quarter of the reduced angle, doubled twice. The error is about 10⁻¹⁵ (1 + |angle|)."""
    turns = angle * (0.5 / math.pi)
    x = (turns - np.rint(turns)) * (math.pi / 2)
    square = x * x
    fourth = square * square
    # Two short chains of Horner's rule overlap, where a long one would wait for itself.
    odd = ((_SINE[7] * fourth + _SINE[5]) * fourth + _SINE[3]) * fourth + _SINE[1]
    even = ((_SINE[6] * fourth + _SINE[4]) * fourth + _SINE[2]) * fourth + _SINE[0]
    sine = x * (odd * square + even)
    cosine, sine = 1 - 2 * sine * sine, 2 * sine * math.sqrt(1 - sine * sine)
    return 1 - 2 * sine * sine, 2 * sine * cosine


@helper
def normals(stream: Words, words: Words, out: Floats) -> None:
    """Box–Muller. `words` is scratch space as long as `out`, a multiple of LANES."""
    half = len(out) // 2
    fill(stream, words, len(out) // LANES)
    radius, other, angles = out[:half], out[half:], words[half:]
    for k in indices(radius):
        radius[k] = log_of_fraction(words[k])
    for k in indices(radius):
        length = math.sqrt(-2 * radius[k])
        cosine, sine = cos_sin(2 * math.pi * fraction(angles[k]))
        radius[k], other[k] = length * cosine, length * sine


@bare_kernel
def squared_order(records: Floats, weight: float, rho: Floats) -> None:
    """|Ψ|² for each of the records [row, part, N]. A phase is its first part plus `weight` times its last."""
    for row in range(len(records)):
        rho[row] = _squared_mean_signal(records[row, 0], weight, records[row, -1])


@summing
def _squared_mean_signal(phi: Floats, weight: float, xi: Floats) -> float:
    x = y = 0.0
    for i in indices(phi):
        cosine, sine = cos_sin(phi[i] + weight * xi[i])
        x += cosine
        y += sine
    return min(1.0, (x * x + y * y) / (len(phi) * len(phi)))
