"""MATLAB files. scipy's reader can crash the interpreter on a damaged one, so it runs in a child process."""

import io
import struct
import subprocess
import sys
import warnings
import zlib
from typing import Any

import numpy as np
from scipy import sparse

from phasehop import limits
from phasehop.errors import InputError
from phasehop.readers import arrays
from phasehop.readers.archives import require_unpacked_size
from phasehop.readers.content import damaged_if

# The child's exit statuses. Any other but 0 is a crash.
_PYTHON_ERROR = 1
_REFUSED = 3  # Its output is then the message.
# A version 5 file is a header, which ends in a mark of the byte order, and then elements: a type, a size and data.
_HEADER_BYTES = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_COMPRESSED_TYPE = 15
_CHUNK_BYTES = 2**14  # unpacks to 17 MB at most


def read_mat(data: bytes, variable: str | None) -> tuple[Any, list[str]]:
    """The dense or sparse array named `variable`, or else the only matrix; and notes."""
    if data.startswith((b"MATLAB 7.3", b"# Created by Octave")):
        raise InputError("this kind of .mat file cannot be read. Save it with save(..., '-v7').")
    _check_unpacked_size(data)
    command = [sys.executable, "-P", "-m", __name__, str(variable or "")]
    child = subprocess.run(command, input=data, capture_output=True, check=False)
    if child.returncode == _REFUSED:
        raise InputError(child.stdout.decode())
    if child.returncode == _PYTHON_ERROR:
        raise RuntimeError(f"the MATLAB reader failed:\n{child.stderr.decode(errors='replace')}")
    if child.returncode:
        raise InputError("the MATLAB file crashed its reader, and so may be damaged. Download or save it again.")
    name, _, archive = child.stdout.partition(b"\0")
    array, _ = arrays.read_npz(archive, variable=None)
    return array, [f"variable: {name.decode()!r}"]


def _check_unpacked_size(data: bytes) -> None:
    """Measure the compressed elements of a version 5 file, in constant memory."""
    byte_order = _BYTE_ORDERS.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES])
    if byte_order is None:  # Version 4 has no compression.
        return
    tag = struct.Struct(byte_order + "II")
    position, unpacked = _HEADER_BYTES, 0
    while position + tag.size <= len(data):
        element_type, size = tag.unpack_from(data, position)
        element = memoryview(data)[position + tag.size :][:size]
        position += tag.size + size
        if element_type == _COMPRESSED_TYPE:
            unpacker = zlib.decompressobj()
            for start in range(0, len(element), _CHUNK_BYTES):
                with damaged_if((zlib.error,), "MATLAB file"):
                    unpacked += len(unpacker.decompress(element[start : start + _CHUNK_BYTES]))
                require_unpacked_size(unpacked)


def _convert(data: bytes, variable: str) -> bytes:
    """In the child: the variable's name, a NUL, and the variable as an .npz archive."""
    from scipy.io import loadmat, whosmat

    warnings.simplefilter("error", UserWarning)  # scipy only warns of unreadable variables.
    # scipy's parser checks little, so bad data ends in errors of any type.
    with damaged_if((Exception,), "MATLAB file"):
        variables = whosmat(io.BytesIO(data))
    shapes = {name: shape for name, shape, kind in variables if kind not in ("cell", "struct", "char", "object")}
    if not shapes:
        raise InputError("no variable is an array of numbers. Save the matrix as a variable of its own.")
    variable = variable or arrays.only_matrix(shapes)
    arrays.require_variable(variable, list(shapes))
    limits.require("the array's length", max(shapes[variable], default=0), limits.EDGES)
    with damaged_if((Exception,), "MATLAB file"):
        array = loadmat(io.BytesIO(data), variable_names=[variable], spmatrix=False)[variable]
    arrays.require_real(array)
    archive = io.BytesIO()
    if sparse.issparse(array):
        sparse.save_npz(archive, array, compressed=False)
    else:
        np.savez(archive, array)
    return variable.encode() + b"\0" + archive.getvalue()


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(_convert(sys.stdin.buffer.read(), variable=sys.argv[1]))
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(_REFUSED)
