"""Rows of 32 whole numbers, compared in one step. The answer is a mask, with a bit for each lane.

A pass asks which lanes an operation concerns, and then visits those few one by one.
"""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from tcgraph.engine.lanes import vectors
from tcgraph.engine.lanes.vectors import Vectors, lane_rows
from tcgraph.runtime.kernels import Array

LANES = vectors.LANES
ROW_BYTES = 4 * LANES


def number_rows(count: int) -> Array:
    """Rows for the comparisons here, not yet filled."""
    return lane_rows(count, np.dtype(np.int32))


def lane_batches(sources: int) -> list[range]:
    """Tasks of whole rows of sources. They do not depend on the workers, so neither do sums of floats."""
    size = LANES * min(max(1, sources // (16 * LANES)), 8)
    return [range(low, min(low + size, sources)) for low in range(0, sources, size)]


def _load(emitter: Vectors, rows: Any, row: Any) -> Any:
    return emitter.builder.load(emitter.place(rows, row), align=4)


def _raised(emitter: Vectors, rows: Any, row: Any, added: Any) -> Any:
    return emitter.builder.add(_load(emitter, rows, row), emitter.in_every_lane(added))


def _mask(builder: Any, comparison: str, left: Any, right: Any) -> Any:
    bits = builder.bitcast(builder.icmp_signed(comparison, left, right), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


def _between_rows(comparison: str) -> Callable[[Array, int, int, int], int]:
    def typed(_context: Any, rows: Any, left: Any, added: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            emitter = Vectors(context, builder, signature.args[0])
            rows, left, added, right = arguments
            return _mask(
                builder, comparison, _raised(emitter, rows, left, added), _load(emitter, rows, right)
            )

        return numba.int64(rows, numba.int64, rows.dtype, numba.int64), emit

    return cast(Callable[[Array, int, int, int], int], intrinsic(typed))


def _other_than(_context: Any, rows: Any, row: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        emitter = Vectors(context, builder, signature.args[0])
        rows, row, number = arguments
        return _mask(builder, "!=", _load(emitter, rows, row), emitter.in_every_lane(number))

    return numba.int64(rows, numba.int64, rows.dtype), emit


def _copy_lanes(_context: Any, rows: Any, read: Any, added: Any, write: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        emitter = Vectors(context, builder, signature.args[0])
        rows, read, added, write, lanes = arguments
        chosen = builder.bitcast(builder.trunc(lanes, ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        value = builder.select(chosen, _raised(emitter, rows, read, added), _load(emitter, rows, write))
        builder.store(value, emitter.place(rows, write), align=4)
        return context.get_dummy_value()

    return numba.void(rows, numba.int64, rows.dtype, numba.int64, numba.int64), emit


# lanes_below(rows, left, added, right): the lanes in which rows[left] + added < rows[right].
lanes_below = _between_rows("<")
# lanes_equal(rows, left, added, right): the lanes in which rows[left] + added == rows[right].
lanes_equal = _between_rows("==")
# lanes_other_than(rows, row, number): the lanes in which rows[row] != number.
lanes_other_than = cast(Callable[[Array, int, int], int], intrinsic(_other_than))
# copy_lanes(rows, read, added, write, lanes): rows[write] = rows[read] + added, in these lanes alone.
copy_lanes = cast(Callable[[Array, int, int, int, int], None], intrinsic(_copy_lanes))
