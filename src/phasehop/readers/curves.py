"""Read a coupling function from a table of phases and values."""

import re

import numpy as np

from phasehop.errors import InputError
from phasehop.readers import layout
from phasehop.readers.cells import Floats, word
from phasehop.readers.table import Row, read_table
from phasehop.readers.text import FilePath, read_bytes, reading

_PHASE = re.compile(r"(?:delta|δ|d)?(?:theta|phi|psi|phase|angle|θ|φ|ψ|x)(?:diff\w*|rad\w*|deg\w*)?")
_VALUE = {"gamma", "γ", "value", "coupling", "h", "y"}
_PERIOD = 6.3  # 2π, with room for rounding.


def _is_header(row: Row) -> bool:
    return len(row) > 1 and any(_PHASE.fullmatch(word(cell)) for cell in row[:50])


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
    with reading(path):
        layout.check_flags(header=header)
        columns = layout.split(read_table(read_bytes(path), sheet, delimiter, decimal, encoding), header, _is_header)
        table = columns.table
        words = [word(name) for name in columns.names or ()]
        phases = [j for j, name in enumerate(words) if _PHASE.fullmatch(name)]
        values = [j for j, name in enumerate(words) if name in _VALUE]
        named = len(phases) == 1 or len(values) == 1
        if len(phases) == len(values) == 1:
            p, v = phases[0], values[0]
        elif columns.width == 2:
            p, v = (1, 0) if phases == [1] or values == [0] else (0, 1)
        else:
            raise InputError(
                f"{table.place(0)} has {columns.width} columns. Give two, the phase and the value, "
                "or name them theta and gamma."
            )
        columns.report(phase=p, value=v)
        theta, gamma = columns.numbers(p), columns.numbers(v)
        if len(theta) < 2:
            raise InputError("a curve needs at least two rows.")
        low, high = float(theta.min()), float(theta.max())
        if high - low > _PERIOD or re.search(r"deg|°", columns.title(p).casefold()):
            raise InputError(
                f"the phases in column {columns.title(p)} run from {low:g} to {high:g}. "
                "Give them in radians, not degrees, and over one period at most."
            )
        order = np.argsort(theta, kind="stable")
        if not named and not ((theta[1:] >= theta[:-1]).all() or (theta[1:] <= theta[:-1]).all()):
            raise InputError(
                "the first column is not in order, so it may not be the phase. "
                "Sort the rows by phase, or name the columns theta and gamma."
            )
        if (same := np.flatnonzero(np.diff(theta[order]) == 0)).size:
            i, j = order[same[0] : same[0] + 2]
            raise InputError(f"{table.place(j)}: the phase {theta[j]:g} is also on {table.place(i)}.")
        note = f"points: {len(theta):,}, at phases from {low:g} to {high:g} rad"
        return theta[order], gamma[order], (*table.notes, note)
