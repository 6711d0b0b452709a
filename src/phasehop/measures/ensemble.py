"""A request's replicas, in groups that threads share out. Results never depend on the number of threads."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np

from phasehop.arrays import Array
from phasehop.engines.base import Starter
from phasehop.engines.paths import Paths, group_size
from phasehop.engines.snapshot import End, Saved
from phasehop.engines.track import Track
from phasehop.flags import Flag
from phasehop.measures.base import Request

T = TypeVar("T")

_GROUP_SECONDS = 0.03  # the least work that is worth a group of its own
_ENOUGH_GROUPS = 32  # for the threads of one machine
_BRIEF_SECONDS = 0.005  # ten times what it takes to start a group
_BRIEF_OSCILLATORS = 4096  # in such a group, to bound its memory
_PAIRS_TOGETHER = 4  # the pair kernel runs that many side by side
_WAVE = 64  # groups for each thread that are handed out at once, which bounds the results that wait in memory


def groups_of(request: Request) -> list[range]:
    """They don't depend on the number of threads, so that sums over them come out the same."""
    seconds = request.replicas * request.engine.seconds(request.problem, request.measure.duration(request))
    wanted = min(_ENOUGH_GROUPS, 1 + int(seconds / _GROUP_SECONDS))
    size = max(math.ceil(request.replicas / wanted), _PAIRS_TOGETHER if request.is_pair else 1)
    size = min(size, max(group_size(request.system), _brief_together(request, seconds / request.replicas)))
    return [range(first, min(first + size, request.replicas)) for first in range(0, request.replicas, size)]


def _brief_together(request: Request, seconds_each: float) -> int:
    """How many replicas whose whole run is brief share a group, since starting one would take longer than running."""
    return int(min(_BRIEF_SECONDS / (seconds_each or 1e-100), group_size(request.system, _BRIEF_OSCILLATORS)))


class ShareDone(Exception):
    """One part of a run has done all that it can without the others."""


class Ensemble:
    def __init__(self, request: Request) -> None:
        self._request, self._duration = request, request.measure.duration(request)
        self.groups = groups_of(request)
        starter = request.engine.prepare(request.problem)
        self._tracks = [
            Track(partial(_start, starter, group, request.resume), request.journal) for group in self.groups
        ]
        if request.share is not None:
            self._tracks = self._tracks[request.share]
        self._time_run = 0.0  # by all groups together
        self._stop = threading.Event()

    @property
    def flags(self) -> set[Flag]:
        """Those that any group's paths have raised."""
        return set().union(*(track.flags for track in self._tracks))

    def map(self, action: Callable[[Paths], T], keep: bool = False) -> Iterator[T]:
        """`action` on each group, in order, as `Track.do` takes it."""
        if self._request.share is None:
            return self._each(action, keep)
        deque(self._each(action, keep), maxlen=0)
        raise ShareDone

    def gather(self, action: Callable[[Paths], Array], keep: bool = False) -> Array:
        """The same, joined along the replicas."""
        return np.concatenate(list(self.map(action, keep)))

    def skip(self, time: float) -> None:
        """Move all replicas on to that time."""
        deque(self._each(lambda paths: paths.skip(time), keep=True), maxlen=0)

    def end(self) -> End | None:
        """Where the replicas are, if the request keeps that. The last action must have kept them."""
        if not self._request.keeps_end:
            return None
        return End.joined([End.from_notes(end) for end in self.map(lambda paths: paths.end())])

    def _each(self, action: Callable[[Paths], T], keep: bool) -> Iterator[T]:
        def work(track: Track) -> T:
            return track.do(action, keep, self._on_step)

        threads = min(self._request.threads, len(self._tracks))
        if threads <= 1:
            yield from map(work, self._tracks)
            return
        with ThreadPoolExecutor(threads) as pool:
            try:
                for first in range(0, len(self._tracks), _WAVE * threads):
                    yield from pool.map(work, self._tracks[first : first + _WAVE * threads])
            except BaseException:
                self._stop.set()
                raise

    def _on_step(self, time_covered: float) -> None:
        if self._stop.is_set():
            raise KeyboardInterrupt
        self._time_run += time_covered
        self._request.on_progress(min(1.0, self._time_run / (len(self._tracks) * self._duration or 1)))


def _start(starter: Starter, group: range, resume: Saved | None) -> Paths:
    paths = starter(group)
    if resume is not None:
        paths.restore(resume.of(group))
    return paths
