"""The formats of network files: how each is recognised, which settings it takes, and its reader."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from phasehop.readers import arrays, edges, layout, matlab, matrices
from phasehop.readers.archives import ZIP, zip_names
from phasehop.readers.content import Content
from phasehop.readers.gml import parse_gml
from phasehop.readers.graphml import parse_graphml
from phasehop.readers.graphs import ListedGraph, graph_links
from phasehop.readers.links import Links
from phasehop.readers.market import read_market
from phasehop.readers.settings import NetworkSettings
from phasehop.readers.table import Row
from phasehop.readers.tables import read_table
from phasehop.readers.text import HEAD_BYTES, decode

Reader = Callable[[Content, NetworkSettings], Links]

COLUMN_SETTINGS = frozenset({"source", "target", "weight"})
_TEXT_SETTINGS = frozenset({"decimal", "encoding"})


@dataclass(frozen=True, kw_only=True)
class FileFormat:
    name: str
    read: Reader
    # Any other setting is refused, since whoever set it expects another result. All formats take `format`.
    settings: frozenset[str]
    layouts: tuple[str, ...] = ("edges", "matrix")  # what the setting `format` may be
    shown_by: Callable[[Content], bool] = lambda content: False
    suffixes: tuple[str, ...] = ()  # These count only if the content shows no format.


def recognise(content: Content) -> FileFormat:
    """The format: by the content where that shows it, else by the suffix."""
    for candidate in FORMATS:
        if candidate.shown_by(content):
            return candidate
    for candidate in FORMATS:
        if content.suffix in candidate.suffixes:
            return candidate
    return TABLE


def _opens_with(pattern: str) -> Callable[[Content], bool]:
    """A test of how a text starts, whatever its letter case, encoding and line ends."""

    def test(content: Content) -> bool:
        head = content.data[:HEAD_BYTES].decode("ascii", "ignore").replace("\0", "").replace("\r", "\n")
        return re.match(pattern, head, re.IGNORECASE) is not None

    return test


def _is_npz(content: Content) -> bool:
    return content.data.startswith(ZIP) and all(name.endswith(".npy") for name in zip_names(content.data))


def _is_mat(content: Content) -> bool:
    if re.match(rb"MATLAB \d\.\d MAT|# Created by Octave", content.data):
        return True
    # Version 4 has no banner, only a binary header. Brain-imaging tools give plain text the suffix .mat.
    return content.suffix == ".mat" and b"\0" in content.data[:20]


def _read_table(content: Content, settings: NetworkSettings) -> Links:
    """An edge list or a matrix, in text or a workbook."""

    def is_known(row: Row) -> bool:
        if settings.format == "matrix":
            return False
        return edges.may_head_edges(row) or layout.mentions(row, settings.source, settings.target, settings.weight)

    table = read_table(content, settings)
    matrix_header = None
    if settings.format != "edges" and settings.header is not False:
        table = matrices.with_row_names_first(table)
        matrix_header = matrices.labelled_header(table, settings.header)
    columns = layout.find_columns(table, header=settings.header, is_known=is_known, header_row=matrix_header)
    if settings.format is not None:
        is_matrix = settings.format == "matrix"
    elif matrix_header is not None:
        is_matrix = True
    else:
        is_matrix = not edges.heads_edges(columns.names or ()) and matrices.is_matrix(columns)
    return matrices.read_matrix(columns) if is_matrix else edges.read_edges(columns, settings)


def _read_npy(content: Content, settings: NetworkSettings) -> Links:
    return arrays.array_links(arrays.read_npy(content.data), settings, kind=".npy", notes=[])


def _read_npz(content: Content, settings: NetworkSettings) -> Links:
    array, notes = arrays.read_npz(content.data, settings.variable)
    return arrays.array_links(array, settings, kind=".npz", notes=notes)


def _read_mat(content: Content, settings: NetworkSettings) -> Links:
    array, notes = matlab.read_mat(content.data, settings.variable)
    return arrays.array_links(array, settings, kind=".mat", notes=notes)


def _text_reader(read: Callable[[str, NetworkSettings], Links]) -> Reader:
    def decode_and_read(content: Content, settings: NetworkSettings) -> Links:
        text, notes = decode(content.data, settings.encoding)
        links = read(text, settings)
        links.notes += notes
        return links

    return decode_and_read


def _graph_reader(parse: Callable[[str], ListedGraph]) -> Reader:
    return _text_reader(lambda text, settings: graph_links(parse(text), settings))


TABLE = FileFormat(
    name="table",
    read=_read_table,
    settings=COLUMN_SETTINGS | _TEXT_SETTINGS | {"header", "sheet", "delimiter"},
    shown_by=lambda content: content.data.startswith(ZIP),
)
FORMATS = (
    FileFormat(
        name="npy",
        read=_read_npy,
        settings=COLUMN_SETTINGS,
        shown_by=lambda content: content.data.startswith(arrays.NPY),
        suffixes=(".npy",),
    ),
    FileFormat(
        name="npz", read=_read_npz, settings=COLUMN_SETTINGS | {"variable"}, shown_by=_is_npz, suffixes=(".npz",)
    ),
    TABLE,
    FileFormat(name="mat", read=_read_mat, settings=COLUMN_SETTINGS | {"variable"}, shown_by=_is_mat),
    FileFormat(
        name="MatrixMarket",
        read=_text_reader(read_market),
        settings=_TEXT_SETTINGS,
        layouts=("matrix",),
        shown_by=_opens_with(r"\s*%+matrixmarket"),
        suffixes=(".mtx",),
    ),
    FileFormat(
        name="GraphML",
        read=_graph_reader(parse_graphml),
        settings=_TEXT_SETTINGS | {"weight"},
        layouts=("edges",),
        shown_by=_opens_with(r"\s*<(?s:.*)graphml"),
        suffixes=(".graphml",),
    ),
    FileFormat(
        name="GML",
        read=_graph_reader(parse_gml),
        settings=_TEXT_SETTINGS | {"weight"},
        layouts=("edges",),
        shown_by=_opens_with(r"(?:\s*(?:#|creator|version).*\n)*+\s*graph\s*\["),
        suffixes=(".gml",),
    ),
)
