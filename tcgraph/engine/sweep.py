"""The sweep: who reaches whom, for a block of 512 sources at once.

Each vertex has a row with one bit for each source, set once that source has reached it.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from tcgraph.engine.edge_stream import NO_ARC, EdgeStream
from tcgraph.engine.instants import unrolled
from tcgraph.engine.row_program import COPY, RowProgram, row_program_of
from tcgraph.runtime.kernels import (
    BLOCK_BITS,
    BLOCK_WORDS,
    Array,
    block_rows,
    count_bits,
    inlined,
    kernel,
    merge_row,
    unsigned,
)
from tcgraph.runtime.workers import ONE_THREAD, Workers

Answer = TypeVar("Answer")

_LOW_BIT_OF_EACH_BYTE = 0x0101010101010101
_BYTE_MAX = 255
_OPERATIONS_BETWEEN_CHECKS = 4096
_OPERATIONS_WORTH_A_THREAD = 300_000


class Sweep(NamedTuple):
    """A row program, and what is needed to run it block by block.

    `labels` gives the label of each of the program's arcs. `sources` lists the vertices that have a
    departure, in the order that the program first reads them, and `first_operations` says where it
    does. A block skips all the operations before that of its first source.
    """

    program: RowProgram
    labels: Array
    sources: Array
    first_operations: Array


class Joined(NamedTuple):
    """Up to 512 `sources`, and in `rows` for each vertex the bits of those that reach it.

    `last_label` makes the last of their first arrivals at the vertices that were marked as targets, or is
    NO_ARC if there is none. A journey back to its own source does not count.
    """

    sources: Array
    rows: Array
    last_label: int


def sweep_of(stream: EdgeStream) -> Sweep:
    """The stream made ready for sweeps."""
    return sweep_as_listed(unrolled(stream))


def sweep_as_listed(stream: EdgeStream) -> Sweep:
    """As `sweep_of`, but arcs chain within an instant only in the order in which they are listed."""
    program = row_program_of(stream)
    sources, firsts = np.empty((2, stream.vertices), np.int64)
    count = _first_reads(program, np.zeros(program.rows, np.bool_), sources, firsts)
    return Sweep(program, stream.labels, sources[:count], firsts[:count])


def reach_counts(sweep: Sweep, workers: Workers) -> tuple[Array, Array]:
    """For each vertex, how many others it reaches, and how many others reach it."""
    reaches, reached_by = np.zeros((2, sweep.program.vertices), np.int64)
    for sources, by_source, by_target in over_blocks(_count_block, sweep, workers, "Sweeping all pairs"):
        reaches[sources] = by_source - 1
        reached_by += by_target
    reached_by[sweep.sources] -= 1
    return reaches, reached_by


def count_pairs(stream: EdgeStream, workers: Workers) -> int:
    """How many ordered pairs of different vertices have a journey."""
    return int(reach_counts(sweep_of(stream), workers)[0].sum())


def reach_bits(sweep: Sweep, workers: Workers) -> Iterator[tuple[Array, Array]]:
    """Block by block: the sources, and for each vertex the bits of those that reach it."""
    return over_blocks(swept_block, sweep, workers, "Sweeping all pairs")


def useful_labels(sweep: Sweep, workers: Workers) -> Array:
    """The labels that are the first to bring some source to some vertex. They keep every arrival."""
    useful = np.zeros(len(sweep.program.arcs), np.bool_)
    for operations in over_blocks(_useful_in_block, sweep, workers, "Shrinking"):
        useful |= operations
    arcs = sweep.program.arcs[useful]
    return sweep.labels[arcs[arcs != COPY]]


def over_blocks(
    work: Callable[[Sweep, slice], Answer], sweep: Sweep, workers: Workers, doing: str
) -> Iterator[Answer]:
    """Yield the answer of `work` for each block of sources. `doing` names the task in the progress."""
    sharing = worth_sharing(sweep, workers)
    return sharing.map(work, sweep, blocks_of(sweep), doing if sharing is workers else "")


def blocks_of(sweep: Sweep) -> list[slice]:
    """The places in `sweep.sources` of each block."""
    return [slice(low, low + BLOCK_BITS) for low in range(0, len(sweep.sources), BLOCK_BITS)]


def worth_sharing(sweep: Sweep, workers: Workers) -> Workers:
    """These workers, or one thread if starting more would take longer than the sweeps."""
    operations = len(blocks_of(sweep)) * len(sweep.program.arcs)
    return ONE_THREAD if not workers.is_remote and operations < _OPERATIONS_WORTH_A_THREAD else workers


def only_sources(sweep: Sweep, sources: Array) -> Sweep:
    """The same sweep, from these vertices alone."""
    wanted = np.isin(sweep.sources, sources)
    return sweep._replace(sources=sweep.sources[wanted], first_operations=sweep.first_operations[wanted])


def swept_block(sweep: Sweep, block: slice, useful: Array | None = None) -> tuple[Array, Array]:
    """Sweep one block. Return its sources, and for each vertex the bits of those that reach it."""
    sources = sweep.sources[block]
    rows = seeded_rows(sweep.program.rows, sources)
    everyone = np.bitwise_or.reduce(rows[sources])
    spread(sweep.program, sweep.first_operations[block.start], rows, everyone, useful, None)
    return sources, rows[: sweep.program.vertices]


def joined_by_sweep(sweep: Sweep, block: slice, is_target: Array) -> Joined:
    """As `swept_block`, and note the last first arrival at a target."""
    program, sources = sweep.program, sweep.sources[block]
    rows = seeded_rows(program.rows, sources)
    everyone, watched = np.bitwise_or.reduce(rows[sources]), target_rows(program.rows, is_target)
    last = spread(program, sweep.first_operations[block.start], rows, everyone, None, watched)
    return Joined(sources, rows[: program.vertices], NO_ARC if last < 0 else sweep.labels[program.arcs[last]])


def target_rows(count: int, is_target: Array) -> Array:
    """For each of `count` rows, whether it is a target's. The rows after those of the vertices are not."""
    watched = np.zeros(count, np.bool_)
    watched[: len(is_target)] = is_target
    return watched


def seeded_rows(count: int, sources: Array) -> Array:
    """Rows in which each source holds its own bit."""
    rows = block_rows(count)
    bits = np.arange(len(sources))
    rows[sources, bits // 64] = 1 << (bits % 64)
    return rows


def count_rows(sources: Array, rows: Array) -> tuple[Array, Array]:
    """The bits set in each source's column, and in each vertex's row."""
    by_source = np.zeros(BLOCK_BITS, np.int64)
    by_target = np.empty(len(rows), np.int32)
    _count_bits(rows, np.empty((BLOCK_WORDS, _BYTE_MAX), np.int64), by_source, by_target)
    return by_source[: len(sources)], by_target


def _count_block(sweep: Sweep, block: slice) -> tuple[Array, Array, Array]:
    sources, rows = swept_block(sweep, block)
    return sources, *count_rows(sources, rows)


def _useful_in_block(sweep: Sweep, block: slice) -> Array:
    useful = np.zeros(len(sweep.program.arcs), np.bool_)
    swept_block(sweep, block, useful)
    return useful


@kernel
def _first_reads(program: RowProgram, seen: Array, sources: Array, firsts: Array) -> int:
    """List in `sources` the vertices as the program first reads them, and in `firsts` where it does.

    Returns their number. `seen` has an entry for each row, and comes in all false.
    """
    count = 0
    for operation in range(len(program.reads)):
        row = unsigned(program.reads[operation])
        if not seen[row]:
            seen[row] = True
            if row < program.vertices:
                sources[count] = row
                firsts[count] = operation
                count += 1
                if count == program.vertices:
                    break
    return count


@kernel
def spread(
    program: RowProgram, first: int, rows: Array, everyone: Array, useful: Array | None, watched: Array | None
) -> int:
    """Run the program on `rows`, from the operation `first`.

    It stops early once every vertex has all the bits of `everyone`. If `useful` is given, it records
    for each operation that ran whether its row gained a bit. If `watched` marks some rows, it returns
    the last operation by which one of them gained a bit; with none, it returns -1.

    Invariant: a vertex's row has the bits of the sources that reach it by the operations so far. It
    never loses a bit, so the first `full` vertices need not be checked again.
    """
    full, last = 0, -1
    for low in range(first, len(program.reads), _OPERATIONS_BETWEEN_CHECKS):
        reads = program.reads[low : low + _OPERATIONS_BETWEEN_CHECKS]
        writes = program.writes[low : low + _OPERATIONS_BETWEEN_CHECKS]
        for step in range(len(reads)):
            write = unsigned(writes[step])
            # A vertex's row keeps all its bits, and a spare row none.
            keep = -1 if write < program.vertices else 0
            gained = merge_row(rows, reads[step], write, keep)
            if useful is not None:
                useful[low + step] = gained
            if watched is not None:
                last = low + step if gained & watched[write] else last
        while full < program.vertices and _has_all_bits(rows, full, everyone):
            full += 1
        if full == program.vertices:
            break
    return last


@inlined
def _has_all_bits(rows: Array, row: int, bits: Array) -> bool:
    """Whether this row has every bit that is set in `bits`."""
    missing = 0
    for word in range(BLOCK_WORDS):
        missing |= bits[word] & ~rows[row, word]
    return missing == 0


@kernel
def _count_bits(rows: Array, columns: Array, by_source: Array, by_target: Array) -> None:
    """Add each column's number of set bits to `by_source`, and put each row's in `by_target`.

    `columns` is scratch for a batch of rows, transposed. Invariant: byte `b` of `tally` counts the
    batch's rows that have bit `8 * b + shift` of the word set.
    """
    # Columns are summed eight to a word, a byte each, and emptied before a byte can overflow.
    # Adding bit by bit takes 3.4 times as long.
    for low in range(0, len(rows), _BYTE_MAX):
        batch = rows[low : low + _BYTE_MAX]
        for row in range(len(batch)):
            total = 0
            for word in range(BLOCK_WORDS):
                columns[word, row] = batch[row, word]
                total += count_bits(batch[row, word])
            by_target[low + row] = total
        for word in range(BLOCK_WORDS):
            for shift in range(8):
                tally = 0
                for row in range(len(batch)):
                    tally += (columns[word, row] >> shift) & _LOW_BIT_OF_EACH_BYTE
                for byte in range(8):
                    by_source[64 * word + 8 * byte + shift] += (tally >> (8 * byte)) & _BYTE_MAX
