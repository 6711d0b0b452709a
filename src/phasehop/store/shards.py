"""Shards on disk: what one job computed, in a file that is named by the tasks that it holds.

A shard's rows are its tasks' rows, one task after another. Its provenance lists how many each has, under `tasks`.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Ints
from phasehop.errors import InputError
from phasehop.measures import MEASURES
from phasehop.store.files import Damaged
from phasehop.store.locations import Results
from phasehop.store.parquet import ArrowSchema, ArrowTable, parquet_provenance, parquet_writer, read_parquet
from phasehop.store.provenance import Provenance, stamp

_NAME_DIGITS = 24  # workflow/main.smk matches names of this length
TASK_COLUMNS = ["task", "record", "seed"]  # the value columns follow them
_WHOLE_NUMBER_COLUMNS = ("replica", "oscillator", "replicas_used")
_TEXT_COLUMNS = ("node", "flag")


def shard_name(keys: Iterable[str]) -> str:
    """The name of the shard that holds these tasks, in this order."""
    return hashlib.sha256("".join(keys).encode()).hexdigest()[:_NAME_DIGITS]


def has_shard_name(path: Path) -> bool:
    return re.fullmatch(f"[0-9a-f]{{{_NAME_DIGITS}}}", path.stem) is not None


def value_schema(measure: str) -> ArrowSchema:
    """The value columns: the same for every shard of a measure, whichever of them happen to be empty."""
    import pyarrow as pa

    types = dict.fromkeys(_WHOLE_NUMBER_COLUMNS, pa.int64()) | dict.fromkeys(_TEXT_COLUMNS, pa.string())
    return pa.schema([(name, types.get(name, pa.float64())) for name in (*MEASURES[measure].columns, "flag")])


class FinishedTask(NamedTuple):
    key: str
    text: str  # its record, as canonical JSON
    seed: int
    columns: dict[str, Any]  # an array [row] for each column that it has values for, and one text as `flag`


def write_shard(path: Path, tasks: Sequence[FinishedTask], *, measure: str, **details: Any) -> None:
    """Write the tasks' rows. `details` go into the provenance."""
    import pyarrow as pa

    index = MEASURES[measure].index
    row_counts = [len(task.columns[index[0]]) if index else 1 for task in tasks]
    task_of_row = np.repeat(np.arange(len(tasks), dtype=np.int32), row_counts)
    keys = [task.key for task in tasks]
    columns = {
        "task": pa.DictionaryArray.from_arrays(task_of_row, keys),
        "record": pa.DictionaryArray.from_arrays(task_of_row, [task.text for task in tasks]),
        "seed": pa.array(np.array([task.seed for task in tasks])[task_of_row]),
    }
    for field in value_schema(measure):
        if field.name == "flag":
            columns["flag"] = pa.array([task.columns["flag"] for task in tasks]).take(task_of_row)
            continue
        blank = None if field.name in _TEXT_COLUMNS else np.nan  # `from_pandas` makes both null
        pieces = [
            task.columns.get(field.name, np.full(rows, blank)) for task, rows in zip(tasks, row_counts, strict=True)
        ]
        columns[field.name] = pa.array(np.concatenate(pieces), from_pandas=True).cast(field.type)
    table = pa.table(columns)
    provenance = stamp("shard", path, measure=measure, **details, tasks=dict(zip(keys, row_counts, strict=True)))
    with parquet_writer(path, table.schema, provenance) as writer:
        writer.write_table(table)


def shard_provenance(path: Path, *, check: bool = True) -> Provenance:
    """Like `parquet_provenance`, and a whole file under the wrong name is `Damaged` too."""
    provenance = parquet_provenance(path, check=check)
    if provenance.get("kind") != "shard" or shard_name(provenance.get("tasks", ())) != path.stem:
        raise Damaged(f"{path}: it is not the shard that its name stands for.")
    return provenance


class Stock(NamedTuple):
    """What the shards on disk hold."""

    shard_of: dict[str, str]  # for each finished task, the name of a shard that holds it
    faults: dict[Path, str]  # for each file that can't be used, a sentence that says why


def take_stock(results: Results, *, check: bool = True) -> Stock:
    """Read every shard's list of tasks, since no file is trusted because it exists. `check` tests checksums too."""
    stock = Stock(shard_of={}, faults={})
    # In reverse, so that a task which is in several shards ends up with the one whose name comes first.
    for path in sorted(results.shards.glob("*.parquet"), reverse=True):
        try:
            stock.shard_of.update(dict.fromkeys(shard_provenance(path, check=check)["tasks"], path.stem))
        except Damaged as fault:
            stock.faults[path] = str(fault)
    return stock


def read_records(path: Path, *, most: int | None) -> list[dict[str, Any]]:
    """The `task`, `record` and `seed` of a shard's first `most` tasks, or of all."""
    distinct = read_parquet(path, TASK_COLUMNS).group_by(TASK_COLUMNS, use_threads=False).aggregate([])
    return [row | {"record": json.loads(row["record"])} for row in distinct.slice(0, most).to_pylist()]


def read_task(path: Path, key: str) -> ArrowTable:
    """One task's rows, with all columns."""
    import pyarrow.compute as pc

    table = read_parquet(path)
    return table.filter(pc.equal(table["task"], key))


class StoredRuns(NamedTuple):
    """The rows of many runs, read from the shards that hold them."""

    rows: ArrowTable  # `seed` and the value columns of those shards, end to end
    first_row: Ints  # [run], into `rows`
    row_count: Ints  # [run]
    shards: dict[Path, Provenance]  # without their lists of tasks


def read_runs(results: Results, keys: Sequence[str], *, measure: str) -> StoredRuns:
    """The rows of the task `keys[run]` for each run. Every shard that is read is checked in full."""
    import pyarrow as pa

    stock = take_stock(results, check=False)
    if missing := set(keys) - stock.shard_of.keys():
        cause = next(iter(stock.faults.values()), f"{results.shards}:")
        raise InputError(f"{cause} No shard holds {len(missing)} of the runs. Run snakemake again to compute them.")
    schema = value_schema(measure).insert(0, pa.field("seed", pa.int64()))
    tables, shards = [], {}
    first_row, row_count, rows_so_far = {}, {}, 0
    for path in map(results.shard, sorted({stock.shard_of[key] for key in keys})):
        try:
            shards[path] = shard_provenance(path)
        except Damaged as fault:
            raise InputError(f"{fault} Run snakemake again to compute it anew.") from None
        tables.append(read_parquet(path, schema.names).cast(schema))
        for key, rows in shards[path].pop("tasks").items():
            first_row[key], row_count[key] = rows_so_far, rows
            rows_so_far += rows
    return StoredRuns(
        rows=pa.concat_tables(tables).combine_chunks(),
        first_row=np.array([first_row[key] for key in keys]),
        row_count=np.array([row_count[key] for key in keys]),
        shards=shards,
    )
