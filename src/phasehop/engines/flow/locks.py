"""Phase-locked solutions, Φ_i = θ_i + Ωt: finding the one near a state, and its stability from the spectrum.

A disturbance obeys dξ_i/dt = Σ_j B_ij (ξ_j(t − τ) − ξ_i(t)), with B_ij = κ c_ij Γ'(θ_j − θ_i − Ωτ).
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats, Sparse
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.steps import stiffness
from phasehop.engines.flow.velocity import linearise, locked_speeds
from phasehop.model.modes import root_groups
from phasehop.model.system import System

DENSE = 1000  # the largest N for O(N³) algebra
NEUTRAL = 1e-7  # of the coupling rate: a slower mode can't be told from one that neither grows nor decays

_EXACT = 1e-13  # of the coupling rate: speeds that differ by less are equal to rounding
_NEWTON_STEPS = 20
_NEWTON_REACH = 0.3  # radians: a lock that is further off may not be the one that Φ is heading for
_MOST_COLLOCATED = 1500  # unknowns, whose eigenvalues take a few seconds
_ARNOLDI_RESTARTS = 300


class Lock(NamedTuple):
    theta: Floats
    speed: float  # Ω


class Locks:
    def __init__(self, system: System, field: Field) -> None:
        self._system, self._field = system, field

    def mismatch(self, lock: Lock) -> Floats:
        """By how much each oscillator's speed there exceeds Ω."""
        return locked_speeds(self._field, lock.theta, lock.speed * self._system.delay) - lock.speed

    def at(self, theta: Floats) -> Lock | None:
        """The lock with exactly these phases, if there is one. It is for systems without a delay."""
        lock = Lock(theta, speed=float(locked_speeds(self._field, theta, 0.0).mean()))
        return lock if not self._system.delay and self._holds(lock) else None

    def _holds(self, lock: Lock) -> bool:
        rounding = 1e-15 * abs(lock.speed) * (1 + self._system.coupling_rate * self._system.delay)
        return bool(np.abs(self.mismatch(lock)).max() <= _EXACT * self._system.coupling_rate + rounding)

    def near(self, guess: Lock) -> Lock | None:
        """Newton's method, for up to DENSE oscillators. None if no lock is close by."""
        from scipy import linalg

        lock, delay = guess, self._system.delay
        for _ in range(_NEWTON_STEPS):
            if self._holds(lock):
                return lock
            B = self._gains(lock).toarray()
            by_theta, by_speed = B - np.diag(B.sum(axis=1)), -1 - delay * B.sum(axis=1)
            # The shortest step, since a rotation, and in a family of locks more, leaves the speeds as they are.
            step = linalg.lstsq(
                np.column_stack([by_theta, by_speed]), -self.mismatch(lock), 1e-10, lapack_driver="gelsy"
            )
            lock = Lock(lock.theta + step[0][:-1], lock.speed + step[0][-1])
            if np.abs(lock.theta - guess.theta).max() > _NEWTON_REACH:
                break
        return None

    def growth(self, lock: Lock) -> float | None:
        """The largest Re λ, besides the 0 of a common rotation. None if the system is too large to tell.

        Where no link repels, nothing grows, whatever the delay (Gershgorin). The result is then only its sign.
        """
        system, scale = self._system, self._system.coupling_rate
        if system.N == 1 or not scale:
            return -math.inf if system.N == 1 else 0.0
        if system.wiring.complete and self._all_attract(lock):
            return -scale
        if system.wiring.complete and system.N > DENSE:
            return None if system.delay else self._growth_by_arnoldi(lock)
        B = self._gains(lock)
        if B.min() >= -NEUTRAL * scale:
            return -scale if len(root_groups(NEUTRAL * B.max() < B)) == 1 and B.max() > NEUTRAL * scale else 0.0
        if system.delay:
            return self._growth_by_collocation(B)
        if system.N > DENSE:
            return self._growth_by_arnoldi(lock)
        jacobian = B.toarray() - np.diag(B.sum(axis=1))
        return float(np.linalg.eigvals(jacobian - scale / system.N).real.max())  # the shift moves that 0 to −scale

    def _gains(self, lock: Lock) -> Sparse:
        """B."""
        system = self._system
        B = system.wiring.matrix.tocoo(copy=True)
        B.data *= system.kappa * system.coupling.slope(
            lock.theta[B.col] - lock.theta[B.row] - lock.speed * system.delay
        )
        return B.tocsr()

    def _all_attract(self, lock: Lock) -> bool:
        """Whether Γ rises over the whole range of the phase differences."""
        width = np.ptp(np.angle(np.exp(1j * (lock.theta - lock.theta[0]))))
        differences = np.linspace(-width, width, 1001) - lock.speed * self._system.delay
        return bool(self._system.coupling.slope(differences).min() > NEUTRAL)

    def _growth_by_arnoldi(self, lock: Lock) -> float | None:
        from scipy.sparse import linalg

        N, scale = self._system.N, self._system.coupling_rate

        def deflated_jacobian(xi: Floats) -> Floats:
            return np.asarray(linearise(self._field, lock.theta, xi.reshape(1, N).copy())[2][0] - scale * xi.mean())

        start = np.random.default_rng(0).standard_normal(N)
        operator = linalg.LinearOperator((N, N), deflated_jacobian, dtype=float)
        try:
            rates, _ = linalg.eigs(operator, k=1, which="LR", v0=start, tol=1e-6, maxiter=_ARNOLDI_RESTARTS)
        except linalg.ArpackError:
            return None
        return float(rates[0].real)

    def _growth_by_collocation(self, B: Sparse) -> float | None:
        """With a delay, ξ over [−τ, 0] is held at Chebyshev points (Breda, Maset and Vermiglio 2005).

        Any root with Re λ ≥ 0 has |λ| below twice the stiffness, and the points resolve e^{λt} up to there.
        """
        system, N = self._system, self._system.N
        degree = 10 + math.ceil(2 * stiffness(system) * system.delay)
        if N * (degree + 1) > _MOST_COLLOCATED:
            return None
        generator = np.kron(_chebyshev_derivative(degree) * 2 / system.delay, np.eye(N))
        generator[:N] = 0  # at t = 0 the equation itself holds
        generator[:N, :N], generator[:N, -N:] = -np.diag(B.sum(axis=1)), B.toarray()
        rates = np.linalg.eigvals(generator)
        return float(np.delete(rates, np.abs(rates).argmin()).real.max())


def _chebyshev_derivative(degree: int) -> Floats:
    """The matrix that differentiates a polynomial's values at cos(πk/degree), for k = 0 … degree."""
    k = np.arange(degree + 1)
    x, weights = np.cos(np.pi * k / degree), np.where(k % degree == 0, 2, 1) * (-1.0) ** k
    off_diagonal = np.outer(weights, 1 / weights) / (x[:, None] - x + np.eye(degree + 1))
    return np.asarray(off_diagonal - np.diag(off_diagonal.sum(axis=1)))
