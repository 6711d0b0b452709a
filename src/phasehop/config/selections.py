"""Which rows and columns a named number or table reads, checked while planning."""

from collections.abc import Callable, Mapping
from typing import Any

from phasehop.config.schema import NamedNumber, NamedTable
from phasehop.config.source import Source
from phasehop.errors import InputError, located, suggest
from phasehop.measures import MEASURES
from phasehop.measures.requests import column_names
from phasehop.model.numbers import real

Columns = Mapping[str, list[Any]]


def value_columns(measure: str, parameters: Columns) -> list[str]:
    """A study's value columns. Those for a pair are left out if it has none."""
    absent = () if 2 in parameters.get("N", ()) else MEASURES[measure].pair_only
    return [*(name for name in column_names(measure) if name.removesuffix("_se") not in absent), "flag"]


def matching(values: list[Any], name: str, wanted: object) -> list[bool]:
    """Which values equal `wanted`: as numbers to rounding, as text in any letter case."""
    try:
        number = real(name, wanted)
    except InputError:
        number = float("nan")
    text = str(wanted).lower()
    found = [
        abs(value - number) <= 1e-9 * abs(number) if type(value) in (int, float) else str(value).lower() == text
        for value in values
    ]
    if not any(found):
        choices = [str(value) for value in dict.fromkeys(values)][:30]
        raise InputError(f"where: no row has {name} = {wanted}. {suggest(wanted, choices)}")
    return found


def require_columns(entry: NamedNumber | NamedTable, known: list[str]) -> None:
    read = [entry.column, entry.at_max, entry.at_min] if isinstance(entry, NamedNumber) else entry.columns
    for column in (*read, *entry.where):
        if column is not None and column not in known:
            raise InputError(f"study '{entry.study}' has no column '{column}'. {suggest(column, known)}")


def check_selections(source: Source, studies: Mapping[str, tuple[str, Callable[[], Columns]]]) -> None:
    for section, entries in (("numbers", source.numbers), ("tables", source.tables)):
        for name, entry in entries.items():
            measure, parameters = studies[entry.study][0], studies[entry.study][1]()
            known = [*parameters, *value_columns(measure, parameters)]
            if not MEASURES[measure].estimates:  # its realizations are listed, not averaged
                known[known.index("realizations")] = "realization"
            with located(f"{section}.{name}"):
                require_columns(entry, known)
                tests = [
                    matching(parameters[key], key, value) for key, value in entry.where.items() if key in parameters
                ]
                rows = sum(map(all, zip(*tests, strict=True))) if tests else len(parameters["engine"])
                if isinstance(entry, NamedNumber) and entry.at_max and entry.at_min:
                    raise InputError("give at_max or at_min, not both.")
                single = isinstance(entry, NamedNumber) and not (entry.at_max or entry.at_min)
                if rows == 0 or (single and rows > 1 and set(entry.where) <= set(parameters)):
                    raise InputError(row_count_fault(rows))


def row_count_fault(rows: int) -> str:
    return f"'where' selects {rows} rows." + (" Name more columns there, or set at_max or at_min." if rows else "")
