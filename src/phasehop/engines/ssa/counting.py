"""How many events have happened by time t: a Poisson process that doesn't depend on when it is asked.

Time is cut into fixed epochs. Each has a Poisson count, and a stream of its own that places those events
uniformly. So a finer or longer grid of times sees the same path.
"""

from typing import Any

import numpy as np

from phasehop.arrays import Floats, Ints, Words
from phasehop.engines.ssa.variates import poisson
from phasehop.engines.streams import U, word
from phasehop.jit import bare_kernel, helper, hot_loop, inlined

# The entries of a tally: the epochs begun, the events before the last of them, and those inside it.
EPOCHS, BEFORE, INSIDE = range(3)
# The streams: one for the epochs' counts, the last epoch's own as it began, and a copy of that to use up.
COUNTS, EPOCH, PLACING = range(3)
_PLACES_AT_ONCE = 512  # few enough to stay in the first-level cache


def events_per_epoch(N: int) -> float:
    """Placing the events of an epoch, as each sample may have to, should cost no more than reading N oscillators."""
    return min(max(N / 2, 64.0), 4096.0)


def events_by(expected: Floats, per_epoch: float, streams: Words, tallies: Ints) -> Ints:
    """The counts [replica, time] at the times when their mean is `expected`. Streams and tallies are by replica."""
    counts = np.empty((len(streams), len(expected)), np.int64)
    _count_each(expected / per_epoch, per_epoch, streams, tallies, np.empty(_PLACES_AT_ONCE, U), counts)
    return counts


@bare_kernel
def _count_each(
    positions: Floats, per_epoch: float, streams: Words, tallies: Ints, places: Words, counts: Ints
) -> None:
    for r in range(len(counts)):
        _count(positions, per_epoch, streams[r], tallies[r], places, counts[r])


@helper
def _count(positions: Floats, per_epoch: float, streams: Words, tally: Ints, places: Words, counts: Ints) -> None:
    """Positions are times in epochs. Those in one epoch share its `places`, for which that is scratch space."""
    first = 0
    while first < len(positions):
        _begin_epochs(positions[first], per_epoch, streams, tally)
        stop = first
        while stop < len(positions) and positions[stop] < tally[EPOCHS]:
            counts[stop] = tally[BEFORE]
            stop += 1
        for k in range(4):
            streams[PLACING, k] = streams[EPOCH, k]
        for placed in range(0, tally[INSIDE], len(places)):
            latest = places[: tally[INSIDE] - placed]
            _draw(streams[PLACING], latest)
            for s in range(first, stop):
                share_passed = positions[s] - (tally[EPOCHS] - 1)
                counts[s] += _count_before(np.int64(share_passed * 2.0**62), latest)
        first = stop


@inlined
def _begin_epochs(position: float, per_epoch: float, streams: Words, tally: Ints) -> None:
    """Up to the one that holds that position."""
    while tally[EPOCHS] <= position:
        tally[EPOCHS] += 1
        tally[BEFORE] += tally[INSIDE]
        tally[INSIDE] = poisson(streams[COUNTS], per_epoch)
        for k in range(3):  # seed the epoch's stream, all but its counter
            streams[EPOCH, k] = word(streams[COUNTS])


@hot_loop
def _draw(stream: Words, places: Words) -> None:
    for k in range(len(places)):
        places[k] = word(stream)


@inlined
def _count_before(share: Any, places: Words) -> int:
    count = 0
    for k in range(len(places)):
        count += int(np.int64(places[k] >> U(2)) < share)
    return count
