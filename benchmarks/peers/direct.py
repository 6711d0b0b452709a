"""The paper's algorithm, compiled: Gillespie's direct method, with all rates from the mean field after each jump."""

import numba
import numpy as np

from benchmarks.cases import EPSILON, KAPPA, M
from benchmarks.peers.reactions import Sampler, sample_count
from phasehop.arrays import Floats


@numba.njit(fastmath=True, error_model="numpy")  # type: ignore[untyped-decorator]
def _sample(N: int, T: float, samples: int, rng: np.random.Generator) -> Floats:
    cos, sin = np.cos(EPSILON * np.arange(M)), np.sin(EPSILON * np.arange(M))
    state, x, y, forward = np.zeros(N, np.int64), np.ones(N), np.zeros(N), np.empty(N)
    X, Y = float(N), 0.0  # N Ψ
    each, gain = (1 + KAPPA) / EPSILON, KAPPA / (2 * EPSILON * (N - 1))
    order, taken, t = np.empty(samples + 1), 0, 0.0
    while True:
        for i in range(N):
            forward[i] = (1 + KAPPA / 2) / EPSILON + gain * (Y * x[i] - X * y[i])
        t += rng.standard_exponential() / (N * each)
        while taken * T < t * samples:
            order[taken] = (X * X + Y * Y) / N**2
            taken += 1
            if taken > samples:
                return order
        # Search the rates forward[0], each − forward[0], forward[1], … for the jump that happens.
        i, left = 0, rng.random() * N * each
        while left >= each and i < N - 1:
            i, left = i + 1, left - each
        state[i] = (state[i] + (1 if left < forward[i] else M - 1)) % M
        X, Y = X + cos[state[i]] - x[i], Y + sin[state[i]] - y[i]
        x[i], y[i] = cos[state[i]], sin[state[i]]


def with_numba(N: int) -> Sampler:
    def sample(T: float) -> Floats:
        order: Floats = _sample(N, float(T), sample_count(T), np.random.default_rng(1))
        return order

    sample(1e-9)  # compile
    return sample
