"""MATLAB files: versions 4 to 7 through scipy, and 7.3, which is HDF5, through h5py.

Both libraries can crash the interpreter on a damaged file, so they run in a child process: `matlab_child`.
"""

import struct
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from phasehop.errors import InputError
from phasehop.readers import arrays
from phasehop.readers.archives import open_archive, require_inflated_size
from phasehop.readers.content import Content

# The child's exit statuses. Any other but 0 is a crash.
_PYTHON_ERROR = 1
REFUSED = 3  # Its output is then the message.
VERSION_7_3 = b"MATLAB 7.3"
# A version 5 file is a header, which ends in a mark of the byte order, and then elements: a type, a size and data.
_HEADER_BYTES = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_COMPRESSED_TYPE = 15
_VERSION_4_HEADER_BYTES = 20


def is_mat(content: Content) -> bool:
    # Version 4 has no banner, only a binary header. Brain-imaging tools give plain text the suffix .mat.
    is_version_4 = content.suffix == ".mat" and b"\0\0" in content.data[:_VERSION_4_HEADER_BYTES]
    return is_version_4 or content.opens_with(r"MATLAB \d\.\d MAT")


def read_mat(content: Content, wanted: arrays.Wanted) -> tuple[Any, list[str]]:
    """The dense or sparse array that the content's `variable` names, or else the only one of its kind; and notes."""
    if not content.data.startswith(VERSION_7_3):
        require_inflated_size(_compressed_elements(content.data), "MATLAB file")
    variable = str(content.variable or "").replace("\0", "")
    command = [sys.executable, "-P", "-m", "phasehop.readers.matlab_child", wanted, variable]
    child = subprocess.run(command, input=content.data, capture_output=True, check=False)
    if child.returncode == REFUSED:
        raise InputError(child.stdout.decode())
    if child.returncode == _PYTHON_ERROR:
        raise RuntimeError(f"the MATLAB reader failed:\n{child.stderr.decode(errors='replace')}")
    if child.returncode:
        raise InputError("the MATLAB file crashed its reader, and so may be damaged. Download or save it again.")
    name, _, npz = child.stdout.partition(b"\0")
    array, _ = arrays.read_npz(Content(data=npz, suffix=".npz", parts=open_archive(npz)), wanted)
    return array, [f"variable: {name.decode()!r}"]


def _compressed_elements(data: bytes) -> Iterator[memoryview]:
    byte_order = _BYTE_ORDERS.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES])
    if byte_order is None:  # Version 4 has no compression.
        return
    tag = struct.Struct(byte_order + "II")
    position = _HEADER_BYTES
    while position + tag.size <= len(data):
        element_type, size = tag.unpack_from(data, position)
        position += tag.size
        if element_type == _COMPRESSED_TYPE:
            yield memoryview(data)[position : position + size]
        position += size
