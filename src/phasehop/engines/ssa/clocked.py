"""The general sampler, at O(1) an event. Gamma waiting times and delays need it.

Coupling events are a Poisson process, and here each gets its time. Intrinsic steps are in clocks.py, and the past that
a delay reads is in history.py.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.base import Starter
from phasehop.engines.problem import Problem
from phasehop.engines.ssa.channels import Channels, build_channels, complete_event, pick_aliased, pick_identical
from phasehop.engines.ssa.clocks import UNDRAWN, finish_waits, new_clocks, read
from phasehop.engines.ssa.history import TAIL, Queue, Recent, push, recent_jumps, replay
from phasehop.engines.ssa.rule import MOVES_PARTNER, NETS_INPUTS, Rule, build_rule, netted_step
from phasehop.engines.ssa.sizes import queue_length
from phasehop.engines.ssa.states import StatePaths, start_states
from phasehop.engines.ssa.variates import uniform
from phasehop.engines.streams import scalar_streams, split, word
from phasehop.jit import helper, inlined, kernel
from phasehop.model.initial import rows_for


class ClockedVariables(NamedTuple):
    clocks: Array
    event_stream: Words
    next_event: Floats  # its time, or UNDRAWN
    # With a delay: the delayed copies of the clocks, and the parts of each replica's Queue.
    copies: Array
    times: Floats
    moves: Ints
    ends: Ints


@kernel
def _sample(channels: Channels, rule: Rule, delay: float, group: ClockedVariables, times: Floats, out: Ints) -> None:
    """Move each replica through `times`, and record its unwrapped states in out[replica, time, N]."""
    for r in range(len(out)):
        clocks, stream = group.clocks[r], group.event_stream[r]
        inputs = group.copies[r] if delay else clocks
        queue = Queue(group.times[r], group.moves[r], group.ends[r])
        time = group.next_event[r]
        if time == UNDRAWN:
            time = -math.log(uniform(stream)) / channels.rate
        for s in range(len(times)):
            while time <= times[s]:
                replay(queue, inputs, time - delay)
                i, j, u = _choose_event(channels, stream)
                own = read(clocks, i, time)
                if rule.kind == NETS_INPUTS:
                    step = netted_step(_mean_drift(rule, inputs, i, own, time - delay), u)
                else:
                    difference = (read(inputs, j, time - delay) - own) % rule.m
                    step = int(u < rule.forward[difference]) - int(u >= rule.backward[difference])
                clocks[i]["state"] += step
                if rule.kind == MOVES_PARTNER:
                    clocks[j]["state"] -= step
                if delay and step:
                    push(queue, time, i, step)
                time -= math.log(uniform(stream)) / channels.rate
            for i in range(channels.N):
                out[r, s, i] = read(clocks, i, times[s])
        group.next_event[r] = time


@inlined
def _choose_event(channels: Channels, stream: Words) -> tuple[int, int, int]:
    """A coupling event: its oscillator i, its input j and its number u."""
    if channels.identical:
        i, j = pick_identical(channels.N, 0, 0, word(stream))  # no channel here is intrinsic
    else:
        column, rest = split(word(stream), len(channels.alias))
        i, j = pick_aliased(channels.alias[column, 0], channels.alias[column, 1], rest)
    j, u = complete_event(channels.N, i, j, word(stream))
    return int(np.int64(i)), int(np.int64(j)), u


@helper
def _mean_drift(rule: Rule, inputs: Array, i: int, own: int, time: float) -> float:
    """Σ_j c_ij drift_ij / c_i, with the inputs as they were at `time`."""
    total = strength = 0.0
    if rule.all_to_all:
        for j in range(len(inputs)):
            if j != i:
                total += rule.drift[(read(inputs, j, time) - own) % rule.m]
        return total / (len(inputs) - 1.0)
    for link in range(rule.links.pointers[i], rule.links.pointers[i + 1]):
        j, weight = int(np.int64(rule.links.inputs[link])), rule.links.weights[link]
        total += weight * rule.drift[(read(inputs, j, time) - own) % rule.m]
        strength += weight
    return total / strength


class _Shared(NamedTuple):
    channels: Channels  # of coupling alone
    rule: Rule
    histories: list[Recent]  # of each replica of an earlier run, if this one reads them
    queue_room: int


class _ClockedPaths(StatePaths):
    def __init__(self, problem: Problem, seconds_per_time: float, shared: _Shared, replicas: range) -> None:
        super().__init__(problem, replicas, seconds_per_time)
        self._shared = shared
        clocks = new_clocks(problem, replicas, start_states(problem, replicas))
        if problem.past is not None and "clocks" in problem.past.saved.arrays:
            earlier = rows_for(replicas, problem.past.saved.arrays["clocks"])
            finish_waits(clocks, earlier, ended=problem.past.saved.now)
        self.variables = ClockedVariables(
            clocks=clocks,
            event_stream=scalar_streams(problem.seed, "events", replicas, 1)[:, 0].copy(),
            next_event=np.full(self.count, UNDRAWN),
            copies=(clocks if self.system.delay else clocks[:, :0]).copy(),
            times=np.zeros((self.count, shared.queue_room)),
            moves=np.zeros((self.count, shared.queue_room), np.int64),
            ends=np.zeros((self.count, 2), np.int64),
        )
        if shared.histories:
            for row, replica in enumerate(replicas):
                self._take_history(row, shared.histories[replica % len(shared.histories)])

    def _take_history(self, row: int, recent: Recent) -> None:
        variables, length = self.variables, len(recent.times)
        variables.copies["state"][row] = recent.states
        variables.times[row, :length], variables.moves[row, :length] = recent.times, recent.moves
        variables.ends[row, TAIL] = length

    def _advance(self, times: Floats) -> Array:
        out = np.empty((self.count, len(times), self.system.N), np.int64)
        _sample(self._shared.channels, self._shared.rule, self.system.delay, self.variables, times, out)
        return out


def prepare(problem: Problem, seconds_per_time: float) -> Starter:
    system, past = problem.system, problem.past
    histories = []
    if past is not None and past.delay and system.delay:
        histories = [recent_jumps(past.saved, replica, past.delay) for replica in range(past.replicas)]
    shared = _Shared(
        channels=build_channels(system, omega=np.zeros(system.N)),
        rule=build_rule(system),
        histories=histories,
        queue_room=queue_length(system) + max((len(recent.times) for recent in histories), default=0),
    )
    return partial(_ClockedPaths, problem, seconds_per_time, shared)
