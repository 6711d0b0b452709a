"""The fast path for Markovian systems. tests/reference.py has the plain algorithm that it must agree with.

Events come at a constant rate (uniformisation), so their number up to each sample is Poisson, and they need no times.
No choice of channel depends on the state, so whole blocks of events are chosen ahead.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.base import Starter
from phasehop.engines.problem import Problem
from phasehop.engines.ssa.blocks import BLOCK, Block, Oscillators, Span, apply_events, choose_events, new_block
from phasehop.engines.ssa.channels import ANY, Channels, build_channels, build_member_ranges
from phasehop.engines.ssa.counting import events_by, events_per_epoch
from phasehop.engines.ssa.lazy import Lazy, catch_up, find_lazy
from phasehop.engines.ssa.lookahead import Lookahead, look_ahead, new_lookahead
from phasehop.engines.ssa.rule import Netting, Rule, build_netting, build_rule
from phasehop.engines.ssa.states import StatePaths, start_states
from phasehop.engines.ssa.variates import gamma, poisson
from phasehop.engines.streams import LANES, U, copy_wide, fill, scalar_streams, wide_streams
from phasehop.jit import bare_kernel, inlined

_BYTE_STATES_FROM = 100_000  # oscillators; with more, four bytes a state would no longer stay in the cache


class Layout(NamedTuple):
    """What all replicas share."""

    channels: Channels
    rule: Rule
    population: Array  # this and the next three as in Oscillators
    wrap: Array
    keeps_total: bool
    keeps_occupation: bool


class BlockedVariables(NamedTuple):
    state: Array  # this and the next two as in Oscillators
    total: Ints
    occupation: Floats
    done: Ints  # the events applied so far
    event_stream: Words  # as it was before the block in progress, which can thus be chosen again
    counting_streams: Words  # this and the tally as in counting.py
    tally: Ints
    spare_stream: Words  # for plain counts, and for lazy oscillators


class _Extras(NamedTuple):
    """What few systems need. numba leaves out the code for an argument that is None, and compiles much sooner."""

    member_ranges: Words | None
    netting: Netting | None
    lazy: Lazy | None


@bare_kernel
def _sample(
    layout: Layout,
    member_ranges: Words | None,
    netting: Netting | None,
    lazy: Lazy | None,
    lookahead: Lookahead | None,
    group: BlockedVariables,
    block: Block,
    stream_ahead: Words,
    now: float,
    times: Floats,
    counts: Ints,
    wrapped: Array,
    total: Ints,
) -> None:
    """Move each replica from `now` through `times`, and record its states [replica, time, N].

    They go into `total` if the layout keeps that, and else into `wrapped`. `stream_ahead` is scratch space, for the
    event stream as it is after the block in progress. If the `counts` of events by each time are empty, it draws them.
    """
    channels, rule = layout.channels, layout.rule
    for r in range(len(group.state)):
        oscillators = Oscillators(
            state=group.state[r],
            wrap=layout.wrap,
            keeps_total=layout.keeps_total,
            total=group.total[r],
            keeps_occupation=layout.keeps_occupation,
            occupation=group.occupation[r],
            population=layout.population,
        )
        stream, spare_stream = group.event_stream[r], group.spare_stream[r]
        if lazy is not None:
            for slot in range(len(lazy.seen)):
                lazy.seen[slot] = now
        done, time, chosen = group.done[r], now, False
        for s in range(len(times)):
            due = counts[r, s] if len(counts) else done + poisson(spare_stream, channels.rate * (times[s] - time))
            timed = done  # `time` is that of the event before this number
            while done < due:
                if not chosen:
                    copy_wide(stream, stream_ahead)
                    fill(stream_ahead, block.words, 2 * BLOCK // LANES)
                    choose_events(channels, member_ranges, block)
                    if lookahead is not None:
                        look_ahead(lookahead, stream_ahead)
                    chosen = True
                start = done % BLOCK
                span = Span(start, min(BLOCK, start + due - done), start if timed > done else BLOCK)
                is_lazy = None if lazy is None else lazy.is_lazy
                reached = apply_events(rule, netting, is_lazy, lookahead, oscillators, block, span)
                done += reached - start
                if reached == BLOCK:
                    copy_wide(stream_ahead, stream)
                    chosen = False
                if lazy is not None and reached < span.stop:
                    time += (times[s] - time) * _order_statistic(spare_stream, done + 1 - timed, due - done)
                    timed = done + 1
                    _catch_up_for(rule.m, oscillators, lazy, netting is not None, spare_stream, block, reached, time)
            time = times[s]
            if lazy is not None:
                catch_up(rule.m, oscillators, lazy, spare_stream, 0, len(lazy.nodes), time)
            if layout.keeps_total:
                for i in range(U(channels.N)):
                    total[r, s, i] = oscillators.total[i]
            else:
                for i in range(U(channels.N)):
                    wrapped[r, s, i] = oscillators.state[i]
        group.done[r] = done


@inlined
def _order_statistic(stream: Words, gaps_before: int, gaps_after: int) -> float:
    """Where an event falls between 0 and 1. Given their number, events fall uniformly, so that is a beta variate."""
    before = gamma(stream, 1.0 * gaps_before)
    return before / (before + gamma(stream, 1.0 * gaps_after))


@inlined
def _catch_up_for(
    m: int, oscillators: Oscillators, lazy: Lazy, nets_inputs: bool, stream: Words, block: Block, k: int, time: float
) -> None:
    """Bring the lazy oscillators that event k of the block reads up to its time."""
    if nets_inputs:
        catch_up(m, oscillators, lazy, stream, 0, len(lazy.nodes), time)
        return
    for node in (block.i[k], block.j[k]):
        slot = int(np.int64(lazy.slot_of[node]))
        catch_up(m, oscillators, lazy, stream, slot, slot + lazy.is_lazy[node], time)


class _BlockedPaths(StatePaths):
    def __init__(
        self, problem: Problem, seconds_per_time: float, layout: Layout, extras: _Extras, replicas: range
    ) -> None:
        super().__init__(problem, replicas, seconds_per_time)
        self._layout, self._extras = layout, extras
        if extras.lazy is not None:
            self._extras = extras._replace(lazy=extras.lazy._replace(seen=np.empty(len(extras.lazy.nodes))))
        N, m = self.system.N, self.system.m
        total = np.pad(start_states(problem, replicas), ((0, 0), (0, ANY)))
        state = (total % m).astype(layout.wrap.dtype)
        occupation = np.empty((self.count, 0))
        if layout.keeps_occupation:
            rows, size = m * layout.population.astype(np.int64), m * (int(layout.population[-1]) + 1)
            occupation = np.array([np.bincount(rows + row[:N], minlength=size) for row in state], np.float64)
        scalars = scalar_streams(problem.seed, "counts", replicas, 4)
        self.variables = BlockedVariables(
            state=state,
            total=total if layout.keeps_total else np.empty((self.count, 0), np.int64),
            occupation=occupation,
            done=np.zeros(self.count, np.int64),
            event_stream=wide_streams(problem.seed, "events", replicas),
            counting_streams=scalars[:, :3].copy(),
            tally=np.zeros((self.count, 3), np.int64),
            spare_stream=scalars[:, 3].copy(),
        )

    def _advance(self, times: Floats) -> Array:
        keeps_total, shape = self._layout.keeps_total, (self.count, len(times), self.system.N)
        unused = (0, 0, 0)
        wrapped = np.empty(unused if keeps_total else shape, self._layout.wrap.dtype)
        total = np.empty(shape if keeps_total else unused, np.int64)
        scratch = new_block(self._layout.channels), np.empty((4, LANES), U)
        extras = *self._extras, new_lookahead(self._layout.channels, BLOCK)
        _sample(self._layout, *extras, self.variables, *scratch, self.now, times, self._counts(times), wrapped, total)
        return total if keeps_total else wrapped

    def _counts(self, times: Floats) -> Ints:
        """Only where users pick the times must paths ignore the grid. Elsewhere a Poisson count a sample is cheaper."""
        if not self.need.any_times:
            return np.empty((0, 0), np.int64)
        group, expected = self.variables, self._layout.channels.rate * times
        return events_by(expected, events_per_epoch(self.system.N), group.counting_streams, group.tally)


def prepare(problem: Problem, seconds_per_time: float) -> Starter:
    system = problem.system
    netting, lazy = build_netting(system), find_lazy(system)
    stepped_one_by_one = system.frequencies.values.copy()
    if lazy is not None:
        stepped_one_by_one[lazy.nodes] = 0
    state_type = np.uint8 if system.N > _BYTE_STATES_FROM and system.m <= 256 else np.uint32
    channels = build_channels(system, stepped_one_by_one)
    layout = Layout(
        channels=channels,
        rule=build_rule(system),
        population=np.empty(0, np.uint16) if netting is None else netting.population,
        wrap=(np.arange(-1, system.m + 1) % system.m).astype(state_type),
        keeps_total=problem.need.unwrapped,
        keeps_occupation=netting is not None and 0 < len(netting.shares) * system.m < system.N,
    )
    extras = _Extras(build_member_ranges(system, channels), netting, lazy)
    return partial(_BlockedPaths, problem, seconds_per_time, layout, extras)
