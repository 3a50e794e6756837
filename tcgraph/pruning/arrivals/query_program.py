"""The departures that a promise is about, and a row program that starts each of them at its time."""

from typing import NamedTuple

import numpy as np

from tcgraph.engine.edge_stream import EdgeStream, one_way, only
from tcgraph.engine.instants import unrolled
from tcgraph.engine.row_program import COPY, row_program_of
from tcgraph.graph import TemporalGraph, Vertices, arrival_ticks, departure_ticks
from tcgraph.runtime.kernels import BLOCK_BITS, Array, inlined

_FIRST_QUERY = COPY - 1


class Queries(NamedTuple):
    """Query `i` leaves `vertices[i]` at `ticks[i]` or later. They come in order of time."""

    vertices: Array
    ticks: Array


class QueryProgram(NamedTuple):
    """A row program over arcs, in which each query has an operation that sets its bit at its vertex.

    Operation `i` reads row `reads[i]` and writes row `writes[i]`. The first `vertices` rows are the
    vertices'; the rest hold copies. `labels[i]` is the operation's label, or `COPY`, or a number below
    `COPY` that names a query. `tails[i]` is the vertex that its arc leaves.

    `starts[b]` is the first operation of block `b` of the queries. Operations from `i` up to `ends[i]`
    lie in one instant and may chain in any order.

    `steps` lists the operations that start no query, and `before[i]` counts those ahead of operation `i`.
    """

    vertices: int
    rows: int
    reads: Array
    writes: Array
    labels: Array
    tails: Array
    ends: Array
    starts: Array
    steps: Array
    before: Array


def queries_of(graph: TemporalGraph, stream: EdgeStream, keep: str, sources: Vertices) -> Queries:
    """Each source's first departure or, for a timetable, all. Other times only wait for one of these."""
    stream = one_way(stream)
    if len(sources) < stream.vertices:
        stream = only(stream, np.isin(stream.tails, sources))
    if keep == "arrivals":
        arcs = np.sort(np.unique(stream.tails, return_index=True)[1])
    else:
        arcs = np.unique(stream.leave.astype(np.int64) * stream.vertices + stream.tails, return_index=True)[1]
    return Queries(stream.tails[arcs], departure_ticks(graph)[stream.labels[arcs]])


def query_program_of(
    graph: TemporalGraph, stream: EdgeStream, queries: Queries, *, unroll: bool
) -> QueryProgram:
    """The row program that sweeps `queries` over `stream`.

    With `unroll`, the arcs of each instant are ordered so that running them once is enough. That order
    suits only the whole stream: it misses some journeys once labels are left out. Without `unroll`, the
    caller must repeat each instant until no row changes.
    """
    stream = _with_queries(graph, one_way(stream), queries)
    stream = unrolled(stream) if unroll else stream
    program = row_program_of(stream)
    labels = np.where(program.arcs == COPY, np.int32(COPY), stream.labels[program.arcs])
    ends = np.arange(1, len(labels) + 1, dtype=np.int32)
    if not unroll:
        instant = np.flatnonzero((labels >= 0) & (stream.leave == stream.arrive)[program.arcs])
        ranks = stream.leave[program.arcs[instant]]
        ends[instant] = instant[ranks.searchsorted(ranks, side="right") - 1] + 1
    starts = np.flatnonzero(labels < COPY)[::BLOCK_BITS].copy()
    tails = stream.tails[program.arcs]
    steps = np.flatnonzero(labels >= COPY).astype(np.int32)
    before = np.concatenate(([0], np.cumsum(labels >= COPY)), dtype=np.int32)
    return QueryProgram(
        program.vertices,
        program.rows,
        program.reads,
        program.writes,
        labels,
        tails,
        ends,
        starts,
        steps,
        before,
    )


def positions_after(graph: TemporalGraph, program: QueryProgram, ticks: Array) -> Array:
    """For each time, how many operations it takes until every arc that arrives by then is done."""
    arcs = np.flatnonzero(program.labels >= 0)
    arrived = arrival_ticks(graph)[program.labels[arcs]].searchsorted(ticks, side="right")
    return np.concatenate(([0], arcs + 1))[arrived]


@inlined
def query_bit(label: int, block: int) -> int:
    """The bit of `block` that a query operation with this `label` sets, or -1 if it is of another block."""
    bit = _FIRST_QUERY - label - block * BLOCK_BITS
    return bit if 0 <= bit < BLOCK_BITS else -1


@inlined
def set_bit(rows: Array, row: int, bit: int) -> None:
    """Set bit number `bit` of `rows[row]`."""
    rows[row, bit >> 6] |= 1 << (bit & 63)


@inlined
def keep_mask(label: int) -> int:
    """The mask for `merge_row`: a copy overwrites its row, and an arc adds to the bits already there."""
    return 0 if label == COPY else -1


def _with_queries(graph: TemporalGraph, stream: EdgeStream, queries: Queries) -> EdgeStream:
    """The stream with an arc for each query, from one extra vertex to the query's own.

    The arc arrives just as the query may leave, so the row program hides it from arcs that left
    earlier.
    """
    count = len(queries.ticks)
    departures = np.append(stream.leave, stream.arrive.max(initial=0) + 2).astype(np.int32)
    ready = departures[departure_ticks(graph)[stream.labels].searchsorted(queries.ticks)]
    added: tuple[Array, ...] = (
        np.full(count, stream.vertices),
        queries.vertices,
        ready - 1,
        ready,
        _FIRST_QUERY - np.arange(count),
    )
    columns = (np.concatenate(pair, dtype=np.int32) for pair in zip(stream[2:], added, strict=True))
    joined = EdgeStream(stream.vertices + 1, False, *columns)
    return only(joined, np.argsort(joined.leave, kind="stable"))
