"""Which event comes next: a fixed distribution, since no channel's bound on its rate depends on the state.

A channel is a pair (i, j): oscillator i reads its input j. Numbers past the last oscillator stand for other events:

    N + FORWARD, N + BACKWARD   a step that ω or noise makes
    N + ANY                     an input that is still to be chosen from all others
    N + DRIVE                   the drive
    N + POPULATION + b          an input that is still to be chosen from population b

For a negative weight, j has the bit NEGATIVE set. In a scheme that nets all inputs, j is not used.
"""

from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.ssa.rule import ATTRACTS, DRIVES, ONE, REPELS
from phasehop.engines.ssa.sizes import NEGATIVE, link_scheme
from phasehop.engines.streams import U, split
from phasehop.jit import bare_kernel, inlined
from phasehop.model.system import System

FORWARD, BACKWARD, ANY, DRIVE, POPULATION = range(5)

# Each of an alias column's two words holds an outcome and half of the 32-bit threshold between the two outcomes, so
# that a choice touches one cache line. From the top: 24 bits of i, 24 of j, and 16 of the threshold.
_NODE_BITS, _NODE_MASK = U(24), U(2**24 - 1)
_HALF_BITS, _HALF_MASK = U(16), U(2**16 - 1)


class Channels(NamedTuple):
    N: int
    m: int
    rate: float  # of all channels together
    identical: bool  # identical all-to-all oscillators need no table, but only the cuts
    # On the scale ONE, the shares of all events that are steps forward; steps either way; and steps or the drive's.
    cuts: tuple[int, int, int]
    alias: Words  # for any others, Walker's alias table [column, 2]
    driven: bool
    negative_bit: int  # NEGATIVE, or 0 if no weight is


class _Listed(NamedTuple):
    """Channels, an entry each."""

    i: Array
    j: Array
    weight: Floats  # the rate times ε


def build_channels(system: System, omega: Floats) -> Channels:
    """All channels, where the intrinsic ones are those of the frequencies `omega`."""
    N, wiring, scheme, drive = system.N, system.wiring, link_scheme(system), system.drive
    kappa = system.kappa * scheme.bound
    if scheme.moves_partner:
        kappa /= 2  # a pair has the two channels (i, j) and (j, i)
    noise = system.noise_rate / 2  # each way
    identical = wiring.complete and bool((omega == omega[0]).all()) and not (drive and drive.nodes)
    cuts, alias = np.zeros(3), np.empty((0, 2), U)
    if identical:
        weights = np.cumsum([max(omega[0], 0) + noise, max(-omega[0], 0) + noise, scheme.bound * system.drive_rate])
        total = weights[-1] + kappa * wiring.mean_strength
        rate, cuts = N * total / system.epsilon, weights / (total or 1) * ONE
    else:
        node, with_omega = np.arange(N), np.where(omega < 0, BACKWARD, FORWARD)
        parts = [_Listed(node, N + with_omega, np.abs(omega) + noise), _coupling_channels(system, kappa)]
        if noise:
            parts.append(_Listed(node, N + FORWARD + BACKWARD - with_omega, np.full(N, noise)))
        if drive:
            parts.append(_Listed(node, np.full(N, N + DRIVE), scheme.bound * drive.strengths(N)))
        i, j, weight = map(np.concatenate, zip(*parts, strict=True))
        rates, live = weight / system.epsilon, weight > 0
        rate, alias = rates.sum(), _alias_table(rates[live], outcomes=(i.astype(U) << _NODE_BITS | j.astype(U))[live])
    return Channels(
        N,
        system.m,
        float(rate),
        identical,
        cuts=(int(cuts[0]), int(cuts[1]), int(cuts[2])),
        alias=alias,
        driven=drive is not None,
        negative_bit=NEGATIVE if wiring.signed else 0,
    )


def build_member_ranges(system: System, channels: Channels) -> Words | None:
    """Whom each outcome of the alias table draws its input from: the first of them times 2³², plus their number.

    That number leaves out the listener. Without populations, they are always all others.
    """
    populations, N = system.wiring.populations, system.N
    if populations is None:
        return None
    outcomes = (channels.alias >> _HALF_BITS).astype(np.int64)
    i, j = outcomes >> int(_NODE_BITS), outcomes & int(_NODE_MASK) & ~channels.negative_bit
    heard = np.maximum(j - (N + POPULATION), -1)  # the last entry stands for all
    first, size = np.append(populations.starts[:-1], 0)[heard], np.append(populations.sizes, N)[heard]
    others = size - ((first <= i) & (i < first + size))
    return np.asarray(first << 32 | np.maximum(others, 1), U)


def _coupling_channels(system: System, kappa: float) -> _Listed:
    N, wiring, scheme = system.N, system.wiring, link_scheme(system)
    if scheme.nets_inputs:
        return _Listed(np.arange(N), np.arange(N), kappa * wiring.strength)
    if wiring.complete:
        return _Listed(np.arange(N), np.full(N, N + ANY), kappa * wiring.strength)
    if wiring.populations:
        from scipy import sparse

        edges = sparse.csr_array(wiring.populations.heard)[wiring.populations.of_each].tocoo()  # [i, population]
        j, weight = N + POPULATION + edges.col, edges.data
    else:
        edges = wiring.matrix.tocoo()
        j, weight = edges.col, edges.data * (edges.row != edges.col) if scheme.moves_partner else edges.data
    return _Listed(edges.row, j + NEGATIVE * (weight < 0), kappa * np.abs(weight))


def _alias_table(rates: Floats, outcomes: Words) -> Words:
    if not len(rates):
        return np.empty((0, 2), U)
    table = np.empty((len(rates), 2), U)  # NumPy asks for huge pages and numba doesn't, which matters past the cache
    _fill_alias_table(rates * (len(rates) / rates.cumsum()[-1]), outcomes, np.empty(len(rates), np.int64), table)
    return table


@bare_kernel
def _fill_alias_table(height: Floats, outcomes: Words, stacks: Ints, table: Words) -> None:
    """Vose's (1991) construction: each column that is under-full is topped up from one that is over-full."""
    size = len(height)
    under, over = 0, size  # the under-full are stacks[:under], and the over-full stacks[over:]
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


@inlined
def pick_identical(N: int, cuts: tuple[int, int, int], word: Any) -> tuple[Any, Any]:
    """A channel (i, j) from a random word."""
    i, rest = split(word, N)
    x = np.int64(rest >> U(2))
    step = U(N + FORWARD) if x < cuts[0] else U(N + BACKWARD)
    link = U(N + DRIVE) if x < cuts[2] else U(N + ANY)
    return i, step if x < cuts[1] else link


@inlined
def takes_own(own: Any, other: Any, rest: Any) -> Any:
    """Which of an alias column's two words is picked by what is left of the word that chose the column."""
    threshold = ((own & _HALF_MASK) << _HALF_BITS) | (other & _HALF_MASK)
    return (rest >> U(32)) < threshold


@inlined
def channel_in(entry: Any) -> tuple[Any, Any]:
    """The (i, j) in that word."""
    outcome = entry >> _HALF_BITS
    return outcome >> _NODE_BITS, outcome & _NODE_MASK


@inlined
def draw_other(i: Any, first: Any, others: Any, word: Any) -> tuple[Any, Any]:
    """One of so many oscillators from `first` on, skipping i; and what is left of the word."""
    other, rest = split(word, others)
    other += U(first)
    return other + U((U(first) <= i) & (i <= other)), rest


@inlined
def number_for(N: int, j: Any, rest: Any) -> Any:
    """The number u that the rule reads. An intrinsic step gets one outside its range, for which every rule steps."""
    if j == U(N + FORWARD):
        return np.int64(-1)
    return np.int64(ONE) if j == U(N + BACKWARD) else np.int64(rest >> U(2))


@inlined
def resolve(channels: Channels, j: Any) -> tuple[Any, Any]:
    """j without its sign, and with the drive as an input; and where its section of the rule's tables begins."""
    driven = j == U(channels.N + DRIVE)
    repels = (j & U(channels.negative_bit)) != 0
    section = DRIVES * driven + REPELS * repels + ATTRACTS
    return U(channels.N) if driven else j & ~U(channels.negative_bit), U(2 * channels.m * section)
