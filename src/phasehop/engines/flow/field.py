"""The Kuramoto equations of one system, as tables for the kernels in velocity.py."""

from typing import NamedTuple

import numpy as np

from phasehop.arrays import Complexes, Floats
from phasehop.engines.flow.engine import kuramoto_scheme
from phasehop.engines.flow.steps import is_crowd, resolution
from phasehop.model.frequencies import Frequencies
from phasehop.model.system import System
from phasehop.model.wiring import SparseRows

_LONGEST_STEP = 1e100  # without coupling any step is exact, but it must be finite

# The kinds of noise that coupling jumps make, as in docs/model.md.
CONSTANT, OF_EACH_LINK, OF_NET_DRIFT, EXCHANGED = range(4)


class Field(NamedTuple):
    omega: Floats
    step: float
    kappa: float  # for all-to-all, times the weight of one link
    mean: float  # of Γ over a cycle

    # All-to-all with a short Fourier series, each oscillator sees one mean field for each harmonic.
    by_mean_fields: bool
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


def build_field(system: System, dt: float | None) -> Field:
    omega, wiring, coupling = system.frequencies.values, system.wiring, system.coupling
    # In an all-to-all crowd, the cut applies to an oscillator's distance from the centre. Elsewhere it applies to that
    # between a link's two ends, which can be twice as large.
    from_centre = wiring.complete and is_crowd(system)
    bulk = Frequencies.of(omega).bulk_detuning
    if from_centre:
        detuning = np.abs(omega - np.median(omega))
    else:
        ends = wiring.matrix.tocoo()
        detuning, bulk = np.abs(omega[ends.row] - omega[ends.col]), 2 * bulk
    cut = resolution(system, bulk, largest=0.0, dt=dt).cut
    resolved = detuning <= cut
    step = resolution(system, bulk, largest=float(detuning[resolved].max(initial=0)), dt=dt).step

    noise = _noise_kind(system)
    harmonics = coupling.harmonics if wiring.complete and (from_centre or resolved.all()) else None
    if harmonics is None or noise == OF_EACH_LINK:
        table, mean, mean_magnitude = _with_slope(coupling.fine), coupling.fine.mean(), np.abs(coupling.fine).mean()
    else:
        table, mean, mean_magnitude = np.empty((0, 2)), harmonics[0].real, 0.0
    variance = np.abs(omega) / system.waiting_shape
    if noise == CONSTANT:
        variance += system.kappa * wiring.strength
    return Field(
        omega=omega,
        step=min(step, _LONGEST_STEP),
        kappa=system.coupling_rate / max(system.N - 1, 1) if wiring.complete else system.kappa,
        mean=float(mean),
        by_mean_fields=harmonics is not None,
        harmonics=np.empty(0, complex) if harmonics is None else harmonics,
        resolved=1.0 * resolved if from_centre else np.ones(system.N),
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


def _with_slope(fine: Floats) -> Floats:
    points = len(fine)
    central_difference = (np.roll(fine, -1) - np.roll(fine, 1)) * points / (4 * np.pi)
    return np.column_stack([fine, central_difference])[np.arange(points + 2) % points]
