"""Check a results folder against its own records, and find what in it is no longer used."""

import json
import random
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from phasehop.errors import InputError
from phasehop.measures.requests import estimate
from phasehop.sweep.inputs import is_intact
from phasehop.sweep.locations import Results
from phasehop.sweep.provenance import parents_of, read_provenance
from phasehop.sweep.shards import builder_for, compute, shard_provenance, take_stock
from phasehop.sweep.storage import Damaged, file_hash, parquet_provenance, read_parquet
from phasehop.sweep.tasks import fingerprint

_STUDY_FILES = ("points.parquet", "points.csv", "runs.parquet", "figure.png", "figure.pdf")


def _require_results(results: Results) -> list[str]:
    studies = results.studies()
    if not studies and not results.shards.is_dir():
        raise InputError(f"{results.root}: it holds no phasehop results. Give the config's outdir.")
    return studies


def _planned(results: Results, study: str) -> set[str]:
    try:
        return set(json.loads(results.manifest(study).read_bytes())["tasks"])
    except (OSError, ValueError, KeyError):
        return set()  # tables that were copied without their plan


def _merged(results: Results, study: str) -> set[str]:
    path = results.points(study).with_stem("runs")
    parquet_provenance(path)
    return set(read_parquet(path, ["task"])["task"].unique().to_pylist())


def verify(results: Results, sample: int, seconds: float, report: Callable[[str], None]) -> Iterator[str]:
    """Yield each difference. Up to `sample` runs of each study are recomputed, within about `seconds` for each."""
    studies, stock = _require_results(results), take_stock(results)
    yield from stock.faults.values()
    files = [results.root / study / name for study in studies for name in _STUDY_FILES]
    files += [
        path
        for path in sorted(results.paper.glob("[!.]*"))
        if path.suffix in (".pdf", ".png", ".parquet", ".csv", ".tex", ".json")
    ]
    digests: dict[Path, str | None] = {}
    for path in files:
        try:
            provenance = read_provenance(path)
        except Damaged as fault:
            yield str(fault)
            continue
        for parent, digest in parents_of(path, provenance).items():
            if parent not in digests:
                digests[parent] = file_hash(parent) if parent.is_file() else None
            inside = parent.resolve().is_relative_to(results.root.resolve())
            if digests[parent] != digest and (inside or digests[parent]):
                yield f"{path}: its parent {parent} " + ("has changed." if digests[parent] else "is missing.")
        for name in provenance.get("inputs", ()) if path.name == "runs.parquet" else ():
            if not is_intact(results.inputs / name):
                yield f"{results.inputs / name}: this copy of an input is missing or damaged."
    report(f"checked {len(files)} files and {len(set(stock.home.values()))} shards.")
    for study in studies:
        try:
            merged, planned = _merged(results, study), _planned(results, study)
        except Damaged:
            continue  # reported above
        if planned and planned != merged:
            yield f"{study}: the tables don't hold the runs that were last planned. Run snakemake to finish them."
        available = sorted(merged & stock.home.keys())
        budget, done = seconds, 0
        for key in random.Random(0).sample(available, min(len(available), 10 * sample)):
            if done < sample:
                spent = yield from _recompute(results, results.shard(stock.home[key]), key, budget)
                budget, done = budget - (spent or 0), done + (spent is not None)
        report(
            f"{study}: recomputed {done} of {len(merged)} runs." + ("" if done or not sample else " Raise --seconds.")
        )


def _recompute(results: Results, shard: Path, key: str, budget: float) -> Generator[str, None, float | None]:
    """Compare one task's rows with a fresh run of its record. Returns its cost, or None if that is over budget."""
    provenance = shard_provenance(shard)
    keys = list(provenance["tasks"])
    start = sum(provenance["tasks"][other] for other in keys[: keys.index(key)])
    stored = read_parquet(shard).slice(start, provenance["tasks"][key])
    record, builder = json.loads(stored["record"][0].as_py()), builder_for(results)
    try:
        cost = estimate(builder.request(record)).seconds
        if cost > budget:
            return None
        fresh = compute(record, builder)
    except InputError as error:
        yield f"{shard}: task {key} can't be recomputed: {error}"
        return 0.0
    changed = provenance["fingerprints"][record["engine"]] != fingerprint(record["engine"])
    for name in stored.column_names[3:]:
        if not _same(stored[name], fresh.get(name)):
            cause = " The numerical code has changed since." if changed else ""
            yield f"{shard}: task {key} gives another {name} when it is recomputed.{cause}"
            break
    return cost


def _same(stored: Any, fresh: Any) -> bool:
    if fresh is None:
        return bool(stored.null_count == len(stored))
    old = stored.to_numpy()
    if np.shape(fresh) not in ((), old.shape):
        return False
    return bool(
        np.allclose(old, fresh, 1e-9, 1e-12, equal_nan=True) if old.dtype.kind in "fi" else (old == fresh).all()
    )


def unused_files(results: Results) -> list[Path]:
    """Shards and inputs that no study folder needs, and what interrupted runs left behind."""
    needed: set[str] = set()
    for study in _require_results(results):
        needed |= _planned(results, study)
        if results.points(study).with_stem("runs").exists():
            needed |= _merged(results, study)
    stock, inputs, unused = take_stock(results), set(), []
    finished = needed <= stock.home.keys()
    for path in sorted(set(results.shards.glob("*.parquet")) - stock.faults.keys()):
        provenance = shard_provenance(path, check=False)
        if needed.isdisjoint(provenance["tasks"]):
            unused.append(path)
        else:
            inputs.update(provenance["inputs"])
    if finished:  # otherwise jobs may be running, and need these
        unused += [path for path in results.inputs.glob("*") if path.name not in inputs and is_intact(path)]
        kept = {path.stem for path in set(results.shards.glob("*.parquet")) - set(unused)}
        unused += [path for path in results.jobs.glob("*.json") if path.stem not in kept]
        unused += results.root.glob("*/.*.tmp")
    return unused + sorted(results.root.glob("*/*.damaged"))
