"""Rows of 32 numbers in which the larger is better, and the vector instructions on them.

LLVM will not vectorise two rows of one array itself, so the instructions are spelled out. It splits
them to suit any processor. A row holds int32, int64 or float64.
"""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from tcgraph.runtime.kernels import Array, inlined

LANES = 32
_CACHE_LINE = 64
_INDEX = ir.IntType(32)


def lane_rows(count: int, dtype: np.dtype[Any]) -> Array:
    """Rows that are not yet filled, each starting on a cache line."""
    size = count * LANES * dtype.itemsize
    room = np.empty(size + _CACHE_LINE, np.uint8)
    skip = -room.ctypes.data % _CACHE_LINE
    return room[skip : skip + size].view(dtype).reshape(count, LANES)


@inlined
def seed(rows: Array, filled: Array, seeds: Array, nothing: float, mark: float) -> None:
    """Empty all rows, and then put `mark` in lane `i` of row `seeds[i]`, with `nothing` in its others."""
    filled[:] = False
    for row in seeds:
        filled[row] = True
        for lane in range(LANES):
            rows[row, lane] = nothing
    for lane in range(len(seeds)):
        rows[seeds[lane], lane] = mark


class Vectors:
    """Emits instructions on whole rows, for arrays of one Numba type."""

    def __init__(self, context: Any, builder: Any, array_type: Any) -> None:
        self.context, self.builder, self.array_type = context, builder, array_type
        self.row = ir.VectorType(context.get_value_type(array_type.dtype), LANES)
        is_float = isinstance(array_type.dtype, numba.types.Float)
        self.compare = builder.fcmp_ordered if is_float else builder.icmp_signed
        self.subtract = builder.fsub if is_float else builder.sub

    def place(self, rows: Any, row: Any) -> Any:
        array = self.context.make_array(self.array_type)(self.context, self.builder, rows)
        if self.context.enable_boundscheck:
            count = self.builder.sdiv(array.nitems, array.nitems.type(LANES))
            cgutils.do_boundscheck(self.context, self.builder, row, count)
        return self.builder.gep(self.builder.bitcast(array.data, self.row.as_pointer()), [row])

    def in_every_lane(self, number: Any) -> Any:
        first = self.builder.insert_element(self.row(None), number, _INDEX(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))

    def better(self, comparison: str, left: Any, right: Any) -> Any:
        return self.builder.select(self.compare(comparison, left, right), left, right)

    def capped(self, rows: Any, row: Any, cap: Any) -> Any:
        return self.better("<", self.builder.load(self.place(rows, row), align=4), self.in_every_lane(cap))

    def merge(self, comparison: str, value: Any, place: Any, keeps: Any) -> None:
        with self.builder.if_else(keeps) as (merging, replacing):
            with merging:
                merged = self.better(comparison, value, self.builder.load(place, align=4))
                self.builder.store(merged, place, align=4)
            with replacing:
                self.builder.store(value, place, align=4)


def _carry(
    _context: Any, rows: Any, read: Any, write: Any, keeps: Any, cap: Any, cost: Any, floor: Any
) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = Vectors(context, builder, signature.args[0])
        rows, read, write, keeps, cap, cost, floor = arguments
        value = vectors.subtract(vectors.capped(rows, read, cap), vectors.in_every_lane(cost))
        vectors.merge(">", value, vectors.place(rows, write), keeps)
        passed = vectors.compare(">=", value, vectors.in_every_lane(floor))
        return builder.zext(builder.bitcast(passed, ir.IntType(LANES)), ir.IntType(64))

    number = rows.dtype
    return numba.int64(rows, numba.int64, numba.int64, numba.boolean, number, number, number), emit


def _shorten(
    _context: Any, rows: Any, read: Any, spans: Any, write: Any, keeps: Any, cap: Any, arrival: Any
) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = Vectors(context, builder, signature.args[0])
        rows, read, spans, write, keeps, cap, arrival = arguments
        value = vectors.subtract(vectors.in_every_lane(arrival), vectors.capped(rows, read, cap))
        vectors.merge("<", value, vectors.place(spans, write), keeps)
        return context.get_dummy_value()

    return numba.void(rows, numba.int64, rows, numba.int64, numba.boolean, rows.dtype, rows.dtype), emit


# carry(rows, read, write, keeps, cap, cost, floor): the value min(rows[read], cap) - cost raises rows[write]
# if `keeps`, and else replaces it. Returns a bit for each lane in which the value is at least `floor`.
carry = cast(Callable[[Array, int, int, bool, float, float, float], int], intrinsic(_carry))
# shorten(rows, read, spans, write, keeps, cap, arrival): the value arrival - min(rows[read], cap) lowers
# spans[write] if `keeps`, and else replaces it.
shorten = cast(Callable[[Array, int, Array, int, bool, float, float], None], intrinsic(_shorten))
