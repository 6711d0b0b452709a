"""The phases over the longest delay, kept in a ring with one *piece* for each oscillator and step.

At the share s of its step, a piece is a cubic in s, plus √(s(1 − s)) times a normal variate. That term gives the
noise between two grid points the variance of a Brownian bridge, without which coupling would be too strong by O(step).

A *source* is an oscillator seen with a delay. There is one for each oscillator, or with edge delays for each link.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Floats, Ints
from phasehop.engines.flow.vectors import indices
from phasehop.engines.streams import U
from phasehop.jit import fused, gathering
from phasehop.model.system import System

BRIDGE, PIECE = 4, 5  # a piece is the coefficients of 1, s, s² and s³, and then the bridge's
MIDDLE, END = range(2)  # the points of a step at which the history is read
_ON_GRID = 9  # decimals of a step, past which a delay is taken to lie on the grid

History = Callable[[Floats, Ints], Floats]  # times ≤ 0 and oscillators, which broadcast → phases [replica, …]


class Taps(NamedTuple):
    """Where each source is read, [point, source]. It is the same for every step."""

    offsets: Ints  # of its piece in the flattened ring, from the start of the step's own slot
    shares: Floats  # s
    bridges: Floats  # √(s(1 − s))
    within_step: bool  # whether any delay is shorter than a step, so that the step reads itself


def sources(system: System) -> tuple[Ints, Floats]:
    """The oscillator and the delay of each. There are none without a delay."""
    if system.edge_delays is not None:
        return system.wiring.matrix.indices.astype(np.int64), system.edge_delays
    oscillators = np.arange(system.N if system.delay else 0)
    return oscillators, np.full(len(oscillators), system.delay)


def build_taps(system: System, h: float) -> Taps:
    oscillators, delays = sources(system)
    steps, shares = _on_grid(np.array([[0.5], [1.0]]) - delays / h)
    offsets = (steps * system.N + oscillators) * PIECE
    return Taps(offsets, shares, np.sqrt(shares * (1 - shares)), within_step=bool((steps == 0).any()))


def _on_grid(positions: Floats) -> tuple[Ints, Floats]:
    """Times in steps, as the step that each lies in or ends, and its share of that."""
    steps = np.ceil(positions.round(_ON_GRID)) - 1
    return steps.astype(np.int64), np.minimum(positions - steps, 1.0)


@gathering
def recall(taps: Taps, point: int, ring: Floats, start: int, seen: Floats) -> None:
    """Each source's phase into seen[point], for the step whose slot begins at `start` in the flattened ring."""
    for source in indices(seen[point]):
        seen[point, source] = _phase(taps, U(point), source, ring, start)


@gathering
def recall_both(taps: Taps, ring: Floats, start: int, seen: Floats) -> None:
    """The same for both points in one pass, since they mostly lie in one piece, and fetching that takes longest."""
    for source in indices(seen[MIDDLE]):
        middle, end = _phase(taps, U(MIDDLE), source, ring, start), _phase(taps, U(END), source, ring, start)
        seen[MIDDLE, source], seen[END, source] = middle, end


@fused
def _phase(taps: Taps, point: Any, source: Any, ring: Floats, start: int) -> Any:
    place, s = start + taps.offsets[point, source], taps.shares[point, source]
    p = U(place + len(ring) * (place < 0))  # unsigned, so that numba checks for no negative index
    cubic = ring[p] + s * (ring[p + U(1)] + s * (ring[p + U(2)] + s * ring[p + U(3)]))
    return cubic + taps.bridges[point, source] * ring[p + U(BRIDGE)]


def turning(theta: Floats, speeds: Floats | float) -> History:
    """Of phases that reach theta [replica, N] at constant speeds, one for all or for each."""
    each = np.broadcast_to(speeds, theta.shape[1])

    def history(times: Floats, oscillators: Ints) -> Floats:
        times, oscillators = np.broadcast_arrays(times, oscillators)
        return np.asarray(theta[:, oscillators] + each[oscillators] * times)

    return history


def recorded(ring: Floats, h: float, now: float, delay: float, shift: Floats) -> History:
    """From the ring of a run that ended at `now`, moved by shift [replica, N]. Before that run's delay, all rest."""

    def history(times: Floats, oscillators: Ints) -> Floats:
        times, oscillators = np.broadcast_arrays(times, oscillators)
        steps, s = _on_grid((now + np.maximum(times, -delay)) / h)
        pieces = ring[:, steps % ring.shape[1], oscillators]
        cubic = pieces[..., 0] + s * (pieces[..., 1] + s * (pieces[..., 2] + s * pieces[..., 3]))
        return np.asarray(cubic + np.sqrt(s * (1 - s)) * pieces[..., BRIDGE] + shift[:, oscillators])

    return history


def new_ring(system: System, count: int, h: float, history: History) -> Floats:
    """[replica, step modulo its length, N, PIECE] at t = 0. Each cubic goes through four points of the history."""
    slots = math.ceil(system.delay / h) + 2 if system.delay else 0
    ring, everyone = np.zeros((count, slots, system.N, PIECE)), np.arange(system.N)
    shares = np.linspace(0, 1, 4)
    from_rises = np.linalg.inv(shares[1:, None] ** np.arange(1, 4))
    chunk = max(1, 2**14 // (count * system.N))  # slots at once, so that no second ring is needed on the way
    for first in range(0, slots, chunk):
        steps = np.arange(first, min(first + chunk, slots)) - slots
        points = history(h * (steps[:, None, None] + shares), everyone[:, None])  # [replica, step, N, share]
        pieces = ring[:, first : first + chunk]
        pieces[..., 0] = points[..., 0]
        pieces[..., 1:BRIDGE] = (points[..., 1:] - points[..., :1]) @ from_rises.T
    return ring
