"""Which rows and columns a named number or table reads, checked while planning."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

from phasehop.config.schema import NamedNumber, NamedTable
from phasehop.config.source import Source
from phasehop.errors import InputError, located, suggest
from phasehop.measures import MEASURES
from phasehop.model.numbers import real

ParameterColumns = Mapping[str, list[Any]]  # each [point]

_SAME_NUMBER = 1e-9  # relative, so that a value from a range can be typed with ten digits
_MOST_CHOICES = 30  # that a message offers


class ExpandedStudy(Protocol):
    """What is known of a study's table before it is computed."""

    measure: str

    def columns(self) -> ParameterColumns: ...


def value_columns(measure: str, parameters: ParameterColumns) -> list[str]:
    """A study's value columns. Those for a pair are left out if it has none."""
    has_pair = 2 in parameters.get("N", ())
    absent = () if has_pair else MEASURES[measure].pair_only
    return [*(name for name in MEASURES[measure].columns if name.removesuffix("_se") not in absent), "flag"]


def matching(values: list[Any], name: str, wanted: object) -> list[bool]:
    """Which `values` of the column `name` equal `wanted`: as numbers to rounding, as text in any letter case.

    It is an error if none does.
    """
    try:
        wanted_number = real(name, wanted)
    except InputError:
        wanted_number = math.nan  # which is near no number
    wanted_text = str(wanted).lower()

    def matches(value: Any) -> bool:
        if type(value) in (int, float):  # not bool, which is matched as text
            return bool(abs(value - wanted_number) <= _SAME_NUMBER * abs(wanted_number))
        return str(value).lower() == wanted_text

    found = [matches(value) for value in values]
    if not any(found):
        choices = [str(value) for value in dict.fromkeys(values)][:_MOST_CHOICES]
        raise InputError(f"where: no row has {name} = {wanted}. {suggest(wanted, choices)}")
    return found


def require_columns(entry: NamedNumber | NamedTable, known: list[str]) -> None:
    """Refuse an entry that names a column which is not `known`."""
    read = [entry.column, entry.at_max, entry.at_min] if isinstance(entry, NamedNumber) else entry.columns
    for column in (*read, *entry.where):
        if column is not None and column not in known:
            raise InputError(f"study '{entry.study}' has no column '{column}'. {suggest(column, known)}")


def row_count_fault(rows: int) -> InputError:
    """The error for a `where` that selects no row, or several for one number."""
    remedy = " Name more columns there, or set at_max or at_min." if rows else ""
    return InputError(f"'where' selects {rows} rows.{remedy}")


def check_selections(source: Source, studies: Mapping[str, ExpandedStudy]) -> None:
    """Refuse the numbers and tables that are sure to fail, before any job runs."""
    for section, entries in (("numbers", source.numbers), ("tables", source.tables)):
        for name, entry in entries.items():
            with located(f"{section}.{name}"):
                _check_selection(entry, studies[entry.study])


def _check_selection(entry: NamedNumber | NamedTable, study: ExpandedStudy) -> None:
    parameters = study.columns()
    known = [*parameters, *value_columns(study.measure, parameters)]
    if not MEASURES[study.measure].estimates:  # its realizations are listed, not averaged
        known[known.index("realizations")] = "realization"
    require_columns(entry, known)

    points = _count_selected(parameters, entry.where)
    if isinstance(entry, NamedNumber):
        if entry.at_max and entry.at_min:
            raise InputError("give at_max or at_min, not both.")
        # A ranking, or a test of a value that is not computed yet, may still single out one row.
        may_narrow = entry.at_max or entry.at_min or any(name not in parameters for name in entry.where)
        if points > 1 and not may_narrow:
            raise row_count_fault(points)
    if points == 0:
        raise row_count_fault(points)


def _count_selected(parameters: ParameterColumns, where: Mapping[str, Any]) -> int:
    """How many points pass the tests in `where` that are on parameters."""
    tests = [matching(parameters[name], name, wanted) for name, wanted in where.items() if name in parameters]
    if not tests:
        return len(parameters["engine"])
    return sum(all(passed) for passed in zip(*tests, strict=True))
