"""Runge–Kutta steps on a fixed grid, for a delay or for noise on the phases. Other times are interpolated.

The classical method is applied to θ less the integrated noise, which is drawn at the middle and the end of each step.
That is of order 4 in the drift, and of weak order 2 in the noise. Where the noise follows the state, the second half
takes the variance 2σ²(middle) − σ²(start), which keeps that order for Itô's equation (Anderson and Mattingly's weak
trapezoidal method).
"""

import math
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Floats, Ints, Words
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.history import BRIDGE, END, MIDDLE, PIECE, Taps, recall, recall_both
from phasehop.engines.flow.integrate import STAGE_TIMES, STAGE_WEIGHTS
from phasehop.engines.flow.noise import follows_state, noise_draws, own_variance, white_noise
from phasehop.engines.flow.trig import normals
from phasehop.engines.flow.vectors import add, copy, indices
from phasehop.engines.flow.velocity import hear, new_work, velocity
from phasehop.engines.streams import LANES, U
from phasehop.jit import bare_kernel, helper

STATE, SPEED, VARIANCE = range(3)
_TRIAL, _SLOPE, _MEAN_SLOPE, _FIRST_KICK, _SECOND_KICK, _LATE_VARIANCE, _STAGE_ROWS = range(7)
# The last stage finds the speed at the new grid point. That is the next step's stage 0, which only the first needs.
_STAGE_TIMES, _LAST_STAGE = (*STAGE_TIMES, 1.0), 4


class GridVariables(NamedTuple):
    phi: Floats  # the state now
    h: Floats
    known: Ints  # the number of steps taken. The last one covers now.
    ahead: Floats  # at its end, [replica, STATE or SPEED or VARIANCE, variable]
    piece: Floats  # over it, [replica, variable × PIECE]
    ring: Floats  # as in history.py, with each replica's flattened
    wander: Floats  # what noise adds now to a straight line over this half of the step, [replica, N]
    streams: Words  # for the steps
    reading_streams: Words  # for `wander`, so that the steps don't depend on the times that are read


class _Scratch(NamedTuple):
    stages: Floats  # [row, variable]
    work: Floats
    seen: Floats  # [point, source]
    signals: Floats  # [2, source]
    eta: Floats  # normal variates
    words: Words


def integrate_on_grid(field: Field, taps: Taps, group: GridVariables, now: float, times: Floats, out: Floats) -> None:
    """Step until the grid covers each of the `times`, and record Φ there in out[replica, time, 0]."""
    sources, draws = taps.offsets.shape[1], math.ceil(2 * noise_draws(field) / LANES) * LANES
    scratch = _Scratch(
        stages=np.zeros((_STAGE_ROWS, group.phi.shape[1])),
        work=new_work(field, delayed=sources > 0),
        seen=np.empty((2, sources)),
        signals=np.empty((2, sources)),
        eta=np.empty(draws),
        words=np.empty(draws, U),
    )
    _integrate(field, taps, group, scratch, now, times, out)


@bare_kernel
def _integrate(
    field: Field, taps: Taps, group: GridVariables, scratch: _Scratch, now: float, times: Floats, out: Floats
) -> None:
    N, sources = len(field.omega), scratch.seen.shape[1]
    for r in range(len(out)):
        h, known, time = group.h[r], group.known[r], now
        phi, ahead, piece, ring = group.phi[r], group.ahead[r], group.piece[r], group.ring[r]
        for s in range(len(times)):
            while known * h < times[s]:
                _step(field, taps, h, known, ahead, ring, group.streams[r], scratch)
                if sources or (known + 1) * h >= times[s]:
                    _fit(h, ahead, scratch.stages, piece)
                if sources:
                    copy(ring[known * N * PIECE % len(ring) :], piece[: N * PIECE])
                copy(ahead[STATE], scratch.stages[_TRIAL])
                copy(ahead[SPEED], scratch.stages[_SLOPE])
                known += 1
            if times[s] > time:
                before, share = time / h - (known - 1), min(times[s] / h - (known - 1), 1.0)
                _wander(field, h, before, share, ahead[VARIANCE], group.reading_streams[r], group.wander[r], scratch)
                _read(piece, share, phi)
                add(phi[:N], 1.0, group.wander[r])
                time = times[s]
            copy(out[r, s, 0], phi[:N])
        group.known[r] = known


@helper
def _step(
    field: Field, taps: Taps, h: float, known: int, ahead: Floats, ring: Floats, stream: Words, scratch: _Scratch
) -> None:
    """Leave the next grid point's state and speed in the rows _TRIAL and _SLOPE, and its variance in `ahead`."""
    state, speed, variance, stages = ahead[STATE], ahead[SPEED], ahead[VARIANCE], scratch.stages
    trial, slope, mean_slope = stages[_TRIAL], stages[_SLOPE], stages[_MEAN_SLOPE]
    first, second, late_variance = stages[_FIRST_KICK], stages[_SECOND_KICK], stages[_LATE_VARIANCE]
    N, work, late_eta = len(field.omega), scratch.work, scratch.eta[len(scratch.eta) // 2 :]
    slot = known * N * PIECE % len(ring) if len(ring) else 0
    for stage in range(0 if known == 0 else 1, _LAST_STAGE + 1):
        if stage == 1 and len(late_eta):
            normals(stream, scratch.words, scratch.eta)
            white_noise(field, variance, h / 2, scratch.eta, first)
            white_noise(field, variance, h / 2, late_eta, second)
        share = _STAGE_TIMES[stage]
        if stage == 0:
            copy(trial, state)
        else:
            if stage == 1:
                for i in indices(state):
                    slope[i], mean_slope[i] = speed[i], STAGE_WEIGHTS[0] * speed[i]
            along = mean_slope if stage == _LAST_STAGE else slope
            for i in indices(state):
                trial[i] = state[i] + share * h * along[i] + first[i] + (second[i] if share == 1 else 0.0)
            if taps.within_step:
                _sketch(h, share, ahead, along, first[:N], second, ring[slot:])
        point = MIDDLE if share == 0.5 else END
        seen = scratch.seen[point]
        if len(ring) and (taps.within_step or stage not in (2, _LAST_STAGE)):  # those repeat a time
            if taps.within_step or stage == 0:  # t = 0 ends the last slot
                recall(taps, point, ring, slot if stage else len(ring) - N * PIECE, scratch.seen)
            elif stage == 1:
                recall_both(taps, ring, slot, scratch.seen)
            hear(field, seen, scratch.signals, work)
        time = (known + share) * h
        velocity(field, time, trial, seen, slope[:0], slope, slope[:0], work)
        if stage == 0 or (follows_state(field) and stage in (1, _LAST_STAGE)):
            own_variance(field, time, trial, seen, slope, late_variance if stage == 1 else variance, work)
        if stage == 1 and follows_state(field):
            for i in range(N):
                late_variance[i] = max(2 * late_variance[i] - variance[i], 0.0)
            white_noise(field, late_variance, h / 2, late_eta, second)
        if stage == 0:
            copy(speed, slope)
        elif stage < _LAST_STAGE:
            add(mean_slope, STAGE_WEIGHTS[stage], slope)


@helper
def _sketch(h: float, share: float, start: Floats, along: Floats, first: Floats, second: Floats, slot: Floats) -> None:
    """A parabola through a stage's trial stands in for the step under way. So a delay of 0 is the same as none."""
    for i in range(len(first)):
        piece = slot[i * PIECE :]
        piece[0], piece[1] = start[STATE, i], h * start[SPEED, i] + first[i] + second[i]
        piece[2], piece[3] = h * (along[i] - start[SPEED, i]) / share, 0.0
        piece[BRIDGE] = first[i] - second[i]


@helper
def _fit(h: float, start: Floats, stages: Floats, pieces: Floats) -> None:
    """Hermite's cubic for the drift over the step just taken, plus its noise."""
    for i in range(start.shape[1]):
        piece = pieces[i * PIECE :]
        before, mean, after = h * start[SPEED, i], h * stages[_MEAN_SLOPE, i], h * stages[_SLOPE, i]
        first, second = stages[_FIRST_KICK, i], stages[_SECOND_KICK, i]
        piece[0], piece[1] = start[STATE, i], before + first + second
        piece[2], piece[3] = 3 * mean - 2 * before - after, before + after - 2 * mean
        piece[BRIDGE] = first - second


@helper
def _read(pieces: Floats, s: float, out: Floats) -> None:
    """The state at the share s of the step, with the noise straight over each half."""
    for i in range(len(out)):
        piece = pieces[i * PIECE :]
        cubic = piece[0] + s * (piece[1] + s * (piece[2] + s * piece[3]))
        out[i] = cubic + min(s, 1 - s) * piece[BRIDGE]


@helper
def _wander(
    field: Field, h: float, before: float, share: float, variance: Floats, stream: Words, out: Floats, scratch: _Scratch
) -> None:
    """Move a Brownian bridge on from the share `before` of the step, so that close times are rightly correlated."""
    if not len(scratch.eta):
        return
    end = 0.5 if share <= 0.5 else 1.0
    if before <= end - 0.5:  # the last reading was in another half
        out[:], before = 0.0, end - 0.5
    if share > before:
        kept, fresh = (end - share) / (end - before), scratch.stages[_TRIAL]
        normals(stream, scratch.words, scratch.eta)
        white_noise(field, variance, h * (share - before) * kept, scratch.eta, fresh)
        for i in indices(out):
            out[i] = kept * out[i] + fresh[i]
