"""The general sampler. Gamma waiting times, delays, inertia and a periodic drive need it.

Events are chosen in blocks as for the fast path, but each gets its time, and timed.py applies them. The steps of gamma
clocks are in clocks.py, and the past that coupling reads is in history.py.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array, Floats, Ints, Words
from phasehop.engines.base import Starter
from phasehop.engines.problem import Problem
from phasehop.engines.snapshot import Snapshot
from phasehop.engines.ssa.blocks import BLOCK, Block, choose_events, new_block
from phasehop.engines.ssa.channels import ANY, Channels, build_channels, build_member_ranges
from phasehop.engines.ssa.clocks import finish_waits, new_clocks, start_clock
from phasehop.engines.ssa.history import History, Recent, new_history, recent_jumps
from phasehop.engines.ssa.rule import Netting, Rule, build_netting, build_rule
from phasehop.engines.ssa.sizes import history_room, link_scheme, longest_filter_lag, needs_clocks, usual_reach
from phasehop.engines.ssa.states import StatePaths, start_states
from phasehop.engines.ssa.timed import Replica, Timing, record, run_events
from phasehop.engines.streams import U, deal, log_of_fraction, scalar_streams
from phasehop.jit import bare_kernel, helper
from phasehop.model.initial import rows_for
from phasehop.model.schemes import KuramotoScheme


class ClockedVariables(NamedTuple):
    state: Array  # n_i mod m, with ANY spare entries as in blocks.py
    total: Ints  # unwrapped
    clocks: Array
    # The block of events in progress can be chosen again from these:
    event_stream: Words
    block_start: Floats  # the time of the event before it
    done: Ints  # of its events
    lag_stream: Words
    rings: Ints  # from here on as in History
    newest: Ints
    jump_times: Floats
    jump_states: Array


@bare_kernel
def _sample(
    channels: Channels,
    member_ranges: Words | None,
    rule: Rule,
    netting: Netting | None,
    timing: Timing,
    group: ClockedVariables,
    block: Block,
    event_times: Floats,
    ahead: Words,
    times: Floats,
    out: Ints,
) -> None:
    """Move each replica through `times`, and record its states in out[replica, time, N].

    `block`, its `event_times`, and the stream as it is `ahead` of them are scratch space.
    """
    for r in range(len(out)):
        history = History(group.rings[r], group.newest[r], group.jump_times[r], group.jump_states[r])
        replica = Replica(group.state[r], group.total[r], group.clocks[r], history, group.lag_stream[r])
        for i in range(len(replica.clocks)):
            start_clock(replica.clocks[i])
        stream, done, s = group.event_stream[r], group.done[r], 0
        while True:
            for word_number in range(4):
                ahead[word_number] = stream[word_number]
            _choose_timed_events(channels, member_ranges, ahead, block, group.block_start[r], event_times)
            while s < len(times):
                done = run_events(rule, netting, timing, replica, block, event_times, done, times[s])
                if done == BLOCK:
                    break
                record(rule.m, replica, times[s], timing.unwrapped, out[r, s])
                s += 1
            if done < BLOCK:
                break
            for word_number in range(4):
                stream[word_number] = ahead[word_number]
            group.block_start[r], done = event_times[BLOCK - 1], 0
        group.done[r] = done


@helper
def _choose_timed_events(
    channels: Channels, member_ranges: Words | None, stream: Words, block: Block, start: float, event_times: Floats
) -> None:
    """Each event takes three words in turn: for the wait before it, for its channel, and for its input and u."""
    if not channels.rate:
        return
    words, mean_wait = block.words, 1 / channels.rate
    deal(stream, words[2 * BLOCK : 3 * BLOCK], words[:BLOCK], words[BLOCK : 2 * BLOCK])
    for k in range(BLOCK):
        event_times[k] = -mean_wait * log_of_fraction(words[2 * BLOCK + k])
    for k in range(BLOCK):
        start += event_times[k]
        event_times[k] = start
    choose_events(channels, member_ranges, block)


class _Shared(NamedTuple):
    channels: Channels
    member_ranges: Words | None
    rule: Rule
    netting: Netting | None
    timing: Timing
    earlier: list[Recent]  # of each replica of an earlier run, if this one reads them
    room: Ints  # in each oscillator's ring


class _ClockedPaths(StatePaths):
    def __init__(self, problem: Problem, seconds_per_time: float, shared: _Shared, replicas: range) -> None:
        super().__init__(problem, replicas, seconds_per_time)
        self._shared = shared
        total = np.pad(start_states(problem, replicas), ((0, 0), (0, ANY)))
        state, clocks = (total % self.system.m).astype(np.uint32), new_clocks(problem, replicas)
        if problem.past is not None and "clocks" in problem.past.saved.arrays:
            earlier_clocks = rows_for(replicas, problem.past.saved.arrays["clocks"])
            finish_waits(clocks, earlier_clocks, ended=problem.past.saved.now)
        earlier = [shared.earlier[replica % len(shared.earlier)] for replica in replicas] if shared.earlier else []
        history = new_history(shared.room, state, earlier)
        self.variables = ClockedVariables(
            state=state,
            total=total,
            clocks=clocks,
            event_stream=scalar_streams(problem.seed, "events", replicas, 1)[:, 0].copy(),
            block_start=np.zeros(self.count),
            done=np.zeros(self.count, np.int64),
            lag_stream=scalar_streams(problem.seed, "lags", replicas, 1)[:, 0].copy(),
            rings=history.rings,
            newest=history.newest,
            jump_times=history.times,
            jump_states=history.states,
        )

    def _advance(self, times: Floats) -> Array:
        shared = self._shared
        tables = shared.channels, shared.member_ranges, shared.rule, shared.netting, shared.timing
        event_times = np.full(BLOCK + 1, np.inf)  # no run goes past the last
        out = np.empty((self.count, len(times), self.system.N), np.int64)
        _sample(*tables, self.variables, new_block(shared.channels), event_times, np.empty(4, U), times, out)
        return out if shared.timing.unwrapped else out.astype(np.uint32)


def _earlier_jumps(past: Snapshot) -> list[Recent]:
    """Within that run's own longest lag. Before it, the new one sees them at rest."""
    ended, parts = past.saved.now, [past.saved.arrays[name] for name in ClockedVariables._fields[-4:]]
    since = ended - past.delay - longest_filter_lag(past.inertia, past.filter_order)
    return [recent_jumps(History(*of_one), since, ended) for of_one in zip(*parts, strict=True)]


def _timing(problem: Problem) -> Timing:
    system = problem.system
    return Timing(
        delay=system.delay,
        edge_delays=np.empty(0) if system.edge_delays is None else system.edge_delays,
        links=system.wiring.rows(),
        filter_scale=system.inertia / system.filter_order,
        filter_order=system.filter_order,
        longest_lag=longest_filter_lag(system.inertia, system.filter_order),
        usual_reach=usual_reach(system),
        drive_frequency=system.drive.frequency if system.drive else 0.0,
        drive_phase=system.drive.phase if system.drive else 0.0,
        drive_is_rectified=isinstance(system.scheme, KuramotoScheme) and system.scheme.rectified,
        reads_the_present=not (system.remembers or needs_clocks(system) or link_scheme(system).nets_inputs),
        unwrapped=problem.need.unwrapped,
    )


def prepare(problem: Problem, seconds_per_time: float) -> Starter:
    system, past = problem.system, problem.past
    earlier, room = [], np.empty(0, np.int64)
    if system.remembers:
        room = history_room(system, np.abs(system.frequencies.values), system.wiring.strength).astype(np.int64)
        if past is not None and (past.delay or past.inertia):
            earlier = _earlier_jumps(past)
            room += np.max([recent.counts for recent in earlier], axis=0)
    channels = build_channels(system, omega=np.zeros(system.N) if needs_clocks(system) else system.frequencies.values)
    shared = _Shared(
        channels,
        build_member_ranges(system, channels),
        build_rule(system),
        build_netting(system),
        _timing(problem),
        earlier,
        room,
    )
    return partial(_ClockedPaths, problem, seconds_per_time, shared)
