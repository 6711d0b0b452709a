"""Shards: what one job computes, named by the tasks that it holds."""

import hashlib
import json
import re
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from phasehop.config.tasks import Builder, Record, fingerprint, run_seed, task_key
from phasehop.errors import InputError, located
from phasehop.measures import MEASURES
from phasehop.measures.requests import column_names, columns_of, execute
from phasehop.store.inputs import restore, stored_name
from phasehop.store.locations import Results
from phasehop.store.provenance import stamp
from phasehop.store.storage import Damaged, Provenance, parquet_provenance, parquet_writer

_REPORT_SECONDS = 20


def shard_name(keys: Iterable[str]) -> str:
    return hashlib.sha256("".join(keys).encode()).hexdigest()[:24]


def shard_provenance(path: Path, check: bool = True) -> Provenance:
    provenance = parquet_provenance(path, check)
    if provenance.get("kind") != "shard" or shard_name(provenance.get("tasks", ())) != path.stem:
        raise Damaged(f"{path}: it is not the shard that its name stands for.")
    return provenance


class Stock(NamedTuple):
    home: dict[str, str]  # for each finished task, the shard that holds it
    faults: dict[Path, str]


def take_stock(results: Results, check: bool = True) -> Stock:
    """What the shards on disk hold. No file is trusted because it exists."""
    stock = Stock({}, {})
    for path in sorted(results.shards.glob("*.parquet"), reverse=True):
        try:
            stock.home.update(dict.fromkeys(shard_provenance(path, check)["tasks"], path.stem))
        except Damaged as fault:
            stock.faults[path] = str(fault)
    return stock


def has_shard_name(path: Path) -> bool:
    return re.fullmatch("[0-9a-f]{24}", path.stem) is not None


def value_schema(measure: str) -> Any:
    """The same for every shard of a measure, whichever columns happen to be empty."""
    import pyarrow as pa

    types = dict.fromkeys(("replica", "oscillator", "replicas_used"), pa.int64()) | {"node": pa.string()}
    return pa.schema(
        [*((name, types.get(name, pa.float64())) for name in column_names(measure)), ("flag", pa.string())]
    )


def compute(record: Record, builder: Builder, **changes: Any) -> dict[str, Any]:
    request = builder.request(record, run_seed(record))
    return columns_of(execute(replace(request, **changes)), record["measure"])


def builder_for(results: Results) -> Builder:
    return Builder(partial(restore, folder=results.inputs))


def run_shard(results: Results, name: str, threads: int, report: Callable[[str], None]) -> None:
    import pyarrow as pa

    if not results.job(name).is_file():
        raise InputError(f"{results.job(name)}: no such shard is planned. Run snakemake again.")
    job = json.loads(results.job(name).read_bytes())
    texts, costs = job["tasks"], np.cumsum([0, *job["costs"]])
    records = [json.loads(text) for text in texts]
    keys = [task_key(text, record["engine"]) for text, record in zip(texts, records, strict=True)]
    if shard_name(keys) != name:
        raise InputError("the numerical code has changed since this sweep was planned. Run snakemake again.")
    started = reported = time.monotonic()

    def on_progress(task: int, share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported > _REPORT_SECONDS:
            reported = time.monotonic()
            done = (costs[task] + share * (costs[task + 1] - costs[task])) / costs[-1]
            report(f"{job['study']}, shard {name[:8]}: {done:.0%} after {reported - started:.0f} s")

    builder, parts = builder_for(results), []
    for task, record in enumerate(records):
        with located(f"{job['study']}: {texts[task]}"):
            parts.append(compute(record, builder, threads=threads, on_progress=partial(on_progress, task)))
        on_progress(task, 1.0)
    measure = records[0]["measure"]
    index = MEASURES[measure].index
    lengths = [len(part[index[0]]) if index else 1 for part in parts]
    owner = np.repeat(np.arange(len(parts), dtype=np.int32), lengths)
    columns = {
        "task": pa.DictionaryArray.from_arrays(owner, keys),
        "record": pa.DictionaryArray.from_arrays(owner, texts),
        "seed": pa.array(np.array([run_seed(record) for record in records])[owner]),
    }
    for field in value_schema(measure):
        if field.name == "flag":
            columns["flag"] = pa.array([part["flag"] for part in parts]).take(owner)
        else:
            blank = None if field.name == "node" else np.nan
            pieces = [part.get(field.name, np.full(n, blank)) for part, n in zip(parts, lengths, strict=True)]
            columns[field.name] = pa.array(np.concatenate(pieces), from_pandas=True).cast(field.type)
    table, path = pa.table(columns), results.shard(name)
    provenance = stamp(
        "shard",
        path,
        measure=measure,
        fingerprints={engine: fingerprint(engine) for engine in sorted({record["engine"] for record in records})},
        inputs=sorted({file for record in records for value in record.values() if (file := stored_name(value))}),
        seconds=round(time.monotonic() - started, 3),
        tasks=dict(zip(keys, lengths, strict=True)),
    )
    with parquet_writer(path, table.schema, provenance) as writer:
        writer.write_table(table)
