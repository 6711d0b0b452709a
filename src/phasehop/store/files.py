"""Write files so that each is whole or absent, and read them with patience for a shared disk that falters."""

import errno
import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from phasehop.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

TEMPORARY_GLOB = ".*.????????.tmp"  # matches the names that `atomic` gives, which a killed job leaves behind
DAMAGED_SUFFIX = ".damaged"
HASH_DIGITS = 64  # of a SHA-256, in hex

_PAUSES = (0.1, 1, 4)  # seconds before each further try
# What a network disk answers while its server is busy, or after another machine has replaced a file.
_PASSING = {errno.ESTALE, errno.EIO, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT, errno.ENOTCONN, errno.EHOSTDOWN}


class Damaged(InputError):
    """A file that is not as phasehop wrote it. One that can't be read is not known to be, and gives an OSError."""


def patient(action: Callable[P, T]) -> Callable[P, T]:
    """Try again after an error of the disk that may pass. If it stays, it is raised."""

    @wraps(action)
    def retried(*args: P.args, **kwargs: P.kwargs) -> T:
        for pause in _PAUSES:
            try:
                return action(*args, **kwargs)
            except OSError as error:
                if error.errno not in _PASSING:
                    raise
            time.sleep(pause)
        try:
            return action(*args, **kwargs)
        except OSError as error:
            if error.errno and error.filename is None and isinstance(args[0], Path):  # a failed read names no file
                raise OSError(error.errno, os.strerror(error.errno), str(args[0])) from None
            raise

    return retried


@patient
def listing(folder: Path, pattern: str = "*") -> list[Path]:
    """The matching entries of a folder, in order. `Path.glob` would take a folder that can't be read for empty."""
    try:
        return sorted(path for name in os.listdir(folder) if (path := folder / name).match(pattern))
    except (FileNotFoundError, NotADirectoryError):
        return []


@patient
def read_bytes(path: Path) -> bytes:
    return path.read_bytes()


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())  # or a power cut could leave the new name without its content
        temporary.replace(path)
    except OSError as error:
        if error.errno and error.filename in (None, str(temporary)):  # name the file that the user knows
            number = errno.ESTALE if error.errno == errno.ENOENT else error.errno  # `prune` took the temporary file
            raise OSError(number, os.strerror(number), str(path)) from None
        raise
    finally:
        temporary.unlink(missing_ok=True)


@patient
def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(content)


def holds(path: Path, content: bytes) -> bool:
    """Whether there is such a file, with this content."""
    try:
        return read_bytes(path) == content
    except FileNotFoundError:
        return False


def write_if_changed(path: Path, content: bytes) -> None:
    if not holds(path, content):
        write_bytes(path, content)


@patient
def duplicate(path: Path, copy: Path) -> None:
    """Give a file a second name, which keeps this content when the first is replaced or deleted."""
    with atomic(copy) as temporary:
        try:
            os.link(path, temporary)
        except OSError:  # not every disk has hard links
            shutil.copyfile(path, temporary)


def set_aside(path: Path) -> None:
    """Rename a damaged file, so that nothing is destroyed when it is made again."""
    stem = path.name.removesuffix(".parquet")
    path.replace(path.with_name(stem + DAMAGED_SUFFIX))


@patient
def file_hash(path: Path) -> str:
    """The file's SHA-256, in hex."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
