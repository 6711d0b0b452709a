"""Tell a table's titles, header and data apart, and find its columns."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from phasehop.errors import InputError, suggest
from phasehop.readers import cells
from phasehop.readers.cells import Floats, counts_up, is_missing, is_number, listing, word
from phasehop.readers.table import Row, Table, trimmed

Column = str | int  # A name in the header, or a position from 1.
TOP = 30  # The header is looked for in this many rows.
SET_HEADER = "Set header to true or false."


def check_flags(**flags: object) -> None:
    for name, value in flags.items():
        if value not in (None, True, False):  # The text "false" would count as true.
            raise InputError(f"{name} is {value!r}. Set {name} to true or false.")


def mentions(row: Row, *given: object) -> bool:
    """Whether the row holds every column name that the user gave."""
    names = {word(name) for name in given if isinstance(name, str)}
    return bool(names) and names <= set(map(word, row))


@dataclass
class Columns:
    """The data rows of a table, all of one width, and their header if there is one."""

    table: Table
    names: Row | None

    @property
    def width(self) -> int:
        return len(self.table.rows[0])

    def cells(self, j: int) -> list[str]:
        return [row[j] for row in self.table.rows]

    def title(self, j: int) -> str:
        return repr(self.names[j]) if self.names and self.names[j] else str(j + 1)

    def titles(self, columns: Collection[int]) -> str:
        return ", ".join(map(self.title, list(columns)[:10])) + (", …" if len(columns) > 10 else "")

    def has_numbers(self, j: int) -> bool:
        """Whether the column is mostly numbers, so that one bad cell doesn't get it ignored."""
        filled = [cell for cell in self.cells(j) if cell][:1000]
        filled = [cell for cell in filled if not is_missing(cell)]
        return 2 * sum(bool(re.match(r"[-+−]?[.,]?\d", cell)) for cell in filled) >= max(len(filled), 1)

    def numbers(self, j: int) -> Floats:
        table = self.table
        values, notes = cells.numbers(
            self.cells(j),
            lambda i: f"{table.place(i)}, column {self.title(j)}",
            table.decimal,
            table.delimiter,
        )
        table.notes += [note for note in notes if note not in table.notes]
        return values

    def find(self, setting: str, given: Column | None, *tiers: Collection[str]) -> int | None:
        """The column that is `given`, or else the one named by a word of the first tier that has any."""
        names = self.names or ()
        if given is None:
            matches = ([j for j, name in enumerate(names) if word(name) in tier] for tier in tiers)
            found = next(filter(None, matches), [])
        elif type(given) is int:
            if not 1 <= given <= self.width:
                raise InputError(f"{setting} is {given}, but the columns count from 1 to {self.width}.")
            found = [given - 1]
        else:
            found = [j for j, name in enumerate(names) if name.casefold() == str(given).strip().casefold()]
            found = found or [j for j, name in enumerate(names) if word(name) == word(str(given)) != ""]
            if not found:
                hint = suggest(given, names) if names else f"Set {setting} to a position, or header to true."
                raise InputError(f"{setting}: there is no column {given!r}. {hint}")
        if len(found) > 1:
            raise InputError(
                f"columns {self.titles(found)} could each be the {setting}. "
                f"Set {setting} to the name or position of one."
            )
        return found[0] if found else None

    def report(self, **used: int | None) -> None:
        roles = ", ".join(f"{role} {self.title(j)}" for role, j in used.items() if j is not None)
        self.table.notes.append(f"columns: {roles}")
        if ignored := [j for j in range(self.width) if j not in used.values()]:
            self.table.notes.append(f"ignored columns: {self.titles(ignored)}")


class _Body:
    """What the data rows look like, judged away from the top of the table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        sample = table.rows[:100]
        sample = sample[len(sample) // 2 :]
        self.width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
        self.margin = min(next(j for j, cell in enumerate(row) if cell) for row in sample)
        self.numeric = []
        for j in range(min(self.width, 50)):
            filled = [row[j] for row in sample if j < len(row) and row[j] and not is_missing(row[j])]
            if 2 * sum(map(is_number, filled)) >= max(len(filled), 1):
                self.numeric.append(j)
        self.text = [j for j in range(self.margin, min(self.width, 50)) if j not in self.numeric]

    def is_full(self, row: Row) -> bool:
        fits = len(row) == self.width if self.table.delimiter == " " else len(row) >= self.width
        return fits and sum(map(bool, row)) >= min(2, self.width - self.margin)

    def is_typical(self, row: Row) -> bool:
        return self.is_full(row) and all(is_number(row[j]) for j in self.numeric)

    def has_value(self, row: Row) -> bool:
        """Whether the row has a number, or a spoilt one, where the data has numbers."""
        found = [row[j] for j in self.numeric if j < len(row)]
        if self.table.delimiter == " " and len(row) != self.width:  # A title may hold a number.
            return is_number(row[0]) and (len(row) == 1 or is_number(row[1]))
        spoilt = r"[-+−<>~=$€'\"]*[.,]?\d\S*(?: \S+)?"
        return any(is_number(cell) or is_missing(cell) or re.fullmatch(spoilt, cell) for cell in found)

    def recurs(self, row: Row) -> bool:
        """Whether the row's text comes up in other rows, as nodes do and column names don't."""
        names = {row[j] for j in self.text if j < len(row) and row[j]}
        below = self.table.rows[self.table.rows.index(row) :] if names else []
        return any(not names.isdisjoint(other) and other != row for other in below)

    def is_data(self, row: Row) -> bool:
        if self.has_value(row):
            return True
        if self.table.delimiter == " " and len(row) > self.width:
            return False
        # A row typed with another delimiter must not pass for a title.
        loose = tuple(re.split(r"[\s,;|]+", row[0])) if len(row) == 1 else ()
        if self.numeric and len(loose) == self.width > 1 and self.is_typical(loose):
            return not self.text or len(loose) > 2
        return self.recurs(row)


def split(table: Table, header: bool | None, known: Callable[[Row], bool], at: int | None = None) -> Columns:
    """Drop the titles and take off the header. `known` recognises a header; `at` is one found already."""
    body = _Body(table)
    table = replace(table, notes=list(table.notes))
    if at is None and header is not False:
        at = _known_header(body, known)
    named = at is not None
    if at is None:
        at, named = _first_row(body, header)
    names = table.rows[at] if named else None
    titles = table.rows[:at]
    if named:
        table.notes.append(f"header: {table.place(at)}")
    elif header is not False:
        names = _commented_header(body, known, table.lines[at])
        table.notes.append("header: in a comment" if names else "header: none")
    if titles:
        table.notes.append(f"skipped titles: {listing((' '.join(row).strip() for row in titles), 3)}")
    _check_comments(body, known)
    if table.comments:
        table.notes.append(f"skipped comments: {len(table.comments):,}")
    table.rows, table.lines = table.rows[at + named :], table.lines[at + named :]
    if names in table.rows:  # Files joined end to end repeat their header.
        keep = [i for i, row in enumerate(table.rows) if row != names]
        if not all(map(is_number, names or ())):
            table.notes.append(f"skipped repeats of the header: {len(table.rows) - len(keep):,}")
            table.rows, table.lines = [table.rows[i] for i in keep], [table.lines[i] for i in keep]
    if not table.rows:
        raise InputError("the file has a header but no data.")
    return _rectangle(table, names)


def _known_header(body: _Body, known: Callable[[Row], bool]) -> int | None:
    top = body.table.rows[:TOP]
    found = [i for i, row in enumerate(top) if known(row) and not any(map(is_number, row))]
    found = [i for i in found if not body.recurs(top[i]) or all(len(cell) > 1 for cell in top[i] if cell)]
    if not found:
        return None
    at = found[0]
    for i in found[1:]:  # A title may use the same words as the header below it.
        if top[i] != top[at] and not any(map(body.is_typical, top[at + 1 : i])):
            at = i
    for i, row in enumerate(top[:at]):
        if body.is_typical(row) and (body.numeric or body.recurs(row)):
            raise InputError(
                f"{body.table.place(i)} looks like data, but is above the header on {body.table.place(at)}. "
                "Move it down, start it with '# ', or set header to false."
            )
    return at


def _first_row(body: _Body, header: bool | None) -> tuple[int, bool]:
    """The first row below the titles, and whether it is a header."""
    table, top = body.table, body.table.rows[:TOP]
    lone = body.width - body.margin == 1
    at = next((i for i, row in enumerate(top) if body.is_data(row) or (body.is_full(row) and not lone)), 0)
    if lone:
        at = max(at - 1, 0) if header is not False else at
    elif table.delimiter == " " and body.numeric:
        # A title can have as many words as the table has columns.
        while at + 1 < len(top) and not body.is_data(top[at]) and not body.is_data(top[at + 1]):
            at += 1
    row = top[at]
    if header is not None:
        return at, header
    if not row[min(body.margin, len(row) - 1)] and counts_up(row[body.margin + 1 :]):
        return at, True  # pandas numbers unnamed columns.
    if body.is_data(row):
        return at, False
    if not body.numeric:
        raise InputError(f"{table.place(at)} ({listing(row)}) could be a header or data. {SET_HEADER}")
    return at, body.is_full(row)


def _commented_header(body: _Body, known: Callable[[Row], bool], before: int) -> Row | None:
    """numpy.savetxt and many data archives put the header in a comment."""
    for line, row in reversed(body.table.comments.items()):
        first = row[0].lstrip("#%/ ")
        rest = (first, *row[1:]) if first or len(row) == body.width else row[1:]
        for names in (_with_units(rest), tuple(re.split(r"[\s,;]+", " ".join(rest).strip()))):
            if line < before and len(names) == body.width and known(names):
                return names
    return None


def _check_comments(body: _Body, known: Callable[[Row], bool]) -> None:
    for line, row in body.table.comments.items():
        stem = row[0].lstrip("#%/")
        if is_missing(row[0]):
            raise InputError(f"{body.table.unit} {line}: the first cell holds the error {row[0]}.")
        if stem[:1].strip() and body.is_typical(row) and not known(row):
            raise InputError(
                f"{body.table.unit} {line} could be a comment, or data with the name {row[0]!r}. "
                f"Put a space after the {row[0][0]} of a comment; quote or change a name."
            )


def _with_units(names: Row) -> Row:
    """Rejoin 'omega' and '(rad/s)', which whitespace parted."""
    return trimmed(tuple(re.sub(r"\0(?=[(\[])", " ", "\0".join(names)).split("\0")))


def _rectangle(table: Table, names: Row | None) -> Columns:
    rows = table.rows
    widths = Counter(map(len, rows))
    if names:
        names = _with_units(names) if table.delimiter == " " else names
        if max(widths) == len(names) + 1:
            first = [row[0] for row in rows]
            if counts_up(first) or sorted(first) == sorted(names):  # R gives row names no heading.
                names = ("", *names)
    width = len(names) if names else widths.most_common(1)[0][0]
    # With whitespace there is no telling which cell of a short row is the empty one.
    may_be_short = bool(names) and table.delimiter != " "
    if max(widths) > width or (min(widths) < width and not may_be_short):
        i = next(i for i, row in enumerate(rows) if len(row) > width or (len(row) < width and not may_be_short))
        raise InputError(
            f"{table.place(i)} has {len(rows[i])} cells, but "
            f"{'the header has' if names else 'other rows have'} {width}: {listing(rows[i])}. "
            "Complete the row, quote cells that hold the delimiter, or start a remark with '# '."
        )
    if min(widths) < width:
        rows = [row + ("",) * (width - len(row)) for row in rows]
    used = [j for j in range(width) if (names and names[j]) or any(row[j] for row in rows)]
    if len(used) < width:
        rows = [tuple(row[j] for j in used) for row in rows]
        names = tuple(names[j] for j in used) if names else None
    table.rows = rows
    return Columns(table, names)
