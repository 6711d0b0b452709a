"""Tell a table's titles, header and data apart.

The rows well below the top show what data looks like. The header is a row with names that the caller knows, or
else a full row of text above the first row of data. Whatever comes before is a title. A title may be the
declaration of another format, or a faulty row of data, so one that no header sets apart gets a warning.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from phasehop.errors import InputError
from phasehop.readers.cells import are_integers, counts_from, counts_up, is_count, is_missing, is_number, listing, word
from phasehop.readers.columns import Columns, as_columns, with_units_rejoined
from phasehop.readers.table import WHITESPACE, CellTable, Row

HeaderTest = Callable[[Row], bool]  # Whether a row has column names that the caller knows.

TOP_ROWS = 30  # The header is looked for in this many rows.
LEFT_COLUMNS = 50  # A row is judged by this many cells, so that wide matrices stay quick.
SET_HEADER = "Set header to true or false."
MAY_BE_HEADER = "first row"  # The kind of doubt that the number of oscillators may settle.
_SAMPLED_ROWS = 100  # The second half of these lies below the top rows.
_SPOILT_NUMBER = re.compile(r"[-+−<>~=$€'\"]*[.,]?\d\S*(?: \S+)?")  # such as <0.5, 1.O or 3 nS


def mentions(row: Row, *given: object) -> bool:
    """Whether the row holds every column name that the user gave."""
    names = {word(name) for name in given if isinstance(name, str)}
    return bool(names) and names <= set(map(word, row))


class _DataPattern:
    """What the data rows look like, judged away from the top of the table."""

    def __init__(self, table: CellTable) -> None:
        self.table = table
        sample = table.rows[:_SAMPLED_ROWS]
        sample = sample[len(sample) // 2 :]
        self.width = Counter(map(len, reversed(sample))).most_common(1)[0][0]  # In a tie, the later rows win.
        self.margin = min(_empty_cells_at_start(row) for row in sample)
        columns = range(min(self.width, LEFT_COLUMNS))
        self.number_columns = [j for j in columns if _is_mostly_numbers(sample, j)]
        self.text_columns = [j for j in columns if j >= self.margin and j not in self.number_columns]
        self.by_whitespace = table.delimiter == WHITESPACE

    def is_full(self, row: Row) -> bool:
        """Whether the row spans the columns, as data and headers do and most titles don't."""
        spans = len(row) == self.width if self.by_whitespace else len(row) >= self.width
        return spans and sum(map(bool, row)) >= min(2, self.width - self.margin)

    def is_typical(self, row: Row) -> bool:
        return self.is_full(row) and all(is_number(row[j]) for j in self.number_columns)

    def has_value(self, row: Row) -> bool:
        """Whether the row has a number, or a spoilt one, where the data has numbers."""
        if self.by_whitespace and len(row) != self.width:  # A title may hold a number, but not start with two.
            return all(map(is_number, row[:2]))
        cells = [row[j] for j in self.number_columns if j < len(row)]
        return any(is_number(cell) or is_missing(cell) or _SPOILT_NUMBER.fullmatch(cell) for cell in cells)

    def recurs(self, row: Row) -> bool:
        """Whether the row's text comes up in later rows, as nodes do and column names don't."""
        names = {row[j] for j in self.text_columns if j < len(row) and row[j]}
        if not names:
            return False
        below = self.table.rows[self.table.rows.index(row) :]
        return any(other != row and not names.isdisjoint(other) for other in below)

    def is_data(self, row: Row) -> bool:
        """Whether the row is data, even if faulty, and so must not be skipped."""
        if self.has_value(row):
            return True
        if self.by_whitespace and len(row) > self.width:
            return False
        if len(row) == 1 and self.width > 1 and self.number_columns:
            # It may be typed with another delimiter. But a word and a number, 'Figure 2', is a title.
            resplit = tuple(re.split(r"[\s,;|]+", row[0]))
            if len(resplit) == self.width and self.is_typical(resplit):
                return not self.text_columns or len(resplit) > 2
        return self.recurs(row)


def _empty_cells_at_start(row: Row) -> int:
    return next(j for j, cell in enumerate(row) if cell)


def _is_mostly_numbers(rows: list[Row], j: int) -> bool:
    values = [row[j] for row in rows if j < len(row) and row[j] and not is_missing(row[j])]
    return bool(values) and sum(map(is_number, values)) >= len(values) / 2


def find_columns(table: CellTable, header: bool | None, is_known: HeaderTest, header_row: int | None = None) -> Columns:
    """The table's data, without titles and header. `header` is the setting; `header_row` is one found already."""
    pattern = _DataPattern(table)
    if header_row is None and header is not False:
        header_row = _known_header(pattern, is_known)
    if header_row is None:
        start = _first_row_below_titles(pattern, header)
        has_header = _is_header(pattern, start) if header is None else header
    else:
        start, has_header = header_row, True

    notes = list(table.notes)
    names = None
    if has_header:
        names = table.rows[start]
        notes.append(f"header: {table.place(start)}")
    elif header is None:
        names = _commented_header(pattern, is_known, above_line=table.lines[start])
        notes.append("header: in a comment" if names else "header: none")
    if titles := [" ".join(row).strip() for row in table.rows[:start]]:
        notes.append(f"skipped titles: {listing(titles, 3)}")
    _check_comments(pattern, is_known)
    if table.comments:
        notes.append(f"skipped comments: {len(table.comments):,}")

    first_data_row = start + 1 if has_header else start
    data = replace(table, rows=table.rows[first_data_row:], lines=table.lines[first_data_row:], notes=notes)
    if names:
        _drop_repeated_headers(data, names)
    if not data.rows:
        raise InputError("the file has a header but no data.")
    if header is None:
        data.doubts = _doubts(table, start, data, has_header)
    return as_columns(data, names)


def _doubts(table: CellTable, start: int, data: CellTable, has_header: bool) -> dict[str, str]:
    """Warnings about the titles above row `start`, and about a first row of data that may be none."""
    doubts = {}
    title_cells = {cell for row in table.rows[:start] for cell in row if cell}
    if title_cells and (not has_header or any(not title_cells.isdisjoint(row) for row in data.rows)):
        doubts["titles"] = (
            f"{table.place(0)} ({' '.join(table.rows[0]).strip()[:60]!r}) is skipped as a title, but may be data or "
            f"say what the rows mean. If it is a title, start it with '# ' or set header to {str(has_header).lower()}."
        )
    if not has_header and len(data.rows) > 1 and (rival := _other_meaning_of_first_row(data)):
        doubts[MAY_BE_HEADER] = f"{data.place(0)} ({listing(data.rows[0])}) is read as data, but may be {rival}. "
        doubts[MAY_BE_HEADER] += SET_HEADER
    return doubts


def _other_meaning_of_first_row(data: CellTable) -> str | None:
    first, *below = data.rows
    if counts_from(0, first):
        # '0 1' starts many edge lists. pandas seldom parts cells by spaces, so there it takes a second sign.
        is_apart = first in below or not set(first[:2]) & {cell for row in below for cell in row[:2]}
        if data.delimiter != WHITESPACE or is_apart:
            return "the header that pandas gives unnamed columns"
    if first[-1] == str(len(below)) and all(map(is_count, first)):
        if len(first) == 1 and not are_integers(row[0] for row in below):
            return "the number of values"
        if len(first) in (2, 3) and len({cell for row in below for cell in row[:2]}) <= int(first[0]):
            return "the numbers of nodes and edges"
    return None


def _known_header(pattern: _DataPattern, is_known: HeaderTest) -> int | None:
    """The row with known column names, if there is one."""
    table = pattern.table
    top = table.rows[:TOP_ROWS]

    def could_be_header(row: Row) -> bool:
        if not is_known(row) or any(map(is_number, row)):
            return False
        has_single_letters = any(len(cell) == 1 for cell in row)  # u and v may also be nodes.
        return not (has_single_letters and pattern.recurs(row))

    candidates = [i for i, row in enumerate(top) if could_be_header(row)]
    if not candidates:
        return None
    found = candidates[0]
    for later in candidates[1:]:  # A title may use the same words as the header below it.
        if top[later] != top[found] and not any(map(pattern.is_typical, top[found + 1 : later])):
            found = later
    for i, row in enumerate(top[:found]):
        if pattern.is_typical(row) and (pattern.number_columns or pattern.recurs(row)):
            raise InputError(
                f"{table.place(i)} looks like data, but is above the header on {table.place(found)}. "
                "Move it down, start it with '# ', or set header to false."
            )
    return found


def _first_row_below_titles(pattern: _DataPattern, header: bool | None) -> int:
    top = pattern.table.rows[:TOP_ROWS]
    if pattern.width - pattern.margin == 1:
        # In a lone column every row is full, so the header is the last row before the data.
        first_data_row = next((i for i, row in enumerate(top) if pattern.is_data(row)), 0)
        return first_data_row if header is False else max(first_data_row - 1, 0)
    start = next((i for i, row in enumerate(top) if pattern.is_data(row) or pattern.is_full(row)), 0)
    if pattern.by_whitespace and pattern.number_columns:
        # A title can have as many words as the table has columns.
        while start + 1 < len(top) and not pattern.is_data(top[start]) and not pattern.is_data(top[start + 1]):
            start += 1
    return start


def _is_header(pattern: _DataPattern, i: int) -> bool:
    """Whether row i, which has no known names, is a header all the same."""
    row = pattern.table.rows[i]
    corner = row[min(pattern.margin, len(row) - 1)]
    if not corner and counts_up(row[pattern.margin + 1 :]):  # pandas numbers unnamed columns.
        return True
    if counts_from(0, row) and pattern.text_columns and not pattern.recurs(row):  # The same, above names.
        return True
    if pattern.is_data(row):
        return False
    if not pattern.number_columns:
        raise InputError(f"{pattern.table.place(i)} ({listing(row)}) could be a header or data. {SET_HEADER}")
    return pattern.is_full(row)


def _commented_header(pattern: _DataPattern, is_known: HeaderTest, above_line: int) -> Row | None:
    """numpy.savetxt and many data archives put the header in a comment."""
    for line, comment in reversed(pattern.table.comments.items()):
        if line >= above_line:
            continue
        cells = (comment[0].lstrip("#%/ "), *comment[1:])
        if not cells[0] and len(cells) != pattern.width:  # The mark stood alone, and heads no column.
            cells = cells[1:]
        # The comment need not use the data's delimiter.
        resplit = tuple(re.split(r"[\s,;]+", " ".join(cells).strip()))
        for names in (with_units_rejoined(cells), resplit):
            if len(names) == pattern.width and is_known(names):
                return names
    return None


def _check_comments(pattern: _DataPattern, is_known: HeaderTest) -> None:
    """Refuse a row that starts like a comment but may be data."""
    for line, row in pattern.table.comments.items():
        place = f"{pattern.table.unit} {line}"
        if is_missing(row[0]):
            raise InputError(f"{place}: the first cell holds the error {row[0]}.")
        text_touches_mark = row[0].lstrip("#%/")[:1].strip()
        if text_touches_mark and pattern.is_typical(row) and not is_known(row):
            raise InputError(
                f"{place} could be a comment, or data with the name {row[0]!r}. "
                f"Put a space after the {row[0][0]} of a comment; quote or change a name."
            )


def _drop_repeated_headers(data: CellTable, names: Row) -> None:
    """Files joined end to end repeat their header. A row that repeats a header of numbers is data."""
    if names not in data.rows or all(map(is_number, names)):
        return
    kept = [i for i, row in enumerate(data.rows) if row != names]
    data.notes.append(f"skipped repeats of the header: {len(data.rows) - len(kept):,}")
    data.rows = [data.rows[i] for i in kept]
    data.lines = [data.lines[i] for i in kept]
