"""Row operations on which journeys can be counted: each reaches a row once, and knows its steps."""

from typing import NamedTuple

import numpy as np

from tcgraph.engine.edge_stream import EdgeStream, one_way
from tcgraph.engine.lanes.waiting import NO_LABEL, waiting_operations
from tcgraph.engine.row_program import COPY, row_program_of
from tcgraph.runtime.kernels import Array

_NO_INSTANT = -1


class CountingProgram(NamedTuple):
    """Operation `i` offers the journeys of row `reads[i]` to row `writes[i]`, emptied first if `replaces[i]`.

    They take a step from `tails[i]`, unless that is `vertices`. The source `v` starts in the row
    `seed_rows + v`, and all that arrives at `v` is gathered in the row `arrival_rows + v`.

    If `instant_ends[i] > i + 1`, the operations from `i` to there are steps between rows below `vertices`
    that take no time and may chain. That array is empty if none do, and otherwise the last
    `2 * vertices` rows are room for chaining.

    `sources` are the vertices with a departure, in order of the first. No operation before
    `first_operations[place]` concerns the source at that place.
    """

    vertices: int
    rows: int
    seed_rows: int
    arrival_rows: int
    reads: Array
    writes: Array
    tails: Array
    replaces: Array
    instant_ends: Array
    sources: Array
    first_operations: Array


def counting_program(stream: EdgeStream) -> CountingProgram:
    """The program for free waiting: the row program, in which a vertex's row is its seed row too."""
    count, program = stream.vertices, row_program_of(stream)
    arcs, copies = program.arcs, program.arcs == COPY
    tails = stream.tails[arcs]
    if stream.both_ways:
        tails = tails + stream.heads[arcs] - program.writes
    tails[copies] = count
    ends = np.zeros(0, np.int32)
    if (takes_no_time := stream.leave == stream.arrive).any():
        ends = _instant_ends(np.where(takes_no_time[arcs] & ~copies, stream.leave[arcs], _NO_INSTANT))
    firsts = np.full(program.rows, len(arcs))
    np.minimum.at(firsts, program.reads, np.arange(len(arcs)))
    sources = np.flatnonzero(firsts[:count] < len(arcs))
    sources = sources[np.argsort(firsts[sources], kind="stable")]
    firsts = firsts[sources]
    if len(ends):
        firsts = ends.searchsorted(ends[firsts])
    rows = program.rows + (2 * count if len(ends) else 0)
    return CountingProgram(
        count, rows, 0, 0, program.reads, program.writes, tails, copies, ends, sources, firsts
    )


def waiting_program(stream: EdgeStream, departures: Array, limits: Array) -> CountingProgram:
    """The program in which label `j` may follow label `i` only if `departures[j] <= limits[i]`."""
    stream = one_way(stream)
    count, takes_no_time = stream.vertices, stream.leave == stream.arrive
    # With each arc's tail for its label, the operations say where their steps start.
    unchained = stream._replace(labels=stream.tails)
    if takes_no_time.any():
        # All ranks are even. At each, the arcs of no duration leave, then arrive, and then the others leave.
        unchained = unchained._replace(
            leave=stream.leave + ~takes_no_time, arrive=stream.arrive + takes_no_time
        )
    rows, (reads, writes, replaces, tails), firsts = waiting_operations(
        unchained, departures.take(stream.labels), limits.take(stream.labels)
    )
    tails[tails == NO_LABEL] = count
    sources = np.flatnonzero(firsts >= 0)
    sources = sources[np.argsort(firsts[sources], kind="stable")]
    program = CountingProgram(
        count, rows, count, 0, reads, writes, tails, replaces, np.zeros(0, np.int32), sources, firsts[sources]
    )
    return _with_chains(program, np.sort(unchained.arrive)) if takes_no_time.any() else program


def _with_chains(program: CountingProgram, arrivals: Array) -> CountingProgram:
    """Let arcs of no duration chain. `arrivals` has the rank of each arrival in turn, which is odd for those.

    The rows move up, to give each vertex a working row. Before an instant's first arrival, what each of
    its arcs carries is copied to the tail's working row, and the arcs chain between those rows. Then each
    arrives and is queued from there, even with more steps than its head has on offer, as it expires later.
    A head that is no tail has a stale working row, which nothing reads.
    """
    count = program.vertices
    is_arrival = program.writes < count
    starts, lengths = _runs(arrivals)
    may_chain = (arrivals % 2 == 1) & (lengths > 1).repeat(lengths)
    arriving = np.flatnonzero(is_arrival)
    before, arriving = arriving[starts].repeat(lengths)[may_chain], arriving[may_chain]
    tails, heads = program.tails[arriving], program.writes[arriving]
    # A step that is no arrival queues the arc that arrived last.
    redirected = (program.tails < count) & may_chain[is_arrival.cumsum(dtype=np.int32) - 1]

    def with_added(column: Array, for_copies: Array | int, for_chains: Array | int) -> Array:
        added = [np.broadcast_to(values, len(before)) for values in (for_copies, for_chains)]
        return np.insert(column, np.tile(before, 2), np.concatenate(added))

    reads = np.where(redirected, program.tails, program.reads + count)
    instants = with_added(np.full(len(reads), _NO_INSTANT, np.int32), _NO_INSTANT, arrivals[may_chain])
    return CountingProgram(
        count,
        program.rows + 3 * count,
        program.seed_rows + count,
        program.arrival_rows + count,
        with_added(reads, program.reads[arriving] + count, tails),
        with_added(program.writes + count, tails, heads),
        with_added(program.tails, count, tails),
        with_added(program.replaces, True, False),
        _instant_ends(instants),
        program.sources,
        program.first_operations + 2 * before.searchsorted(program.first_operations),
    )


def _runs(values: Array) -> tuple[Array, Array]:
    """Where each run of equal values starts, and its length."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    return starts, np.diff(starts, append=len(values))


def _instant_ends(instants: Array) -> Array:
    """For each operation, the end of its run in `instants`. One that has _NO_INSTANT stands alone."""
    starts, lengths = _runs(instants)
    kind = np.int32 if len(instants) < 2**31 else np.int64
    ends = (starts + lengths).astype(kind).repeat(lengths)
    return np.where(instants == _NO_INSTANT, np.arange(1, len(ends) + 1, dtype=kind), ends)
