"""All that the Snakefile needs to know. Loading this imports neither numba, pandas nor seaborn."""

import json
import math
import os
import sys
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from phasehop.config.source import Source, check_config, read_config
from phasehop.errors import InputError, explain
from phasehop.store.locations import STUDY_FILES
from phasehop.store.storage import file_hash, write_if_changed
from phasehop.sweep.plan import StudyPlan, duration, make_plan, save_plan


def _report(message: str) -> None:
    print(f"phasehop: {message}", file=sys.stderr)


def _find_config(workflow: Any, config: Mapping[str, Any]) -> Source:
    """Read the one config again from its file: Snakemake's copy is merged with others and has lost doubled keys."""
    settings, files = workflow.config_settings, workflow.overwrite_configfiles
    if "configfile" in config:
        return read_config(
            Path(config["configfile"]), {key: value for key, value in config.items() if key != "configfile"}
        )
    if "studies" in config and (not files or config["studies"] != settings.overwrite_config.get("studies")):
        return check_config(json.loads(json.dumps(config, default=str)), "config", Path())  # handed to a module
    if len(files) > 1:
        raise InputError("give one --configfile. Configs are not merged.")
    path = Path(files[0]) if files else Path("config.yaml")
    return read_config(Path(os.path.relpath(path)) if path.is_relative_to(Path.cwd()) else path, settings.config)


def _is_cluster(settings: Any) -> bool:
    """The executor is chosen after the Snakefile is loaded, so go by the flags that come with a remote one."""
    return settings.nodes is not None and (settings.cores is None or settings.local_cores is not None)


class Job(NamedTuple):
    seconds: float
    memory: float
    threads: int


class Sweep:
    """The plan, as paths and resources. A job on a cluster node loads the Snakefile again, and plans nothing."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self.studies: dict[str, StudyPlan] = {}
        try:
            self._source = _find_config(workflow, config)
            self.results = self._source.results
            self.study_names = list(self._source.config.studies)
            if workflow.is_main_process:
                self._plan(cluster=_is_cluster(workflow.resource_settings))
        except (InputError, OSError) as error:
            raise SystemExit(f"phasehop: {explain(error)}") from None
        self.outdir = self.results.root.as_posix()
        self._job = lru_cache(maxsize=None)(self._read_job)

    def _plan(self, cluster: bool) -> None:
        source = self._source
        plan = make_plan(source, cluster)
        save_plan(plan, _report)
        self.studies = plan.studies
        if self.has_paper:
            wanted = {
                "numbers": {name: entry.model_dump(exclude_none=True) for name, entry in source.numbers.items()},
                "tables": {name: entry.model_dump(exclude_none=True) for name, entry in source.tables.items()},
                "files": self._paper_names(),
            }
            write_if_changed(self.results.manifest("paper"), json.dumps(wanted).encode())
        runs = {key for study in plan.studies.values() for key in study.tasks}
        new = [task for study in plan.studies.values() for tasks in study.jobs.values() for task in tasks]
        seconds = sum(task.cost.seconds for task in new)
        rest = f"; the rest take about {duration(seconds)} on one core" if new else ""
        _report(f"{len(runs) - len(new):,} of {len(runs):,} runs are done{rest}.")

    @property
    def has_paper(self) -> bool:
        return bool(self._source.numbers or self._source.tables or self._source.config.manuscript)

    @property
    def manuscript(self) -> Path | None:
        given = self._source.config.manuscript
        return self._source.find(given) if given and self.studies else None

    @property
    def plot_code(self) -> str:
        """Changes when the plotting code does, so that figures are drawn again."""
        return "".join(file_hash(path)[:8] for path in sorted(Path(__file__).parents[1].glob("publish/plots/*.py")))

    def command(self, stage: str) -> Callable[..., list[str]]:
        """The start of a job's command line, as a param, since the rules of a module can't see its globals.

        Snakemake reruns no job for a param that takes `output`, so a moved interpreter recomputes nothing.
        With -P, no script in the user's project shadows a library.
        """
        return lambda wildcards, output: [sys.executable, "-P", "-m", "phasehop.jobs", stage, self.outdir]

    def study_files(self, *names: str) -> list[str]:
        return [f"{self.outdir}/{study}/{name}" for study in self.study_names for name in names]

    def paper_files(self, *names: str) -> list[str]:
        return [f"{self.outdir}/paper/{name}" for name in names]

    def _paper_names(self) -> list[str]:
        names = ["numbers.tex", "numbers.json", *(f"{name}.tex" for name in self._source.tables)]
        return names + ["paper.pdf"] * bool(self.manuscript) if self.has_paper else []

    def targets(self) -> list[str]:
        """New shards are among them, since Snakemake doesn't remake a lost input of a table that looks current."""
        new = [self.results.shard(name).as_posix() for study in self.studies.values() for name in study.jobs]
        return self.study_files(*STUDY_FILES) + self.paper_files(*self._paper_names()) + new

    def shards(self, wildcards: Any) -> list[str]:
        return [self.results.shard(name).as_posix() for name in self.studies[wildcards.study].shards]

    def caption(self, wildcards: Any) -> str:
        """The study's description, as reStructuredText that shows it literally."""
        study = self.studies[wildcards.study]
        text = study.description or f"The measure '{study.measure}' at {len(study.points):,} points."
        return "".join(f"\\{char}" if char in "\\*`_|<>[]:." else char for char in " ".join(text.split()))

    def exported_tables(self) -> list[str]:
        return self.paper_files(*(f"{name}.tex" for name in self._source.tables))

    def quoted_tables(self) -> list[str]:
        entries = [*self._source.numbers.values(), *self._source.tables.values()]
        return sorted({self.results.points(entry.study).as_posix() for entry in entries})

    def manuscript_sources(self) -> list[str]:
        """The manuscript, and the Typst and bibliography files beside it."""
        folder = self.manuscript.parent.glob("*") if self.manuscript else ()
        return sorted(path.as_posix() for path in folder if path.suffix in (".typ", ".bib"))

    def _read_job(self, shard: str) -> Job:
        if not self.results.job(shard).is_file():  # a finished shard, from a plan that has been pruned
            return Job(0.0, 0.0, 1)
        job = json.loads(self.results.job(shard).read_bytes())
        return Job(sum(job["costs"]), job["memory"], job["threads"])

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards.shard).threads

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        """The estimate with a margin and room for Python and the compiler, doubled at each retry."""
        return math.ceil(800 + 1.5 * self._job(wildcards.shard).memory / 2**20) << (attempt - 1)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """Minutes: three times the estimate and five to start, doubled at each retry."""
        return math.ceil(5 + 3 * self._job(wildcards.shard).seconds / 60) << (attempt - 1)

    def table_mem_mb(self, wildcards: Any, attempt: int) -> int:
        return math.ceil(600 + 400 * self.studies[wildcards.study].rows / 2**20) << (attempt - 1)
