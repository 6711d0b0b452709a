"""Networks whose rates stay within a moderate factor of their bound: propose at that bound, and reject the excess.

The total rate is then constant, so proposals need no times and are drawn ahead, and a rejected one costs next to
nothing. Heights count from the bound.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.arrhenius.heights import (
    HeightTables,
    build_height_tables,
    height_range,
    larger_height,
    proposed_way,
    set_heights,
    step,
    unset_heights,
)
from phasehop.engines.arrhenius.walk import Record, Walk, first_states, write
from phasehop.engines.base import Starter
from phasehop.engines.problem import Problem
from phasehop.engines.ssa.counting import events_by, events_per_epoch
from phasehop.engines.streams import LANES, U, fill, log_of_fraction, scalar_streams, split, wide_streams
from phasehop.jit import bare_kernel, hot_loop

_AHEAD = 256  # proposals that are drawn at once


class ThinnedVariables(NamedTuple):
    state: Array  # this and the next as in walk.py
    total: Ints
    heights: Floats
    done: Ints  # [1]: the proposals made so far
    counting_streams: Words  # this and the tally as in ssa/counting.py
    tally: Ints
    stream: Words
    words: Words  # one for each of the proposals ahead


class _Proposals(NamedTuple):
    """What the words stand for. A proposal passes if its ln u is below the height."""

    i: Words
    log_u: Floats


@bare_kernel
def _sample(tables: HeightTables, group: ThinnedVariables, ahead: _Proposals, counts: Ints, record: Record) -> None:
    """`counts` are those of the proposals by each time, [replica, time]. `ahead` is scratch space."""
    for r in range(len(group.state)):
        one = ThinnedVariables(
            group.state[r],
            group.total[r],
            group.heights[r],
            group.done[r],
            group.counting_streams[r],
            group.tally[r],
            group.stream[r],
            group.words[r],
        )
        set_heights(tables, one)
        _read(one.words, len(one.state), ahead)
        for due in counts[r]:
            while one.done[0] < due:
                start = one.done[0] % _AHEAD
                stop = min(_AHEAD, start + due - one.done[0])
                if not start:
                    fill(one.stream, one.words, _AHEAD // LANES)
                    _read(one.words, len(one.state), ahead)
                _propose(tables, one, ahead, start, stop)
                one.done[0] += stop - start
            write(record, r, one.state, one.total)


@hot_loop
def _read(words: Words, N: int, ahead: _Proposals) -> None:
    for k in range(_AHEAD):
        ahead.i[k], rest = split(words[k], N)
        ahead.log_u[k] = log_of_fraction(rest)


@hot_loop
def _propose(tables: HeightTables, one: ThinnedVariables, ahead: _Proposals, start: int, stop: int) -> None:
    k = _next_hopeful(one, ahead, U(start), U(stop))
    while k < U(stop):
        i = ahead.i[k]
        way = proposed_way(tables, one, i, one.words[k])
        if ahead.log_u[k] < one.heights[i, way]:
            step(tables, one, i, way)
        k = _next_hopeful(one, ahead, U(k + U(1)), U(stop))


@hot_loop
def _next_hopeful(one: ThinnedVariables, ahead: _Proposals, k: Any, stop: Any) -> Any:
    """The first proposal from k on that would pass one way or the other. Few do."""
    while k < stop and ahead.log_u[k] >= larger_height(one, ahead.i[k]):
        k += U(1)
    return k


class _ThinnedWalk(Walk):
    def __init__(
        self, problem: Problem, seconds_per_time: float, tables: HeightTables, rate: float, replicas: range
    ) -> None:
        super().__init__(problem, replicas, seconds_per_time)
        self._tables, self._rate = tables, rate
        self.variables = ThinnedVariables(
            **first_states(problem, replicas),
            heights=unset_heights(self.count, self.system.N),
            done=np.zeros((self.count, 1), np.int64),
            counting_streams=scalar_streams(problem.seed, "counts", replicas, 3),
            tally=np.zeros((self.count, 3), np.int64),
            stream=wide_streams(problem.seed, "arrhenius", replicas),
            words=np.zeros((self.count, _AHEAD), U),
        )

    def _fill(self, record: Record) -> None:
        group, per_epoch = self.variables, events_per_epoch(self.system.N)
        counts = events_by(self._rate * record.times, per_epoch, group.counting_streams, group.tally)
        _sample(self._tables, group, _Proposals(np.empty(_AHEAD, U), np.empty(_AHEAD)), counts, record)


def prepare(problem: Problem, seconds_per_time: float) -> Starter:
    system = problem.system
    _, log_bound = height_range(system)
    rate = system.N * math.exp(log_bound) * (2 if system.noise else 1)
    tables = build_height_tables(system, log_unit=log_bound if rate else 0.0)
    return partial(_ThinnedWalk, problem, seconds_per_time, tables, rate)
