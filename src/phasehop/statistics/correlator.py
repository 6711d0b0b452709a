"""Autocorrelations on lags that grow by octaves, accumulated as the run goes."""

import numpy as np

from phasehop.arrays import Complexes, Floats
from phasehop.jit import kernel, summing

HISTORY = 16


@summing
def _overlap(now: Floats, then: Floats) -> complex:
    """Σ x_i(now) x_i*(then), from real and imaginary parts in rows 0 and 1."""
    real = imaginary = 0.0
    for i in range(now.shape[1]):
        real += now[0, i] * then[0, i] + now[1, i] * then[1, i]
        imaginary += now[1, i] * then[0, i] - now[0, i] * then[1, i]
    return complex(real, imaginary)


@kernel
def correlate(
    signals: Complexes, first: int, per_batch: int, history: Floats, means: Complexes, sums: Complexes, counts: Floats
) -> None:
    """Add signals[replica, time, N], whose first sample has the number `first`, to sums[replica, batch, lag].

    Octave o keeps every 2^o-th sample. The channels are ⟨x_i(t) x_j*(0)⟩ for a pair, in row order; otherwise the
    mean of G_i and ⟨Ψ(t) Ψ*(0)⟩. counts[batch, lag] gets the number of products from one replica.
    """
    replicas, length, N = signals.shape
    for r in range(replicas):
        for s in range(length):
            number, x = first + s, signals[r, s]
            batch, psi = number // per_batch, x.sum() / N
            for octave in range(history.shape[1]):
                if number & ((1 << octave) - 1):
                    break
                tick = number >> octave
                now = history[r, octave, tick % HISTORY]
                for i in range(N):
                    now[0, i], now[1, i] = x[i].real, x[i].imag
                means[r, octave, tick % HISTORY] = psi
                for back in range(HISTORY // 2 if octave else 0, min(HISTORY, tick + 1)):
                    lag, slot = back + octave * HISTORY // 2, (tick - back) % HISTORY
                    then = history[r, octave, slot]
                    if N == 2:
                        for channel in range(4):
                            j = channel % 2
                            sums[r, batch, lag, channel] += x[channel // 2] * complex(then[0, j], -then[1, j])
                    else:
                        sums[r, batch, lag, 0] += _overlap(now, then) / N
                        sums[r, batch, lag, 1] += psi * np.conj(means[r, octave, slot])
                    counts[batch, lag] += r == 0
