"""From a config to the shards that are still to be computed. Everything is checked before anything is written."""

import gc
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import repeat
from pathlib import Path
from typing import Any

from phasehop import limits
from phasehop.config.grid import Case, expand_study
from phasehop.config.points import Grid, Task
from phasehop.config.schema import Point
from phasehop.config.selections import check_selections
from phasehop.config.source import Source
from phasehop.errors import InputError, located
from phasehop.store.inputs import Inputs
from phasehop.store.storage import FORMAT, Damaged, parquet_provenance, write_if_changed
from phasehop.sweep.shards import has_shard_name, shard_name, take_stock

_MOST_TASKS, _MOST_ROWS = 20_000, 2_000_000  # in a shard


@dataclass
class StudyPlan:
    name: str
    measure: str
    description: str | None
    cases: list[Case]
    points: list[dict[str, Any]] = field(default_factory=list)  # the table's parameter columns
    disordered: list[bool] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)  # a task for each point and realization
    tasks: dict[str, Task] = field(default_factory=dict)  # in the order to compute them
    rows: int = 0
    shards: list[str] = field(default_factory=list)
    jobs: dict[str, list[Task]] = field(default_factory=dict)  # the shards among them that it has to compute

    def columns(self) -> dict[str, list[Any]]:
        """The parameter columns: the settings in their order, then their details, such as omega_scale."""
        used = dict.fromkeys(name for names in dict.fromkeys(map(tuple, self.points)) for name in names)
        names = [name for name in ("case", *Point.model_fields) if name in used]
        names += [name for name in used if name not in (*names, "realizations")]
        columns = {name: list(map(dict.get, self.points, repeat(name))) for name in (*names, "realizations")}
        return {name: values for name, values in columns.items() if any(value is not None for value in values)}


@dataclass
class Plan:
    source: Source
    studies: dict[str, StudyPlan]
    inputs: Inputs
    faults: dict[Path, str]
    shard_seconds: float


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"


def make_plan(source: Source, cluster: bool = False) -> Plan:
    collecting = gc.isenabled()
    gc.disable()  # a plan is many small objects that all stay alive, so searching them for cycles is wasted time
    try:
        return _make_plan(source, cluster)
    finally:
        gc.freeze()
        if collecting:
            gc.enable()


def _make_plan(source: Source, cluster: bool) -> Plan:
    config, inputs = source.config, Inputs(source.find)
    stock = take_stock(source.results)
    with located(source.name):
        if config.manuscript:
            with located("manuscript"):
                source.find(config.manuscript)
        studies = _expand(source, inputs)
        least = seconds = 0.0
        for plan in studies.values():
            with located(f"studies.{plan.name}"):
                bounds = [Grid(case, plan.measure, config.seed).preview(stock.home) for case in plan.cases]
                least += sum(bound[0] for bound in bounds)
                _require_room(least, config.max_core_hours, sum(bound[1] for bound in bounds))
        seen = set(stock.home)
        for plan in studies.values():
            with located(f"studies.{plan.name}"):
                for case in plan.cases:
                    seconds = _add_grid(
                        plan, Grid(case, plan.measure, config.seed), seen, seconds, config.max_core_hours
                    )
        check_selections(source, {name: (plan.measure, plan.columns) for name, plan in studies.items()})
    target = config.shard_seconds or (1800.0 if cluster else min(max(seconds / 50, 10.0), 300.0))
    for plan in studies.values():
        _pack(plan, stock.home, target)
    return Plan(source, studies, inputs, stock.faults, target)


def _expand(source: Source, inputs: Inputs) -> dict[str, StudyPlan]:
    studies, runs = {}, 0
    for name, given in source.config.studies.items():
        with located(f"studies.{name}"):
            study, cases = expand_study(given, inputs, runs)
        studies[name] = StudyPlan(name, study.measure, study.description, cases)
        runs += sum(case.size * case.realizations for case in cases)
    return studies


def _require_room(seconds: float, hours: float, rows: float) -> None:
    if seconds > 3600 * hours:
        raise InputError(
            f"the estimated cost is at least {seconds / 3600:.3g} core-hours, above the limit of {hours:g}. Check the "
            "rates (omega, kappa, network weights and normalize), m and the run length, or raise max_core_hours."
        )
    limits.require("the number of output rows", rows, limits.ROWS, "Use fewer times, replicas or points.")


def _add_grid(plan: StudyPlan, grid: Grid, seen: set[str], seconds: float, hours: float) -> float:
    """Add the points, and return `seconds` plus the estimated time of the tasks that were not yet `seen`."""
    realizations, tasks = range(grid.case.realizations), []
    for point in grid:
        for task in point.tasks(realizations):
            tasks.append(task)
            if task.key not in seen:
                seen.add(task.key)
                seconds += task.cost.seconds
        plan.points.append(point.columns)
        plan.disordered.append(point.disordered)
        plan.rows += point.cost.rows * len(realizations)
        if seconds > 3600 * hours or plan.rows > limits.ROWS:
            _require_room(seconds, hours, plan.rows)
    plan.keys += [task.key for task in tasks]
    # Points that differ only in the innermost axes stay together, realization by realization, to share their parts.
    plan.tasks.update((task.key, task) for first in realizations for task in tasks[first :: len(realizations)])
    return seconds


def _pack(plan: StudyPlan, home: dict[str, str], target: float) -> None:
    """Put the tasks without a shard into new ones of about equal cost, no more than `target` unless one task is."""
    pending = [task for task in plan.tasks.values() if task.key not in home]
    total = sum(task.cost.seconds for task in pending)
    share = total / max(1, -(-total // target))
    groups: list[list[Task]] = []
    seconds = rows = 0.0
    for task in pending:
        full = not groups or len(groups[-1]) >= _MOST_TASKS or rows + task.cost.rows > _MOST_ROWS
        if full or seconds >= share or seconds + task.cost.seconds > 1.25 * target:
            groups.append([])
            seconds = rows = 0.0
        groups[-1].append(task)
        seconds, rows = seconds + task.cost.seconds, rows + task.cost.rows
    for group in groups:
        name = shard_name(task.key for task in group)
        plan.jobs[name] = group
        home.update((task.key, name) for task in group)
    plan.shards = sorted({home[key] for key in plan.tasks})


def save_plan(plan: Plan, report: Callable[[str], None]) -> None:
    """Write what the jobs read, and set damaged files aside so that they are made again."""
    results, config = plan.source.results, plan.source.config
    for path, fault in plan.faults.items():
        if has_shard_name(path):
            path.replace(path.with_suffix(".damaged"))
        report(f"{fault} " + ("Its points are computed again." if has_shard_name(path) else "It is ignored."))
    plan.inputs.save(results.inputs)
    for study in plan.studies.values():
        for name, tasks in study.jobs.items():
            costs = [task.cost.seconds for task in tasks]
            heavy = len(tasks) == 1 and costs[0] > plan.shard_seconds
            threads = min(config.threads, tasks[0].replicas) if heavy else 1
            memory = threads * max(task.cost.memory for task in tasks) + 300 * sum(task.cost.rows for task in tasks)
            job = {"study": study.name, "threads": threads, "memory": memory, "costs": costs}
            write_if_changed(results.job(name), json.dumps(job | {"tasks": [task.text for task in tasks]}).encode())
        manifest = {
            "format": FORMAT,
            "measure": study.measure,
            "seed": config.seed,
            "columns": study.columns(),
            "disordered": study.disordered,
            "tasks": study.keys,
        }
        write_if_changed(results.manifest(study.name), json.dumps(manifest).encode())
        for table in filter(Path.is_file, (results.points(study.name), results.runs(study.name))):
            try:
                parquet_provenance(table)
            except Damaged as fault:
                table.replace(table.with_suffix(".damaged"))
                report(f"{fault} It is merged again.")
