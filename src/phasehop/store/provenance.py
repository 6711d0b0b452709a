"""Where a file came from: the record that goes into it, and reading that record back."""

import json
import os
import platform
import subprocess
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import phasehop
from phasehop.store.storage import (
    FORMAT,
    UNSEALED,
    Damaged,
    Provenance,
    file_hash,
    parquet_provenance,
    require_known_format,
    require_sealed,
)

MARK = "phasehop-provenance"
_LIBRARIES = (
    "numpy",
    "scipy",
    "numba",
    "llvmlite",
    "networkx",
    "pandas",
    "pyarrow",
    "matplotlib",
    "seaborn",
    "snakemake",
)


def _git(folder: Path, tracked: str = ".") -> dict[str, Any] | None:
    """The commit of the repository that tracks this path, and whether tracked files differ from it."""

    def run(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=20).stdout.decode()

    try:
        run("ls-files", "--error-unmatch", tracked)
        return {"commit": run("rev-parse", "HEAD").strip(), "dirty": bool(run("status", "--porcelain", "-uno"))}
    except (OSError, subprocess.SubprocessError):
        return None


def _package_git() -> dict[str, Any] | None:
    origin = json.loads(metadata.distribution("phasehop").read_text("direct_url.json") or "{}")
    if "vcs_info" in origin:
        return {"commit": origin["vcs_info"]["commit_id"], "dirty": False}
    return _git(Path(phasehop.__file__).parent, "__init__.py")


@cache
def _environment() -> dict[str, Any]:
    return {
        "version": phasehop.__version__,
        "git": {"project": _git(Path.cwd()), "phasehop": _package_git()},
        "libraries": {"python": platform.python_version()} | {name: metadata.version(name) for name in _LIBRARIES},
        "platform": f"{platform.system()} {platform.machine()}",
    }


def stamp(kind: str, path: Path, parents: Iterable[Path] = (), **details: Any) -> Provenance:
    """The record for a new file at `path`. Parents are named relative to it, so that results can be moved."""
    hashes = {Path(os.path.relpath(parent, path.parent)).as_posix(): file_hash(parent) for parent in parents}
    time = datetime.now(UTC).isoformat(timespec="seconds")
    return {"format": FORMAT, "kind": kind, "time": time, **_environment(), **details, "parents": hashes}


def as_comment(provenance: Provenance) -> bytes:
    """Lines that both PDF and LaTeX skip, for `write_sealed`."""
    return f"% {MARK} {json.dumps(provenance)}\n% {UNSEALED}\n".encode()


def read_provenance(path: Path) -> Provenance:
    if not path.is_file():
        raise Damaged(f"{path}: there is no such file.")
    suffix = path.suffix.lower()
    if suffix == ".parquet":
        return parquet_provenance(path)
    if suffix == ".csv" and path.with_suffix(".parquet").is_file():  # a CSV file is a copy of the table beside it
        provenance = parquet_provenance(path.with_suffix(".parquet"))
        if provenance.get("csv") != file_hash(path):
            raise Damaged(f"{path}: it differs from the copy that was written with {path.stem}.parquet.")
        return provenance
    try:
        if suffix == ".json":
            provenance = json.loads(path.read_bytes())["provenance"]
        else:  # a comment line or a PNG text chunk
            text = path.read_bytes().decode("latin-1").rsplit(MARK, 1)[1]
            provenance = json.JSONDecoder().raw_decode(text, 1)[0]
    except (LookupError, TypeError, ValueError):
        raise Damaged(f"{path}: it holds no provenance. It is damaged, or phasehop didn't write it.") from None
    require_sealed(path)
    return require_known_format(path, provenance)


def parents_of(path: Path, provenance: Provenance) -> dict[Path, str]:
    return {Path(os.path.normpath(path.parent / name)): digest for name, digest in provenance["parents"].items()}
