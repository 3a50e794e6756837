"""All pairs, part by part: the rows of a sweep are carried from each part to the next.

An arc is in flight if it leaves in one part and arrives once the next has begun. What it carries waits
in the row of an extra vertex, and moves on to its true head in the part in which it arrives.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from tcgraph.engine.edge_stream import EdgeStream, sorted_stream
from tcgraph.engine.instants import unrolled
from tcgraph.engine.row_program import RowProgram, row_program_of
from tcgraph.engine.sweep import count_rows, seeded_rows, spread
from tcgraph.graph import TemporalGraph
from tcgraph.rule import Rule
from tcgraph.runtime import progress
from tcgraph.runtime.kernels import BLOCK_BITS, Array, block_rows
from tcgraph.runtime.memory import memory_budget
from tcgraph.runtime.workers import Workers
from tcgraph.streaming.numbered import (
    NO_LABELS,
    Labels,
    Parts,
    concatenated,
    in_flight,
    numbered,
    with_horizons,
)

_MOST_BYTES_OF_ROWS = 1 << 30
# Below the rank of any label of the part, even of one that leaves just before the first tick.
_BEFORE_THE_PART = -2


class Swept(NamedTuple):
    """What sweeps from every vertex find.

    Each vertex `reaches` so many others, and is `reached_by` so many. `useful` has a bit for each label
    of the spool, lowest first, set if it is the first to bring some source to some vertex. `last_useful` is
    the number of the useful label that arrives last, if there is any.
    """

    reaches: Array
    reached_by: Array
    useful: Array
    last_useful: int | None


class PartProgram(NamedTuple):
    """One part's row program, whose arc `i` stands for the entry `places[i]` of `labels`.

    Its rows are those of the graph's `vertices`, then one for each arc in flight at the part's start,
    then one for each of the `outgoing` arcs in flight at its end, and then the spare rows.
    """

    program: RowProgram
    labels: Labels
    places: Array
    vertices: int
    outgoing: int


def swept(parts: Parts, workers: Workers, doing: str = "Sweeping the stream") -> Swept:
    """Sweep from every vertex. A reading serves as many blocks of sources as half the memory budget holds."""
    count = parts.vertices
    blocks = [np.arange(low, min(low + BLOCK_BITS, count)) for low in range(0, count, BLOCK_BITS)]
    blocks_at_once = max(1, min(memory_budget() // 2, _MOST_BYTES_OF_ROWS) // (64 * count + 1))
    # Counting from -1 leaves out each vertex's own bit.
    reaches, reached_by = np.full((2, count), -1)
    useful = np.zeros((parts.total + 7) // 8, np.uint8)
    last_arrivals = []
    with progress.task(doing, len(blocks) * parts.size) as task:
        for low in range(0, len(blocks), blocks_at_once):
            group = blocks[low : low + blocks_at_once]
            states = [seeded_rows(count, sources) for sources in group]
            for part in _programs(parts.read(), count, parts.both_ways, parts.is_mirrored):
                places = carry_through(part, states, workers)
                if len(places):
                    numbers = part.labels.numbers[places]
                    np.bitwise_or.at(useful, numbers >> 3, (1 << (numbers & 7)).astype(np.uint8))
                    last_arrivals.append((int(part.labels.arrive[places[-1]]), int(numbers[-1])))
                task.advance(len(group))
            for sources, rows in zip(group, states, strict=True):
                by_source, by_target = count_rows(sources, rows)
                reaches[sources] += by_source
                reached_by += by_target
    return Swept(reaches, reached_by, useful, max(last_arrivals)[1] if last_arrivals else None)


def carry_through(part: PartProgram, states: list[Array], workers: Workers) -> Array:
    """Move each block's state past one part. Return the places of its useful labels, in order of arrival."""
    program = part.program
    gained = np.zeros(len(program.arcs), np.bool_)
    for block, (state, in_block) in enumerate(workers.map(_sweep_part, part, states)):
        states[block] = state
        gained |= in_block
    operations = np.flatnonzero(gained)
    # An arc in flight is judged when it reaches its true head.
    return part.places[program.arcs[operations[program.writes[operations] < part.vertices]]]


def _sweep_part(part: PartProgram, state: Array) -> tuple[Array, Array]:
    """The state after one part, and the mask of the operations that gained a bit.

    A state has the rows of the vertices and of arcs in flight.
    """
    rows, gained = block_rows(part.program.rows), np.zeros(len(part.program.arcs), np.bool_)
    rows[: len(state)] = state
    spread(part.program, 0, rows, np.bitwise_or.reduce(state), gained, None)
    end = part.program.vertices
    return np.concatenate((rows[: part.vertices], rows[end - part.outgoing : end])), gained


def part_programs(parts: Iterator[TemporalGraph], rule: Rule) -> Iterator[PartProgram]:
    """Yield each part's program. The parts have labels, and follow in time."""
    if (first := next(parts, None)) is not None:
        every_part = numbered(chain([first], parts), rule)
        yield from _programs(every_part, len(first.names), not first.directed, is_mirrored=False)


def _programs(
    parts: Iterator[Labels], count: int, undirected: bool, is_mirrored: bool
) -> Iterator[PartProgram]:
    """Yield each part's program, for a graph of `count` vertices."""
    incoming = NO_LABELS
    for own, horizon in with_horizons(parts):
        labels, arriving, both_ways = own, len(incoming.tails), undirected
        if arriving or in_flight(labels, horizon).any():
            # An extra vertex passes its row on in one direction only.
            labels = concatenated([incoming, _each_way(labels) if both_ways else labels])
            both_ways = False
        leave, arrive = _ranks(labels, arriving, is_mirrored=is_mirrored)
        outgoing = np.flatnonzero(in_flight(labels, horizon))
        incoming = labels.at(outgoing)
        tails, heads = np.array(labels.tails), np.array(labels.heads)
        tails[:arriving] = count + np.arange(arriving)
        heads[outgoing] = count + arriving + np.arange(len(outgoing))
        vertices, places = count + arriving + len(outgoing), np.arange(len(tails), dtype=np.int32)
        stream = unrolled(sorted_stream(EdgeStream(vertices, both_ways, tails, heads, leave, arrive, places)))
        yield PartProgram(row_program_of(stream), labels, stream.labels, count, len(outgoing))


def _each_way(labels: Labels) -> Labels:
    """Undirected labels as two arcs each, still in order of departure."""
    tails = np.column_stack((labels.tails, labels.heads)).ravel()
    heads = np.column_stack((labels.heads, labels.tails)).ravel()
    return Labels(tails, heads, *(column.repeat(2) for column in labels[2:]))


def _ranks(labels: Labels, arriving: int, *, is_mirrored: bool) -> tuple[Array, Array]:
    """Departures and arrivals as the ranks of an edge stream. The first `arriving` left in earlier parts."""
    if np.array_equal(labels.leave, labels.arrive):
        # The ticks are sorted, so a rank counts the changes of tick so far.
        leave = np.zeros(len(labels.leave), np.int32)
        np.not_equal(labels.leave[1:], labels.leave[:-1], out=leave[1:])
        np.cumsum(leave, out=leave)
        leave *= 2
        arrive = leave.copy()
    else:
        ranks = np.unique(np.concatenate((labels.leave, labels.arrive)), return_inverse=True)[1]
        leave, arrive = 2 * ranks.astype(np.int32).reshape(2, -1)
    if is_mirrored:
        leave -= labels.overruns
    else:
        arrive += labels.overruns
    leave[:arriving] = _BEFORE_THE_PART
    return leave, arrive
