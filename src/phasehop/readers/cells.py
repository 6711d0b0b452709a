"""What a cell holds: a number, the name of a node, or the name of a column."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from phasehop.errors import InputError

Floats = NDArray[np.float64]
Place = Callable[[int], str]  # Words where item i is in the file, such as "line 7".

_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+−]?\d+)?")
_MISSING = re.compile(r"(?i)[-+]?(?:nan|inf|infinity)|n/?a|null|none|[-–—?.]|#(?:n/a|[\w/]+[!?].*)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_WHOLE = re.compile(r"-?\d+[.,]0+|-?\d[.,]\d+[eE]\+\d\d")
_INTEGER = re.compile(r"-?\d{1,100}")
_INVISIBLE = {0x200B: None, 0x200E: None, 0x200F: None, 0x2060: None, 0xA0: " "}


class Stored(str):
    """A number that was stored as one, so no decimal mark applies to it."""

    __slots__ = ()


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether the cell stands for a lost value: NA, nan, #REF! and the like."""
    return _MISSING.fullmatch(cell) is not None


def are_integers(names: Iterable[str]) -> bool:
    return all(map(_INTEGER.fullmatch, names))


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are row numbers, from 0 or 1."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))


def word(cell: str) -> str:
    """A column's name without case, units and punctuation: 'Source_Node (id)' is 'sourcenode'."""
    return re.sub(r"[(\[].*|[\W_]", "", cell.casefold())


def node_name(cell: str) -> str:
    """One spelling for each name. Programs that hold ids as floats write 7 as 7.0 or 7.000e+00."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()
    if _WHOLE.fullmatch(cell) and (value := Decimal(cell.replace(",", "."))) == int(value):
        return str(int(value))
    return str(cell)


def check_names(names: Sequence[str], place: Place) -> None:
    """Refuse node names that are the trace of a mistake."""
    for i, name in enumerate(names):
        if not name:
            raise InputError(f"{place(i)}: a node's name is missing.")
        if "\n" in name or "\t" in name:
            raise InputError(f"{place(i)}: the name {name[:40]!r} holds a tab or a line break.")
        if name.startswith("#") and is_missing(name):
            raise InputError(f"{place(i)}: the cell holds {name}, not a node's name.")


def refuse_total(names: Sequence[str], place: Place) -> None:
    """Refuse a spreadsheet's summary row, which would become one more node."""
    if word(names[-1]) in ("total", "totals", "grandtotal", "sum", "mean", "average"):
        raise InputError(f"{place(len(names) - 1)}: {names[-1]!r} looks like a summary. Remove or rename it.")


def listing(names: Iterable[object], most: int = 6) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(repr(str(name)[:60]) for name in names[:most]) + more


def numbers(
    cells: Sequence[str], place: Place, decimal: str | None = None, delimiter: str | None = None
) -> tuple[Floats, list[str]]:
    """Finite numbers, and notes. The decimal mark is decided once, for all cells together."""
    joined = "".join(cells)
    notes = []
    plain = cells
    if "," in joined or "−" in joined or decimal == "," or delimiter == ";":
        plain = [cell if isinstance(cell, Stored) else cell.replace("−", "-") for cell in cells]
        decimal = decimal or _decimal_mark(plain, place, delimiter)
        plain = [_with_point(cell, decimal) for cell in plain]
        if decimal == ",":
            notes.append("decimal mark: comma")
    try:
        values = np.fromiter(map(float, plain), np.float64, len(plain))
        if "_" not in joined and np.isfinite(values).all():
            return values, notes
    except ValueError:
        pass
    i = next(i for i, cell in enumerate(plain) if not _is_finite(cell))
    if not cells[i]:
        raise InputError(f"{place(i)}: a number is missing.")
    hint = f" with the decimal mark {decimal!r}" if decimal and is_number(cells[i]) else ""
    raise InputError(f"{place(i)}: {cells[i][:40]!r} is not a finite number{hint}.")


def _is_finite(cell: str) -> bool:
    try:
        return "_" not in cell and bool(np.isfinite(float(cell)))  # float() reads 1_0 as 10.
    except ValueError:
        return False


def _decimal_mark(cells: Sequence[str], place: Place, delimiter: str | None) -> str:
    """The mark that some cell proves to be decimal. 1,234 alone proves nothing."""
    proof: dict[str, int] = {}
    doubt: dict[str, int] = {}
    for i, cell in enumerate(cells):
        mark = max(".,", key=cell.rfind)
        if mark in cell and mark not in proof and not isinstance(cell, Stored) and is_number(cell):
            (doubt if _GROUPED[mark].fullmatch(cell) else proof).setdefault(mark, i)
    if delimiter != ";" and "." in doubt and "," not in doubt | proof:
        return "."
    if len(doubt | proof) == 2:
        i, j = sorted((doubt | proof).values())
        raise InputError(
            f"{place(j)}: {cells[j]!r} and {cells[i]!r} ({place(i)}) mix points and commas. "
            "Use one decimal mark; if the other groups thousands, set decimal to '.' or ','."
        )
    if doubt and not proof:
        i = min(doubt.values())
        raise InputError(
            f"{place(i)}: the mark in {cells[i]!r} could be decimal or group thousands. Set decimal to '.' or ','."
        )
    return next(iter(proof), ".")


def _with_point(cell: str, decimal: str) -> str:
    if isinstance(cell, Stored):
        return cell
    other = "," if decimal == "." else "."
    whole, mark, fraction = cell.partition(decimal)
    if other in cell and (other in fraction or not _GROUPED[other].fullmatch(whole)):
        return ""
    return whole.replace(other, "") + ("." if mark else "") + fraction
