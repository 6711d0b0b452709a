"""A multiple-tau correlator: autocorrelations on `octave_lags`, accumulated as the signals arrive.

Octave o keeps the last few of every 2^o-th sample, so memory grows only with the logarithm of the longest lag.
For two signals the channels are ⟨x_i(t) x_j*(0)⟩ in row order. Otherwise they are OWN and COMMON.
"""

from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes, Floats
from phasehop.jit import inlined, kernel, summing
from phasehop.statistics.decay import LAGS_AN_OCTAVE

OWN, COMMON = 0, 1  # the mean of the signals' autocorrelations, and the autocorrelation of their mean
_KEPT = 2 * LAGS_AN_OCTAVE  # samples in each octave


class Correlator(NamedTuple):
    kept: Floats  # [replica, octave, sample, real or imaginary part, signal]
    kept_means: Complexes  # [replica, octave, sample]
    sums: Complexes  # [replica, batch, lag, channel]
    counts: Floats  # of one replica's products, [batch, lag]


def channel_count(signals: int) -> int:
    return 4 if signals == 2 else 2


def new_correlator(replicas: int, signals: int, octaves: int, batches: int) -> Correlator:
    lags = LAGS_AN_OCTAVE * (octaves + 1)
    return Correlator(
        kept=np.zeros((replicas, octaves, _KEPT, 2, signals)),
        kept_means=np.zeros((replicas, octaves, _KEPT), complex),
        sums=np.zeros((replicas, batches, lags, channel_count(signals)), complex),
        counts=np.zeros((batches, lags)),
    )


@kernel
def correlate(correlator: Correlator, signals: Complexes, first: int, per_batch: int) -> None:
    """Add signals[replica, sample, signal], whose first sample has the number `first`."""
    replicas, length, N = signals.shape
    for r in range(replicas):
        for s in range(length):
            number, x = first + s, signals[r, s]
            batch, mean = number // per_batch, x.sum() / N
            for octave in range(correlator.kept.shape[1]):
                if number & ((1 << octave) - 1):
                    break
                tick = number >> octave
                kept, means = correlator.kept[r, octave], correlator.kept_means[r, octave]
                now = kept[tick % _KEPT]
                for i in range(N):
                    now[0, i], now[1, i] = x[i].real, x[i].imag
                means[tick % _KEPT] = mean
                shortest = LAGS_AN_OCTAVE if octave else 0  # the octave before has the shorter lags
                for back in range(shortest, min(_KEPT, tick + 1)):
                    lag, then = back + octave * LAGS_AN_OCTAVE, (tick - back) % _KEPT
                    _add_products(correlator.sums[r, batch, lag], now, kept[then], mean * np.conj(means[then]))
                    correlator.counts[batch, lag] += r == 0


@inlined
def _add_products(sums: Complexes, now: Floats, then: Floats, of_means: complex) -> None:
    N = now.shape[1]
    if N == 2:
        for i in range(2):
            for j in range(2):
                sums[2 * i + j] += complex(now[0, i], now[1, i]) * complex(then[0, j], -then[1, j])
    else:
        sums[OWN] += _overlap(now, then) / N
        sums[COMMON] += of_means


@summing
def _overlap(now: Floats, then: Floats) -> complex:
    """Σ x_i(now) x_i*(then)."""
    real = imaginary = 0.0
    for i in range(now.shape[1]):
        real += now[0, i] * then[0, i] + now[1, i] * then[1, i]
        imaginary += now[1, i] * then[0, i] - now[0, i] * then[1, i]
    return complex(real, imaginary)
