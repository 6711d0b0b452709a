"""A group of replicas that moves forward in time, in steps short enough to interrupt, and can stop and go on."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from phasehop.arrays import Array, Complexes, Floats
from phasehop.engines.problem import Problem, Quantity
from phasehop.engines.snapshot import Saved
from phasehop.flags import Flag
from phasehop.model.system import System

_CALL_VALUES = 2**19  # that one kernel call records: few enough that memory ignores run length
_CALL_SECONDS = 0.1  # Python sees Ctrl-C only between kernel calls
_CALL_OSCILLATORS = 256  # small systems share a call up to about this size, so that its overhead doesn't count
_CALL_REPLICAS = 64
_TIMES_AT_ONCE = 4096  # of a time average's samples


def group_size(system: System) -> int:
    """The most replicas that one kernel call takes."""
    return max(1, min(_CALL_REPLICAS, _CALL_OSCILLATORS // system.N))


class Paths(ABC):
    """Each method takes times that don't decrease from one call to the next, and returns [replica, time, …].

    An engine's subclass keeps everything that changes in `variables`, a NamedTuple of arrays with the replica first.
    It writes a *record* of each time in a form of its own, and says how to read one.
    """

    variables: Any

    def __init__(self, problem: Problem, count: int, seconds_per_time: float) -> None:
        self.system, self.need = problem.system, problem.need
        self.count = count
        self.now = 0.0
        self.flags: set[Flag] = set()
        self.on_step: Callable[[float], None] = lambda now: None
        self._stride = _CALL_SECONDS / seconds_per_time if seconds_per_time else math.inf  # model time in one call

    @abstractmethod
    def _advance(self, times: Floats) -> Array:
        """Move from `now` through `times`, and return the record of each."""

    def _phases(self, record: Array) -> Floats:
        """θ_i, unwrapped if the need says so."""
        raise NotImplementedError

    def _signals(self, record: Array) -> Complexes:
        return np.asarray(np.exp(1j * self._phases(record)))

    def _observed(self, record: Array) -> Floats:
        if self.need.quantity is Quantity.ORDER:
            return self._order(record)
        return self.need.observable.function(self._phases(record))

    def _order(self, record: Array) -> Floats:
        """The engine's own, quicker way to the observable ORDER."""
        return self.need.observable.function(self._phases(record))

    def save(self) -> Saved:
        """A copy of the whole state. Fresh Paths of the same problem that restore it go on bit for bit."""
        arrays = {name: array.copy() for name, array in self.variables._asdict().items()}
        return Saved(self.now, frozenset(self.flags), arrays)

    def restore(self, saved: Saved) -> None:
        self.now, self.flags = saved.now, set(saved.flags)
        self.variables = type(self.variables)(**{name: array.copy() for name, array in saved.arrays.items()})

    def _step(self, times: Floats) -> Array:
        record = self._advance(times)
        self.now = float(times[-1])
        self.on_step(self.now)
        return record

    def _walk(self, times: Floats) -> Iterator[Array]:
        """The records of `times`, in chunks that are short and small."""
        most = max(1, _CALL_VALUES // (self.count * self.system.N))
        start = 0
        while start < len(times):
            while times[start] > self.now + self._stride:
                self._step(np.array([self.now + self._stride]))
            within_stride = int(np.searchsorted(times, self.now + self._stride, side="right"))
            stop = min(start + most, within_stride)
            yield self._step(times[start:stop].copy())
            start = stop

    def records(self, times: Floats) -> Array:
        return np.concatenate(list(self._walk(times)), axis=1)

    def skip(self, time: float) -> None:
        """Go to that time, unless it has passed."""
        self.records(np.array([max(self.now, time)]))

    def phases(self, times: Floats) -> Floats:
        """θ_i, [replica, time, N]."""
        return self._phases(self.records(times))

    def signals(self, times: Floats) -> Iterator[Complexes]:
        """x_i, [replica, time, N], in chunks along time."""
        return map(self._signals, self._walk(times))

    def observe(self, times: Floats) -> Floats:
        """The need's observable, [replica, time, channel]."""
        return np.concatenate([self._observed(record) for record in self._walk(times)], axis=1)

    def averages(self, length: float, batches: int, spacing: float) -> Floats:
        """Its time averages [replica, batch, channel] over the next `batches` intervals of `length`.

        There is one sample in each slot of about `spacing`, at a random place, since a regular grid could keep step
        with a beat between oscillators.
        """
        start, slots_each = self.now, max(1, round(length / spacing))
        jitter = np.random.default_rng(0)
        sums: Floats | None = None
        for first in range(0, batches * slots_each, _TIMES_AT_ONCE):
            slots = np.arange(first, min(first + _TIMES_AT_ONCE, batches * slots_each))
            values = self.observe(start + (slots + jitter.random(len(slots))) * (length / slots_each))
            if sums is None:
                sums = np.zeros((self.count, batches, values.shape[-1]))
            touched, first_slots = np.unique(slots // slots_each, return_index=True)
            sums[:, touched] += np.add.reduceat(values, first_slots, axis=1)
        self.skip(start + batches * length)
        assert sums is not None
        return sums / slots_each
