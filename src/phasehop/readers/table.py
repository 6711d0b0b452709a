"""Delimited text and sheets as rows of stripped cells, without blank rows or comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.cells import is_number
from phasehop.readers.text import decode

Row = tuple[str, ...]
MARKERS = ("#", "%", "//")
_DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "whitespace": " "}
_SPELLINGS = {**_DELIMITERS, "\\t": "\t", "space": " "}


@dataclass
class Table:
    """Rows, without their trailing empty cells, and the line of the file that each came from."""

    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    comments: dict[int, Row] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None
    decimal: str | None = None
    unit: str = "line"

    def place(self, i: int) -> str:
        return f"{self.unit} {self.lines[i]}"

    def add(self, line: int, row: Row) -> None:
        if any(row):
            self.rows.append(row if row[-1] else trimmed(row))
            self.lines.append(line)


def trimmed(row: Row) -> Row:
    return row[: max((j + 1 for j, cell in enumerate(row) if cell), default=0)]


def read_table(
    data: bytes, sheet: str | int | None, delimiter: str | None, decimal: str | None, encoding: str | None
) -> Table:
    """The table in a workbook or in text, whichever `data` is."""
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal is {decimal!r}. Set decimal to '.' or ','.")
    if data.startswith(b"PK\x03\x04"):
        from phasehop.readers.sheets import read_sheet

        table = read_sheet(data, sheet)
    elif sheet is not None:
        raise InputError("sheet is set, but this is not an xlsx workbook. Remove the setting.")
    else:
        text, notes = decode(data, encoding)
        table = _from_text(text, delimiter, decimal)
        table.notes += notes
    if not table.rows:
        raise InputError("the file holds no data.")
    table.decimal = decimal
    return table


def _from_text(text: str, delimiter: str | None, decimal: str | None) -> Table:
    limits.require("the number of lines", text.count("\n"), limits.EDGES)
    if re.match(r"\s*(?:<[?!a-zA-Z]|\{\s*\"|\{\\rtf|\[\s*[\[{]|%PDF|(?i:\*vertices))", text):
        raise InputError("this is markup, JSON or another format, not a table. Save it as CSV.")
    lines = text.split("\n")
    if delimiter is not None:
        delimiter = _SPELLINGS.get(str(delimiter).lower(), str(delimiter))
        if len(delimiter) != 1 or delimiter in '"\n\r':
            raise InputError(f"delimiter is {delimiter!r}. Set it to one character, tab or whitespace.")
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?\W*', lines[0]):  # Excel's hint.
        delimiter, lines[0] = delimiter or declared[1], ""
    comments = _remove_comments(lines) if any(marker in text for marker in MARKERS) else {}
    if "{" in text:
        lines = [_networkx_weight(line, number) for number, line in enumerate(lines, 1)]
    delimiter = delimiter or _sniff(lines, decimal)
    name = next((name for name, mark in _DELIMITERS.items() if mark == delimiter), repr(delimiter))
    table = Table(delimiter=delimiter, notes=[f"delimiter: {name}"] if delimiter else [])
    for number, row in _split(lines, delimiter, '"' in text):
        # In a lone column "" is how pandas writes NaN, unless it is a blank row above the header.
        if delimiter is None and lines[number - 1] == '""':
            beside = lines[max(number - 2, 0) : number + 1]
            if any(is_number(line.strip()) for line in beside):
                raise InputError(f"line {number}: a number is missing.")
        table.add(number, row)
    table.comments = {number: trimmed(_cells(line, delimiter)) for number, line in comments.items()}
    return table


def _remove_comments(lines: list[str]) -> dict[int, str]:
    """Blank the comments in place. Whole-line ones are returned, since one may be the header."""
    comments = {}
    for i, line in enumerate(lines):
        if line.lstrip().startswith(MARKERS):
            comments[i + 1], lines[i] = line.strip(), ""
        elif "#" in line and (found := re.match(r'([^"#]*[\d}])\s+#(?:\s|[a-z]|$)', line)):
            # Only after a number, and never across a cell: "Cell 2 # 5,b,1" is data.
            kept, rest = found[1], line[found.end(1) :]
            if is_number(re.split(r"[,;\t ]", kept)[-1].rstrip("}")) and not re.search(r"[,;\t]\d", rest):
                lines[i] = kept
    return comments


def _networkx_weight(line: str, number: int) -> str:
    """networkx.write_edgelist ends each line with a dict, which becomes a weight column."""
    found = re.fullmatch(r"([^{]*)\{('.*)?\}\s*", line)
    if not found:
        return line
    weight = re.search(r"'weight': (?:np\.\w+\()?([^,)]+)", found[2] or "'weight': 1")
    if not weight:
        raise InputError(f"line {number}: the edge's attributes have no 'weight'. Write them as columns.")
    return found[1] + weight[1]


def _cells(line: str, delimiter: str | None) -> Row:
    """A lenient split of one line."""
    if delimiter == " ":
        return tuple(cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line))
    try:
        cells = next(csv.reader([line], delimiter=delimiter or "\0", skipinitialspace=True), [])
    except csv.Error:  # One huge cell, which a long row is under the wrong delimiter.
        cells = [line]
    return tuple(map(str.strip, cells))


def _sniff(lines: Sequence[str], decimal: str | None) -> str | None:
    """The delimiter that splits the rows most evenly; None for a single column."""
    sample = [line for line in lines[:400] if line.strip(" \t,;")][:60]
    half = max(min(len(sample) // 2, len(sample) - 2), 0)  # Titles are in the first half.
    rows = {mark: [_cells(line, mark) for line in sample] for mark in _DELIMITERS.values()}

    def splits_most(part: list[Row]) -> bool:
        return 2 * sum(len(row) > 1 for row in part) > len(part)

    fits = [m for m, r in rows.items() if splits_most(r[half:]) or (splits_most(r) and len(r[-1]) > 1)]

    def evenness(mark: str) -> int:
        return max(Counter(len(row) for row in rows[mark] if len(row) > 1).values())

    def decimal_commas(mark: str) -> bool:
        return all(is_number(cell) for row in rows[mark][half:] for cell in row if "," in cell)

    if "," in fits:
        headed = any(re.search(r"[^\d\s],\S|^,", line) for line in sample)  # In a title, a space follows.
        quoted = any('"' in line for line in sample)
        if (decimal == "," and not quoted) or any(decimal_commas(m) for m in fits if m not in ", "):
            fits.remove(",")
        elif " " in fits and decimal != "." and decimal_commas(" ") and not headed:
            last = rows[" "][-1]
            if len(last) == 2 and not is_number(last[0]) and all("," in line for line in sample):
                raise InputError(
                    f"the comma in {sample[-1][:60]!r} could be decimal or part the columns. "
                    "Set delimiter to ',' or whitespace."
                )
            fits.remove(",")
    marks = sorted((mark for mark in fits if mark != " "), key=evenness, reverse=True)
    if len(marks) > 1 and evenness(marks[0]) == evenness(marks[1]):
        # Tabs beside another delimiter are padding.
        if marks[0] == "\t" and not any("\t" in c for row in rows[marks[1]][half:] for c in row):
            return marks[1]
        raise InputError(f"both {marks[0]!r} and {marks[1]!r} could part the columns. Set delimiter to one.")
    if marks == ["\t"] and " " in fits and evenness(" ") > evenness("\t"):
        widths = {len(row) for row in rows["\t"][half:]}
        if len(widths) > 1:  # Columns lined up by eye, with tabs and spaces.
            return " "
    return marks[0] if marks else " " if fits else None


def _split(lines: list[str], delimiter: str | None, quoted: bool) -> Iterator[tuple[int, Row]]:
    if not quoted and delimiter:
        mark = None if delimiter == " " else delimiter
        for number, line in enumerate(lines, 1):
            yield number, tuple(map(str.strip, line.split(mark)))
    elif delimiter is None or delimiter == " ":
        for number, line in enumerate(lines, 1):
            yield number, _cells(line, delimiter)
    else:
        # Strict parsing finds unclosed quotes, but would also refuse padding after a closing one.
        padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        tidy = (padding.sub('"', line) + "\n" for line in lines)
        reader = csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True)
        number = 1
        try:
            for row in reader:
                # Two stray quotes would swallow the rows between them.
                if reader.line_num > number and any(
                    "\n" in cell and cell.count(delimiter) >= len(row) - 1 > 0 for cell in row
                ):
                    raise csv.Error
                yield number, tuple(map(str.strip, row))
                number = reader.line_num + 1
        except csv.Error:
            raise InputError(f"line {number}: a quotation mark is not closed at the cell's end.") from None
