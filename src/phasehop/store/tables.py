"""Tables on disk: sealed Parquet with a CSV copy."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phasehop.errors import InputError
from phasehop.store.storage import (
    Damaged,
    Provenance,
    atomic,
    file_hash,
    parquet_provenance,
    parquet_writer,
    read_parquet,
)

if TYPE_CHECKING:
    import pandas as pd


def load(path: str | os.PathLike[str]) -> "pd.DataFrame":
    """A study's points, from its folder; or any Parquet file that phasehop wrote, such as `runs.parquet`.

    The file's checksum is verified, and its provenance is in the result's `attrs["provenance"]`.
    """
    file = Path(path)
    file = file / "points.parquet" if file.is_dir() else file.with_suffix(".parquet") if file.suffix == ".csv" else file
    try:
        provenance = parquet_provenance(file)
    except Damaged as fault:
        raise InputError(f"{fault} Give a study's folder, or run snakemake to make the table.") from None
    frame: pd.DataFrame = read_parquet(file).to_pandas()
    # pandas copies attrs at every step, so the long lists stay in the file.
    frame.attrs["provenance"] = {key: value for key, value in provenance.items() if key not in ("parents", "tasks")}
    return frame


@contextmanager
def table_writer(path: Path, schema: Any, provenance: Provenance) -> Iterator[Callable[[Any], None]]:
    """A function that appends rows to `path` and to the CSV file beside it."""
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv

    with parquet_writer(path, schema, provenance) as writer, atomic(path.with_suffix(".csv")) as temporary:
        with csv.CSVWriter(str(temporary), schema) as copy:

            def write(table: Any) -> None:
                writer.write_table(table)
                for k, field in enumerate(schema):
                    if field.type in (pa.string(), pa.large_string()):  # spreadsheets run such cells as formulas
                        table = table.set_column(k, field, pc.replace_substring_regex(table[k], _FORMULA, r"'\1"))
                copy.write_table(table)

            yield write
        provenance["csv"] = file_hash(temporary)


_FORMULA = r"^([=@\t\r]|[+-].*[^0-9.e+-])"
