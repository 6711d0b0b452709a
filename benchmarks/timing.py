"""Time in draws, so that figures hold on other machines, and on one whose speed drifts.

A draw is the time for one double from NumPy's default generator. It is timed just before and just after each run.
"""

import resource
import time
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats

Clock = Callable[[], float]
# Several, since one that happens to lie badly in memory can take twice as long, and would flatter every ratio.
_SOURCES = [(np.random.default_rng(1), np.empty(16_384)) for _ in range(5)]
_LONGEST_T = 1e12
_FEWEST_REPEATS, _LONG_RUN_SECONDS = 3, 1.0  # a longer run is repeated no more often


class Effort(NamedTuple):
    seconds: float  # of one timed run, at least
    repeats: int
    quick: bool


FULL, QUICK = Effort(0.15, 7, False), Effort(0.05, 3, True)


class Timing(NamedTuple):
    seconds: float
    draws: float


class Cost(NamedTuple):
    startup: float  # seconds of a run with next to no events
    event: Timing  # without the start-up
    T: float  # of a timed run


def cpu_time() -> float:
    """Seconds on any core, with those of finished child processes."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def draw() -> float:
    """The seconds that a draw takes now."""
    return median(_time_to_draw(rng, buffer) for rng, buffer in _SOURCES)


def _time_to_draw(rng: np.random.Generator, buffer: Floats) -> float:
    calls, start = 60, time.process_time()
    for _ in range(calls):
        rng.random(out=buffer)
    return (time.process_time() - start) / (calls * buffer.size)


def once(action: Callable[[], object], clock: Clock = cpu_time) -> Timing:
    before, start = draw(), clock()
    action()
    seconds = clock() - start
    return Timing(seconds, seconds / ((before + draw()) / 2))


def typical(timings: list[Timing]) -> Timing:
    return Timing(median(timing.seconds for timing in timings), median(timing.draws for timing in timings))


def repeated(action: Callable[[], object], effort: Effort, clock: Clock = cpu_time) -> Timing:
    return typical([once(action, clock) for _ in range(effort.repeats)])


def in_turns(first: Callable[[], Timing], second: Callable[[], Timing], effort: Effort) -> tuple[Timing, Timing, float]:
    """The typical timing of each, and the median ratio of their seconds. Taking turns cancels the machine's drift."""
    rounds = [(first(), second()) for _ in range(effort.repeats)]
    firsts, seconds = zip(*rounds, strict=True)
    return typical(list(firsts)), typical(list(seconds)), median(one.seconds / other.seconds for one, other in rounds)


def duration(run: Callable[[float], object], seconds: float, T: float) -> float:
    """The model time, T or more, at which `run` takes at least that many seconds."""
    while (taken := once(lambda: run(T)).seconds) < seconds:  # noqa: B023
        T *= min(20, 1.3 * seconds / max(taken, 1e-6))
        if T > _LONGEST_T:
            raise SystemExit("A run takes no longer as T grows, so it can't be sampling.")
    return T


def cost(run: Callable[[float], object], rate: float, effort: Effort, shortest: float = 0.0) -> Cost:
    """The cost of `run(T)`, which makes `rate` events in unit time. Timed runs cover at least the time `shortest`."""
    instant = 1 / rate
    run(instant)  # compile, or load from the cache
    startup = typical([once(lambda: run(instant)) for _ in range(_FEWEST_REPEATS)])
    # Long enough to dwarf the start-up or, where that is slow, its scatter.
    seconds = max(effort.seconds, min(20 * startup.seconds, 4 * effort.seconds), 8 * startup.seconds)
    T = duration(run, seconds, max(shortest, 100 * instant))
    runs = [once(lambda: run(T)) for _ in range(_FEWEST_REPEATS)]
    if runs[0].seconds < _LONG_RUN_SECONDS:
        runs += [once(lambda: run(T)) for _ in range(effort.repeats - len(runs))]
    whole, events = typical(runs), rate * T
    event = Timing((whole.seconds - startup.seconds) / events, (whole.draws - startup.draws) / events)
    return Cost(startup.seconds, event, T)
