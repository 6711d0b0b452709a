"""A multiple-tau correlator: autocorrelations on `octave_lags`, accumulated as the signals arrive.

Octave o keeps the last few of every 2^o-th sample, so memory grows only with the logarithm of the longest lag.
For two signals the channels are ⟨x_i(t) x_j*(0)⟩ in row order. Otherwise they are OWN and COMMON.
"""

from typing import NamedTuple

import numpy as np

from phasehop.arithmetic import product, scaled
from phasehop.arrays import Complexes, Floats
from phasehop.jit import bare_kernel, gathering, summing
from phasehop.statistics.decay import LAGS_AN_OCTAVE

OWN, COMMON = 0, 1  # the mean of the signals' autocorrelations, and the autocorrelation of their mean
_KEPT = 2 * LAGS_AN_OCTAVE  # samples in each octave, a power of two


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


@bare_kernel
def correlate(correlator: Correlator, signals: Complexes, first: int, per_batch: int) -> None:
    """Add signals[replica, sample, signal], whose first sample has the number `first`."""
    for r in range(len(signals)):
        for s in range(signals.shape[1]):
            number = first + s
            batch, octave = number // per_batch, 0
            while octave < correlator.kept.shape[1] and not number & ((1 << octave) - 1):
                tick = number >> octave
                kept, means = correlator.kept[r, octave], correlator.kept_means[r, octave]
                means[tick % _KEPT] = _keep(signals[r, s], kept[tick % _KEPT])
                shortest = LAGS_AN_OCTAVE if octave else 0  # the octave before has the shorter lags
                backs, first_lag = range(shortest, min(_KEPT, tick + 1)), octave * LAGS_AN_OCTAVE
                _add_products(kept, means, tick, backs, correlator.sums[r, batch, first_lag:])
                if r == 0:
                    for back in backs:
                        correlator.counts[batch, first_lag + back] += 1
                octave += 1


@summing
def _keep(x: Complexes, parts: Floats) -> complex:
    """Returns the mean."""
    real = imaginary = 0.0
    for i in range(len(x)):
        parts[0, i], parts[1, i] = x[i].real, x[i].imag
        real += x[i].real
        imaginary += x[i].imag
    return scaled(1 / len(x), complex(real, imaginary))


@gathering
def _add_products(kept: Floats, means: Complexes, tick: int, backs: range, sums: Complexes) -> None:
    """Of an octave's latest sample with those so many `backs` before it, into sums[back, channel]."""
    N, now = kept.shape[2], tick & (_KEPT - 1)
    for back in backs:
        then, lag = (tick - back) & (_KEPT - 1), np.uint64(back)
        if N == 2:
            x0, x1 = complex(kept[now, 0, 0], kept[now, 1, 0]), complex(kept[now, 0, 1], kept[now, 1, 1])
            y0, y1 = complex(kept[then, 0, 0], -kept[then, 1, 0]), complex(kept[then, 0, 1], -kept[then, 1, 1])
            sums[lag, 0] += product(x0, y0)
            sums[lag, 1] += product(x0, y1)
            sums[lag, 2] += product(x1, y0)
            sums[lag, 3] += product(x1, y1)
        else:
            sums[lag, OWN] += scaled(1 / N, _overlap(kept[now], kept[then]))
            sums[lag, COMMON] += product(means[now], means[then].conjugate())


@summing
def _overlap(now: Floats, then: Floats) -> complex:
    """Σ x_i(now) x_i*(then)."""
    real = imaginary = 0.0
    for i in range(now.shape[1]):
        real += now[0, i] * then[0, i] + now[1, i] * then[1, i]
        imaginary += now[1, i] * then[0, i] - now[0, i] * then[1, i]
    return complex(real, imaginary)
