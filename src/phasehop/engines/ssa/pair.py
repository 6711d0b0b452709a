"""A pair's time averages, from the chain of d = n_1 − n_2 alone.

Events come at a constant rate, with idle ones where the true rate is lower. Given that an interval has n of
them, its n + 1 states each last equally long on average, so their plain mean is the expected time average.
One chain waits on its own table look-ups, so replicas take turns.
"""

import math

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.base import Problem, Starter
from phasehop.engines.jit import kernel
from phasehop.engines.paths import order_channels
from phasehop.engines.rates import jumps
from phasehop.engines.ssa.channels import ONE
from phasehop.engines.ssa.states import StatePaths, roots_of_unity, start_states
from phasehop.engines.ssa.variates import poisson
from phasehop.engines.streams import LANES, U, fill, scalar_streams, wide_streams

_BLOCK = 256
_TURNS = 8


@kernel
def _average(
    cuts: Ints, targets: Array, roots: Array, d: Array, events: Words, counts: Words, mean: float, chi: Array
) -> None:
    """Fill chi[replica, batch]. From d, the outcome is the number of cuts[d] that the random word passes."""
    words = np.empty((_TURNS, _BLOCK), U)
    left, now = np.zeros(_TURNS, np.int64), np.zeros(_TURNS, np.uint32)
    sums, visited = np.zeros(_TURNS, np.complex128), np.zeros(_TURNS)
    two_outcomes = (cuts[:, 1] == ONE).all()
    flat_cuts, flat_targets, flat_words = cuts.ravel(), targets.ravel(), words.ravel()
    for first in range(0, len(d), _TURNS):
        turns = min(_TURNS, len(d) - first)
        for batch in range(chi.shape[1]):
            for r in range(turns):
                left[r], now[r] = poisson(counts[first + r, 0], mean), d[first + r]
                sums[r], visited[r] = roots[now[r]], left[r] + 1
            while left.max() > 0:
                for r in range(turns):
                    fill(events[first + r], words[r], (min(left[r], _BLOCK) + LANES - 1) // LANES)
                for k in range(min(left.max(), _BLOCK)):
                    for r in range(_TURNS):
                        if k < left[r]:
                            row, u = U(4) * U(now[r]), np.int64(flat_words[U(r * _BLOCK + k)] >> U(2))
                            outcome = U(u >= flat_cuts[row])
                            if not two_outcomes:
                                outcome += U(u >= flat_cuts[row + U(1)]) + U(u >= flat_cuts[row + U(2)])
                            now[r] = flat_targets[row + outcome]
                            sums[r] += roots[now[r]]
                for r in range(turns):
                    left[r] = max(left[r] - _BLOCK, 0)
            for r in range(turns):
                d[first + r], chi[first + r, batch] = now[r], sums[r] / visited[r]


def prepare(problem: Problem, seconds: float) -> Starter:
    system = problem.system
    m = system.m
    moves = (1, -1, 2, -2) if system.scheme == "exchange" else (1, -1, 0, 0)
    rates = np.zeros((m, 4))
    for jump in jumps(system, np.column_stack([np.arange(m), np.zeros(m, np.int64)])):
        if jump.step.any():
            rates[:, moves.index(jump.step[0] - jump.step[1])] += jump.rates
    total = float(rates.sum(axis=1).max())
    shares = np.cumsum(rates, axis=1) / (total or 1)
    cuts = (np.where(shares > 1 - 1e-13, 1, shares) * ONE).astype(np.int64)
    targets = ((np.arange(m)[:, None] + moves) % m).astype(np.uint32)

    class PairPaths(StatePaths):
        def __init__(self, replicas: range) -> None:
            super().__init__(problem, replicas, seconds / 2)
            states = start_states(problem, replicas)
            self._d = ((states[:, 0] - states[:, 1]) % m).astype(np.uint32)
            self._events = wide_streams(problem.seed, "events", replicas)
            self._counts = scalar_streams(problem.seed, "counts", replicas, 1)

        def _chi(self, length: float, batches: int) -> Array:
            chi = np.empty((self.count, batches), np.complex128)
            _average(cuts, targets, roots_of_unity(m), self._d, self._events, self._counts, total * length, chi)
            return chi

        def _advance(self, times: Floats) -> Array:
            record = np.zeros((self.count, len(times), 2), np.uint32)
            for s, length in enumerate(np.diff(times, prepend=self.now)):
                self._chi(length, 1)
                record[:, s, 0] = self._d
            return record

        def averages(self, length: float, batches: int, spacing: float) -> Floats:
            pieces = max(1, math.ceil(length / self._stride))
            together = int(max(1, min(batches, self._stride / length)))
            chi = np.zeros((self.count, batches), np.complex128)
            for first in range(0, batches, together):
                count = min(together, batches - first)
                for _ in range(pieces):
                    chi[:, first : first + count] += self._chi(length / pieces, count) / pieces
                    self.now += count * length / pieces
                    self.on_step(self.now)
            return order_channels((1 + chi.real) / 2, chi)

    return PairPaths
