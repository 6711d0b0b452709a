"""Tables that are matrices, and how they are told from edge lists."""

import re
from dataclasses import replace

import numpy as np

from phasehop.errors import InputError
from phasehop.readers import cells
from phasehop.readers.cells import are_integers, check_names, counts_up, is_number, listing, node_name
from phasehop.readers.layout import SET_HEADER, TOP, Columns
from phasehop.readers.links import Links, check_size
from phasehop.readers.table import Table, trimmed

_SET_FORMAT = "Set format to edges or matrix."


def labels_first(table: Table) -> Table:
    """If one column's cells all name other columns, put it first and drop the columns that it leaves out."""
    for at, head in enumerate(table.rows[:TOP]):
        n = len(table.rows) - at - 1
        if not 3 <= n <= len(head) or any(map(is_number, head)):
            continue
        width = max(map(len, table.rows[at:]))
        head, *below = (row + ("",) * (width - len(row)) for row in table.rows[at:])
        for k in (k for k, cell in enumerate(below[-1]) if cell and cell in head):
            names = {row[k] for row in below}
            kept = [j for j, name in enumerate(head) if name in names and j != k]
            dropped = [j for j, name in enumerate(head) if name and name not in names and j != k]
            # A column of numbers may be a node whose row was lost, so only text is dropped.
            lost = any(is_number(row[j]) for row in below for j in dropped)
            unnamed = any(row[j] for j, name in enumerate(head) if not name and j != k for row in below)
            if len(names) == len(kept) == n and head[k] not in names and not (lost or unnamed):
                rows = [trimmed(tuple(row[j] for j in (k, *kept))) for row in (head, *below)]
                notes = [f"ignored columns: {listing(head[j] for j in dropped)}"] if dropped else []
                return replace(table, rows=table.rows[:at] + rows, notes=table.notes + notes)
    return table


def labelled_header(table: Table, header: bool | None) -> int | None:
    """The row that repeats the first cells of the rows below it, as a labelled matrix has."""
    for at, row in enumerate(table.rows[:TOP]):
        n = len(table.rows) - at - 1
        if not 2 <= n <= len(row):
            continue
        names, corner = row[-n:], [cell for cell in row[:-n] if cell]
        first = [next(filter(None, below)) for below in table.rows[at + 1 :]]
        if len(corner) > 1 or len(set(names)) < n or set(names) != set(first):
            continue
        if header or not (corner and is_number(corner[0])):
            if corner or len(row) > n or len(table.rows[-1]) > n:
                return at
        elif n > 2 and counts_up(names):
            raise InputError(f"{table.place(at)} could hold the nodes' ids or weights. {SET_HEADER}")
    return None


def is_matrix(columns: Columns) -> bool:
    """Decide for a table whose header, if it has one, does not settle the matter."""
    rows, width = columns.table.rows, columns.width
    n = len(rows)
    if not all(columns.has_numbers(j) for j in range(1, min(width, 8))):
        return False
    ids = columns.has_numbers(0)
    side = not ids or (columns.names is not None and not columns.names[0])
    shape = f"{n:,} rows of {width:,} cells"
    if width - side == n:
        pairs = [tuple(map(node_name, row[:2])) for row in rows]
        edge_like = are_integers(cell for pair in pairs for cell in pair[not ids :])
        if width > 3:
            looped = any(a == b for a, b in pairs)
            hollow = all(node_name(row[i + side]) == "0" for i, row in enumerate(rows))
            edge_like = edge_like and width <= 5 and not (side or looped or hollow)
        if edge_like and width > 1:
            raise InputError(f"the table ({shape}) could be an edge list or a matrix. {_SET_FORMAT}")
        return True
    if width > 3:
        raise InputError(
            f"the table ({shape}, up to {columns.table.place(-1)}) is not a square matrix. "
            "Remove totals and remarks, or set format to edges if it is an edge list."
        )
    first = rows[0]
    if ids and n == width + 1 and counts_up(first) and all(c in "01" for row in rows[1:] for c in row):
        raise InputError(f"the table ({shape}) could be edges, or a matrix with a header. {_SET_FORMAT}")
    return False


def read_matrix(columns: Columns) -> Links:
    table, names = columns.table, columns.names
    n = len(table.rows)
    first = columns.cells(0)
    side = not any(map(is_number, first))
    if columns.width == n + 1:
        side = side or names is not None or not columns.has_numbers(0)
    if columns.width - side != n:
        raise InputError(
            f"the matrix is not square: it has {n:,} rows and {columns.width - side:,} columns of weights. "
            "Set header to true if its first row names the nodes, or format to edges for an edge list."
        )
    check_size((n, n))
    down = [node_name(cell) for cell in first] if side else None
    across = [node_name(cell) for cell in names[side:]] if names else None
    labels, order = _labels(down, across, table)

    # Zeros are most of a matrix, and need no parsing.
    # An empty cell is zero only where labels on both sides show that no row or column was lost.
    zeros = ("0", "0.0", "") if down and across else ("0", "0.0")
    found = [(i, j) for i, row in enumerate(table.rows) for j, c in enumerate(row[side:]) if c not in zeros]
    check_size((n, n), len(found))
    rows, places = np.array(found, np.int64).reshape(-1, 2).T

    def place(k: int) -> str:
        return f"{table.place(rows[k])}, column {columns.title(places[k] + side)}"

    entries = [table.rows[i][j + side] for i, j in found]
    weights, notes = cells.numbers(entries, place, table.decimal, table.delimiter)
    if blanks := sum(row.count("") for row in table.rows):
        notes.append(f"empty cells, read as 0: {blanks:,}")
    kept = weights != 0
    rows, places = rows[kept], places[kept]
    sources = np.asarray(order)[places]
    return Links(n, sources, rows, weights[kept], place, "matrix", labels, True, table.notes + notes)


def _labels(down: list[str] | None, across: list[str] | None, table: Table) -> tuple[list[str] | None, list[int]]:
    """The labels, and the node of each column."""
    order = list(range(len(table.rows)))
    for names, place in ((down, table.place), (across, lambda _: "the header")):
        check_names(names or [], place)
        if names and len(set(names)) < len(names):
            i = next(i for i, name in enumerate(names) if name in names[:i])
            raise InputError(f"{place(i)}: the name {names[i]!r} is given twice.")
    if down:
        cells.refuse_total(down, table.place)
    if not (down and across):
        return down or across, order
    fold = str.casefold if len({name.casefold() for name in down}) == len(down) else str
    index = {fold(name): i for i, name in enumerate(down)}
    if set(map(fold, across)) == set(index):
        return down, [index[fold(name)] for name in across]
    # pandas and R number a side that has no names.
    if counts_up([re.sub("^[VX]", "", name) for name in across]) and not set(down) & set(across):
        return down, order
    if counts_up(down) and not set(down) & set(across):
        return across, order
    raise InputError(
        f"rows and columns must name the same nodes, but only the rows have "
        f"{listing(sorted({*down} - {*across}))} "
        f"and only the columns have {listing(sorted({*across} - {*down}))}."
    )
