"""What the kernels share: the states that they record and, where the total rate changes, Gillespie's clock.

The wait for the next proposal is fixed as soon as the last is over, so no reading changes a path.
"""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from phasehop.arithmetic import around
from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.problem import Problem
from phasehop.engines.ssa.states import StatePaths, start_states
from phasehop.engines.streams import LANES, U, fill, log_of_fraction, wide_streams
from phasehop.jit import hot_loop, inlined

EVENTS_A_CALL = 2**21  # Python then sees Ctrl-C, even where there are far more events than were foreseen

# Random numbers are drawn for this many proposals at once, in SIMD loops. Each proposal has a column of a *pool*.
POOL = 64
WAIT, TRIAL, CHANNEL, MEMBER = range(4)  # the rows of its words. The first two also have rows of logarithms.


class Record(NamedTuple):
    """What a kernel fills in, over as many calls as it takes."""

    times: Floats
    filled: Ints  # [replica]: how many of the times
    wrapped: Array  # [replica, time, N]. Either this or the next is empty.
    total: Ints


@inlined
def write(record: Record, replica: int, state: Array, total: Ints) -> None:
    time = record.filled[replica]
    if len(record.total):
        for i in range(U(len(total))):
            record.total[replica, time, i] = total[i]
    else:
        for i in range(U(len(state))):
            record.wrapped[replica, time, i] = state[i]
    record.filled[replica] += 1


@hot_loop
def refill(stream: Words, words: Words, logs: Floats) -> None:
    fill(stream, words, words.size // LANES)
    for row in range(len(logs)):
        for k in range(U(POOL)):
            logs[row, k] = log_of_fraction(words[row, k])


@inlined
def column(one: Any) -> Any:
    """That of a replica's next proposal."""
    if one.proposals[0] == one.proposals[1]:
        refill(one.stream, one.words, one.logs)
        one.proposals[1] += U(POOL)
    return one.proposals[0] % U(POOL)


@inlined
def move(one: Any, i: Any, way: Any, new: Any) -> None:
    one.state[i] = new
    if len(one.total):
        one.total[i] += 1 - 2 * np.int64(way)


@inlined
def passed(cumulative: Floats, x: float) -> Any:
    """How many of the sums are at most x. A count has no branch to mispredict, as a search has."""
    count = U(0)
    for k in range(U(len(cumulative))):
        count += U(cumulative[k] <= x)
    return count


@inlined
def stepped(state: Any, way: Any, m: Any) -> Any:
    """The state after a step forward (way 0) or backward (way 1), modulo m. All are unsigned."""
    return around(state + (m - U(1) if way else U(1)), m)


def first_states(problem: Problem, replicas: range) -> dict[str, Array]:
    total = start_states(problem, replicas)
    return {
        "state": (total % problem.system.m).astype(np.uint32),
        "total": total if problem.need.unwrapped else np.empty((len(replicas), 0), np.int64),
    }


def first_variables(problem: Problem, replicas: range) -> dict[str, Array]:
    """The same, and those of Gillespie's clock."""
    count = len(replicas)
    return first_states(problem, replicas) | {
        "clock": np.zeros((count, 1)),  # the time of the last proposal
        "proposals": np.zeros((count, 2), U),  # that have been made, and that numbers have been drawn for
        "stream": wide_streams(problem.seed, "arrhenius", replicas),
        "words": np.zeros((count, 4, POOL), U),
        "logs": np.zeros((count, 2, POOL)),
    }


class Walk(StatePaths):
    @abstractmethod
    def _fill(self, record: Record) -> None:
        """One call of the kernel."""

    def _advance(self, times: Floats) -> Array:
        unwrapped, shape, unused = self.need.unwrapped, (self.count, len(times), self.system.N), (0, 0, 0)
        record = Record(
            times,
            filled=np.zeros(self.count, np.int64),
            wrapped=np.empty(unused if unwrapped else shape, np.uint32),
            total=np.empty(shape if unwrapped else unused, np.int64),
        )
        while record.filled[-1] < len(times):
            self._fill(record)
        return record.total if unwrapped else record.wrapped
