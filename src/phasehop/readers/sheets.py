"""One sheet of an xlsx workbook as a table."""

import datetime
import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import openpyxl

from phasehop import limits
from phasehop.errors import InputError, suggest
from phasehop.readers.arrays import zip_members
from phasehop.readers.cells import Stored, is_number, listing
from phasehop.readers.table import MARKERS, Table, trimmed

_LAST_ROW = 2**20


def read_sheet(data: bytes, sheet: str | int | None) -> Table:
    if not any(name.startswith("xl/") and name.endswith("workbook.xml") for name in zip_members(data)):
        raise InputError("this archive is not an xlsx workbook. Unpack it, or save it as .xlsx or .csv.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which play no part here.
        with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as book:
            page = _choose(book.worksheets, sheet)
            rows = dict(_rows(page))
        if any(_is_formula(value) for row in rows.values() for value in row):
            _fill_in_results(data, page.title, rows)
    table = Table(unit="row", notes=[f"sheet: {page.title!r}"])
    for number, values in rows.items():
        row = trimmed(tuple(map(_text, values)))
        if row and row[0].startswith(MARKERS):
            table.comments[number] = row
        else:
            table.add(number, row)
    return table


def _choose(pages: list[Any], sheet: str | int | None) -> Any:
    if sheet is None:
        filled = [page for page in pages if page.sheet_state == "visible" and next(_rows(page), None)]
        filled = [page for page in filled if not _is_prose(page)] or filled
        if len(filled) > 1:
            raise InputError(f"several sheets hold data: {listing(p.title for p in filled)}. Set sheet to one.")
        return (filled or pages)[0]
    for page in pages:
        if page.title.strip().casefold() == str(sheet).strip().casefold():
            return page
    if type(sheet) is int and 1 <= sheet <= len(pages):
        return pages[sheet - 1]
    raise InputError(f"there is no sheet {sheet!r}. {suggest(sheet, [page.title for page in pages])}")


def _is_prose(page: Any) -> bool:
    """Whether the sheet is a read-me: lines of text, with no number and no second cell."""
    filled = ([value for value in row if value is not None] for _, row in _rows(page))
    return all(
        len(row) == 1 and isinstance(row[0], str) and not (is_number(row[0]) or _is_formula(row[0])) for row in filled
    )


def _rows(page: Any) -> Iterator[tuple[int, list[Any]]]:
    page.reset_dimensions()  # The declared size may be wrong, and would cut the data short.
    cells = 0
    for number, row in enumerate(page.iter_rows(values_only=True), 1):
        cells += len(row)
        limits.require("the number of cells", cells, limits.EDGES)
        limits.require("the number of rows", number, _LAST_ROW)
        if row.count(None) < len(row):
            yield number, list(row)


def _is_formula(value: object) -> bool:
    return value.startswith("=") if isinstance(value, str) else type(value).__name__.endswith("Formula")


def _fill_in_results(data: bytes, title: str, rows: dict[int, list[Any]]) -> None:
    """Replace formulas by their saved results. One that was never computed must not pass for a blank."""
    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
        page = book[title]
        page.reset_dimensions()
        for number, cells in enumerate(page.iter_rows(), 1):
            for j, cell in enumerate(cells if number in rows else ()):
                if _is_formula(rows[number][j]):
                    lost = cell.value is None and cell.data_type != "str"
                    rows[number][j] = "#FORMULA! with no saved result" if lost else cell.value


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return f"#DATE! {value}"  # Excel turns SEPT2 and 1.5 into dates; what was typed is lost.
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0"))
    return str(value).strip()
