"""From a config to the shards that are still to be computed. Everything is checked before anything is written."""

import itertools
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from phasehop import limits
from phasehop.engines import ENGINES
from phasehop.errors import InputError, located
from phasehop.measures.requests import Cost, estimate
from phasehop.sweep.config import Source
from phasehop.sweep.grid import Case, expand_study
from phasehop.sweep.inputs import Inputs, canonical
from phasehop.sweep.selections import check_selections
from phasehop.sweep.shards import has_shard_name, shard_name, take_stock
from phasehop.sweep.storage import FORMAT, Damaged, parquet_provenance, write_if_changed
from phasehop.sweep.tasks import Builder, Record, essential, is_disordered, task_key

_MOST_TASKS, _MOST_ROWS = 20_000, 2_000_000  # in a shard


class Task(NamedTuple):
    key: str
    text: str
    cost: Cost
    replicas: int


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
        names = dict.fromkeys(name for case in {tuple(point): None for point in self.points} for name in case)
        columns = {name: [point.get(name) for point in self.points] for name in names}
        return {name: values for name, values in columns.items() if any(value is not None for value in values)}


@dataclass
class Plan:
    source: Source
    studies: dict[str, StudyPlan]
    inputs: Inputs
    faults: dict[Any, str]
    shard_seconds: float


def make_plan(source: Source, cluster: bool = False) -> Plan:
    config, inputs, studies = source.config, Inputs(source.find), {}
    stock = take_stock(source.results)
    with located(source.name):
        for name, given in config.studies.items():
            with located(f"studies.{name}"):
                study, cases = expand_study(given, inputs)
            studies[name] = StudyPlan(name, study.measure, study.description, cases)
            runs = sum(case.size * case.realizations for study in studies.values() for case in study.cases)
            limits.require("the number of runs in all studies", runs, limits.RUNS, "Split the config.")
        if config.manuscript:
            with located("manuscript"):
                source.find(config.manuscript)
        new = _NewWork(stock.home, config.max_core_hours)
        for plan in studies.values():
            with located(f"studies.{plan.name}"):
                for case in plan.cases:
                    _add_case(plan, case, config.seed, new)
        check_selections(source, {name: (plan.measure, plan.columns) for name, plan in studies.items()})
    target = config.shard_seconds or (1800.0 if cluster else min(max(new.seconds / 50, 10.0), 300.0))
    for plan in studies.values():
        _pack(plan, stock.home, target)
    return Plan(source, studies, inputs, stock.faults, target)


class _NewWork:
    """Adds up the estimated time of the tasks that no shard holds, and refuses as soon as it is too much."""

    def __init__(self, finished: dict[str, str], hours: float) -> None:
        self._seen, self._hours, self.seconds = set(finished), hours, 0.0

    def add(self, key: str, seconds: float) -> None:
        if key not in self._seen:
            self._seen.add(key)
            self.seconds += seconds
        if self.seconds > 3600 * self._hours:
            raise InputError(
                f"the estimated cost is at least {self.seconds / 3600:.3g} core-hours, above the limit of "
                f"{self._hours:g}. Check the rates (omega, kappa, network weights and normalize), m and the run "
                "length, or raise max_core_hours."
            )


def _complete(record: Record) -> None:
    """Fill in what an engine has no use for."""
    engine = ENGINES[record["engine"]]
    if "m" not in record:
        if engine.name != "kuramoto" or not isinstance(record["initial"], str):
            raise InputError("the key 'm' is missing.")
        record["m"] = 2
    if not engine.finite and "N" not in record and "distribution" in str(record["omega"]):
        record["N"] = 1000


def _add_case(plan: StudyPlan, case: Case, seed: int, new: _NewWork) -> None:
    live = {canonical(value.recorded): value.live for axis in case.axes.values() for value in axis if _is_kept(value)}
    builder = Builder(lambda value: live.get(canonical(value), value) if isinstance(value, dict) else value)
    varied = {name: axis for name, axis in case.axes.items() if len(axis) > 1}
    base = {name: axis[0].recorded for name, axis in case.axes.items() if name not in varied}
    base = {name: value for name, value in base.items() if value is not None} | {"measure": plan.measure, "seed": seed}
    shared = {name: value for axis in case.axes.values() if len(axis) == 1 for name, value in axis[0].columns.items()}
    template = ({"case": case.label} if case.label else {}) | dict.fromkeys(name for name in case.axes if name != "t")
    template |= shared | {"realizations": case.realizations}
    # Points that differ only in the innermost axes stay together, realization by realization, to share their parts.
    later: list[list[Task]] = [[] for _ in range(case.realizations)]
    for values in itertools.product(*varied.values()):
        record, columns = dict(base), dict(template)
        for name, value in zip(varied, values, strict=True):
            columns.update(value.columns)
            if value.recorded is not None:
                record[name] = value.recorded
        try:
            _complete(record)
            request = builder.request(record)
            cost = estimate(request)
            if "kappa" not in case.given and request.system.wiring.mean_strength:
                raise InputError("the key 'kappa' is missing.")
        except InputError as error:
            place = ", ".join(f"{name} = {columns[name]}" for name in varied)
            raise InputError(f"at {place}: {error}" if place else str(error)) from None
        record["N"] = request.system.N
        if request.engine.finite:
            columns["N"] = record["N"]
        record = essential(record, request)
        for realization, queue in enumerate(later):
            if record["seed"] is not None:
                record["realization"] = realization
            text = canonical(record)
            key = task_key(text, record["engine"])
            queue.append(Task(key, text, cost, request.replicas))
            plan.keys.append(key)
            new.add(key, cost.seconds)
        plan.points.append(columns)
        plan.disordered.append(is_disordered(request))
        plan.rows += cost.rows * case.realizations
        limits.require("the number of output rows", plan.rows, limits.ROWS, "Use fewer times, replicas or points.")
    plan.tasks.update((task.key, task) for queue in later for task in queue)


def _is_kept(value: Any) -> bool:
    return value.recorded is not value.live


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
        for table in results.points(study.name).parent.glob("*.parquet"):
            try:
                if table.stem in ("points", "runs"):
                    parquet_provenance(table)
            except Damaged as fault:
                table.replace(table.with_suffix(".damaged"))
                report(f"{fault} It is merged again.")
