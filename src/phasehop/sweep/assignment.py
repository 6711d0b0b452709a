"""Give every task a shard, and every shard that can be computed its job."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from phasehop.config.builder import Builder, live_builder
from phasehop.config.grid import Case
from phasehop.config.points import Task
from phasehop.errors import held_warnings
from phasehop.measures.costs import estimate
from phasehop.measures.execution import most_parts
from phasehop.store.checkpoints import checkpoints_by_task
from phasehop.store.locations import Results
from phasehop.store.plans import ShardJob
from phasehop.store.shards import shard_name
from phasehop.store.stock import Stock
from phasehop.sweep.packing import pack
from phasehop.sweep.resources import shard_job, threads_for


class Assignment:
    def __init__(self, results: Results, stock: Stock, *, shard_seconds: float, most_threads: int) -> None:
        self.homes = dict(stock.file_of)  # for each task, the file that holds it or will
        self.shards: dict[str, ShardJob] = {}
        self._results, self._stock = results, stock
        self._shard_seconds, self._most_threads = shard_seconds, most_threads
        self._checkpoints = checkpoints_by_task(results)

    def add_new_shards(self, study: str, tasks: Iterable[Task], cases: Sequence[Case]) -> dict[str, list[Task]]:
        """Pack the tasks that have no home yet, so one that several studies share goes into a job of the first."""
        builder = live_builder(cases)
        packed = {}
        for group in pack([task for task in tasks if task.key not in self.homes], self._shard_seconds):
            name = shard_name(task.key for task in group)
            threads = self._threads(group)
            parts = self._parts(group[0], builder, threads) if len(group) == 1 else 0
            self.shards[name] = shard_job(study, group, threads=threads, parts=parts)
            self.homes.update(dict.fromkeys(self.shards[name].keys, self._results.shard(name)))
            packed[name] = group
        return packed

    def add_finished_shards(self, tasks: Mapping[str, Task]) -> None:
        """Those that a whole job of these tasks would make again, for a forced rerun. Snakemake is told of no other."""
        for path, shard in self._stock.provenance.items():
            job = shard.get("job", {})
            if path == self._results.shard(job.get("name", "")) and tasks.keys() >= shard["tasks"].keys():
                group = [tasks[key] for key in shard["tasks"]]
                self.shards[path.stem] = shard_job(
                    job["study"], group, threads=self._threads(group), parts=job["parts"]
                )

    def _threads(self, group: list[Task]) -> int:
        return threads_for(group, shard_seconds=self._shard_seconds, most_threads=self._most_threads)

    def _parts(self, task: Task, builder: Builder, threads: int) -> int:
        """How many jobs share out the task's replicas, each with at least a shard's work for every thread. Or 0."""
        if begun := self._checkpoints.get(task.key):  # it goes on as it began
            return 0 if None in begun else max(part.of for part in begun if part)
        work_of_a_part = threads * self._shard_seconds
        if task.cost.seconds < 2 * work_of_a_part:
            return 0
        with held_warnings():  # the plan has them
            request = builder.request(json.loads(task.text))
        first_pass = estimate(replace(request, precision=None)).seconds  # any further pass needs all the replicas
        parts = min(int(first_pass / work_of_a_part), most_parts(request) // threads)
        return parts if parts > 1 else 0
