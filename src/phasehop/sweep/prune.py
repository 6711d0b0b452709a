"""Find what in a results folder is no longer used."""

from pathlib import Path

from phasehop.errors import InputError
from phasehop.store.inputs import is_intact
from phasehop.store.locations import Results
from phasehop.store.storage import Damaged, parquet_provenance
from phasehop.sweep.audit import merged_tasks
from phasehop.sweep.shards import shard_provenance, take_stock


def _needed(results: Results) -> set[str]:
    """The tasks of every study folder: those last planned, and those last merged."""
    needed: set[str] = set()
    for study in results.studies():
        needed.update(results.read_manifest(study).get("tasks", ()))
        if results.runs(study).exists() or results.points(study).exists():
            try:
                parquet_provenance(results.runs(study))
            except Damaged as fault:
                raise InputError(f"{fault} Run snakemake again, or delete that folder, before pruning.") from None
            needed |= merged_tasks(results, study)
    return needed


def unused_files(results: Results) -> list[Path]:
    """Shards and inputs that no study folder needs, and what interrupted runs left behind."""
    if not results.studies() and not results.shards.is_dir():
        raise InputError(f"{results.root}: it holds no phasehop results. Give the config's outdir.")
    needed, stock = _needed(results), take_stock(results)
    inputs, kept, unused = set(), set(), []
    for path in sorted(set(results.shards.glob("*.parquet")) - stock.faults.keys()):
        provenance = shard_provenance(path, check=False)
        if needed.isdisjoint(provenance["tasks"]):
            unused.append(path)
        else:
            kept.add(path.stem)
            inputs.update(provenance["inputs"])
    if needed <= stock.home.keys():  # otherwise jobs may be running, and need these
        unused += [path for path in results.inputs.glob("*") if path.name not in inputs and is_intact(path)]
        for pattern in (".jobs/*.json", "logs/shards/*.log"):
            unused += [path for path in results.root.glob(pattern) if path.stem not in kept]
        unused += results.root.glob("*/.*.????????.tmp")
    return unused + sorted(results.root.glob("*/*.damaged"))
