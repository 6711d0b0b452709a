"""A workbook's sheets, whatever its format: which one to read, and its values as cells."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from phasehop import limits
from phasehop.errors import InputError, suggest
from phasehop.readers.archives import require_unpacked_size
from phasehop.readers.cells import StoredNumber, is_number, listing
from phasehop.readers.table import COMMENT_MARKS, CellTable, trimmed

NumberedRow = tuple[int, Sequence[object]]  # A row's number from 1, and its values. An empty cell is None.


@dataclass(frozen=True, kw_only=True)
class Sheet:
    title: str
    visible: bool
    rows: Callable[[], Iterable[NumberedRow]]


def read_sheet(sheets: list[Sheet], wanted: str | int | None) -> CellTable:
    """The sheet with the `wanted` name or position, or else the only one with data."""
    if not sheets:
        raise InputError("the workbook has no sheets.")
    sheet = _only_sheet(sheets) if wanted is None else _named_sheet(sheets, wanted)
    table = table_of_values(sheet.rows())
    table.notes.append(f"sheet: {sheet.title!r}")
    return table


def table_of_values(rows: Iterable[NumberedRow]) -> CellTable:
    table = CellTable(unit="row")
    for number, values in list(_filled_rows(rows)):  # All are measured before any becomes text.
        row = trimmed(tuple(map(as_cell, values)))
        if row and row[0].startswith(COMMENT_MARKS):
            table.comments[number] = row
        else:
            table.add(number, row)
    return table


def as_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, StoredNumber):
        return value
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return date_cell(value)
    if isinstance(value, int | float):
        return StoredNumber(str(value).removesuffix(".0"))
    return str(value).strip()


def date_cell(date: object) -> str:
    """A cell that is neither a name nor a number. Excel turns SEPT2 and 1.5 into dates; what was typed is lost."""
    return f"#DATE! {date}"


def _filled_rows(rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    """The rows that are not empty. Sizes are counted here, since a file may store a repeated value only once."""
    cells = characters = 0
    for number, values in rows:
        cells += len(values)
        limits.require("the number of cells", cells, limits.EDGES)
        if values.count(None) < len(values):
            characters += sum(len(value) for value in filter(None, values) if isinstance(value, str))
            require_unpacked_size(characters)
            yield number, values


def _only_sheet(sheets: list[Sheet]) -> Sheet:
    filled = [sheet for sheet in sheets if sheet.visible and next(_filled_rows(sheet.rows()), None)]
    candidates = [sheet for sheet in filled if not _is_prose(sheet)] or filled or sheets[:1]
    if len(candidates) > 1:
        raise InputError(f"several sheets hold data: {listing(sheet.title for sheet in candidates)}. Set sheet to one.")
    return candidates[0]


def _named_sheet(sheets: list[Sheet], wanted: str | int) -> Sheet:
    for sheet in sheets:
        if sheet.title.strip().casefold() == str(wanted).strip().casefold():
            return sheet
    if type(wanted) is int and 1 <= wanted <= len(sheets):
        return sheets[wanted - 1]
    raise InputError(f"there is no sheet {wanted!r}. {suggest(wanted, [sheet.title for sheet in sheets])}")


def _is_prose(sheet: Sheet) -> bool:
    """Whether the sheet is a read-me: lines of text, with no number and no second cell."""
    for _, values in _filled_rows(sheet.rows()):
        first, *others = (value for value in values if value is not None)
        if others or not isinstance(first, str) or is_number(first) or first.startswith("#"):
            return False
    return True
