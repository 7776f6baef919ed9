"""The functions of `instructions.py` as LLVM instructions. This rests on numba's internals."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from tastemates.model.engine.instructions import WORDS_AT_ONCE


def _instruction(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Numba's `intrinsic`, typed as kernels call it."""
    made: Any = intrinsic(definition)
    return made


@_instruction
def count_bits(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.int64), generate


@_instruction
def highest_bit(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], context.get_constant(numba.boolean, False))
        return builder.sub(context.get_constant(numba.int64, 63), zeros)

    return numba.int64(numba.int64), generate


@_instruction
def prefetch(typing_context: Any, array: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data
        return context.get_dummy_value()

    return numba.void(array, numba.int64), generate


@_instruction
def compare_recent(
    typing_context: Any, table: Any, first: Any, second: Any, masks: Any, mask: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        vector, name = ir.VectorType(word, WORDS_AT_ONCE), f"v{WORDS_AT_ONCE}i64"

        def load(array: int, place: int, skipped: int) -> Any:
            data = context.make_array(signature.args[array])(
                context, builder, arguments[array]
            ).data
            start = builder.add(arguments[place], word(skipped * WORDS_AT_ONCE))
            return builder.load(
                builder.bitcast(builder.gep(data, [start]), vector.as_pointer()), align=8
            )

        def call(function: str, result: Any, value: Any) -> Any:
            kind = ir.FunctionType(result, [vector])
            return builder.call(
                cgutils.get_or_insert_function(builder.module, kind, function), [value]
            )

        rated, liked, recent = ((load(0, 1, part), load(0, 2, part)) for part in range(3))
        both = builder.and_(builder.and_(*rated), builder.and_(builder.or_(*recent), load(3, 4, 0)))
        agreed = builder.and_(both, builder.not_(builder.xor(*liked)))
        common, agreed = (call(f"llvm.ctpop.{name}", vector, bits) for bits in (both, agreed))
        packed = builder.add(common, builder.shl(agreed, vector([32] * WORDS_AT_ONCE)))
        return call(f"llvm.vector.reduce.add.{name}", word, packed)

    return numba.int64(table, numba.int64, numba.int64, masks, numba.int64), generate
