"""The past that delayed coupling reads: a second copy of the oscillators, which runs one delay behind.

The copy redraws the same intrinsic steps from a copy of each clock's stream, and replays all other jumps from a queue.
So memory is bounded by the jumps within one delay.
"""

from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints
from phasehop.engines.snapshot import Saved
from phasehop.engines.ssa.clocks import tick
from phasehop.jit import inlined, kernel

HEAD, TAIL = 0, 1


class Queue(NamedTuple):
    """One replica's jumps that the copy has yet to take, in a ring buffer from ends[HEAD] up to ends[TAIL]."""

    times: Floats
    moves: Ints  # 2i + 1 for a step forward, 2i for one back
    ends: Ints


@inlined
def push(queue: Queue, time: float, i: int, step: int) -> None:
    tail = queue.ends[TAIL]
    queue.times[tail], queue.moves[tail] = time, 2 * i + (step > 0)
    queue.ends[TAIL] = tail + 1 if tail + 1 < len(queue.times) else 0
    if queue.ends[TAIL] == queue.ends[HEAD]:
        raise OverflowError("the queue of delayed jumps is full")


@inlined
def replay(queue: Queue, copies: Array, until: float) -> None:
    head, tail = queue.ends[HEAD], queue.ends[TAIL]
    while head != tail and queue.times[head] <= until:
        move = queue.moves[head]
        copies[move >> 1]["state"] += 2 * (move & 1) - 1
        head = head + 1 if head + 1 < len(queue.times) else 0
    queue.ends[HEAD] = head


class Recent(NamedTuple):
    """One replica's last delay, in a form that any model can go on from."""

    states: Ints  # before the first jump
    times: Floats  # of every jump, in order. The run ended at 0.
    moves: Ints


def recent_jumps(saved: Saved, replica: int, delay: float) -> Recent:
    """From the variables of clocked.py, in a run with that delay."""
    copies, times, moves, ends = (saved.arrays[name][replica] for name in ("copies", "times", "moves", "ends"))
    queued = (ends[HEAD] + np.arange((ends[TAIL] - ends[HEAD]) % len(times))) % len(times)
    states, step_times, step_moves = _intrinsic_steps(copies.copy(), saved.now - delay, saved.now)
    times, moves = np.concatenate([times[queued], step_times]), np.concatenate([moves[queued], step_moves])
    order = np.argsort(times, kind="stable")
    return Recent(states, times[order] - saved.now, moves[order])


@kernel
def _intrinsic_steps(clocks: Array, since: float, until: float) -> tuple[Ints, Floats, Ints]:
    """The clocks' states at `since`, and the times and moves of their steps from there up to `until`."""
    states, times, moves = np.empty(len(clocks), np.int64), [], []
    for i in range(len(clocks)):
        clock = clocks[i]
        tick(clock, since)
        states[i] = clock["state"]
        while clock["due"] < until:
            time, before = clock["due"], clock["state"]
            tick(clock, np.nextafter(time, np.inf))
            for _ in range(abs(clock["state"] - before)):  # several, if a wait is too short to add to the time
                times.append(time)
                moves.append(2 * i + (clock["scale"] > 0))
    return states, np.array(times), np.array(moves)
