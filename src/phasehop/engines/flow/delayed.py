"""The Kuramoto equations with a delay: Runge–Kutta on a fixed grid, whose past is read by cubic interpolation."""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.integrate import STAGE_TIMES, STAGE_WEIGHTS, add, shift
from phasehop.engines.flow.paths import FlowPaths
from phasehop.engines.flow.velocity import delayed_velocity
from phasehop.engines.problem import Problem
from phasehop.engines.snapshot import Saved
from phasehop.jit import helper, kernel

PHASE, SPEED = 0, 1
_UNSTARTED = -1
_SHORT_DELAY = 1 / 16  # of the usual step: a shorter delay is not worth a grid that divides it
_SHORT_DELAY_STEP = 1 / 4  # of the usual step, since such a delay is extrapolated


class DelayedVariables(NamedTuple):
    ring: Floats  # [replica, step modulo its length, PHASE or SPEED, N]
    known: Ints  # the last step in the ring
    h: Floats  # the grid's step
    # Before t = 0, in the same form, at the times …, −2 earlier_h, −earlier_h, 0. Earlier still, all rest.
    earlier: Floats
    earlier_h: Floats


class _Past(NamedTuple):
    """One replica's."""

    ring: Floats
    h: float
    earlier: Floats
    earlier_h: float


class DelayedPaths(FlowPaths):
    def __init__(self, problem: Problem, field: Field, theta: Floats, replicas: range, seconds_per_time: float) -> None:
        super().__init__(problem, field, len(replicas), seconds_per_time)
        delay = self.system.delay
        if delay > _SHORT_DELAY * field.step or not self.system.coupling_rate:
            h = delay / math.ceil(delay / field.step)  # the kinks at t = τ, 2τ, … then lie on the grid
        else:
            h = _SHORT_DELAY_STEP * field.step
        earlier, earlier_h = np.stack([theta, np.zeros(theta.shape)], axis=1)[:, None], h
        if problem.past is not None and problem.past.delay:
            earlier, earlier_h = _last_delay(problem.past.saved.of(replicas), problem.past.delay)
            earlier[:, :, PHASE] += (theta - earlier[:, -1, PHASE])[:, None]  # if the start has been disturbed
        self.variables = DelayedVariables(
            ring=np.zeros((self.count, math.ceil(delay / h) + 3, 2, self.system.N)),
            known=np.full(self.count, _UNSTARTED),
            h=np.full(self.count, h),
            earlier=earlier,
            earlier_h=np.full(self.count, earlier_h),
        )

    def _advance(self, times: Floats) -> Array:
        out = np.empty((self.count, len(times), 1, self.system.N))
        _integrate(self._field, self.system.delay, self.variables, times, out)
        return out


def _last_delay(saved: Saved, delay: float) -> tuple[Floats, float]:
    """The end of a run with that delay, as `earlier` and `earlier_h` for the next."""
    variables = DelayedVariables(**saved.arrays)
    intervals = math.ceil(delay / variables.h[0])
    times = saved.now + np.linspace(-delay, 0, intervals + 1)
    return _resample(variables, times), delay / intervals


@kernel
def _resample(group: DelayedVariables, times: Floats) -> Floats:
    """[replica, time, PHASE or SPEED, N]. The speeds are the interpolant's own, by a difference looking back."""
    out = np.empty((len(group.ring), len(times), 2, group.ring.shape[-1]))
    for r in range(len(out)):
        past = _Past(group.ring[r], group.h[r], group.earlier[r], group.earlier_h[r])
        back = 1e-4 * past.h  # small against the curve's bends, and large against rounding
        for s in range(len(times)):
            phase, speed = out[r, s, PHASE], out[r, s, SPEED]
            _recall(past, group.known[r], times[s], phase)
            _recall(past, group.known[r], times[s] - back, speed)
            for i in range(len(speed)):
                speed[i] = (phase[i] - speed[i]) / back
    return out


@kernel
def _integrate(field: Field, delay: float, group: DelayedVariables, times: Floats, out: Floats) -> None:
    """Step until the grid covers each of the `times`, and interpolate Φ there into out[replica, time, 0]."""
    N = out.shape[-1]
    work, step_work = np.empty((4, N)), np.empty((4, N))
    for r in range(len(out)):
        past, known = _Past(group.ring[r], group.h[r], group.earlier[r], group.earlier_h[r]), group.known[r]
        if known == _UNSTARTED:
            start, seen = past.ring[0], step_work[0]
            _recall(past, known, 0.0, start[PHASE])
            _recall(past, known, -delay, seen)
            delayed_velocity(field, start[PHASE], seen, start[SPEED], work)
            known = 0
        for s in range(len(times)):
            while known * past.h < times[s]:
                _step(field, delay, past, known, step_work, work)
                known += 1
            _recall(past, known, times[s], out[r, s, 0])
        group.known[r] = known


@helper
def _step(field: Field, delay: float, past: _Past, known: int, step_work: Floats, work: Floats) -> None:
    """Write the step after `known` into the ring."""
    here, after = past.ring[known % len(past.ring)], past.ring[(known + 1) % len(past.ring)]
    v, trial, seen, mean_v = step_work[0], step_work[1], step_work[2], step_work[3]
    for i in range(len(v)):  # the first stage is known from the step before
        v[i], mean_v[i] = here[SPEED, i], STAGE_WEIGHTS[0] * here[SPEED, i]
    for stage in range(1, 4):
        shift(trial, here[PHASE], past.h * STAGE_TIMES[stage], v)
        _recall(past, known, (known + STAGE_TIMES[stage]) * past.h - delay, seen)
        delayed_velocity(field, trial, seen, v, work)
        add(mean_v, STAGE_WEIGHTS[stage], v)
    shift(after[PHASE], here[PHASE], past.h, mean_v)
    delayed_velocity(field, after[PHASE], seen, after[SPEED], work)


@helper
def _recall(past: _Past, known: int, time: float, out: Floats) -> None:
    """The phases at `time`. Past the step `known`, as a delay shorter than a step needs, they are extrapolated."""
    if time <= 0:
        last = len(past.earlier) - 1
        position = max(last + time / past.earlier_h, 0.0)
        left = int(position)
        _hermite(past.earlier[left], past.earlier[min(left + 1, last)], past.earlier_h, position - left, out)
    elif known == 0:
        shift(out, past.ring[0, PHASE], time, past.ring[0, SPEED])
    else:
        left, length = min(int(time / past.h), known - 1), len(past.ring)
        _hermite(past.ring[left % length], past.ring[(left + 1) % length], past.h, time / past.h - left, out)


@helper
def _hermite(left: Floats, right: Floats, h: float, x: float, out: Floats) -> None:
    """The cubic through the phases and speeds at two times h apart, at the share x of the way."""
    for i in range(len(out)):
        bend = h * x * (1 - x) * ((1 - x) * left[SPEED, i] - x * right[SPEED, i])
        out[i] = left[PHASE, i] + x * x * (3 - 2 * x) * (right[PHASE, i] - left[PHASE, i]) + bend
