"""Where the sampler's time goes.

A kernel is one piece of machine code, so the generator and the choice of events are timed apart from it. Applying the
events is what they leave of its time. Reading is all that happens outside it.
"""

import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any
from unittest import mock

import numba
import numpy as np

import phasehop as ph
from benchmarks import cases, timing
from phasehop.compilers import BareCompiler
from phasehop.engines import streams
from phasehop.engines.ssa.blocks import BLOCK, choose_events, new_block
from phasehop.engines.ssa.channels import build_channels, build_member_ranges
from phasehop.engines.ssa.sizes import needs_clocks
from phasehop.engines.ssa.states import StatePaths
from phasehop.model.schemes import LinkScheme

_BLOCKS = 20_000  # that are timed
_TABLE_WORDS = 4 * 10**6  # two for each of an oscillator's two channels


@numba.njit(_nrt=False, pipeline_class=BareCompiler)  # type: ignore[untyped-decorator]
def _choose(stream: Any, channels: Any, member_ranges: Any, block: Any, chooses: bool, blocks: int) -> None:
    for _ in range(blocks):
        streams.fill(stream, block.words, 2 * BLOCK // streams.LANES)
        if chooses:
            choose_events(channels, member_ranges, block)


def shares(model: ph.Model, cost: timing.Cost) -> str:
    """Of a run's time without its start-up."""
    run = partial(cases.steady, model, cost.T)
    in_kernel, whole = _seconds_in_kernel(run)
    kernel = min(in_kernel / (whole - cost.startup), 1.0)
    parts = {"sampling": kernel}
    if isinstance(model._system.scheme, LinkScheme) and model.N > 2:  # the others choose no blocks of events
        draws = cost.event.draws * cases.event_rate(model)
        generator, chosen = (each / draws for each in _draws_to_choose(model))
        parts = {"generator": generator, "choice": chosen - generator, "applying": max(kernel - chosen, 0.0)}
    return ", ".join(f"{name} {share:.0%}" for name, share in (parts | {"reading": 1 - kernel}).items())


def _seconds_in_kernel(run: Callable[[], object]) -> tuple[float, float]:
    """And in all. Each kind of Paths calls its kernel in `_advance`."""
    spans = []

    def timed(advance: Callable[..., object]) -> Callable[..., object]:
        def advance_and_note(*arguments: object) -> object:
            start, record = time.process_time(), advance(*arguments)
            spans.append(time.process_time() - start)
            return record

        return advance_and_note

    with ExitStack() as stack:
        for kind in StatePaths.__subclasses__():
            stack.enter_context(mock.patch.object(kind, "_advance", timed(kind._advance)))
        whole = timing.once(run).seconds
    return sum(spans), whole


def _draws_to_choose(model: ph.Model) -> list[float]:
    """For the events of unit time: to generate their words alone, and to choose them too."""
    system = model._system
    one_by_one = (np.abs(model.omega) <= cases.FAST) & (not needs_clocks(system))
    channels, stream = build_channels(system, model.omega * one_by_one), streams.wide_streams(1, "profile", range(1))[0]
    run = partial(_choose, stream, channels, build_member_ranges(system, channels), new_block(channels))
    run(True, 1)  # compile
    timings = (timing.once(partial(run, chooses, _BLOCKS)) for chooses in (False, True))
    return [taken.draws / (_BLOCKS * BLOCK) * channels.rate for taken in timings]


@numba.njit  # type: ignore[untyped-decorator]
def _read_at(table: Any, places: Any) -> Any:
    mixed = table[0]
    for place in places:
        mixed = mixed * streams.U(3) ^ table[place]  # a plain sum would be turned into gather instructions
    return mixed


def random_read(effort: timing.Effort) -> tuple[float, float]:
    """Its nanoseconds and draws, with many in flight, from an array as large as the alias table at N = 10⁶."""
    table, reads = np.ones(_TABLE_WORDS, streams.U), 4 * 10**6
    run = partial(_read_at, table, np.random.default_rng(1).integers(len(table), size=reads, dtype=np.uint32))
    run()  # compile
    taken = timing.repeated(run, effort)
    return 1e9 * taken.seconds / reads, taken.draws / reads
