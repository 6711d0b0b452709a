"""Tables as pandas saves them, in JSON or Parquet. They are laid out as `to_csv` would write them."""

import io
import json
from collections.abc import Iterable
from typing import Any

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.archives import require_unpacked_size
from phasehop.readers.cells import StoredNumber
from phasehop.readers.files import damaged_if
from phasehop.readers.sheets import table_of_values
from phasehop.readers.table import CellTable

_MISSING = "#N/A"


def parse_json(text: str) -> Any:
    """The value in `text`. Numbers stay as they are written."""
    try:
        return json.loads(text, parse_int=StoredNumber, parse_float=StoredNumber, parse_constant=StoredNumber)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is broken: {error.msg}.") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply.") from None


def json_table(text: str) -> CellTable:
    """A list of values, rows or records; columns by name, which each map row names to values; or one such column."""
    document = parse_json(text)
    header: list[Any] = []
    if isinstance(document, list) and not any(isinstance(item, dict) for item in document):
        rows = [item if isinstance(item, list) else [item] for item in document]
    elif _is_flat(document):
        header, rows = ["node", "value"], list(map(list, document.items()))
    elif isinstance(document, list) and all(map(_is_flat, document)):
        header = list(dict.fromkeys(name for record in document for name in record))
        limits.require("the number of cells", len(header) * len(document), limits.EDGES)
        rows = [[record.get(name) for name in header] for record in document]
    elif isinstance(document, dict) and all(map(_is_flat, document.values())):
        row_names = list(dict.fromkeys(name for column in document.values() for name in column))
        limits.require("the number of cells", len(row_names) * len(document), limits.EDGES)
        header = [None, *document]
        rows = [[name, *(column.get(name) for column in document.values())] for name in row_names]
    else:
        raise InputError(
            "this JSON is neither a graph with a list of 'nodes' nor a table. "
            "Save it with networkx.node_link_data, or as CSV."
        )
    return _table(header, rows, kind="JSON")


def _is_flat(value: object) -> bool:
    return isinstance(value, dict) and not any(isinstance(item, dict | list) for item in value.values())


def parquet_table(data: bytes) -> CellTable:
    import pyarrow
    from pyarrow import compute, parquet

    # pandas rebuilds the index from a description in the file, and raises the last three if that is damaged.
    errors = (pyarrow.ArrowException, OSError, ValueError, LookupError, TypeError)
    with damaged_if(errors, "Parquet file"):
        layout = parquet.read_metadata(io.BytesIO(data))
        groups = [layout.row_group(i) for i in range(layout.num_row_groups)]
        holds_lists = any(column.max_repetition_level for column in layout.schema)
    if holds_lists:
        raise InputError("a column holds lists. Save the table without it.")
    limits.require("the number of cells", sum(group.num_rows for group in groups) * layout.num_columns, limits.EDGES)
    require_unpacked_size(sum(group.total_byte_size for group in groups))
    with damaged_if(errors, "Parquet file"):  # As a dictionary, a repeated text is held once.
        columns = parquet.ParquetFile(io.BytesIO(data), read_dictionary=layout.schema.names).read()
        texts = [part for column in columns for part in column.chunks if pyarrow.types.is_dictionary(part.type)]
        sizes = [compute.binary_length(text.dictionary).take(text.indices).sum().as_py() or 0 for text in texts]
    require_unpacked_size(sum(sizes))
    with damaged_if(errors, "Parquet file"):
        frame = columns.to_pandas()
    cells = frame.astype(object).where(frame.notna(), None)
    return _table([frame.index.name, *frame.columns], cells.itertuples(name=None), kind="Parquet")


def _table(header: list[Any], rows: Iterable[Iterable[Any]], kind: str) -> CellTable:
    # pandas saves NaN as null. It must not pass for an empty cell, which in a matrix means 0.
    marked = ([_MISSING if value is None else value for value in row] for row in rows)
    table = table_of_values(enumerate([header, *marked]))  # The header is row 0, so that the data counts from 1.
    table.notes.append(f"stored as: {kind}")
    return table
