"""The classical fourth-order Runge–Kutta method for Φ and ξ."""

import math

import numpy as np

from phasehop.arrays import Floats, Words
from phasehop.engines.flow.field import EXCHANGED, Field
from phasehop.engines.flow.trig import normals
from phasehop.engines.flow.velocity import own_variance, velocity
from phasehop.engines.streams import LANES, U
from phasehop.jit import helper, kernel

STAGE_TIMES = (0.0, 0.5, 0.5, 1.0)  # in steps
STAGE_WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
_DIVERGED = 1e12  # a ξ of this size gives a random phase, and so does a hundredth of it


@helper
def shift(out: Floats, base: Floats, factor: float, slope: Floats) -> None:
    for i in range(len(out)):
        out[i] = base[i] + factor * slope[i]


@helper
def add(out: Floats, factor: float, slope: Floats) -> None:
    for i in range(len(out)):
        out[i] += factor * slope[i]


@kernel
def integrate(
    field: Field, thetas: Floats, xis: Floats, streams: Words, now: float, times: Floats, out: Floats
) -> None:
    """Move Φ and ξ, [replica, N], from `now` through `times`, and record them in out[replica, time, 0 and 1].

    Without noise, `xis` has no columns, and neither the streams nor out[:, :, 1] are touched.
    """
    N, noises = thetas.shape[1], xis.shape[1]
    work, phi_work, xi_work = np.empty((4, N)), np.zeros((3, N)), np.zeros((4, noises))
    draws = noises
    if noises and field.noise == EXCHANGED:
        draws += max(N, len(field.links.inputs))
    eta = np.empty(math.ceil(draws / LANES) * LANES)
    words = np.empty(len(eta), U)
    for r in range(len(thetas)):
        theta, xi, time = thetas[r], xis[r], now
        for s in range(len(times)):
            steps = math.ceil((times[s] - time) / field.step * (1 - 1e-12))  # no extra one for a rounding error
            for _ in range(steps):
                if noises:
                    normals(streams[r], words, eta)
                _step(field, (times[s] - time) / steps, theta, xi, eta, phi_work, xi_work, work)
            time = times[s]
            for i in range(N):
                out[r, s, 0, i] = theta[i]
            for i in range(noises):
                out[r, s, 1, i] = xi[i]


@helper
def _step(
    field: Field, h: float, theta: Floats, xi: Floats, eta: Floats, phi_work: Floats, xi_work: Floats, work: Floats
) -> None:
    """One step in place, with the standard normals eta.

    The noise is held at its value in the middle of the step, which biases a relaxed variance by (rate × step)²/12.
    """
    v, trial, mean_v = phi_work[0], phi_work[1], phi_work[2]
    dxi, xi_trial, mean_dxi, force = xi_work[0], xi_work[1], xi_work[2], xi_work[3]
    mean_v[:], mean_dxi[:] = 0.0, 0.0
    for stage in range(4):
        ahead = h * STAGE_TIMES[stage]
        shift(trial, theta, ahead, v)
        if stage == 1 and len(xi):
            _mean_noise(field, trial, h, eta, force, work)
        shift(xi_trial, xi, ahead, dxi)
        add(xi_trial, ahead, force)
        velocity(field, trial, xi_trial, v, dxi, work)
        add(mean_v, STAGE_WEIGHTS[stage], v)
        add(mean_dxi, STAGE_WEIGHTS[stage], dxi)
    add(theta, h, mean_v)
    add(xi, h, mean_dxi)
    add(xi, h, force)
    if len(xi) and abs(xi[0]) + abs(xi[-1]) > _DIVERGED:
        add(xi, -0.99, xi)  # keep it finite


@helper
def _mean_noise(field: Field, theta: Floats, h: float, eta: Floats, out: Floats, work: Floats) -> None:
    """White noise averaged over a step. The first N normals are the oscillators' own, and the rest are exchanged."""
    N, links = len(theta), field.links
    own_variance(field, theta, out, work)
    for i in range(N):
        out[i] = math.sqrt(out[i] / h) * eta[i]
    if field.noise != EXCHANGED:
        return
    if field.all_to_all:  # the complete graph's Laplacian is N times a projection
        mean = 0.0
        for i in range(N):
            mean += eta[N + i] / N
        for i in range(N):
            out[i] += math.sqrt(field.kappa * N / h) * (eta[N + i] - mean)
        return
    for i in range(N):
        for link in range(links.pointers[i], links.pointers[i + 1]):  # each pair comes twice, with half its variance
            flux = math.sqrt(field.kappa * links.weights[link] / (2 * h)) * eta[N + link]
            out[i] += flux
            out[links.inputs[link]] -= flux
