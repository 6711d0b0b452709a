"""Sealed Parquet files, with their provenance in the metadata.

pyarrow is imported on use, here and in the rest of `store`, because every cluster job loads the Snakefile.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from phasehop.store.checksums import UNSEALED, require_sealed, seal
from phasehop.store.files import Damaged, atomic
from phasehop.store.provenance import FORMAT, Provenance, require_known_format

# pyarrow has no type information.
ArrowTable = Any
ArrowColumn = Any
ArrowSchema = Any


@contextmanager
def parquet_writer(path: Path, schema: ArrowSchema, provenance: Provenance) -> Iterator[Any]:
    """A `ParquetWriter` for a sealed table. `provenance` is read when the block ends, so the block may add to it."""
    import pyarrow.parquet as pq

    with atomic(path) as temporary:
        with pq.ParquetWriter(temporary, schema, compression="zstd", store_schema=False) as writer:
            yield writer
            writer.add_key_value_metadata({"phasehop": json.dumps(provenance), "checksum": UNSEALED})
        seal(temporary)


def parquet_provenance(path: Path, *, check: bool = True) -> Provenance:
    """The provenance of a Parquet file, after checking every byte of it unless `check` is false."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    if not path.is_file():
        raise Damaged(f"{path}: there is no such file.")
    try:
        provenance: Provenance = json.loads(pq.read_metadata(path).metadata[b"phasehop"])
    except PermissionError:
        raise  # it may well be whole
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError):
        raise Damaged(f"{path}: it is cut short or damaged, or phasehop didn't write it.") from None
    if check or provenance.get("format") != FORMAT:  # another version number may be a flipped bit
        require_sealed(path)
    require_known_format(path, provenance)
    return provenance


def read_parquet(path: Path, columns: list[str] | None = None) -> ArrowTable:
    """These columns, or all. Nothing is checked, and one thread is used, as a job has one core."""
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        return file.read(columns, use_threads=False)
