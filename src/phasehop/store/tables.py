"""Tables on disk: sealed Parquet with a CSV copy."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from phasehop.errors import InputError
from phasehop.store.files import Damaged, atomic, file_hash
from phasehop.store.locations import POINTS, Results
from phasehop.store.parquet import ArrowSchema, ArrowTable, parquet_provenance, parquet_writer, read_parquet
from phasehop.store.provenance import Provenance

if TYPE_CHECKING:
    import pandas as pd

# Text that a spreadsheet would run: it starts with = @ tab or return, or with a sign and is not a number.
_FORMULA = r"^([=@\t\r]|[+-].*[^0-9.e+-])"
_LONG_LISTS = ("parents", "tasks")  # left out of a DataFrame's attrs, which pandas copies at every step


def load(path: str | os.PathLike[str]) -> "pd.DataFrame":
    """Read a table that a sweep wrote, after verifying its checksum.

    Args:
        path: A study's folder, for its points. Or any Parquet file that phasehop wrote, such as `runs.parquet`
            or a shard. A CSV copy stands for the Parquet file beside it.

    Returns:
        The table, with the columns that docs/formats.md describes. Its provenance is in `attrs["provenance"]`,
        without the long lists `parents` and `tasks`.

    Raises:
        InputError: The file is missing, damaged or edited, phasehop didn't write it, or its format is of a later
            release.
        PermissionError: The file may not be read.

    Example:
        >>> import phasehop
        >>> points = phasehop.load("results/pair")
        >>> points[["engine", "m", "realizations"]]
          engine   m  realizations
        0    ssa   4             2
        1    ssa  10             2
        2  exact   4             2
        3  exact  10             2
        >>> points.attrs["provenance"]["measure"]
        'steady'
        >>> len(phasehop.load("results/pair/runs.parquet"))
        8
    """
    file = Path(path)
    if file.is_dir():
        file = file / POINTS
    elif file.suffix == ".csv":
        file = file.with_suffix(".parquet")
    try:
        provenance = parquet_provenance(file)
    except Damaged as fault:
        raise InputError(f"{fault} Give a study's folder, or run snakemake to make the table.") from None
    frame: pd.DataFrame = read_parquet(file).to_pandas()
    frame.attrs["provenance"] = {key: value for key, value in provenance.items() if key not in _LONG_LISTS}
    return frame


def merged_tasks(results: Results, study: str) -> set[str]:
    """The keys of the tasks that a study's tables were merged from."""
    return set(read_parquet(results.runs(study), ["task"])["task"].unique().to_pylist())


@contextmanager
def table_writer(path: Path, schema: ArrowSchema, provenance: Provenance) -> Iterator[Callable[[ArrowTable], None]]:
    """A function that appends rows to `path` and to the CSV copy beside it, whose hash joins the provenance."""
    from pyarrow import csv

    provenance = dict(provenance)
    with parquet_writer(path, schema, provenance) as writer, atomic(path.with_suffix(".csv")) as temporary:
        with csv.CSVWriter(str(temporary), schema) as copy:

            def append(table: ArrowTable) -> None:
                writer.write_table(table)
                copy.write_table(_without_formulas(table))

            yield append
        provenance["csv"] = file_hash(temporary)


def _without_formulas(table: ArrowTable) -> ArrowTable:
    """The table with a ' before any text that a spreadsheet would run as a formula."""
    import pyarrow as pa
    import pyarrow.compute as pc

    for place, field in enumerate(table.schema):
        if field.type in (pa.string(), pa.large_string()):
            quoted = pc.replace_substring_regex(table[place], pattern=_FORMULA, replacement=r"'\1")
            table = table.set_column(place, field, quoted)
    return table
