"""Whole processes against release 0.1's, in wall time: a first use from Python, and the build of the paper.

Both releases run from temporary copies, with this interpreter and its libraries.
"""

import compileall
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml

import phasehop as ph
from benchmarks import process, report
from benchmarks.report import duration, number
from benchmarks.timing import Effort

_RELEASE = "f021fca417165ce101aed73997320932c1e2a856"
_PARTS = ("src", "workflow", "Snakefile", "config.yaml")
_SPEED_UP = 1.7
_COLUMNS = ("release 0.1", "now", "ratio", "target")
# It ends at once when `measure` returns, since nobody waits for Python to tidy up.
_MEASURE = 'import os, phasehop as ph; ph.measure(ph.Model(m=20, kappa=1, {}), "steady", T={}, burn_in=0); os._exit(0)'
_PAIR = _MEASURE.format("omega=[0.75, 1.25]", 100)
# Runs that the releases sample differently give other errors by chance. Each is good to about a tenth.
_ERROR_SLACK = 1.1


class _Copy(NamedTuple):
    folder: Path

    def python(self, *arguments: str, cold: bool) -> process.Usage:
        cache = self.folder / "cache"
        if cold:
            shutil.rmtree(cache, ignore_errors=True)
        env = os.environ | {"PYTHONPATH": str(self.folder / "src"), "NUMBA_CACHE_DIR": str(cache)}
        return process.python(*arguments, env=env, cwd=self.folder)

    def tables(self, pattern: str) -> dict[Path, pd.DataFrame]:
        return {path.relative_to(self.folder): ph.load(path) for path in self.folder.glob(f"results/{pattern}")}


@contextmanager
def _copies() -> Iterator[tuple[_Copy, _Copy]]:
    """Of release 0.1, and of the working tree."""
    with tempfile.TemporaryDirectory() as folder:
        old, new, archive = Path(folder, "old"), Path(folder, "new"), Path(folder, "old.zip")
        done = subprocess.run(
            ["git", "archive", "--output", archive, _RELEASE, *_PARTS], capture_output=True, text=True
        )
        if done.returncode:
            raise SystemExit(f"This section needs a full git clone, for release 0.1: {done.stderr.strip()}")
        shutil.unpack_archive(archive, old)
        for part in map(Path, _PARTS):
            (shutil.copytree if part.is_dir() else shutil.copy)(part, new / part)
        for copy in (old, new):
            compileall.compile_dir(copy / "src", quiet=1)  # as installing does
        yield _Copy(old), _Copy(new)


def startup(effort: Effort) -> report.Table:
    table = report.Table("a fresh process", *_COLUMNS)
    with _copies() as copies:

        def walls(script: str, cold: bool) -> list[float]:
            runs = [
                [copy.python("-c", script, cold=cold).wall for copy in copies] for _ in range(1 if effort.quick else 3)
            ]
            return [median(column) for column in zip(*runs, strict=True)]

        def add(name: str, old: float, new: float, target: str) -> None:
            table.add(name, duration(old), duration(new), number(old / new), target)

        for name, script in {"N = 100": _MEASURE.format("omega=1, N=100", 100), "a pair": _PAIR}.items():
            old, new = walls(script, cold=True)
            add(f"a first `measure` of {name}, with compiling", old, new, report.at_least(old / new, _SPEED_UP))
        old, new = walls(_PAIR, cold=False)
        add("the next one", old, new, report.at_most(new, 2, " s"))
        old, new = (copy.python("-c", _MEASURE.format("omega=1, N=10**6", 10), cold=False).megabytes for copy in copies)
        table.add(
            "memory at N = 10⁶", f"{old:.0f} MB", f"{new:.0f} MB", number(old / new), report.at_most(new, 500, " MB")
        )
    return table


def paper(effort: Effort) -> report.Table:
    table = report.Table("a small example" if effort.quick else "the paper's build", *_COLUMNS)
    options = ["--configfile", "workflow/examples/quick.yaml", "--config", "outdir=results"] if effort.quick else []
    with _copies() as (old, new):
        _keep_the_same_cases(new.folder / "config.yaml", as_in=old.folder / "config.yaml")
        before, after = (copy.python("-m", "snakemake", "--cores", "2", *options, cold=True) for copy in (old, new))
        gain = before.wall / after.wall
        table.add(
            "wall time", f"{before.wall:.0f} s", f"{after.wall:.0f} s", number(gain), report.at_least(gain, _SPEED_UP)
        )
        for name, (first, second) in {
            "CPU time": (before.cpu, after.cpu),
            "time in shards, with compiling": (_seconds_in_shards(old), _seconds_in_shards(new)),
        }.items():
            table.add(name, f"{first:.0f} s", f"{second:.0f} s", number(first / second), "")
        _compare_errors(table, old, new)
        if not effort.quick:
            _compare_verdicts(table, old, new)
    return table


def _keep_the_same_cases(config: Path, as_in: Path) -> None:
    own, other = (yaml.safe_load(path.read_text(encoding="utf-8")) for path in (config, as_in))
    for name, study in other["studies"].items():
        labels = [case["label"] for case in study["cases"]]
        study = own["studies"][name]
        study["cases"] = [case for case in study["cases"] if case["label"] in labels]
    config.write_text(yaml.safe_dump(own, sort_keys=False), encoding="utf-8")


def _seconds_in_shards(copy: _Copy) -> float:
    return float(sum(shard.attrs["provenance"]["seconds"] for shard in copy.tables("shards/**/*.parquet").values()))


def _compare_errors(table: report.Table, old: _Copy, new: _Copy) -> None:
    """By the geometric mean over each study's column of errors. The row shows the one that has grown most."""
    errors, tables = {}, new.tables("*/points.parquet")
    for path, before in old.tables("*/points.parquet").items():
        if len(tables[path]) != len(before):
            raise SystemExit(f"{path} has other rows than in release 0.1, so their errors can't be compared.")
        for column in before.filter(regex="_se$"):
            both = np.array([before[column], tables[path][column]])
            if (sampled := (both > 1e-12).all(axis=0)).any():
                errors[f"`{column}` in `{path.parent.name}`"] = np.exp(np.log(both[:, sampled]).mean(axis=1))
    name, (first, second) = max(errors.items(), key=lambda item: item[1][1] / item[1][0])
    target = report.verdict(second <= _ERROR_SLACK * first, "no larger, within 10%")
    table.add(f"the error that grew most: {name}", f"{first:.2g}", f"{second:.2g}", number(first / second), target)


def _compare_verdicts(table: report.Table, old: _Copy, new: _Copy) -> None:
    before, after = (
        pd.concat(copy.tables("paper/c*.parquet").values()).set_index("name")["verdict"] for copy in (old, new)
    )
    changed = before.index[before != after.reindex(before.index)]
    table.faults += [f"The verdict on {name} is no longer '{before[name]}'." for name in changed]
