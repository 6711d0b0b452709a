"""Read a network from any supported file."""

from dataclasses import dataclass, replace

from scipy import sparse

from phasehop.errors import InputError, choose, located
from phasehop.readers.assembly import assemble
from phasehop.readers.content import FilePath, read_content
from phasehop.readers.formats import COLUMN_SETTINGS, FileFormat, recognise
from phasehop.readers.settings import Column, NetworkSettings, OptionalColumn, check_flags


@dataclass(frozen=True, eq=False)
class Network:
    """A network as its file gives it. `read_network` makes one, and `Model(network=…)` uses it as it is.

    Attributes:
        matrix: The weights [N, N], not normalised. `matrix[i, j] > 0` means that node i listens to node j.
        labels: The nodes' names, in the matrix's order.
        notes: How the file was read, a line each, as `phasehop check` prints them.
        labelled: False if the file names no nodes. The labels are then "0", "1", ….

    Example:
        >>> import pathlib, phasehop as ph
        >>> _ = pathlib.Path("pair.txt").write_text("0 0.5\\n0.5 0\\n")
        >>> network = ph.read_network("pair.txt")
        >>> network.labels, network.labelled
        (['0', '1'], False)
        >>> network.notes[0]
        'format: matrix'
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
    weight: OptionalColumn = None,
    sheet: str | int | None = None,
    variable: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read an edge list or matrix (text, xlsx, .npy, .npz, .mat), GraphML, GML or MatrixMarket file.

    An edge's target listens to its source, and row i of a matrix lists the inputs of i. Whatever is left unset
    is detected from the file.

    Args:
        path: The file.
        directed: True takes the edges as listed, and False makes each act both ways. An edge list needs it
            unless each edge has an equal edge back.
        format: "edges" or "matrix", for a table or an array that could be either.
        transpose: Reverse every edge.
        header: Whether a table's first row, below any titles, names the columns.
        source: The column of the edges' sources: its name, or its position from 1.
        target: The column of their targets, likewise.
        weight: The column or edge attribute of their weights. False gives each edge the weight 1.
        sheet: A workbook's sheet: its name, or its position from 1.
        variable: The name of the array in a .mat or .npz file.
        delimiter: The character between a table's columns, or "tab" or "whitespace".
        decimal: The decimal mark, "." or ",".
        encoding: The text's encoding, such as "cp1251".

    Returns:
        A `Network`, with the sparse `matrix`, the nodes' `labels`, and `notes` on how the file was read.

    Raises:
        InputError: The file is missing, damaged or too large; a weight is negative or not finite; a setting does
            not apply; or the file has two readings. The message names the place, and the setting that decides.

    Example:
        >>> import pathlib, phasehop as ph
        >>> _ = pathlib.Path("wiring.csv").write_text("source,target,weight\\na,b,0.5\\nb,c,2\\n")
        >>> network = ph.read_network("wiring.csv", directed=True)
        >>> network.labels
        ['a', 'b', 'c']
        >>> network.matrix.toarray().tolist()
        [[0.0, 0.0, 0.0], [0.5, 0.0, 0.0], [0.0, 2.0, 0.0]]
    """
    with located(path):
        check_flags(directed=directed, transpose=transpose)
        settings = NetworkSettings(
            format=None if format is None else choose("format", format, ("edges", "matrix")),
            header=header,
            source=source,
            target=target,
            weight=weight,
            sheet=sheet,
            variable=variable,
            delimiter=delimiter,
            decimal=decimal,
            encoding=encoding,
        )
        content = read_content(path)
        file_format = recognise(content)
        links = file_format.read(content, _applied_to(file_format, settings))
        matrix, labels, notes = assemble(links, directed=directed, transpose=transpose)
    return Network(matrix=matrix, labels=labels, notes=tuple(notes), labelled=links.labels is not None)


def _applied_to(file_format: FileFormat, settings: NetworkSettings) -> NetworkSettings:
    """The settings, if the format takes them all. To name a column is to say that the file lists edges."""
    if unused := settings.given() - file_format.settings - {"format"}:
        raise InputError(f"{min(unused)} does not apply to a {file_format.name} file. Remove the setting.")
    if columns := settings.given() & COLUMN_SETTINGS:
        if settings.format == "matrix":
            raise InputError(f"{min(columns)} does not apply to a matrix. Remove the setting.")
        settings = replace(settings, format="edges")
    if settings.format not in (None, *file_format.layouts):
        raise InputError(f"format cannot be {settings.format} for a {file_format.name} file. Remove the setting.")
    return settings
