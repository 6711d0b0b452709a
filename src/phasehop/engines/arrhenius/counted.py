"""All-to-all and populations: Gillespie's direct method on occupation numbers, at a cost that doesn't grow with N.

A *cell* is a population and a state. Coupling multiplies the rates of all in a cell by one factor for each way, and a
jump multiplies each factor by a ratio from a table.

A *kind* is the members of a population whose ω have one sign, and whose bare rates lie in one octave. They are
proposed at the largest of these rates, and the excess is rejected. The members of a kind stand in a circle in the
order of their states, so a step is one swap with whoever stands at that end of the cell.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phasehop.arithmetic import around
from phasehop.arrays import Array, Floats, Ints, Words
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
    move,
    passed,
    stepped,
    write,
)
from phasehop.engines.base import Starter
from phasehop.engines.problem import Problem
from phasehop.engines.streams import U, fraction, split
from phasehop.jit import bare_kernel, helper, hot_loop, inlined
from phasehop.model.arrhenius import STEPS, bare_rates, link_exponents
from phasehop.model.system import System

_JUMPS_TO_REFRESH = 2**16  # of the factors, whose rounding errors then stay below 2⁻³⁵


class CountedTables(NamedTuple):
    link_weights: Floats  # [listening population, heard population]
    of_link: Floats  # `link_exponents`
    # [population that jumps, its way, listening population, 2 (m + the listener's state − the state left) + way]
    ratios: Floats
    bare: Floats  # [oscillator, way]
    bounds: Floats  # on those of a kind, [kind, way]
    rejects: bool  # whether any lies below its bound
    kinds_from: Words  # the kinds of the population a are kinds_from[a] … kinds_from[a + 1] − 1
    circles_from: Words  # likewise, each kind's places in `circles`


class CountedVariables(NamedTuple):
    state: Array  # this and the next six as in walk.py
    total: Ints
    clock: Floats
    proposals: Words
    stream: Words
    words: Words
    logs: Floats
    circles: Array  # the oscillator at each place
    first: Words  # where those in a state begin in their circle, [kind, state]
    occupation: Words  # [kind, state]
    factors: Floats  # [population, 2 state + way]
    weights: Floats  # the sum of a cell's bounds, in the same shape
    jumps: Ints  # [1]


@bare_kernel
def _sample(tables: CountedTables, group: CountedVariables, cumulative: Floats, record: Record) -> None:
    """`cumulative` is scratch space, for 0 and the sum of the rates up to each cell."""
    events = EVENTS_A_CALL
    for r in range(len(group.state)):
        one = CountedVariables(
            group.state[r],
            group.total[r],
            group.clock[r],
            group.proposals[r],
            group.stream[r],
            group.words[r],
            group.logs[r],
            group.circles[r],
            group.first[r],
            group.occupation[r],
            group.factors[r],
            group.weights[r],
            group.jumps[r],
        )
        while record.filled[r] < len(record.times):
            events = _run(tables, one, cumulative, record.times[record.filled[r]], events)
            if not events:
                return
            write(record, r, one.state, one.total)


@hot_loop
def _run(tables: CountedTables, one: CountedVariables, cumulative: Floats, until: float, events: int) -> int:
    """Take the events before that time, but at most `events`. Return how many of them are left."""
    populations, m = U(len(one.factors)), U(one.occupation.shape[1])
    if not one.proposals[1]:
        _refresh(tables, one)
    while events:
        rate, k = 0.0, column(one)
        for a in range(populations):
            for n in range(m):
                rate += _rate(one, a, n, U(0)) + _rate(one, a, n, U(1))
                cumulative[U(a) * m + U(n) + U(1)] = rate
        time = one.clock[0] - one.logs[WAIT, k] / rate
        if time >= until:
            break
        one.clock[0], events = time, events - 1
        one.proposals[0] += U(1)
        x = fraction(one.words[CHANNEL, k]) * rate
        cell = passed(cumulative, x) - U(1)
        population = cell // m if populations > 1 else U(0)
        state = cell - population * m
        way = U(x >= cumulative[cell] + _rate(one, population, state, U(0)))
        _propose(tables, one, population, state, way, k)
    return events


@inlined
def _rate(one: CountedVariables, a: Any, n: Any, way: Any) -> Any:
    return one.factors[U(a), U(2) * U(n) + way] * one.weights[U(a), U(2) * U(n) + way]


@inlined
def _propose(tables: CountedTables, one: CountedVariables, a: Any, n: Any, way: Any, k: Any) -> None:
    """That way for one of the population a in the state n, with the pool's column k."""
    kind, m = tables.kinds_from[a], U(one.occupation.shape[1])
    if tables.kinds_from[a + U(1)] > kind + U(1):
        x, reached = fraction(one.words[TRIAL, k]) * one.weights[a, U(2) * n + way], _weight(tables, one, kind, n, way)
        while reached <= x:
            kind += U(1)
            reached += _weight(tables, one, kind, n, way)
    start, size = tables.circles_from[kind], tables.circles_from[kind + U(1)] - tables.circles_from[kind]
    first, count = one.first[kind, n], one.occupation[kind, n]
    rank, rest = split(one.words[MEMBER, k], count)
    place = start + around(first + rank, size)
    i = one.circles[place]
    if tables.rejects and fraction(rest) * tables.bounds[kind, way] >= tables.bare[i, way]:
        return

    new = stepped(n, way, m)
    end = first if way else around(first + count - U(1), size)
    one.circles[place], one.circles[start + end] = one.circles[start + end], i
    one.first[kind, n if way else new] = around(end + way, size)
    one.occupation[kind, n] -= U(1)
    one.occupation[kind, new] += U(1)
    move(one, i, way, new)
    _weigh(tables, one, a, n)
    _weigh(tables, one, a, new)
    for listener in range(len(one.factors)):
        for at in range(U(2) * m):
            one.factors[U(listener), U(at)] *= tables.ratios[a, way, U(listener), U(2) * (m - n) + U(at)]
    one.jumps[0] += 1
    if one.jumps[0] % _JUMPS_TO_REFRESH == 0:
        _refresh(tables, one)


@inlined
def _weight(tables: CountedTables, one: CountedVariables, kind: Any, n: Any, way: Any) -> Any:
    return np.int64(one.occupation[U(kind), n]) * tables.bounds[U(kind), way]


@inlined
def _weigh(tables: CountedTables, one: CountedVariables, a: Any, n: Any) -> None:
    """Anew each time, since a running sum would leave rounding errors in an empty cell, whose factor may be huge."""
    first = tables.kinds_from[a]
    forward, backward = _weight(tables, one, first, n, U(0)), _weight(tables, one, first, n, U(1))
    for kind in range(first + U(1), tables.kinds_from[a + U(1)]):
        forward += _weight(tables, one, kind, n, U(0))
        backward += _weight(tables, one, kind, n, U(1))
    one.weights[a, U(2) * n], one.weights[a, U(2) * n + U(1)] = forward, backward


@helper
def _refresh(tables: CountedTables, one: CountedVariables) -> None:
    """Set all else from the occupation numbers. The factors hold their exponents on the way."""
    populations, m = len(one.factors), one.occupation.shape[1]
    one.factors[:] = 0
    for heard in range(populations):
        for kind in range(tables.kinds_from[heard], tables.kinds_from[heard + 1]):
            for state in range(m):
                for a in range(populations if one.occupation[kind, state] else 0):
                    weight = tables.link_weights[a, heard] * one.occupation[kind, state]
                    for k in range(2 * m):
                        one.factors[a, k] += weight * tables.of_link[k % 2, state - k // 2]
    for a in range(populations):
        for k in range(2 * m):  # less the listener itself
            one.factors[a, k] = math.exp(one.factors[a, k] - tables.link_weights[a, a] * tables.of_link[k % 2, 0])
        for n in range(m):
            _weigh(tables, one, U(a), U(n))


class _CountedWalk(Walk):
    def __init__(
        self, problem: Problem, seconds_per_time: float, tables: CountedTables, kind_of: Ints, replicas: range
    ) -> None:
        super().__init__(problem, replicas, seconds_per_time)
        self._tables, shared = tables, first_variables(problem, replicas)
        m, kinds, populations = self.system.m, len(tables.bounds), len(tables.link_weights)
        order = m * kind_of + shared["state"]
        count = np.array([np.bincount(row, minlength=kinds * m) for row in order], U).reshape(-1, kinds, m)
        self.variables = CountedVariables(
            **shared,
            circles=np.argsort(order, axis=1, kind="stable").astype(np.uint32),
            first=(np.cumsum(count, axis=-1) - count) % np.diff(tables.circles_from)[:, None],
            occupation=count,
            factors=np.zeros((self.count, populations, 2 * m)),
            weights=np.zeros((self.count, populations, 2 * m)),
            jumps=np.zeros((self.count, 1), np.int64),
        )

    def _fill(self, record: Record) -> None:
        cells = self.variables.factors[0].size // 2
        _sample(self._tables, self.variables, np.zeros(cells + 1), record)


def _ratios(system: System, link_weights: Floats) -> Floats:
    of_link, leads = link_exponents(system).T, -np.arange(2 * system.m)
    changes = np.array([(of_link[(leads + step) % system.m] - of_link[leads % system.m]).ravel() for step in STEPS])
    return np.ascontiguousarray(np.exp(link_weights.T[:, None, :, None] * changes[:, None]))


def prepare(problem: Problem, seconds_per_time: float) -> Starter:
    system, blocks, omega = problem.system, problem.system.wiring.blocks, problem.system.frequencies.values
    assert blocks is not None
    bare = bare_rates(system, omega)
    _, octave = np.frexp(bare.max(axis=1))
    traits = (blocks.of_each, octave - octave.min(), np.sign(omega).astype(int) + 1)
    codes = np.ravel_multi_index(traits, [int(trait.max()) + 1 for trait in traits])
    _, examples, kind_of, sizes = np.unique(codes, return_index=True, return_inverse=True, return_counts=True)
    bounds = np.zeros((len(sizes), 2))
    np.maximum.at(bounds, kind_of, bare)
    tables = CountedTables(
        link_weights=blocks.link_weights,
        of_link=link_exponents(system),
        ratios=_ratios(system, blocks.link_weights),
        bare=bare,
        bounds=bounds,
        rejects=bool((bare < bounds[kind_of]).any()),
        kinds_from=np.searchsorted(blocks.of_each[examples], np.arange(len(blocks.sizes) + 1)).astype(U),
        circles_from=np.cumsum([0, *sizes]).astype(U),
    )
    return partial(_CountedWalk, problem, seconds_per_time, tables, kind_of)
