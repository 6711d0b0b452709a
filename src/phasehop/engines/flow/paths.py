"""Paths of Φ, or of θ = Φ + √ε ξ. A state is Φ and then its filters, as in velocity.py."""

import hashlib
import math
import pickle
import threading
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Words
from phasehop.engines.flow.adaptive import integrate_adaptively
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.grid import STATE, GridVariables, integrate_on_grid
from phasehop.engines.flow.history import PIECE, History, build_taps, new_ring
from phasehop.engines.flow.integrate import integrate
from phasehop.engines.flow.steps import grid_step, stiffness
from phasehop.engines.flow.trig import squared_order
from phasehop.engines.paths import Paths, group_size
from phasehop.engines.problem import Problem, Quantity
from phasehop.engines.streams import wide_streams
from phasehop.flags import Flag
from phasehop.model.observables import order_channels
from phasehop.model.scales import local_time, quickest_time

_MEMO_BYTES = 32 * 2**20
_ENTRY_BYTES = 1000  # besides its arrays
# Local times, a thousand default runs. With the usual step, the bias is then up to half a standard error.
_TRUSTED, _TRUSTED_FOR_QUALITY = 5e5, 2e7


class FlowPaths(Paths):
    """Records are [replica, time, Φ or ξ, oscillator]."""

    def __init__(self, problem: Problem, field: Field, count: int, seconds_per_time: float) -> None:
        super().__init__(problem, count, seconds_per_time * group_size(problem.system))
        self._field = field
        self._weight_of_xi = 0.0  # in θ

    def _phases(self, record: Array) -> Floats:
        return record[:, :, 0] + self._weight_of_xi * record[:, :, 1] if self._weight_of_xi else record[:, :, 0]

    def _order(self, record: Array) -> Floats:
        rho, chi = np.empty(record.shape[:2]), None
        rows = np.ascontiguousarray(record).reshape(-1, *record.shape[2:])
        squared_order(rows, self._weight_of_xi, rho.reshape(-1))
        if self.system.N == 2:
            theta = self._phases(record)
            chi = np.exp(1j * (theta[..., 0] - theta[..., 1]))
        return order_channels(rho, chi)


class SmoothVariables(NamedTuple):
    phi: Floats  # the state now; or at t = 0, if it turns rigidly
    rigid_speed: Floats  # NaN unless the start is a lock
    next_step: Floats  # to try, if the step is adaptive


class SmoothPaths(FlowPaths):
    """Without noise or a delay. A lock is not integrated, since rounding would lead away from an unstable one."""

    def __init__(
        self, problem: Problem, field: Field, states: Floats, seconds_per_time: float, rigid_speed: float = math.nan
    ) -> None:
        super().__init__(problem, field, len(states), seconds_per_time)
        first_step = quickest_time(self.system, dephasing=0.0) / 10
        self.variables = SmoothVariables(
            states.copy(), np.full(self.count, rigid_speed), np.full(self.count, first_step)
        )

    def _advance(self, times: Floats) -> Array:
        phi, rigid_speed, next_step = self.variables
        if not math.isnan(rigid_speed[0]):
            return np.asarray(phi[:, None, None, : self.system.N] + rigid_speed[0] * times[:, None, None])
        out = np.empty((self.count, len(times), 1, self.system.N))
        if self._field.adaptive:
            integrate_adaptively(self._field, phi, next_step, self.now, times, out)
        else:
            no_xi, no_streams = np.empty((self.count, 0)), np.empty((0, 0, 0), np.uint64)
            integrate(self._field, phi, no_xi, no_streams, self.now, times, out)
        return out


class GridPaths(FlowPaths):
    """With a delay, or with noise on the phases."""

    def __init__(
        self, problem: Problem, field: Field, states: Floats, history: History, replicas: range, seconds_per_time: float
    ) -> None:
        super().__init__(problem, field, len(replicas), seconds_per_time)
        system, (count, size) = self.system, states.shape
        # Where any step is exact, a huge one would still cost digits.
        h = grid_step(
            system, field.step if stiffness(system) else min(field.step, local_time(system, dephasing=system.noise))
        )
        self._taps = lru_cache(1)(partial(build_taps, system))  # for a step, since `restore` may bring another
        self._trusted_until = _trusted_time(problem, field, h) / replicas.stop
        ahead = np.zeros((count, 3, size))
        ahead[:, STATE] = states
        self.variables = GridVariables(
            phi=states.copy(),
            h=np.full(count, h),
            known=np.zeros(count, np.int64),
            ahead=ahead,
            piece=np.zeros((count, size * PIECE)),
            ring=new_ring(system, count, h, history).reshape(count, -1),
            wander=np.zeros((count, system.N)),
            streams=wide_streams(problem.seed, "noise", replicas),
            reading_streams=wide_streams(problem.seed, "readings", replicas),
        )

    def _advance(self, times: Floats) -> Array:
        out = np.empty((self.count, len(times), 1, self.system.N))
        integrate_on_grid(self._field, self._taps(self.variables.h[0]), self.variables, self.now, times, out)
        if times[-1] > self._trusted_until:
            self.flags.add(Flag.UNCONVERGED)
        return out


def _trusted_time(problem: Problem, field: Field, h: float) -> float:
    """Of all replicas together, after which the bias of the step h could show beside a time average's error."""
    system, need = problem.system, problem.need
    if not (need.steady and len(field.variance) and stiffness(system)):
        return math.inf
    times = _TRUSTED_FOR_QUALITY if need.quantity is Quantity.AUTOCORRELATION else _TRUSTED
    return times * local_time(system, dephasing=float(np.median(field.variance)) / 2) * (field.own_step / h) ** 4


class NoisyVariables(NamedTuple):
    phi: Floats
    xi: Floats
    streams: Words


class _Stretch(NamedTuple):
    record: Floats
    end: NoisyVariables

    @property
    def size(self) -> int:
        return _ENTRY_BYTES + self.record.nbytes + sum(array.nbytes for array in self.end)


class _Memo:
    """The latest stretches of (Φ, ξ). Neither depends on m, so in a sweep over m one integration serves them all."""

    def __init__(self) -> None:
        self._free = _MEMO_BYTES
        self._stretches: dict[bytes, _Stretch] = {}
        self._lock = threading.Lock()

    def get(self, key: bytes) -> _Stretch | None:
        return self._stretches.get(key)

    def put(self, key: bytes, stretch: _Stretch) -> None:
        with self._lock:
            if self._stretches.setdefault(key, stretch) is stretch:
                self._free -= stretch.size
            while self._free < 0:
                oldest = next(iter(self._stretches))
                self._free += self._stretches.pop(oldest).size


_MEMO = _Memo()


class NoisyPaths(FlowPaths):
    def __init__(
        self, problem: Problem, field: Field, theta: Floats, xi: Floats, replicas: range, seconds_per_time: float
    ) -> None:
        super().__init__(problem, field, len(replicas), seconds_per_time)
        self.variables = NoisyVariables(theta, xi, wide_streams(problem.seed, "noise", replicas))
        self._weight_of_xi = math.sqrt(self.system.epsilon)
        self._field_digest = hashlib.sha256(pickle.dumps(field))

    def _advance(self, times: Floats) -> Array:
        digest = self._field_digest.copy()
        for array in (np.array([self.count, self.now]), times, *self.variables):
            digest.update(array.tobytes())
        stretch = _MEMO.get(digest.digest())
        if stretch is None:
            record = np.empty((self.count, len(times), 2, self.system.N))
            end = NoisyVariables(*(array.copy() for array in self.variables))  # the memo may hold these
            integrate(self._field, end.phi, end.xi, end.streams, self.now, times, record)
            stretch = _Stretch(record, end)
            _MEMO.put(digest.digest(), stretch)
        self.variables = stretch.end
        return stretch.record
