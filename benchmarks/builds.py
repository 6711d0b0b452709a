"""Whole processes, in wall time: a first use from Python, and the build of the paper."""

import os
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import mean

import phasehop as ph
from benchmarks import process, report, timing
from benchmarks.timing import Effort, Timing

_FIRST_MEASURE = 'import phasehop as ph; ph.measure(ph.Model(m=20, omega=[0.75, 1.25], kappa=1), "steady", T=100)'


def startup(effort: Effort) -> None:
    report.heading("First use", "Wall time of a fresh Python process, with the kernels already compiled.")
    report.columns("command", "time", "target")
    process.python("-c", _FIRST_MEASURE)
    for name, script in (("`import phasehop`", "import phasehop"), ("that and a small `measure`", _FIRST_MEASURE)):
        taken = timing.repeated(partial(process.python, "-c", script), effort, time.perf_counter)
        target = report.at_most(taken.seconds, 2, " s") if script == _FIRST_MEASURE else ""
        report.row(name, report.time_and_draws(taken), target)


def paper(effort: Effort) -> None:
    config = ["--configfile", "workflow/examples/quick.yaml"] if effort.quick else []
    report.heading(
        "A small example, in place of the paper" if effort.quick else "The paper",
        f"`{' '.join(['snakemake --cores 2', *config])}` into an empty folder, once with an empty numba cache and once "
        "with a full one. Numerics is the time that shards spend on their points. In the cold build that includes "
        "compiling and waiting for it, so only the warm build is judged by it.",
    )
    report.columns("cache", "wall time", "target", "CPU time", "largest process", "shards", "numerics", "target")
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
        for cache in ("cold", "warm"):
            outdir, before = Path(folder, cache), timing.draw()
            options = ["--cores", "2", "--nolock", *config, "--config", f"outdir={outdir}"]
            usage = process.python("-m", "snakemake", *options, env=env)
            wall = Timing(usage.wall, usage.wall / mean([before, timing.draw()]))
            seconds = [ph.load(shard).attrs["provenance"]["seconds"] for shard in outdir.glob("shards/**/*.parquet")]
            share = sum(seconds) / usage.cpu
            report.row(
                cache,
                report.time_and_draws(wall),
                "" if effort.quick else report.at_most(usage.wall, 180, " s"),
                f"{usage.cpu:.0f} s",
                f"{usage.megabytes:.0f} MB",
                str(len(seconds)),
                f"{sum(seconds):.0f} s, {share:.0%}",
                "" if effort.quick or cache == "cold" else report.verdict(share >= 0.7, "≥ 70%"),
            )
