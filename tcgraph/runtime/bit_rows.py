"""Comparisons of two rows of `kernels.block_rows`, in vector instructions, for kernels to call."""

from collections.abc import Callable
from typing import Any, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from tcgraph.runtime.kernels import BLOCK_WORDS, Array


def _row_test(combine: Callable[[Any, Any, Any], Any]) -> Callable[[Array, int, int], bool]:
    """A test of two rows: whether what `combine` makes of them has any bit."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = ir.VectorType(ir.IntType(64), BLOCK_WORDS)
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        if context.enable_boundscheck:
            row_count = builder.sdiv(array.nitems, array.nitems.type(BLOCK_WORDS))
            for row in arguments[1:]:
                cgutils.do_boundscheck(context, builder, row, row_count)
        first = builder.bitcast(array.data, block.as_pointer())
        one, other = (builder.load(builder.gep(first, [row]), align=8) for row in arguments[1:])
        is_set = builder.icmp_unsigned("!=", combine(builder, one, other), block(None))
        words = builder.bitcast(is_set, ir.IntType(BLOCK_WORDS))
        return builder.icmp_unsigned("!=", words, words.type(0))

    def typed(_context: Any, rows: Any, one: Any, other: Any) -> Any:
        return numba.boolean(rows, numba.int64, numba.int64), emit

    return cast(Callable[[Array, int, int], bool], intrinsic(typed))


# rows_differ(rows, one, other): whether either row has a bit that the other lacks.
rows_differ = _row_test(lambda builder, one, other: builder.xor(one, other))
# row_exceeds(rows, one, other): whether rows[one] has a bit that rows[other] lacks.
row_exceeds = _row_test(lambda builder, one, other: builder.xor(builder.or_(one, other), other))
