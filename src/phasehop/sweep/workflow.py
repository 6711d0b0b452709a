"""All that the Snakefile needs to know. Loading this imports neither numba, pandas nor seaborn."""

import atexit
import gc
import sys
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from phasehop.errors import InputError, explain
from phasehop.store.files import file_hash
from phasehop.store.locations import STUDY_FILES
from phasehop.store.plans import PaperManifest, ShardJob, read_plan, write_plan
from phasehop.sweep import resources
from phasehop.sweep.invocation import find_config, is_cluster
from phasehop.sweep.plan import StudyPlan, make_plan
from phasehop.sweep.prepare import save_plan
from phasehop.sweep.summary import work_left

_RST_MARKUP = "\\*`_|<>[]:."  # the characters that reStructuredText may read as markup


def _report(message: str) -> None:
    print(f"phasehop: {message}", file=sys.stderr)


class _ShardNeeds(NamedTuple):
    seconds: float
    memory: float  # bytes
    threads: int


class Sweep:
    """The plan, as paths and resources. Methods that take `wildcards` are for Snakemake to call.

    A job on a cluster node loads the Snakefile again. It plans nothing, so `studies` is empty there.
    """

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self.studies: dict[str, StudyPlan] = {}
        try:
            self._source = find_config(workflow, config)
            self.results = self._source.results
            self.study_names = list(self._source.config.studies)
            if workflow.is_main_process:
                self._plan(cluster=is_cluster(workflow))
        except (InputError, OSError) as error:
            raise SystemExit(f"phasehop: {explain(error)}") from None
        self.outdir = self.results.root.as_posix()
        self._needs = cache(self._read_needs)

    def _plan(self, cluster: bool) -> None:
        # This is the entry point of the process that plans. On exit, Python would search the whole plan for garbage:
        # skipping that saves 7% of a dry run of 10⁵ points, and changes nothing until then.
        atexit.register(gc.freeze)
        source = self._source
        plan = make_plan(source, cluster=cluster)
        for warning in plan.warnings:
            _report(f"warning: {warning}")
        save_plan(plan, _report)
        self.studies = plan.studies
        if self.has_paper:
            manifest = PaperManifest(
                numbers={name: entry.model_dump(exclude_none=True) for name, entry in source.numbers.items()},
                tables={name: entry.model_dump(exclude_none=True) for name, entry in source.tables.items()},
                files=self._paper_names(),
            )
            write_plan(self.results.paper_manifest, manifest)
        _report(work_left(plan))

    # Studies

    def targets(self) -> list[str]:
        """New shards are among them, since Snakemake doesn't remake a lost input of a table that looks current."""
        new_shards = [self.results.shard(name).as_posix() for study in self.studies.values() for name in study.jobs]
        return self.study_files(*STUDY_FILES) + self.paper_files(*self._paper_names()) + new_shards

    def study_files(self, *names: str) -> list[str]:
        """The files of these names in every study's folder."""
        return [f"{self.outdir}/{study}/{name}" for study in self.study_names for name in names]

    def shards(self, wildcards: Any) -> list[str]:
        return [self.results.shard(name).as_posix() for name in self.studies[wildcards.study].shards]

    def caption(self, wildcards: Any) -> str:
        """The study's description, as one line of reStructuredText that shows it literally."""
        study = self.studies[wildcards.study]
        text = study.description or f"The measure '{study.measure}' at {len(study.points):,} points."
        line = " ".join(text.split())
        return "".join(f"\\{char}" if char in _RST_MARKUP else char for char in line)

    @property
    def plot_code(self) -> str:
        """Changes when the plotting code does, so that figures are drawn again."""
        sources = sorted(Path(__file__).parents[1].glob("publish/plots/*.py"))
        return "".join(file_hash(path)[:8] for path in sources)

    def command(self, stage: str) -> Callable[..., list[str]]:
        """The start of a job's command line, as a param, since the rules of a module can't see its globals.

        Snakemake reruns no job for a param that takes `output`, so a moved interpreter recomputes nothing.
        With -P, no script in the user's project shadows a library.
        """
        return lambda wildcards, output: [sys.executable, "-P", "-m", "phasehop.jobs", stage, self.outdir]

    # The paper

    @property
    def has_paper(self) -> bool:
        return bool(self._source.numbers or self._source.tables or self._source.config.manuscript)

    @property
    def manuscript(self) -> Path | None:
        """The Typst file, if the config names one. None on a cluster node, which never builds it."""
        given = self._source.config.manuscript
        return self._source.find(given) if given and self.studies else None

    def manuscript_sources(self) -> list[str]:
        """The manuscript, and the Typst and bibliography files beside it."""
        beside = self.manuscript.parent.glob("*") if self.manuscript else ()
        return sorted(path.as_posix() for path in beside if path.suffix in (".typ", ".bib"))

    def paper_files(self, *names: str) -> list[str]:
        return [f"{self.outdir}/paper/{name}" for name in names]

    def exported_tables(self) -> list[str]:
        """The LaTeX files of the config's `tables`."""
        return self.paper_files(*(f"{name}.tex" for name in self._source.tables))

    def quoted_tables(self) -> list[str]:
        """The points that the config's `numbers` and `tables` read."""
        entries = [*self._source.numbers.values(), *self._source.tables.values()]
        return sorted({self.results.points(entry.study).as_posix() for entry in entries})

    def _paper_names(self) -> list[str]:
        if not self.has_paper:
            return []
        names = ["numbers.tex", "numbers.json", *(f"{name}.tex" for name in self._source.tables)]
        if self.manuscript:
            names.append("paper.pdf")
        return names

    # Resources

    def threads(self, wildcards: Any) -> int:
        return self._needs(wildcards.shard).threads

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return resources.shard_megabytes(self._needs(wildcards.shard).memory, attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return resources.shard_minutes(self._needs(wildcards.shard).seconds, attempt)

    def table_mem_mb(self, wildcards: Any, attempt: int) -> int:
        return resources.table_megabytes(self.studies[wildcards.study].rows, attempt)

    def _read_needs(self, shard: str) -> _ShardNeeds:
        """From the job's file, which a cluster node can read too."""
        if not self.results.job(shard).is_file():  # a finished shard, from a plan that has been pruned
            return _ShardNeeds(seconds=0.0, memory=0.0, threads=1)
        job = read_plan(self.results.job(shard), ShardJob)
        return _ShardNeeds(seconds=sum(job.costs), memory=job.memory, threads=job.threads)
