"""A request's replicas, in groups that threads share out. Results never depend on the number of threads."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from phasehop.arrays import Array
from phasehop.engines.paths import Paths, group_size
from phasehop.flags import Flag
from phasehop.measures.base import Request

T = TypeVar("T")

_GROUP_SECONDS = 0.03  # the least work that is worth a group of its own
_ENOUGH_GROUPS = 32  # for the threads of one machine
_PAIRS_TOGETHER = 4  # the pair kernel runs that many side by side
_WAVE = 64  # groups for each thread that are handed out at once, which bounds the results that wait in memory


def _groups(request: Request, duration: float) -> list[range]:
    """They don't depend on the number of threads, so that sums over them come out the same."""
    seconds = request.replicas * request.engine.seconds(request.problem, duration)
    wanted = min(_ENOUGH_GROUPS, 1 + int(seconds / _GROUP_SECONDS))
    size = max(math.ceil(request.replicas / wanted), _PAIRS_TOGETHER if request.is_pair else 1)
    size = min(size, group_size(request.system))
    return [range(first, min(first + size, request.replicas)) for first in range(0, request.replicas, size)]


class Ensemble:
    def __init__(self, request: Request) -> None:
        self._request, self._duration = request, request.measure.duration(request)
        self._starter = request.engine.prepare(request.problem)
        self.groups = _groups(request, self._duration)
        self.flags: set[Flag] = set()  # those that any group's paths have raised
        self._alive: dict[range, Paths] = {}
        self._time_run = 0.0  # by all groups together
        self._stop = threading.Event()

    def map(self, action: Callable[[Paths], T], keep: bool = False) -> Iterator[T]:
        """`action` on each group, in order. With `keep`, the next call goes on from where this one stops."""
        threads = min(self._request.threads, len(self.groups))
        if threads == 1:
            yield from (self._work(group, action, keep) for group in self.groups)
            return
        with ThreadPoolExecutor(threads) as pool:
            try:
                for first in range(0, len(self.groups), _WAVE * threads):
                    wave = self.groups[first : first + _WAVE * threads]
                    yield from pool.map(lambda group: self._work(group, action, keep), wave)
            except BaseException:
                self._stop.set()
                raise

    def gather(self, action: Callable[[Paths], Array], keep: bool = False) -> Array:
        """The same, joined along the replicas."""
        return np.concatenate(list(self.map(action, keep)))

    def skip(self, time: float) -> None:
        """Move all replicas on to that time."""
        for _ in self.map(lambda paths: paths.skip(time), keep=True):
            pass

    def _work(self, group: range, action: Callable[[Paths], T], keep: bool) -> T:
        paths = self._alive.pop(group, None) or self._start(group)
        reached = paths.now

        def on_step(now: float) -> None:
            nonlocal reached
            if self._stop.is_set():
                raise KeyboardInterrupt
            self._time_run += now - reached
            reached = now
            self._request.on_progress(min(1.0, self._time_run / (len(self.groups) * self._duration or 1)))

        idle, paths.on_step = paths.on_step, on_step
        result = action(paths)
        paths.on_step = idle  # or the two would keep each other, and their tables, in memory
        self.flags.update(paths.flags)
        if keep:
            self._alive[group] = paths
        return result

    def _start(self, group: range) -> Paths:
        paths = self._starter(group)
        if self._request.resume is not None:
            paths.restore(self._request.resume.of(group))
        return paths
