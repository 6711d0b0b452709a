"""The process that `matlab.read_mat` starts. It reads a MATLAB file, and writes one variable as an .npz archive.

A field of a struct is named as in MATLAB, such as Problem.A. Cells, text and objects are passed over.
"""

import io
import sys
import warnings
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from scipy import sparse

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers import arrays
from phasehop.readers.archives import require_inflated_size, require_unpacked_size
from phasehop.readers.files import damaged_if
from phasehop.readers.foreign import MATPOWER
from phasehop.readers.matlab import REFUSED, VERSION_7_3

_NUMBER_CLASSES = (b"double", b"single", b"logical", b"int", b"uint")
_H5PY_ERRORS = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError)
_MATPOWER_FIELDS = {"bus", "branch", "gen", "gencost", "areas"}


def convert(data: bytes, wanted: arrays.Wanted, variable: str | None) -> bytes:
    """The variable's name, a NUL, and the variable as an .npz archive."""
    is_hdf5 = data.startswith(VERSION_7_3)
    variables = _hdf5_variables(data) if is_hdf5 else _classic_variables(data)
    if not variables:
        raise InputError(
            "no variable is an array of numbers. Cells, tables and "
            "objects are not read: save the matrix itself, such as A = adjacency(G, 'weighted')."
        )
    shapes = {name: _hdf5_shape(value) if is_hdf5 else value.shape for name, value in variables.items()}
    if variable is None and wanted == "matrix":
        _refuse_matpower(shapes)
    name = arrays.choose_array(shapes, variable, wanted)
    limits.require("the array's length", max(shapes[name], default=0), limits.EDGES)
    array = _hdf5_array(variables[name]) if is_hdf5 else variables[name]
    arrays.require_real(array)
    archive = io.BytesIO()
    if sparse.issparse(array):
        sparse.save_npz(archive, array, compressed=False)
    else:
        np.savez(archive, array)
    return name.encode(errors="replace") + b"\0" + archive.getvalue()


def _refuse_matpower(shapes: dict[str, tuple[int, ...]]) -> None:
    """A case's tables may be square by chance, but none is the network's matrix."""
    fields = {name: name.rpartition(".")[2] for name in shapes}
    has_matrix = any(
        arrays.has_shape("matrix", shapes[name]) for name in shapes if fields[name] not in _MATPOWER_FIELDS
    )
    if {"bus", "branch"} <= set(fields.values()) and not has_matrix:
        raise InputError(MATPOWER)


def _classic_variables(data: bytes) -> dict[str, Any]:
    """The arrays of numbers by name. whosmat could list them unread, but fails on a workspace with an object."""
    from scipy.io import loadmat

    warnings.simplefilter("ignore")  # About objects, which all have the name None.
    warnings.filterwarnings("error", "Unreadable variable")
    with damaged_if((Exception,), "MATLAB file"):  # scipy checks little, so bad data ends in errors of any type.
        workspace = loadmat(io.BytesIO(data), spmatrix=False)
    names = [name for name in workspace if not name.startswith("__")]
    return dict(found for name in names for found in _classic_arrays(name, workspace[name]))


def _classic_arrays(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if sparse.issparse(value) or (type(value) is np.ndarray and value.dtype.kind in "biufc"):
        yield name, value
    elif type(value) is np.ndarray and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _classic_arrays(f"{name}.{field}", value.flat[0][field])


def _hdf5_variables(data: bytes) -> dict[str, Any]:
    """The arrays of numbers by name, still unread: datasets if they are dense, and groups if they are sparse."""
    import h5py

    items: dict[str, Any] = {}
    with damaged_if(_H5PY_ERRORS, "MATLAB file"):
        h5py.File(io.BytesIO(data)).visititems(items.__setitem__)  # This follows no link to another file.
        attributes = {path: dict(item.attrs) for path, item in items.items()}
    variables = {}
    for path, item in items.items():
        matlab_class = attributes[path].get("MATLAB_class", b"")
        holds_numbers = isinstance(matlab_class, bytes | str) and np.bytes_(matlab_class).startswith(_NUMBER_CLASSES)
        if holds_numbers and not path.startswith("#") and "MATLAB_empty" not in attributes[path]:
            parts = {part: items.get(f"{path}/{part}") for part in ("data", "ir", "jc")}
            if isinstance(item, h5py.Dataset):
                variables[path.replace("/", ".")] = item
            elif isinstance(parts["jc"], h5py.Dataset):
                variables[path.replace("/", ".")] = parts | {"rows": attributes[path].get("MATLAB_sparse")}
    return variables


def _hdf5_shape(variable: Any) -> tuple[int, ...]:
    with damaged_if(_H5PY_ERRORS, "MATLAB file"):
        if isinstance(variable, dict):
            return int(variable["rows"]), variable["jc"].size - 1
        return tuple(reversed(variable.shape))


def _hdf5_array(variable: Any) -> Any:
    """MATLAB stores columns first, so a dense array is transposed, and a sparse one is in CSC form."""
    if not isinstance(variable, dict):
        return _read_datasets([variable])[0].T
    shape = _hdf5_shape(variable)
    if variable["data"] is None or variable["ir"] is None:  # All zeros.
        return sparse.csc_array(shape)
    values, rows, column_starts = _read_datasets([variable["data"], variable["ir"], variable["jc"]])
    arrays.require_real(values)
    with damaged_if((ValueError, TypeError), "MATLAB file"):
        return sparse.csc_array((values, rows.astype(np.int64), column_starts.astype(np.int64)), shape=shape)


def _read_datasets(datasets: list[Any]) -> list[Any]:
    with damaged_if((*_H5PY_ERRORS, AttributeError), "MATLAB file"):
        is_unusual = any(d.external or d.is_virtual or d.compression not in (None, "gzip") for d in datasets)
        size = sum(dataset.nbytes for dataset in datasets)
    if is_unusual:
        raise InputError("the array is in other files, or not packed as MATLAB does. Save it with save(..., '-v7').")
    require_unpacked_size(size)
    require_inflated_size(_compressed_chunks(datasets), "MATLAB file")
    with damaged_if(_H5PY_ERRORS, "MATLAB file"):
        return [np.asarray(dataset[()]) for dataset in datasets]


def _compressed_chunks(datasets: list[Any]) -> Iterator[bytes]:
    """HDF5 unpacks a chunk whole, however much larger than its array that turns out to be."""
    with damaged_if(_H5PY_ERRORS, "MATLAB file"):
        for dataset in datasets:
            chunks: list[Any] = []
            if dataset.compression:
                dataset.id.chunk_iter(chunks.append)
            for chunk in chunks:
                skipped_filters, packed = dataset.id.read_direct_chunk(chunk.chunk_offset)
                if not skipped_filters:
                    yield packed


if __name__ == "__main__":
    try:
        converted = convert(sys.stdin.buffer.read(), cast(arrays.Wanted, sys.argv[1]), variable=sys.argv[2] or None)
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        sys.exit(REFUSED)
    sys.stdout.buffer.write(converted)
