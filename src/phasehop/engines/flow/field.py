"""The Kuramoto equations of one system, as tables for the kernels in velocity.py and noise.py."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes, Floats, Words
from phasehop.engines.flow.costs import sums_harmonics
from phasehop.engines.flow.cuts import cuts_from_centre, distances_from_centre, drive_resolution, resolution
from phasehop.engines.flow.steps import (
    CROWD,
    Noise,
    each_phase_shows,
    filter_rate,
    is_adaptive,
    kuramoto_scheme,
    longest_step,
)
from phasehop.engines.problem import Problem, Quantity
from phasehop.model.coupling import Coupling
from phasehop.model.system import System
from phasehop.model.wiring import SparseRows

_PATH_TOLERANCE, _STEADY_TOLERANCE = 1e-8, 1e-6  # of one step; a steady state forgets its errors
_CROWD_TOLERANCE = 1e-5  # for a mean over a crowd and over time: it left R within 4 × 10⁻⁶ at N = 500 with Cauchy ω
_TOLERANCE_A_LEVEL = 1e-2  # of refinement
_LONGEST_STEP = 1e100  # without coupling any step is exact, but it must be finite

# The kinds of noise that coupling jumps make, as in docs/model.md.
CONSTANT, OF_EACH_LINK, OF_NET_DRIFT, EXCHANGED = range(4)


class Field(NamedTuple):
    omega: Floats
    step: float  # fixed, or the bound on an adaptive one
    own_step: float  # the same if no dt were given
    adaptive: bool
    fewest_steps: int  # between two times, so that levels of refinement differ even on a fine grid
    step_tolerance: float  # radians, as the root mean square over the oscillators

    # The coupled speed is mean_speed_i + kappa Σ_j c_ij (Γ − mean). With inertia it is the filter's input instead,
    # Σ_j c_ij Γ, so that κ can change while the filter keeps its state.
    kappa: float
    mean: float  # of Γ over a cycle
    mean_speed: Floats
    filter_rate: float  # of each stage
    filter_gain: float  # κ

    # c is in blocks, of which all-to-all has one, or else its links are listed.
    starts: Words  # of each block, and then N
    block_weights: Floats  # c_ij, [i's block, j's block]
    links: SparseRows
    edge_delays: bool  # whether each link sees its input at a time of its own

    # With a short Fourier series, each oscillator sees one field for each harmonic: Σ_j c_ij e^{ikθ_j}.
    by_harmonics: bool
    harmonics: Complexes
    resolved: Floats  # 1 or 0 for each oscillator

    # Otherwise, and for the noise OF_EACH_LINK, the links are summed one by one.
    table: Floats  # Γ and Γ' on a fine grid, [point, 2], with the first two points again at the end
    mean_magnitude: float  # of |Γ|
    link_cut: float  # a link whose ends differ by more in ω is not resolved

    drive: Floats  # F for each oscillator, or 0 where it is not resolved; empty without a drive
    drive_frequency: float
    drive_phase: float

    noise: int
    variance: Floats  # the part of each oscillator's noise that ignores the state; empty without noise
    jump_variance: float  # that jumps add in unit time, over their rate × ε: 1 for ξ, and ε for θ


def build_field(problem: Problem, noise: Noise) -> Field:
    system = problem.system
    omega, wiring, coupling, drive = system.frequencies.values, system.wiring, system.coupling, system.drive
    cut, fastest, cuts_none = resolution(problem, noise)
    drive_cut, fastest_driven, _ = drive_resolution(problem, noise)
    from_centre, blocks = cuts_from_centre(system), wiring.blocks
    jump_variance = {Noise.LINEAR: 1.0, Noise.JUMPS: system.epsilon}.get(noise, 0.0)
    kind = _noise_kind(system) if jump_variance else CONSTANT
    harmonics = coupling.harmonics if sums_harmonics(system) and (from_centre or cuts_none) else None
    if harmonics is None or kind == OF_EACH_LINK:
        table, mean, mean_magnitude = _with_slope(coupling), coupling.fine.mean(), np.abs(coupling.fine).mean()
    else:
        table, mean, mean_magnitude = np.empty((0, 2)), harmonics[0].real, 0.0
    mean_coupling = _signed_strength(system) * mean
    resolved_drive = drive.strengths(system.N) * (np.abs(omega - drive.frequency) <= drive_cut) if drive else omega[:0]
    return Field(
        omega=omega,
        step=min(longest_step(problem, noise, max(fastest, fastest_driven)), _LONGEST_STEP),
        own_step=longest_step(replace(problem, dt=None), noise, max(fastest, fastest_driven)),
        adaptive=is_adaptive(problem, noise),
        fewest_steps=1 if problem.need.steady else 2 + problem.refinement,
        step_tolerance=_step_tolerance(problem),
        kappa=1.0 if system.inertia else system.kappa,
        mean=float(mean),
        mean_speed=mean_coupling if system.inertia else omega + system.kappa * mean_coupling,
        filter_rate=filter_rate(system),
        filter_gain=system.kappa,
        starts=np.array(blocks.starts if blocks else [], np.uint64),
        block_weights=np.array(blocks.link_weights, order="C") if blocks else np.empty((0, 0)),
        links=wiring.rows(),
        edge_delays=system.edge_delays is not None,
        by_harmonics=harmonics is not None,
        harmonics=np.empty(0, complex) if harmonics is None else harmonics,
        resolved=1.0 * (distances_from_centre(system) <= cut) if from_centre else np.ones(system.N),
        table=table,
        mean_magnitude=float(mean_magnitude),
        link_cut=2 * max(cut, fastest) if from_centre else cut,
        drive=resolved_drive.copy(),
        drive_frequency=float(drive.frequency) if drive else 0.0,
        drive_phase=float(drive.phase) if drive else 0.0,
        noise=kind,
        variance=_constant_variance(system, noise, jump_variance, resolved_drive),
        jump_variance=jump_variance,
    )


def unfiltered(field: Field) -> Field:
    """The same equations without inertia. They have the same locks."""
    if not field.filter_rate:
        return field
    mean_speed = field.omega + field.filter_gain * field.mean_speed
    return field._replace(kappa=field.filter_gain, mean_speed=mean_speed, filter_rate=0.0)


def _signed_strength(system: System) -> Floats:
    """Σ_j c_ij."""
    wiring = system.wiring
    if not wiring.signed:
        return wiring.strength
    if wiring.blocks is None:
        return np.asarray(wiring.matrix.sum(axis=1))
    return np.repeat(wiring.blocks.heard.sum(axis=1), wiring.blocks.sizes)


def _noise_kind(system: System) -> int:
    scheme = kuramoto_scheme(system)
    if scheme.moves_partner:
        return EXCHANGED
    if scheme.nets_inputs:
        return OF_NET_DRIFT
    return OF_EACH_LINK if scheme.rectified else CONSTANT


def _constant_variance(system: System, noise: Noise, jump_variance: float, resolved_drive: Floats) -> Floats:
    if noise is Noise.NONE:
        return np.empty(0)
    jumps = np.abs(system.frequencies.values) / system.waiting_shape
    if _noise_kind(system) == CONSTANT:
        jumps += system.kappa * system.wiring.strength
    if system.drive:
        strengths = system.drive.strengths(system.N)
        # Rectified jumps follow |h|, or its mean of 2/π where the drive is not resolved.
        jumps += (strengths - resolved_drive) * 2 / np.pi if kuramoto_scheme(system).rectified else strengths
    added = 2 * system.noise / (system.epsilon if noise is Noise.LINEAR else 1)
    return np.asarray(jump_variance * jumps + added)


def _step_tolerance(problem: Problem) -> float:
    need = problem.need
    if each_phase_shows(need):
        unrefined = _PATH_TOLERANCE
    elif problem.system.N >= CROWD and need.quantity is Quantity.ORDER and not problem.refinement:
        unrefined = _CROWD_TOLERANCE  # not for the search for a lock, which refines and must get close to one
    else:
        unrefined = _STEADY_TOLERANCE
    return unrefined * _TOLERANCE_A_LEVEL**problem.refinement


def _with_slope(coupling: Coupling) -> Floats:
    points = len(coupling.fine)
    return np.column_stack([coupling.fine, coupling.fine_slope])[np.arange(points + 2) % points]
