"""Merge shards into a study's tables, a block of points at a time."""

import hashlib
import itertools
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phasehop.arrays import Floats, Ints
from phasehop.config.selections import value_columns
from phasehop.errors import InputError
from phasehop.measures import MEASURES
from phasehop.store.locations import Results
from phasehop.store.provenance import stamp
from phasehop.store.storage import Damaged, parquet_writer, read_parquet
from phasehop.store.tables import table_writer
from phasehop.sweep.shards import shard_provenance, take_stock, value_schema

_BLOCK_ROWS = 200_000
_ENOUGH_REALIZATIONS = 8


def _parameter(values: list[Any]) -> Any:
    kinds = {type(value) for value in values} - {type(None)}
    if str in kinds and len(kinds) > 1:
        values = [f"{value:.15g}" if isinstance(value, int | float) else value for value in values]
    return pa.array(values)


def _axes(parameters: Any) -> list[str]:
    """The parameters that vary, leaving out those that merely follow the ones before them."""
    axes, code = [], np.zeros(len(parameters), np.int64)
    for name in parameters.column_names:
        own = pc.dictionary_encode(parameters[name].combine_chunks(), null_encoding="encode").indices.to_numpy()
        finer = np.unique(code * (int(own.max()) + 1) + own, return_inverse=True)[1]
        if finer.max() > code.max():
            axes.append(name)
        code = finer
    return axes


def _gather(results: Results, manifest: dict[str, Any]) -> tuple[Any, Ints, Ints, list[dict[str, Any]], list[str]]:
    """The rows of the needed shards, each run's first row and row count, and the shards' provenance and names."""
    stock = take_stock(results, check=False)
    if missing := set(manifest["tasks"]) - stock.home.keys():
        fault = next(iter(stock.faults.values()), f"{results.shards}:")
        raise InputError(f"{fault} No shard holds {len(missing)} of the runs. Run snakemake again to compute them.")
    names = sorted({stock.home[key] for key in manifest["tasks"]})
    schema = value_schema(manifest["measure"]).insert(0, pa.field("seed", pa.int64()))
    tables, records, span, offset = [], [], {}, 0
    for name in names:
        try:
            records.append(shard_provenance(results.shard(name)))
        except Damaged as fault:
            raise InputError(f"{fault} Run snakemake again to compute it anew.") from None
        tables.append(read_parquet(results.shard(name), schema.names).cast(schema))
        for key, rows in records[-1].pop("tasks").items():
            span[key], offset = (offset, rows), offset + rows
    first, count = np.array([span[key] for key in manifest["tasks"]]).T
    return pa.concat_tables(tables).combine_chunks(), first, count, records, names


def _blocks(rows: Ints) -> Iterator[slice]:
    start, total = 0, 0
    for point, count in enumerate(rows.tolist()):
        total += count
        if total >= _BLOCK_ROWS or point == len(rows) - 1:
            yield slice(start, point + 1)
            start, total = point + 1, 0


def _average(values: Floats, errors: Floats, row: Ints, n: Ints, repeated: Any) -> tuple[Floats, Floats]:
    """The mean over realizations, and the larger of the errors from their scatter and from within them.

    One missing value makes the mean missing: a mean of the others would be biased.
    """
    anchor = values[np.unique(row, return_index=True)[1]]  # equal values then average to exactly themselves
    mean = anchor + np.bincount(row, values - anchor[row]) / n
    between = np.bincount(row, (values - mean[row]) ** 2) / (n * np.maximum(n - 1, 1))
    within = np.bincount(row, errors**2) / np.where(repeated, n, n**2)
    return mean, np.sqrt(np.maximum(between, within))


def _flags(flags: Any, row: Ints, n: Ints, disordered: Any) -> Any:
    """Every flag that a realization raised, and whether there are enough of them to judge their scatter."""
    coded = pc.dictionary_encode(flags.combine_chunks())
    texts, code = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    raised = {"few_realizations": disordered & (n < _ENOUGH_REALIZATIONS)}
    for word in {word for text in texts for word in text.split()}:
        # Of many short runs, a few look as if their start still showed by chance alone.
        chance = n // 5 if word == "burn_in" else 0
        raised[word] = np.bincount(row, np.array([word in text.split() for text in texts])[code]) > chance
    if "short" in raised:
        raised["short"] &= n < _ENOUGH_REALIZATIONS  # the scatter gives the error then
    words = sorted(raised)
    bits, inverse = np.unique(sum(raised[word] << k for k, word in enumerate(words)), return_inverse=True)
    return pa.array([" ".join(word for k, word in enumerate(words) if mask >> k & 1) for mask in bits]).take(inverse)


def merge_study(results: Results, study: str) -> None:
    plan = results.manifest(study).read_bytes()
    manifest = json.loads(plan)
    kind, keys = MEASURES[manifest["measure"]], pa.array(manifest["tasks"])
    stock, first, count, records, names = _gather(results, manifest)
    shown = [
        name
        for name in value_columns(kind.name, manifest["columns"])
        if name != "node" or stock[name].null_count < len(stock)
    ]
    parameters = pa.table({name: _parameter(values) for name, values in manifest["columns"].items()})
    realizations, disordered = parameters["realizations"].to_numpy(), np.array(manifest["disordered"])
    first_run = np.concatenate([[0], np.cumsum(realizations)])
    rows_each = count[first_run[:-1]]
    repeated = (first[first_run[:-1]] == first[first_run[1:] - 1]) & (realizations > 1)

    def tables(block: slice) -> tuple[Any, Any]:
        runs = np.arange(first_run[block.start], first_run[block.stop])
        run = np.repeat(runs, count[runs])
        within = np.arange(len(run)) - np.repeat(np.cumsum(count[runs]) - count[runs], count[runs])
        point = np.searchsorted(first_run, run, side="right") - 1
        values = stock.take(first[run] + within)
        table = parameters.drop_columns("realizations").take(point)
        table = table.append_column("realization", pa.array(run - first_run[point])).append_column(
            "seed", values["seed"]
        )
        for name in shown:
            table = table.append_column(name, values[name])
        if not kind.estimates:  # single paths have no meaningful mean
            return table.append_column("task", keys.take(run)), table.drop_columns("seed")
        row = (np.cumsum(rows_each[block]) - rows_each[block])[point - block.start] + within
        lead = np.unique(row, return_index=True)[1]
        owner = point[lead]
        n = realizations[owner]
        merged = {name: values[name].take(lead) for name in shown}
        for name in set(kind.estimates) & set(shown):
            mean, se = _average(values[name].to_numpy(), values[f"{name}_se"].to_numpy(), row, n, repeated[owner])
            merged[name], merged[f"{name}_se"] = pa.array(mean, from_pandas=True), pa.array(se, from_pandas=True)
        for name in shown:
            if name.endswith("_used"):
                most = np.full(len(lead), np.nan)
                np.fmax.at(most, row, values[name].to_numpy())
                merged[name] = pa.array(most, from_pandas=True).cast(values[name].type)
        merged["flag"] = _flags(values["flag"], row, n, disordered[owner])
        points = parameters.take(owner)
        for name, column in merged.items():
            points = points.append_column(name, column)
        return table.append_column("task", keys.take(run)), points

    details = {
        "study": study,
        "measure": kind.name,
        "seed": manifest["seed"],
        "plan": hashlib.sha256(plan).hexdigest(),
        "axes": _axes(parameters),
        "parameters": {name: pc.unique(parameters[name]).to_pylist()[:200] for name in parameters.column_names},
        "fingerprints": {engine: code for record in records for engine, code in record["fingerprints"].items()},
        "inputs": sorted({file for record in records for file in record["inputs"]}),
    }
    path = results.points(study)
    provenance = stamp("table", path, map(results.shard, names), **details)
    blocks = map(tables, _blocks(rows_each * realizations))
    opening = next(blocks)
    with (
        parquet_writer(results.runs(study), opening[0].schema, provenance) as runs_writer,
        table_writer(path, opening[1].schema, dict(provenance)) as write_points,
    ):
        for runs, points in itertools.chain([opening], blocks):
            runs_writer.write_table(runs)
            write_points(points)
