"""Which event comes next: a fixed distribution, since no channel's bound on its rate depends on the state.

A channel is a pair (i, j): oscillator i reads its input j. Three numbers past the last oscillator stand for
other events: j = N + FORWARD and N + BACKWARD are intrinsic steps, and j = N + ANY is an input that is still to be
chosen (all-to-all), or all inputs at once (in a scheme that nets them).
"""

from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Floats, Words
from phasehop.engines.ssa.rule import ONE
from phasehop.engines.ssa.sizes import link_scheme
from phasehop.engines.streams import U, split
from phasehop.jit import inlined, kernel
from phasehop.model.system import System

FORWARD, BACKWARD, ANY = 0, 1, 2

# Each of an alias column's two words holds an outcome and half of the 32-bit threshold between the two outcomes, so
# that a choice touches one cache line. From the top: 24 bits of i, 24 of j, and 16 of the threshold.
_NODE_BITS, _NODE_MASK = U(24), U(2**24 - 1)
_HALF_BITS, _HALF_MASK = U(16), U(2**16 - 1)


class Channels(NamedTuple):
    N: int
    rate: float  # of all channels together
    identical: bool  # identical all-to-all oscillators need no table, but only the next two numbers
    intrinsic_share: int  # of all events, on the scale ONE
    intrinsic_code: int  # their j
    alias: Words  # for any others, Walker's alias table [column, 2]


def build_channels(system: System, omega: Floats) -> Channels:
    """All coupling channels, and the intrinsic ones for the frequencies `omega`."""
    N, wiring, scheme = system.N, system.wiring, link_scheme(system)
    kappa = system.kappa * scheme.bound
    if scheme.moves_partner:
        kappa /= 2  # a pair has the two channels (i, j) and (j, i)
    if wiring.complete and (omega == omega[0]).all():
        total = abs(omega[0]) + kappa * wiring.mean_strength
        return Channels(
            N,
            rate=N * total / system.epsilon,
            identical=True,
            intrinsic_share=int(abs(omega[0]) / total * ONE) if total else 0,
            intrinsic_code=N + (BACKWARD if omega[0] < 0 else FORWARD),
            alias=np.empty((0, 2), U),
        )
    node = np.arange(N)
    if wiring.complete or scheme.nets_inputs:
        i, j, weight = node, np.full(N, N + ANY), wiring.strength
    else:
        edges = wiring.matrix.tocoo()
        i, j, weight = edges.row, edges.col, edges.data
        if scheme.moves_partner:
            weight = weight * (i != j)
    i = np.concatenate([node, i]).astype(U)
    j = np.concatenate([N + np.where(omega < 0, BACKWARD, FORWARD), j]).astype(U)
    rates = np.concatenate([np.abs(omega), kappa * weight]) / system.epsilon
    live = rates > 0
    alias = _alias_table(rates[live], outcomes=(i << _NODE_BITS | j)[live])
    return Channels(N, rate=float(rates.sum()), identical=False, intrinsic_share=0, intrinsic_code=0, alias=alias)


@kernel
def _alias_table(rates: Floats, outcomes: Words) -> Words:
    """Vose's (1991) construction: each column that is under-full is topped up from one that is over-full."""
    size = len(rates)
    height = rates * (size / rates.sum())
    table = np.empty((size, 2), U)
    stacks = np.empty(size, np.int64)  # the under-full are stacks[:under], and the over-full stacks[over:]
    under, over = 0, size
    for column in range(size):
        table[column, 0] = table[column, 1] = outcomes[column] << _HALF_BITS
        if height[column] < 1:
            stacks[under] = column
            under += 1
        else:
            over -= 1
            stacks[over] = column
    while under > 0 and over < size:
        under -= 1
        column, donor = stacks[under], stacks[over]
        threshold = U(min(height[column] * 2.0**32 + 0.5, 2.0**32 - 1))
        table[column, 0] |= threshold >> _HALF_BITS
        table[column, 1] = (outcomes[donor] << _HALF_BITS) | (threshold & _HALF_MASK)
        height[donor] -= 1 - height[column]
        if height[donor] < 1:
            over += 1
            stacks[under] = donor
            under += 1
    return table


@inlined
def pick_identical(N: int, intrinsic_share: int, intrinsic_code: int, word: Any) -> tuple[Any, Any]:
    """A channel (i, j) from a random word."""
    i, rest = split(word, N)
    return i, U(intrinsic_code) if np.int64(rest >> U(2)) < intrinsic_share else U(N + ANY)


@inlined
def pick_aliased(own: Any, other: Any, rest: Any) -> tuple[Any, Any]:
    """A channel (i, j) from an alias column's two words, and what is left of the word that chose the column."""
    threshold = ((own & _HALF_MASK) << _HALF_BITS) | (other & _HALF_MASK)
    outcome = (own if (rest >> U(32)) < threshold else other) >> _HALF_BITS
    return outcome >> _NODE_BITS, outcome & _NODE_MASK


@inlined
def complete_event(N: int, i: Any, j: Any, word: Any) -> tuple[Any, Any]:
    """The input j, drawn if it is still open, and the number u that the rule reads.

    An intrinsic step gets a u outside its range, for which every rule steps that way.
    """
    other, rest = split(word, max(N - 1, 1))
    u = np.int64(rest >> U(2))
    if j == U(N + FORWARD):
        u = np.int64(-1)
    elif j == U(N + BACKWARD):
        u = np.int64(ONE)
    anyone_but_i = other + U(other >= i)
    return anyone_but_i if j == U(N + ANY) else j, u
