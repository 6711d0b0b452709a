"""How many events have happened by time t: a Poisson process that doesn't depend on when it is asked.

Time is cut into fixed epochs. Each has a Poisson count, and a stream of its own that places those events
uniformly. So a finer or longer grid of times sees the same path.
"""

import numpy as np

from phasehop.arrays import Ints, Words
from phasehop.engines.ssa.variates import poisson
from phasehop.engines.streams import U, word
from phasehop.jit import helper

EPOCHS, BEFORE, INSIDE = range(3)  # entries of the tally: epochs begun, events before and inside the last


@helper
def events_by(expected: float, per_epoch: float, streams: Words, tally: Ints) -> int:
    """The count at the time when its mean is `expected`. `streams` are the main one, the epoch's and a spare."""
    position = expected / per_epoch
    main = streams[0]
    while tally[EPOCHS] <= position:
        tally[EPOCHS] += 1
        tally[BEFORE] += tally[INSIDE]
        tally[INSIDE] = poisson(main, per_epoch)
        for k in range(3):
            streams[1, k] = word(main)
    placing = streams[2]
    for k in range(4):
        placing[k] = streams[1, k]
    cut = np.int64((position - (tally[EPOCHS] - 1)) * 2.0**62)
    count: int = tally[BEFORE]
    for _ in range(tally[INSIDE]):
        count += int(np.int64(word(placing) >> U(2)) < cut)
    return count
