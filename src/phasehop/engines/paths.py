"""A group of replicas that moves forward in time, in steps short enough to interrupt, and can stop and go on."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from phasehop.arrays import Array, Complexes, Floats, Ints
from phasehop.engines.problem import Problem, Quantity
from phasehop.engines.snapshot import End, Saved
from phasehop.flags import Flag
from phasehop.model.groups import Groups
from phasehop.model.initial import Initial
from phasehop.model.system import System

T = TypeVar("T")

_CALL_VALUES = 2**19  # that one kernel call records: few enough that memory ignores run length
_CALL_SECONDS = 0.1  # Python sees Ctrl-C only between kernel calls
_CALL_OSCILLATORS = 256  # small systems share a call up to about this size, so that its overhead doesn't count
_CALL_REPLICAS = 64
_TIMES_AT_ONCE = 4096  # that are worked out ahead


def group_size(system: System, oscillators: int = _CALL_OSCILLATORS) -> int:
    """The most replicas that one kernel call takes, if it has room for so many oscillators."""
    return max(1, min(_CALL_REPLICAS, oscillators // system.N))


class Paths(ABC):
    """Each method takes times that don't decrease from one call to the next, and returns [replica, time, …].

    An engine's subclass keeps everything that changes in `variables`, a NamedTuple of arrays with the replica first.
    It writes a *record* of each time in a form of its own, and says how to read one.
    """

    variables: Any

    def __init__(self, problem: Problem, count: int, seconds_per_time: float) -> None:
        self.system, self.need = problem.system, problem.need
        self.count = count
        self.now = self.began = 0.0
        self._folds = 0  # since it began
        self._progress: tuple[int, Any] | None = None  # of the one that is under way
        self.flags: set[Flag] = set()
        self.on_step: Callable[[float], None] = lambda now: None
        self._stride = _CALL_SECONDS / seconds_per_time if seconds_per_time else math.inf  # model time in one call

    @abstractmethod
    def _advance(self, times: Floats) -> Array:
        """Move from `now` through `times`, and return the record of each."""

    def _phases(self, record: Array) -> Floats:
        """θ_i, unwrapped if the need says so."""
        raise NotImplementedError

    def phases_in(self, record: Array) -> Floats:
        """The same, for a measure that folds records itself."""
        return self._phases(record)

    def signals(self, record: Array) -> Complexes:
        """x_i."""
        return np.asarray(np.exp(1j * self._phases(record)))

    def _observed(self, record: Array) -> Floats:
        observable = self.need.observable
        if self.need.quantity is Quantity.ORDER:
            return self._order(record)
        if observable.groups is not None and observable.from_fields is not None:
            return observable.from_fields(self._fields(record, observable.groups))
        return observable.function(self._phases(record))

    def _fields(self, record: Array, groups: Groups) -> Complexes:
        return groups.fields(self.signals(record))

    def controls(self, record: Array) -> Floats:
        """[replica, time, control]. For FREQUENCIES they are the drifts, whose means are the frequencies too."""
        raise NotImplementedError

    def _summed(self, record: Array, starts: Ints) -> Floats:
        """The observable and then any controls, [replica, part, channel], from each of these times to the next."""
        if summed := self.need.observable.summed:
            return np.stack([summed(part) for part in np.split(self.signals(record), starts[1:], axis=1)], axis=1)
        parts = [self._observed(record), *([self.controls(record)] if self.need.controls else [])]
        return np.concatenate([np.add.reduceat(values, starts, axis=1) for values in parts], axis=-1)

    def _order(self, record: Array) -> Floats:
        """The engine's own, quicker way to the observable ORDER."""
        return self.need.observable.function(self._phases(record))

    def begin(self) -> None:
        """Start an action: one call of a method below, which can be saved midway and then called again to finish."""
        self.began, self._folds, self._progress = self.now, 0, None

    @property
    def can_resume(self) -> bool:
        return self._folds <= 1

    def save(self) -> Saved:
        """A copy of the whole state. Fresh Paths of the same problem that restore it go on bit for bit."""
        arrays = {name: array.copy() for name, array in self.variables._asdict().items()}
        return Saved(self.now, frozenset(self.flags), arrays, self.began, copy.deepcopy(self._progress))

    def end(self) -> End:
        """Where they are now, for a run that goes on from here."""
        return End(Initial("phases", self.phases(np.array([self.now]))[:, 0]), self.save())

    def restore(self, saved: Saved) -> None:
        self.now, self.flags = saved.now, set(saved.flags)
        self.variables = type(self.variables)(**{name: array.copy() for name, array in saved.arrays.items()})
        self.began, self._folds, self._progress = saved.began, 0, copy.deepcopy(saved.progress)

    def _resumable(self, count: int, advance: Callable[[int, T], Iterator[tuple[int, T]]], total: T) -> T:
        """Call advance(done, total) until `count` things are done. It yields the two anew after each kernel call."""
        self._folds += 1
        done, total = self._progress or (0, total)
        while done < count:
            for self._progress in advance(done, total):
                self.on_step(self.now)
            assert self._progress is not None
            done, total = self._progress
        self._progress = None
        return total

    def fold(self, count: int, times: Callable[[range], Floats], add: Callable[[T, Array, int], T], total: T) -> T:
        """Pass through `count` times, and build `total` up from their records, in chunks that are short and small.

        times(numbers) gives some of them. add(total, record, first) takes in a chunk that starts at the number `first`.
        """
        most = max(1, _CALL_VALUES // (self.count * self.system.N))

        def advance(done: int, total: T) -> Iterator[tuple[int, T]]:
            ahead = times(range(done, min(count, (done // _TIMES_AT_ONCE + 1) * _TIMES_AT_ONCE)))
            while len(ahead):
                in_reach = min(most, int(np.searchsorted(ahead, self.now + self._stride, side="right")))
                stops = ahead[:in_reach].copy() if in_reach else np.array([self.now + self._stride])
                record = self._advance(stops)
                self.now = float(stops[-1])
                if in_reach:
                    total, done, ahead = add(total, record, done), done + in_reach, ahead[in_reach:]
                yield done, total

        return self._resumable(count, advance, total)

    def _read(self, times: Floats, read: Callable[[Array], Array]) -> Array:
        def add(chunks: list[Array], record: Array, first: int) -> list[Array]:
            chunks.append(read(record))
            return chunks

        chunks: list[Array] = self.fold(len(times), lambda numbers: times[numbers.start : numbers.stop], add, total=[])
        return np.concatenate(chunks, axis=1)

    def records(self, times: Floats) -> Array:
        return self._read(times, lambda record: record)

    def skip(self, time: float) -> None:
        """Go to that time, unless it has passed."""
        self.records(np.array([max(self.now, time)]))

    def phases(self, times: Floats) -> Floats:
        """θ_i, [replica, time, N]."""
        return self._read(times, self._phases)

    def observe(self, times: Floats) -> Floats:
        """The need's observable, [replica, time, channel]."""
        return self._read(times, self._observed)

    def gains(self, length: float, batches: int, spacing: float) -> Floats:
        """Each phase's gain in unit time, [replica, batch, N], over the same intervals as for `averages`.

        With controls, the drifts' means follow, from samples about `spacing` apart.
        """
        each, N = max(1, round(length / spacing)) if self.need.controls else 1, self.system.N

        def times(numbers: range) -> Floats:
            return self.began + np.arange(numbers.start, numbers.stop) * (length / each)

        def add(sums: Floats, record: Array, first: int) -> Floats:
            batch, place = np.divmod(first + np.arange(record.shape[1]), each)
            sums[:, batch[place == 0], :N] = self._phases(record[:, place == 0])
            if self.need.controls:
                touched, starts = np.unique(batch, return_index=True)
                sums[:, touched, N:] += np.add.reduceat(self.controls(record), starts, axis=1)
            return sums

        nothing_yet: Floats = np.zeros((self.count, batches + 1, N + self.need.controls))
        sums = self.fold(batches * each + 1, times, add, nothing_yet)
        return np.concatenate([np.diff(sums[..., :N], axis=1) / length, sums[:, :-1, N:] / each], axis=-1)

    def averages(self, length: float, batches: int, spacing: float) -> Floats:
        """Its time averages [replica, batch, channel] over `batches` intervals of `length`, from where it `began`.

        Those of any controls are further channels. There is one sample in each slot of about `spacing`, at a random
        place, since a regular grid could keep step with a beat between oscillators.
        """
        slots_each = max(1, round(length / spacing))
        samples = batches * slots_each

        def times(slots: range) -> Floats:
            jitter = np.random.Generator(np.random.PCG64(0).advance(slots.start)).random(len(slots))
            found: Floats = self.began + (np.arange(slots.start, slots.stop) + jitter) * (length / slots_each)
            if slots.stop > samples:  # one more time, which is not sampled, ends the last interval
                found[-1] = self.began + batches * length
            return found

        def add(sums: Floats | None, record: Array, first: int) -> Floats:
            touched = np.arange(first // slots_each, (first + record.shape[1] - 1) // slots_each + 1)
            values = self._summed(record, starts=np.maximum(touched * slots_each - first, 0))
            if sums is None:
                sums = np.zeros((self.count, batches + 1, values.shape[-1]))
            sums[:, touched] += values
            return sums

        sums = self.fold(samples + 1, times, add, total=None)
        assert sums is not None
        return sums[:, :batches] / slots_each
