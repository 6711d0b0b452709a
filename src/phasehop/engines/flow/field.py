"""The coupling term κ Σ_j c_ij Γ(θ_j − θ_i), and its linearisation.

A step can't resolve an oscillator that turns many times within it, and sampling it anyway could lock it by
aliasing. Such links take the mean of Γ over a cycle instead, so the outlier's own rotation stays exact.
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Complexes, Floats, Ints
from phasehop.engines.flow import resolution
from phasehop.engines.flow.trig import cos_sin
from phasehop.jit import helper, inlined, kernel, summing
from phasehop.model.coupling import GRID
from phasehop.model.frequencies import Frequencies
from phasehop.model.system import SCHEMES, System

INDEPENDENT, RECTIFIED, SUMMED, EXCHANGE = range(len(SCHEMES))


class Field(NamedTuple):
    omega: Floats
    step: float
    cut: float
    kappa: float  # for all-to-all, times the weight of one link
    resolved: Floats  # 1 or 0 for each oscillator, in the mean-field form
    harmonics: Complexes  # empty unless the mean-field form applies
    table: Floats  # Γ and Γ' on a fine grid, [GRID + 2, 2]; empty if unused
    mean: float  # of Γ
    mean_size: float  # of |Γ|
    pointers: Ints  # empty for all-to-all
    inputs: Array
    weights: Floats
    scheme: int
    variance: Floats  # the part of each oscillator's noise that ignores the state


def build_field(system: System, dt: float | None) -> Field:
    omega, wiring, coupling = system.frequencies.values, system.wiring, system.coupling
    detuning = np.abs(omega - np.median(omega))
    bulk = Frequencies.of(omega).bulk_detuning
    if not wiring.complete or system.N < 50:
        bulk *= 2  # here the cut applies to each link's own detuning
        links = wiring.matrix.tocoo()
        detuning = np.abs(omega[links.row] - omega[links.col])
    _, cut = resolution(system, bulk, 0.0, dt)
    step, _ = resolution(system, bulk, float(detuning[detuning <= cut].max(initial=0)), dt)
    harmonics = coupling.harmonics
    if harmonics is None or not wiring.complete or (system.N < 50 and (detuning > cut).any()):
        harmonics = np.empty(0, complex)
    table, mean, mean_size = np.empty((0, 2)), harmonics[0].real if len(harmonics) else 0.0, 0.0
    if len(harmonics) == 0 or system.scheme == "rectified":
        fine = coupling.fine
        slope = (np.roll(fine, -1) - np.roll(fine, 1)) * GRID / (4 * np.pi)
        table = np.column_stack([fine, slope])[np.arange(GRID + 2) % GRID]
        mean, mean_size = fine.mean(), np.abs(fine).mean()
    variance = np.abs(omega) / system.waiting_shape
    if system.scheme == "independent":
        variance += system.kappa * wiring.strength
    kappa = system.pull / max(system.N - 1, 1) if wiring.complete else system.kappa
    resolved = 1.0 * (detuning <= cut) if wiring.complete and system.N >= 50 else np.ones(system.N)
    step = min(step, 1e100)
    return Field(
        omega, step, cut, kappa, resolved, harmonics, table, float(mean), float(mean_size),
        *wiring.rows(), SCHEMES.index(system.scheme), variance,
    )  # fmt: skip


@helper
def _on_circle(k: int, theta: Floats, weight: Floats, cosine: Floats, sine: Floats) -> None:
    for i in range(len(theta)):
        x, y = cos_sin(k * theta[i])
        cosine[i], sine[i] = weight[i] * x, weight[i] * y


@summing
def _total(cosine: Floats, sine: Floats, factor: Floats) -> complex:
    x = y = 0.0
    for i in range(len(factor)):
        x += factor[i] * cosine[i]
        y += factor[i] * sine[i]
    return complex(x, y)


@helper
def _mean_field(field: Field, theta: Floats, seen: Floats, xi: Floats, v: Floats, dxi: Floats, work: Floats) -> None:
    """O(N) for each harmonic: every oscillator sees the sum over all, less its own term."""
    N, delayed = len(theta), len(seen) > 0
    cosine, sine = work[0], work[1]
    seen_cosine, seen_sine = (work[2], work[3]) if delayed else (cosine, sine)
    for i in range(N):
        v[i] = field.omega[i] + field.kappa * (N - 1) * field.mean
    for i in range(len(xi)):
        dxi[i] = 0.0
    for k in range(1, len(field.harmonics)):
        gamma = field.kappa * field.harmonics[k]
        _on_circle(k, theta, field.resolved, cosine, sine)
        if delayed:
            _on_circle(k, seen, field.resolved, seen_cosine, seen_sine)
        Z = gamma * _total(seen_cosine, seen_sine, field.resolved)
        for i in range(N):
            others = Z - gamma * complex(seen_cosine[i], seen_sine[i])
            v[i] += others.real * cosine[i] + others.imag * sine[i]
        Y = gamma * _total(cosine, sine, xi)
        for i in range(len(xi)):
            dxi[i] += k * ((Y.real - xi[i] * Z.real) * sine[i] - (Y.imag - xi[i] * Z.imag) * cosine[i])


@inlined
def _look_up(table: Floats, difference: float) -> tuple[float, float]:
    turns = difference * (0.5 / math.pi)
    position = (turns - np.floor(turns)) * GRID
    n = np.uint32(position)
    part = position - n
    after = np.uint32(n + 1)
    return table[n, 0] + part * (table[after, 0] - table[n, 0]), table[n, 1] + part * (table[after, 1] - table[n, 1])


@helper
def by_links(field: Field, theta: Floats, seen: Floats, xi: Floats, v: Floats, dxi: Floats, sizes: Floats) -> None:
    """O(edges). `sizes` gets κ Σ_j c_ij |Γ|."""
    N, complete = len(theta), len(field.pointers) == 0
    source = seen if len(seen) else theta
    for i in range(N):
        pull = size = tangent = 0.0
        for e in range(0 if complete else field.pointers[i], N if complete else field.pointers[i + 1]):
            j, weight = (e, 1.0 * (e != i)) if complete else (np.int64(field.inputs[e]), field.weights[e])
            if abs(field.omega[j] - field.omega[i]) > (2 if complete and N >= 50 else 1) * field.cut:
                pull += weight * field.mean
                size += weight * field.mean_size
                continue
            g, slope = _look_up(field.table, source[j] - theta[i])
            pull += weight * g
            size += weight * abs(g)
            if len(xi):
                tangent += weight * slope * (xi[j] - xi[i])
        v[i], sizes[i] = field.omega[i] + field.kappa * pull, field.kappa * size
        if len(xi):
            dxi[i] = field.kappa * tangent


@helper
def velocity(field: Field, theta: Floats, seen: Floats, xi: Floats, v: Floats, dxi: Floats, work: Floats) -> None:
    """dΦ/dt into v and, if ξ is given, its drift into dxi. `seen` is the inputs' delayed phases, or empty."""
    if len(field.harmonics):
        _mean_field(field, theta, seen, xi, v, dxi, work)
    else:
        by_links(field, theta, seen, xi, v, dxi, work[0])


@helper
def own_variance(field: Field, theta: Floats, out: Floats, work: Floats) -> None:
    """The diagonal of the noise covariance at Φ = theta, without the exchanged part."""
    none = theta[:0]
    if field.scheme == RECTIFIED:
        by_links(field, theta, none, none, work[0], none, out)
    elif field.scheme == SUMMED:
        velocity(field, theta, none, none, out, none, work)
    for i in range(len(out)):
        extra = out[i] if field.scheme == RECTIFIED else abs(out[i] - field.omega[i]) if field.scheme == SUMMED else 0.0
        out[i] = field.variance[i] + extra


@kernel
def linearise(field: Field, theta: Floats, directions: Floats) -> tuple[Floats, Floats, Floats]:
    """At Φ = theta: the velocity, the noise variances, and the Jacobian applied to each row of `directions`."""
    N = len(theta)
    v, variance, images, work = np.empty(N), np.empty(N), np.empty(directions.shape), np.empty((4, N))
    for row in range(len(directions)):
        velocity(field, theta, theta[:0], directions[row], v, images[row], work)
    own_variance(field, theta, variance, work)
    return v, variance, images
