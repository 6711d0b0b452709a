"""The points of a case: each checked, with its cost, its entries for the table, and a task for each realization."""

import itertools
import math
import random
import re
from collections.abc import Container, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from phasehop.config.grid import Case, Value
from phasehop.config.tasks import Builder, Record, essential, is_disordered, task_key
from phasehop.engines import ENGINES
from phasehop.errors import InputError
from phasehop.measures.requests import Cost, estimate
from phasehop.store.inputs import canonical

_SMALL = 300  # runs that take no time to plan in full


class Task(NamedTuple):
    key: str
    text: str
    cost: Cost
    replicas: int


class GridPoint(NamedTuple):
    record: Record  # that of realization 0
    text: str  # its canonical form
    columns: dict[str, Any]
    cost: Cost
    replicas: int
    disordered: bool

    def tasks(self, realizations: Sequence[int]) -> list[Task]:
        text, engine = self.text, self.record["engine"]
        head, varies, tail = text.partition('"realization":0')
        if not varies:
            return [Task(task_key(text, engine), text, self.cost, self.replicas)] * len(realizations)
        texts = [f'{head}"realization":{realization}{tail}' for realization in realizations]
        return [Task(task_key(text, engine), text, self.cost, self.replicas) for text in texts]


def _complete(record: Record) -> None:
    """Fill in what an engine has no use for."""
    engine = ENGINES[record["engine"]]
    if "m" not in record:
        if engine.name != "kuramoto" or not isinstance(record["initial"], str):
            raise InputError("the key 'm' is missing.")
        record["m"] = 2
    if not engine.finite and "N" not in record and "distribution" in str(record["omega"]):
        record["N"] = 1000


def live_builder(cases: Sequence[Case]) -> Builder:
    """A builder for these cases' records that reads the user's own files, since no copies are saved yet."""
    values = (value for case in cases for axis in case.axes.values() for value in axis)
    live = {canonical(value.recorded): value.live for value in values if value.recorded is not value.live}
    return Builder(lambda value: live.get(canonical(value), value) if isinstance(value, dict) else value)


class Grid:
    """A case's axes, crossed."""

    def __init__(self, case: Case, measure: str, seed: int) -> None:
        self.case = case
        self._builder = live_builder([case])
        self._varied = {name: axis for name, axis in case.axes.items() if len(axis) > 1}
        fixed = {name: axis[0] for name, axis in case.axes.items() if len(axis) == 1}
        self._record = {name: value.recorded for name, value in fixed.items() if value.recorded is not None}
        self._record |= {"measure": measure, "seed": seed}
        self._columns: dict[str, Any] = {"case": case.label} if case.label else {}
        self._columns |= {key: cell for value in fixed.values() for key, cell in value.columns if cell is not None}
        self._columns["realizations"] = case.realizations
        self._outer: Record = {}
        self._pieces: list[str] = []

    def __iter__(self) -> Iterator[GridPoint]:
        return map(self._point, itertools.product(*self._varied.values()))

    def _point(self, values: Sequence[Value]) -> GridPoint:
        record, columns = self._record.copy(), self._columns.copy()
        for name, (_, recorded, cells) in zip(self._varied, values, strict=True):
            columns |= cells
            if recorded is not None:
                record[name] = recorded
        try:
            _complete(record)
            request = self._builder.request(record)
            cost, wiring = estimate(request), request.system.wiring
            if "kappa" not in self.case.given and wiring.mean_strength:
                raise InputError("the key 'kappa' is missing.")
        except InputError as error:
            place = ", ".join(f"{name} = {columns[name]}" for name in self._varied)
            raise InputError(f"at {place}: {error}" if place else str(error)) from None
        record["N"] = wiring.N
        if request.engine.finite:
            columns["N"] = wiring.N
        record = essential(record, request)
        if record["seed"] is not None:
            record["realization"] = 0
        return GridPoint(record, self._text(record), columns, cost, request.replicas, is_disordered(request))

    def _text(self, record: Record) -> str:
        """`canonical(record)`, encoded once for all the points that differ only in κ and m."""
        outer = record | {"kappa": None, "m": None}
        if outer != self._outer:
            self._outer, self._pieces = outer, re.split('"(?:kappa|m)":null', canonical(outer))
        head, middle, tail = self._pieces
        return f'{head}"kappa":{record["kappa"]!r}{middle}"m":{record["m"]}{tail}'

    def preview(self, finished: Container[str]) -> tuple[float, float]:
        """Lower bounds on the seconds of new work and on the rows, from a sample, so that a refusal comes at once."""
        runs, axes = self.case.size * self.case.realizations, list(self._varied.values())
        if runs <= _SMALL:
            return 0.0, 0.0
        for corner in (0, -1):  # where a single point is most likely to pass a limit
            self._point([axis[corner] for axis in axes])
        shape, sample = (*map(len, axes), self.case.realizations), []
        for run in sorted(random.Random(0).sample(range(runs), 30 + runs // 500)):
            *place, realization = map(int, np.unravel_index(run, shape))
            point = self._point([axis[k] for axis, k in zip(axes, place, strict=True)])
            new = point.tasks([realization])[0].key not in finished
            sample.append((new * point.cost.seconds / self._sharers(point.record), point.cost.rows))
        seconds, rows = runs * np.maximum(np.mean(sample, 0) - 4 * np.std(sample, 0) / len(sample) ** 0.5, 0)
        return seconds, rows

    def _sharers(self, record: Record) -> int:
        """At most how many runs are this one task, because it ignores some axes."""
        ignored = [name for name in self._varied if name not in record or (name, record["engine"]) == ("m", "kuramoto")]
        repeats = 1 if "realization" in record else self.case.realizations
        return repeats * math.prod(len(self._varied[name]) for name in ignored)
