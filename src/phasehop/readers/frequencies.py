"""Read natural frequencies, and match them to a network's nodes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers import arrays, cells, layout
from phasehop.readers.cells import Floats, are_integers, is_number, listing, node_name, word
from phasehop.readers.layout import Column, Columns
from phasehop.readers.table import Row, Table, read_table
from phasehop.readers.text import FilePath, read_bytes, reading

_OMEGA = {"omega", "omegas", "omegai", "ω", "ωi"}
_FREQUENCY = {
    kind + name
    for kind in ("", "natural", "intrinsic", "angular")
    for name in ("frequency", "frequencies", "freq", "frequencyhz", "freqhz")
}
_NAMES = {"node", "label", "name", "oscillator", "neuron", "cell", "gene", "nodename", "nodelabel"}
_IDS = {"id", "nodeid", "cellid", "neuronid", "index", "i"}
_COMMA_NUMBER = re.compile(r"[-+−]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?")


@dataclass(frozen=True, eq=False)
class Frequencies:
    """Frequencies in the file's order, their nodes if the file names them, and how it was read."""

    values: Floats
    labels: list[str] | None
    notes: tuple[str, ...]


def read_frequencies(
    path: FilePath,
    *,
    column: Column | None = None,
    label: Column | Literal[False] | None = None,
    header: bool | None = None,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Frequencies:
    """Read a column or a row of frequencies from a text table, an xlsx workbook or a .npy file.

    `column` and `label` are names, or positions from 1. `label=False` ignores the nodes' names.
    """

    def known(row: Row) -> bool:
        return layout.mentions(row, column, label) or any(word(c) in _OMEGA | _FREQUENCY for c in row[:50])

    with reading(path):
        layout.check_flags(header=header)
        data = read_bytes(path)
        labels: list[str] | None = None
        notes: list[str] = []
        if data.startswith(arrays.NPY):
            if column is not None or label:
                raise InputError("column and label do not apply to a .npy file. Remove them.")
            values = _from_array(data)
        else:
            table = read_table(data, sheet, delimiter, decimal, encoding)
            if delimiter is None and decimal is None and column is None and not label:
                table = _mend_decimal_commas(table)
            columns = layout.split(table, header, known)
            if column is None and not label:
                columns = _upright(columns)
            values, labels = _from_columns(columns, column, label)
            notes = columns.table.notes
        limits.require("the number of frequencies", len(values), limits.N)
        notes.append(f"frequencies: {len(values):,}, from {values.min():g} to {values.max():g}")
        return Frequencies(values, labels, tuple(notes))


def match(frequencies: Frequencies, network_labels: Sequence[str]) -> Floats:
    """The values in the order of the network's nodes: by label, or as they stand if they have none."""
    values, labels = frequencies.values, frequencies.labels
    nodes = [node_name(str(node)) for node in network_labels]
    if labels is None:
        if len(values) != len(nodes):
            raise InputError(f"there are {len(values):,} frequencies for {len(nodes):,} nodes.")
        return values
    if repeated := [name for name, count in Counter(labels).items() if count > 1]:
        raise InputError(f"more than one frequency is given for {listing(repeated)}.")
    # Letter case is ignored unless it tells two names apart.
    distinct = all(len({name.casefold() for name in names}) == len(names) for names in (labels, nodes))
    fold = str.casefold if distinct else str
    index, wanted = {fold(name): i for i, name in enumerate(labels)}, set(map(fold, nodes))
    faults = []
    if missing := [node for node in nodes if fold(node) not in index]:
        faults.append(f"no frequency is given for the nodes {listing(missing)}")
    if extra := [name for name in labels if fold(name) not in wanted]:
        faults.append(f"the network has no nodes named {listing(extra)}")
    if faults:
        hint = " To take the values in the order of the rows, set label to false." * (len(labels) == len(nodes))
        raise InputError(f"{'; '.join(faults)}.{hint}")
    return values[[index[fold(node)] for node in nodes]]


def _from_array(data: bytes) -> Floats:
    array = arrays.read_npy(data)
    arrays.require_real(array)
    if not array.size or array.size != max(array.shape, default=1):
        raise InputError(f"the array has shape {array.shape}, but frequencies are one row or one column.")
    with np.errstate(all="ignore"):
        values = array.astype(np.float64).ravel()
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        raise InputError(f"value {bad[0] + 1} (counted from 1) is {values[bad[0]]}, not a finite number.")
    return values


def _mend_decimal_commas(table: Table) -> Table:
    """One column of numbers such as 0,75 also reads as two columns of whole numbers."""
    if table.delimiter != ",":
        return table
    joined = [",".join(row) for row in table.rows]
    at = next((i for i, row in enumerate(table.rows) if is_number(row[0])), None)
    if at is None or not all(map(_COMMA_NUMBER.fullmatch, joined[at:])):
        return table
    above = table.rows[at - 1] if at else next(reversed(table.comments.values()), ())
    words = set(map(word, above))
    if len(above) == 2 and words & (_NAMES | _IDS | {""}):
        return table
    if len(above) == 1 and words & (_OMEGA | _FREQUENCY):
        notes = [note for note in table.notes if not note.startswith("delimiter")]
        return replace(table, rows=[(line,) for line in joined], delimiter=None, notes=notes)
    i = next((i for i in range(at, len(joined)) if "," in joined[i]), at)
    raise InputError(
        f"{table.place(i)}: {joined[i]!r} could be one number or two. "
        "Set decimal to ',' for one, or delimiter to ',' for two."
    )


def _upright(columns: Columns) -> Columns:
    """Turn a single row of numbers into a column; its header, if any, names the nodes."""
    table, names = columns.table, columns.names
    if len(table.rows) > 1 or columns.width == 1:
        return columns
    row = table.rows[0]
    if not names and word(row[0]) in _OMEGA | _FREQUENCY:
        row = row[1:]
    if not all(map(is_number, row)) or set(map(word, names or ())) & (_OMEGA | _FREQUENCY | _NAMES):
        return columns
    rows: list[Row] = list(zip(names, row, strict=True)) if names else [(cell,) for cell in row]
    table = replace(table, rows=rows, lines=table.lines * len(rows), notes=[*table.notes, "layout: one row"])
    return Columns(table, ("node", "omega") if names else None)


def _from_columns(
    columns: Columns, column: Column | None, label: Column | Literal[False] | None
) -> tuple[Floats, list[str] | None]:
    v = columns.find("column", column, _OMEGA, _FREQUENCY)
    k = None if label is False else columns.find("label", label, _NAMES, _IDS)
    k = None if k == v and label is None else k
    everything = range(columns.width)
    if v is None:
        v = _value_column(columns, k)
    if k is None and label is not False:
        k = _label_column(columns, [j for j in everything if j != v])
    if k == v:
        raise InputError("column and label must be different columns.")
    columns.report(frequency=v, label=k)
    if "hz" in columns.title(v).casefold():
        columns.table.notes.append("values in Hz are used as angular frequencies, without a factor 2π")
    values = columns.numbers(v)
    if k is None:
        lines = columns.table.lines
        if (gaps := lines[-1] - lines[0] + 1 - len(lines)) > 0:
            columns.table.notes.append(f"skipped lines between the values, which are not oscillators: {gaps:,}")
        return values, None
    labels = list(map(node_name, columns.cells(k)))
    place = columns.table.place
    cells.check_names(labels, place)
    cells.refuse_total(labels, place)
    first: dict[str, int] = {}
    for i, name in enumerate(labels):
        if first.setdefault(name, i) != i:
            raise InputError(
                f"{place(i)}: the label {name!r} is also on {place(first[name])}. "
                "Give each node one row, or set label to another column or to false."
            )
    return values, labels


def _value_column(columns: Columns, k: int | None) -> int:
    found = [j for j in range(columns.width) if j != k and (columns.width == 1 or columns.has_numbers(j))]
    if len(found) == 2 == columns.width:
        ids = [j for j in found if are_integers(map(node_name, columns.cells(j)))]
        if len(ids) == 1 or (columns.names and not columns.names[0]):
            found.remove(ids[0] if len(ids) == 1 else 0)
    if not found:
        raise InputError(f"{columns.table.place(0)}: no column holds numbers. Set column, header or delimiter.")
    if len(found) > 1:
        raise InputError(
            f"columns {columns.titles(found)} could each hold the frequencies. "
            "Set column to the name or position of one."
        )
    if "period" in columns.title(found[0]).casefold():
        raise InputError(
            f"column {columns.title(found[0])} seems to hold periods. Convert them to 2π/period, "
            "or set column to its name to use them as they are."
        )
    return found[0]


def _label_column(columns: Columns, others: list[int]) -> int | None:
    """Dropping a column of names would pair the values with the wrong nodes, so any candidate counts."""
    n = len(columns.table.rows)
    variety = {j: len(set(columns.cells(j)) - {""}) for j in others}
    # A few repeats are a mistake among names; many make it a column of groups or remarks.
    varied = [j for j in others if variety[j] == n] or [j for j in others if 2 * variety[j] > n]
    text = [j for j in varied if not columns.has_numbers(j)]
    whole = [j for j in varied if are_integers(map(node_name, columns.cells(j)))]
    found = text or whole
    if len(found) > 1:
        raise InputError(f"columns {columns.titles(found)} could each name the nodes. Set label to one, or to false.")
    return found[0] if found else None
