"""Means and standard errors from batch means [replica, batch, channel], and checks on whether to trust them."""

from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats

ENOUGH = 32  # independent groups that an error bar rests on


class Average(NamedTuple):
    mean: Floats
    se: Floats
    flags: set[str]


def batch_count(replicas: int, samples: float) -> int:
    """Batches for each replica: a power of two from 8, with about 128 in all if there are samples enough."""
    return int(2 ** np.clip(np.floor(np.log2(max(min(4 * ENOUGH / replicas * 1.99, samples), 1))), 3, 7))


def student(groups: int) -> float:
    """Student's t over 1.96. An error estimated from so few groups, times this, keeps ± 1.96 se a 95% interval."""
    return 1 + 1.21 / (groups - 1) + 1.44 / (groups - 1) ** 2


def _variance_of_mean(batches: Floats, pieces: int) -> Floats:
    """From the scatter of `pieces` equal stretches of each replica, taken as independent."""
    replicas, count, channels = batches.shape
    means = batches.reshape(replicas * pieces, count // pieces, channels).mean(axis=1)
    return np.asarray(means.var(axis=0, ddof=1) / len(means))


def _memory(batches: Floats) -> Floats:
    """The correlation of neighbouring batches."""
    deviation = batches - batches.mean(axis=(0, 1))
    products = (deviation[:, 1:] * deviation[:, :-1]).mean(axis=(0, 1))
    return np.asarray(products / np.maximum((deviation**2).mean(axis=(0, 1)), 1e-300))


def average(batches: Floats, noise_floor: float = 1e-9) -> Average:
    """Flags are `short` if the batches are too correlated to judge, and `burn_in` if the start stands out."""
    replicas, count, _ = batches.shape
    mean = batches.mean(axis=(0, 1))
    varying = np.ptp(batches, axis=(0, 1)) > noise_floor
    pieces = min(count, 2 ** max(0, int(np.ceil(np.log2(ENOUGH / replicas)))))
    variance = _variance_of_mean(batches, pieces)
    flags = set()
    if pieces > 1:
        if replicas * count < 2 * ENOUGH:
            flags.add("short")
        # Correlation between stretches hides a part of the variance, and twice that part at half the length.
        variance = np.maximum(variance, 2 * variance - _variance_of_mean(batches, min(count, 2 * pieces)))
        if varying.any() and np.quantile(_memory(batches[..., varying]), 0.75) > 0.35:
            flags.add("short")
    if not varying.any():
        return Average(mean, np.zeros_like(mean), set())
    if _starts_off(batches[..., varying]):
        flags.add("burn_in")
    return Average(mean, student(replicas * pieces) * np.sqrt(variance) * varying, flags)


def _starts_off(batches: Floats) -> bool:
    """Whether an opening stretch differs from the last half by more than that half's scatter allows."""
    replicas, count, channels = batches.shape
    late = batches[:, count // 2 :]
    limit = np.sqrt(20 + 2 * np.log(channels)) * (1 + 4 / (replicas * count))
    for opening in {max(1, count // 32), max(1, count // 8), count // 2}:
        if replicas >= ENOUGH:
            shifts = batches[:, :opening].mean(axis=1) - late.mean(axis=1)
            shift, variance = shifts.mean(axis=0), shifts.var(axis=0, ddof=1) / replicas
        else:
            shift = batches[:, :opening].mean(axis=(0, 1)) - late.mean(axis=(0, 1))
            pieces = max(count // 2 // opening, min(count // 2, 2 ** int(np.ceil(np.log2(16 / replicas)).clip(0))))
            # Stretches that the late half's memory outlasts show too little scatter.
            memory = np.clip(_memory(late), 0, 0.9) ** (count / 2 / pieces / 2)
            variance = _variance_of_mean(late, pieces) * (1 + count / 2 / opening) * (1 + memory) / (1 - memory)
        if (np.abs(shift) > limit * np.sqrt(variance) + 1e-9).any():
            return True
    return False
