"""Whether other chains sample the same state as a run does: the question of split R-hat, asked of each in turn.

R-hat pools chains of one length. Here the run is long and the others are short, so each is held against the scatter
that a stretch of the run itself would have at that length.
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats

_ERRORS_SQUARED = 25  # five standard errors, since a run is held against dozens of stays and their tails are not normal
# A stay that is shorter than this share of the run may be one rare excursion, of which the run has had its due.
_SHORTEST_SHARE = 1 / 64
_NEGLIGIBLE = 1e-3  # states that are closer, absolutely or relatively, are not told apart


class Stay(NamedTuple):
    """A chain's mean over some time. A solution has no error, and an infinite length."""

    mean: Floats  # [channel]
    se: Floats
    length: float


def stay_of(batches: Floats, length: float) -> Stay:
    """From batch means [batch, channel]. One that is still on its way somewhere gets its drift as its error."""
    half = len(batches) // 2
    first, second = batches[:half], batches[half:]
    drift_variance = (first.var(axis=0, ddof=1) + second.var(axis=0, ddof=1)) / half
    clear_drift_squared = (first.mean(axis=0) - second.mean(axis=0)) ** 2 - 4 * drift_variance
    return Stay(batches.mean(axis=0), np.sqrt(drift_variance / 4 + np.maximum(clear_drift_squared, 0)), length)


def distance(stay: Stay, run: Stay) -> float:
    """Above 1 if they are in different states."""
    share = stay.length / run.length if math.isfinite(run.length) else 1.0
    usual_scatter = run.se / math.sqrt(min(share, 1.0))
    gap = np.abs(stay.mean - run.mean)
    # The largest of n normal variates has a square of about 2 ln n.
    errors = math.sqrt(_ERRORS_SQUARED + 2 * math.log(len(gap))) / math.sqrt(min(share / _SHORTEST_SHARE, 1.0))
    allowed = errors * np.maximum(usual_scatter, stay.se) + _NEGLIGIBLE * np.maximum(np.abs(run.mean), 1)
    return float((gap / allowed).max())
