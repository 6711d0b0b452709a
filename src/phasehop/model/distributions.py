"""Frequency distributions, by their quantile functions."""

import numpy as np
from scipy.special import ndtr, ndtri

from phasehop.arrays import Floats
from phasehop.errors import InputError
from phasehop.model.disorder import Disorder
from phasehop.model.specs import Bimodal, Distribution, Uniform


def quantile(spec: Distribution, q: Floats) -> Floats:
    if isinstance(spec, Uniform):
        if spec.low >= spec.high:
            raise InputError(f"low ({spec.low:g}) must be below high ({spec.high:g}).")
        return spec.low + (spec.high - spec.low) * q
    if isinstance(spec, Bimodal):
        # The mixture's quantile lies between those of its two peaks: bisect.
        centre: Floats = spec.loc + spec.scale * ndtri(q)
        step = spec.separation / 4
        for _ in range(50):
            centre = centre + np.where(cumulative(spec, centre) < q, step, -step)
            step /= 2
        return centre
    standard: Floats = np.tan(np.pi * (q - 0.5)) if spec.distribution == "cauchy" else ndtri(q)
    return spec.loc + spec.scale * standard


def cumulative(spec: Distribution, omega: Floats) -> Floats:
    if isinstance(spec, Uniform):
        return np.clip((omega - spec.low) / (spec.high - spec.low), 0, 1)
    z = (omega - spec.loc) / spec.scale
    if isinstance(spec, Bimodal):
        shift = spec.separation / (2 * spec.scale)
        return np.asarray((ndtr(z - shift) + ndtr(z + shift)) / 2)
    return np.asarray(0.5 + np.arctan(z) / np.pi if spec.distribution == "cauchy" else ndtr(z))


def evenly(spec: Distribution, N: int) -> Floats:
    """The N frequencies at the quantiles (i + 1/2)/N."""
    return quantile(spec, (np.arange(N) + 0.5) / N)


def draw(spec: Distribution, N: int, disorder: Disorder) -> Floats:
    if spec.sampling == "quantiles":
        return evenly(spec, N)
    return quantile(spec, np.maximum(disorder.generator("omega", N).random(N), 2.0**-54))


def quadrature(spec: Distribution, nodes: int) -> tuple[Floats, Floats]:
    """Frequencies and weights that integrate over the density, with `nodes` on each smooth piece."""
    # Rates have a kink at ω = 0, and a bimodal quantile function is steepest at the median.
    cuts = np.unique(np.round([0, 0.5, 1, float(cumulative(spec, np.zeros(1))[0])], 9))
    x, w = np.polynomial.legendre.leggauss(nodes)
    width = np.diff(cuts)[:, None]
    return quantile(spec, (cuts[:-1, None] + width * (x + 1) / 2).ravel()), (width * w / 2).ravel()
