"""The paper's config, cut down until its tables take seconds, and built without Snakemake."""

import importlib
import shutil
import sys
from pathlib import Path

import pytest
import yaml
from filelock import FileLock

from phasehop.config.source import read_config
from phasehop.sweep.merge import merge_study
from phasehop.sweep.plan import make_plan
from phasehop.sweep.prepare import save_plan
from phasehop.sweep.shards import run_shard

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "workflow" / "paper"))
CAPS = {"replicas": 64, "T": 300, "realizations": 2, "N": 100, "burn_in": 20}


def _thinned(axis):
    if isinstance(axis, list):
        return [_thinned(item) for item in [*axis[: -1 : max(1, len(axis) // 3)], axis[-1]]]
    if isinstance(axis, dict) and "num" in axis:
        return axis | {"num": 3}
    if isinstance(axis, dict):
        return axis | {"step": axis["step"] * max(1, round((axis["to"] - axis["from"]) / axis["step"]) // 4)}
    return axis


def _cut_down(settings):
    small = {name: value for name, value in settings.items() if name not in ("precision", "max_T")}
    small |= {name: _thinned(small[name]) for name in ("m", "kappa", "t") if name in small}
    for name, cap in CAPS.items():
        if name in small:
            small[name] = [min(n, cap) for n in small[name]] if isinstance(small[name], list) else min(small[name], cap)
    return small


class Project:
    """A folder with the Snakefile, the workflow and a small config."""

    def __init__(self, folder):
        self.folder, self.config = folder, folder / "config.yaml"

    def create(self):
        shutil.copytree(ROOT / "workflow", self.folder / "workflow", ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "Snakefile", self.folder)
        config = yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8"))
        for name, study in config["studies"].items():
            config["studies"][name] = _cut_down(study) | {"cases": [_cut_down(case) for case in study["cases"]]}
        for case in config["studies"]["schemes"]["cases"]:
            case |= {"m": [4, 8, 20]} if case["label"].startswith("infinite") else {}
        self.config.write_text(yaml.safe_dump(config, sort_keys=False))

    @property
    def source(self):
        return read_config(self.config, {"outdir": str(self.folder / "results")})

    def compute(self):
        """Run the missing shards and merge every study."""
        plan = make_plan(self.source)
        save_plan(plan, print)
        for study in plan.studies.values():
            for shard in study.jobs:
                run_shard(self.source.results, shard, 1, print)
            merge_study(self.source.results, study.name)


@pytest.fixture(scope="session")
def computed(tmp_path_factory, worker_id):
    """One project for all workers. Don't change it."""
    base = tmp_path_factory.getbasetemp()
    project = Project((base if worker_id == "master" else base.parent) / "paper")
    with FileLock(f"{project.folder}.lock"):
        if not project.folder.exists():
            project.create()
            project.compute()
    return project


@pytest.fixture
def project(computed, tmp_path):
    return Project(shutil.copytree(computed.folder, tmp_path / "project"))


@pytest.fixture
def tables(computed):
    return importlib.import_module("replication.studies").Tables.load(computed.source.results)
