"""Find what in a results folder is no longer used."""

from pathlib import Path

from phasehop.errors import InputError
from phasehop.store.checkpoints import is_part
from phasehop.store.files import DAMAGED_SUFFIX, TEMPORARY_GLOB, Damaged, file_hash, listing
from phasehop.store.inputs import is_intact
from phasehop.store.locations import MANIFEST, Results
from phasehop.store.parquet import parquet_provenance
from phasehop.store.plans import current_study
from phasehop.store.stock import Stock, take_stock
from phasehop.store.tables import merged_tasks


def unused_files(results: Results) -> list[Path]:
    """Shards that no study folder needs. Once every sweep here is finished, also what their jobs no longer need."""
    if not results.studies() and not results.shards.is_dir():
        raise InputError(f"{results.root}: it holds no phasehop results. Give the config's outdir.")
    stock = take_stock(results)  # before the plans are read, so that no shard here comes from a later one
    needed, all_merged = _needed_tasks(results)
    unused = sorted(path for path, shard in stock.provenance.items() if needed.isdisjoint(shard["tasks"]))
    if all_merged and needed <= stock.file_of.keys():
        unused += _leftovers(results, stock, used=stock.provenance.keys() - unused)
    return unused + sorted(results.root.glob(f"*/*{DAMAGED_SUFFIX}"))


def _needed_tasks(results: Results) -> tuple[set[str], bool]:
    """The tasks that any study folder last planned or last merged, and whether all that was planned is merged."""
    needed: set[str] = set()
    all_merged = True
    for study in results.studies():
        merged_plan = None
        if results.runs(study).exists() or results.points(study).exists():
            try:
                merged_plan = parquet_provenance(results.runs(study))["plan"]
            except Damaged as fault:
                raise InputError(f"{fault} Run snakemake again, or delete that folder, before pruning.") from None
            needed |= merged_tasks(results, study)
        if results.manifest(study).exists():
            manifest, digest = current_study(results, study)
            needed.update(manifest.tasks)
            all_merged &= digest == merged_plan
    return needed, all_merged


def _leftovers(results: Results, stock: Stock, used: set[Path]) -> list[Path]:
    """The files that served only other shards than the `used` ones, earlier plans, or interrupted jobs."""
    used_names = {path.stem for path in used}
    used_inputs = {name for path in used for name in stock.provenance[path]["inputs"]}
    current_plans = {file_hash(path) for folder in listing(results.root) for path in listing(folder, MANIFEST)}
    job_files = [*listing(results.jobs, "*.json"), *listing(results.shard_logs, "*.log")]
    return [
        *(path for path in listing(results.inputs) if path.name not in used_inputs and is_intact(path)),
        *(path for path in job_files if path.stem not in used_names),
        *(path for path in listing(results.plans, "*.json") if path.stem not in current_plans),
        *(path for path in listing(results.shards, "*.parquet") if is_part(path.stem)),
        *listing(results.progress, "[!.]*"),
        *listing(results.checkpoints, "[!.]*"),
        *results.root.glob(f"*/{TEMPORARY_GLOB}"),
    ]
