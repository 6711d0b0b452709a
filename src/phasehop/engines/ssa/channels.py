"""Which event comes next: a fixed distribution, since no channel's rate bound depends on the state.

A channel is a pair (i, j): oscillator i reads its input j. Three numbers past the last oscillator stand for
other events: j = N is an intrinsic step forward, N + 1 one backward, and N + 2 an input that is still to be
chosen (all-to-all) or the sum over all of them (`rectified-sum`).
"""

from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.streams import U, split
from phasehop.jit import inlined, kernel
from phasehop.model.system import System

FORWARD, BACKWARD, ANY = 0, 1, 2
ONE = 2**62  # probabilities are integers on this scale


class Channels(NamedTuple):
    N: int
    rate: float  # of all channels together
    # Walker's alias table. Each of a column's two words holds an outcome (24 bits each for i and j)
    # and half of the 32-bit threshold between them, so that a choice touches one cache line.
    alias: Words
    # Identical all-to-all oscillators need no table: the share of intrinsic events, and their j.
    intrinsic_share: int
    intrinsic_code: int


class Rule(NamedTuple):
    """How a chosen event moves the oscillator. Tables are indexed by n_j − n_i + m."""

    m: int
    forward: Ints  # step forward if u is below this
    backward: Ints  # step back if u is at or above this
    plain: bool  # the scheme is `independent`
    exchange: bool
    summed: bool
    gamma: Floats
    pointers: Ints
    inputs: Array
    weights: Floats


def build_rule(system: System) -> Rule:
    g = np.tile(system.coupling.table(system.m), 2)
    up, down = (np.maximum(g, 0), np.maximum(-g, 0)) if system.scheme == "rectified" else ((1 + g) / 2, (1 - g) / 2)
    forward = (up * ONE).astype(np.int64)
    backward = ONE - (down * ONE).astype(np.int64) if system.scheme == "rectified" else forward
    plain, exchange, summed = (system.scheme == name for name in ("independent", "exchange", "rectified-sum"))
    return Rule(system.m, forward, backward, plain, exchange, summed, g, *system.wiring.rows())


def build_channels(system: System, omega: Floats) -> Channels:
    """All coupling channels, and the intrinsic ones for the frequencies `omega`."""
    N, wiring = system.N, system.wiring
    kappa = system.kappa / 2 if system.scheme == "exchange" else system.kappa  # a pair has two channels
    if wiring.complete and (omega == omega[0]).all():
        total = abs(omega[0]) + kappa * wiring.mean_strength
        share = int(abs(omega[0]) / total * ONE) if total else 0
        return Channels(N, N * total / system.epsilon, np.empty((0, 2), U), share, N + int(omega[0] < 0))
    node = np.arange(N)
    if wiring.complete or system.scheme == "rectified-sum":
        i, j, weight = node, np.full(N, N + ANY), wiring.strength
    else:
        edges = wiring.matrix.tocoo()
        i, j, weight = edges.row, edges.col, edges.data
        if system.scheme == "exchange":
            weight = weight * (i != j)
    rates = np.concatenate([np.abs(omega), kappa * weight]) / system.epsilon
    codes = (np.concatenate([node, i]) << 24 | np.concatenate([N + (omega < 0), j])).astype(U)
    live = rates > 0
    return Channels(N, float(rates.sum()), _alias_table(rates[live], codes[live]), 0, 0)


@kernel
def _alias_table(rates: Floats, codes: Words) -> Words:
    """Vose's construction: each column that is under-full is topped up from one that is over-full."""
    size = len(rates)
    height = rates * (size / rates.sum())
    table = np.empty((size, 2), U)
    order = np.empty(size, np.int64)  # the under-full stack grows from the left, the over-full from the right
    small, large = 0, size
    for column in range(size):
        table[column, 0] = table[column, 1] = codes[column] << U(16)
        if height[column] < 1:
            order[small] = column
            small += 1
        else:
            large -= 1
            order[large] = column
    while small > 0 and large < size:
        small -= 1
        column, donor = order[small], order[large]
        threshold = U(min(height[column] * 2.0**32 + 0.5, 2.0**32 - 1))
        table[column, 0] |= threshold >> U(16)
        table[column, 1] = (codes[donor] << U(16)) | (threshold & U(0xFFFF))
        height[donor] -= 1 - height[column]
        if height[donor] < 1:
            large += 1
            order[small] = donor
            small += 1
    return table


@inlined
def pick_identical(N: int, intrinsic_share: int, intrinsic_code: int, x: Any) -> tuple[Any, Any]:
    i, rest = split(x, N)
    return i, U(intrinsic_code) if np.int64(rest >> U(2)) < intrinsic_share else U(N + ANY)


@inlined
def pick_aliased(own: Any, other: Any, rest: Any) -> tuple[Any, Any]:
    threshold = ((own & U(0xFFFF)) << U(16)) | (other & U(0xFFFF))
    outcome = own if (rest >> U(32)) < threshold else other
    return outcome >> U(40), (outcome >> U(16)) & U(0xFFFFFF)


@inlined
def finish(N: int, i: Any, j: Any, x: Any) -> tuple[Any, Any]:
    """The input, drawn if it is still open, and the number u that decides the direction."""
    other, rest = split(x, max(N - 1, 1))
    u = np.int64(rest >> U(2))
    u = np.int64(-1) if j == U(N + FORWARD) else np.int64(ONE) if j == U(N + BACKWARD) else u
    return other + U(other >= i) if j == U(N + ANY) else j, u


@inlined
def summed_step(mean_gamma: float, u: int) -> int:
    """`rectified-sum` by thinning: step with probability |Σ c g|/c_i. A sum that cancels to rounding is zero."""
    if abs(mean_gamma) < 1e-13 or u >= abs(mean_gamma) * ONE:
        return 0
    return 1 if mean_gamma > 0 else -1
