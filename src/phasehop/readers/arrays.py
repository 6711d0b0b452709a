"""Binary arrays: .npy and .npz. Sizes are checked before unpacking, and nothing is unpickled."""

import io
import math
import warnings
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from phasehop import limits
from phasehop.errors import InputError, suggest
from phasehop.readers.cells import listing
from phasehop.readers.links import Links, check_size

NPY = b"\x93NUMPY"


def zip_members(data: bytes) -> list[str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile stops at a member's declared size, so the declared sizes bound the work.
        size = sum(member.file_size for member in archive.infolist())
        limits.require("the unpacked size in bytes", size, limits.FILE_BYTES)
        return archive.namelist()


def read_npy(data: bytes) -> NDArray[Any]:
    if not data.startswith(NPY):
        raise InputError("this is not a NumPy array file. Save it with numpy.save.")
    stream, npy = io.BytesIO(data), np.lib.format
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About headers written by Python 2.
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
        if dtype.hasobject:
            raise InputError("the array holds pickled objects, which are never loaded. Save plain numbers.")
        if math.prod(shape) * max(dtype.itemsize, 1) > len(data):
            raise InputError(f"the file is cut short: it declares an array of shape {shape}.")
        return npy.read_array(io.BytesIO(data), allow_pickle=False)


def read_npz(data: bytes, variable: str | None) -> tuple[Any, list[str]]:
    members = {name.removesuffix(".npy"): name for name in zip_members(data)}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        arrays = {key: archive.read(name) for key, name in members.items()}
    if {"format", "shape", "data"} <= set(arrays) and variable is None:
        parts = {key: read_npy(content) for key, content in arrays.items()}
        check_size(parts["shape"].tolist(), parts["data"].size)
        return sparse.load_npz(io.BytesIO(data)), []
    if variable is None:
        variable = only_matrix({key: read_npy(content).shape for key, content in arrays.items()})
    return read_npy(arrays[present(variable, list(arrays))]), [f"variable: {variable!r}"]


def only_matrix(shapes: dict[str, tuple[int, ...]]) -> str:
    square = [name for name, shape in shapes.items() if len(shape) == 2 and shape[0] == shape[1] > 1]
    if len(square or shapes) != 1:
        raise InputError(f"the file holds the arrays {listing(shapes) or '(none)'}. Set variable to one.")
    return next(iter(square or shapes))


def present(variable: str, names: list[str]) -> str:
    if variable not in names:
        raise InputError(f"there is no array of numbers named {variable!r}. {suggest(variable, names)}")
    return variable


def require_real(array: Any) -> None:
    if array.dtype.kind not in "biuf":
        raise InputError(f"the array holds {array.dtype.name} values, not real numbers.")


def array_links(array: Any, kind: str, notes: list[str]) -> Links:
    if array.ndim == 2 and array.shape[1] in (2, 3) and array.shape[0] != array.shape[1]:
        raise InputError(f"the array has shape {array.shape}. If it is an edge list, set format to edges.")
    check_size(array.shape)
    if sparse.issparse(array):
        if hasattr(array, "check_format"):  # Conversion trusts the indices, and would crash on bad ones.
            array.check_format(full_check=True)
            if (np.diff(array.indptr) < 0).any():
                raise InputError("the sparse matrix is damaged: its index pointers decrease.")
        entries = array.tocoo()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        check_size(array.shape, int(np.count_nonzero(array)))
        rows, columns = np.nonzero(array)
        values = array[rows, columns]
    with np.errstate(all="ignore"):
        weights = values.astype(np.float64)

    def place(k: int) -> str:
        return f"row {rows[k] + 1}, column {columns[k] + 1} (counted from 1)"

    return Links(array.shape[0], columns, rows, weights, place, f"{kind} matrix", None, True, notes)
