"""Sample the steady-state correlations of the signals x_i, with jackknife estimates."""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Complexes, Floats
from phasehop.engines.paths import Paths
from phasehop.measures.base import Request
from phasehop.measures.ensemble import Ensemble
from phasehop.statistics.batches import ENOUGH
from phasehop.statistics.correlator import COMMON, Correlator, channel_count, correlate, new_correlator
from phasehop.statistics.decay import octave_lags
from phasehop.statistics.jackknife import leave_one_out

_FEWEST_BATCHES = 8  # of a replica, for the check on burn-in
_FEWEST_SAMPLES = 16  # in a batch, to fill the first octave


class Correlations(NamedTuple):
    lags: Floats
    values: Complexes  # [jackknife estimate, lag, channel], with the channels of correlator.py
    order: Floats  # batch means of |Ψ|², [replica, batch, 1]


def sample_correlations(request: Request, ensemble: Ensemble, spacing: float, most_octaves: int) -> Correlations:
    """Over the next T, with samples about `spacing` apart."""
    N, replicas = request.system.N, request.replicas
    batches = max(_FEWEST_BATCHES, 2 ** math.ceil(math.log2(ENOUGH / replicas)))
    per_batch = max(_FEWEST_SAMPLES, round(request.T / batches / spacing))
    samples = batches * per_batch
    spacing = request.T / samples
    # The longest lag, 2^(octaves + 3) samples, is a quarter of a jackknife group or less, so groups are independent.
    per_group = per_batch * max(1, min(batches, batches * replicas // ENOUGH))
    octaves = int(np.clip(math.log2(per_group / 32), 1, most_octaves))
    lags = spacing * octave_lags(octaves)

    def accumulate(paths: Paths) -> tuple[Complexes, Floats]:
        def add(arrays: tuple[Array, ...], record: Array, first: int) -> tuple[Array, ...]:
            correlate(Correlator(*arrays), paths.signals(record), first, per_batch)
            return arrays

        def times(numbers: range) -> Floats:
            return paths.began + spacing * np.arange(numbers.start, numbers.stop)

        empty: tuple[Array, ...] = new_correlator(paths.count, N, octaves, batches)
        correlator = Correlator(*paths.fold(samples, times, add, empty))
        return correlator.sums, correlator.counts

    sums = np.zeros((ENOUGH, len(lags), channel_count(N)), complex)
    counts, order = np.zeros((ENOUGH, len(lags), 1)), []
    for (part, products), members in zip(ensemble.map(accumulate, keep=True), ensemble.groups, strict=True):
        # A jackknife group is a run of batches in the order (replica, batch), so whole replicas if there are many.
        group = (np.array(members)[:, None] * batches + np.arange(batches)) * ENOUGH // (replicas * batches)
        np.add.at(sums, group, part)
        np.add.at(counts, group, products[..., None])
        at_lag_zero = part[:, :, 0]
        order.append((at_lag_zero.mean(axis=-1) if N == 2 else at_lag_zero[..., COMMON]).real / per_batch)
    return Correlations(lags, leave_one_out(sums, counts), np.concatenate(order)[..., None])
