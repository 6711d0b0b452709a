"""Check a results folder against its own records."""

import json
import random
from collections.abc import Callable, Generator, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from phasehop.config.tasks import fingerprint
from phasehop.errors import InputError
from phasehop.measures.requests import estimate
from phasehop.store.inputs import is_intact
from phasehop.store.locations import STUDY_FILES, Results
from phasehop.store.provenance import parents_of, read_provenance
from phasehop.store.storage import Damaged, Provenance, file_hash, read_parquet
from phasehop.sweep.shards import builder_for, compute, shard_provenance, take_stock


def _paper_files(results: Results) -> set[Path]:
    """What is in `paper/`, and what its plan says should be."""
    kinds = (".pdf", ".png", ".parquet", ".csv", ".tex", ".json")
    files = {path for path in results.paper.glob("[!.]*") if path.suffix in kinds}
    if wanted := results.read_manifest("paper"):
        files |= {results.paper / name for name in wanted["files"]}
    return files


def _file_faults(results: Results, files: list[Path], records: dict[Path, Provenance]) -> Iterator[str]:
    """Check each file and its parents, and put the provenance of those that are whole into `records`."""
    root = results.root.resolve()
    digest = cache(lambda path: file_hash(path) if path.is_file() else None)
    for path in files:
        try:
            records[path] = read_provenance(path)
        except Damaged as fault:
            yield str(fault)
            continue
        for parent, recorded in parents_of(path, records[path]).items():
            if digest(parent) not in (None, recorded):
                yield f"{path}: its parent {parent} has changed."
            elif digest(parent) is None and parent.resolve().is_relative_to(root):  # a manuscript may be elsewhere
                yield f"{path}: its parent {parent} is missing."


def verify(results: Results, sample: int, seconds: float, report: Callable[[str], None]) -> Iterator[str]:
    """Yield each difference. Up to `sample` runs of each study are recomputed, within about `seconds` for each."""
    studies, stock = results.studies(), take_stock(results)
    if not studies:
        raise InputError(f"{results.root}: it holds no phasehop studies. Give the config's outdir.")
    yield from stock.faults.values()
    files = [results.root / study / name for study in studies for name in STUDY_FILES] + sorted(_paper_files(results))
    records: dict[Path, Provenance] = {}
    yield from _file_faults(results, files, records)
    report(f"checked {len(files)} files and {len(set(stock.home.values()))} shards.")
    if (numbers := records.get(results.paper / "numbers.json")) and _outdated(results, "paper", numbers):
        yield f"{results.paper / 'numbers.json'}: it is not what was last planned."
    for study in studies:
        if (provenance := records.get(results.runs(study))) is None:
            continue  # reported above
        if _outdated(results, study, provenance):
            yield f"{results.runs(study)}: it is not what was last planned."
        elif records.get(results.points(study), provenance)["plan"] != provenance["plan"]:
            yield f"{results.points(study)}: it is not the average of the runs beside it."
        for name in provenance["inputs"]:
            if not is_intact(results.inputs / name):
                yield f"{results.inputs / name}: this copy of an input is missing or damaged."
        merged = merged_tasks(results, study)
        available, budget, done = sorted(merged & stock.home.keys()), seconds, 0
        for key in random.Random(0).sample(available, min(len(available), 10 * sample)):
            if done < sample:
                spent = yield from _recompute(results, results.shard(stock.home[key]), key, budget)
                budget, done = budget - (spent or 0), done + (spent is not None)
        hint = " Raise --seconds." if sample and available and not done else ""
        report(f"{study}: recomputed {done:,} of {len(merged):,} runs.{hint}")


def _outdated(results: Results, study: str, provenance: Provenance) -> bool:
    plan = results.manifest(study)
    return plan.is_file() and file_hash(plan) != provenance["plan"]  # results may be copied without hidden files


def merged_tasks(results: Results, study: str) -> set[str]:
    return set(read_parquet(results.runs(study), ["task"])["task"].unique().to_pylist())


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
