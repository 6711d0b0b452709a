"""The Dormand–Prince 5(4) method for Φ, whose step follows the difference between its two orders."""

import math
from typing import Any

import numpy as np

from phasehop.arrays import Floats
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.vectors import copy, indices
from phasehop.engines.flow.velocity import new_work, velocity
from phasehop.jit import bare_kernel, fused, helper, hot_loop, summing

# Dormand and Prince (1980). Row s weighs the earlier stages for stage s, and the last row gives the new state.
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_STAGE_TIMES = (0.0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1.0, 1.0)  # in steps
_ERROR = (71 / 57600, 0.0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)

_SAFETY = 0.9  # of the step that would just meet the tolerance
_MOST_SHRINKING, _MOST_GROWTH = 0.2, 5.0
_ROUNDING = 1e-15  # of a phase: no step can be more accurate


def integrate_adaptively(field: Field, states: Floats, steps: Floats, now: float, times: Floats, out: Floats) -> None:
    """Move the states [replica, variable] from `now` through `times`, and record Φ in out[replica, time, 0].

    `steps` holds the step that each replica is to try next.
    """
    size = states.shape[1]
    _integrate(field, states, steps, np.zeros((7, size)), np.empty(size), new_work(field), now, times, out)


@bare_kernel
def _integrate(
    field: Field,
    states: Floats,
    steps: Floats,
    slopes: Floats,
    trial: Floats,
    work: Floats,
    now: float,
    times: Floats,
    out: Floats,
) -> None:
    for r in range(len(states)):
        state, time, tries = states[r], now, 0
        for s in range(len(times)):
            longest = min(field.step, (times[s] - time) / field.fewest_steps * (1 + 1e-9))
            while time < times[s]:
                pieces = math.ceil((times[s] - time) / min(steps[r], longest))  # even ones, to end on that time
                h = (times[s] - time) / pieces
                excess = _try_step(field, time, state, h, min(tries, 1), slopes, trial, work)
                tries += 1  # after the first, slopes[0] is known
                if excess <= 1:
                    time = times[s] if pieces == 1 else time + h
                    copy(state, trial)
                    copy(slopes[0], slopes[6])
                wanted = h * max(_SAFETY * excess**-0.2, _MOST_SHRINKING)
                # A step that was cut short by the next time says little about longer ones.
                steps[r] = min(wanted, _MOST_GROWTH * h) if wanted < h else max(steps[r], min(wanted, _MOST_GROWTH * h))
            copy(out[r, s, 0], state[: len(field.omega)])


@helper
def _try_step(
    field: Field, time: float, state: Floats, h: float, first_stage: int, slopes: Floats, trial: Floats, work: Floats
) -> float:
    """Put the new state into `trial` and its velocity into slopes[6]. Returns the error in units of the tolerance."""
    none = trial[:0]
    for stage in range(first_stage, 7):
        _go_to(stage, h, state, slopes, trial)
        velocity(field, time + h * _STAGE_TIMES[stage], trial, none, none, slopes[stage], none, work)
    return _error(h, slopes, field.step_tolerance, state)


@hot_loop
def _go_to(stage: int, h: float, state: Floats, slopes: Floats, trial: Floats) -> None:
    """A stage's trial, in one pass. Slopes that are not known yet have the weight 0."""
    a, b, c, d, e, f = _STAGES[stage]
    for i in indices(state):
        early = a * slopes[0, i] + b * slopes[1, i] + c * slopes[2, i]
        trial[i] = state[i] + h * (early + (d * slopes[3, i] + e * slopes[4, i] + f * slopes[5, i]))


@summing
def _error(h: float, slopes: Floats, tolerance: float, state: Floats) -> float:
    """The root mean square of the difference between the two orders, in units of the tolerance."""
    squares = 0.0
    for i in indices(state):
        excess = h * _error_in_slope(slopes, i) / (tolerance + _ROUNDING * abs(state[i]))
        squares += excess * excess
    return math.sqrt(squares / len(state))


@fused
def _error_in_slope(slopes: Floats, i: Any) -> float:
    """The weights add up to 0, so differences from the first slope leave out a free rotation exactly."""
    first, (_, _, c, d, e, f, g) = slopes[0, i], _ERROR
    early = c * (slopes[2, i] - first) + d * (slopes[3, i] - first) + e * (slopes[4, i] - first)
    return float(early + f * (slopes[5, i] - first) + g * (slopes[6, i] - first))
