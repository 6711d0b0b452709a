"""Fourth-order Runge–Kutta steps for Φ and ξ, with or without a delay."""

import math

import numpy as np

from phasehop.arrays import Floats, Words
from phasehop.engines.flow.field import EXCHANGE, Field, own_variance, velocity
from phasehop.engines.flow.trig import cos_sin, normals
from phasehop.engines.streams import LANES, U
from phasehop.jit import helper, kernel, summing

_OFFSETS = (0.0, 0.5, 0.5, 1.0)
_WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)


@helper
def _shift(out: Floats, base: Floats, factor: float, slope: Floats) -> None:
    for i in range(len(out)):
        out[i] = base[i] + factor * slope[i]


@helper
def _add(out: Floats, factor: float, slope: Floats) -> None:
    for i in range(len(out)):
        out[i] += factor * slope[i]


@helper
def _forcing(field: Field, theta: Floats, h: float, eta: Floats, out: Floats, work: Floats) -> None:
    """White noise averaged over a step, from the standard normals eta."""
    N = len(theta)
    own_variance(field, theta, out, work)
    for i in range(N):
        out[i] = math.sqrt(out[i] / h) * eta[i]
    if field.scheme != EXCHANGE:
        return
    if len(field.pointers) == 0:  # the complete graph's Laplacian is N times a projection
        mean = 0.0
        for i in range(N):
            mean += eta[N + i] / N
        for i in range(N):
            out[i] += math.sqrt(field.kappa * N / h) * (eta[N + i] - mean)
        return
    for i in range(N):
        for e in range(field.pointers[i], field.pointers[i + 1]):
            flux = math.sqrt(field.kappa * field.weights[e] / (2 * h)) * eta[N + e]
            out[i] += flux
            out[field.inputs[e]] -= flux


@kernel
def integrate(
    field: Field, thetas: Floats, xis: Floats, streams: Words, now: float, times: Floats, out: Floats
) -> None:
    """Fill out[replica, time, 0] with Φ and, if `xis` has columns, out[replica, time, 1] with ξ.

    The noise is held constant over a step, which biases a relaxed variance by only (rate × step)²/12.
    """
    N, n = thetas.shape[1], xis.shape[1]
    work, phases, noises = np.empty((4, N)), np.zeros((3, N)), np.zeros((4, n))
    v, trial, change = phases[0], phases[1], phases[2]
    dxi, xi_trial, xi_change, force = noises[0], noises[1], noises[2], noises[3]
    draws = n + (max(N, len(field.inputs)) if n and field.scheme == EXCHANGE else 0)
    eta = np.empty(-(-draws // LANES) * LANES)
    words = np.empty(len(eta), U)
    for r in range(len(thetas)):
        theta, xi, time = thetas[r], xis[r], now
        for s in range(len(times)):
            steps = math.ceil((times[s] - time) / field.step * (1 - 1e-12))
            for _ in range(steps):
                h = (times[s] - time) / steps
                change[:], xi_change[:] = 0.0, 0.0
                for stage in range(4):
                    _shift(trial, theta, h * _OFFSETS[stage], v)
                    if stage == 1 and n:
                        normals(streams[r], words, eta)
                        _forcing(field, trial, h, eta, force, work)
                    _shift(xi_trial, xi, h * _OFFSETS[stage], dxi)
                    _add(xi_trial, h * _OFFSETS[stage], force)
                    velocity(field, trial, trial[:0], xi_trial, v, dxi, work)
                    _add(change, _WEIGHTS[stage], v)
                    _add(xi_change, _WEIGHTS[stage], dxi)
                _add(theta, h, change)
                _add(xi, h, xi_change)
                _add(xi, h, force)
                if n and abs(xi[0]) + abs(xi[n - 1]) > 1e12:
                    _add(xi, -0.99, xi)  # a diverged ξ is a random phase at any such size: keep it finite
            time = times[s]
            for i in range(N):
                out[r, s, 0, i] = theta[i]
            for i in range(n):
                out[r, s, 1, i] = xi[i]


@helper
def _recall(past: Floats, start: Floats, known: int, h: float, time: float, out: Floats) -> None:
    """Phases at `time`, by cubic Hermite interpolation in past[step mod length] = (θ, dθ/dt) up to step `known`."""
    if time <= 0 or known <= 0:
        _shift(out, start, max(time, 0.0), past[0, 1])
        return
    step = min(int(time / h), known - 1)  # a delay shorter than a step extrapolates the last interval
    x = time / h - step
    left, right = past[step % len(past)], past[(step + 1) % len(past)]
    for i in range(len(out)):
        bend = h * x * (1 - x) * ((1 - x) * left[1, i] - x * right[1, i])
        out[i] = left[0, i] + x * x * (3 - 2 * x) * (right[0, i] - left[0, i]) + bend


@kernel
def integrate_delayed(
    field: Field, delay: float, h: float, starts: Floats, pasts: Floats, done: int, times: Floats, out: Floats
) -> int:
    """Step on a fixed grid from step `done` (−1 at first), interpolate Φ at `times`, and return the last step."""
    N = starts.shape[1]
    work, phases = np.empty((4, N)), np.empty((4, N))
    v, trial, seen, change = phases[0], phases[1], phases[2], phases[3]
    none, known = v[:0], done
    for r in range(len(starts)):
        past, start, known = pasts[r], starts[r], done
        if known < 0:
            _shift(past[0, 0], start, 0.0, start)
            velocity(field, start, start, none, past[0, 1], none, work)
            known = 0
        for s in range(len(times)):
            while known * h < times[s]:
                here, after = past[known % len(past)], past[(known + 1) % len(past)]
                _shift(v, here[1], 0.0, here[1])
                change[:] = 0.0
                _add(change, _WEIGHTS[0], v)
                for stage in range(1, 4):
                    _shift(trial, here[0], h * _OFFSETS[stage], v)
                    _recall(past, start, known, h, (known + _OFFSETS[stage]) * h - delay, seen)
                    velocity(field, trial, seen, none, v, none, work)
                    _add(change, _WEIGHTS[stage], v)
                _shift(after[0], here[0], h, change)
                velocity(field, after[0], seen, none, after[1], none, work)
                known += 1
            _recall(past, start, known, h, times[s], out[r, s, 0])
    return known


@summing
def _squared_mean(theta: Floats) -> float:
    x = y = 0.0
    for i in range(len(theta)):
        cosine, sine = cos_sin(theta[i])
        x += cosine
        y += sine
    return min(1.0, (x * x + y * y) / len(theta) ** 2)


@kernel
def coherence(thetas: Floats) -> Floats:
    """|Ψ|² for each row of phases."""
    rho = np.empty(len(thetas))
    for row in range(len(thetas)):
        rho[row] = _squared_mean(thetas[row])
    return rho
