"""dΦ_i/dt = ω_i + κ Σ_j c_ij Γ(Φ_j − Φ_i), its linearisation, and the noise that drives ξ.

`xi` is a disturbance of Φ, and its drift goes into `dxi`. Where there is none to follow, both have length 0, so that
the loops over them do nothing. `work` is scratch space, [4, N].
"""

import math

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.flow.field import OF_EACH_LINK, OF_NET_DRIFT, Field
from phasehop.engines.flow.trig import cos_sin
from phasehop.jit import helper, inlined, kernel, summing


@helper
def velocity(field: Field, theta: Floats, xi: Floats, v: Floats, dxi: Floats, work: Floats) -> None:
    """dΦ/dt at Φ = theta into v."""
    if field.by_harmonics:
        _by_harmonics(field, theta, theta, False, xi, v, dxi, work)
    else:
        _by_links(field, theta, theta, xi, v, dxi, work[0])


@helper
def delayed_velocity(field: Field, theta: Floats, seen: Floats, v: Floats, work: Floats) -> None:
    """The same, where the inputs are `seen` at other phases."""
    if field.by_harmonics:
        _by_harmonics(field, theta, seen, True, theta[:0], v, v[:0], work)
    else:
        _by_links(field, theta, seen, theta[:0], v, v[:0], work[0])


@helper
def own_variance(field: Field, theta: Floats, out: Floats, work: Floats) -> None:
    """The diagonal of the noise covariance at Φ = theta, without the exchanged part."""
    if field.noise == OF_EACH_LINK:
        _by_links(field, theta, theta, theta[:0], work[0], out[:0], out)
    elif field.noise == OF_NET_DRIFT:
        velocity(field, theta, theta[:0], out, out[:0], work)
        for i in range(len(out)):
            out[i] = abs(out[i] - field.omega[i])
    else:
        out[:] = 0.0
    for i in range(len(out)):
        out[i] += field.variance[i]


@kernel
def linearise(field: Field, theta: Floats, directions: Floats) -> tuple[Floats, Floats, Floats]:
    """At Φ = theta: the velocity, the noise variances, and the Jacobian applied to each row of `directions`."""
    N = len(theta)
    v, variance, images, work = np.empty(N), np.empty(N), np.empty(directions.shape), np.empty((4, N))
    for row in range(len(directions)):
        velocity(field, theta, directions[row], v, images[row], work)
    own_variance(field, theta, variance, work)
    return v, variance, images


@kernel
def locked_speeds(field: Field, theta: Floats, lag: float) -> Floats:
    """The velocity at Φ = theta, where every input is seen that many radians behind."""
    v = np.empty(len(theta))
    delayed_velocity(field, theta, theta - lag, v, np.empty((4, len(theta))))
    return v


@helper
def _by_harmonics(
    field: Field, theta: Floats, seen: Floats, delayed: bool, xi: Floats, v: Floats, dxi: Floats, work: Floats
) -> None:
    """Each harmonic of Γ acts through the field Σ_j c_ij e^{ikθ_j}, so no Γ is looked up for a link."""
    N, links = len(theta), field.links
    cosine, sine = work[0], work[1]
    seen_cosine, seen_sine = (work[2], work[3]) if delayed else (cosine, sine)
    for i in range(N):
        v[i] = field.mean_speed[i]
    for i in range(len(xi)):
        dxi[i] = 0.0
    for k in range(1, len(field.harmonics)):
        gamma = field.kappa * field.harmonics[k]
        _on_circle(k, theta, field.resolved, cosine, sine)
        if delayed:
            _on_circle(k, seen, field.resolved, seen_cosine, seen_sine)
        if field.all_to_all:  # O(N): every oscillator sees the sum over all, less its own term
            Z = gamma * _weighted_sum(seen_cosine, seen_sine, field.resolved)  # κ γ_k Σ_j e^{ikθ_j}
            for i in range(N):
                others = Z - gamma * complex(seen_cosine[i], seen_sine[i])
                v[i] += others.real * cosine[i] + others.imag * sine[i]
            Y = gamma * _weighted_sum(cosine, sine, xi)  # the same with each term times ξ_j
            for i in range(len(xi)):
                dxi[i] += k * ((Y.real - xi[i] * Z.real) * sine[i] - (Y.imag - xi[i] * Z.imag) * cosine[i])
            continue
        for i in range(N):  # O(edges): each sums over its own inputs
            x = y = shifted_x = shifted_y = 0.0
            for link in range(links.pointers[i], links.pointers[i + 1]):
                j, weight = links.inputs[link], links.weights[link]
                x, y = x + weight * seen_cosine[j], y + weight * seen_sine[j]
                if len(xi):
                    shift = weight * (xi[j] - xi[i])
                    shifted_x, shifted_y = shifted_x + shift * cosine[j], shifted_y + shift * sine[j]
            own = gamma * complex(cosine[i], -sine[i])
            v[i] += own.real * x - own.imag * y
            if len(xi):
                dxi[i] -= k * (own.real * shifted_y + own.imag * shifted_x)


@helper
def _on_circle(k: int, theta: Floats, weight: Floats, cosine: Floats, sine: Floats) -> None:
    for i in range(len(theta)):
        x, y = cos_sin(k * theta[i])
        cosine[i], sine[i] = weight[i] * x, weight[i] * y


@summing
def _weighted_sum(cosine: Floats, sine: Floats, weight: Floats) -> complex:
    x = y = 0.0
    for i in range(len(weight)):
        x += weight[i] * cosine[i]
        y += weight[i] * sine[i]
    return complex(x, y)


@helper
def _by_links(
    field: Field, theta: Floats, seen: Floats, xi: Floats, v: Floats, dxi: Floats, magnitudes: Floats
) -> None:
    """O(edges). `magnitudes` gets κ Σ_j c_ij |Γ|."""
    N, links = len(theta), field.links
    for i in range(N):
        drift = magnitude = linear = 0.0
        first, stop = (0, N) if field.all_to_all else (links.pointers[i], links.pointers[i + 1])
        for link in range(first, stop):
            if field.all_to_all:
                j, weight = link, 1.0 * (link != i)
            else:
                j, weight = int(np.int64(links.inputs[link])), links.weights[link]
            if abs(field.omega[j] - field.omega[i]) > field.link_cut:
                drift += weight * field.mean
                magnitude += weight * field.mean_magnitude
                continue
            g, slope = _look_up(field.table, seen[j] - theta[i])
            drift += weight * g
            magnitude += weight * abs(g)
            if len(xi):
                linear += weight * slope * (xi[j] - xi[i])
        v[i], magnitudes[i] = field.omega[i] + field.kappa * drift, field.kappa * magnitude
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
