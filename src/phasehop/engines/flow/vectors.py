"""Loops over arrays, written so that they vectorise."""

from phasehop.arrays import Array, Floats
from phasehop.engines.streams import U
from phasehop.jit import helper, inlined


@inlined
def indices(array: Array) -> range:
    """Unsigned ones. numba tests any other for being negative, which can keep a loop from vectorising."""
    return range(U(len(array)))


@helper
def copy(out: Floats, values: Floats) -> None:
    for i in indices(values):
        out[i] = values[i]


@helper
def add(out: Floats, factor: float, slope: Floats) -> None:
    for i in indices(out):
        out[i] += factor * slope[i]
