"""The sampler for Markovian systems. tests/reference.py has the plain algorithm that it must agree with.

The total rate is constant, so the number of events up to each sample is Poisson, and no choice of channel
depends on the state. Channels are chosen for a block of events in loops that vectorise; then one short loop
applies them in order.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.base import Problem, Starter
from phasehop.engines.ssa import LAZY
from phasehop.engines.ssa.channels import (
    ANY,
    ONE,
    Channels,
    Rule,
    build_channels,
    build_rule,
    finish,
    pick_aliased,
    pick_identical,
    summed_step,
)
from phasehop.engines.ssa.counting import events_by
from phasehop.engines.ssa.states import StatePaths, start_states
from phasehop.engines.ssa.variates import gamma, poisson
from phasehop.engines.streams import LANES, U, fill, scalar_streams, split, wide_streams
from phasehop.jit import helper, kernel
from phasehop.model.system import System

BLOCK = 256


class Lazy(NamedTuple):
    """Oscillators whose intrinsic steps are drawn in bulk, when the oscillator is read."""

    slot: Array  # for each oscillator, 1 + its place in the arrays below, or 0; empty if none is lazy
    nodes: Ints
    rates: Floats  # signed


class Block(NamedTuple):
    words: Words
    i: Array
    j: Array
    u: Ints


class Ring(NamedTuple):
    """One replica's oscillators."""

    state: Array  # n_i mod m, and spare entries that intrinsic events read
    total: Ints  # unwrapped n_i, or empty
    occupation: Floats  # oscillators in each state, or empty
    wrap: Array  # wrap[n + 1] = n mod m


@helper
def _choose(channels: Channels, stream: Words, block: Block) -> None:
    words, first, second, u = block
    N, alias = channels.N, channels.alias
    fill(stream, words, 2 * BLOCK // LANES)
    if len(alias) == 0:
        for k in range(BLOCK):
            i, j = pick_identical(N, channels.intrinsic_share, channels.intrinsic_code, words[k])
            first[k] = i
            second[k], u[k] = finish(N, i, j, words[BLOCK + k])
        return
    for k in range(BLOCK):
        first[k], words[k] = split(words[k], len(alias))
    for k in range(BLOCK):  # a loop of loads alone lets many cache misses overlap
        words[2 * BLOCK + k], words[3 * BLOCK + k] = alias[first[k], 0], alias[first[k], 1]
    for k in range(BLOCK):
        i, j = pick_aliased(words[2 * BLOCK + k], words[3 * BLOCK + k], words[k])
        first[k] = i
        second[k], u[k] = finish(N, i, j, words[BLOCK + k])


@helper
def _apply(rule: Rule, ring: Ring, block: Block, lazy: Array, ready: int, start: int, stop: int) -> int:
    """Apply events up to `stop`, or to the first but `ready` that reads a lazy oscillator. Returns where it ended."""
    state, total, wrap = ring.state, ring.total, ring.wrap
    if rule.plain and len(total) == 0:  # the loop below, without what the commonest case doesn't need
        for k in range(U(start), U(stop)):  # unsigned indices skip numba's test for negative ones
            i, j = block.i[k], block.j[k]
            if len(lazy) and lazy[i] | lazy[j] and k != U(ready):
                return int(np.int64(k))
            own = U(state[i])
            up = U(block.u[k] < rule.forward[U(state[j]) + U(rule.m) - own])
            state[i] = wrap[own + up + up]
        return stop
    for k in range(U(start), U(stop)):
        i, j, u = block.i[k], block.j[k], block.u[k]
        if len(lazy) and lazy[i] | lazy[j] and k != U(ready):
            return int(np.int64(k))
        own, other = U(state[i]), U(state[j])
        d = other + U(rule.m) - own
        up, down = U(u < rule.forward[d]), U(u >= rule.backward[d])
        state[i] = wrap[own + U(1) + up - down]
        if rule.exchange:
            state[j] = wrap[other + U(1) + down - up]
        if len(total):
            total[i] += np.int64(up - down)
            if rule.exchange:
                total[j] -= np.int64(up - down)
    return stop


@helper
def _move(m: int, ring: Ring, i: int, steps: int) -> None:
    old = ring.state[i]
    ring.state[i] = ring.wrap[old + 1 + steps] if abs(steps) < 2 else (old + steps) % m
    if len(ring.total):
        ring.total[i] += steps
    if len(ring.occupation):
        ring.occupation[old] -= 1
        ring.occupation[ring.state[i]] += 1


@helper
def _apply_summed(rule: Rule, ring: Ring, block: Block, lazy: Array, ready: int, start: int, stop: int) -> int:
    """The same for `rectified-sum`, where any coupling event may read a lazy oscillator."""
    state, g, m = ring.state, rule.gamma, rule.m
    N = len(state) - ANY
    for k in range(start, stop):
        i, u = int(np.int64(block.i[k])), block.u[k]
        if u < 0 or u == ONE:
            _move(m, ring, i, 1 if u < 0 else -1)
            continue
        if len(lazy) and k != ready:
            return k
        shift = U(m - state[i])
        pull, strength = -g[0], N - 1.0  # all-to-all sums below include i itself
        if len(rule.pointers):
            pull = strength = 0.0
            for e in range(U(rule.pointers[i]), U(rule.pointers[i + 1])):
                pull += rule.weights[e] * g[state[rule.inputs[e]] + shift]
                strength += rule.weights[e]
        elif len(ring.occupation):
            for n in range(U(m)):
                pull += ring.occupation[n] * g[n + shift]
        else:
            for j in range(U(N)):
                pull += g[state[j] + shift]
        _move(m, ring, i, summed_step(pull / strength, u))
    return stop


@helper
def _catch_up(m: int, ring: Ring, lazy: Lazy, seen: Floats, stream: Words, slot: int, time: float) -> None:
    steps = poisson(stream, abs(lazy.rates[slot]) * max(time - seen[slot], 0.0))
    seen[slot] = time
    _move(m, ring, lazy.nodes[slot], steps if lazy.rates[slot] > 0 else -steps)


class Replicas(NamedTuple):
    """All that a group keeps between calls, with the replica first."""

    state: Array
    total: Ints
    occupation: Floats
    events: Words  # the wide stream, as it was before the block in progress
    scalars: Words  # three streams for counting, and one for lazy oscillators
    tally: Ints  # counting's three entries, and the events done


@kernel
def _sample(
    channels: Channels,
    rule: Rule,
    lazy: Lazy,
    wrap: Array,
    group: Replicas,
    per_epoch: float,
    now: float,
    times: Floats,
    wrapped: Array,
    unwrapped: Ints,
) -> None:
    N, m = channels.N, rule.m
    block = Block(
        np.empty(4 * BLOCK, U), np.empty(BLOCK, np.uint32), np.empty(BLOCK, np.uint32), np.empty(BLOCK, np.int64)
    )
    ahead = np.empty((4, LANES), U)
    seen = np.empty(len(lazy.nodes))
    for r in range(len(group.state)):
        ring = Ring(group.state[r], group.total[r], group.occupation[r], wrap)
        stream, tally, spare = group.events[r], group.tally[r], group.scalars[r, 3]
        done, chosen, time = tally[3], False, now
        seen[:] = now
        for s in range(len(times)):
            if per_epoch:
                target = events_by(channels.rate * times[s], per_epoch, group.scalars[r], tally)
            else:
                target = done + poisson(spare, channels.rate * (times[s] - time))
            timed = done  # the number of the last event whose time is known
            while done < target:
                if not chosen:
                    _copy(stream, ahead)
                    _choose(channels, ahead, block)
                    chosen = True
                start = done % BLOCK
                stop = min(BLOCK, start + target - done)
                ready = start if timed > done else BLOCK
                if rule.summed:
                    end = _apply_summed(rule, ring, block, lazy.slot, ready, start, stop)
                else:
                    end = _apply(rule, ring, block, lazy.slot, ready, start, stop)
                done += end - start
                if end == BLOCK:
                    _copy(ahead, stream)
                    chosen = False
                elif end < stop:
                    # Given their number, events fall uniformly, so the next one's time is an order statistic.
                    early = gamma(spare, done + 1.0 - timed)
                    time += (times[s] - time) * early / (early + gamma(spare, 1.0 * (target - done)))
                    timed = done + 1
                    for read in range(len(seen) if rule.summed else 2):
                        slot = read if rule.summed else lazy.slot[block.j[end] if read else block.i[end]] - 1
                        if slot >= 0:
                            _catch_up(m, ring, lazy, seen, spare, slot, time)
            time = times[s]
            for slot in range(len(seen)):
                _catch_up(m, ring, lazy, seen, spare, slot, time)
            if len(ring.total):
                for i in range(N):
                    unwrapped[r, s, i] = ring.total[i]
            else:
                for i in range(N):
                    wrapped[r, s, i] = ring.state[i]
        tally[3] = done


@helper
def _copy(source: Words, target: Words) -> None:
    for row in range(4):
        for lane in range(LANES):
            target[row, lane] = source[row, lane]


def _find_lazy(system: System) -> Lazy:
    """The oscillators that step far more often than they are read, and than a typical one steps."""
    omega, wiring = system.frequencies.values, system.wiring
    slot = np.zeros(system.N + ANY, np.int32)
    nodes = np.empty(0, np.int64)
    if not system.frequencies.identical:
        if system.scheme == "rectified-sum":
            reads = wiring.strength.sum()
        else:
            reads = wiring.strength + (wiring.strength if wiring.complete else wiring.matrix.sum(axis=0))
        usual = np.maximum(system.kappa * reads, system.frequencies.size)
        nodes = np.flatnonzero((np.abs(omega) > LAZY * usual) & (usual > 0))
        slot[nodes] = 1 + np.arange(len(nodes))
    return Lazy(slot if len(nodes) else slot[:0], nodes, omega[nodes] / system.epsilon)


class _BlockedPaths(StatePaths):
    def __init__(
        self, problem: Problem, seconds: float, tables: tuple[Channels, Rule, Lazy, Array], replicas: range
    ) -> None:
        super().__init__(problem, replicas, seconds)
        N, m, (_, rule, _, wrap) = self.system.N, self.system.m, tables
        self._tables, self._unwrap = tables, problem.measure in ("trajectory", "frequency")
        # Only where the user picks the times must paths ignore the grid. Elsewhere one count a sample is cheaper.
        self._per_epoch = min(max(N / 2, 64.0), 4096.0) if problem.measure in ("trajectory", "transient") else 0.0
        total = np.pad(start_states(problem, replicas), ((0, 0), (0, ANY)))
        state = (total % m).astype(wrap.dtype)
        by_occupation = rule.summed and self.system.wiring.complete and m < N
        occupation = [np.bincount(row[:N], minlength=m) if by_occupation else row[:0] for row in state]
        self._group = Replicas(
            state,
            total if self._unwrap else np.empty((self.count, 0), np.int64),
            np.array(occupation, np.float64),
            wide_streams(problem.seed, "events", replicas),
            scalar_streams(problem.seed, "counts", replicas, 4),
            np.zeros((self.count, 4), np.int64),
        )

    def _advance(self, times: Floats) -> Array:
        shape, N = (self.count, len(times)), self.system.N
        wrapped = np.empty((*shape, 0 if self._unwrap else N), self._group.state.dtype)
        unwrapped = np.empty((*shape, N if self._unwrap else 0), np.int64)
        _sample(*self._tables, self._group, self._per_epoch, self.now, times, wrapped, unwrapped)
        return unwrapped if self._unwrap else wrapped


def prepare(problem: Problem, seconds: float) -> Starter:
    system = problem.system
    lazy, stepped = _find_lazy(system), system.frequencies.values.copy()
    stepped[lazy.nodes] = 0
    kind = np.uint8 if system.N > 100_000 and system.m <= 256 else np.uint32  # bytes keep a large system in the cache
    wrap = (np.arange(-1, system.m + 1) % system.m).astype(kind)
    return partial(_BlockedPaths, problem, seconds, (build_channels(system, stepped), build_rule(system), lazy, wrap))
