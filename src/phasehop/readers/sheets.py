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
from phasehop.readers.archives import ZIP_ERRORS, zip_names
from phasehop.readers.cells import StoredNumber, is_number, listing
from phasehop.readers.content import damaged_if
from phasehop.readers.table import COMMENT_MARKS, CellTable, trimmed

_LAST_ROW = 2**20  # of an Excel sheet
# openpyxl has no error of its own for bad XML (a SyntaxError), or for parts and attributes that are missing.
_OPENPYXL_ERRORS = (*ZIP_ERRORS, SyntaxError, LookupError, TypeError, AttributeError, OverflowError)


def read_sheet(data: bytes, sheet: str | int | None) -> CellTable:
    """The sheet with this name or position, or else the only one with data."""
    if not any(name.startswith("xl/") and name.endswith("workbook.xml") for name in zip_names(data)):
        raise InputError("this archive is not an xlsx workbook. Unpack it, or save it as .xlsx or .csv.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which play no part here.
        with closing(_open(data, saved_results=False)) as book:
            page = _only_sheet(book.worksheets) if sheet is None else _named_sheet(book.worksheets, sheet)
            rows = dict(_filled_rows(page))
        if any(_is_formula(value) for row in rows.values() for value in row):
            _fill_in_results(data, page.title, rows)
    table = CellTable(unit="row", notes=[f"sheet: {page.title!r}"])
    for number, values in rows.items():
        row = trimmed(tuple(map(_as_text, values)))
        if row and row[0].startswith(COMMENT_MARKS):
            table.comments[number] = row
        else:
            table.add(number, row)
    return table


def _open(data: bytes, saved_results: bool) -> Any:
    with damaged_if(_OPENPYXL_ERRORS, "workbook"):
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_results)


def _all_rows(page: Any, values_only: bool) -> Iterator[Any]:
    page.reset_dimensions()  # The declared size may be wrong, and would cut the data short.
    with damaged_if(_OPENPYXL_ERRORS, "workbook"):
        yield from page.iter_rows(values_only=values_only)


def _filled_rows(page: Any) -> Iterator[tuple[int, list[Any]]]:
    """The number and the values of each row that is not empty."""
    cells = 0
    for number, row in enumerate(_all_rows(page, values_only=True), 1):
        cells += len(row)
        limits.require("the number of cells", cells, limits.EDGES)
        limits.require("the number of rows", number, _LAST_ROW)
        if row.count(None) < len(row):
            yield number, list(row)


def _only_sheet(pages: list[Any]) -> Any:
    filled = [page for page in pages if page.sheet_state == "visible" and next(_filled_rows(page), None)]
    candidates = [page for page in filled if not _is_prose(page)] or filled
    if len(candidates) > 1:
        raise InputError(f"several sheets hold data: {listing(page.title for page in candidates)}. Set sheet to one.")
    if not pages:
        raise InputError("the workbook has no sheets.")
    return candidates[0] if candidates else pages[0]


def _named_sheet(pages: list[Any], sheet: str | int) -> Any:
    for page in pages:
        if page.title.strip().casefold() == str(sheet).strip().casefold():
            return page
    if type(sheet) is int and 1 <= sheet <= len(pages):
        return pages[sheet - 1]
    raise InputError(f"there is no sheet {sheet!r}. {suggest(sheet, [page.title for page in pages])}")


def _is_prose(page: Any) -> bool:
    """Whether the sheet is a read-me: lines of text, with no number and no second cell."""
    for _, row in _filled_rows(page):
        first, *others = (value for value in row if value is not None)
        if others or not isinstance(first, str) or is_number(first) or _is_formula(first):
            return False
    return True


def _is_formula(value: object) -> bool:
    if isinstance(value, str):
        return value.startswith("=")
    return type(value).__name__.endswith("Formula")  # ArrayFormula and DataTableFormula


def _fill_in_results(data: bytes, title: str, rows: dict[int, list[Any]]) -> None:
    """Replace formulas by their saved results. One that was never computed must not pass for a blank."""
    with closing(_open(data, saved_results=True)) as book:
        for number, results in enumerate(_all_rows(book[title], values_only=False), 1):
            for j, value in enumerate(rows.get(number, ())):
                if _is_formula(value):
                    never_computed = results[j].value is None and results[j].data_type != "str"
                    rows[number][j] = "#FORMULA! with no saved result" if never_computed else results[j].value


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return f"#DATE! {value}"  # Excel turns SEPT2 and 1.5 into dates; what was typed is lost.
    if isinstance(value, int | float):
        return StoredNumber(repr(value).removesuffix(".0"))
    return str(value).strip()
