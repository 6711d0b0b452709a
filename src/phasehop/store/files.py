"""Write files so that each is whole or absent, whenever a job is killed or the disk fills up."""

import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from phasehop.errors import InputError

TEMPORARY_GLOB = ".*.????????.tmp"  # matches the names that `atomic` gives, which a killed job leaves behind
DAMAGED_SUFFIX = ".damaged"
HASH_DIGITS = 64  # of a SHA-256, in hex


class Damaged(InputError):
    """A file that is not as phasehop wrote it."""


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
            raise OSError(error.errno, os.strerror(error.errno), str(path)) from None
        raise
    finally:
        temporary.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(content)


def write_if_changed(path: Path, content: bytes) -> None:
    """Leave an equal file alone, so that Snakemake sees nothing new."""
    if not path.is_file() or path.read_bytes() != content:
        write_bytes(path, content)


def set_aside(path: Path) -> None:
    """Rename a damaged file, so that Snakemake makes it again and nothing is destroyed."""
    path.replace(path.with_suffix(DAMAGED_SUFFIX))


def file_hash(path: Path) -> str:
    """The file's SHA-256, in hex."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
