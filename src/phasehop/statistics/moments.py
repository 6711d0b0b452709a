"""Means and standard errors over independent replicas that arrive in groups."""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats, Ints


class Moments(NamedTuple):
    replicas: int
    mean: Floats
    squares: Floats  # the sum of squared deviations from the mean

    @classmethod
    def of(cls, values: Floats) -> "Moments":
        """From [replica, …]."""
        shifted = values - values[0]  # replicas that agree then have exactly no scatter
        return cls(len(values), values[0] + shifted.mean(axis=0), len(values) * shifted.var(axis=0))

    def merged(self, other: "Moments") -> "Moments":
        """Those of both groups together (Chan, Golub and LeVeque's update)."""
        replicas, gap = self.replicas + other.replicas, other.mean - self.mean
        squares = self.squares + other.squares + gap**2 * self.replicas * other.replicas / replicas
        return Moments(replicas, self.mean + gap * other.replicas / replicas, squares)

    @property
    def se(self) -> Floats:
        """NaN for a single replica."""
        if self.replicas == 1:
            return np.full(self.mean.shape, math.nan)
        return np.asarray(np.sqrt(self.squares / (self.replicas * (self.replicas - 1))))


def pooled(means: Floats, sizes: Ints) -> tuple[Floats, Floats]:
    """The mean over all replicas and its standard error, from the means [bin, …] of bins with these sizes."""
    mean = sizes @ means / sizes.sum()
    if len(sizes) == 1:
        return mean, np.full(np.shape(mean), math.nan)
    return mean, np.sqrt(sizes @ (means - mean) ** 2 / (sizes.sum() * (len(sizes) - 1)))
