"""Prepare a results folder for a plan: write what the jobs read, and set damaged files aside to be made again."""

from collections.abc import Callable

from phasehop.store.files import Damaged, set_aside
from phasehop.store.locations import Results
from phasehop.store.parquet import parquet_provenance
from phasehop.store.plans import StudyManifest, write_plan
from phasehop.store.provenance import FORMAT
from phasehop.store.shards import has_shard_name
from phasehop.sweep.plan import Plan, StudyPlan
from phasehop.sweep.resources import shard_job


def save_plan(plan: Plan, report: Callable[[str], None]) -> None:
    """Write the inputs' copies, each new shard's job and each study's manifest. Damaged files are reported."""
    results = plan.source.results
    _set_aside_damaged_shards(plan, report)
    plan.inputs.save(results.inputs)
    for study in plan.studies.values():
        _save_study(plan, study)
        _set_aside_damaged_tables(results, study.name, report)


def _save_study(plan: Plan, study: StudyPlan) -> None:
    results, config = plan.source.results, plan.source.config
    for shard, tasks in study.jobs.items():
        job = shard_job(study.name, tasks, shard_seconds=plan.shard_seconds, most_threads=config.threads)
        write_plan(results.job(shard), job)
    manifest = StudyManifest(
        format=FORMAT,
        measure=study.measure,
        seed=config.seed,
        columns=study.columns(),
        disordered=study.disordered,
        tasks=study.keys,
    )
    write_plan(results.manifest(study.name), manifest)


def _set_aside_damaged_shards(plan: Plan, report: Callable[[str], None]) -> None:
    for path, fault in plan.faults.items():
        if has_shard_name(path):
            set_aside(path)
            report(f"{fault} Its points are computed again.")
        else:  # it may be the user's own
            report(f"{fault} It is ignored.")


def _set_aside_damaged_tables(results: Results, study: str, report: Callable[[str], None]) -> None:
    for table in (results.points(study), results.runs(study)):
        if table.is_file():
            try:
                parquet_provenance(table)
            except Damaged as fault:
                set_aside(table)
                report(f"{fault} It is merged again.")
