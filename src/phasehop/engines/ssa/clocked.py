"""The sampler for gamma waiting times and delayed coupling, at O(1) an event.

Coupling events are still Poisson, and here each gets its time. Intrinsic steps don't depend on anything else,
so an oscillator takes those that are due whenever it is read. With a delay, a second copy of the state runs
τ behind: it redraws the same intrinsic steps from a copy of each stream, and replays coupling jumps from a queue.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.base import Problem, Starter
from phasehop.engines.ssa import queue_length
from phasehop.engines.ssa.channels import (
    Channels,
    Rule,
    build_channels,
    build_rule,
    finish,
    pick_aliased,
    pick_identical,
    summed_step,
)
from phasehop.engines.ssa.states import StatePaths, start_states
from phasehop.engines.ssa.variates import gamma, uniform
from phasehop.engines.streams import scalar_streams, split, word
from phasehop.jit import helper, inlined, kernel

# An oscillator, in the 64 bytes of one cache line. With a delay, entry N + i is the delayed copy of oscillator i.
CLOCK = np.dtype(
    [
        ("state", np.int64),
        ("due", np.float64),  # the time of the next intrinsic step, or −1 before the first is drawn
        ("scale", np.float64),  # of the gamma waiting time, with the sign of ω; 0 if there are no steps
        ("shape", np.float64),
        ("stream", np.uint64, 4),
    ],
    align=True,
)


class Replicas(NamedTuple):
    clocks: Array
    coupling: Words  # the stream of coupling events
    next_event: Floats
    queue_times: Floats
    queue_moves: Ints  # 2i + 1 for a step forward, 2i for one back
    queue_ends: Ints  # jumps replayed, and jumps queued


@helper
def _tick(clock: Any, time: float) -> None:
    scale, stream = clock["scale"], clock["stream"]
    if clock["due"] < 0:
        clock["due"] = abs(scale) * gamma(stream, clock["shape"]) if scale else math.inf
    while clock["due"] < time:
        clock["state"] += 1 if scale > 0 else -1
        clock["due"] += abs(scale) * gamma(stream, clock["shape"])


@inlined
def _read(clocks: Array, i: int, time: float) -> int:
    if clocks[i]["due"] < time:
        _tick(clocks[i], time)
    state: int = clocks[i]["state"]
    return state


@helper
def _mean_gamma(rule: Rule, clocks: Array, N: int, i: int, copy: int, time: float) -> float:
    complete = len(rule.pointers) == 0
    pull = strength = 0.0
    for e in range(0 if complete else rule.pointers[i], N if complete else rule.pointers[i + 1]):
        j, weight = (e, 1.0 * (e != i)) if complete else (int(np.int64(rule.inputs[e])), rule.weights[e])
        pull += weight * rule.gamma[(_read(clocks, copy + j, time) - clocks[i]["state"]) % rule.m]
        strength += weight
    return pull / strength


@kernel
def _sample(channels: Channels, rule: Rule, delay: float, group: Replicas, times: Floats, out: Ints) -> None:
    N, alias, room = channels.N, channels.alias, group.queue_times.shape[1]
    copy = N if delay else 0
    for r in range(len(out)):
        clocks = group.clocks[r]
        stream, time = group.coupling[r, 0], group.next_event[r]
        queue_times, queue_moves = group.queue_times[r], group.queue_moves[r]
        head, tail = group.queue_ends[r, 0], group.queue_ends[r, 1]
        if time < 0:
            time = -math.log(uniform(stream)) / channels.rate
        for s in range(len(times)):
            while time <= times[s]:
                while head != tail and queue_times[head] <= time - delay:
                    clocks[N + (queue_moves[head] >> 1)]["state"] += 2 * (queue_moves[head] & 1) - 1
                    head = head + 1 if head + 1 < room else 0
                if len(alias):
                    column, rest = split(word(stream), len(alias))
                    first, second = pick_aliased(alias[column, 0], alias[column, 1], rest)
                else:
                    first, second = pick_identical(N, 0, 0, word(stream))
                second, u = finish(N, first, second, word(stream))
                i, j = int(np.int64(first)), int(np.int64(second))
                own = _read(clocks, i, time)
                if rule.summed:
                    step = summed_step(_mean_gamma(rule, clocks, N, i, copy, time - delay), u)
                else:
                    d = (_read(clocks, copy + j, time - delay) - own) % rule.m
                    step = int(u < rule.forward[d]) - int(u >= rule.backward[d])
                clocks[i]["state"] += step
                if rule.exchange:
                    clocks[j]["state"] -= step
                if delay and step:
                    queue_times[tail], queue_moves[tail] = time, 2 * i + (step > 0)
                    tail = tail + 1 if tail + 1 < room else 0
                    if tail == head:
                        raise OverflowError("the queue of delayed jumps is full")
                time -= math.log(uniform(stream)) / channels.rate
            for i in range(N):
                out[r, s, i] = _read(clocks, i, times[s])
        group.next_event[r], group.queue_ends[r, 0], group.queue_ends[r, 1] = time, head, tail


class _ClockedPaths(StatePaths):
    def __init__(self, problem: Problem, seconds: float, channels: Channels, rule: Rule, replicas: range) -> None:
        super().__init__(problem, replicas, seconds)
        system, count, room = self.system, self.count, queue_length(self.system)
        omega, shape = system.frequencies.values, system.waiting_shape
        self._tables = channels, rule
        clocks = np.empty((count, system.N), CLOCK)
        clocks["state"], clocks["due"], clocks["shape"] = start_states(problem, replicas), -1, shape
        clocks["scale"] = np.divide(system.epsilon / shape, omega, out=np.zeros(system.N), where=omega != 0)
        clocks["stream"] = scalar_streams(problem.seed, "clocks", replicas, system.N)
        self._group = Replicas(
            np.tile(clocks, 2 if system.delay else 1),
            scalar_streams(problem.seed, "events", replicas, 1),
            np.full(count, -1.0),
            np.empty((count, room)),
            np.empty((count, room), np.int64),
            np.zeros((count, 2), np.int64),
        )

    def _advance(self, times: Floats) -> Array:
        out = np.empty((self.count, len(times), self.system.N), np.int64)
        _sample(*self._tables, self.system.delay, self._group, times, out)
        return out


def prepare(problem: Problem, seconds: float) -> Starter:
    system = problem.system
    return partial(_ClockedPaths, problem, seconds, build_channels(system, np.zeros(system.N)), build_rule(system))
