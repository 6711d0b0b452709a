"""Apply events that have times, and so can read clocks, the past and a periodic drive.

A filter is sampled exactly: an event draws a lag from the filter's own distribution, and reads both phases that long
ago. The chance of a step forward is then (1 + the filtered g)/2.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.ssa.blocks import Block
from phasehop.engines.ssa.channels import ANY
from phasehop.engines.ssa.clocks import draw_wait
from phasehop.engines.ssa.history import History, push, recall
from phasehop.engines.ssa.instructions import toss_up
from phasehop.engines.ssa.rule import (
    DRIVES,
    MOVES_PARTNER,
    ONE,
    Netting,
    Rule,
    linked_step,
    netted_step,
    section_of,
)
from phasehop.engines.ssa.variates import gamma
from phasehop.engines.streams import U
from phasehop.jit import helper, hot_loop, inlined
from phasehop.model.wiring import SparseRows


class Timing(NamedTuple):
    """All that makes the rates depend on time."""

    delay: float
    edge_delays: Floats  # empty if all edges have that one
    links: SparseRows  # whose they are
    filter_scale: float  # of the gamma distribution of lags; 0 without inertia
    filter_order: float
    longest_lag: float
    usual_reach: int  # of a search in the history
    drive_frequency: float
    drive_phase: float
    drive_is_rectified: bool
    reads_the_present: bool  # an event needs only the states that are stored, of one input
    unwrapped: bool  # whether records are


class Replica(NamedTuple):
    state: Array
    total: Ints
    clocks: Array
    history: History
    lag_stream: Words


@helper
def record(m: int, replica: Replica, time: float, unwrapped: bool, out: Ints) -> None:
    for i in range(U(len(out))):
        state = _read(m, replica, i, time)
        out[i] = replica.total[i] if unwrapped else np.int64(state)


@hot_loop
def run_events(
    rule: Rule,
    netting: Netting | None,
    timing: Timing,
    replica: Replica,
    block: Block,
    event_times: Floats,
    start: int,
    end: float,
) -> int:
    """Take the block's events from the number `start` on, up to the time `end`. Returns the number of the next."""
    m, N, k = rule.m, U(len(replica.state) - ANY), U(start)
    while event_times[k] <= end:
        i, j, u, time = U(block.i[k]), U(block.j[k]), block.u[k], event_times[k]
        own, section = _read(m, replica, i, time), U(block.section[k])
        if section == U(2 * m * DRIVES) and timing.drive_frequency:
            step = _driven_step(timing, 2 * math.pi / m * own, time, u)
        elif timing.reads_the_present or j >= N:  # the spare entries stand for the input of any other event
            step = linked_step(rule, section + U(m) + U(replica.state[j]) - own, u)
        elif netting is not None:
            step = netted_step(_mean_drift(m, netting, timing, replica, i, own, time), u)
        else:
            then, own_then = time, own
            if timing.filter_scale:
                then -= min(timing.filter_scale * gamma(replica.lag_stream, timing.filter_order), timing.longest_lag)
                own_then = recall(replica.history, i, then, timing.usual_reach)
            other = _seen(m, timing, replica, j, then - _delay_of(timing, i, j))
            step = linked_step(rule, section + U(m) + other - own_then, u)
        _move(m, replica, i, step, time)
        if rule.kind == MOVES_PARTNER and j < N:
            _move(m, replica, j, -step, time)
        k += U(1)
    return int(np.int64(k))


@inlined
def _move(m: int, replica: Replica, i: Any, step: int, time: float) -> None:
    state = np.int64(replica.state[i]) + step
    state += m * (state < 0) - m * (state == m)
    replica.state[i] = state
    replica.total[i] += step
    if len(replica.history.newest):
        push(replica.history, i, time, state)


@inlined
def _read(m: int, replica: Replica, i: Any, time: float) -> Any:
    """n_i mod m, after its clock has taken the steps that are due before `time`."""
    if len(replica.clocks):
        clock = replica.clocks[i]
        while clock["due"] < time:
            _move(m, replica, i, 1 if clock["scale"] > 0 else -1, clock["due"])
            clock["due"] += clock["wait"]
            clock["wait"] = draw_wait(clock)
    return U(replica.state[i])


@inlined
def _seen(m: int, timing: Timing, replica: Replica, j: Any, time: float) -> Any:
    """n_j mod m at `time`, which is now unless there is a history."""
    latest = _read(m, replica, j, time)
    return recall(replica.history, j, time, timing.usual_reach) if len(replica.history.newest) else latest


@inlined
def _driven_step(timing: Timing, theta: float, time: float, u: int) -> int:
    angle = timing.drive_frequency * time + timing.drive_phase - theta
    h = math.sin(angle - 2 * math.pi * np.rint(angle * (0.5 / math.pi)))  # the library is quicker for a small one
    if timing.drive_is_rectified:
        return netted_step(h, u)
    return 2 * int(u < (1 + h) / 2 * ONE) - 1


@inlined
def _delay_of(timing: Timing, i: Any, j: Any) -> float:
    if not len(timing.edge_delays):
        return timing.delay
    link = U(timing.links.pointers[i])
    candidates = U(timing.links.pointers[i + U(1)]) - link
    while candidates > U(1):  # bisect: a node's inputs are listed in order
        half = candidates >> U(1)
        link = toss_up(timing.links.inputs[link + half] <= j, link + half, link)
        candidates -= half
    return float(timing.edge_delays[link])


@helper
def _mean_drift(m: int, netting: Netting, timing: Timing, replica: Replica, i: Any, own: Any, time: float) -> float:
    """Σ_j |c_ij| drift_ij / c_i."""
    links, drift = netting.links, netting.drift
    total = strength = 0.0
    if len(netting.starts):
        for population, share in enumerate(netting.shares[netting.population[i]]):
            first = U(section_of(m, share) + m) - own
            for j in range(U(netting.starts[population]), U(netting.starts[population + 1])):
                if j != i and share:
                    total += abs(share) * drift[first + _seen(m, timing, replica, j, time - timing.delay)]
        return total
    for link in range(links.pointers[i], links.pointers[i + U(1)]):
        delay = timing.edge_delays[link] if len(timing.edge_delays) else timing.delay
        other, weight = _seen(m, timing, replica, U(links.inputs[link]), time - delay), links.weights[link]
        total += abs(weight) * drift[U(section_of(m, weight) + m) + other - own]
        strength += abs(weight)
    return total / strength
