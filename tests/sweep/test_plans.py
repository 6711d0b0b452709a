"""Only a real run that holds the lock changes the plan, and the plan alone decides what is made again."""

import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import phasehop
from phasehop.sweep.merge import merge_study
from phasehop.sweep.outdated import outdated_files
from phasehop.sweep.prepare import save_plan

TABLE = "results/s/points.parquet"

# A queue that holds each job until the file `go` exists.
SUBMIT = """#!/bin/sh
(while [ ! -e go ] && [ -e submit ]; do sleep 0.1; done; [ -e go ] && sh "$1") > job.log 2>&1 &
touch queued
echo $!
"""
QUEUE = "--executor cluster-generic --cluster-generic-submit-cmd ./submit --jobs 1 --seconds-between-status-checks 1"


def contents():
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in Path("results").rglob("*") if path.is_file()}


def test_nothing_that_is_done_beside_a_queued_sweep_changes_its_table(project, command):
    clean = project.configure({"outdir": "clean"}, m=[4, 5, 6], kappa=[1, 2]).run()
    project.configure(m=4).run()
    shutil.rmtree("results/s")  # only the queued sweep needs that shard now
    project.configure(m=[4, 5, 6], kappa=[1, 2]).write(SUBMIT, "submit")
    shutil.copy("config.yaml", "mine.yaml")
    Path("submit").chmod(0o755)
    arguments = [sys.executable, "-m", "snakemake", TABLE, "--configfile", "mine.yaml", *QUEUE.split()]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as queued:
        try:
            while queued.poll() is None and not Path("queued").exists():
                time.sleep(0.05)
            before = contents()
            project.configure(m=[7, 8]).write("studies: {s: [half typed", "mine.yaml")
            assert "cannot be locked" in project.snakemake(ok=False)
            project.snakemake("--dry-run")
            project.snakemake("--dag")
            command("check")
            command("prune", "--delete")
            assert re.search(r"s +6 +1 +0 +0 +5 ", command("status"))
            assert contents() == before
            project.write("studies: {s: [half typed").write("", "go")
            output = queued.communicate(timeout=600)[1]
            assert queued.returncode == 0, output + Path("job.log").read_text()
        finally:
            queued.kill()
            Path("submit").unlink()
    pd.testing.assert_frame_equal(phasehop.load(TABLE), clean)


def test_a_merge_follows_its_own_plan_whatever_is_current(project):
    project.configure(m=[4, 5, 6]).run()
    first = project.start()
    project.configure(m=4).start()
    results, digest = first.source.results, first.studies["s"].manifest.digest
    merge_study(results, "s", digest)
    assert phasehop.load(TABLE)["m"].tolist() == [4, 5, 6]
    shutil.copy(results.manifest("s"), results.plan(digest))
    with pytest.raises(phasehop.InputError, match="it is missing or damaged"):
        merge_study(results, "s", digest)


def test_a_run_for_one_study_leaves_the_plan_of_another_alone(project):
    def studies(m):
        return {"studies": {name: {"measure": "steady", "engine": "exact", "omega": 1, "m": m} for name in "ab"}}

    project.configure(studies(4)).start()
    before = Path("results/b/.plan.json").read_bytes()
    assert save_plan(project.configure(studies(5)).plan(), print, outputs={Path("results/a/points.parquet")}) == ["a"]
    assert Path("results/b/.plan.json").read_bytes() == before


def test_tables_follow_the_config_whatever_snakemake_remembers(project):
    project.configure(m=[4, 5]).run()  # of which Snakemake has no record
    assert "--touch changes only dates" in project.configure(m=4).snakemake(TABLE, "--touch")
    project.snakemake(TABLE, "--rerun-triggers", "mtime")
    assert phasehop.load(TABLE)["m"].tolist() == [4]


@pytest.mark.parametrize("name", ["s/points.csv", "s/runs.parquet", "s/.plan.json", "inputs/*", "shards/*"])
def test_damage_anywhere_makes_the_tables_outdated(project, name):
    project.write("1\n2\n", "a.csv").configure(omega={"file": "a.csv"}).run()
    assert list(outdated_files(project.plan())) == []
    (path,) = Path("results").glob(name)
    path.write_bytes(path.read_bytes() + b"\n")
    assert Path("results/s") in {path.parent for path in outdated_files(project.plan())}
    project.run()
    assert list(outdated_files(project.plan())) == []


def test_a_forced_rerun_deletes_only_what_it_can_make_again(project):
    project.configure(m=[4, 5]).run()
    (wider,) = project.shards()
    clean = project.configure(m=[4, 6]).run()
    shutil.rmtree("results/.jobs")
    before = {path: path.stat().st_mtime_ns for path in project.shards()}
    project.snakemake(TABLE, "--forceall")
    pd.testing.assert_frame_equal(phasehop.load(TABLE), clean)
    assert [path for path in before if path.stat().st_mtime_ns == before[path]] == [wider]
    assert "can't compute it, so it is left as it is" in project.snakemake(str(wider), "--force", ok=False)
    assert wider.stat().st_mtime_ns == before[wider]
