"""Run a sample of a study's stored tasks again from their records, and compare the values."""

import json
import random
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from phasehop.arrays import Array
from phasehop.config.tasks import fingerprint
from phasehop.errors import InputError
from phasehop.measures.costs import estimate
from phasehop.store.locations import Results
from phasehop.store.parquet import ArrowColumn
from phasehop.store.shards import TASK_COLUMNS, Stock, read_task, shard_provenance
from phasehop.store.tables import merged_tasks
from phasehop.sweep.shards import builder_for, compute

# Linear algebra rounds differently from one machine to the next. docs/formats.md states both.
_RELATIVE_TOLERANCE = 1e-9
_ABSOLUTE_TOLERANCE = 1e-12
_CANDIDATES_PER_RUN = 10  # more are drawn than are wanted, since some may take too long


class _Recomputed(NamedTuple):
    seconds: float  # estimated
    difference: str | None


def recompute_sample(
    results: Results, study: str, stock: Stock, *, sample: int, seconds: float, report: Callable[[str], None]
) -> Iterator[str]:
    """Yield a sentence for each of up to `sample` runs that differs. Together they take about `seconds` at most."""
    merged = merged_tasks(results, study)
    available = sorted(merged & stock.shard_of.keys())
    candidates = random.Random(0).sample(available, min(len(available), _CANDIDATES_PER_RUN * sample))
    done, seconds_left = 0, seconds
    for key in candidates:
        if done == sample:
            break
        recomputed = _recompute(results, results.shard(stock.shard_of[key]), key, most_seconds=seconds_left)
        if recomputed is not None:
            done += 1
            seconds_left -= recomputed.seconds
            if recomputed.difference:
                yield recomputed.difference
    hint = " Raise --seconds." if candidates and not done else ""
    report(f"{study}: recomputed {done:,} of {len(merged):,} runs.{hint}")


def _recompute(results: Results, shard: Path, key: str, most_seconds: float) -> _Recomputed | None:
    """Compare one task's rows with a fresh run of its record, or give None if that would take too long."""
    fingerprints = shard_provenance(shard)["fingerprints"]
    stored = read_task(shard, key)
    record = json.loads(stored["record"][0].as_py())
    builder = builder_for(results)
    try:
        seconds = estimate(builder.request(record)).seconds
        if seconds > most_seconds:
            return None
        fresh = compute(record, builder)
    except InputError as error:
        return _Recomputed(seconds=0.0, difference=f"{shard}: task {key} can't be recomputed: {error}")
    for name in stored.drop_columns(TASK_COLUMNS).column_names:
        if not _agree(stored[name], fresh.get(name)):
            difference = f"{shard}: task {key} gives another {name} when it is recomputed."
            if fingerprints[record["engine"]] != fingerprint(record["engine"]):
                difference += " The numerical code has changed since."
            return _Recomputed(seconds=seconds, difference=difference)
    return _Recomputed(seconds=seconds, difference=None)


def _agree(stored: ArrowColumn, fresh: Array | str | None) -> bool:
    """`fresh` is an array [row], one text for all rows, or None if the run gives no such column."""
    if fresh is None:
        return bool(stored.null_count == len(stored))
    old = stored.to_numpy()
    if np.shape(fresh) not in ((), old.shape):
        return False
    if np.issubdtype(old.dtype, np.number):
        return bool(np.allclose(old, fresh, rtol=_RELATIVE_TOLERANCE, atol=_ABSOLUTE_TOLERANCE, equal_nan=True))
    return bool((old == fresh).all())
