"""Array types, for annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Words = NDArray[np.uint64]
Array = NDArray[Any]
Sparse = Any  # scipy.sparse has no type information
