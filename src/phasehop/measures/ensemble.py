"""A request's replicas, in groups that threads share out. Results never depend on the number of threads."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from phasehop.arrays import Array
from phasehop.engines.paths import Paths, group_size
from phasehop.measures.base import Request

T = TypeVar("T")


class Ensemble:
    def __init__(self, request: Request, duration: float) -> None:
        self._request, self._duration = request, duration
        self._start = request.engine.prepare(request.problem)
        # A long run gets more groups to share out, however many threads there are: sums then come out the same.
        groups = min(32, 1 + int(request.replicas * request.engine.seconds(request.problem, duration) / 0.03))
        size = min(group_size(request.system), max(-(-request.replicas // groups), 4 if request.is_pair else 1))
        self.groups = [range(first, min(first + size, request.replicas)) for first in range(0, request.replicas, size)]
        self._alive: dict[range, Paths] = {}
        self._reached = dict.fromkeys(self.groups, 0.0)
        self._total = 0.0
        self._stop = threading.Event()
        self.flags: set[str] = set()

    def _work(self, group: range, action: Callable[[Paths], T], keep: bool) -> T:
        def on_step(now: float) -> None:
            if self._stop.is_set():
                raise KeyboardInterrupt
            self._total += now - self._reached[group]
            self._reached[group] = now
            self._request.on_progress(min(1.0, self._total / (len(self.groups) * self._duration or 1)))

        paths = self._alive.pop(group, None) or self._start(group)
        idle, paths.on_step = paths.on_step, on_step
        result = action(paths)
        paths.on_step = idle  # or the two would keep each other, and their tables, in memory
        self.flags.update(paths.flags)
        if keep:
            self._alive[group] = paths
        return result

    def map(self, action: Callable[[Paths], T], keep: bool = False) -> Iterator[T]:
        """`action` on each group, in order. With `keep`, the next call goes on from where this one stops."""
        threads = min(self._request.threads, len(self.groups))
        if threads == 1:
            yield from (self._work(group, action, keep) for group in self.groups)
            return
        with ThreadPoolExecutor(threads) as pool:
            try:
                for first in range(0, len(self.groups), 64 * threads):  # in waves, to bound what waits in memory
                    wave: Sequence[range] = self.groups[first : first + 64 * threads]
                    yield from pool.map(lambda group: self._work(group, action, keep), wave)
            except BaseException:
                self._stop.set()
                raise

    def gather(self, action: Callable[[Paths], Array], keep: bool = False) -> Array:
        """The same, joined along the replicas."""
        return np.concatenate(list(self.map(action, keep)))
