"""The fast path for a pair's time averages, from the chain of d = n_1 − n_2 alone.

Events come at a constant rate, with idle ones where the true rate is lower. Given that an interval has n of
them, its n + 1 states each last equally long on average, so their plain mean is the expected time average.
One chain waits on its own table look-ups, so four replicas take turns.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phasehop.arithmetic import scaled
from phasehop.arrays import Array, Complexes, Floats, Ints, Words
from phasehop.engines.base import Starter
from phasehop.engines.problem import Problem
from phasehop.engines.ssa.blocks import BLOCK
from phasehop.engines.ssa.rule import ONE
from phasehop.engines.ssa.sizes import link_scheme
from phasehop.engines.ssa.states import StatePaths, roots_of_unity, start_states
from phasehop.engines.ssa.variates import poisson
from phasehop.engines.streams import LANES, U, fill, scalar_streams, wide_streams
from phasehop.jit import bare_kernel, hot_loop, inlined
from phasehop.model.observables import pair_order
from phasehop.model.schemes import CANCELLED
from phasehop.model.system import System

_TURNS = 4
_SPEED_UP = 2  # over the blocked kernel, whose cost is what the engine estimates


class Ladder(NamedTuple):
    """From d, the outcome is how many of cuts[4d + k] a random word passes. It leads to targets[4d + outcome]."""

    rate: float  # of events
    cuts: Words
    targets: Array
    roots: Complexes  # χ at each d
    two_outcomes: bool  # only the first cut can be passed


class PairVariables(NamedTuple):
    d: Words
    event_stream: Words
    count_stream: Words


class _Turns(NamedTuple):
    """Each is [turn]."""

    words: Words
    d: Words
    sums: Complexes  # of χ
    events: Ints  # in the interval
    in_block: Ints


def _build_ladder(system: System) -> Ladder:
    m = system.m
    moves = (1, -1, 2, -2) if link_scheme(system).moves_partner else (1, -1, 0, 0)  # of d, by outcome
    rates = np.zeros((m, len(moves)))
    for jump in system.scheme.jumps(system, states=np.column_stack([np.arange(m), np.zeros(m, np.int64)])):
        if jump.step.any():
            rates[:, moves.index(jump.step[0] - jump.step[1])] += jump.rates
    rate = float(rates.sum(axis=1).max())
    shares = np.cumsum(rates, axis=1) / (rate or 1)
    cuts = (np.where(shares > 1 - CANCELLED, 1, shares) * ONE).astype(U)
    targets = ((np.arange(m)[:, None] + moves) % m).astype(np.uint32)
    return Ladder(rate, cuts.ravel(), targets.ravel(), roots_of_unity(m), two_outcomes=bool((cuts[:, 1] == ONE).all()))


@inlined
def _hop(ladder: Ladder, d: Any, chi_sum: complex, word: Any) -> tuple[Any, complex]:
    row, u = U(4) * d, word >> U(2)
    outcome = U(u >= ladder.cuts[row])
    if not ladder.two_outcomes:
        outcome += U(u >= ladder.cuts[row + U(1)]) + U(u >= ladder.cuts[row + U(2)])
    d = U(ladder.targets[row + outcome])
    return d, chi_sum + ladder.roots[d]


@hot_loop
def _take_turns(ladder: Ladder, d: Words, sums: Complexes, words: Words, counts: Ints) -> None:
    """Apply counts[r] events to each of four chains: side by side in registers while all have some left."""
    shared = min(counts[0], counts[1], counts[2], counts[3])
    d0, d1, d2, d3 = d[0], d[1], d[2], d[3]
    sum0, sum1, sum2, sum3 = sums[0], sums[1], sums[2], sums[3]
    for k in range(U(shared)):
        d0, sum0 = _hop(ladder, d0, sum0, words[0, k])
        d1, sum1 = _hop(ladder, d1, sum1, words[1, k])
        d2, sum2 = _hop(ladder, d2, sum2, words[2, k])
        d3, sum3 = _hop(ladder, d3, sum3, words[3, k])
    d[0], d[1], d[2], d[3] = d0, d1, d2, d3
    sums[0], sums[1], sums[2], sums[3] = sum0, sum1, sum2, sum3
    for r in range(_TURNS):
        d0, sum0 = d[r], sums[r]
        for k in range(U(shared), U(counts[r])):
            d0, sum0 = _hop(ladder, d0, sum0, words[r, k])
        d[r], sums[r] = d0, sum0


@bare_kernel
def _average(ladder: Ladder, group: PairVariables, scratch: _Turns, length: float, chi: Complexes) -> None:
    """Fill chi[replica, batch] with the means over successive intervals of that length."""
    words, d, sums, events, in_block = scratch
    for first in range(0, len(chi), _TURNS):
        turns = min(_TURNS, len(chi) - first)
        for batch in range(chi.shape[1]):
            most = 0
            for r in range(turns):
                events[r] = poisson(group.count_stream[first + r], ladder.rate * length)
                d[r] = group.d[first + r]
                sums[r] = ladder.roots[d[r]]
                most = max(most, events[r])
            for done in range(0, most, BLOCK):
                for r in range(_TURNS):
                    in_block[r] = min(max(events[r] - done, 0), BLOCK) if r < turns else 0
                    if in_block[r]:
                        fill(group.event_stream[first + r], words[r], (in_block[r] + LANES - 1) // LANES)
                _take_turns(ladder, d, sums, words, in_block)
            for r in range(turns):
                group.d[first + r] = d[r]
                chi[first + r, batch] = scaled(1 / (events[r] + 1), sums[r])


class _PairPaths(StatePaths):
    """Records are the states (d, 0)."""

    def __init__(self, problem: Problem, seconds_per_time: float, ladder: Ladder, replicas: range) -> None:
        super().__init__(problem, replicas, seconds_per_time / _SPEED_UP)
        self._ladder = ladder
        states = start_states(problem, replicas)
        self.variables = PairVariables(
            d=((states[:, 0] - states[:, 1]) % self.system.m).astype(U),
            event_stream=wide_streams(problem.seed, "events", replicas),
            count_stream=scalar_streams(problem.seed, "counts", replicas, 1)[:, 0].copy(),
        )

    def _mean_chi(self, length: float, batches: int) -> Complexes:
        chi = np.empty((self.count, batches), np.complex128)
        words, (events, in_block) = np.empty((_TURNS, BLOCK), U), np.zeros((2, _TURNS), np.int64)
        scratch = _Turns(words, np.zeros(_TURNS, U), np.zeros(_TURNS, complex), events, in_block)
        _average(self._ladder, self.variables, scratch, length, chi)
        return chi

    def _advance(self, times: Floats) -> Array:
        record = np.zeros((self.count, len(times), 2), np.uint32)
        for s, length in enumerate(np.diff(times, prepend=self.now)):
            self._mean_chi(length, batches=1)
            record[:, s, 0] = self.variables.d
        return record

    def averages(self, length: float, batches: int, spacing: float) -> Floats:
        # One kernel call takes a piece of a long batch, or several short batches together.
        pieces = max(1, math.ceil(length / self._stride))
        together = int(max(1, min(batches, self._stride / length)))

        def advance(calls: int, chi: Complexes) -> Iterator[tuple[int, Complexes]]:
            first = calls // pieces * together
            count = min(together, batches - first)
            chi[:, first : first + count] += self._mean_chi(length / pieces, count) / pieces
            self.now += count * length / pieces
            yield calls + 1, chi

        nothing_yet: Complexes = np.zeros((self.count, batches), np.complex128)
        return pair_order(self._resumable(pieces * math.ceil(batches / together), advance, nothing_yet))


def prepare(problem: Problem, seconds_per_time: float) -> Starter:
    return partial(_PairPaths, problem, seconds_per_time, _build_ladder(problem.system))
