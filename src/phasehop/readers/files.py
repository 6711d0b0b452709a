"""A file's bytes and suffix. Imports nothing heavy, since the Snakefile loads it."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath

from phasehop import limits
from phasehop.errors import InputError

FilePath = str | os.PathLike[str]
_COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz")


def format_suffix(path: FilePath) -> str:
    """The suffix that may name the file's format, in lower case: '.csv' for a.CSV and for a.csv.gz."""
    name = PurePath(os.fspath(path).lower())
    return PurePath(name.stem).suffix if name.suffix in _COMPRESSION_SUFFIXES else name.suffix


def whole_suffix(path: FilePath) -> str:
    """All that a reader takes from the file's name, which a copy must therefore keep: '.csv.gz' for a.csv.gz."""
    last = PurePath(path).suffix.lower()
    return format_suffix(path) + last if last in _COMPRESSION_SUFFIXES else last


def read_bytes(path: FilePath, limit: int | None = None) -> bytes:
    """The bytes of an ordinary file. Its size is checked first, against `limit` or `limits.FILE_BYTES`."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError("this is not the path of a file.")
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder, not a file.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a pipe or a device, not an ordinary file.")
        limits.require("the size in bytes", status.st_size, limits.FILE_BYTES if limit is None else limit)
        return Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError("no such file.") from None
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}.") from None


@contextmanager
def damaged_if(errors: tuple[type[Exception], ...], kind: str) -> Iterator[None]:
    """Report the `errors` that a library raises for bad data as a damaged file of this `kind`.

    Put only the library's call inside, so that a mistake in phasehop is never blamed on the file.
    """
    try:
        yield
    except InputError:
        raise
    except errors as error:
        cause = str(error).partition("\n")[0][:200] or type(error).__name__
        raise InputError(f"the {kind} is damaged or cut short ({cause}). Download or save it again.") from None
