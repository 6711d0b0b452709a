"""The plan on disk: what a sweep writes for its jobs to read, once it holds Snakemake's lock. It is private.

Each file is a JSON object with the fields below. A manifest lies in `.plans/` under its SHA-256, where its job reads it
and nothing changes it. Its copy `.plan.json` says which is current. A table's provenance holds that SHA-256 too.
"""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from phasehop.errors import InputError
from phasehop.store.files import holds, read_bytes, write_if_changed
from phasehop.store.locations import Results


class ShardJob(NamedTuple):
    """What it takes to compute one shard. Its file has the shard's name, which stands for the `keys`."""

    study: str
    threads: int
    parts: int  # the jobs that first share out the replicas of its one task, or 0 if it is not split
    memory: float  # bytes, estimated
    costs: list[float]  # [task], estimated seconds
    keys: list[str]  # [task]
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


class Frozen(NamedTuple):
    """A plan as its file holds it."""

    content: bytes
    digest: str  # its SHA-256

    @classmethod
    def of(cls, planned: ShardJob | StudyManifest | PaperManifest) -> "Frozen":
        content = json.dumps(planned._asdict()).encode()
        return cls(content=content, digest=hashlib.sha256(content).hexdigest())


def make_current(results: Results, manifest: Frozen, current: Path) -> None:
    write_if_changed(current, manifest.content)  # first, or `prune` could take the other for an earlier plan's
    write_if_changed(results.plan(manifest.digest), manifest.content)


def is_current(results: Results, manifest: Frozen, current: Path) -> bool:
    return holds(current, manifest.content) and results.plan(manifest.digest).exists()


def read_plan(path: Path, kind: type[Planned]) -> Planned:
    return _read_plan_and_hash(path, kind)[0]


def _read_plan_and_hash(path: Path, kind: type[Planned]) -> tuple[Planned, str]:
    """Also the file's SHA-256. It is read once, so the two agree even if another command replaces it."""
    try:
        content = read_bytes(path)
        return kind(**json.loads(content)), hashlib.sha256(content).hexdigest()
    except (FileNotFoundError, TypeError, ValueError):
        raise _lost(path) from None


def read_manifest(results: Results, digest: str | None, current: Path, kind: type[Planned]) -> tuple[Planned, str]:
    """The manifest with this SHA-256, or else the `current` one, and its SHA-256."""
    path = results.plan(digest) if digest else current
    manifest, found = _read_plan_and_hash(path, kind)
    # A name in `.plans/` vouches for the content. Format 1 had no such folder, and a copy of the results may lack it.
    can_tell = results.plans.is_dir() and getattr(manifest, "format", None) != 1
    if found != (digest or found) or (can_tell and not results.plan(found).exists()):
        raise _lost(path)
    return manifest, found


def current_study(results: Results, study: str) -> tuple[StudyManifest, str]:
    return read_manifest(results, None, results.manifest(study), StudyManifest)


def _lost(path: Path) -> InputError:
    return InputError(f"{path}: it is missing or damaged. Run snakemake again to restore it.")
