"""The LNA about a phase-locked Φ, where ξ is a Gaussian process with stationary differences."""

import math

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.base import Solved
from phasehop.engines.flow.field import EXCHANGED, Field
from phasehop.engines.flow.instant import linearise
from phasehop.engines.flow.locks import DENSE, NEUTRAL, Lock
from phasehop.engines.flow.steps import pull
from phasehop.engines.problem import Problem, Quantity
from phasehop.model.observables import order_channels
from phasehop.model.scales import local_time
from phasehop.model.system import System
from phasehop.statistics.decay import Decay, octave_lags, tabulated

_IN_PHASE = 1e-9  # signals that differ by less are equal
_FIRST_LAG = 0.05  # of the quickest time, so that a spline follows G
_LAST_LAG = 25  # times the slowest one; e⁻²⁵ of each relaxation is left


def about_lock(problem: Problem, field: Field, lock: Lock) -> Solved | None:
    """None if there is no stationary state, or the system is too large to find it."""
    system, signals = problem.system, np.exp(1j * lock.theta)
    in_phase = max(np.ptp(signals.real), np.ptp(signals.imag)) < _IN_PHASE
    if system.wiring.complete and system.frequencies.identical and in_phase and system.N != 2 and not system.drive:
        return _identical(problem, field, lock.speed)
    return _general(problem, field, lock.theta, lock.speed) if system.N <= DENSE else None


def _identical(problem: Problem, field: Field, speed: float) -> Solved | None:
    """All-to-all and in phase, in O(N): the mean of ξ diffuses, and all else relaxes at one rate."""
    system, N = problem.system, problem.system.N
    variances, image = linearise(field, np.zeros(N), np.eye(1, N))
    rate = float(image[0, 1] - image[0, 0]) if N > 1 else 1 / local_time(system)
    if rate <= NEUTRAL * system.coupling_rate:
        return None
    exchanged = field.kappa * field.block_weights[0, 0] * N if field.noise == EXCHANGED else 0
    apart = (variances[0] + exchanged) / rate  # the variance of ξ_i − ξ_j
    if problem.need.quantity is Quantity.ORDER:
        return Solved(np.array([1 / N + (1 - 1 / N) * math.exp(-system.epsilon * apart / 2)]))
    lags, diffusion = _lags(system, fastest=rate, slowest=rate), variances[0] / N
    if problem.need.quantity is Quantity.DIFFUSION:
        return _diffusing(system, speed, diffusion)
    gained = diffusion * lags - (1 - 1 / N) * apart * np.expm1(-rate * lags)
    return Solved([_decay(system, lags, gained[:, None], diffusion, speed)])


def _general(problem: Problem, field: Field, theta: Floats, speed: float) -> Solved | None:
    """Split ξ into the common phase w·ξ, which diffuses, and the rest z = Pξ, an Ornstein–Uhlenbeck process."""
    from scipy import linalg

    system, N = problem.system, problem.system.N
    variances, transposed = linearise(field, theta, np.eye(N))
    J, noise = transposed.T, np.diag(variances)
    if field.noise == EXCHANGED:
        c = system.kappa * np.abs(system.wiring.dense())
        noise += np.diag(c.sum(axis=1)) - c
    if system.drive:  # it holds the common phase too, so all of ξ is stationary
        if np.linalg.eigvals(J).real.max() >= -NEUTRAL * pull(system):
            return None
        if problem.need.quantity is Quantity.DIFFUSION:
            return _diffusing(system, speed, diffusion=0.0)
        return _order(system, theta, covariance=linalg.solve_continuous_lyapunov(J, -noise))
    scale = system.coupling_rate or 1 / local_time(system)
    deflated = J - scale / N  # this moves the zero mode, a common rotation, to −scale
    rates = np.sort(-np.linalg.eigvals(deflated).real)
    if rates[0] <= NEUTRAL * scale:
        return None  # parts of the network diffuse apart
    w = np.linalg.solve(deflated.T, np.full(N, -scale / N))  # J's left null vector, with sum 1
    if problem.need.quantity is Quantity.DIFFUSION:
        return _diffusing(system, speed, diffusion=float(w @ noise @ w))
    P, A = np.eye(N) - w, J - scale * w  # A acts on z as J does, and is invertible
    covariance = linalg.solve_continuous_lyapunov(A, -P @ noise @ P.T)
    if problem.need.quantity is Quantity.ORDER:
        return _order(system, theta, covariance)
    lags, diffusion = _lags(system, fastest=rates[-1], slowest=rates[0]), float(w @ noise @ w)
    with_common = np.linalg.solve(A, P @ noise @ w)  # from the noise that z shares with the common phase
    gained = diffusion * lags[:, None] + 2 * _relaxed(A, covariance, with_common, lags)
    parts = [gained[:, :1], gained[:, 1:]] if N == 2 else [gained]
    return Solved([_decay(system, lags, part, diffusion, speed) for part in parts])


def _diffusing(system: System, speed: float, diffusion: float) -> Solved:
    """In the long run all phases follow the common one, whose ξ gains the variance `diffusion` in unit time."""
    D = system.epsilon * diffusion / 2
    return Solved((speed, D, D))


def _order(system: System, theta: Floats, covariance: Floats) -> Solved:
    apart = covariance.diagonal()[:, None] + covariance.diagonal() - 2 * covariance
    chi = np.exp(1j * (theta[:, None] - theta) - system.epsilon * apart / 2)
    return Solved(order_channels(chi.real.mean(), chi[0, 1] if system.N == 2 else None))


def _relaxed(A: Floats, covariance: Floats, with_common: Floats, lags: Floats) -> Floats:
    """Half of what z adds to the variance of ξ_i(t) − ξ_i(0), [lag, oscillator]."""
    from scipy import linalg

    relaxed = np.zeros((len(lags), len(A)))
    propagator, gap, over_gap = np.eye(len(A)), 0.0, np.eye(len(A))
    for k in range(1, len(lags)):
        if lags[k] - lags[k - 1] > 1.5 * gap:  # a new octave, with twice the gap
            gap = lags[k] - lags[k - 1]
            over_gap = linalg.expm(A * gap)
        propagator = over_gap @ propagator
        relaxed[k] = (
            covariance.diagonal() - (propagator * covariance).sum(axis=1) + propagator @ with_common - with_common
        )
    return relaxed


def _lags(system: System, fastest: float, slowest: float) -> Floats:
    """From well below the time 1/fastest until every relaxation has died out."""
    unit = _FIRST_LAG / max(fastest, system.dephasing)
    doublings = math.ceil(math.log2(_LAST_LAG / slowest / unit))
    return unit * octave_lags(max(1, doublings - 3))  # the first octave reaches 2⁴ units


def _decay(system: System, lags: Floats, gained: Floats, diffusion: float, speed: float) -> Decay:
    """From the variances [lag, oscillator] of ξ_i(t) − ξ_i(0)."""
    G = np.exp(-system.epsilon * gained / 2).mean(axis=1) * np.exp(1j * speed * lags)
    tail = complex(-system.epsilon * diffusion / 2, speed)
    return tabulated(lags, G[None], np.array([tail]), carrier=speed)[0]
