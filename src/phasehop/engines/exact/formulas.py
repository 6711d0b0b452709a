"""Closed forms: one free oscillator, and the steady state of a sine-coupled pair."""

import numpy as np

from phasehop.engines.base import Problem, Solved
from phasehop.model.system import System
from phasehop.statistics.decay import Decay


def solve(problem: Problem) -> Solved:
    system = problem.system
    if system.N == 2:
        X = _cross_correlation(system)
        return Solved(np.array([(1 + X.real) / 2, X.real, X.imag]))
    if problem.measure == "quality":
        omega, epsilon = system.frequencies.centre, system.epsilon
        exponent = complex(-2 * abs(omega) * np.sin(epsilon / 2) ** 2, omega * np.sin(epsilon)) / epsilon
        return Solved([Decay(lambda s: (1 / (s - exponent), -1 / (s - exponent) ** 2), exponent)])
    return Solved(np.ones(1) if problem.measure == "steady" else system.frequencies.values)


def _cross_correlation(system: System) -> complex:
    """X = X_1, from the recurrence λ_n X_n + X_{n+1} − X_{n−1} = 0 with X_0 = X_m = 1.

    Eliminating from n = m − 1 downwards is the paper's continued fraction. Each row is multiplied here by
    κ cos φ0 cos(πn/m), which removes both of its singularities, and LAPACK does the O(m) elimination.
    """
    from scipy.linalg import solve_banded

    first, second = system.frequencies.values
    half = np.pi * np.arange(1, system.m) / system.m
    side = system.pull * np.cos(system.coupling.phi0 or 0) * np.cos(half)
    bands = np.zeros((3, system.m - 1), complex)
    bands[0, 1:], bands[2, :-1] = side[:-1], -side[1:]
    bands[1] = (abs(first) + abs(second) + 2 * system.pull) * np.sin(half) - 1j * (first - second) * np.cos(half)
    ends = np.zeros(system.m - 1, complex)
    ends[0] += side[0]
    ends[-1] -= side[-1]
    return complex(solve_banded((1, 1), bands, ends, check_finite=False)[0])
