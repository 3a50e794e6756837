"""What the whole graph promises, for 512 queries at a time, and whether other labels are late for it."""

from typing import NamedTuple

import numpy as np

from tcgraph import time
from tcgraph.graph import TemporalGraph
from tcgraph.journeys.plan import COPY
from tcgraph.kernels import BLOCK_BITS, BLOCK_WORDS, Array, block_rows, inlined, kernel, merge_row
from tcgraph.memory import OverBudgetError, memory_budget
from tcgraph.pruning.timely.course import Course, query_bit, set_bit

GAIN_BYTES = 8 * BLOCK_WORDS + 8
_NO_ROOM = -1


class Gains(NamedTuple):
    """Operation `operations[i]` of the whole graph first brings the queries `bits[i]` to `vertices[i]`."""

    operations: Array
    vertices: Array
    bits: Array


def new_gains(count: int) -> Gains:
    # Pages that are never touched cost nothing.
    return Gains(
        np.empty(count, np.int32), np.empty(count, np.int32), np.empty((count, BLOCK_WORDS), np.int64)
    )


def most_gains(course: Course) -> int:
    """No block has more gains than this."""
    return min(len(course.labels), BLOCK_BITS * course.vertices)


def limits_of(graph: TemporalGraph, course: Course, slack: int) -> Array:
    """For each operation, the time by which what it brings must have arrived."""
    steps = course.labels >= 0
    arrivals = graph._arrivals[course.labels[steps]]
    limits = np.full(len(steps), time.LAST_TICK)
    limits[steps] = np.maximum(arrivals, time.add(graph.time_kind, arrivals, slack))
    # Rounding of decimals must not put two deadlines out of order.
    return np.minimum.accumulate(limits[::-1])[::-1]


def gains_of(course: Course, block: int, stop: int) -> Gains:
    """The gains of one block of queries, in an unrolled course, before operation `stop`."""
    budget = memory_budget()
    gains = new_gains(min(most_gains(course), budget // (4 * GAIN_BYTES)))
    count = _record(course, block, stop, block_rows(course.rows), block_rows(course.vertices), gains)
    if count == _NO_ROOM:
        raise OverBudgetError("Following arrival times", budget)
    return Gains(*(column[:count] for column in gains))


def late_bits(
    course: Course, block: int, kept: Array, gains: Gains, due: Array, unmet: Array | None = None
) -> Array:
    """For each vertex, the queries that the `kept` labels of a course bring too late or never.

    A gain is due at position `due[operation]`. If the gains are this course's own, `unmet` can take,
    for each, the queries that the kept labels had not brought to its tail when it left.
    """
    late = block_rows(course.vertices)
    _find_late(course, block, kept, gains, due, block_rows(course.rows), late, unmet)
    return late


@kernel
def _record(course: Course, block: int, stop: int, rows: Array, before: Array, gains: Gains) -> int:
    count = 0
    for operation in range(course.starts[block], stop):
        label, write = course.labels[operation], course.writes[operation]
        if label < COPY:
            bit = query_bit(label, block)
            if bit >= 0:
                set_bit(rows, write, bit)
                set_bit(before, write, bit)
        elif merge_row(rows, course.reads[operation], write, -int(label != COPY)) and label != COPY:
            if count == len(gains.operations):
                return _NO_ROOM
            gains.operations[count], gains.vertices[count] = operation, write
            for word in range(BLOCK_WORDS):
                gains.bits[count, word] = rows[write, word] & ~before[write, word]
                before[write, word] = rows[write, word]
            count += 1
    return count


@kernel
def _find_late(
    course: Course,
    block: int,
    kept: Array,
    gains: Gains,
    due: Array,
    rows: Array,
    late: Array,
    unmet: Array | None,
) -> None:
    position, seen = course.starts[block], 0
    for gain in range(len(gains.operations)):
        deadline, vertex = due[gains.operations[gain]], gains.vertices[gain]
        if unmet is not None:
            while seen < len(gains.operations) and gains.operations[seen] < deadline:
                position = _advance(course, block, kept, rows, position, gains.operations[seen])
                for word in range(BLOCK_WORDS):
                    unmet[seen, word] = ~rows[course.reads[position], word]
                seen += 1
        position = _advance(course, block, kept, rows, position, deadline)
        for word in range(BLOCK_WORDS):
            late[vertex, word] |= gains.bits[gain, word] & ~rows[vertex, word]


@inlined
def _advance(course: Course, block: int, kept: Array, rows: Array, low: int, high: int) -> int:
    for operation in range(low, high):
        label, write = course.labels[operation], course.writes[operation]
        if label < COPY:
            bit = query_bit(label, block)
            if bit >= 0:
                set_bit(rows, write, bit)
        elif label == COPY or kept[label]:
            merge_row(rows, course.reads[operation], write, -int(label != COPY))
    return max(low, high)
