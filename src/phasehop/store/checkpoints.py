"""Checkpoints: the state of one unfinished run, or of one part of its replicas. They are private.

Each is named by its task, so whichever job comes to that task goes on from it.
"""

import re
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from phasehop.store.files import Damaged, listing
from phasehop.store.locations import Results
from phasehop.store.parquet import parquet_provenance, read_parquet, write_parquet
from phasehop.store.provenance import machine, stamp

PART_SUFFIX = r"-\d+of\d+"  # as a regular expression
_CELL_BYTES = 2**26  # the state is cut into cells, since Parquet limits their size


class Part(NamedTuple):
    """One of the jobs that share out a heavy run's replicas."""

    number: int  # from 0
    of: int

    def named(self, whole: str) -> str:
        """Its name, from that of the shard or task."""
        return f"{whole}-{self.number + 1}of{self.of}"


def part_names(whole: str, parts: int) -> list[str]:
    return [Part(number=number, of=parts).named(whole) for number in range(parts)]


def split_name(name: str) -> tuple[str, Part | None]:
    """The shard or task that a name belongs to, and which part of it, if any."""
    if found := re.fullmatch(r"(\w+)-(\d+)of(\d+)", name):
        return found[1], Part(number=int(found[2]) - 1, of=int(found[3]))
    return name, None


def is_part(name: str) -> bool:
    return split_name(name)[1] is not None


class Effort(NamedTuple):
    """What has gone into some work so far."""

    seconds: float
    machines: frozenset[str]  # as `provenance.machine` names them

    @classmethod
    def total(cls, efforts: Iterable["Effort"]) -> "Effort":
        efforts = list(efforts)
        machines = frozenset(name for effort in efforts for name in effort.machines)
        return cls(seconds=sum(effort.seconds for effort in efforts), machines=machines)


class Checkpoint(NamedTuple):
    state: bytes  # as the run's journal gave it
    effort: Effort
    share: float  # of the run or part that is done, roughly


def checkpoint_path(results: Results, key: str, part: Part | None = None) -> Path:
    return results.checkpoints / f"{part.named(key) if part else key}.parquet"


def checkpoints_by_task(results: Results) -> dict[str, dict[Part | None, Path]]:
    """The files that there are: for a whole run under None, and for its parts."""
    found: dict[str, dict[Part | None, Path]] = {}
    for path in listing(results.checkpoints, "*.parquet"):
        key, part = split_name(path.stem)
        found.setdefault(key, {})[part] = path
    return found


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    import pyarrow as pa

    state, effort = checkpoint.state, checkpoint.effort
    cells = [state[start : start + _CELL_BYTES] for start in range(0, len(state), _CELL_BYTES)]
    provenance = stamp(
        "checkpoint",
        path,
        name=path.stem,
        seconds=effort.seconds,
        machines=sorted(effort.machines),
        share=checkpoint.share,
    )
    write_parquet(path, pa.table({"state": pa.array(cells, pa.large_binary())}), provenance)


def share_done(path: Path, *, check: bool) -> float | None:
    """The checkpoint's `share`, or None if it is missing, damaged or another task's."""
    try:
        provenance = parquet_provenance(path, check=check)
    except Damaged:
        return None
    return provenance.get("share") if provenance.get("name") == path.stem else None


def read_checkpoint(path: Path) -> Checkpoint | None:
    """None if it can't be used. The run then starts again, and comes to the same values."""
    share = share_done(path, check=True)
    if share is None:
        return None
    provenance = parquet_provenance(path, check=False)
    effort = Effort(seconds=provenance["seconds"], machines=frozenset(provenance["machines"]))
    return Checkpoint(state=b"".join(read_parquet(path)["state"].to_pylist()), effort=effort, share=share)


class ResumedRun:
    """One run or part, with its effort and share counted across the jobs that work on it."""

    def __init__(self, path: Path, earlier: list[Checkpoint]) -> None:
        """It is saved to `path`, and goes on from `earlier`: its own checkpoint, or those of its parts, or none."""
        self.states = [checkpoint.state for checkpoint in earlier]
        self._path = path
        self._started = time.monotonic()
        self._earlier_efforts = [checkpoint.effort for checkpoint in earlier]
        self._share = self._earlier_share = min((checkpoint.share for checkpoint in earlier), default=0.0)

    @property
    def effort(self) -> Effort:
        in_this_job = Effort(seconds=time.monotonic() - self._started, machines=frozenset([machine()]))
        return Effort.total([*self._earlier_efforts, in_this_job])

    def advance(self, share_in_this_job: float) -> float:
        """Give the share that is done in all."""
        self._share = min(1.0, self._earlier_share + share_in_this_job)
        return self._share

    def save(self, state: bytes) -> None:
        write_checkpoint(self._path, Checkpoint(state=state, effort=self.effort, share=self._share))
