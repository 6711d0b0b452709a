"""Arithmetic for kernels, where numba's own operators are slow to compile or to run."""

from typing import Any

import numpy as np

from phasehop.jit import fused, inlined


@fused
def product(z: complex, w: complex) -> complex:
    """numba's `*` takes a third of a second to compile for complex numbers, also if one factor is real."""
    return complex(z.real * w.real - z.imag * w.imag, z.real * w.imag + z.imag * w.real)


@fused
def scaled(factor: float, z: complex) -> complex:
    return complex(factor * z.real, factor * z.imag)


@inlined
def around(place: Any, size: Any) -> Any:
    """A place below 2 size, modulo size, without dividing. Both are unsigned, so a difference below 0 is huge."""
    return min(np.uint64(place), np.uint64(place) - np.uint64(size))
