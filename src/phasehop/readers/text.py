"""Files to text: the one place that decodes. Imports nothing heavy, since the Snakefile loads it."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from phasehop import limits
from phasehop.errors import InputError, located

FilePath = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_REMEDY = "Save the file as UTF-8, or set encoding (such as cp1250, cp1251, gbk or shift_jis)."


@contextmanager
def reading(path: FilePath) -> Iterator[None]:
    """Turn whatever goes wrong inside into an InputError that starts with the path."""
    with located(path):
        try:
            yield
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError("no such file.") from None
        except Exception as error:  # Parsers of binary formats raise nearly every type on a damaged file.
            if isinstance(error, OSError) and error.filename:
                raise InputError(f"cannot be opened: {error.strerror}.") from None
            cause = f"{type(error).__name__}: {str(error)[:200]}"
            raise InputError(f"cannot be read; it may be damaged or in another format ({cause}).") from None


def read_text(path: FilePath, encoding: str | None = None, limit: int | None = None) -> str:
    """The file's text, with LF line ends. `limit` is in bytes, and defaults to `limits.FILE_BYTES`."""
    with reading(path):
        return decode(read_bytes(path, limit), encoding)[0]


def read_bytes(path: FilePath, limit: int | None = None) -> bytes:
    """The content of an ordinary file, whose size is checked first."""
    status = os.stat(path)
    if stat.S_ISDIR(status.st_mode):
        raise InputError("this is a folder, not a file.")
    if not stat.S_ISREG(status.st_mode):
        raise InputError("this is a pipe or a device, not an ordinary file.")
    limits.require("the size in bytes", status.st_size, limits.FILE_BYTES if limit is None else limit)
    return Path(path).read_bytes()


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and notes on what was assumed. A byte-order mark is certain, so it beats `encoding`."""
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zXZ", b"BZh91AY")):
        raise InputError("this is a compressed file, not text. Unpack it first.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected Office file. Save it as plain .xlsx or .csv.")
    marked = next((name for name in ("utf-8", *_WIDE) if data.startswith("\ufeff".encode(name))), None)
    notes = []
    name = marked or encoding
    if name is None:
        name = _guess(data)
        if name != "utf-8":
            notes.append(f"encoding: assumed {name}")
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"unknown encoding {name!r}. Set encoding to a name such as cp1252.") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(name, "replace").count("\n") + 1
        raise InputError(f"line {line} is not valid {name}. {_REMEDY}") from None
    # Files joined with `cat` have marks in the middle; DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"line {line} holds the control character {found[0]!r}. Is this a binary file?")
    return text, notes


def _guess(data: bytes) -> str:
    if b"\0" in data:
        for name in _WIDE:
            # In the right byte order, digits, separators and line ends come out as ASCII.
            head = data[:4096].decode(name, "replace")
            if not _CONTROL.search(head) and 4 * sum(map(str.isascii, head)) > len(head):
                return name
        raise InputError("this is a binary file, not text: it holds NUL bytes.")
    try:
        data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    else:
        return "utf-8"
    if declared := re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data):
        return codecs.lookup(declared[1].decode()).name
    if _CONTROL.search(data[:4096].decode("latin-1")):
        raise InputError("this is a binary file, not text.")
    # Western text has lone accents. Other scripts come in runs, and a mix with UTF-8 would split one
    # name into two. Comments cannot change a result, so they may hold anything.
    content = re.sub(rb"(?m)(?:^|[ \t])#[^\r\n]*", b"", data)
    if re.search(rb"[\x80-\xff]{4}|[\xc2-\xc5\xce\xcf][\x80-\xbf]|\xe2[\x80-\xbf]{2}", content):
        raise InputError(f"line {line} is not UTF-8, and the file is not in one Western code page. {_REMEDY}")
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
