"""Which operations lie on journeys of fewest steps, from 32 sources at once.

Forward in time, a row holds for each source the fewest steps so far, and each operation that ties or
improves some lane is logged. Backward over the log, masks alone then drop all that leads to no target
in its fewest steps, which is most of it.
"""

from typing import Any, NamedTuple

import numpy as np

from tcgraph.engine.instants import Links, link, new_links
from tcgraph.engine.lanes.counting_programs import CountingProgram
from tcgraph.engine.lanes.masks import copy_lanes, lanes_below, lanes_equal, number_rows
from tcgraph.runtime.kernels import Array, count_bits, inlined, kernel, unsigned

ENTRY_BYTES = 20


class StepRows(NamedTuple):
    """A row has journeys in the lanes `filled[row]`, the shortest of `steps[row, lane]` steps.

    Its other lanes hold anything. `own_lane[v]` is the mask of the source `v`, or 0; it has one entry
    more than there are vertices. `wanted` has a mask for each row, and is scratch.
    """

    steps: Array
    filled: Array
    own_lane: Array
    wanted: Array


class Instant(NamedTuple):
    """Room for chains within an instant. `vertices[side]` lists those with news on that side."""

    out: Links
    into: Links
    vertices: Array


def new_room(program: CountingProgram) -> tuple[StepRows, Instant]:
    """Room for `log_steps`, which serves one call after another."""
    count, arcs = program.vertices, len(program.instant_ends)
    filled, wanted = np.empty((2, program.rows), np.int64)
    return (
        StepRows(number_rows(program.rows), filled, np.empty(count + 1, np.int64), wanted),
        Instant(new_links(count, arcs), new_links(count, arcs), np.empty((2, count), np.int32)),
    )


def new_log(entries: int) -> Array:
    """Room for entries of (read, write, tail, lanes taken, lanes replaced).

    In the lanes taken, the journeys of row `read` are added to row `write`. In those that are also
    replaced, they are all that it then has. `tail` is as in the program.
    """
    return np.empty((entries, 5), np.uint32)


@kernel
def log_steps(
    program: CountingProgram, sources: Array, first: int, rows: StepRows, instant: Instant, log: Array
) -> int:
    """Fill `rows` and `log` for these sources, none of which leaves before the operation `first`.

    Returns the number of entries. If that is the whole log, some may be missing.

    Invariant: a row has the fewest steps among its journeys. Any that takes more can be dropped, since
    whatever follows it in the program follows the shorter ones too.
    """
    rows.filled[:] = 0
    rows.own_lane[:] = 0
    for lane, source in enumerate(sources):
        rows.own_lane[source] = 1 << lane
        for row in (program.seed_rows + source, program.arrival_rows + source):
            rows.steps[row, lane], rows.filled[row] = 0, 1 << lane
    operation, size = first, 0
    while operation < len(program.reads) and size < len(log):
        place = np.uint64(operation)
        if len(program.instant_ends) > 0 and program.instant_ends[place] > operation + 1:
            size = _chain(program, operation, program.instant_ends[place], rows, instant, log, size)
            operation = program.instant_ends[place]
            continue
        read, write = unsigned(program.reads[place]), unsigned(program.writes[place])
        rows.filled[write] *= not program.replaces[place]
        if rows.filled[read]:
            size = _merge(rows, log, size, read, write, program.tails[place], rows.filled[read])
        operation += 1
    return size


@kernel
def _chain(
    program: CountingProgram, low: int, high: int, rows: StepRows, instant: Instant, log: Array, size: int
) -> int:
    """Run the operations from `low` to `high` in rounds of one step each. Return the log's new size.

    Invariant: after round k, the vertices' rows have the journeys with up to k steps in this instant.
    Those with just k that tied or improved are in the rows of news, and only they go on. The two sides
    of the rows of news, which are the program's last, take turns. They come in and go out empty.
    """
    count, listed = program.vertices, instant.vertices
    tails, heads = program.reads[low:high], program.writes[low:high]
    side = found = 0
    news = program.rows - 2 * count
    for arc, tail in enumerate(tails):
        size, found = _offer(rows, log, size, listed[side], found, tail, tail, heads[arc], news)
    if found > 0:
        link(tails, heads, 0, len(tails), instant.out, instant.into)
    while found > 0:
        informed = listed[side, :found]
        for vertex in informed:
            size = _merge(rows, log, size, news + vertex, vertex, count, rows.filled[news + vertex])
        side, found = 1 - side, 0
        later = program.rows - (2 - side) * count
        for tail in informed:
            arc = instant.out.first[tail]
            while arc >= 0:
                size, found = _offer(
                    rows, log, size, listed[side], found, news + tail, tail, heads[arc], later
                )
                arc = instant.out.following[arc]
            rows.filled[news + tail] = 0
        news = later
    return size


@inlined
def _offer(
    rows: StepRows,
    log: Array,
    size: int,
    listed: Array,
    found: int,
    read: int,
    tail: int,
    head: int,
    news: int,
) -> tuple[int, int]:
    """Merge row `read`, a step on, into row `news + head`, in the lanes where it would tie or improve `head`.

    `listed` has the `found` vertices with news. Returns the log's new size, and the new `found`.
    """
    read, head = unsigned(read), unsigned(head)
    beaten = rows.filled[head] & lanes_below(rows.steps, head, -1, read)
    lanes = rows.filled[read] & ~beaten
    if not lanes:
        return size, found
    if not rows.filled[unsigned(news + head)]:
        listed[found] = head
        found += 1
    return _merge(rows, log, size, read, news + head, tail, lanes), found


@inlined
def _merge(rows: StepRows, log: Array, size: int, read: int, write: int, tail: int, lanes: int) -> int:
    """Merge these lanes of row `read` into row `write`, and log that if it fits. Return the new size."""
    step = tail < len(rows.own_lane) - 1
    known = rows.filled[unsigned(write)]
    replaced = lanes & (~known | lanes_below(rows.steps, read, step, write))
    taken = replaced | lanes & lanes_equal(rows.steps, read, step, write)
    copy_lanes(rows.steps, read, step, write, replaced)
    rows.filled[unsigned(write)] = known | lanes
    if size == len(log):
        return size
    entry = log[np.uint64(size)]
    entry[0], entry[1], entry[2], entry[3], entry[4] = read, write, tail, taken, replaced
    return size + (taken != 0)


@kernel
def keep_shortest(program: CountingProgram, rows: StepRows, log: Array) -> tuple[int, int]:
    """Cut the log down to the lanes of shortest journeys to targets, and move what is left to its end.

    Returns where that starts, and how many lanes its steps take in all.

    Invariant: `wanted[row]` has the lanes in which the later entries take the row's journeys to some
    target in the fewest steps.
    """
    wanted = rows.wanted
    wanted[:] = 0
    for vertex in range(program.vertices):
        wanted[program.arrival_rows + vertex] = targets_at(program, rows, vertex)
    start, stepping = len(log), 0
    for place in range(len(log) - 1, -1, -1):
        read, write, tail, taken, replaced = entry_at(log, place)
        taken &= wanted[write]
        wanted[write] &= ~replaced
        wanted[read] |= taken
        # Written even if it is not kept, since a branch could not be predicted.
        entry = log[np.uint64(start - 1)]
        entry[0], entry[1], entry[2], entry[3], entry[4] = read, write, tail, taken, replaced
        start -= taken != 0
        stepping += count_bits(taken) * (tail < program.vertices)
    return start, stepping


@inlined
def targets_at(program: CountingProgram, rows: StepRows, vertex: int) -> int:
    """The lanes of the other sources that have reached this vertex."""
    lanes: int = rows.filled[program.arrival_rows + vertex] & ~rows.own_lane[vertex]
    return lanes


@inlined
def entry_at(log: Array, place: int) -> tuple[Any, ...]:
    """The five fields of an entry."""
    entry = log[np.uint64(place)]
    return entry[0], entry[1], entry[2], np.int64(entry[3]), np.int64(entry[4])
