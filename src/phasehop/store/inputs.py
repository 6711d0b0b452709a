"""Input files and long lists, kept by content under `inputs/`, so that a record alone can be run again."""

import hashlib
import json
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from phasehop import limits
from phasehop.errors import InputError
from phasehop.store.storage import file_hash, write_bytes

_LONG = 300  # characters


def canonical(value: object) -> str:
    return _ENCODER.encode(value)


_ENCODER = json.JSONEncoder(sort_keys=True, separators=(",", ":"), check_circular=False)


class Inputs:
    """What a plan refers to. Nothing is written until `save`."""

    def __init__(self, find: Callable[[str], Path]) -> None:
        self._find = find
        self._names: dict[Path, str] = {}
        self._lists: dict[str, bytes] = {}

    def keep(self, value: Any) -> tuple[Any, Any]:
        """A setting as it can be read now, and as it goes into a record."""
        if isinstance(value, dict) and "file" in value:
            path = self._find(value["file"])
            if path not in self._names:
                limits.require(f"{path}: the size in bytes", path.stat().st_size, limits.FILE_BYTES)
                self._names[path] = file_hash(path) + path.suffix.lower()
            return value | {"file": str(path)}, value | {"file": self._names[path]}
        if isinstance(value, dict | list) and len(text := canonical(value).encode()) > _LONG:
            name = hashlib.sha256(text).hexdigest() + ".json"
            self._lists[name] = text
            return value, {"stored": name}
        return value, value

    def save(self, folder: Path) -> None:
        for name, content in self._lists.items():
            if not is_intact(folder / name):
                write_bytes(folder / name, content)
        for path, name in self._names.items():
            if not is_intact(folder / name):
                write_bytes(folder / name, path.read_bytes())


def is_intact(path: Path) -> bool:
    return path.is_file() and file_hash(path) == path.name[:64]


def stored_name(value: Any) -> str | None:
    return value.get("stored") or value.get("file") if isinstance(value, dict) else None


def restore(value: Any, folder: Path) -> Any:
    """The inverse of `Inputs.keep`, from the copies in `folder`."""
    name = stored_name(value)
    if name is None:
        return value
    content = _checked(folder / name)
    return content if "stored" in value else value | {"file": str(folder / name)}


@lru_cache(maxsize=8)
def _checked(path: Path) -> Any:
    if not is_intact(path):
        raise InputError(f"{path}: this copy of an input is missing or damaged. Run snakemake again to restore it.")
    return json.loads(path.read_bytes()) if path.suffix == ".json" else None
