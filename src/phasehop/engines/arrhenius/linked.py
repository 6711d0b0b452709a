"""Any network, at O(degree) an event, by composition and rejection (Slepoy, Thompson and Plimpton 2008).

Oscillators are sorted into *levels* by their larger height, from k up to k + 1 times LEVEL_WIDTH in the level k. An
event picks a level by its total bound, then one of its members, and rejects the excess. So rates may differ by any
factor.
One whose rate falls keeps its level until a rejection shows that, which spares most of the moves between levels.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.arrhenius.choice import LEVEL_WIDTH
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
from phasehop.engines.arrhenius.walk import (
    CHANNEL,
    EVENTS_A_CALL,
    MEMBER,
    TRIAL,
    WAIT,
    Record,
    Walk,
    column,
    first_variables,
    passed,
    write,
)
from phasehop.engines.base import Starter
from phasehop.engines.problem import Problem
from phasehop.engines.streams import U, fraction, split
from phasehop.jit import bare_kernel, hot_loop, inlined


class LinkedVariables(NamedTuple):
    state: Array  # this and the next six as in walk.py
    total: Ints
    clock: Floats
    proposals: Words
    stream: Words
    words: Words
    logs: Floats
    heights: Floats  # [oscillator, way]
    seats: Array  # [oscillator]: its level, and its place in it
    members: Array  # [level, place]
    sizes: Words  # [level]


@bare_kernel
def _sample(tables: HeightTables, bounds: Floats, group: LinkedVariables, cumulative: Floats, record: Record) -> None:
    """bounds[level] is the rate at which a member is proposed. It is 0 in the first, for those that never step.

    `cumulative` is scratch space, for the sum of the rates up to each level.
    """
    events = EVENTS_A_CALL
    for r in range(len(group.state)):
        one = LinkedVariables(
            group.state[r],
            group.total[r],
            group.clock[r],
            group.proposals[r],
            group.stream[r],
            group.words[r],
            group.logs[r],
            group.heights[r],
            group.seats[r],
            group.members[r],
            group.sizes[r],
        )
        while record.filled[r] < len(record.times):
            events = _run(tables, bounds, one, cumulative, record.times[record.filled[r]], events)
            if not events:
                return
            write(record, r, one.state, one.total)


@hot_loop
def _run(
    tables: HeightTables, bounds: Floats, one: LinkedVariables, cumulative: Floats, until: float, events: int
) -> int:
    """Take the events before that time, but at most `events`. Return how many of them are left."""
    if set_heights(tables, one):
        for node in range(U(len(one.state))):
            _seat(one, node)
    rate = _accumulate(bounds, one, cumulative)
    while events:
        k = column(one)
        time = one.clock[0] - one.logs[WAIT, k] / rate
        if time >= until:
            break
        one.clock[0], events = time, events - 1
        one.proposals[0] += U(1)
        level = passed(cumulative, fraction(one.words[CHANNEL, k]) * rate)
        i = U(one.members[level, split(one.words[MEMBER, k], one.sizes[level])[0]])
        way = proposed_way(tables, one, i, one.words[CHANNEL, k])
        if one.logs[TRIAL, k] < one.heights[i, way] - LEVEL_WIDTH * (np.int64(level) + 1):
            step(tables, one, i, way)
            _raise_listeners(tables, one, i)
        elif _level_of(one, i) >= level:
            continue
        _seat(one, i)
        rate = _accumulate(bounds, one, cumulative)
    return events


@inlined
def _accumulate(bounds: Floats, one: LinkedVariables, cumulative: Floats) -> float:
    rate = 0.0
    for level in range(U(len(cumulative))):
        rate += np.int64(one.sizes[level]) * bounds[level]
        cumulative[level] = rate
    return rate


@inlined
def _raise_listeners(tables: HeightTables, one: LinkedVariables, i: Any) -> None:
    """Those whose rate has outgrown their level."""
    links = tables.listeners
    for link in range(U(links.pointers[i]), U(links.pointers[i + U(1)])):
        j = U(links.others[link])
        if _level_of(one, j) > one.seats[j, 0]:
            _seat(one, j)


@inlined
def _level_of(one: LinkedVariables, i: Any) -> Any:
    """The lowest that bounds its rates."""
    return U(np.int64(max(larger_height(one, i), 0.0) * (1 / LEVEL_WIDTH)))


@inlined
def _seat(one: LinkedVariables, i: Any) -> None:
    """Move it to that level."""
    level, place = U(one.seats[i, 0]), one.seats[i, 1]
    one.sizes[level] -= U(1)
    last = one.members[level, one.sizes[level]]
    one.members[level, place], one.seats[last, 1] = last, place
    level = _level_of(one, i)
    end = one.sizes[level]
    one.members[level, end], one.sizes[level] = i, end + U(1)
    one.seats[i, 0], one.seats[i, 1] = level, end


class _LinkedWalk(Walk):
    def __init__(
        self, problem: Problem, seconds_per_time: float, tables: HeightTables, bounds: Floats, replicas: range
    ) -> None:
        super().__init__(problem, replicas, seconds_per_time)
        self._tables, self._bounds, N = tables, bounds, self.system.N
        self.variables = group = LinkedVariables(
            **first_variables(problem, replicas),
            heights=unset_heights(self.count, N),
            seats=np.zeros((self.count, N, 2), np.uint32),
            members=np.zeros((self.count, len(bounds), N), np.uint32),
            sizes=np.zeros((self.count, len(bounds)), U),
        )
        group.members[:, 0], group.seats[..., 1], group.sizes[:, 0] = np.arange(N), np.arange(N), N

    def _fill(self, record: Record) -> None:
        _sample(self._tables, self._bounds, self.variables, np.empty(len(self._bounds)), record)


def prepare(problem: Problem, seconds_per_time: float) -> Starter:
    system = problem.system
    lowest, highest = np.nan_to_num(height_range(system), neginf=0)
    log_unit = lowest - 1.5 * LEVEL_WIDTH  # below the first level that steps, with half of one as room for rounding
    tops = log_unit + LEVEL_WIDTH * np.arange(2, math.ceil((highest - log_unit) / LEVEL_WIDTH + 0.5) + 1)
    bounds = np.append(0, np.exp(tops) * (2 if system.noise else 1))
    return partial(_LinkedWalk, problem, seconds_per_time, build_height_tables(system, log_unit), bounds)
