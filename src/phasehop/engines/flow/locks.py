"""Phase-locked solutions, Φ_i = θ_i + Ωt: finding the one near a state, and judging its stability.

With a drive, Ω is the drive's, and θ is taken at its time 0. A disturbance obeys the equation in spectrum.py.
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats, Sparse
from phasehop.engines.flow.field import Field, unfiltered
from phasehop.engines.flow.history import sources
from phasehop.engines.flow.instant import speeds_at
from phasehop.engines.flow.spectrum import growth_by_arnoldi, growth_by_eigenvalues
from phasehop.engines.flow.steps import pull
from phasehop.model.coupling import GRID
from phasehop.model.modes import root_groups
from phasehop.model.system import System

DENSE = 1000  # the largest N for O(N³) algebra
NEUTRAL = 1e-7  # of the pull: a slower mode can't be told from one that neither grows nor decays

_EXACT = 1e-13  # of the pull: speeds that differ by less are equal to rounding
_NEWTON_STEPS = 20
_NEWTON_REACH = 0.3  # radians: a lock that is further off may not be the one that Φ is heading for


class Lock(NamedTuple):
    theta: Floats
    speed: float  # Ω


class Locks:
    def __init__(self, system: System, field: Field) -> None:
        self._system, self._field = system, unfiltered(field)

    def mismatch(self, lock: Lock) -> Floats:
        """By how much each oscillator's speed there exceeds Ω."""
        oscillators, delays = sources(self._system)
        return speeds_at(self._field, lock.theta, lock.theta[oscillators] - lock.speed * delays) - lock.speed

    def at(self, theta: Floats) -> Lock | None:
        """The lock with exactly these phases, if there is one. It is for systems without a delay."""
        if self._system.delay:
            return None
        drive = self._system.drive
        lock = Lock(theta, speed=drive.frequency if drive else float(self.mismatch(Lock(theta, speed=0.0)).mean()))
        return lock if self._holds(lock) else None

    def _holds(self, lock: Lock) -> bool:
        rounding = 1e-15 * abs(lock.speed) * (1 + self._system.coupling_rate * self._system.delay)
        return bool(np.abs(self.mismatch(lock)).max() <= _EXACT * pull(self._system) + rounding)

    def near(self, guess: Lock) -> Lock | None:
        """Newton's method, for up to DENSE oscillators. None if no lock is close by."""
        from scipy import linalg

        lock, system = guess, self._system
        for _ in range(_NEWTON_STEPS):
            if self._holds(lock):
                return lock
            B = self._gains(lock)
            by_theta = B.toarray() - np.diag(B.sum(axis=1) + self._pins(lock))
            by_speed = -1 - np.bincount(B.row, B.data * self._link_delays(), minlength=system.N)
            slopes = np.column_stack([by_theta, 0 * by_speed if system.drive else by_speed])
            # The shortest step, since a rotation, and in a family of locks more, leaves the speeds as they are.
            step = linalg.lstsq(slopes, -self.mismatch(lock), 1e-10, lapack_driver="gelsy")[0]
            lock = Lock(lock.theta + step[:-1], lock.speed if system.drive else lock.speed + step[-1])
            if np.abs(lock.theta - guess.theta).max() > _NEWTON_REACH:
                break
        return None

    def growth(self, lock: Lock) -> float | None:
        """The largest Re λ, besides the 0 of a free common rotation. None if the system is too large to tell.

        Where no link or drive repels, nothing grows, whatever the delays (Gershgorin). That holds with any filter too,
        if 2M Σ_j B_ij ≤ 1. The result is then only its sign.
        """
        system, wiring, scale = self._system, self._system.wiring, pull(self._system)
        if system.N == 1 and not system.drive and not (scale and system.delay):
            return -math.inf
        if not scale:
            return 0.0
        pins, neutral = self._pins(lock), NEUTRAL * scale
        drive_attracts = pins.min() >= -neutral
        as_unfiltered = not system.inertia or (drive_attracts and self._is_damped_swing())
        if wiring.complete and system.coupling_rate and drive_attracts and self._all_attract(lock):
            strongest = system.coupling_rate * system.coupling.steepness
            if as_unfiltered or 2 * system.inertia * strongest <= 1:
                return -scale if not system.drive or pins.max() > neutral else 0.0
        can_iterate = as_unfiltered and not system.delay
        if wiring.blocks is not None and system.N > DENSE:
            return growth_by_arnoldi(system, self._field, lock.theta) if can_iterate else None
        B = self._gains(lock)
        is_quick_filter = 2 * system.inertia * B.sum(axis=1).max() <= 1
        if B.data.min(initial=0) >= -neutral and drive_attracts and (as_unfiltered or is_quick_filter):
            return -scale if self._holds_together(B.tocsr(), pins) else 0.0
        if can_iterate and system.N > DENSE:
            return growth_by_arnoldi(system, self._field, lock.theta)
        return growth_by_eigenvalues(system, B, self._link_delays(), pins)

    def _is_damped_swing(self) -> bool:
        """Whether Mξ'' + ξ' = Jξ with a symmetric J. That is stable exactly if ξ' = Jξ is."""
        system = self._system
        return bool(
            system.filter_order == 1 and not system.delay and system.wiring.symmetric and system.coupling.is_odd(GRID)
        )

    def _holds_together(self, B: Sparse, pins: Floats) -> bool:
        """Whether attracting links tie all to one root, or every root to the drive."""
        neutral = NEUTRAL * pull(self._system)
        roots = root_groups(max(NEUTRAL * B.max(), 0) < B)
        if self._system.drive:
            return all(pins[root].max() > neutral for root in roots)
        return len(roots) == 1 and bool(B.max() > neutral)

    def _link_delays(self) -> Floats | float:
        return self._system.delay if self._system.edge_delays is None else self._system.edge_delays

    def _gains(self, lock: Lock) -> Sparse:
        """B, in COO form with the links in their usual order."""
        system = self._system
        B = system.wiring.matrix.tocoo(copy=True)
        differences = lock.theta[B.col] - lock.theta[B.row] - lock.speed * self._link_delays()
        B.data *= system.kappa * system.coupling.slope(differences)
        return B

    def _pins(self, lock: Lock) -> Floats:
        """P, the rates at which the drive pulls each oscillator back."""
        field = self._field
        return field.drive * np.cos(field.drive_phase - lock.theta) if len(field.drive) else np.zeros(len(lock.theta))

    def _all_attract(self, lock: Lock) -> bool:
        """Whether Γ rises over the whole range of the phase differences."""
        width = np.ptp(np.angle(np.exp(1j * (lock.theta - lock.theta[0]))))
        differences = np.linspace(-width, width, 1001) - lock.speed * self._system.delay
        return bool(self._system.coupling.slope(differences).min() > NEUTRAL)
