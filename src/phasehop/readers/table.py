"""Rows of stripped cells: what delimited text and sheets are both read into."""

from dataclasses import dataclass, field

Row = tuple[str, ...]
COMMENT_MARKS = ("#", "%", "//")
WHITESPACE = " "  # As a delimiter, any run of spaces and tabs.


@dataclass(kw_only=True)
class CellTable:
    """A file's rows, without blank rows, comments or trailing empty cells."""

    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # where each row is in the file, from 1
    comments: dict[int, Row] = field(default_factory=dict)  # by line, since one may be the header
    notes: list[str] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)  # warnings, by their kind
    delimiter: str | None = None  # None for a sheet, or a single column
    decimal: str | None = None  # as the user set it
    unit: str = "line"  # what messages call a row

    def place(self, i: int) -> str:
        """Where row i is, such as 'line 7'."""
        return f"{self.unit} {self.lines[i]}"

    def add(self, line: int, row: Row) -> None:
        if any(row):
            self.rows.append(row if row[-1] else trimmed(row))
            self.lines.append(line)


def trimmed(row: Row) -> Row:
    """The row without its trailing empty cells."""
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]
