"""dΦ_i/dt = ω_i + κ Σ_j c_ij Γ(Φ_j − Φ_i) + F_i sin(Ωt + α − Φ_i), and its linearisation.

A `state` is Φ followed by each stage of the filter, if there is one: [N (1 + stages)]. With a delay, `seen` holds the
earlier phases of the inputs, one for each oscillator or each link, and `hear` must have been called on it. `xi` is a
disturbance of Φ, and its drift goes into `dxi`. Where there is no delay or no ξ, those arrays have length 0.
"""

import math

import numpy as np

from phasehop.arithmetic import product, scaled
from phasehop.arrays import Floats, Words
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.signals import on_circle, sum_blocks, sum_inputs, sum_links
from phasehop.engines.flow.trig import cos_sin
from phasehop.engines.flow.vectors import copy, indices
from phasehop.jit import helper, hot_loop, inlined
from phasehop.model.wiring import SparseRows

# `work` is scratch space, [row, N]. Each of these pairs of rows holds a real and an imaginary part. With a delay there
# is no ξ, and the rows from _HEARD on keep one field for each harmonic.
_SIGNAL, _HEARD, _SHIFTED, _HEARD_SHIFTED = 0, 2, 4, 6
_WORK_ROWS = 8


def new_work(field: Field, delayed: bool = False) -> Floats:
    return np.empty((_WORK_ROWS + 2 * len(field.harmonics) * delayed, len(field.omega)))


@inlined
def velocity(
    field: Field, time: float, state: Floats, seen: Floats, xi: Floats, v: Floats, dxi: Floats, work: Floats
) -> None:
    """d state/dt into v."""
    N = len(field.omega)
    if field.by_harmonics:
        _by_harmonics(field, state[:N], len(seen) > 0, xi, v, dxi, work)
    else:
        by_links(field, state[:N], seen, xi, v, dxi, work[0])
    if len(state) > N:
        _filter(field.omega, field.filter_gain, field.filter_rate, state, v)
    if len(field.drive):
        _drive(field.drive, field.drive_frequency * time + field.drive_phase, state, xi, v, dxi)


@helper
def _filter(omega: Floats, kappa: float, rate: float, state: Floats, v: Floats) -> None:
    """On entry, v[:N] is the coupling. The first stage follows that, each other the one before, and Φ the last."""
    N = len(omega)
    for i in range(N):
        before = v[i]
        for stage in range(N + i, len(state), N):
            v[stage], before = rate * (before - state[stage]), state[stage]
        v[i] = omega[i] + kappa * before


@helper
def _drive(strength: Floats, angle: float, theta: Floats, xi: Floats, v: Floats, dxi: Floats) -> None:
    for i in indices(strength):
        cosine, sine = cos_sin(angle - theta[i])
        v[i] += strength[i] * sine
        if len(xi):
            dxi[i] -= strength[i] * cosine * xi[i]


@inlined
def hear(field: Field, seen: Floats, signals: Floats, work: Floats) -> None:
    """Sum the fields that delayed inputs make. All evaluations for one time share them. `signals` is scratch space."""
    for k in range(1, len(field.harmonics)):
        on_circle(k, seen, seen[:0] if field.edge_delays else field.resolved, signals[0], signals[1])
        row = _HEARD + 2 * (k - 1)
        sum_inputs(field, signals[0], signals[1], work[row], work[row + 1])


@inlined
def _by_harmonics(field: Field, theta: Floats, delayed: bool, xi: Floats, v: Floats, dxi: Floats, work: Floats) -> None:
    """Each harmonic of Γ acts through the field Z_i = Σ_j c_ij e^{ikθ_j}, so no Γ is looked up for a link.

    On ξ it acts through the same sum with each term times ξ_j − ξ_i.
    """
    copy(v, field.mean_speed)
    for i in indices(xi):
        dxi[i] = 0.0
    for k in range(1, len(field.harmonics)):
        gamma = scaled(field.kappa, field.harmonics[k])
        on_circle(k, theta, field.resolved, work[_SIGNAL], work[_SIGNAL + 1])
        if delayed:
            _pull(gamma, _HEARD + 2 * (k - 1), v, work)
        elif len(field.starts):
            _pull_in_blocks(field.starts, field.block_weights, field.resolved, k, gamma, xi, v, dxi, work)
        else:
            _pull_on_links(field.links, k, gamma, xi, v, dxi, work)


@helper
def _pull(gamma: complex, row: int, v: Floats, work: Floats) -> None:
    """Add Re γ Z_i e^{−ikθ_i}, with the fields in that row of `work` and the next."""
    cosine, sine, x, y = work[_SIGNAL], work[_SIGNAL + 1], work[row], work[row + 1]
    for i in indices(cosine):
        Z = product(gamma, complex(x[i], y[i]))
        v[i] += Z.real * cosine[i] + Z.imag * sine[i]


@helper
def _pull_on_links(links: SparseRows, k: int, gamma: complex, xi: Floats, v: Floats, dxi: Floats, work: Floats) -> None:
    cosine, sine, x, y = work[_SIGNAL], work[_SIGNAL + 1], work[_HEARD], work[_HEARD + 1]
    sum_links(links, False, cosine, sine, x, y)
    _pull(gamma, _HEARD, v, work)
    if not len(xi):
        return
    xi_cosine, xi_sine = work[_SHIFTED], work[_SHIFTED + 1]
    shifted_x, shifted_y = work[_HEARD_SHIFTED], work[_HEARD_SHIFTED + 1]
    for i in indices(xi):
        xi_cosine[i], xi_sine[i] = xi[i] * cosine[i], xi[i] * sine[i]
    sum_links(links, False, xi_cosine, xi_sine, shifted_x, shifted_y)
    for i in indices(xi):
        Y = product(gamma, complex(shifted_x[i] - xi[i] * x[i], shifted_y[i] - xi[i] * y[i]))
        dxi[i] += k * (Y.real * sine[i] - Y.imag * cosine[i])


@hot_loop
def _pull_in_blocks(
    starts: Words,
    weights: Floats,
    resolved: Floats,
    k: int,
    gamma: complex,
    xi: Floats,
    v: Floats,
    dxi: Floats,
    work: Floats,
) -> None:
    """A block's members share one field. A member's own term in it adds a constant to its speed, and nothing to ξ's."""
    cosine, sine, x, y = work[_SIGNAL], work[_SIGNAL + 1], work[_HEARD], work[_HEARD + 1]
    shifted_x, shifted_y = work[_HEARD_SHIFTED], work[_HEARD_SHIFTED + 1]
    sum_blocks(starts, weights, xi[:0], cosine, sine, x, y)
    if len(xi):
        sum_blocks(starts, weights, xi, cosine, sine, shifted_x, shifted_y)
    for a in range(len(weights)):
        Z, own = product(gamma, complex(x[a], y[a])), gamma.real * weights[a, a]
        for i in range(starts[a], starts[a + 1]):
            v[i] += Z.real * cosine[i] + Z.imag * sine[i] - own * resolved[i]
        if len(xi):
            shifted = product(gamma, complex(shifted_x[a], shifted_y[a]))
            for i in range(starts[a], starts[a + 1]):
                real, imaginary = shifted.real - xi[i] * Z.real, shifted.imag - xi[i] * Z.imag
                dxi[i] += k * (real * sine[i] - imaginary * cosine[i])


@helper
def by_links(field: Field, theta: Floats, seen: Floats, xi: Floats, v: Floats, dxi: Floats, magnitudes: Floats) -> None:
    """O(edges), which is O(N²) for blocks. `magnitudes` gets κ Σ_j |c_ij Γ|."""
    N, links, in_blocks = len(theta), field.links, len(field.starts) > 0
    inputs, a = seen if len(seen) else theta, 0
    for i in range(N):
        drift = magnitude = linear = 0.0
        if in_blocks and i == field.starts[a + 1]:
            a += 1
        for b in range(len(field.block_weights) if in_blocks else 1):
            if in_blocks:
                first, stop = np.int64(field.starts[b]), np.int64(field.starts[b + 1])
            else:
                first, stop = links.pointers[i], links.pointers[i + 1]
            for link in range(first, stop):
                if in_blocks:
                    j, weight = link, field.block_weights[a, b] * (link != i)
                else:
                    j, weight = int(np.int64(links.inputs[link])), links.weights[link]
                if abs(field.omega[j] - field.omega[i]) > field.link_cut:
                    magnitude += abs(weight) * field.mean_magnitude
                    continue
                g, slope = _look_up(field.table, inputs[link if field.edge_delays else j] - theta[i])
                drift += weight * (g - field.mean)
                magnitude += abs(weight * g)
                if len(xi):
                    linear += weight * slope * (xi[j] - xi[i])
        v[i], magnitudes[i] = field.mean_speed[i] + field.kappa * drift, field.kappa * magnitude
        if len(xi):
            dxi[i] = field.kappa * linear


@inlined
def _look_up(table: Floats, difference: float) -> tuple[float, float]:
    """Γ and Γ', along a straight line between two points of the table."""
    turns = difference * (0.5 / math.pi)
    position = (turns - np.floor(turns)) * (len(table) - 2)
    left = np.uint32(position)
    right, part = np.uint32(left + 1), position - left
    g = table[left, 0] + part * (table[right, 0] - table[left, 0])
    return g, table[left, 1] + part * (table[right, 1] - table[left, 1])
