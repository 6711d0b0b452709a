"""After any fault, the same command gives the tables of an undisturbed run, or names the remedy."""

import errno
import io
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import phasehop
from phasehop.store import files
from phasehop.sweep import heartbeat, shards
from phasehop.sweep.merge import merge_study
from phasehop.sweep.prepare import save_plan

TABLE = "results/s/points.parquet"


def flip(path, offset):
    content = bytearray(path.read_bytes())
    content[offset] ^= 2
    path.write_bytes(content)


DAMAGE = {
    "truncated": lambda path, other: path.write_bytes(path.read_bytes()[:-200]),
    "empty": lambda path, other: path.write_bytes(b""),
    "a bit of data": lambda path, other: flip(path, 60),
    "a bit of the version": lambda path, other: flip(path, path.read_bytes().rindex(b'"format": 2') + 10),
    "another shard": lambda path, other: shutil.copy(other, path),
    "a table": lambda path, other: shutil.copy(TABLE, path),
    "foreign": lambda path, other: pd.DataFrame({"R": [0.5]}).to_parquet(path),
    "rewritten": lambda path, other: pd.read_parquet(path).assign(R=0.5).to_parquet(path),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_shard_is_never_merged_and_is_computed_again(project, damage):
    clean = project.configure({"shard_seconds": 1e-6}, m=[4, 5]).run()
    path, other = project.shards()
    DAMAGE[damage](path, other)
    content = path.read_bytes()
    with pytest.raises(phasehop.InputError, match=rf"{path.name}.*Run snakemake again"):
        merge_study(project.plan().source.results, "s")
    assert project.pending() == 1
    pd.testing.assert_frame_equal(project.run(), clean)
    assert path.name in project.messages[0]
    assert path.with_suffix(".damaged").read_bytes() == content


def test_a_stray_file_among_the_shards_is_left_alone(project):
    clean = project.configure().run()
    project.write("mine", "results/shards/notes.parquet")
    pd.testing.assert_frame_equal(project.run(), clean)
    assert "It is ignored" in project.messages[0]
    assert Path("results/shards/notes.parquet").read_text() == "mine"


@pytest.fixture
def faltering(monkeypatch):
    """Call it to make the next `times` calls of a function fail for a path with these words."""
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)

    def falter(owner, name, words, times):
        real, left = getattr(owner, name), [times]

        def failing(path, *arguments, **options):
            if words in str(path) and left[0]:
                left[0] -= 1
                raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))
            return real(path, *arguments, **options)

        monkeypatch.setattr(owner, name, failing)
        return left

    return falter


READS = {
    "open": (io, "open", "shards/"),
    "footer": (pq, "read_metadata", "shards/"),
    "listing of shards": (os, "listdir", "shards"),
}


@pytest.mark.parametrize("read", [*READS.values(), (pq, "ParquetFile", "shards/")], ids=[*READS, "rows"])
def test_a_passing_read_error_is_tried_again(project, faltering, computed, read):
    clean = project.configure().run()
    left = faltering(*read, times=2)
    pd.testing.assert_frame_equal(project.run(), clean)
    assert (left, computed, project.messages) == ([0], [10], [])


@pytest.mark.parametrize("read", READS)
@pytest.mark.parametrize("name", ["check", "verify", "prune", "status"])
def test_a_lasting_read_error_is_reported_and_is_not_damage(project, faltering, command, read, name):
    project.configure().run()
    faltering(*READS[read], times=10**6)
    output = command(name, ok=False)
    assert output.startswith("phasehop: results/shards")
    assert "Stale file handle" in output


def test_prune_never_takes_a_study_that_it_cannot_read_for_absent(project, faltering, command):
    project.configure().run()
    Path("results/s").rename("results/mine")
    faltering(os, "listdir", "mine", times=10**6)
    assert "Stale file handle" in command("prune", "--delete", ok=False)
    assert len(project.shards()) == 1


def planned(project):
    """The results, and the names of the shards to compute."""
    plan = project.plan()
    save_plan(plan, print)
    return plan.source.results, list(plan.studies["s"].jobs)


def test_a_job_refuses_code_that_changed_while_it_waited(project, edit_code):
    results, (name,) = planned(project.configure())
    edit_code("exact")
    with pytest.raises(phasehop.InputError, match="code has changed since this sweep was planned"):
        shards.run_shard(results, name, 1, print)


def test_long_jobs_report_progress(project, monkeypatch):
    monkeypatch.setattr(heartbeat, "_REPORT_SECONDS", -1)
    project.configure(engine="ssa", T=5, m=[4, 5]).run()
    shares = [int(message.split(": ")[1].split("%")[0]) for message in project.messages]
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert shares[-1] == 100


@pytest.mark.parametrize("stage", ["shard", "merge"])
@pytest.mark.parametrize("fault", ["full disk", "kill"])
def test_a_write_that_is_cut_off_leaves_no_file(project, stage, fault):
    clean = project.configure({"outdir": "clean"}, m=[4, 5]).run()
    results, (name,) = planned(project.configure(m=[4, 5]))
    if stage == "merge":
        shards.run_shard(results, name, 1, print)
    # Past this file size a write fails, or kills the process if the signal has its default action.
    script = f"""
import resource, signal, sys
from phasehop import jobs
signal.signal(signal.SIGXFSZ, signal.{"SIG_DFL" if fault == "kill" else "SIG_IGN"})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))
jobs.run(jobs.STAGES["{stage}"], "results", "log", *{[name, "1"] if stage == "shard" else ["s"]})
"""
    done = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, text=True)
    if fault == "kill":
        assert done.returncode == -signal.SIGXFSZ
    else:
        assert done.stderr.startswith("phasehop: results/")
        assert "Free some disk space, then run the same command" in done.stderr
        assert not list(results.root.rglob("*.tmp"))
    assert len(list(results.root.glob("[!.]*/*.parquet"))) == (stage == "merge")
    pd.testing.assert_frame_equal(project.run(), clean)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "kill -9"])
def test_an_interrupted_sweep_finishes_with_the_same_command(project, stop):
    clean = project.configure({"outdir": "clean"}, m=[4, 5, 6]).run()
    project.configure({"shard_seconds": 1e-6}, m=[4, 5, 6])
    # A session of its own, which the jobs share, and Ctrl-C even if the tests run in the background.
    start = "import os, signal, sys; signal.signal(2, signal.SIG_DFL); os.execv(sys.argv[1], sys.argv[1:])"
    command = [sys.executable, "-c", start, sys.executable, "-m", "snakemake", TABLE, "--cores", "1"]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as running:
        while running.poll() is None and len(list(Path("results/logs/shards").glob("*"))) < 2:
            time.sleep(0.01)
        os.killpg(running.pid, stop)
    with suppress(ProcessLookupError):
        os.killpg(running.pid, signal.SIGKILL)
    assert not Path(TABLE).exists()
    finished = {path: path.stat().st_mtime_ns for path in project.shards()}
    assert 0 < len(finished) < 3
    if stop == signal.SIGKILL:
        assert "--unlock" in project.snakemake(TABLE, ok=False)
        project.snakemake("--unlock")
    assert f"{len(finished)} of 3 runs are done" in project.snakemake(TABLE)
    pd.testing.assert_frame_equal(phasehop.load(TABLE), clean)
    assert min(path.stat().st_mtime_ns for path in project.shards()) == min(finished.values())
