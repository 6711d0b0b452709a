"""Where things are: the workflow's files, and the layout of a results folder."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phasehop.errors import InputError

RESERVED = ("shards", "paper", "inputs", "logs")
MANIFEST = ".plan.json"
STUDY_FILES = ("points.parquet", "points.csv", "runs.parquet", "figure.png", "figure.pdf")


def workflow_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    return package / "workflow" if (package / "workflow").is_dir() else package.parents[1] / "workflow"


def snakefile() -> str:
    """The path of phasehop's workflow, for `include:` or `module` in a Snakefile."""
    return str(workflow_folder() / "main.smk")


@dataclass(frozen=True)
class Results:
    root: Path

    @property
    def shards(self) -> Path:
        return self.root / "shards"

    @property
    def inputs(self) -> Path:
        return self.root / "inputs"

    @property
    def jobs(self) -> Path:
        return self.root / ".jobs"

    @property
    def paper(self) -> Path:
        return self.root / "paper"

    def shard(self, name: str) -> Path:
        return self.shards / f"{name}.parquet"

    def job(self, name: str) -> Path:
        return self.jobs / f"{name}.json"

    def manifest(self, study: str) -> Path:
        return self.root / study / MANIFEST

    def read_manifest(self, study: str) -> dict[str, Any]:
        """What was last planned for a study, or for `paper`. Empty if nothing was."""
        try:
            return dict(json.loads(self.manifest(study).read_bytes()))
        except FileNotFoundError:
            return {}
        except (TypeError, ValueError):
            raise InputError(f"{self.manifest(study)}: it is damaged. Run snakemake again to restore it.") from None

    def runs(self, study: str) -> Path:
        return self.root / study / "runs.parquet"

    def points(self, study: str) -> Path:
        return self.root / study / "points.parquet"

    def studies(self) -> list[str]:
        """Every study that has been planned or merged here, from any config."""
        found = [path for name in (MANIFEST, "points.parquet", "runs.parquet") for path in self.root.glob(f"*/{name}")]
        return sorted({path.parent.name for path in found} - set(RESERVED))
