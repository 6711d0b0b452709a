"""Sealed files: each carries its own checksum, so that damage and edits show. See docs/formats.md.

A file is written with zeros where its checksum will go (`UNSEALED`). Its SHA-256 then replaces those zeros.
"""

import hashlib
import os
import zlib
from pathlib import Path
from typing import BinaryIO, NamedTuple

from phasehop.store.files import HASH_DIGITS, Damaged, atomic, patient, read_bytes

_PREFIX = b"phasehop-sha256:"
_ZEROS = b"0" * HASH_DIGITS
UNSEALED = (_PREFIX + _ZEROS).decode()
_BLOCK_BYTES = 2**20  # read at a time, since a table can be large


class _Checksum(NamedTuple):
    offset: int  # of its digits in the file
    stated: bytes  # the digits that stand there
    actual: bytes  # the SHA-256 of the file with zeros in their place


@patient
def _read_checksum(path: Path) -> _Checksum:
    with path.open("rb") as file:
        offset = _find_digits(file)
        file.seek(0)
        digest = hashlib.sha256()
        for start in range(0, offset, _BLOCK_BYTES):
            digest.update(file.read(min(_BLOCK_BYTES, offset - start)))
        stated = file.read(HASH_DIGITS)
        digest.update(_ZEROS + file.read())
    return _Checksum(offset=offset, stated=stated, actual=digest.hexdigest().encode())


def _find_digits(file: BinaryIO) -> int:
    """The offset after the last `_PREFIX`, which is near the end of any large file. Without one, it is the end."""
    size = file.seek(0, os.SEEK_END)
    for start in (max(0, size - _BLOCK_BYTES), 0):
        file.seek(start)
        if (found := file.read().rfind(_PREFIX)) >= 0:
            return start + found + len(_PREFIX)
    return size


def seal(path: Path) -> None:
    """Put the checksum into a file that holds `UNSEALED`."""
    checksum = _read_checksum(path)
    with path.open("rb+") as file:
        file.seek(checksum.offset)
        file.write(checksum.actual)


def _png_chunk(kind: bytes, data: bytes) -> bytes:
    """A chunk as the PNG standard lays it out: length, kind, data and CRC."""
    return len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)


_PNG_END = _png_chunk(b"IEND", b"")


def _png_ending(body: bytes) -> bytes:
    """The last chunks of a sealed PNG.

    Overwriting digits would break their chunk's CRC, so a PNG's checksum covers only the `body` before that chunk.
    """
    checksum = _PREFIX + hashlib.sha256(body).hexdigest().encode()
    return _png_chunk(b"tEXt", b"checksum\0" + checksum) + _PNG_END


@patient
def write_sealed(path: Path, content: bytes) -> None:
    """Write a PNG image, or any other content that holds `UNSEALED`, with its checksum."""
    with atomic(path) as temporary:
        if path.suffix == ".png":
            body = content.removesuffix(_PNG_END)
            temporary.write_bytes(body + _png_ending(body))
        else:
            temporary.write_bytes(content)
            seal(temporary)


def require_sealed(path: Path) -> None:
    """Raise `Damaged` unless the file matches its checksum."""
    if path.suffix.lower() == ".png":
        content = read_bytes(path)
        ending_length = len(_png_ending(b""))  # the same for any body
        body = content[:-ending_length]
        intact = content == body + _png_ending(body)
    else:
        checksum = _read_checksum(path)
        intact = checksum.stated == checksum.actual
    if not intact:
        raise Damaged(f"{path}: its checksum is wrong, so it has changed since it was written.")
