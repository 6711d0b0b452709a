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

_REFUSED = 3  # The child's exit status when its output is a message.


def read_mat(data: bytes, variable: str | None) -> tuple[Any, list[str]]:
    if data.startswith((b"MATLAB 7.3", b"# Created by Octave")):
        raise InputError("this kind of .mat file cannot be read. Save it with save(..., '-v7').")
    _check_mat(data)
    command = [sys.executable, "-P", "-m", __name__, variable or ""]
    child = subprocess.run(command, input=data, capture_output=True, check=False)
    if child.returncode == _REFUSED:
        raise InputError(child.stdout.decode())
    if child.returncode:
        cause = child.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "the reader crashed"
        raise InputError(f"cannot be read as a MATLAB file; it may be damaged ({cause[:200]}).")
    name, _, content = child.stdout.partition(b"\0")
    return arrays.read_npz(content, None)[0], [f"variable: {name.decode()!r}"]


def _check_mat(data: bytes) -> None:
    """Measure the compressed elements of a version 5 file, in constant memory."""
    order = {b"IM": "<", b"MI": ">"}.get(data[126:128])
    at, total = 128, 0
    while order and at + 8 <= len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        at += 8
        if kind == 15:
            unpacker = zlib.decompressobj()
            for start in range(at, min(at + size, len(data)), 2**14):
                total += len(unpacker.decompress(data[start : min(start + 2**14, at + size)]))
                limits.require("the unpacked size in bytes", total, limits.FILE_BYTES)
        at += size


def _convert(data: bytes, variable: str) -> bytes:
    """The variable's name, a NUL, and the variable as an .npz archive."""
    from scipy.io import loadmat, whosmat

    warnings.simplefilter("error", UserWarning)  # scipy only warns of unreadable variables.
    found = whosmat(io.BytesIO(data))
    shapes = {name: shape for name, shape, kind in found if kind not in ("cell", "struct", "char", "object")}
    if not shapes:
        raise InputError("no variable is an array of numbers. Save the matrix as a variable of its own.")
    variable = arrays.present(variable or arrays.only_matrix(shapes), list(shapes))
    limits.require("the array's length", max(shapes[variable]), limits.EDGES)
    array = loadmat(io.BytesIO(data), variable_names=[variable], spmatrix=False)[variable]
    arrays.require_real(array)
    stream = io.BytesIO()
    if sparse.issparse(array):
        sparse.save_npz(stream, array, compressed=False)
    else:
        np.savez(stream, array)
    return variable.encode() + b"\0" + stream.getvalue()


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(_convert(sys.stdin.buffer.read(), sys.argv[1]))
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(_REFUSED)
