"""Run one shard: compute the tasks that were planned for it, report progress, and write its file."""

import json
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import Any

from phasehop.config.builder import Builder
from phasehop.config.tasks import Record, fingerprint, run_seed, task_key
from phasehop.errors import InputError, held_warnings, located
from phasehop.measures.base import Request
from phasehop.measures.execution import execute
from phasehop.store.inputs import restore, stored_name
from phasehop.store.locations import Results
from phasehop.store.plans import ShardJob, read_plan
from phasehop.store.shards import FinishedTask, shard_name, write_shard

_REPORT_SECONDS = 20  # between two lines of progress; docs/clusters.md states it


class _QuietBuilder(Builder):
    """Planning has warned of any doubtful input file already, and under the user's name for it."""

    def request(self, record: Record, seed: int = 0) -> Request:
        with held_warnings():
            return super().request(record, seed)


def builder_for(results: Results) -> Builder:
    """A builder that reads the copies in `inputs/`, and never the user's own files."""
    return _QuietBuilder(partial(restore, folder=results.inputs))


def compute(record: Record, builder: Builder, **how: Any) -> dict[str, Any]:
    """A task's value columns. `how` may give `threads` and `on_progress`, which change no value."""
    request = builder.request(record, run_seed(record))
    return request.measure.table(execute(replace(request, **how)))


class _ShardProgress:
    """Reports now and then which share of a job's estimated cost is done."""

    def __init__(self, title: str, costs: list[float], report: Callable[[str], None]) -> None:
        self._title = title
        self._report = report
        self._cost_before = [0.0, *accumulate(costs)]  # [task + 1]
        self._started = self._last_report = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def update(self, task: int, share: float) -> None:
        """Task number `task` has done `share` of its own work."""
        if time.monotonic() - self._last_report > _REPORT_SECONDS:
            self._last_report = time.monotonic()
            before, after = self._cost_before[task : task + 2]
            done = (before + share * (after - before)) / self._cost_before[-1]
            self._report(f"{self._title}: {done:.0%} after {self.seconds:.0f} s")


def run_shard(results: Results, name: str, threads: int, report: Callable[[str], None]) -> None:
    """Compute the shard that the plan calls `name`. Its file appears only once all its tasks are done."""
    if not results.job(name).is_file():
        raise InputError(f"{results.job(name)}: no such shard is planned. Run snakemake again.")
    job = read_plan(results.job(name), ShardJob)
    records = [json.loads(text) for text in job.tasks]
    keys = [task_key(text, record["engine"]) for text, record in zip(job.tasks, records, strict=True)]
    if shard_name(keys) != name:  # a key includes the code's fingerprint
        raise InputError("the numerical code has changed since this sweep was planned. Run snakemake again.")

    progress = _ShardProgress(title=f"{job.study}, shard {name[:8]}", costs=job.costs, report=report)
    builder = builder_for(results)
    finished = []
    for number, (key, text, record) in enumerate(zip(keys, job.tasks, records, strict=True)):
        with located(f"{job.study}: {text}"):
            columns = compute(record, builder, threads=threads, on_progress=partial(progress.update, number))
        finished.append(FinishedTask(key=key, text=text, seed=run_seed(record), columns=columns))
        progress.update(number, share=1.0)

    engines = sorted({record["engine"] for record in records})
    inputs = {stored_name(setting) for record in records for setting in record.values()}
    write_shard(
        results.shard(name),
        finished,
        measure=records[0]["measure"],
        fingerprints={engine: fingerprint(engine) for engine in engines},
        inputs=sorted(filter(None, inputs)),
        seconds=round(progress.seconds, 3),
    )
