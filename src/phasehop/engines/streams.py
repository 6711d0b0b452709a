"""Random words from SFC64, Chris Doty-Humphrey's generator, which NumPy also ships.

A scalar stream is four words (a, b, c, counter). A wide stream is LANES of them side by side, shape (4, LANES),
stepped together in SIMD registers. Every replica has streams of its own, keyed by the seed and its number.
"""

import hashlib
import math
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from phasehop.arrays import Floats, Words
from phasehop.jit import fused, hot_loop, inlined

LANES = 8  # 512 bits, the widest registers there are
U = np.uint64  # numba turns a mix of signed and unsigned words into a float, so each constant is cast
_GOLDEN = U(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio, which spreads consecutive numbers far apart

# The bits of the doubles 1, √½ and 2⁵². A whole number that is put into the last one's low bits is added to it.
_BITS_OF_ONE, _BITS_OF_ROOT_HALF, _BITS_OF_2_TO_52 = np.array([1, math.sqrt(0.5), 2.0**52]).view(U)
_TWICE_ATANH = tuple(2 / (2 * k + 1) for k in range(10))  # Taylor's series; it reaches rounding up to 0.172


def _mix(z: Words) -> Words:
    """SplitMix64's output function, a bijection on words."""
    z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    return z ^ (z >> U(31))


def scalar_streams(seed: int, purpose: str, replicas: range, count: int) -> Words:
    """States [replica, count, 4]. All three words are hashed, so no warm-up is needed."""
    key = np.frombuffer(hashlib.sha256(f"{seed} {purpose}".encode()).digest()[:24], "<u8")
    number = (np.array(replicas, U)[:, None, None] << U(32)) + np.arange(count, dtype=U)[:, None]
    states = np.ones((len(replicas), count, 4), U)  # the counters start at 1
    states[..., :3] = _mix(_mix(number * _GOLDEN + key) ^ key[[2, 0, 1]])
    return states


def wide_streams(seed: int, purpose: str, replicas: range) -> Words:
    """States [replica, 4, LANES]."""
    return scalar_streams(seed, purpose, replicas, LANES).transpose(0, 2, 1).copy()


def initial_fractions(seed: int, replicas: range, N: int) -> Floats:
    """Uniform numbers in [0, 1) for a random start, [replica, N]."""
    top_53_bits = scalar_streams(seed, "initial", replicas, N)[..., 0] >> U(11)
    return np.asarray(top_53_bits * 2.0**-53)


@inlined
def _stepped(a: Any, b: Any, c: Any, counter: Any) -> tuple[Any, Any, Any, Any, Any]:
    """The output, and the new state."""
    out = a + b + counter
    return out, b ^ (b >> U(11)), c + (c << U(3)), ((c << U(24)) | (c >> U(40))) + out, counter + U(1)


@inlined
def word(stream: Words) -> Any:
    """The next 64 bits of a scalar stream."""
    out, stream[0], stream[1], stream[2], stream[3] = _stepped(stream[0], stream[1], stream[2], stream[3])
    return out


@inlined
def deal(stream: Words, first: Words, second: Words, third: Words) -> None:
    """Deal the next words of a scalar stream out to three arrays in turn."""
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    for k in range(len(first)):
        first[k], a, b, c, counter = _stepped(a, b, c, counter)
        second[k], a, b, c, counter = _stepped(a, b, c, counter)
        third[k], a, b, c, counter = _stepped(a, b, c, counter)
    stream[0], stream[1], stream[2], stream[3] = a, b, c, counter


def _fill(_: Any, stream_type: Any, out_type: Any, __: Any) -> Any:
    """fill(stream, out, rounds): `word` on a wide stream, for the first rounds × LANES entries of `out`.

    It is spelt in vector instructions because LLVM won't keep the lanes in registers by itself (3× slower).
    """

    def build(context: Any, code: Any, signature: Any, args: Any) -> None:
        vector = ir.VectorType(ir.IntType(64), LANES)
        stream, out = (
            code.bitcast(context.make_array(kind)(context, code, value).data, vector.as_pointer())
            for kind, value in zip(signature.args[:2], args[:2], strict=True)
        )
        splat = {value: ir.Constant(vector, [value] * LANES) for value in (1, 3, 11, 24, 40)}
        homes = [code.gep(stream, [ir.IntType(64)(row)]) for row in range(4)]  # the stream's rows in memory
        registers = [cgutils.alloca_once_value(code, code.load(home, align=8)) for home in homes]
        with cgutils.for_range(code, args[2]) as loop:
            a, b, c, counter = (code.load(register) for register in registers)
            result = code.add(code.add(a, b), counter)
            rotated = code.or_(code.shl(c, splat[24]), code.lshr(c, splat[40]))
            code.store(code.xor(b, code.lshr(b, splat[11])), registers[0])
            code.store(code.add(c, code.shl(c, splat[3])), registers[1])
            code.store(code.add(rotated, result), registers[2])
            code.store(code.add(counter, splat[1]), registers[3])
            code.store(result, code.gep(out, [loop.index]), align=8)
        for register, home in zip(registers, homes, strict=True):
            code.store(code.load(register), home, align=8)

    if stream_type.layout == out_type.layout == "C":
        return numba.void(stream_type, out_type, numba.int64), build
    return None


fill = intrinsic(_fill)


@hot_loop
def copy_wide(source: Words, target: Words) -> None:
    for lane in range(LANES):
        a, b, c, counter = source[0, lane], source[1, lane], source[2, lane], source[3, lane]
        target[0, lane], target[1, lane], target[2, lane], target[3, lane] = a, b, c, counter


@inlined
def split(x: Any, n: Any) -> tuple[Any, Any]:
    """The high and low words of x·n, for n < 2³²: a uniform index below n, and what is left of the word."""
    n = U(np.uint32(n))
    low = (x & U(0xFFFFFFFF)) * n
    high = (x >> U(32)) * n + (low >> U(32))
    return high >> U(32), (high << U(32)) | (low & U(0xFFFFFFFF))


@inlined
def fraction(x: Any) -> float:
    """A word as a number strictly between 0 and 1."""
    return (float(np.int64(x >> U(12))) + 0.5) * 2.0**-52


@fused
def log_of_fraction(x: Any) -> float:
    """ln `fraction(x)` in a form that vectorises, which neither a call to the C library nor a cast to a float does.

    The number is split into 2^exponent f with √½ ≤ f < √2, and ln f = 2 atanh s with s = (f − 1)/(f + 1).
    """
    number = U((x >> U(12)) | _BITS_OF_ONE).view(np.float64) - 1.0 + 2.0**-53
    bits = np.float64(number).view(U) + (_BITS_OF_ONE - _BITS_OF_ROOT_HALF)
    exponent = U((bits >> U(52)) | _BITS_OF_2_TO_52).view(np.float64) - (2.0**52 + 1023)  # less its bias
    f = U((bits & U(2**52 - 1)) + _BITS_OF_ROOT_HALF).view(np.float64)
    s = (f - 1) / (f + 1)
    square, c = s * s, _TWICE_ATANH
    fourth = square * square  # two chains of half the length, which the processor overlaps
    odd = (((c[9] * fourth + c[7]) * fourth + c[5]) * fourth + c[3]) * fourth + c[1]
    even = (((c[8] * fourth + c[6]) * fourth + c[4]) * fourth + c[2]) * fourth + c[0]
    return float(exponent * math.log(2) + s * (even + square * odd))
