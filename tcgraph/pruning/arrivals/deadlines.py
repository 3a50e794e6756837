"""The deadlines that the whole graph sets, a block of queries at a time, and which a subset misses."""

from typing import NamedTuple

import numpy as np

from tcgraph import time
from tcgraph.engine.row_program import COPY
from tcgraph.graph import Mask, TemporalGraph, arrival_ticks
from tcgraph.pruning.arrivals.query_program import QueryProgram, keep_mask, query_bit, set_bit
from tcgraph.runtime.bit_rows import row_exceeds
from tcgraph.runtime.kernels import (
    BLOCK_BITS,
    BLOCK_WORDS,
    Array,
    block_rows,
    inlined,
    kernel,
    merge_row,
    unsigned,
)
from tcgraph.runtime.memory import OverBudgetError, memory_budget

GAIN_BYTES = 8 * BLOCK_WORDS + 8
_NO_ROOM = -1


class Gains(NamedTuple):
    """Operation `operations[i]` of the whole graph first brings the queries `bits[i]` to `vertices[i]`."""

    operations: Array
    vertices: Array
    bits: Array


def new_gains(count: int) -> Gains:
    """Unfilled room for `count` gains."""
    # Pages that are never touched cost nothing.
    return Gains(
        np.empty(count, np.int32), np.empty(count, np.int32), np.empty((count, BLOCK_WORDS), np.int64)
    )


def most_gains(program: QueryProgram) -> int:
    """No block has more gains than this."""
    return min(len(program.labels), BLOCK_BITS * program.vertices)


def limits_of(graph: TemporalGraph, program: QueryProgram, slack: int) -> Array:
    """For each operation, the deadline in ticks of the queries that it brings: its arrival plus `slack`."""
    steps = program.labels >= 0
    arrivals = arrival_ticks(graph)[program.labels[steps]]
    limits = np.full(len(steps), time.LAST_TICK)
    limits[steps] = np.maximum(arrivals, time.add(graph.time_kind, arrivals, slack))
    # Rounding of decimals must not put two deadlines out of order.
    return np.minimum.accumulate(limits[::-1])[::-1]


def gains_of(program: QueryProgram, block: int, stop: int) -> Gains:
    """The gains of one block of queries before operation `stop`, in order. `program` must be unrolled."""
    budget = memory_budget()
    gains = new_gains(min(most_gains(program), budget // (4 * GAIN_BYTES)))
    count = _record_gains(program, block, stop, block_rows(program.rows), gains)
    if count == _NO_ROOM:
        raise OverBudgetError("Following arrival times", budget)
    return Gains(*(column[:count] for column in gains))


def gains_at(gains: Gains, is_target: Mask) -> Gains:
    """The gains that set a deadline: those at a target."""
    if is_target.all():
        return gains
    counted = is_target[gains.vertices]
    return Gains(*(column[counted] for column in gains))


def late_bits(
    program: QueryProgram, block: int, kept: Array, gains: Gains, due: Array, unmet: Array | None = None
) -> Array:
    """For each vertex, the queries that the `kept` labels of `program` bring too late or never.

    A gain is due at position `due[operation]`. If the gains are this program's own, `unmet` can take,
    for each, the queries that the kept labels had not brought to its tail when it left.
    """
    late = block_rows(program.vertices)
    _find_late(program, block, kept, gains, due, block_rows(program.rows), late, unmet)
    return late


@kernel
def _record_gains(program: QueryProgram, block: int, stop: int, rows: Array, gains: Gains) -> int:
    """Sweep `block` up to operation `stop` and fill `gains`. Return their number, or `_NO_ROOM`.

    `rows` comes in empty. Invariant: a vertex's row holds the queries that have reached it so far, so
    what an arc adds to it is exactly the queries that arrive for the first time.
    """
    count = 0
    all_started = min(_end_of_queries(program, block), stop)
    for operation in range(program.starts[block], all_started):
        _start_query(program, block, rows, operation)
        count = _run_and_record(program, rows, operation, gains, count)
    for step in range(program.before[all_started], program.before[stop]):
        count = _run_and_record(program, rows, program.steps[unsigned(step)], gains, count)
    return count if count <= len(gains.operations) else _NO_ROOM


@inlined
def _run_and_record(program: QueryProgram, rows: Array, operation: int, gains: Gains, count: int) -> int:
    """Run one operation, and record it as gain number `count` if it is one and fits. Return the new count."""
    label = program.labels[unsigned(operation)]
    read, write = unsigned(program.reads[unsigned(operation)]), unsigned(program.writes[unsigned(operation)])
    if row_exceeds(rows, read, write) & (label != COPY):
        if count < len(gains.operations):
            gain = unsigned(count)
            gains.operations[gain] = operation
            gains.vertices[gain] = write
            for word in range(BLOCK_WORDS):
                gains.bits[gain, word] = rows[read, word] & ~rows[write, word]
        count += 1
    merge_row(rows, read, write, keep_mask(label))
    return count


@kernel
def _find_late(
    program: QueryProgram,
    block: int,
    kept: Array,
    gains: Gains,
    due: Array,
    rows: Array,
    late: Array,
    unmet: Array | None,
) -> None:
    """Sweep `block` over the `kept` labels, and add to `late[v]` the queries that miss a deadline at `v`.

    `rows` and `late` come in empty. If given, `unmet[g]` takes the queries that were absent from the
    row that gain `g` reads, just before its operation.

    Invariant: `rows` holds the sweep up to `position`. Gains come in order of deadline, so the sweep
    never has to go back, and each gain is compared just as it falls due.
    """
    position = program.starts[block]
    seen = 0
    for gain in range(len(gains.operations)):
        deadline = due[gains.operations[gain]]
        vertex = gains.vertices[gain]
        if unmet is not None:
            while seen < len(gains.operations) and gains.operations[seen] < deadline:
                position = _advance(program, block, kept, rows, position, gains.operations[seen])
                for word in range(BLOCK_WORDS):
                    unmet[seen, word] = ~rows[program.reads[position], word]
                seen += 1
        position = _advance(program, block, kept, rows, position, deadline)
        for word in range(BLOCK_WORDS):
            late[vertex, word] |= gains.bits[gain, word] & ~rows[vertex, word]


@inlined
def _advance(program: QueryProgram, block: int, kept: Array, rows: Array, low: int, high: int) -> int:
    """Run operations `low` up to `high` on `rows`, skipping labels not `kept`. Return the new position."""
    if low >= high:
        return low
    all_started = min(max(_end_of_queries(program, block), low), high)
    for operation in range(low, all_started):
        _start_query(program, block, rows, operation)
        _run_if_kept(program, kept, rows, operation)
    for step in range(program.before[unsigned(all_started)], program.before[unsigned(high)]):
        _run_if_kept(program, kept, rows, program.steps[unsigned(step)])
    return high


@inlined
def _run_if_kept(program: QueryProgram, kept: Array, rows: Array, operation: int) -> None:
    """Run one operation on `rows`, unless its label is not `kept`."""
    label = program.labels[unsigned(operation)]
    read, write = program.reads[unsigned(operation)], program.writes[unsigned(operation)]
    # Merging a row with itself changes nothing, and is cheaper than a branch that cannot be predicted.
    is_run = (label < 0) | kept[unsigned(max(label, 0))]
    merge_row(rows, read if is_run else write, write, keep_mask(label))


@inlined
def _start_query(program: QueryProgram, block: int, rows: Array, operation: int) -> None:
    """Set the bit of the query that this operation starts, if it starts one of `block`."""
    bit = query_bit(program.labels[unsigned(operation)], block)
    if bit >= 0:
        set_bit(rows, program.writes[unsigned(operation)], bit)


@inlined
def _end_of_queries(program: QueryProgram, block: int) -> int:
    """A position by which every query of `block` has started. From there on, only steps concern it."""
    return int(program.starts[block + 1]) if block + 1 < len(program.starts) else len(program.labels)
