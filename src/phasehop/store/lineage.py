"""Read the provenance of any file that phasehop wrote, and follow its parents down to the shards."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from phasehop.store.checksums import require_sealed
from phasehop.store.files import Damaged, file_hash, read_bytes
from phasehop.store.locations import Results
from phasehop.store.parquet import parquet_provenance
from phasehop.store.provenance import MARK, Provenance, parents_of, require_known_format
from phasehop.store.shards import read_records


def read_provenance(path: Path) -> Provenance:
    """A file's provenance. Raises `Damaged` if the file is missing, foreign or changed."""
    if not path.is_file():
        raise Damaged(f"{path}: there is no such file.")
    suffix = path.suffix.lower()
    if suffix == ".parquet":
        return parquet_provenance(path)
    if suffix == ".csv" and path.with_suffix(".parquet").is_file():
        return _provenance_of_copy(path)
    try:
        provenance: Provenance = json.loads(read_bytes(path))["provenance"] if suffix == ".json" else _after_mark(path)
    except (LookupError, TypeError, ValueError):
        raise Damaged(f"{path}: it holds no provenance. It is damaged, or phasehop didn't write it.") from None
    require_sealed(path)
    require_known_format(path, provenance)
    return provenance


def _provenance_of_copy(csv: Path) -> Provenance:
    """A CSV file has no room for a record, so the table beside it vouches for it."""
    provenance = parquet_provenance(csv.with_suffix(".parquet"))
    if provenance.get("csv") != file_hash(csv):
        raise Damaged(f"{csv}: it differs from the copy that was written with {csv.stem}.parquet.")
    return provenance


def _after_mark(path: Path) -> Any:
    """The JSON after the last `MARK` and one separator: a space in a comment, or a zero byte in a PNG."""
    _, text = read_bytes(path).decode("latin-1").rsplit(MARK, maxsplit=1)
    value, _end = json.JSONDecoder().raw_decode(text[1:])
    return value


def parent_faults(
    results: Results, path: Path, provenance: Provenance, hash_of: Callable[[Path], str]
) -> Iterator[str]:
    """A sentence for each file that `path` was made from, and that is no longer as it was then."""
    for parent, recorded_hash in parents_of(path, provenance).items():
        if parent.is_file():
            if hash_of(parent) != recorded_hash:
                yield f"{path}: its parent {parent} has changed."
        elif parent.resolve().is_relative_to(results.root.resolve()):  # results may be moved without the manuscript
            yield f"{path}: its parent {parent} is missing."


def lineage(path: Path, *, most_records: int | None) -> dict[str, Any]:
    """A file's provenance, with that of its parents in turn, down to the first `most_records` of each shard."""
    followed: set[Path] = set()  # a parent that several files share is spelt out once

    def describe(file: Path) -> dict[str, Any]:
        provenance = read_provenance(file)
        if provenance["kind"] == "shard":
            provenance["tasks"] = len(provenance["tasks"])
            provenance["records"] = read_records(file, most=most_records)
        parents = [describe_parent(parent, digest) for parent, digest in parents_of(file, provenance).items()]
        return {"file": str(file)} | provenance | {"parents": parents}

    def describe_parent(parent: Path, recorded_hash: str) -> dict[str, Any]:
        entry = {"file": str(parent), "sha256": recorded_hash}
        if not parent.is_file():
            return entry | {"status": "missing"}
        if file_hash(parent) != recorded_hash:
            return entry | {"status": "changed since"}
        if parent not in followed:
            followed.add(parent)
            with suppress(Damaged):  # a source file, such as a manuscript, has no record of its own
                return entry | describe(parent)
        return entry

    return describe(path)
