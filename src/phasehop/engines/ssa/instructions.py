"""Instructions that numba has no words for."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic


def _first_entry(context: Any, code: Any, array_type: Any, array: Any, seen_as: Any) -> Any:
    return code.bitcast(context.make_array(array_type)(context, code, array).data, seen_as.as_pointer())


def _build_prefetch(_: Any, array_type: Any) -> Any:
    """prefetch(array): start to load its first entry into the second-level cache, without waiting.

    The first level has room for far fewer loads in flight. Fetching into it made events at N = 10⁶ 1.7 times slower.
    """

    def build(context: Any, code: Any, signature: Any, args: Any) -> None:
        number, address = ir.IntType(32), _first_entry(context, code, array_type, args[0], seen_as=ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        to_read, into_second_level, as_data = number(0), number(2), number(1)
        function = cgutils.get_or_insert_function(code.module, kind, "llvm.prefetch.p0")
        code.call(function, [address, to_read, into_second_level, as_data])

    return numba.void(array_type), build


def _build_copy_pair(_: Any, source_type: Any, target_type: Any) -> Any:
    """copy_pair(source, target): their first two words, as one. In a loop, LLVM would use far slower gathers."""

    def build(context: Any, code: Any, signature: Any, args: Any) -> None:
        pair = ir.VectorType(ir.IntType(64), 2)
        source, target = (_first_entry(context, code, *each, pair) for each in zip(signature.args, args, strict=True))
        code.store(code.load(source, align=8), target, align=8)

    return numba.void(source_type, target_type), build


def _build_toss_up(_: Any, condition_type: Any, value_type: Any, other_type: Any) -> Any:
    """toss_up(condition, if_so, if_not), without a branch. LLVM makes one of any other way to say this in a loop."""

    def build(context: Any, code: Any, signature: Any, args: Any) -> Any:
        chosen = code.select(*args)
        chosen.set_metadata("unpredictable", code.module.add_metadata([]))
        return chosen

    return value_type(numba.boolean, value_type, value_type), build


prefetch, copy_pair, toss_up = map(intrinsic, (_build_prefetch, _build_copy_pair, _build_toss_up))
