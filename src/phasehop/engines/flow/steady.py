"""Steady states that need no time average: a phase-locked Φ, or a pair that drifts."""

from dataclasses import replace

import numpy as np

from phasehop.engines.base import Solved, Unsolved
from phasehop.engines.flow.field import build_field
from phasehop.engines.flow.fluctuations import about_lock
from phasehop.engines.flow.settling import Drift, settle
from phasehop.engines.flow.start import given_phases
from phasehop.engines.problem import Problem, Quantity
from phasehop.flags import Flag
from phasehop.model.initial import Initial
from phasehop.model.observables import pair_order


def solve(problem: Problem, noisy: bool) -> Solved | Unsolved:
    system, wants_frequencies = problem.system, problem.need.quantity is Quantity.FREQUENCIES
    if wants_frequencies and not system.coupling_rate:
        return Solved(system.frequencies.values)
    given = given_phases(problem)
    if given is None or len(given) > 1:
        return Unsolved(problem)
    # A lock is the same for any step, but only a fine one gets close enough to tell that Φ has arrived.
    search = replace(problem, dt=None, refinement=0 if system.delay or wants_frequencies else 1)
    field = build_field(search, noisy=False)
    end = settle(search, field, given[0])
    if isinstance(end, Drift):
        if system.N == 2 and not (noisy or system.delay) and (drifting := _drifting_pair(problem)):
            return drifting
        return Unsolved(_from(problem, end.start), {Flag.UNSTABLE} if end.in_doubt else set())
    if wants_frequencies:
        return Solved(np.full(system.N, end.speed))
    if not noisy:
        return Solved(problem.need.observable.function(end.theta))
    return about_lock(problem, field, end) or Unsolved(_from(problem, Initial("phases", end.theta[None])))


def _from(problem: Problem, start: Initial) -> Problem:
    """Of an earlier run, only a delay's history still matters in a steady state."""
    return replace(problem, initial=start, past=problem.past if problem.system.delay else None)


def _drifting_pair(problem: Problem) -> Solved | None:
    """Two oscillators that don't lock spend time 1/|dψ/dt| at each difference ψ = θ_1 − θ_2."""
    system = problem.system
    c, gamma = system.kappa * system.wiring.dense(), system.coupling.fine
    psi = 2 * np.pi * np.arange(len(gamma)) / len(gamma)
    gamma_of_minus_psi = np.roll(gamma[::-1], 1)
    uncoupled = system.frequencies.values + c.diagonal() * gamma[0]
    speeds = uncoupled[:, None] + np.array([c[0, 1] * gamma_of_minus_psi, c[1, 0] * gamma])  # [oscillator, ψ]
    slip = speeds[0] - speeds[1]
    if slip.min() * slip.max() < 0 or not slip.any():
        return None
    # At the edge of locking the slip touches 0, and all the weight goes there.
    weight = 1 / np.maximum(np.abs(slip), 1e-30 * np.abs(slip).max())
    weight /= weight.sum()
    if problem.need.quantity is Quantity.FREQUENCIES:
        return Solved(speeds @ weight)
    return Solved(pair_order(weight @ np.exp(1j * psi)))
