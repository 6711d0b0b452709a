"""Steady states that need no time average: a phase-locked Φ, or a pair that drifts."""

import numpy as np

from phasehop.engines.base import Solved
from phasehop.engines.flow.equilibria import Equilibria
from phasehop.engines.flow.field import build_field
from phasehop.engines.flow.fluctuations import about_lock
from phasehop.engines.flow.start import given_phases
from phasehop.engines.problem import Problem, Quantity
from phasehop.model.observables import pair_order


def solve(problem: Problem, noisy: bool, seconds_per_time: float) -> Solved | None:
    system, wants_frequencies = problem.system, problem.need.quantity is Quantity.FREQUENCIES
    if wants_frequencies and not system.coupling_rate:
        return Solved(system.frequencies.values)
    given = given_phases(problem)
    if system.delay or given is None or len(given) > 1:
        return None
    field = build_field(system, problem.dt)
    equilibria = Equilibria(problem, field, seconds_per_time)
    theta = equilibria.stable_one_from(given[0])
    if theta is None:
        return _drifting_pair(problem) if system.N == 2 and not noisy else None
    speed = float(equilibria.speeds(theta).mean())
    if wants_frequencies:
        return Solved(np.full(system.N, speed))
    if noisy:
        return about_lock(problem, field, theta, speed)
    return Solved(problem.need.observable.function(theta))


def _drifting_pair(problem: Problem) -> Solved | None:
    """Two oscillators that don't lock spend time 1/|dψ/dt| at each difference ψ = θ_1 − θ_2."""
    system = problem.system
    c, gamma = system.kappa * system.wiring.dense(), system.coupling.fine
    psi = 2 * np.pi * np.arange(len(gamma)) / len(gamma)
    gamma_of_minus_psi = np.roll(gamma[::-1], 1)
    uncoupled = system.frequencies.values + c.diagonal() * gamma[0]
    speeds = uncoupled[:, None] + np.array([c[0, 1] * gamma_of_minus_psi, c[1, 0] * gamma])  # [oscillator, ψ]
    slip = speeds[0] - speeds[1]
    if slip.min() * slip.max() < 0:
        return None
    # At the edge of locking the slip touches 0, and all the weight goes there.
    weight = 1 / np.maximum(np.abs(slip), 1e-30 * np.abs(slip).max())
    weight /= weight.sum()
    if problem.need.quantity is Quantity.FREQUENCIES:
        return Solved(speeds @ weight)
    return Solved(pair_order(weight @ np.exp(1j * psi)))
