"""Closed forms: one free oscillator, and the steady state of a sine-coupled pair."""

import numpy as np

from phasehop.engines.base import Solved
from phasehop.engines.problem import Problem, Quantity
from phasehop.model.observables import pair_order
from phasehop.model.schemes import KuramotoScheme
from phasehop.model.system import System
from phasehop.statistics.decay import Decay


def applies(problem: Problem) -> bool:
    system, scheme, need = problem.system, problem.system.scheme, problem.need
    if system.drive or not (need.steady and system.wiring.complete and isinstance(scheme, KuramotoScheme)):
        return False
    if system.N == 1:
        return need.quantity in (Quantity.ORDER, Quantity.FREQUENCIES, Quantity.AUTOCORRELATION)
    papers_rates = scheme.always_steps and not scheme.moves_partner and system.coupling.phi0 is not None
    return system.N == 2 and need.quantity is Quantity.ORDER and papers_rates and system.dephasing > 0


def solve(problem: Problem) -> Solved:
    system = problem.system
    if system.N == 2:
        return Solved(pair_order(np.array(_cross_correlation(system))))
    if problem.need.quantity is Quantity.AUTOCORRELATION:
        return Solved([_free_decay(system)])
    if problem.need.quantity is Quantity.FREQUENCIES:
        return Solved(system.frequencies.values)
    return Solved(np.ones(1))


def _free_decay(system: System) -> Decay:
    """Poisson steps at the rates w± give G(t) = exp[Σ± (e^{±iε} − 1) w± t]."""
    omega, epsilon = system.frequencies.centre, system.epsilon
    exponent = (
        complex(-2 * (abs(omega) + system.noise_rate) * np.sin(epsilon / 2) ** 2, omega * np.sin(epsilon)) / epsilon
    )
    return Decay(lambda s: (1 / (s - exponent), -1 / (s - exponent) ** 2, 2 / (s - exponent) ** 3), tail=exponent)


def _cross_correlation(system: System) -> complex:
    """X = X_1, from the recurrence λ_n X_n + X_{n+1} − X_{n−1} = 0 with X_0 = X_m = 1.

    Eliminating from n = m − 1 downwards is the paper's continued fraction. Each row is multiplied here by
    κ cos φ0 cos(πn/m), which removes both of its singularities, and LAPACK does the O(m) elimination.
    """
    from scipy.linalg import solve_banded

    first, second = system.frequencies.values
    angle = np.pi * np.arange(1, system.m) / system.m
    neighbour = system.coupling_rate * np.cos(system.coupling.phi0 or 0) * np.cos(angle)
    noise = abs(first) + abs(second) + 2 * (system.coupling_rate + system.noise_rate)
    bands = np.zeros((3, system.m - 1), complex)  # above, on and below the diagonal
    bands[0, 1:], bands[2, :-1] = neighbour[:-1], -neighbour[1:]
    bands[1] = noise * np.sin(angle) - 1j * (first - second) * np.cos(angle)
    from_ends = np.zeros(system.m - 1, complex)
    from_ends[0] += neighbour[0]
    from_ends[-1] -= neighbour[-1]
    return complex(solve_banded((1, 1), bands, from_ends, check_finite=False)[0])
