"""Who reaches whom, for 512 sources at a time: one bit each, in a row for each vertex."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from tcgraph.journeys.flow import Flow
from tcgraph.journeys.instants import unrolled
from tcgraph.journeys.plan import COPY, Plan, plan_of
from tcgraph.kernels import (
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
from tcgraph.workers import ONE_THREAD, Workers

Answer = TypeVar("Answer")

_LOW_BIT_OF_EACH_BYTE = 0x0101010101010101
_OPERATIONS_WORTH_A_THREAD = 300_000


class Sweep(NamedTuple):
    """A plan, and its sources by first departure: a block skips all that comes before its own."""

    plan: Plan
    labels: Array
    sources: Array
    first_operations: Array


def sweep_of(flow: Flow) -> Sweep:
    flow = unrolled(flow)
    plan = plan_of(flow)
    sources, firsts = np.empty((2, flow.vertices), np.int64)
    count = _first_reads(plan, np.zeros(plan.rows, np.bool_), sources, firsts)
    return Sweep(plan, flow.labels, sources[:count], firsts[:count])


def reach_counts(sweep: Sweep, workers: Workers) -> tuple[Array, Array]:
    """For each vertex, how many others it reaches, and how many others reach it."""
    reaches, reached_by = np.zeros((2, sweep.plan.vertices), np.int64)
    for sources, by_source, by_target in over_blocks(_count_block, sweep, workers, "Sweeping all pairs"):
        reaches[sources] = by_source - 1
        reached_by += by_target
    reached_by[sweep.sources] -= 1
    return reaches, reached_by


def count_pairs(flow: Flow, workers: Workers) -> int:
    return int(reach_counts(sweep_of(flow), workers)[0].sum())


def reach_bits(sweep: Sweep, workers: Workers) -> Iterator[tuple[Array, Array]]:
    """Block by block: the sources, and for each vertex the bits of those that reach it."""
    return over_blocks(swept_block, sweep, workers, "Sweeping all pairs")


def useful_labels(sweep: Sweep, workers: Workers) -> Array:
    """The labels that are the first to bring some source to some vertex. They keep every arrival."""
    useful = np.zeros(len(sweep.plan.arcs), np.bool_)
    for operations in over_blocks(_useful_in_block, sweep, workers, "Shrinking"):
        useful |= operations
    arcs = sweep.plan.arcs[useful]
    return sweep.labels[arcs[arcs != COPY]]


def over_blocks(
    work: Callable[[Sweep, slice], Answer], sweep: Sweep, workers: Workers, doing: str
) -> Iterator[Answer]:
    blocks = [slice(low, low + BLOCK_BITS) for low in range(0, len(sweep.sources), BLOCK_BITS)]
    small = not workers.is_remote and len(blocks) * len(sweep.plan.arcs) < _OPERATIONS_WORTH_A_THREAD
    return ONE_THREAD.map(work, sweep, blocks) if small else workers.map(work, sweep, blocks, doing)


def swept_block(sweep: Sweep, block: slice, useful: Array | None = None) -> tuple[Array, Array]:
    sources = sweep.sources[block]
    rows = seeded_rows(sweep.plan.rows, sources)
    everyone = np.bitwise_or.reduce(rows[sources])
    spread(sweep.plan, sweep.first_operations[block.start], rows, everyone, useful)
    return sources, rows[: sweep.plan.vertices]


def seeded_rows(count: int, sources: Array) -> Array:
    """Rows in which each source holds its own bit."""
    rows, bits = block_rows(count), np.arange(len(sources))
    rows[sources, bits >> 6] = 1 << (bits & 63)
    return rows


def count_rows(sources: Array, rows: Array) -> tuple[Array, Array]:
    """The bits set in each source's column, and in each vertex's row."""
    by_source, by_target = np.zeros(BLOCK_BITS, np.int64), np.empty(len(rows), np.int32)
    _count_bits(rows, np.empty((BLOCK_WORDS, 255), np.int64), by_source, by_target)
    return by_source[: len(sources)], by_target


def _count_block(sweep: Sweep, block: slice) -> tuple[Array, Array, Array]:
    sources, rows = swept_block(sweep, block)
    return sources, *count_rows(sources, rows)


def _useful_in_block(sweep: Sweep, block: slice) -> Array:
    useful = np.zeros(len(sweep.plan.arcs), np.bool_)
    swept_block(sweep, block, useful)
    return useful


@kernel
def _first_reads(plan: Plan, seen: Array, sources: Array, firsts: Array) -> int:
    count = 0
    for operation in range(len(plan.reads)):
        row = unsigned(plan.reads[operation])
        if not seen[row]:
            seen[row] = True
            if row < plan.vertices:
                sources[count], firsts[count] = row, operation
                count += 1
                if count == plan.vertices:
                    break
    return count


@kernel
def spread(plan: Plan, first: int, rows: Array, everyone: Array, useful: Array | None) -> None:
    """Carry out the plan from `first`, until every vertex holds `everyone`. Mark what is `useful`."""
    full = 0
    for low in range(first, len(plan.reads), 4096):
        reads, writes = plan.reads[low : low + 4096], plan.writes[low : low + 4096]
        for step in range(len(reads)):
            gained = merge_row(rows, reads[step], writes[step], -int(writes[step] < plan.vertices))
            if useful is not None:
                useful[low + step] = gained
        while full < plan.vertices and _holds(rows, full, everyone):
            full += 1
        if full == plan.vertices:
            return


@inlined
def _holds(rows: Array, row: int, bits: Array) -> bool:
    missing = 0
    for word in range(BLOCK_WORDS):
        missing |= bits[word] & ~rows[row, word]
    return missing == 0


@kernel
def _count_bits(rows: Array, columns: Array, by_source: Array, by_target: Array) -> None:
    # Columns are summed eight to a word, a byte each, and emptied before a byte can overflow.
    for low in range(0, len(rows), 255):
        batch = rows[low : low + 255]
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
                    by_source[64 * word + 8 * byte + shift] += (tally >> (8 * byte)) & 255
