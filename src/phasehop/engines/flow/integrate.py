"""The classical fourth-order Runge–Kutta method for Φ and ξ."""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats, Words
from phasehop.engines.flow.field import OF_NET_DRIFT, Field
from phasehop.engines.flow.noise import noise_draws, own_variance, white_noise
from phasehop.engines.flow.trig import normals
from phasehop.engines.flow.vectors import copy, indices
from phasehop.engines.flow.velocity import new_work, velocity
from phasehop.engines.streams import LANES, U
from phasehop.jit import bare_kernel, helper, hot_loop

STAGE_TIMES = (0.0, 0.5, 0.5, 1.0)  # in steps
STAGE_WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
_DIVERGED = 1e12  # a ξ of this size gives a random phase, and so does a hundredth of it


def integrate(
    field: Field, states: Floats, xis: Floats, streams: Words, now: float, times: Floats, out: Floats
) -> None:
    """Move the states and ξ of each replica from `now` through `times`. Record Φ and ξ in out[replica, time, 0 and 1].

    Without noise, `xis` has no columns, and neither the streams nor out[:, :, 1] are touched.
    """
    draws = math.ceil(noise_draws(field) / LANES) * LANES
    scratch = _Stages(
        of_state=np.zeros((3, states.shape[1])),
        of_xi=np.zeros((4, xis.shape[1])),
        work=new_work(field),
        eta=np.empty(draws),
        words=np.empty(draws, U),
    )
    _integrate(field, states, xis, streams, scratch, now, times, out)


class _Stages(NamedTuple):
    of_state: Floats  # its slope, its trial, and the mean of the slopes
    of_xi: Floats  # the same, and the noise
    work: Floats
    eta: Floats  # standard normals
    words: Words


@bare_kernel
def _integrate(
    field: Field,
    states: Floats,
    xis: Floats,
    streams: Words,
    scratch: _Stages,
    now: float,
    times: Floats,
    out: Floats,
) -> None:
    N, noises = len(field.omega), xis.shape[1]
    for r in range(len(states)):
        state, xi, time = states[r], xis[r], now
        for s in range(len(times)):
            steps = math.ceil((times[s] - time) / field.step * (1 - 1e-12))  # no extra one for a rounding error
            for done in range(steps):
                if noises:
                    normals(streams[r], scratch.words, scratch.eta)
                h = (times[s] - time) / steps
                _step(field, time + done * h, h, state, xi, scratch)
            time = times[s]
            copy(out[r, s, 0], state[:N])
            if noises:
                copy(out[r, s, 1], xi)


@helper
def _step(field: Field, time: float, h: float, state: Floats, xi: Floats, scratch: _Stages) -> None:
    """One step in place.

    The noise is held at its value in the middle of the step, which biases a relaxed variance by (rate × step)²/12.
    """
    v, trial, mean_v, work = scratch.of_state[0], scratch.of_state[1], scratch.of_state[2], scratch.work
    dxi, xi_trial, mean_dxi, force = scratch.of_xi[0], scratch.of_xi[1], scratch.of_xi[2], scratch.of_xi[3]
    none = v[:0]
    for stage in range(4):
        ahead, needs_force = h * STAGE_TIMES[stage], stage == 1 and len(xi) > 0
        if stage:
            _take_in(stage, ahead, state, v, none, mean_v, trial)
        at, xi_at = (trial, xi_trial) if stage else (state, xi)
        # The noise OF_NET_DRIFT needs a pass for Φ alone first. A second call would compile the velocity twice.
        for passes_left in range(int(needs_force and field.noise == OF_NET_DRIFT), -1, -1):
            if needs_force and not passes_left:
                own_variance(field, time + ahead, trial, none, v, force, work)
                white_noise(field, force, 1 / h, scratch.eta, force)  # its mean over the step
            if stage and not passes_left:
                _take_in(stage, ahead, xi, dxi, force, mean_dxi, xi_trial)
            velocity(field, time + ahead, at, none, none if passes_left else xi_at, v, dxi, work)
    _finish(h, v, none, mean_v, state)
    _finish(h, dxi, force, mean_dxi, xi)
    if len(xi) and abs(xi[0]) + abs(xi[-1]) > _DIVERGED:
        for i in indices(xi):
            xi[i] *= 0.01  # keep it finite


@hot_loop
def _take_in(
    stage: int, ahead: float, start: Floats, slope: Floats, force: Floats, mean: Floats, trial: Floats
) -> None:
    """Add the `slope` of the stage before to the mean, and go `ahead` along it and any force, to this stage's trial."""
    weight = STAGE_WEIGHTS[stage - 1]
    for i in indices(start):
        mean[i] = weight * slope[i] + (mean[i] if stage > 1 else 0.0)
        trial[i] = start[i] + ahead * (slope[i] + (force[i] if len(force) else 0.0))


@hot_loop
def _finish(h: float, last_slope: Floats, force: Floats, mean: Floats, values: Floats) -> None:
    for i in indices(values):
        values[i] += h * (mean[i] + STAGE_WEIGHTS[3] * last_slope[i] + (force[i] if len(force) else 0.0))
