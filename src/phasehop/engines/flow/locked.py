"""Steady states that need no time average: a phase-locked Φ, about which ξ is a stationary Gaussian process."""

import math

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.base import Problem, Solved
from phasehop.engines.flow.field import Field, build_field, linearise
from phasehop.engines.flow.paths import is_equilibrium, is_unstable, kick, settle, speeds
from phasehop.engines.paths import order_channels
from phasehop.model.initial import initial_phases
from phasehop.model.system import System
from phasehop.statistics.decay import Decay, octave_lags, tabulated

_DENSE = 1000  # the largest N for O(N³) algebra


def solve(problem: Problem, noisy: bool, seconds: float) -> Solved | None:
    system = problem.system
    if problem.measure == "frequency" and not system.pull:
        return Solved(system.frequencies.values)
    if system.delay or problem.initial == "random":
        return None
    field = build_field(system, problem.dt)
    theta = _find_lock(system, field, initial_phases(system, problem.initial), seconds)
    if theta is None:
        return _drifting_pair(problem) if system.N == 2 and not noisy else None
    speed = float(speeds(field, theta).mean())
    if problem.measure == "frequency":
        return Solved(np.full(system.N, speed))
    if not noisy:
        x = np.exp(1j * theta)
        return Solved(order_channels(np.array(abs(x.mean()) ** 2), x[0] * x[1].conj() if system.N == 2 else None))
    alike = system.wiring.complete and system.frequencies.identical and np.ptp(np.exp(1j * theta).imag) < 1e-9
    if alike and np.ptp(np.cos(theta)) < 1e-9 and system.N != 2:
        return _in_phase(problem, field, speed)
    return _fluctuations(problem, field, theta, speed) if system.N <= _DENSE else None


def _find_lock(system: System, field: Field, theta: Floats, seconds: float) -> Floats | None:
    """The stable equilibrium that Φ reaches from theta, if it reaches one."""
    if np.ptp(field.omega) > 2 * system.kappa * system.wiring.strength.max():
        return None
    for _ in range(4):
        if not is_equilibrium(system, field, theta):
            theta = settle(system, field, theta, seconds, 60)
        if system.N <= _DENSE and is_equilibrium(system, field, theta, 1e-2):
            theta = _polish(system, field, theta)
        if is_equilibrium(system, field, theta, 1e-11):
            if not is_unstable(system, field, theta, seconds):
                return theta
            theta = theta + kick(system.N, 0.05)
        elif not is_equilibrium(system, field, theta, 0.1):
            break
    return None


def _polish(system: System, field: Field, near: Floats) -> Floats:
    """Newton's method on the phase differences. It returns `near` if no equilibrium is close by."""
    theta = near.copy()
    for _ in range(20):
        if is_equilibrium(system, field, theta):
            return theta
        v, _, transposed = linearise(field, theta, np.eye(system.N))
        J = transposed.T
        theta[1:] -= np.linalg.lstsq((J[1:] - J[0])[:, 1:], v[1:] - v[0])[0]
        if np.abs(theta - near).max() > 0.3:
            break
    return near


def _drifting_pair(problem: Problem) -> Solved | None:
    """Two oscillators that don't lock spend time 1/|dψ/dt| at each difference ψ = θ_1 − θ_2."""
    system = problem.system
    c, gamma = system.kappa * system.wiring.dense(), system.coupling.fine
    pulls = np.array([c[0, 1] * np.roll(gamma[::-1], 1), c[1, 0] * gamma])
    v = (system.frequencies.values + c.diagonal() * gamma[0])[:, None] + pulls
    slip = v[0] - v[1]
    psi = 2 * np.pi * np.arange(len(gamma)) / len(gamma)
    if slip.min() * slip.max() < 0:
        return None
    # At the edge of locking the slip touches 0, and all the weight goes there.
    weight = 1 / np.maximum(np.abs(slip), 1e-30 * np.abs(slip).max())
    weight /= weight.sum()
    X = weight @ np.exp(1j * psi)
    return Solved(v @ weight if problem.measure == "frequency" else order_channels((1 + X.real) / 2, X))


def _lags(system: System, fastest: float, slowest: float) -> Floats:
    """Lags from well below the time 1/fastest until every relaxation has died out."""
    unit = 0.05 / max(fastest, system.dephasing)
    return unit * octave_lags(max(1, math.ceil(math.log2(25 / slowest / unit)) - 3))


def _decay(system: System, lags: Floats, variances: Floats, diffusion: float, speed: float) -> Decay:
    """From the variances [lag, oscillator] of ξ_i(t) − ξ_i(0)."""
    G = np.exp(-system.epsilon * variances / 2).mean(axis=1) * np.exp(1j * speed * lags)
    return tabulated(lags, G, complex(-system.epsilon * diffusion / 2, speed), speed)


def _in_phase(problem: Problem, field: Field, speed: float) -> Solved | None:
    """Identical all-to-all oscillators, in O(N): the mean of ξ diffuses, and all else relaxes at one rate."""
    system, N = problem.system, problem.system.N
    _, variance, image = linearise(field, np.zeros(N), np.eye(1, N))
    rate = float(image[0, 1] - image[0, 0]) if N > 1 else 1 / system.relaxation()
    if rate <= 1e-9 * system.pull:
        return None
    relative = (variance[0] + (field.kappa * N if system.scheme == "exchange" else 0)) / rate
    if problem.measure == "steady":
        return Solved(np.array([1 / N + (1 - 1 / N) * math.exp(-system.epsilon * relative / 2)]))
    lags = _lags(system, rate, rate)
    variances = variance[0] / N * lags - (1 - 1 / N) * relative * np.expm1(-rate * lags)
    return Solved([_decay(system, lags, variances[:, None], variance[0] / N, speed)])


def _fluctuations(problem: Problem, field: Field, theta: Floats, speed: float) -> Solved | None:
    """Split ξ into the common phase w·ξ, which diffuses, and the rest z = Pξ, an Ornstein–Uhlenbeck process."""
    from scipy import linalg

    system, N = problem.system, problem.system.N
    _, variance, transposed = linearise(field, theta, np.eye(N))
    J, D = transposed.T, np.diag(variance)
    if system.scheme == "exchange":
        c = system.kappa * system.wiring.dense()
        D += np.diag(c.sum(axis=1)) - c
    scale = system.pull or 1 / system.relaxation()
    rates = np.sort(-np.linalg.eigvals(J - scale / N).real)  # the shift moves the zero mode to −scale
    if rates[0] <= 1e-7 * scale:
        return None  # parts of the network diffuse apart
    w = np.linalg.solve((J - scale / N).T, np.full(N, -scale / N))
    P, A = np.eye(N) - w, J - scale * w
    C = linalg.solve_continuous_lyapunov(A, -P @ D @ P.T)
    if problem.measure == "steady":
        apart = C.diagonal()[:, None] + C.diagonal() - 2 * C
        chi = np.exp(1j * (theta[:, None] - theta) - system.epsilon * apart / 2)
        return Solved(order_channels(chi.real.mean(), chi[0, 1] if N == 2 else None))
    lags, diffusion = _lags(system, rates[-1], rates[0]), float(w @ D @ w)
    cross = np.linalg.solve(A, P @ D @ w)
    variances, propagator, gap, advance = np.zeros((len(lags), N)), np.eye(N), 0.0, np.eye(N)
    for k in range(1, len(lags)):
        if lags[k] - lags[k - 1] > 1.5 * gap:
            gap = lags[k] - lags[k - 1]
            advance = linalg.expm(A * gap)
        propagator = advance @ propagator
        relaxed = C.diagonal() - (propagator * C).sum(axis=1) + propagator @ cross - cross
        variances[k] = diffusion * lags[k] + 2 * relaxed
    parts = [variances[:, :1], variances[:, 1:]] if N == 2 else [variances]
    return Solved([_decay(system, lags, part, diffusion, speed) for part in parts])
