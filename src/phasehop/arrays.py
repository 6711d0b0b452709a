"""Array types for annotations, and scratch space for kernels."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Words = NDArray[np.uint64]
Array = NDArray[Any]
Sparse = Any  # scipy.sparse has no type information

_CACHE_LINE = 64  # bytes, which is also the widest register


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> Array:
    """They start on a cache line. A vector that straddles two takes twice as long to load or store."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE
    return room[start : start + size].view(dtype).reshape(shape)
