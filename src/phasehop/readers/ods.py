"""The sheets of an OpenDocument workbook.

The file stores a run of equal cells or rows once, with a count. The runs are measured before they are written out.
python-calamine is not used: it gives an error cell such as #DIV/0! as an empty one, which in a matrix means 0.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from xml.etree import ElementTree

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.cells import StoredNumber, is_count
from phasehop.readers.files import damaged_if
from phasehop.readers.sheets import NumberedRow, Sheet, date_cell

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


@dataclass(kw_only=True)
class _EqualRows:
    count: int
    runs: list[tuple[object, int]]  # each value with its count, without the empty cells at the end


def ods_sheets(content_xml: bytes) -> list[Sheet]:
    sheets: list[Sheet] = []
    hidden_styles: set[str | None] = set()
    rows: list[_EqualRows] = []
    for element in _closed_elements(content_xml):
        if element.tag == _STYLE + "style":
            if any(properties.get(_TABLE + "display") == "false" for properties in element):
                hidden_styles.add(element.get(_STYLE + "name"))
        elif element.tag in (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break"):
            element.text = " "
        elif element.tag == _TABLE + "table-row":
            runs = [(_value(cell), _count(cell, "number-columns-repeated")) for cell in element]
            while runs and runs[-1][0] is None:
                runs.pop()
            rows.append(_EqualRows(count=_count(element, "number-rows-repeated"), runs=runs))
            element.clear()
        elif element.tag == _TABLE + "table":
            visible = element.get(_TABLE + "style-name") not in hidden_styles
            title = element.get(_TABLE + "name", "")
            sheets.append(Sheet(title=title, visible=visible, rows=partial(_written_out, rows)))
            rows = []
    return sheets


def _closed_elements(xml: bytes) -> Iterator[ElementTree.Element]:
    with damaged_if((ElementTree.ParseError, LookupError, ValueError), "workbook"):  # The last two: a bad encoding.
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            yield element


def _count(element: ElementTree.Element, attribute: str) -> int:
    count = element.get(_TABLE + attribute, "1")
    if not is_count(count):
        raise InputError(f"the workbook is damaged: {attribute} is {count[:40]!r}.")
    return int(count)


def _value(cell: ElementTree.Element) -> object:
    kind = cell.get(_OFFICE + "value-type")
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in cell.findall(_TEXT + "p"))
    if cell.get(_ERROR_TYPE) == "error":
        return shown if shown.startswith("#") else f"#ERROR! {shown}"
    if kind in ("float", "percentage", "currency"):  # What is shown may be rounded.
        return StoredNumber(cell.get(_OFFICE + "value", "#VALUE!").removesuffix(".0"))
    if kind in ("date", "time"):
        return date_cell(shown)
    if kind is None and not shown and cell.get(_TABLE + "formula") and not len(cell):
        return "#FORMULA! with no saved result"
    return shown or cell.get(_OFFICE + "string-value") or cell.get(_OFFICE + "boolean-value") or None


def _written_out(rows: list[_EqualRows]) -> Iterator[NumberedRow]:
    cells = sum(equal.count * count for equal in rows for _, count in equal.runs)
    limits.require("the number of cells", cells, limits.EDGES)
    first = 1
    for equal in rows:
        if equal.count and any(count for _, count in equal.runs):
            values = [value for value, count in equal.runs for _ in range(count)]
            for number in range(first, first + equal.count):
                yield number, values
        first += equal.count
