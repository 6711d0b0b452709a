"""Equilibria of the phase differences: finding one, and telling whether it is stable."""

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.flow.delayed import DelayedPaths
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.paths import FlowPaths, SmoothPaths
from phasehop.engines.flow.velocity import linearise
from phasehop.engines.problem import Problem

DENSE = 1000  # the largest N for O(N³) algebra

# How far speeds may differ, in units of the coupling rate, for a state to be …
_EXACT = 1e-13  # an equilibrium to rounding
_LOCKED = 1e-11  # as good as one
_NEAR = 1e-2  # within reach of Newton's method
_SLOWING = 0.1  # worth following further

_ATTEMPTS, _RELAXATIONS_AN_ATTEMPT = 4, 60
_NEWTON_STEPS = 20
_NEWTON_REACH = 0.3  # radians: an equilibrium that is further off may not be the one that Φ is heading for
_KICK = 0.05  # radians, to leave an unstable equilibrium soon
_PROBE, _PROBE_RELAXATIONS, _PROBE_GROWTH = 1e-7, 40, 3  # a disturbance that stays linear, and what counts as growing


class Equilibria:
    def __init__(self, problem: Problem, field: Field, seconds_per_time: float) -> None:
        self._problem, self._system = problem, problem.system
        self._field, self._seconds_per_time = field, seconds_per_time

    def speeds(self, theta: Floats) -> Floats:
        return linearise(self._field, theta, np.zeros((1, len(theta))))[0]

    def holds(self, theta: Floats, tolerance: float = _EXACT) -> bool:
        """Whether all oscillators have one speed there."""
        v = self.speeds(theta)
        rounding = 1e-15 * np.abs(v).max()
        return bool(np.ptp(v) <= tolerance * self._system.coupling_rate + rounding)

    def is_unstable(self, theta: Floats) -> bool:
        """Whether a small disturbance of this equilibrium grows."""
        if not self._system.coupling_rate or self._system.N == 1:
            return False
        probe = self._disturbance(_PROBE)
        moved = self._settled(theta + probe, _PROBE_RELAXATIONS) - (theta - theta[0])
        return bool(np.ptp(_wrapped(moved)) > _PROBE_GROWTH * np.ptp(probe))

    def kicked(self, theta: Floats) -> Floats:
        return theta + self._disturbance(_KICK)

    def stable_one_from(self, theta: Floats) -> Floats | None:
        """The stable equilibrium that Φ reaches from theta, if it reaches one."""
        system = self._system
        if np.ptp(self._field.omega) > 2 * system.kappa * system.wiring.strength.max():
            return None  # no coupling can make up that difference
        for _ in range(_ATTEMPTS):
            if not self.holds(theta):
                theta = self._settled(theta, _RELAXATIONS_AN_ATTEMPT)
            if system.N <= DENSE and self.holds(theta, _NEAR):
                theta = self._polished(theta)
            if self.holds(theta, _LOCKED):
                if not self.is_unstable(theta):
                    return theta
                theta = self.kicked(theta)
            elif not self.holds(theta, _SLOWING):
                break
        return None

    def _disturbance(self, size: float) -> Floats:
        return size * np.random.default_rng(0).standard_normal(self._system.N)

    def _settled(self, theta: Floats, relaxations: float) -> Floats:
        """Φ after that many relaxation times, with the first oscillator turned back to 0."""
        paths: FlowPaths
        if self._system.delay:
            paths = DelayedPaths(self._problem, self._field, theta[None], range(1), self._seconds_per_time)
        else:
            paths = SmoothPaths(self._problem, self._field, theta[None], self._seconds_per_time)
        end = paths.phases(np.array([relaxations * self._system.relaxation(noisy=False)]))[0, 0]
        return _wrapped(end - end[0])

    def _polished(self, near: Floats) -> Floats:
        """Newton's method on the phase differences. It returns `near` if no equilibrium is close by."""
        theta = near.copy()
        for _ in range(_NEWTON_STEPS):
            if self.holds(theta):
                return theta
            v, _, transposed = linearise(self._field, theta, np.eye(len(theta)))
            J = transposed.T
            theta[1:] -= np.linalg.lstsq((J[1:] - J[0])[:, 1:], v[1:] - v[0])[0]
            if np.abs(theta - near).max() > _NEWTON_REACH:
                break
        return near


def _wrapped(angles: Floats) -> Floats:
    return np.asarray((angles + np.pi) % (2 * np.pi) - np.pi)
