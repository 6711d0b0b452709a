"""The past that delays and filters read: for each oscillator, a ring buffer of its latest jumps.

A ring has room for all jumps within the longest lag, so memory doesn't grow with the length of a run.
"""

from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints
from phasehop.engines.ssa.instructions import toss_up
from phasehop.engines.streams import U
from phasehop.jit import inlined


class History(NamedTuple):
    """One replica's, or with the replica first that of a group. Without delay and inertia, all are empty."""

    rings: Ints  # that of i is the entries rings[i] … rings[i + 1] − 1, a power of two in number
    newest: Ints  # its place within that ring
    times: Floats  # of a jump. Entries that no jump has filled yet are at −∞, and hold the initial state.
    states: Array  # n_i mod m from then on


@inlined
def push(history: History, i: Any, time: float, state: Any) -> None:
    first = U(history.rings[i])
    place = (U(history.newest[i]) + U(1)) & (U(history.rings[i + U(1)]) - first - U(1))
    history.newest[i], history.times[first + place], history.states[first + place] = place, time, state


@inlined
def recall(history: History, i: Any, time: float, usual_reach: int) -> Any:
    """n_i mod m at `time`. All its jumps up to then must have been pushed.

    The search starts `usual_reach` jumps back, a power of two, and doubles that until it is far enough.
    """
    first, newest, times = U(history.rings[i]), U(history.newest[i]), history.times
    wrap = U(history.rings[i + U(1)]) - first - U(1)
    reach = min(U(usual_reach), wrap + U(1))
    while times[first + ((newest + U(1) - reach) & wrap)] > time:
        if reach > wrap:
            raise OverflowError("the history of jumps is too short")
        reach += reach
    place = newest + U(1) - reach
    while reach > U(1):  # bisect, without a branch, since none could be predicted
        reach >>= U(1)
        place = toss_up(times[first + ((place + reach) & wrap)] <= time, place + reach, place)
    return U(history.states[first + (place & wrap)])


class Recent(NamedTuple):
    """One replica's last jumps, in a form that any model can go on from. The run ended at t = 0."""

    before: Array  # the states before them, [N]
    counts: Ints  # of each oscillator's jumps
    times: Floats  # oscillator by oscillator, in order
    states: Array


def recent_jumps(history: History, since: float, ended: float) -> Recent:
    sizes = np.diff(history.rings)
    node, place = _entries(sizes)
    in_order = history.rings[node] + (history.newest[node] + 1 + place) % sizes[node]
    times, states = history.times[in_order], history.states[in_order]
    kept = (times > since) & (place > 0)
    counts = np.bincount(node[kept], minlength=len(sizes))
    return Recent(states[history.rings[1:] - counts - 1], counts, times[kept] - ended, states[kept])


def new_history(room: Ints, states: Array, earlier: list[Recent]) -> History:
    """For a group that rests at `states` [replica, N] before t = 0, unless it has had these `earlier` jumps."""
    room = 2 ** np.ceil(np.log2(room)).astype(np.int64)
    replicas, rings = len(states), np.concatenate([[0], np.cumsum(room)])
    history = History(
        rings=np.tile(rings, (replicas, 1)),
        newest=np.tile(room - 1, (replicas, 1)),
        times=np.full((replicas, rings[-1]), -np.inf),
        states=np.repeat(states[:, : len(room)], room, axis=1),
    )
    for row, recent in enumerate(earlier):
        node, place = _entries(recent.counts)
        history.states[row] = np.repeat(recent.before, room)
        history.times[row, rings[node] + place] = recent.times
        history.states[row, rings[node] + place] = recent.states
        history.newest[row] = (recent.counts - 1) % room
    return history


def _entries(counts: Ints) -> tuple[Ints, Ints]:
    """For that many entries of each oscillator in turn: whose each is, and its place among those."""
    node = np.repeat(np.arange(len(counts)), counts)
    return node, np.arange(len(node)) - (np.cumsum(counts) - counts)[node]
