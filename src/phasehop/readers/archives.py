"""Compressed files and archives. Each is measured in constant memory before any of it is kept."""

import bz2
import copy
import gzip
import io
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers.files import damaged_if

ZIP = b"PK\x03\x04"
# zipfile raises NotImplementedError for features that it lacks, and ValueError for bad offsets and names.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError)
_ZIP_PASSWORD_FLAG = 1
_TAR = re.compile(rb"(?s).{257}ustar(?:\0|  \0)")
_TAR_ERRORS = (tarfile.TarError, ValueError, OverflowError)
_MAGIC = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ"}
_OPENERS: dict[str, Callable[[Any], Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_STREAM_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError)
_CHUNK_BYTES = 2**20
_DEFLATED_CHUNK_BYTES = 2**12  # unpacks to 4 MB at most
# bzip2 was measured to unpack only 70 MB a second, so counting up to the limit would take 7 s.
# Once this share of the limit is unpacked, the whole is judged by it.
_TELLING_SHARE = 1 / 8


@dataclass(frozen=True, kw_only=True)
class Archive:
    names: list[str]  # of the ordinary files in it
    read: Callable[[str], bytes]


def require_unpacked_size(size: float) -> None:
    limits.require("the unpacked size in bytes", size, limits.FILE_BYTES)


def compression_of(data: bytes) -> str | None:
    return next((name for name, magic in _MAGIC.items() if re.match(magic, data)), None)


def decompressed(data: bytes, compression: str) -> bytes:
    packed = _Trickle(data)
    size = 0
    for chunk in _chunks(lambda: _OPENERS[compression](packed), _STREAM_ERRORS, f"{compression} file"):
        size += len(chunk)
        if size > _TELLING_SHARE * limits.FILE_BYTES:
            whole = size * len(data) / packed.tell()
            remedy = "If it is smaller than its start suggests, unpack it first."
            limits.require("the estimated unpacked size in bytes", whole, limits.FILE_BYTES, remedy)
    with _OPENERS[compression](io.BytesIO(data)) as stream:
        return bytes(stream.read())


class _Trickle(io.BytesIO):
    """Gives its bytes a thousandth at a time, so that its position shows how many have been used."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._portion = max(len(data) // 1000, 16)  # gzip needs the fields of its header in one piece.

    def read(self, size: int | None = -1) -> bytes:
        return super().read(size if size is None else min(size, self._portion))


def _chunks(open_stream: Callable[[], Any], errors: tuple[type[Exception], ...], kind: str) -> Iterator[bytes]:
    with damaged_if(errors, kind), open_stream() as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield chunk


def require_inflated_size(streams: Iterable[bytes | memoryview], kind: str) -> None:
    """Measure the zlib streams inside a file of this `kind`, whose library would unpack them without bound."""
    size = 0
    for stream in streams:
        inflater = zlib.decompressobj()
        for start in range(0, len(stream), _DEFLATED_CHUNK_BYTES):
            with damaged_if((zlib.error,), kind):
                size += len(inflater.decompress(stream[start : start + _DEFLATED_CHUNK_BYTES]))
            require_unpacked_size(size)


def open_archive(data: bytes) -> Archive | None:
    """The zip or tar archive that `data` is, if it is one."""
    if data.startswith(ZIP):
        return _open_zip(data)
    return _open_tar(data) if _TAR.match(data) else None


def _open_zip(data: bytes) -> Archive:
    with damaged_if(ZIP_ERRORS, "zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    require_unpacked_size(sum(member.file_size for member in members))
    for member in members:
        _check_zip_member(archive, member)
    return Archive(names=[name for name in archive.namelist() if not name.endswith("/")], read=archive.read)


def _check_zip_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """Refuse a member that holds more than it declares: zipfile would unpack it whole, and only then cut it."""
    if member.flag_bits & _ZIP_PASSWORD_FLAG:
        raise InputError("the zip archive has a password. Unpack it first.")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # Others can't be read in portions.
        raise InputError("the zip archive is packed by another method than deflate. Unpack it first.")
    uncut = copy.copy(member)
    uncut.file_size = sys.maxsize
    size = 0
    for chunk in _chunks(lambda: archive.open(uncut), ZIP_ERRORS, "zip archive"):
        size += len(chunk)
        if size > member.file_size:
            raise InputError(
                f"the zip archive is damaged: the unpacked size of {member.filename!r} is not as declared."
            )


def _open_tar(data: bytes) -> Archive:
    with damaged_if(_TAR_ERRORS, "tar archive"):
        archive = tarfile.TarFile(fileobj=io.BytesIO(data))
        members = {member.name: member for member in archive.getmembers() if member.isfile()}
    require_unpacked_size(sum(member.size for member in members.values()))  # A sparse member outgrows the archive.

    def read(name: str) -> bytes:
        return b"".join(_chunks(lambda: archive.extractfile(members[name]), _TAR_ERRORS, "tar archive"))

    return Archive(names=list(members), read=read)
