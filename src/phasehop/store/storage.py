"""Files that are whole or absent, and that carry their own checksum. See docs/formats.md."""

import hashlib
import json
import mmap
import os
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from phasehop.errors import InputError

FORMAT = 1
_SEAL, _BLANK = b"phasehop-sha256:", b"0" * 64
UNSEALED = (_SEAL + _BLANK).decode()  # stands in a file where its checksum will go
_PNG_END = b"\0\0\0\0IEND\xaeB`\x82"
Provenance = dict[str, Any]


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
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        if not error.errno or error.filename not in (None, str(temporary)):
            raise
        raise OSError(error.errno, os.strerror(error.errno), str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(content)


def write_if_changed(path: Path, content: bytes) -> None:
    """Leave an equal file alone, so that Snakemake sees nothing new."""
    if not path.is_file() or path.read_bytes() != content:
        write_bytes(path, content)


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _checksums(path: Path) -> tuple[int, bytes, bytes]:
    """The checksum's offset, what stands there, and the SHA-256 of the file with zeros in that place."""
    with (
        path.open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
        memoryview(data) as view,
    ):
        start = data.rfind(_SEAL) + len(_SEAL)
        digest = hashlib.sha256(view[:start])
        digest.update(_BLANK)
        digest.update(view[start + 64 :])
        return start, data[start : start + 64], digest.hexdigest().encode()


def _seal(path: Path) -> None:
    start, _, checksum = _checksums(path)
    with path.open("rb+") as file:
        file.seek(start)
        file.write(checksum)


def _sealed_png(chunks: bytes) -> bytes:
    """A PNG chunk has a CRC of its own, so the checksum goes into a last one, and covers those before it."""
    chunk = b"tEXtchecksum\0" + _SEAL + hashlib.sha256(chunks).hexdigest().encode()
    return chunks + (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) + _PNG_END


def write_sealed(path: Path, content: bytes) -> None:
    """Write a PNG image, or any other content that holds `UNSEALED`, with its checksum."""
    with atomic(path) as temporary:
        if path.suffix == ".png":
            temporary.write_bytes(_sealed_png(content.removesuffix(_PNG_END)))
        else:
            temporary.write_bytes(content)
            _seal(temporary)


def require_sealed(path: Path) -> None:
    if path.suffix.lower() == ".png":
        content = path.read_bytes()
        intact = content == _sealed_png(content[: -len(_sealed_png(b""))])
    else:
        _, stated, actual = _checksums(path)
        intact = stated == actual
    if not intact:
        raise Damaged(f"{path}: its checksum is wrong, so it has changed since it was written.")


@contextmanager
def parquet_writer(path: Path, schema: Any, provenance: Provenance) -> Iterator[Any]:
    """Write a sealed table. `provenance` is read when the block ends, so the block may add to it."""
    import pyarrow.parquet as pq

    with atomic(path) as temporary:
        with pq.ParquetWriter(temporary, schema, compression="zstd", store_schema=False) as writer:
            yield writer
            writer.add_key_value_metadata({"phasehop": json.dumps(provenance), "checksum": UNSEALED})
        _seal(temporary)


def require_known_format(path: Path, provenance: Provenance) -> Provenance:
    if provenance["format"] > FORMAT:
        raise InputError(f"{path}: it has format version {provenance['format']}, above {FORMAT}. Upgrade phasehop.")
    return provenance


def parquet_provenance(path: Path, check: bool = True) -> Provenance:
    """The provenance of a Parquet file, after checking every byte of it unless `check` is false."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    if not path.is_file():
        raise Damaged(f"{path}: there is no such file.")
    try:
        provenance = json.loads(pq.read_metadata(path).metadata[b"phasehop"])
    except PermissionError:
        raise  # it may well be whole
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError):
        raise Damaged(f"{path}: it is cut short or damaged, or phasehop didn't write it.") from None
    if check or provenance.get("format") != FORMAT:
        require_sealed(path)
    return require_known_format(path, provenance)


def read_parquet(path: Path, columns: list[str] | None = None) -> Any:
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        return file.read(columns, use_threads=False)
