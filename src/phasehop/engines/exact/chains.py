"""The Markov chain of all phases relative to the first oscillator's."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from phasehop.arrays import Array, Complexes, Floats, Ints, Sparse
from phasehop.engines.exact import by_occupation
from phasehop.engines.paths import order_channels
from phasehop.engines.rates import coupling_rates, jumps
from phasehop.model.initial import Initial, initial_states
from phasehop.model.system import System


class Moves(NamedTuple):
    source: Ints
    target: Ints
    rate: Floats
    turn: Ints  # the first oscillator's step


@dataclass(frozen=True)
class Chain:
    system: System
    moves: Moves
    start: Floats
    order: Floats  # [state, channel]
    signals: Complexes  # x_i x_1*, [state, oscillator]; one column if all oscillators are alike
    drift: Floats  # the mean rate of change of θ_i, in the same shape

    @cached_property
    def generator(self) -> Sparse:
        """Q with dp/dt = Q p."""
        return self._matrix(self.moves.rate)

    @cached_property
    def twisted(self) -> Sparse:
        """The same for p weighted by x_1: the first oscillator's jumps carry e^{±iε}."""
        return self._matrix(self.moves.rate * np.exp(1j * self.system.epsilon * self.moves.turn))

    def _matrix(self, gain: Array) -> Sparse:
        source, target, rate, _ = self.moves
        entries = np.concatenate([gain, -rate]), (np.concatenate([target, source]), np.tile(source, 2))
        return sparse.csr_array(entries, shape=(len(self.start),) * 2)


def build_chain(system: System, initial: Initial) -> Chain:
    return (_counted if by_occupation(system) else _listed)(system, initial)


def _gather(moves: list[tuple[Ints, Ints, Floats, int]]) -> Moves:
    sources, targets, rates, turns = zip(*moves, strict=True)
    turn = np.repeat(turns, [len(rate) for rate in rates])
    live = np.concatenate(rates) > 0
    return Moves(np.concatenate(sources)[live], np.concatenate(targets)[live], np.concatenate(rates)[live], turn[live])


def _listed(system: System, initial: Initial) -> Chain:
    """States (0, n_2 − n_1, …, n_N − n_1), numbered in base m."""
    N, m = system.N, system.m
    place = m ** np.arange(N - 1, -1, -1)
    every = np.arange(m ** (N - 1))
    states = every[:, None] // place % m

    def number(rows: Ints) -> Ints:
        return (rows - rows[:, :1]) % m @ place

    moves, drift = [], np.zeros(states.shape)
    for step, rates in jumps(system, states):
        moves.append((every, number(states + step), rates, int(step[0])))
        drift += system.epsilon * np.outer(rates, step)
    start = np.full(len(every), 1 / len(every))
    if initial != "random":
        start = 1.0 * (every == number(initial_states(system, initial)[None]))
    signals = np.exp(1j * system.epsilon * states)
    order = order_channels(np.abs(signals.mean(axis=1)) ** 2, signals[:, 1].conj() if N == 2 else None)
    return Chain(system, _gather(moves), start, order, signals, drift)


def _occupations(others: int, m: int) -> Array:
    """Every way to put `others` oscillators into m states, by choosing the shorter of stars or bars."""
    chosen = min(others, m - 1)
    flat = itertools.chain.from_iterable(itertools.combinations(range(others + m - 1), chosen))
    places = np.fromiter(flat, np.int32).reshape(-1, chosen)
    if chosen < others:
        return (np.diff(places, axis=1, prepend=-1, append=others + m - 1) - 1).astype(np.int32)
    counts = np.zeros((len(places), m), np.int32)
    np.add.at(counts, (np.arange(len(places))[:, None], places - np.arange(others)), 1)
    return counts


def _counted(system: System, initial: Initial) -> Chain:
    """States that count the other oscillators at each distance from a tagged one."""
    N, m = system.N, system.m
    counts = _occupations(N - 1, m)
    # A linear hash of the counts, so that moving one oscillator changes it in O(1).
    weight = np.random.default_rng(0).integers(2**63 // (N + 4), size=m)
    keys = {turn: np.einsum("sn,n->s", counts, np.roll(weight, turn)) for turn in (-1, 0, 1)}
    ranking = np.argsort(keys[0])
    ranked = keys[0][ranking]
    assert (np.diff(ranked) > 0).all()

    def move(rows: Ints, rates: Floats, turn: int, *hops: tuple[int, int]) -> tuple[Ints, Ints, Floats, int]:
        """The tagged oscillator steps by `turn`, and one other for each (from, step) in `hops`."""
        key = keys[turn][rows] + sum(weight[(n + step - turn) % m] - weight[(n - turn) % m] for n, step in hops)
        return rows, ranking[np.searchsorted(ranked, key)], rates, turn

    moves = _gather(list(_counted_moves(system, counts, move)))
    if initial == "random":
        start = np.exp(gammaln(N) - sum(gammaln(column + 1.0) for column in counts.T) - (N - 1) * np.log(m))
    else:
        start, given = np.zeros(len(counts)), np.bincount(initial_states(system, initial) % m, minlength=m)
        for tagged in np.flatnonzero(given):
            start[ranking[np.searchsorted(ranked, np.roll(given, -tagged) @ weight - weight[0])]] += given[tagged] / N
    psi = (1 + np.einsum("sn,n->s", counts, np.exp(1j * system.epsilon * np.arange(m)))) / N
    drift = system.epsilon * np.bincount(moves.source, moves.rate * moves.turn, len(counts))
    order = order_channels(np.abs(psi) ** 2, None)
    return Chain(system, moves, start / start.sum(), order, np.ones((len(counts), 1), complex), drift[:, None])


def _counted_moves(
    system: System, counts: Array, move: Callable[..., tuple[Ints, Ints, Floats, int]]
) -> Iterator[tuple[Ints, Ints, Floats, int]]:
    m, omega, table = system.m, system.frequencies.centre, system.coupling.table(system.m)
    link = system.pull / (system.N - 1) / system.epsilon

    def own_rates(rows: Ints, n: int, tagged: bool) -> Iterator[tuple[int, Floats]]:
        """The steps that one oscillator at distance n takes alone, and their rates."""
        up: Floats = np.zeros(len(rows))
        down = up
        if system.scheme != "exchange":
            g = np.roll(table, n)
            pull, size = (np.einsum("sn,n->s", counts[rows], f) + (not tagged) * (f[0] - f[n]) for f in (g, abs(g)))
            up, down = coupling_rates(system.scheme, pull, system.N - 1, size)
        yield 1, link * up + max(omega, 0) / system.epsilon
        yield -1, link * down + max(-omega, 0) / system.epsilon

    every = np.arange(len(counts))
    for step, rates in own_rates(every, 0, tagged=True):
        yield move(every, rates, step)
    for n in range(m):
        rows = np.flatnonzero(counts[:, n])
        here = 1.0 * counts[rows, n]
        for step, rates in own_rates(rows, n, tagged=False):
            yield move(rows, here * rates, 0, (n, step))
        if system.scheme != "exchange":
            continue
        for step in (1, -1):
            yield move(rows, link * here * (1 + step * table[n]) / 2, step, (n, -step))
        for other in range(m):  # ordered pairs of untagged oscillators: the one at n steps forward
            pairs = here * (counts[rows, other] - (other == n))
            rates = link * pairs[pairs > 0] * (1 + table[other - n]) / 2
            yield move(rows[pairs > 0], rates, 0, (n, 1), (other, -1))
