"""Seeded histories of kills, dry runs, second configs, edits, damage and prunes around a small sweep.

Each must end in the undisturbed tables, and never compute what was saved. PHASEHOP_HISTORIES=200 runs that many.
Most do Snakemake's part in this process, where a kill or another command can strike at any change to the disk.
"""

import hashlib
import json
import os
import random
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import phasehop
from phasehop.config.source import read_config
from phasehop.store.checkpoints import part_names
from phasehop.store.locations import STUDY_TABLES, Results
from phasehop.store.prune import unused_files
from phasehop.sweep import shards
from phasehop.sweep.merge import merge_partial, merge_study
from phasehop.sweep.outdated import outdated_files
from phasehop.sweep.plan import make_plan
from phasehop.sweep.prepare import save_plan
from phasehop.sweep.status import Status

HISTORIES = int(os.environ.get("PHASEHOP_HISTORIES", "16"))
WITH_SNAKEMAKE = range(19, HISTORIES, 20)
RESULTS = Results(Path("results"))
DAMAGE = [
    lambda content, place: content[:place],
    lambda content, place: content[:place] + bytes([content[place] ^ 4]) + content[place + 1 :],
]


class Killed(BaseException):
    pass


def random_config(rng):
    """Study `s` has exact and sampled runs, and `t` shares some of them. One case is heavy enough to be split."""
    pair = {"measure": "steady", "omega": {"file": "omega.csv"}, "kappa": 1}
    cases = [
        {"engine": "exact", "m": rng.sample(range(3, 8), rng.randint(1, 4))},
        {"engine": "ssa", "m": rng.sample(range(3, 6), 2), "T": 20, "burn_in": 1, "realizations": rng.randint(1, 2)},
        {"engine": "ssa", "m": 9, "omega": 1, "N": 20, "T": 3000, "burn_in": 1, "replicas": 64},
    ]
    studies = {"s": pair | {"cases": cases[: rng.choice([2, 2, 3])]}}
    if rng.random() < 0.4:
        studies["t"] = pair | {"engine": "exact", "m": rng.sample(range(3, 8), 2)}
    return {"seed": 1, "shard_seconds": rng.choice([0.005, 0.02, 10]), "studies": studies}


def intact(path):
    """As docs/formats.md defines the checksum."""
    before, mark, after = path.read_bytes().rpartition(b"phasehop-sha256:")
    return hashlib.sha256(before + mark + b"0" * 64 + after[64:]).hexdigest().encode() == after[:64]


def saved_work():
    """The keys of the finished runs on disk, and the names of the checkpoints."""
    files = [path for path in RESULTS.root.glob("*/*.parquet") if intact(path)]
    holders = [path for path in files if path.parent.name in ("shards", ".progress") and "of" not in path.stem]
    finished = {key for path in holders for key in pq.ParquetFile(path).read(["task"])["task"].to_pylist()}
    return finished | {f"state {path.stem}" for path in files if path.parent == RESULTS.checkpoints}


class History:
    def __init__(self, project, monkeypatch, seed):
        self.project, self.rng, self.real = project, random.Random(seed), seed in WITH_SNAKEMAKE
        self.saved = set()  # all that was ever saved, but for what was damaged, or pruned by right
        self.planned = {}  # the keys of each study's latest real run
        self.countdown, self.dead, self.event = None, False, None
        for name in ("replace", "unlink", "link"):
            monkeypatch.setattr(os, name, self.watched(getattr(os, name)))
        compute = shards._ShardRun._compute

        def checked(job, key, request):
            assert key not in self.saved, "a saved run is computed again"
            state = f"state {job._part.named(key) if job._part else key}"
            assert job._earlier_states(key) or state not in self.saved, "a saved state is not used"
            return compute(job, key, request)

        monkeypatch.setattr(shards._ShardRun, "_compute", checked)
        monkeypatch.setattr(shards, "_cause", lambda error: pytest.fail(repr(error)))
        monkeypatch.setattr(shards, "_SAVE_SECONDS", self.rng.choice([0, 0, 20]))
        self.configs = {name: random_config(self.rng) for name in ("config.yaml", "second.yaml")}
        self.omega = "0.75\n1.25\n"
        self.write()

    def write(self):
        for name, config in self.configs.items():
            self.project.write(json.dumps(config), name)
        self.project.write(self.omega, "omega.csv")

    def watched(self, change):
        """Each change to the disk may be the moment of the event. After a kill, the process changes nothing."""

        def counted(*arguments, **options):
            if self.countdown is not None and threading.current_thread() is threading.main_thread():
                self.countdown -= 1
                if self.countdown < 0:
                    self.countdown = None
                    self.event()
            if self.dead:
                raise Killed
            return change(*arguments, **options)

        return counted

    def note_saved(self):
        now = saved_work()
        self.saved = {item for item in self.saved | now if item.removeprefix("state ")[:32] not in now} | {
            item for item in now if not item.startswith("state")
        }

    def sweep(self, config="config.yaml"):
        """What Snakemake does with the Snakefile's answers."""
        plan = make_plan(read_config(Path(config)))
        outdated, outputs = set(outdated_files(plan)), set()
        jobs, merges = [], []
        for study in plan.studies.values():
            for shard in self.rng.sample(list(study.jobs), len(study.jobs)):
                names = [*part_names(shard, plan.shards[shard].parts), shard]
                jobs += [name for name in names if RESULTS.shard(name) in outdated or not RESULTS.shard(name).exists()]
            tables = {RESULTS.root / study.name / name for name in STUDY_TABLES}
            if study.jobs or tables & outdated or not all(map(Path.exists, tables)):
                merges.append(study)
                outputs |= tables
        if not outputs:
            return
        self.planned |= {study.name: set() for study in merges}  # until the plan is saved, nothing is promised
        save_plan(plan, lambda message: None, outputs | set(map(RESULTS.shard, jobs)))
        self.planned |= {study.name: set(study.keys) for study in merges}
        for name in jobs:
            shards.run_shard(RESULTS, name, 1, lambda message: None)
            self.note_saved()
        for study in merges:
            for name in STUDY_TABLES:
                (RESULTS.root / study.name / name).unlink(missing_ok=True)
            merge_study(RESULTS, study.name, study.manifest.digest)

    def snakemake(self, config, seconds):
        """The real thing, killed after so many seconds or else left to finish."""
        plan = make_plan(read_config(Path(config)))
        keys = {key for study in plan.studies.values() for key in study.keys}
        targets = [str(RESULTS.points(study)) for study in plan.studies]
        options = ["--cores", "1", "--scheduler", "greedy", "--rerun-incomplete", "--config", f"configfile={config}"]
        self.planned = {}
        command = [sys.executable, "-m", "snakemake", *targets, *options]
        with open("log", "w") as log, subprocess.Popen(command, stderr=log, start_new_session=True) as running:
            with suppress(subprocess.TimeoutExpired):
                assert running.wait(seconds) == 0, Path("log").read_text()
            with suppress(ProcessLookupError):
                os.killpg(running.pid, signal.SIGKILL)
        time.sleep(0.2)  # for its jobs to die too
        for lock in Path(".snakemake/locks").glob("*"):  # as --unlock does
            lock.unlink()
        if done := re.search(r"(\d+) of \d+ runs are done", Path("log").read_text()):
            assert int(done[1]) >= len(keys & self.saved)

    def interrupted_sweep(self):
        config = self.rng.choice(["config.yaml", "config.yaml", "second.yaml"])
        if self.real:
            return self.snakemake(config, seconds=self.rng.uniform(2, 8))
        self.event = self.rng.choice([self.kill, self.kill, self.kill, self.look, self.prune, self.spoil_configs])
        self.countdown = int(self.rng.expovariate(1 / 30))
        with suppress(Killed):
            self.sweep(config)
        self.countdown, self.dead = None, False
        self.write()

    def kill(self):
        self.dead = True

    def spoil_configs(self):
        self.project.write("studies: [").write("studies: [", "second.yaml")

    def look(self):
        """A dry run with either config, and `status --partial`."""
        for config in self.configs:
            list(outdated_files(make_plan(read_config(Path(config)))))
        status = Status(RESULTS)
        for study in RESULTS.studies():
            with suppress(phasehop.InputError):  # its plan may be damaged
                if not status.of(study).is_merged:
                    merge_partial(RESULTS, study, status.stock)

    def prune(self):
        self.note_saved()
        with suppress(phasehop.InputError):  # it refuses where it can't tell what is needed
            for path in unused_files(RESULTS):
                path.unlink()
        needed = set().union(*self.planned.values())
        lost = self.saved - saved_work()
        assert not {item.removeprefix("state ")[:32] for item in lost} & needed, "prune deleted needed work"
        self.saved -= lost

    def edit(self):
        self.configs[self.rng.choice(list(self.configs))] = random_config(self.rng)
        self.omega = self.rng.choice(["0.75\n1.25\n", "omega\n0.75\n1.25\n", "0.75\n1.25\n", "1\n2\n"])
        self.write()

    def damage(self):
        self.note_saved()
        before = saved_work()
        if files := sorted(path for path in RESULTS.root.rglob("*") if path.is_file() and path.stat().st_size):
            path = self.rng.choice(files)
            content = path.read_bytes()
            path.write_bytes(self.rng.choice(DAMAGE)(content, self.rng.randrange(len(content))))
            if self.rng.random() < 0.3:
                path.unlink()
            if path.name == ".plan.json":  # which says what is needed
                self.planned.pop(path.parent.name, None)
        self.saved -= before - saved_work()


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_any_history_ends_in_the_undisturbed_tables_and_repeats_no_saved_work(project, monkeypatch, seed):
    with monkeypatch.context() as patch:
        history = History(project, patch, seed)
        steps = [history.interrupted_sweep] * 3 + [history.look, history.prune, history.edit, history.damage]
        for step in [history.interrupted_sweep, *history.rng.choices(steps, k=4 if history.real else 10)]:
            step()
            history.note_saved()
        history.snakemake("config.yaml", seconds=600) if history.real else history.sweep()
        assert list(outdated_files(project.plan())) == []

    config = history.configs["config.yaml"]
    project.write(json.dumps(config | {"outdir": "clean", "shard_seconds": 100})).run()
    for study in config["studies"]:
        for table in ("points.parquet", "runs.parquet"):
            found, clean = (phasehop.load(Path(outdir, study, table)) for outdir in ("results", "clean"))
            pd.testing.assert_frame_equal(found, clean, check_exact=True)
        assert Path("results", study, "points.csv").read_bytes() == Path("clean", study, "points.csv").read_bytes()
