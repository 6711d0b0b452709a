"""The sheets of Excel's workbooks: .xlsx through openpyxl, and .xls through xlrd.

python-calamine is not used: it gives an error cell such as #DIV/0! as an empty one, which in a matrix means 0.
"""

import io
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any

import openpyxl
import xlrd

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.archives import ZIP_ERRORS
from phasehop.readers.files import damaged_if
from phasehop.readers.sheets import NumberedRow, Sheet, date_cell

_LAST_ROW = 2**20  # of an Excel sheet
# Neither library has errors of its own for all bad data: broken XML is a SyntaxError, a lost part a KeyError.
_OPENPYXL_ERRORS = (*ZIP_ERRORS, OSError, SyntaxError, LookupError, TypeError, AttributeError)
_XLRD_ERRORS = (
    xlrd.XLRDError,
    xlrd.compdoc.CompDocError,
    struct.error,
    AssertionError,
    RecursionError,
    *_OPENPYXL_ERRORS,
)


def xlsx_sheets(data: bytes) -> list[Sheet]:
    return [
        Sheet(title=page.title, visible=page.sheet_state == "visible", rows=partial(_xlsx_rows, data, page))
        for page in _open_xlsx(data, saved_results=False).worksheets
    ]


def _open_xlsx(data: bytes, saved_results: bool) -> Any:
    with damaged_if(_OPENPYXL_ERRORS, "workbook"):
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_results)


def _all_rows(page: Any, values_only: bool) -> Iterator[tuple[int, Any]]:
    page.reset_dimensions()  # The declared size may be wrong, and would cut the data short.
    with damaged_if(_OPENPYXL_ERRORS, "workbook"):
        yield from enumerate(page.iter_rows(values_only=values_only), 1)


def _xlsx_rows(data: bytes, page: Any) -> Iterator[NumberedRow]:
    """The rows, with formulas replaced by their saved results. openpyxl gives those only in a second reading."""
    second_reading = None
    for number, values in _all_rows(page, values_only=True):
        limits.require("the number of rows", number, _LAST_ROW)
        if any(map(_is_formula, filter(None, values))):
            if second_reading is None:
                second_reading = _all_rows(_open_xlsx(data, saved_results=True)[page.title], values_only=False)
            results = next(cells for other, cells in second_reading if other == number)
            values = [_result(results[j]) if _is_formula(value) else value for j, value in enumerate(values)]
        yield number, values


def _is_formula(value: object) -> bool:
    if isinstance(value, str):
        return value.startswith("=")
    return type(value).__name__.endswith("Formula")  # ArrayFormula and DataTableFormula


def _result(cell: Any) -> object:
    """A formula that was never computed must not pass for a blank."""
    if cell.value is None and cell.data_type != "str":
        return "#FORMULA! with no saved result"
    return cell.value


def xls_sheets(data: bytes) -> list[Sheet]:
    _refuse_circular_sectors(data)
    with damaged_if(_XLRD_ERRORS, "workbook"):
        pages = xlrd.open_workbook(file_contents=data, ragged_rows=True, logfile=io.StringIO()).sheets()
    return [Sheet(title=page.name, visible=not page.visibility, rows=partial(_xls_rows, page)) for page in pages]


def _refuse_circular_sectors(data: bytes) -> None:
    """A small workbook is a chain of short sectors. If damage closes it to a ring, xlrd follows it for ever."""
    with damaged_if(_XLRD_ERRORS, "workbook"):
        container = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    next_sector = container.SSAT
    for stream in container.dirlist:
        if stream.name.lower() in ("workbook", "book") and stream.tot_size < container.min_size_std_stream:
            sector, visited = stream.first_SID, set()
            while 0 <= sector < len(next_sector):
                if sector in visited:
                    raise InputError("the workbook is damaged: its sectors run in a circle. Download or save it again.")
                visited.add(sector)
                sector = next_sector[sector]


def _xls_rows(page: Any) -> Iterator[NumberedRow]:
    for number, cells in enumerate(page.get_rows(), 1):
        yield number, list(map(_xls_value, cells))


def _xls_value(cell: Any) -> object:
    match cell.ctype:
        case xlrd.XL_CELL_EMPTY | xlrd.XL_CELL_BLANK:
            return None
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        case xlrd.XL_CELL_DATE:
            return date_cell(f"day {cell.value:g}")
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
    return cell.value
