"""Read a table, whichever way it is stored."""

from phasehop.errors import InputError
from phasehop.readers.archives import ZIP
from phasehop.readers.content import Content
from phasehop.readers.delimited import read_delimited
from phasehop.readers.settings import TableSettings
from phasehop.readers.table import CellTable
from phasehop.readers.text import decode


def read_table(content: Content, settings: TableSettings) -> CellTable:
    """The table in a workbook or in text. It has at least one row."""
    if content.data.startswith(ZIP):
        from phasehop.readers.sheets import read_sheet  # Only workbooks wait for openpyxl to load.

        table = read_sheet(content.data, settings.sheet)
    elif settings.sheet is not None:
        raise InputError("sheet is set, but this is not an xlsx workbook. Remove the setting.")
    else:
        text, notes = decode(content.data, settings.encoding)
        table = read_delimited(text, delimiter=settings.delimiter, decimal=settings.decimal)
        table.notes += notes
    if not table.rows:
        raise InputError("the file holds no data.")
    table.decimal = settings.decimal
    return table
