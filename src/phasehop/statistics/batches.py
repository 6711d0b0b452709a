"""The method of batch means: a time average, its standard error, and checks on whether to trust them.

Arrays of batch means are [replica, batch, channel]. Consecutive batches are pooled into *stretches*, which are long
enough to be taken as independent. tests/numerics/test_error_bars.py holds the intervals to their coverage.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats
from phasehop.flags import Flag

ENOUGH = 32  # independent values that an error bar rests on; it is then itself good to 1/√62, or 13%

_BATCHES_A_STRETCH = 4  # finer batches show the correlation that the stretches must outlast
_FEWEST_BATCHES, _MOST_BATCHES = 8, _BATCHES_A_STRETCH * ENOUGH  # of one replica
# Neighbours among 128 independent batches have a correlation within ± 0.09, so this is four times the noise. With an
# exponential decay it means that a stretch is only about five correlation times long.
_MAX_BATCH_CORRELATION = 0.35
# Values needed for each unit of skewness². If all the scatter comes from excursions, this asks for about five of them.
# Cochran's stricter 25 would flag sound runs of a pair, whose R is skewed by phase slips.
_VALUES_FOR_SKEWNESS = 5
_ROUNDING = 1e-9  # a channel that varies by less is constant
_OPENINGS = (32, 8, 2)  # the start is looked for in these fractions of the run
_BURN_IN_ERRORS_SQUARED = 20  # 4.5 standard errors, which chance exceeds once in 10⁵ tries


class Average(NamedTuple):
    mean: Floats  # [channel]
    se: Floats
    flags: set[Flag]


def batch_count(replicas: int, samples: float = math.inf) -> int:
    """Batches for each replica: a power of two, with at least 128 in all if each can have a sample."""
    wanted = _power_of_two_above(_MOST_BATCHES / replicas)
    possible = 2 ** math.floor(math.log2(min(max(samples, 1), _MOST_BATCHES)))
    return int(max(_FEWEST_BATCHES, min(wanted, possible)))


@cache
def student(values: int) -> float:
    """Student's t over 1.96. An error estimated from so few values, times this, keeps ± 1.96 se a 95% interval."""
    from scipy.special import ndtri, stdtrit

    return float(stdtrit(values - 1, 0.975) / ndtri(0.975))


def average(batches: Floats, noisy: bool = True, negligible: float = 0.0) -> Average:
    """The flags are `short` if the batches can't be judged, and `burn_in` if the start stands out.

    An effect on the mean that is `negligible` raises neither.
    """
    replicas, count, _ = batches.shape
    mean, ranges = batches.mean(axis=(0, 1)), np.ptp(batches, axis=(0, 1))
    stretches = min(count, _power_of_two_above(ENOUGH / replicas))
    variance, flags = _variance_of_mean(batches, stretches), set()
    judged = batches[..., ranges > max(negligible, _ROUNDING)]
    if stretches > 1:  # whole replicas are independent for sure
        # Correlation between stretches hides a part of the variance, and twice that part at half the length.
        at_half_length = _variance_of_mean(batches, min(count, 2 * stretches))
        variance = np.maximum(variance, 2 * variance - at_half_length)
        # Stretches that keep step with a periodic motion all look alike. The mean still depends on where in a period
        # the run ends, by about one batch's share of it.
        variance = np.maximum(variance, _variance_of_mean(batches, count) / count)
        if judged.size and (replicas * count < 2 * ENOUGH or _too_correlated(judged)):
            flags.add(Flag.SHORT)
    if judged.size and noisy and _rests_on_rare_events(judged, stretches):
        flags.add(Flag.SHORT)
    if judged.size and _start_stands_out(judged, negligible):
        flags.add(Flag.BURN_IN)
    return Average(mean, student(replicas * stretches) * np.sqrt(variance) * (ranges > _ROUNDING), flags)


def _too_correlated(batches: Floats) -> bool:
    """Of many channels, some would be by chance. So this goes by the upper quartile."""
    return bool(_upper_quartile(_neighbour_correlation(batches)) > _MAX_BATCH_CORRELATION)


def _rests_on_rare_events(batches: Floats, stretches: int) -> bool:
    """Whether the stretches' means are too skewed for their own mean to be normal, as a few excursions make them."""
    deviations = _stretch_means(batches, stretches) - batches.mean(axis=(0, 1))
    variance = np.maximum((deviations**2).mean(axis=0), _ROUNDING**2)
    skewness = _upper_quartile(np.abs((deviations**3).mean(axis=0)) / variance**1.5)
    return bool(len(deviations) < _VALUES_FOR_SKEWNESS * skewness**2)


def _upper_quartile(values: Floats) -> float:
    return float(values[0] if len(values) == 1 else np.quantile(values, 0.75))  # which takes as long as a short run


def _stretch_means(batches: Floats, stretches: int) -> Floats:
    """[stretch, channel], for that many equal stretches of each replica."""
    replicas, count, channels = batches.shape
    return np.asarray(batches.reshape(replicas * stretches, count // stretches, channels).mean(axis=1))


def _power_of_two_above(number: float) -> int:
    """The smallest of 1, 2, 4, … that is no less."""
    return int(2 ** max(0, math.ceil(math.log2(number))))


def _variance_of_mean(batches: Floats, stretches: int) -> Floats:
    means = _stretch_means(batches, stretches)
    return np.asarray(means.var(axis=0, ddof=1) / len(means))


def _neighbour_correlation(batches: Floats) -> Floats:
    deviation = batches - batches.mean(axis=(0, 1))
    products = (deviation[:, 1:] * deviation[:, :-1]).mean(axis=(0, 1))
    return np.asarray(products / np.maximum((deviation**2).mean(axis=(0, 1)), np.finfo(float).tiny))


def _start_stands_out(batches: Floats, negligible: float) -> bool:
    """Whether an opening differs from the last half by more than the scatter allows (Geweke's test)."""
    replicas, count, channels = batches.shape
    # The largest of n normal variates has a square of about 2 ln n. The factor widens this as Student's t would.
    limit = np.sqrt(_BURN_IN_ERRORS_SQUARED + 2 * np.log(channels)) * (1 + 4 / (replicas * count))
    for length in {max(1, count // fraction) for fraction in _OPENINGS}:
        shift, variance = _opening_shift(opening=batches[:, :length], late=batches[:, count // 2 :])
        if (np.abs(shift) > limit * np.sqrt(variance) + negligible * count / length + _ROUNDING).any():
            return True
    return False


def _opening_shift(opening: Floats, late: Floats) -> tuple[Floats, Floats]:
    """The difference of their means, and its variance if both are steady."""
    replicas, late_length, _ = late.shape
    if replicas >= ENOUGH:
        shifts = opening.mean(axis=1) - late.mean(axis=1)
        return shifts.mean(axis=0), shifts.var(axis=0, ddof=1) / replicas
    openings_in_late = late_length // opening.shape[1]
    stretches = max(openings_in_late, min(late_length, _power_of_two_above(ENOUGH / 2 / replicas)))
    # Stretches that the late half's memory outlasts show too little scatter. Correct that as for an AR(1) process,
    # with the correlation across half a stretch, kept away from 1 where the correction diverges.
    correlation = np.clip(_neighbour_correlation(late), 0, 0.9) ** (late_length / stretches / 2)
    variance = _variance_of_mean(late, stretches) * (1 + openings_in_late) * (1 + correlation) / (1 - correlation)
    return opening.mean(axis=(0, 1)) - late.mean(axis=(0, 1)), variance
