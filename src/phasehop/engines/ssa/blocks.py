"""Choose a block of events at once, in loops that vectorise, and apply them in order.

Indices are unsigned, which spares numba's test for negative ones.
"""

from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words, aligned_zeros
from phasehop.engines.ssa.channels import (
    ANY,
    POPULATION,
    Channels,
    channel_in,
    draw_other,
    number_for,
    pick_identical,
    resolve,
    takes_own,
)
from phasehop.engines.ssa.instructions import copy_pair
from phasehop.engines.ssa.lookahead import Lookahead, fetch
from phasehop.engines.ssa.rule import (
    ALWAYS_STEPS,
    MOVES_PARTNER,
    ONE,
    Netting,
    Rule,
    linked_step,
    netted_step,
    section_of,
)
from phasehop.engines.streams import U, split
from phasehop.jit import hot_loop, inlined

BLOCK = 256  # events: enough to vectorise, and few enough to stay in the first-level cache
# In a block's words, the random ones are followed by two from the alias table for each event, and by two ranges.
_ENTRIES, _RANGES, _WORDS = 2 * BLOCK, 4 * BLOCK, 6 * BLOCK


class Block(NamedTuple):
    """Event k is the channel (i[k], j[k]) with the number u[k]. It reads the rule's tables from section[k] on."""

    i: Array
    j: Array
    u: Ints
    any_sections: bool  # if not, they are all 0
    section: Array
    words: Words  # scratch space


class Oscillators(NamedTuple):
    """One replica's states. `state` and `total` have ANY spare entries, at 0, for events without an input."""

    state: Array  # n_i mod m
    wrap: Array  # wrap[n + 1] = n mod m for n = −1 … m, which is quicker than dividing
    keeps_total: bool
    total: Ints  # unwrapped n_i
    keeps_occupation: bool
    occupation: Floats  # the number of oscillators in each state, [population × m]
    population: Array  # of each, if that is kept


def new_block(channels: Channels) -> Block:
    words, (i, j, section) = aligned_zeros((_WORDS + BLOCK,), U), aligned_zeros((3, BLOCK), np.uint32)
    return Block(
        i=i,
        j=j,
        u=words[_WORDS:].view(np.int64),
        any_sections=bool(channels.negative_bit or channels.driven),
        section=section,
        words=words[:_WORDS],
    )


@hot_loop
def choose_events(channels: Channels, member_ranges: Words | None, block: Block) -> None:
    """Fill the block from its first 2 BLOCK words. Of event k, word k picks the channel, and BLOCK + k input and u."""
    words, N = block.words, channels.N
    if member_ranges is not None:
        _choose_in_populations(channels, member_ranges, block)
        return
    if channels.identical:
        for k in range(BLOCK):
            i, j = pick_identical(N, channels.cuts, words[k])
            _complete(N, i, j, block, k)
    else:
        _choose_columns(len(channels.alias), block)
        _look_up(channels.alias, block.i, words[_ENTRIES:])
        for k in range(BLOCK):
            own, other = words[_ENTRIES + 2 * k], words[_ENTRIES + 2 * k + 1]
            i, j = channel_in(own if takes_own(own, other, words[k]) else other)
            _complete(N, i, j, block, k)
    if block.any_sections:
        for k in range(BLOCK):
            block.j[k], block.section[k] = resolve(channels, U(block.j[k]))


@inlined
def _complete(N: int, i: Any, j: Any, block: Block, k: int) -> None:
    """Note the channel as event k, with its input drawn from all others if that is still open."""
    anyone, rest = draw_other(i, 0, max(N - 1, 1), block.words[BLOCK + k])
    block.i[k], block.j[k], block.u[k] = i, anyone if j == U(N + ANY) else j, number_for(N, j, rest)


@inlined
def _choose_columns(columns: int, block: Block) -> None:
    """Of the alias table. They stand in `i` until that is known, and each word keeps what is left of it."""
    for k in range(BLOCK):
        block.i[k], block.words[k] = split(block.words[k], columns)


@inlined
def _look_up(table: Words, columns: Array, out: Words) -> None:
    """A loop of loads alone lets many cache misses overlap."""
    for k in range(BLOCK):
        copy_pair(table[columns[k]], out[2 * k :])


@inlined
def _choose_in_populations(channels: Channels, ranges: Words, block: Block) -> None:
    words, N = block.words, channels.N
    _choose_columns(len(ranges), block)
    _look_up(channels.alias, block.i, words[_ENTRIES:])
    _look_up(ranges, block.i, words[_RANGES:])
    for k in range(BLOCK):
        own, other = words[_ENTRIES + 2 * k], words[_ENTRIES + 2 * k + 1]
        own_range, other_range = words[_RANGES + 2 * k], words[_RANGES + 2 * k + 1]
        entry, members = (own, own_range) if takes_own(own, other, words[k]) else (other, other_range)
        i, j = channel_in(entry)
        member, rest = draw_other(i, members >> U(32), members, words[BLOCK + k])
        block.i[k], block.u[k] = i, number_for(N, j, rest)
        if block.any_sections:
            j, block.section[k] = resolve(channels, j)
        block.j[k] = member if j >= U(N + POPULATION) else j


class Span(NamedTuple):
    """The events of a block from `start` up to `stop`."""

    start: int
    stop: int
    cleared: int  # the one event for which lazy oscillators have caught up, or BLOCK


@inlined
def apply_events(
    rule: Rule,
    netting: Netting | None,
    is_lazy: Array | None,
    lookahead: Lookahead | None,
    oscillators: Oscillators,
    block: Block,
    span: Span,
) -> int:
    """Returns where it ended: early, if an event reads a lazy oscillator, since that has to catch up first."""
    if netting is not None:
        return _apply_netted(rule, netting, is_lazy is not None, oscillators, block, span)
    if rule.kind == ALWAYS_STEPS and not oscillators.keeps_total:
        return _apply_plain(rule.m, rule.forward, is_lazy, lookahead, oscillators.state, oscillators.wrap, block, span)
    return _apply_links(rule, is_lazy, lookahead, oscillators, block, span)


@hot_loop
def _apply_plain(
    m: int,
    forward: Ints,
    is_lazy: Array | None,
    lookahead: Lookahead | None,
    state: Array,
    wrap: Array,
    block: Block,
    span: Span,
) -> int:
    """`_apply_links` without what the commonest case doesn't need, so that the rest fits into registers."""
    k = U(span.start)
    while k < U(span.stop):  # a `range` would keep a second counter
        i, j = block.i[k], block.j[k]
        if is_lazy is not None and is_lazy[i] | is_lazy[j] and k != U(span.cleared):
            return int(np.int64(k))
        if lookahead is not None:
            fetch(lookahead, k)
        own = U(state[i])
        section = U(block.section[k]) if block.any_sections else U(0)
        up = U(block.u[k] < forward[section + U(state[j]) + U(m) - own])
        state[i] = wrap[own + up + up]
        k += U(1)
    return span.stop


@hot_loop
def _apply_links(
    rule: Rule, is_lazy: Array | None, lookahead: Lookahead | None, oscillators: Oscillators, block: Block, span: Span
) -> int:
    """Each event reads one input."""
    state, total, wrap = oscillators.state, oscillators.total, oscillators.wrap
    spare = U(len(state) - ANY)
    for k in range(U(span.start), U(span.stop)):
        i, j, u = block.i[k], block.j[k], block.u[k]
        if is_lazy is not None and is_lazy[i] | is_lazy[j] and k != U(span.cleared):
            return int(np.int64(k))
        if lookahead is not None:
            fetch(lookahead, k)
        own, other = U(state[i]), U(state[j])
        entry = U(block.section[k]) + other + U(rule.m) - own
        up, down = U(u < rule.forward[entry]), U(u >= rule.backward[entry])
        state[i] = wrap[own + U(1) + up - down]
        if oscillators.keeps_total:
            total[i] += np.int64(up - down)
        if rule.kind == MOVES_PARTNER:
            state[j] = wrap[other + U(1) + down - up]
            state[spare] = 0  # the drive stays where it is
            if oscillators.keeps_total:
                total[j] -= np.int64(up - down)
    return span.stop


@hot_loop
def _apply_netted(
    rule: Rule, netting: Netting, any_lazy: bool, oscillators: Oscillators, block: Block, span: Span
) -> int:
    """Each coupling event reads all inputs, so any may read a lazy oscillator."""
    for k in range(U(span.start), U(span.stop)):
        i, u = U(block.i[k]), block.u[k]
        if u < 0 or u == ONE:  # an intrinsic step
            step = 1 if u < 0 else -1
        elif any_lazy and k != U(span.cleared):
            return int(np.int64(k))
        elif block.section[k]:  # the drive's
            step = linked_step(rule, U(block.section[k] + rule.m - oscillators.state[i]), u)
        else:
            step = netted_step(_mean_drift(rule.m, netting, oscillators, i), u)
        move(rule.m, oscillators, i, step)
    return span.stop


@inlined
def _mean_drift(m: int, netting: Netting, oscillators: Oscillators, i: Any) -> float:
    """Σ_j |c_ij| drift_ij / c_i."""
    state, drift, links = oscillators.state, netting.drift, netting.links
    shift, total = m - state[i], 0.0
    if not len(netting.starts):
        strength = 0.0
        for link in range(U(links.pointers[i]), U(links.pointers[i + U(1)])):
            weight, section = links.weights[link], 0
            if netting.signed:
                weight, section = abs(weight), section_of(m, weight)
            total += weight * drift[U(section + shift + state[links.inputs[link]])]
            strength += weight
        return total / strength
    own = netting.population[i]
    for population, share in enumerate(netting.shares[own]):
        first = U(section_of(m, share) + shift)
        of_members = -drift[first + state[i]] if population == own else 0.0  # the sums below include i itself
        if oscillators.keeps_occupation:
            for n in range(U(m)):
                of_members += oscillators.occupation[U(m * population) + n] * drift[first + n]
        elif share:
            for j in range(U(netting.starts[population]), U(netting.starts[population + 1])):
                of_members += drift[first + state[j]]
        total += abs(share) * of_members
    return total


@inlined
def move(m: int, oscillators: Oscillators, i: Any, steps: int) -> None:
    old = oscillators.state[i]
    oscillators.state[i] = oscillators.wrap[U(old + 1 + steps)] if abs(steps) < 2 else (old + steps) % m
    if oscillators.keeps_total:
        oscillators.total[i] += steps
    if oscillators.keeps_occupation:
        row = m * oscillators.population[i]
        oscillators.occupation[U(row + old)] -= 1
        oscillators.occupation[U(row + oscillators.state[i])] += 1
