"""Complex products for kernels. numba's own `*` takes a third of a second to compile, and fuses no operations."""

from phasehop.jit import fused


@fused
def product(z: complex, w: complex) -> complex:
    return complex(z.real * w.real - z.imag * w.imag, z.real * w.imag + z.imag * w.real)


@fused
def scaled(factor: float, z: complex) -> complex:
    return complex(factor * z.real, factor * z.imag)
