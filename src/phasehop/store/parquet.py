"""Sealed Parquet files, with their provenance in the metadata.

pyarrow is imported on use, here and in the rest of `store`, because every cluster job loads the Snakefile.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from phasehop.store.checksums import UNSEALED, require_sealed, seal
from phasehop.store.files import Damaged, atomic, patient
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


@patient
def write_parquet(path: Path, table: ArrowTable, provenance: Provenance) -> None:
    with parquet_writer(path, table.schema, provenance) as writer:
        writer.write_table(table)


def parquet_provenance(path: Path, *, check: bool = True) -> Provenance:
    """The provenance of a Parquet file, after checking every byte of it unless `check` is false."""
    try:
        provenance = _stated_provenance(path)
        if check or provenance.get("format") not in range(1, FORMAT + 1):  # another number may be a flipped bit
            require_sealed(path)
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
        raise Damaged(f"{path}: there is no such file.") from None
    require_known_format(path, provenance)
    return provenance


@patient
def _stated_provenance(path: Path) -> Provenance:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with path.open("rb") as file:  # opened by Python, whose errors keep their numbers
        try:
            return dict(json.loads(pq.read_metadata(file).metadata[b"phasehop"]))
        except (pa.ArrowException, OSError, KeyError, TypeError, ValueError) as error:
            if isinstance(error, OSError) and error.errno:  # from the disk. pyarrow's own complaints have no number.
                raise
            raise Damaged(f"{path}: it is cut short or damaged, or phasehop didn't write it.") from None


@patient
def read_parquet(path: Path, columns: list[str] | None = None, *, encoded: list[str] | None = None) -> ArrowTable:
    """Those of these columns that it has, or all. The `encoded` ones hold each distinct text once.

    Nothing is checked, and one thread is used, as a job has one core.
    """
    import pyarrow.parquet as pq

    with pq.ParquetFile(path, read_dictionary=encoded) as file:
        present = columns and [name for name in columns if name in file.schema_arrow.names]
        return file.read(present, use_threads=False)
