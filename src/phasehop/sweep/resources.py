"""The cores, memory and time that jobs ask for, from their tasks' estimates. docs/clusters.md states the rules."""

import math

from phasehop.config.points import Task
from phasehop.store.plans import ShardJob

_MB = 2**20
_MOST_DOUBLINGS = 2  # a job that needs more retries than this is being cut short by the queue, and not by its estimate

# A shard job. Estimates are good only to a small factor, hence the margins.
_SHARD_BASE_MB = 800  # for Python and the compiler
_SHARD_BYTES_PER_ROW = 300  # for the rows of its finished tasks, which it holds until it ends
_MEMORY_MARGIN = 1.5
_START_MINUTES = 5  # for imports and compiling
_TIME_MARGIN = 3

# A job that merges or plots a study.
_TABLE_BASE_MB = 600  # for Python and its libraries
_TABLE_BYTES_PER_ROW = 400


def threads_for(tasks: list[Task], *, shard_seconds: float, most_threads: int) -> int:
    """Only a task that is too heavy for a shard gets several, for its replicas."""
    is_heavy = len(tasks) == 1 and tasks[0].cost.seconds > shard_seconds
    return min(most_threads, tasks[0].replicas) if is_heavy else 1


def shard_job(study: str, tasks: list[Task], *, threads: int, parts: int) -> ShardJob:
    running_bytes = threads * max(task.cost.memory for task in tasks)
    finished_bytes = _SHARD_BYTES_PER_ROW * sum(task.cost.rows for task in tasks)
    return ShardJob(
        study=study,
        threads=threads,
        parts=parts,
        memory=running_bytes + finished_bytes,
        costs=[task.cost.seconds for task in tasks],
        keys=[task.key for task in tasks],
        tasks=[task.text for task in tasks],
    )


def shard_megabytes(estimated_bytes: float, attempt: int) -> int:
    return _doubled_at_each_retry(_SHARD_BASE_MB + _MEMORY_MARGIN * estimated_bytes / _MB, attempt)


def shard_minutes(estimated_seconds: float, attempt: int) -> int:
    return _doubled_at_each_retry(_START_MINUTES + _TIME_MARGIN * estimated_seconds / 60, attempt)


def table_megabytes(rows: int, attempt: int) -> int:
    return _doubled_at_each_retry(_TABLE_BASE_MB + _TABLE_BYTES_PER_ROW * rows / _MB, attempt)


def _doubled_at_each_retry(amount: float, attempt: int) -> int:
    """Snakemake counts attempts from 1."""
    return int(math.ceil(amount) * 2 ** min(attempt - 1, _MOST_DOUBLINGS))
