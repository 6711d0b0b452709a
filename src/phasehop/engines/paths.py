"""A group of replicas that moves forward in time, in steps short enough to interrupt."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from phasehop.arrays import Array, Complexes, Floats
from phasehop.model.system import System

_CHUNK = 2**19  # values that one kernel call records: few enough that memory ignores run length
_CALL_SECONDS = 0.1


def group_size(system: System) -> int:
    """The most replicas that one kernel call takes."""
    return max(1, min(64, 256 // system.N))


def order_channels(rho: Floats, chi: Complexes | None) -> Floats:
    """Stack |Ψ|² and, for a pair, Re and Im of x_1 x_2*."""
    return rho[..., None] if chi is None else np.stack([rho, chi.real, chi.imag], axis=-1)


class Paths(ABC):
    """Each method takes times that don't decrease from one call to the next, and returns [replica, time, …]."""

    def __init__(self, system: System, count: int, seconds_per_time: float) -> None:
        self.system = system
        self.count = count
        self.now = 0.0
        self.flags: set[str] = set()
        self.on_step: Callable[[float], None] = lambda now: None
        self._stride = _CALL_SECONDS / seconds_per_time if seconds_per_time else math.inf

    @abstractmethod
    def _advance(self, times: Floats) -> Array:
        """Move from `now` through `times`, and return the engine's own record of each."""

    @abstractmethod
    def _order(self, record: Array) -> Floats: ...

    def _phases(self, record: Array) -> Floats:
        return record

    def _signals(self, record: Array) -> Complexes:
        return np.asarray(np.exp(1j * self._phases(record)))

    def _step(self, times: Floats) -> Array:
        record = self._advance(times)
        self.now = float(times[-1])
        self.on_step(self.now)
        return record

    def _walk(self, times: Floats) -> Iterator[Array]:
        most = max(1, _CHUNK // (self.count * self.system.N))
        start = 0
        while start < len(times):
            while times[start] > self.now + self._stride:
                self._step(np.array([self.now + self._stride]))
            stop = min(start + most, int(np.searchsorted(times, self.now + self._stride, side="right")))
            yield self._step(times[start:stop].copy())
            start = stop

    def records(self, times: Floats) -> Array:
        return np.concatenate(list(self._walk(times)), axis=1)

    def skip(self, time: float) -> None:
        self.records(np.array([time]))

    def phases(self, times: Floats) -> Floats:
        """Unwrapped θ_i."""
        return self._phases(self.records(times))

    def signals(self, times: Floats) -> Iterator[Complexes]:
        """x_i, in chunks along time."""
        return map(self._signals, self._walk(times))

    def order(self, times: Floats) -> Floats:
        """The order channels."""
        return np.concatenate([self._order(record) for record in self._walk(times)], axis=1)

    def averages(self, length: float, batches: int, spacing: float) -> Floats:
        """Time averages of the order channels over the next `batches` intervals of `length`."""
        start, each = self.now, max(1, round(length / spacing))
        jitter = np.random.default_rng(0)  # a regular grid could keep step with a beat between oscillators
        sums = np.zeros((self.count, batches, 3 if self.system.N == 2 else 1))
        for first in range(0, batches * each, 4096):
            slot = np.arange(first, min(first + 4096, batches * each))
            values = self.order(start + (slot + jitter.random(len(slot))) * (length / each))
            batch, starts = np.unique(slot // each, return_index=True)
            sums[:, batch] += np.add.reduceat(values, starts, axis=1)
        self.skip(max(self.now, start + batches * length))
        return sums / each
