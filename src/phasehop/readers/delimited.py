"""Delimited text as a table: comments are taken out, and lines split into cells."""

import csv
import re
from collections.abc import Iterator

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.cells import is_number
from phasehop.readers.delimiters import delimiter_name, detect_delimiter, given_delimiter, split_leniently
from phasehop.readers.table import COMMENT_MARKS, WHITESPACE, CellTable, Row, trimmed

_EXCEL_HINT = re.compile(r'(?i)"?sep=(.)"?\W*')
_BEFORE_REMARK = re.compile(r'([^"#]*[\d}])\s+#(?:\s|[a-z]|$)')
_NETWORKX_LINE = re.compile(r"(?P<nodes>[^{]*)\{(?P<attributes>'.*)?\}\s*")
_NETWORKX_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([^,)]+)")


def read_delimited(text: str, delimiter: str | None, decimal: str | None) -> CellTable:
    """The table in `text`. The delimiter is the one that is set, else Excel's hint, else the one detected."""
    limits.require("the number of lines", text.count("\n"), limits.EDGES)
    lines = text.split("\n")
    if delimiter is not None:
        delimiter = given_delimiter(delimiter)
    if hint := _EXCEL_HINT.fullmatch(lines[0]):
        delimiter = delimiter or hint[1]
        lines[0] = ""
    comments = _blank_comments(lines) if any(mark in text for mark in COMMENT_MARKS) else {}
    if "{" in text:
        lines = [_with_weight_column(line, number) for number, line in enumerate(lines, 1)]
    delimiter = delimiter or detect_delimiter(lines, decimal)

    table = CellTable(delimiter=delimiter)
    if delimiter is None:
        _refuse_quoted_blanks(lines)
    else:
        table.notes.append(f"delimiter: {delimiter_name(delimiter)}")
    for number, row in _split(lines, delimiter, has_quotes='"' in text):
        table.add(number, row)
    table.comments = {number: trimmed(split_leniently(line, delimiter)) for number, line in comments.items()}
    return table


def _blank_comments(lines: list[str]) -> dict[int, str]:
    """Blank the comments in place, and return those that fill a line, by its number."""
    comments = {}
    for i, line in enumerate(lines):
        if line.lstrip().startswith(COMMENT_MARKS):
            comments[i + 1] = line.strip()
            lines[i] = ""
        elif "#" in line:
            lines[i] = _without_remark(line)
    return comments


def _without_remark(line: str) -> str:
    """A '#' starts a remark only after a number, and never inside a cell: 'Cell 2 # 5,b,1' is data."""
    found = _BEFORE_REMARK.match(line)
    if not found:
        return line
    data, remark = found[1], line[found.end(1) :]
    last_cell = re.split(r"[,;\t ]", data)[-1].rstrip("}")
    numbers_follow = re.search(r"[,;\t]\d", remark)
    return data if is_number(last_cell) and not numbers_follow else line


def _with_weight_column(line: str, number: int) -> str:
    nodes, weight = networkx_weight(line, number)
    return nodes + (weight or "")


def networkx_weight(line: str, number: int) -> tuple[str, str | None]:
    """networkx ends an edge's line with a dict of attributes. What comes before it, and the weight in it."""
    found = _NETWORKX_LINE.fullmatch(line)
    if not found:
        return line, None
    if not found["attributes"]:
        return found["nodes"], "1"
    weight = _NETWORKX_WEIGHT.search(found["attributes"])
    if not weight:
        raise InputError(f"line {number}: the edge's attributes have no 'weight'. Write them as columns.")
    return found["nodes"], weight[1]


def _refuse_quoted_blanks(lines: list[str]) -> None:
    """In a lone column, pandas writes NaN as "". Away from the numbers, that is only a blank row."""
    for i, line in enumerate(lines):
        if line == '""' and any(is_number(beside.strip()) for beside in lines[max(i - 1, 0) : i + 2]):
            raise InputError(f"line {i + 1}: a number is missing.")


def _split(lines: list[str], delimiter: str | None, has_quotes: bool) -> Iterator[tuple[int, Row]]:
    """Each row, with the number of the line that it starts on."""
    if delimiter and not has_quotes:  # The usual case, and the quickest.
        separator = None if delimiter == WHITESPACE else delimiter
        for number, line in enumerate(lines, 1):
            yield number, tuple(map(str.strip, line.split(separator)))
    elif delimiter is None or delimiter == WHITESPACE:
        for number, line in enumerate(lines, 1):
            yield number, split_leniently(line, delimiter)
    else:
        yield from _split_quoted(lines, delimiter)


def _split_quoted(lines: list[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    """As `_split`, where a quoted cell may hold delimiters and line breaks."""
    # Strict parsing finds unclosed quotes, but would also refuse padding after a closing one.
    padded_quote = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
    unpadded = (padded_quote.sub('"', line) + "\n" for line in lines)
    reader = csv.reader(unpadded, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    while True:
        try:
            row = next(reader, None)
        except csv.Error:
            raise _unclosed_quote(number) from None
        if row is None:
            return
        if reader.line_num > number and _has_swallowed_rows(row, delimiter):
            raise _unclosed_quote(number)
        yield number, tuple(map(str.strip, row))
        number = reader.line_num + 1


def _has_swallowed_rows(row: list[str], delimiter: str) -> bool:
    """Two stray quotes make one cell of the rows between them. It then holds a whole row's delimiters."""
    delimiters_in_row = len(row) - 1
    return delimiters_in_row > 0 and any("\n" in cell and cell.count(delimiter) >= delimiters_in_row for cell in row)


def _unclosed_quote(line: int) -> InputError:
    return InputError(f"line {line}: a quotation mark is not closed at the cell's end.")
