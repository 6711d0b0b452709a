"""Read a network from any supported file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scipy import sparse

from phasehop import limits
from phasehop.errors import InputError, choose
from phasehop.readers import arrays, edges, graphs, layout, matlab, matrices
from phasehop.readers.cells import Stored
from phasehop.readers.edges import Weight
from phasehop.readers.layout import Column, Columns
from phasehop.readers.links import Links, assemble
from phasehop.readers.market import read_market
from phasehop.readers.table import Row, Table, read_table
from phasehop.readers.text import FilePath, decode, read_bytes, reading

_SUFFIXES = {".npy": "npy", ".npz": "npz", ".graphml": "GraphML", ".gml": "GML", ".mtx": "MatrixMarket"}
_OPENINGS = {
    "MatrixMarket": r"\s*%+matrixmarket",
    "GraphML": r"\s*<(?s:.*)graphml",
    "GML": r"(?:\s*(?:#|creator|version).*\n)*+\s*graph\s*\[",
}
# A setting that a format would ignore is refused, since whoever set it expects another result.
_COLUMNS = {"source", "target", "weight"}
_TEXT = {"decimal", "encoding"}
_SETTINGS = {
    "table": {"format", "header", "sheet", "delimiter", *_COLUMNS, *_TEXT},
    "npy": {"format", *_COLUMNS},
    "npz": {"format", "variable", *_COLUMNS},
    "mat": {"format", "variable", *_COLUMNS},
    "MatrixMarket": {"format", *_TEXT},
    "GraphML": {"format", "weight", *_TEXT},
    "GML": {"format", "weight", *_TEXT},
}


@dataclass(frozen=True, eq=False)
class Network:
    """A network as its file gives it.

    `matrix[i, j] > 0` means that node `labels[i]` listens to node `labels[j]`. `notes` say how the file
    was read. `labelled` is false if the file names no nodes, and the labels are "0", "1", ….
    """

    matrix: sparse.csr_array
    labels: list[str]
    notes: tuple[str, ...]
    labelled: bool


def read_network(
    path: FilePath,
    directed: bool | None = None,
    *,
    format: str | None = None,
    transpose: bool = False,
    header: bool | None = None,
    source: Column | None = None,
    target: Column | None = None,
    weight: Weight = None,
    sheet: str | int | None = None,
    variable: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read an edge list or matrix (text, xlsx, .npy, .npz, .mat), GraphML, GML or MatrixMarket file.

    An edge's target listens to its source, and row i of a matrix lists the inputs of i; `transpose`
    reverses either. `directed=False` makes each edge act both ways. `format` is "edges" or "matrix".
    `source`, `target`, `weight` and `sheet` are names, or positions from 1; `weight=False` ignores weights.
    What is left unset is detected, and an InputError names the setting wherever the file is ambiguous.
    """
    with reading(path):
        layout.check_flags(directed=directed, transpose=transpose, header=header)
        format = None if format is None else choose("format", format, ("edges", "matrix"))
        data = read_bytes(path)
        kind = _kind(data, Path(path).suffix.lower())
        settings = {"header": header, "source": source, "target": target, "weight": weight, "sheet": sheet}
        settings |= {"variable": variable, "delimiter": delimiter, "decimal": decimal, "encoding": encoding}
        given = {name for name, value in settings.items() if value is not None}
        if unused := sorted(given - _SETTINGS[kind]):
            raise InputError(f"{unused[0]} does not apply to a {kind} file. Remove the setting.")
        if given & _COLUMNS:
            if format == "matrix":
                raise InputError(f"{min(given & _COLUMNS)} does not apply to a matrix. Remove the setting.")
            format = "edges"
        if kind == "table":
            table = read_table(data, sheet, delimiter, decimal, encoding)
            links = _from_table(table, format, header, source, target, weight)
        elif kind in ("npy", "npz", "mat"):
            reader = arrays.read_npz if kind == "npz" else matlab.read_mat
            array, notes = (arrays.read_npy(data), []) if kind == "npy" else reader(data, variable)
            arrays.require_real(array)
            if format == "edges":
                links = edges.read_edges(_as_columns(array, notes), source, target, weight)
            else:
                links = arrays.array_links(array, f".{kind}", notes)
        else:
            if format == ("edges" if kind == "MatrixMarket" else "matrix"):
                raise InputError(f"format cannot be {format} for a {kind} file. Remove the setting.")
            text, notes = decode(data, encoding)
            parse = graphs.read_gml if kind == "GML" else graphs.read_graphml
            links = read_market(text, decimal) if kind == "MatrixMarket" else parse(text, weight, decimal)
            links.notes += notes
        matrix, labels, notes = assemble(links, directed, transpose)
        return Network(matrix, labels, tuple(notes), links.labels is not None)


def _kind(data: bytes, suffix: str) -> str:
    """The format: by the content where that shows it, else by the suffix."""
    if data.startswith(arrays.NPY):
        return "npy"
    if data.startswith(b"PK\x03\x04"):
        return "npz" if all(name.endswith(".npy") for name in arrays.zip_members(data)) else "table"
    # Brain-imaging tools give plain text matrices the suffix .mat.
    if re.match(rb"MATLAB \d\.\d MAT|# Created by Octave", data) or (suffix == ".mat" and b"\0" in data[:20]):
        return "mat"
    head = data[:4096].decode("ascii", "ignore").replace("\0", "").replace("\r", "\n").lower()
    found = (kind for kind, opening in _OPENINGS.items() if re.match(opening, head))
    return next(found, _SUFFIXES.get(suffix, "table"))


def _from_table(
    table: Table,
    format: str | None,
    header: bool | None,
    source: Column | None,
    target: Column | None,
    weight: Weight,
) -> Links:
    def known(row: Row) -> bool:
        return format != "matrix" and (edges.is_header(row) or layout.mentions(row, source, target, weight))

    at = None
    if format != "edges" and header is not False:
        table = matrices.labels_first(table)
        at = matrices.labelled_header(table, header)
    columns = layout.split(table, header, known, at)
    if format is None and (at is not None or not edges.is_header(columns.names or (), sure=True)):
        format = "matrix" if at is not None or matrices.is_matrix(columns) else "edges"
    if format == "matrix":
        return matrices.read_matrix(columns)
    return edges.read_edges(columns, source, target, weight)


def _as_columns(array: Any, notes: list[str]) -> Columns:
    if sparse.issparse(array) or array.ndim != 2 or not array.size or array.shape[1] > 3:
        raise InputError(f"an edge list is a plain array with 2 or 3 columns, not one of shape {array.shape}.")
    limits.require("the number of edges", len(array), limits.EDGES)
    rows: list[Row] = [tuple(Stored(value) for value in row) for row in array.tolist()]
    return Columns(Table(rows, list(range(1, len(rows) + 1)), notes=notes, unit="row"), None)
