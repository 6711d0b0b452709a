"""Find what in a results folder is no longer used."""

from pathlib import Path

from phasehop.errors import InputError
from phasehop.store.files import DAMAGED_SUFFIX, TEMPORARY_GLOB, Damaged
from phasehop.store.inputs import is_intact
from phasehop.store.locations import Results
from phasehop.store.parquet import parquet_provenance
from phasehop.store.plans import StudyManifest, read_plan
from phasehop.store.shards import shard_provenance, take_stock
from phasehop.store.tables import merged_tasks


def unused_files(results: Results) -> list[Path]:
    """Shards and inputs that no study folder needs, and what interrupted runs left behind."""
    if not results.studies() and not results.shards.is_dir():
        raise InputError(f"{results.root}: it holds no phasehop results. Give the config's outdir.")
    needed = _needed_tasks(results)
    stock = take_stock(results)
    unused: list[Path] = []
    used_shards: set[str] = set()
    used_inputs: set[str] = set()
    for path in sorted(set(results.shards.glob("*.parquet")) - stock.faults.keys()):
        provenance = shard_provenance(path, check=False)
        if needed.isdisjoint(provenance["tasks"]):
            unused.append(path)
        else:
            used_shards.add(path.stem)
            used_inputs.update(provenance["inputs"])

    all_computed = needed <= stock.shard_of.keys()
    if all_computed:  # otherwise jobs may be running, and need these
        unused += [path for path in results.inputs.glob("*") if path.name not in used_inputs and is_intact(path)]
        job_files = [*results.jobs.glob("*.json"), *results.shard_logs.glob("*.log")]
        unused += [path for path in job_files if path.stem not in used_shards]
        unused += results.root.glob(f"*/{TEMPORARY_GLOB}")
    return unused + sorted(results.root.glob(f"*/*{DAMAGED_SUFFIX}"))


def _needed_tasks(results: Results) -> set[str]:
    """The tasks of every study folder: those last planned, and those last merged."""
    needed: set[str] = set()
    for study in results.studies():
        if results.manifest(study).exists():
            needed.update(read_plan(results.manifest(study), StudyManifest).tasks)
        if results.runs(study).exists() or results.points(study).exists():
            try:
                parquet_provenance(results.runs(study))
            except Damaged as fault:
                raise InputError(f"{fault} Run snakemake again, or delete that folder, before pruning.") from None
            needed |= merged_tasks(results, study)
    return needed
