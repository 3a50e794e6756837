"""Comparisons and unions of rows of `kernels.block_rows`, in vector instructions, for kernels to call."""

from collections.abc import Callable
from typing import Any, cast

import numba
from numba.extending import intrinsic

from tcgraph.runtime.kernels import Array, are_unequal, row_places


def _differs_from_other(combine: Callable[[Any, Any, Any], Any]) -> Callable[[Array, int, int], bool]:
    """A test of two rows: whether what `combine` makes of them differs from the second."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = row_places(context, builder, signature.args[0], arguments[0], arguments[1:])
        one, other = (builder.load(place, align=8) for place in places)
        return are_unequal(builder, combine(builder, one, other), other)

    def typed(_context: Any, rows: Any, one: Any, other: Any) -> Any:
        return numba.boolean(rows, numba.int64, numba.int64), emit

    return cast(Callable[[Array, int, int], bool], intrinsic(typed))


def _unite_rows(_context: Any, rows: Any, target: Any, first: Any, second: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target, first, second = row_places(context, builder, signature.args[0], arguments[0], arguments[1:])
        old = builder.load(first, align=8)
        new = builder.or_(old, builder.load(second, align=8))
        builder.store(new, target, align=8)
        return are_unequal(builder, old, new)

    return numba.boolean(rows, numba.int64, numba.int64, numba.int64), emit


# rows_differ(rows, one, other): whether either row has a bit that the other lacks.
rows_differ = _differs_from_other(lambda _builder, one, _other: one)
# row_exceeds(rows, one, other): whether rows[one] has a bit that rows[other] lacks.
row_exceeds = _differs_from_other(lambda builder, one, other: builder.or_(one, other))
# unite_rows(rows, target, first, second): rows[target] = rows[first] | rows[second]. True if `second` adds.
unite_rows = cast(Callable[[Array, int, int, int], bool], intrinsic(_unite_rows))
