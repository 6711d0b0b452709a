"""Pack tasks into shards of about equal estimated cost. docs/clusters.md states the default sizes."""

import numpy as np

from phasehop.config.points import Task

_CLUSTER_SECONDS = 1800.0  # each job waits in a queue, so they are few and long
_LOCAL_SHARDS = 50  # enough to keep a workstation's cores busy to the end
_LEAST_LOCAL_SECONDS = 10.0  # a shorter job would spend much of its time on starting Python
_MOST_LOCAL_SECONDS = 300.0  # so that no core is left alone with a long job at the end

# A job holds all its records and rows in memory until it ends.
_MOST_TASKS = 20_000
_MOST_ROWS = 2_000_000
_MOST_OVERRUN = 1.25  # times the target, so that a heavy task doesn't join a shard that is nearly full


def default_shard_seconds(total_seconds: float, *, cluster: bool) -> float:
    """The work in a shard, for a sweep whose new work takes `total_seconds`."""
    if cluster:
        return _CLUSTER_SECONDS
    return min(max(total_seconds / _LOCAL_SHARDS, _LEAST_LOCAL_SECONDS), _MOST_LOCAL_SECONDS)


def pack(tasks: list[Task], target_seconds: float) -> list[list[Task]]:
    """Cut the tasks, in their order, into shards of about `target_seconds` or less."""
    total_seconds = sum(task.cost.seconds for task in tasks)
    equal_share = total_seconds / max(1, float(np.ceil(total_seconds / target_seconds)))
    shards: list[list[Task]] = []
    seconds = rows = 0.0  # in the last shard
    for task in tasks:
        fits_in_last = (
            shards
            and seconds < equal_share
            and seconds + task.cost.seconds <= _MOST_OVERRUN * target_seconds
            and len(shards[-1]) < _MOST_TASKS
            and rows + task.cost.rows <= _MOST_ROWS
        )
        if not fits_in_last:
            shards.append([])
            seconds = rows = 0.0
        shards[-1].append(task)
        seconds += task.cost.seconds
        rows += task.cost.rows
    return shards
