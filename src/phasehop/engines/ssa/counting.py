"""How many events have happened by time t: a Poisson process that doesn't depend on when it is asked.

Time is cut into fixed epochs. Each has a Poisson count, and a stream of its own that places those events
uniformly. So a finer or longer grid of times sees the same path.
"""

import numpy as np

from phasehop.arrays import Ints, Words
from phasehop.engines.ssa.variates import poisson
from phasehop.engines.streams import U, word
from phasehop.jit import helper

# The entries of a tally: the epochs begun, the events before the last of them, and those inside it.
EPOCHS, BEFORE, INSIDE = range(3)
# The streams: one for the epochs' counts, the last epoch's own as it began, and a copy of that to use up.
COUNTS, EPOCH, PLACING = range(3)


def events_per_epoch(N: int) -> float:
    """Each sample places all the events of its epoch, which should cost no more than reading the N oscillators."""
    return min(max(N / 2, 64.0), 4096.0)


@helper
def events_by(expected: float, per_epoch: float, streams: Words, tally: Ints) -> int:
    """The count at the time when its mean is `expected`."""
    position = expected / per_epoch  # in epochs
    counts, placing = streams[COUNTS], streams[PLACING]
    while tally[EPOCHS] <= position:
        tally[EPOCHS] += 1
        tally[BEFORE] += tally[INSIDE]
        tally[INSIDE] = poisson(counts, per_epoch)
        for k in range(3):  # seed the epoch's stream, all but its counter
            streams[EPOCH, k] = word(counts)
    for k in range(4):
        placing[k] = streams[EPOCH, k]
    share_passed = np.int64((position - (tally[EPOCHS] - 1)) * 2.0**62)
    count: int = tally[BEFORE]
    for _ in range(tally[INSIDE]):
        count += int(np.int64(word(placing) >> U(2)) < share_passed)
    return count
