"""Frequency distributions, by their quantile functions."""

import numpy as np
from scipy.special import ndtr, ndtri

from phasehop.arrays import Floats
from phasehop.errors import InputError
from phasehop.model.disorder import Disorder
from phasehop.model.specs import Bimodal, Distribution, Uniform

_BISECTIONS = 50  # each gains a bit, and a double has about that many
_SMALLEST_QUANTILE = 2.0**-54  # half the generator's resolution, in place of a 0 that would give ω = −∞


def quantile(spec: Distribution, q: Floats) -> Floats:
    """The frequency below which the share q of all lies."""
    if isinstance(spec, Uniform):
        if spec.low >= spec.high:
            raise InputError(f"low ({spec.low:g}) must be below high ({spec.high:g}).")
        return spec.low + (spec.high - spec.low) * q
    if isinstance(spec, Bimodal):
        # The mixture's quantile lies between those of its two peaks: bisect.
        centre: Floats = spec.loc + spec.scale * ndtri(q)
        step = spec.separation / 4
        for _ in range(_BISECTIONS):
            centre = centre + np.where(cumulative(spec, centre) < q, step, -step)
            step /= 2
        return centre
    standard: Floats = np.tan(np.pi * (q - 0.5)) if spec.distribution == "cauchy" else ndtri(q)
    return spec.loc + spec.scale * standard


def cumulative(spec: Distribution, omega: Floats) -> Floats:
    """The share of all frequencies that lies below omega."""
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
    """One realization's N frequencies."""
    if spec.sampling == "quantiles":
        return evenly(spec, N)
    return quantile(spec, np.maximum(disorder.generator("omega", N).random(N), _SMALLEST_QUANTILE))


def quadrature(spec: Distribution, nodes: int) -> tuple[Floats, Floats]:
    """Frequencies and weights that integrate over the density, with `nodes` on each smooth piece."""
    # Rates have a kink at ω = 0, and a bimodal quantile function is steepest at the median.
    below_zero = float(cumulative(spec, np.zeros(1))[0])
    cuts = np.unique(np.round([0, 0.5, 1, below_zero], 9))  # rounded, so that no piece is a sliver
    x, w = np.polynomial.legendre.leggauss(nodes)
    widths = np.diff(cuts)[:, None]
    quantiles, weights = cuts[:-1, None] + widths * (x + 1) / 2, widths * w / 2
    return quantile(spec, quantiles.ravel()), weights.ravel()
