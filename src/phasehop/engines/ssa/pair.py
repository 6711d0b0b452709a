"""A pair's time averages, from the chain of d = n_1 − n_2 alone.

Events come at a constant rate, with idle ones where the true rate is lower. Given that an interval has n of
them, its n + 1 states each last equally long on average, so their plain mean is the expected time average.
One chain waits on its own table look-ups, so replicas take turns.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Array, Complexes, Floats, Ints, Words
from phasehop.engines.base import Problem, Starter
from phasehop.engines.paths import order_channels
from phasehop.engines.rates import jumps
from phasehop.engines.ssa.channels import ONE
from phasehop.engines.ssa.states import StatePaths, roots_of_unity, start_states
from phasehop.engines.ssa.variates import poisson
from phasehop.engines.streams import LANES, U, fill, scalar_streams, wide_streams
from phasehop.jit import helper, inlined, kernel

_BLOCK = 256
_TURNS = 4


class Ladder(NamedTuple):
    """From d, the outcome is how many of cuts[4d + k] a random word passes. It leads to targets[4d + outcome]."""

    cuts: Words
    targets: Array
    roots: Complexes
    two_outcomes: bool


@inlined
def _hop(ladder: Ladder, d: Any, chi: complex, word: Any) -> tuple[Any, complex]:
    row, u = U(4) * d, word >> U(2)
    outcome = U(u >= ladder.cuts[row])
    if not ladder.two_outcomes:
        outcome += U(u >= ladder.cuts[row + U(1)]) + U(u >= ladder.cuts[row + U(2)])
    d = U(ladder.targets[row + outcome])
    return d, chi + ladder.roots[d]


@helper
def _take_turns(ladder: Ladder, d: Words, chi: Complexes, words: Words, counts: Ints) -> None:
    """Apply counts[r] events to each of four chains: side by side in registers while all have some left."""
    shared = min(counts[0], counts[1], counts[2], counts[3])
    d0, d1, d2, d3, chi0, chi1, chi2, chi3 = d[0], d[1], d[2], d[3], chi[0], chi[1], chi[2], chi[3]
    for k in range(U(shared)):
        d0, chi0 = _hop(ladder, d0, chi0, words[0, k])
        d1, chi1 = _hop(ladder, d1, chi1, words[1, k])
        d2, chi2 = _hop(ladder, d2, chi2, words[2, k])
        d3, chi3 = _hop(ladder, d3, chi3, words[3, k])
    d[0], d[1], d[2], d[3], chi[0], chi[1], chi[2], chi[3] = d0, d1, d2, d3, chi0, chi1, chi2, chi3
    for r in range(_TURNS):
        d0, chi0 = d[r], chi[r]
        for k in range(U(shared), U(counts[r])):
            d0, chi0 = _hop(ladder, d0, chi0, words[r, k])
        d[r], chi[r] = d0, chi0


@kernel
def _average(ladder: Ladder, d: Words, events: Words, clocks: Words, mean: float, chi: Complexes) -> None:
    """Fill chi[replica, batch], for batches of `mean` events on average."""
    words, now, sums = np.empty((_TURNS, _BLOCK), U), np.zeros(_TURNS, U), np.zeros(_TURNS, np.complex128)
    total, counts = np.zeros(_TURNS, np.int64), np.zeros(_TURNS, np.int64)
    for first in range(0, len(d), _TURNS):
        turns = min(_TURNS, len(d) - first)
        for batch in range(chi.shape[1]):
            most = 0
            for r in range(turns):
                total[r], now[r] = poisson(clocks[first + r, 0], mean), d[first + r]
                sums[r], most = ladder.roots[now[r]], max(most, total[r])
            for done in range(0, most, _BLOCK):
                for r in range(_TURNS):
                    counts[r] = min(max(total[r] - done, 0), _BLOCK) if r < turns else 0
                    if counts[r]:
                        fill(events[first + r], words[r], (counts[r] + LANES - 1) // LANES)
                _take_turns(ladder, now, sums, words, counts)
            for r in range(turns):
                d[first + r], chi[first + r, batch] = now[r], sums[r] / (total[r] + 1)


class _PairPaths(StatePaths):
    def __init__(self, problem: Problem, seconds: float, ladder: Ladder, rate: float, replicas: range) -> None:
        super().__init__(problem, replicas, seconds / 2)
        self._ladder, self._rate = ladder, rate
        states = start_states(problem, replicas)
        self._d = ((states[:, 0] - states[:, 1]) % self.system.m).astype(U)
        self._events = wide_streams(problem.seed, "events", replicas)
        self._counts = scalar_streams(problem.seed, "counts", replicas, 1)

    def _chi(self, length: float, batches: int) -> Array:
        chi = np.empty((self.count, batches), np.complex128)
        _average(self._ladder, self._d, self._events, self._counts, self._rate * length, chi)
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
    cuts = (np.where(shares > 1 - 1e-13, 1, shares) * ONE).astype(U)
    targets = ((np.arange(m)[:, None] + moves) % m).astype(np.uint32)
    ladder = Ladder(cuts.ravel(), targets.ravel(), roots_of_unity(m), bool((cuts[:, 1] == ONE).all()))
    return partial(_PairPaths, problem, seconds, ladder, total)
