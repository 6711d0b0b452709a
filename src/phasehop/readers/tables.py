"""Read a table, whichever way it is stored: as text, in a workbook, or as pandas' JSON or Parquet."""

import warnings

from phasehop.errors import InputError
from phasehop.readers import frames
from phasehop.readers.content import Content
from phasehop.readers.delimited import read_delimited
from phasehop.readers.ods import ods_sheets
from phasehop.readers.settings import TableSettings
from phasehop.readers.sheets import Sheet, read_sheet
from phasehop.readers.table import CellTable
from phasehop.readers.text import OLD_OFFICE, decode

JSON_OPENING = r'\{\s*"|\[\s*(?:[\[{]|[-+.\de]+\s*,)'  # an object, or a list of lists, objects or numbers
_PARQUET = b"PAR1\x15"


def read_table(content: Content, settings: TableSettings) -> CellTable:
    """The table in the content. It has at least one row."""
    if content.parts or content.data.startswith(OLD_OFFICE):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which play no part here.
            table = read_sheet(_sheets(content), settings.sheet)
    elif settings.sheet is not None:
        raise InputError("sheet is set, but this is not a workbook. Remove the setting.")
    elif content.data.startswith(_PARQUET):
        table = frames.parquet_table(content.data)
    else:
        text, notes = decode(content.data, settings.encoding)
        if content.opens_with(JSON_OPENING):
            table = frames.json_table(text)
        else:
            table = read_delimited(text, delimiter=settings.delimiter, decimal=settings.decimal)
        table.notes += notes
    if not table.rows:
        raise InputError("the file holds no data.")
    table.decimal = settings.decimal
    return table


def _sheets(content: Content) -> list[Sheet]:
    if content.parts and "content.xml" in content.parts.names:
        return ods_sheets(content.parts.read("content.xml"))
    from phasehop.readers import excel  # Only Excel's files wait for its libraries to load.

    if content.parts is None:
        return excel.xls_sheets(content.data)
    if not any(name.startswith("xl/") and name.endswith("workbook.xml") for name in content.parts.names):
        raise InputError("this is an .xlsb workbook, or a document that is no workbook. Save it as .xlsx or .csv.")
    return excel.xlsx_sheets(content.data)
