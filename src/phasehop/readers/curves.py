"""Read a coupling function from a table of phases and values."""

import re

import numpy as np

from phasehop.arrays import Floats
from phasehop.errors import InputError, located, warn_of_input
from phasehop.readers import layout
from phasehop.readers.cells import word
from phasehop.readers.columns import Columns
from phasehop.readers.content import read_content
from phasehop.readers.files import FilePath
from phasehop.readers.formats import require_table
from phasehop.readers.settings import TableSettings
from phasehop.readers.table import Row
from phasehop.readers.tables import read_table

_PHASE_NAME = re.compile(r"(?:delta|δ|d)?(?:theta|phi|psi|phase|angle|θ|φ|ψ|x)(?:diff\w*|rad\w*|deg\w*)?")
_VALUE_NAMES = {"gamma", "γ", "value", "coupling", "h", "y"}
_PERIOD = 6.3  # 2π, with room for rounding.


def read_curve(
    path: FilePath,
    *,
    header: bool | None = None,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Phases in radians, strictly rising over at most one period; the values there; and notes."""
    with located(path):
        settings = TableSettings(header=header, sheet=sheet, delimiter=delimiter, decimal=decimal, encoding=encoding)
        content = read_content(path)
        require_table(content, "phases and values")
        table = read_table(content, settings)
        columns = layout.find_columns(table, header=header, is_known=_names_a_phase)
        phase_column, value_column, by_name = _choose_columns(columns)
        columns.note_roles(phase=phase_column, value=value_column)
        theta, gamma = columns.numbers(phase_column), columns.numbers(value_column)
        _check_range(theta, title=columns.title(phase_column))
        if not by_name:
            _require_order(theta)
        order = np.argsort(theta, kind="stable")
        repeats = np.flatnonzero(np.diff(theta[order]) == 0)
        if repeats.size:
            first, again = order[repeats[0]], order[repeats[0] + 1]
            place = columns.table.place
            raise InputError(f"{place(again)}: the phase {theta[again]:g} is also on {place(first)}.")
    for doubt in columns.table.doubts.values():
        warn_of_input(f"{path}: {doubt}")
    summary = f"points: {len(theta):,}, at phases from {theta.min():g} to {theta.max():g} rad"
    return theta[order], gamma[order], (*content.notes, *columns.table.notes, summary)


def _names_a_phase(row: Row) -> bool:
    return len(row) > 1 and any(_PHASE_NAME.fullmatch(word(cell)) for cell in row[: layout.LEFT_COLUMNS])


def _choose_columns(columns: Columns) -> tuple[int, int, bool]:
    """The columns of the phases and of the values, and whether a name shows which is which."""
    words = [word(name) for name in columns.names or ()]
    phases = [j for j, name in enumerate(words) if _PHASE_NAME.fullmatch(name)]
    values = [j for j, name in enumerate(words) if name in _VALUE_NAMES]
    if len(phases) == len(values) == 1:
        return phases[0], values[0], True
    if columns.width != 2:
        raise InputError(
            f"{columns.table.place(0)} has {columns.width} columns. Give two, the phase and the value, "
            "or name them theta and gamma."
        )
    if phases == [1] or values == [0]:
        return 1, 0, True
    return 0, 1, phases == [0] or values == [1]


def _check_range(theta: Floats, title: str) -> None:
    if len(theta) < 2:
        raise InputError("a curve needs at least two rows.")
    low, high = float(theta.min()), float(theta.max())
    if high - low > _PERIOD or re.search(r"deg|°", title.casefold()):
        raise InputError(
            f"the phases in column {title} run from {low:g} to {high:g}. "
            "Give them in radians, not degrees, and over one period at most."
        )


def _require_order(theta: Floats) -> None:
    steps = np.diff(theta)
    if (steps > 0).any() and (steps < 0).any():
        raise InputError(
            "the first column is not in order, so it may not be the phase. "
            "Sort the rows by phase, or name the columns theta and gamma."
        )
