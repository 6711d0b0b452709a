"""The jackknife. Arrays are [estimate, …]: row 0 uses all the data, and each further row leaves one group out."""

import numpy as np

from phasehop.arrays import Array


def leave_one_out(sums: Array, counts: Array) -> Array:
    """Estimates of a mean, from each group's sum and count."""
    total, count = sums.sum(axis=0), counts.sum(axis=0)
    return np.concatenate([[total / count], (total - sums) / (count - counts)])


def jackknife_error(estimates: Array) -> Array:
    groups = len(estimates) - 1
    return np.asarray(np.sqrt((groups - 1) * estimates[1:].var(axis=0)))
