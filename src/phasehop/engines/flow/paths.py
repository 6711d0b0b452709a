"""Paths of Φ, or of θ = Φ + √ε ξ."""

import hashlib
import math
import pickle
import threading

import numpy as np

from phasehop.arrays import Array, Floats
from phasehop.engines.base import Problem, Starter
from phasehop.engines.flow.field import Field, build_field, linearise
from phasehop.engines.flow.integrate import coherence, integrate, integrate_delayed
from phasehop.engines.paths import Paths, group_size, order_channels
from phasehop.engines.streams import initial_fractions, wide_streams
from phasehop.model.initial import initial_phases
from phasehop.model.system import System


class _Memo:
    """Recent stretches of (Φ, ξ). Neither depends on m, so in a sweep over m one integration serves them all."""

    def __init__(self, room: int) -> None:
        self._free = room
        self._entries: dict[bytes, tuple[Array, ...]] = {}
        self._lock = threading.Lock()

    def get(self, key: bytes) -> tuple[Array, ...] | None:
        return self._entries.get(key)

    def put(self, key: bytes, arrays: tuple[Array, ...]) -> None:
        with self._lock:
            self._entries[key] = arrays
            self._free -= self._size(arrays)
            while self._free < 0 and self._entries:
                self._free += self._size(self._entries.pop(next(iter(self._entries))))

    @staticmethod
    def _size(arrays: tuple[Array, ...]) -> int:
        return 1000 + sum(array.nbytes for array in arrays)


_MEMO = _Memo(32 * 2**20)


class Flow(Paths):
    """Records are [replica, time, Φ or ξ, oscillator]."""

    def __init__(self, system: System, field: Field, theta: Floats, seconds: float) -> None:
        super().__init__(system, len(theta), seconds * group_size(system))
        self._field, self._theta = field, theta.copy()
        if system.delay:
            # Steps that divide the delay keep the kinks at t = τ, 2τ, … on the grid.
            lag = math.ceil(system.delay / field.step)
            self._h = system.delay / lag if system.delay > field.step / 16 or not system.pull else field.step / 4
            self._past, self._done = np.zeros((self.count, math.ceil(system.delay / self._h) + 3, 2, system.N)), -1

    def _advance(self, times: Floats) -> Array:
        out = np.empty((self.count, len(times), 1, self.system.N))
        if self.system.delay:
            self._done = integrate_delayed(
                self._field, self.system.delay, self._h, self._theta, self._past, self._done, times, out
            )
        else:
            no_streams = np.empty((0, 0, 0), np.uint64)
            integrate(self._field, self._theta, np.empty((self.count, 0)), no_streams, self.now, times, out)
        return out

    def _phases(self, record: Array) -> Floats:
        return record[:, :, 0]

    def _order(self, record: Array) -> Floats:
        theta = np.ascontiguousarray(self._phases(record))
        chi = np.exp(1j * (theta[..., 0] - theta[..., 1])) if self.system.N == 2 else None
        return order_channels(coherence(theta.reshape(-1, self.system.N)).reshape(theta.shape[:2]), chi)


class _Rigid(Flow):
    """Φ at an equilibrium of the phase differences. Integrating would let rounding errors leave an unstable one."""

    def _advance(self, times: Floats) -> Array:
        speed = float(speeds(self._field, self._theta[0]).mean())
        return self._theta[:, None, None] + speed * times[:, None, None]


class _Noisy(Flow):
    def __init__(self, problem: Problem, field: Field, theta: Floats, replicas: range, seconds: float) -> None:
        super().__init__(problem.system, field, theta, seconds)
        self._xi, self._streams = np.zeros(theta.shape), wide_streams(problem.seed, "noise", replicas)
        self._history = hashlib.sha256(pickle.dumps((field, theta, self._streams)))

    def _advance(self, times: Floats) -> Array:
        self._history.update(times.tobytes() + b"|")
        state = _MEMO.get(self._history.digest())
        if state is None:
            out = np.empty((self.count, len(times), 2, self.system.N))
            state = (self._theta.copy(), self._xi.copy(), self._streams.copy(), out)
            integrate(self._field, *state[:3], self.now, times, out)
            _MEMO.put(self._history.digest(), state)
        self._theta, self._xi, self._streams, out = state
        return out

    def _phases(self, record: Array) -> Floats:
        return record[:, :, 0] + math.sqrt(self.system.epsilon) * record[:, :, 1]


def speeds(field: Field, theta: Floats) -> Floats:
    return linearise(field, theta, np.zeros((1, len(theta))))[0]


def is_equilibrium(system: System, field: Field, theta: Floats, tolerance: float = 1e-13) -> bool:
    v = speeds(field, theta)
    return bool(np.ptp(v) <= tolerance * system.pull + 1e-15 * np.abs(v).max())


def settle(system: System, field: Field, theta: Floats, seconds: float, relaxations: float) -> Floats:
    """Φ after that many relaxation times, with the first oscillator turned back to 0."""
    end = Flow(system, field, theta[None], seconds).phases(np.array([relaxations * system.relaxation(False)]))[0, 0]
    return np.asarray((end - end[0] + np.pi) % (2 * np.pi) - np.pi)


def kick(N: int, size: float) -> Floats:
    return size * np.random.default_rng(0).standard_normal(N)


def is_unstable(system: System, field: Field, theta: Floats, seconds: float) -> bool:
    """Whether a small disturbance of this equilibrium grows."""
    if not system.pull or system.N == 1:
        return False
    small = kick(system.N, 1e-7)
    moved = settle(system, field, theta + small, seconds, 40) - (theta - theta[0])
    return bool(np.ptp((moved + np.pi) % (2 * np.pi) - np.pi) > 3 * np.ptp(small))


def prepare(problem: Problem, noisy: bool, seconds: float) -> Starter:
    system = problem.system
    field = build_field(system, problem.dt)
    steady = problem.measure in ("steady", "quality", "frequency")
    given = None if problem.initial == "random" else initial_phases(system, problem.initial)
    noisy = noisy and problem.measure != "frequency"  # the mean frequency is that of Φ
    rigid, flags = False, set()
    if given is not None and is_equilibrium(system, field, given):
        rigid = True
        if (steady or noisy or system.delay) and is_unstable(system, field, given, seconds):
            if steady and not system.delay:
                given, rigid = given + kick(system.N, 0.05), False  # any noise would leave it
            else:
                flags.add("unstable")
    if noisy and steady and system.pull and not rigid:
        flags.add("unlocked")

    def start(replicas: range) -> Paths:
        if given is None:
            theta = 2 * np.pi * initial_fractions(problem.seed, replicas, system.N)
        else:
            theta = np.tile(given, (len(replicas), 1))
        paths: Paths
        if noisy:
            paths = _Noisy(problem, field, theta, replicas, seconds)
        elif rigid and not system.delay:
            paths = _Rigid(system, field, theta, 0.0)
        else:
            paths = Flow(system, field, theta, seconds)
        paths.flags |= flags
        return paths

    return start
