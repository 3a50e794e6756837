"""How kernels are compiled, and the machine instructions that they share."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic
from numpy.typing import NDArray

from tcgraph.runtime import progress
from tcgraph.runtime.kernel_cache import KernelCache

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# A row of the all-pairs sweep is one cache line: a bit for each of 512 sources.
BLOCK_WORDS = 8
BLOCK_BITS = 64 * BLOCK_WORDS


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and run without the GIL.

    A kernel allocates nothing, its caller does. That lets Numba drop reference counting, whose
    atomic updates would otherwise cost more than the work of a small kernel.
    """
    compiled = numba.njit(_nrt=False, error_model="numpy", nogil=True, no_cfunc_wrapper=True)(function)
    compiled._cache = KernelCache(function, decorator=kernel)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A part of a kernel: only other kernels call it, and it becomes part of their code."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(_nrt=False, error_model="numpy", **options)(function))


def _bit_instruction(emit: Callable[[Any, Any], Any]) -> Callable[[int | np.int64], int]:
    def typed(_context: Any, word: Any) -> Any:
        return numba.int64(numba.int64), lambda _c, builder, _s, arguments: emit(builder, arguments[0])

    return cast(Callable[[int | np.int64], int], intrinsic(typed))


_NEVER_ZERO = ir.Constant(ir.IntType(1), 1)
count_bits = _bit_instruction(lambda builder, word: builder.ctpop(word))
lowest_bit = _bit_instruction(lambda builder, word: builder.cttz(word, _NEVER_ZERO))
highest_bit = _bit_instruction(
    lambda builder, word: builder.sub(word.type(63), builder.ctlz(word, _NEVER_ZERO))
)


def row_places(context: Any, builder: Any, rows_type: Any, rows: Any, numbers: Sequence[Any]) -> list[Any]:
    """For an intrinsic: the addresses of the rows with these `numbers`, each as a vector of words."""
    array = context.make_array(rows_type)(context, builder, rows)
    if context.enable_boundscheck:
        row_count = builder.sdiv(array.nitems, array.nitems.type(BLOCK_WORDS))
        for number in numbers:
            cgutils.do_boundscheck(context, builder, number, row_count)
    first = builder.bitcast(array.data, ir.VectorType(ir.IntType(64), BLOCK_WORDS).as_pointer())
    return [builder.gep(first, [number]) for number in numbers]


def are_unequal(builder: Any, one: Any, other: Any) -> Any:
    """For an intrinsic: whether two loaded rows differ in any word."""
    words = builder.bitcast(builder.icmp_unsigned("!=", one, other), ir.IntType(BLOCK_WORDS))
    return builder.icmp_unsigned("!=", words, words.type(0))


def _merge_row(_context: Any, rows: Any, read: Any, write: Any, keep: Any) -> Any:
    # Spelled in vector instructions, since LLVM will not vectorise two rows of one array itself.
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, target = row_places(context, builder, signature.args[0], arguments[0], arguments[1:3])
        words, lanes = (ir.VectorType(ir.IntType(bits), BLOCK_WORDS)(None) for bits in (64, 32))
        mask = builder.insert_element(words, arguments[3], ir.IntType(32)(0))
        old = builder.and_(builder.load(target, align=8), builder.shuffle_vector(mask, mask, lanes))
        new = builder.or_(old, builder.load(source, align=8))
        builder.store(new, target, align=8)
        return are_unequal(builder, old, new)

    return numba.boolean(rows, numba.int64, numba.int64, numba.int64), emit


# merge_row(rows, read, write, keep): rows[write] = rows[write] & keep | rows[read]. True if it gained a bit.
merge_row = cast(Callable[[Array, int, int, int], bool], intrinsic(_merge_row))


def block_rows(count: int) -> Array:
    """Empty rows for `merge_row`, each on its own cache line."""
    words = np.zeros((count + 1) * BLOCK_WORDS, np.int64)
    skip = -words.ctypes.data % 64 // 8
    return words[skip : skip + count * BLOCK_WORDS].reshape(count, BLOCK_WORDS)


# Numba tests a signed index for a negative value at each use; a hot loop is spared that by a cast.
unsigned: Any = np.uint32


@inlined
def has_bit(rows: Array, row: int, bit: int) -> int:
    """1 if this bit of a row is set, else 0."""
    return (rows[row, bit >> 6] >> (bit & 63)) & 1


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("tcgraph."):
            self.announced = True
            progress.note("Compiling kernels for this machine. It takes some seconds, and only once.")

    def on_end(self, _ended: Any) -> None:
        pass


event.register("numba:compile", _FirstCompilation())
