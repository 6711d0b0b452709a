"""The Kuramoto equations of one system, as tables for the kernels in velocity.py."""

from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes, Floats
from phasehop.engines.flow.engine import kuramoto_scheme, sums_harmonics
from phasehop.engines.flow.steps import cuts_from_centre, each_phase_shows, is_adaptive, longest_step, resolution
from phasehop.engines.problem import Problem
from phasehop.model.coupling import Coupling
from phasehop.model.system import System
from phasehop.model.wiring import SparseRows

_PATH_TOLERANCE, _STEADY_TOLERANCE = 1e-8, 1e-6  # of one step; a steady state forgets its errors
_TOLERANCE_A_LEVEL = 1e-2  # of refinement
_LONGEST_STEP = 1e100  # without coupling any step is exact, but it must be finite

# The kinds of noise that coupling jumps make, as in docs/model.md.
CONSTANT, OF_EACH_LINK, OF_NET_DRIFT, EXCHANGED = range(4)


class Field(NamedTuple):
    omega: Floats
    step: float  # fixed, or the bound on an adaptive one
    adaptive: bool
    fewest_steps: int  # between two times, so that levels of refinement differ even on a fine grid
    step_tolerance: float  # radians, as the root mean square over the oscillators
    kappa: float  # for all-to-all, times the weight of one link
    mean: float  # of Γ over a cycle

    # With a short Fourier series, each oscillator sees one field for each harmonic: Σ_j c_ij e^{ikθ_j}.
    by_harmonics: bool
    mean_speed: Floats  # ω_i + κ c_i mean
    harmonics: Complexes
    resolved: Floats  # 1 or 0 for each oscillator

    # Otherwise, and for the noise OF_EACH_LINK, the links are summed one by one.
    all_to_all: bool
    links: SparseRows
    table: Floats  # Γ and Γ' on a fine grid, [point, 2], with the first two points again at the end
    mean_magnitude: float  # of |Γ|
    link_cut: float  # a link whose ends differ by more in ω is not resolved

    noise: int
    variance: Floats  # the part of each oscillator's noise that ignores the state


def build_field(problem: Problem, noisy: bool) -> Field:
    system = problem.system
    omega, wiring, coupling = system.frequencies.values, system.wiring, system.coupling
    cut, fastest, cuts_none = resolution(problem, noisy)
    from_centre = cuts_from_centre(system)
    noise = _noise_kind(system)
    harmonics = coupling.harmonics if sums_harmonics(system) and (from_centre or cuts_none) else None
    if harmonics is None or noise == OF_EACH_LINK:
        table, mean, mean_magnitude = _with_slope(coupling), coupling.fine.mean(), np.abs(coupling.fine).mean()
    else:
        table, mean, mean_magnitude = np.empty((0, 2)), harmonics[0].real, 0.0
    variance = np.abs(omega) / system.waiting_shape
    if noise == CONSTANT:
        variance += system.kappa * wiring.strength
    return Field(
        omega=omega,
        step=min(longest_step(problem, noisy, fastest), _LONGEST_STEP),
        adaptive=is_adaptive(problem, noisy),
        fewest_steps=1 if problem.need.steady else 2 + problem.refinement,
        step_tolerance=_step_tolerance(problem),
        kappa=system.coupling_rate / max(system.N - 1, 1) if wiring.complete else system.kappa,
        mean=float(mean),
        by_harmonics=harmonics is not None,
        mean_speed=omega + system.kappa * wiring.strength * mean,
        harmonics=np.empty(0, complex) if harmonics is None else harmonics,
        resolved=1.0 * (np.abs(omega - np.median(omega)) <= cut) if from_centre else np.ones(system.N),
        all_to_all=wiring.complete,
        links=wiring.rows(),
        table=table,
        mean_magnitude=float(mean_magnitude),
        link_cut=2 * cut if from_centre else cut,
        noise=noise,
        variance=variance,
    )


def _noise_kind(system: System) -> int:
    scheme = kuramoto_scheme(system)
    if scheme.moves_partner:
        return EXCHANGED
    if scheme.nets_inputs:
        return OF_NET_DRIFT
    return OF_EACH_LINK if scheme.rectified else CONSTANT


def _step_tolerance(problem: Problem) -> float:
    unrefined = _PATH_TOLERANCE if each_phase_shows(problem.need) else _STEADY_TOLERANCE
    return unrefined * _TOLERANCE_A_LEVEL**problem.refinement


def _with_slope(coupling: Coupling) -> Floats:
    points = len(coupling.fine)
    return np.column_stack([coupling.fine, coupling.fine_slope])[np.arange(points + 2) % points]
