"""The plan on disk: what planning writes for the jobs to read. These files are private, and each run rewrites them.

Each is a JSON object with the fields below. A table's provenance holds the SHA-256 of the manifest that it follows.
"""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from phasehop.errors import InputError
from phasehop.store.files import write_if_changed


class ShardJob(NamedTuple):
    """What one job has to compute, and what it needs."""

    study: str
    threads: int
    memory: float  # bytes, estimated
    costs: list[float]  # [task], estimated seconds
    tasks: list[str]  # [task], records as canonical JSON


class StudyManifest(NamedTuple):
    """What a study's tables are to hold. A run is one realization of one point."""

    format: int
    measure: str
    seed: int
    columns: dict[str, list[Any]]  # each parameter [point], with `realizations` last
    disordered: list[bool]  # [point]: whether its realizations differ in their frequencies or network
    tasks: list[str]  # [run]: task keys, point by point


class PaperManifest(NamedTuple):
    """What `paper/` is to hold."""

    numbers: dict[str, dict[str, Any]]  # as in the config
    tables: dict[str, dict[str, Any]]
    files: list[str]


Planned = TypeVar("Planned", ShardJob, StudyManifest, PaperManifest)


def write_plan(path: Path, planned: ShardJob | StudyManifest | PaperManifest) -> None:
    write_if_changed(path, json.dumps(planned._asdict()).encode())


def read_plan(path: Path, kind: type[Planned]) -> Planned:
    return read_plan_and_hash(path, kind)[0]


def read_plan_and_hash(path: Path, kind: type[Planned]) -> tuple[Planned, str]:
    """Also the file's SHA-256. It is read once, so the two agree even if another command rewrites it."""
    content = path.read_bytes()
    try:
        return kind(**json.loads(content)), hashlib.sha256(content).hexdigest()
    except (TypeError, ValueError):
        raise InputError(f"{path}: it is damaged. Run snakemake again to restore it.") from None
