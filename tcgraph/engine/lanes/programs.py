"""The lane program: a graph under a rule, as operations that any kind of row can run."""

from typing import NamedTuple

import numpy as np

from tcgraph import time
from tcgraph.engine.edge_stream import (
    NEVER,
    EdgeStream,
    backward,
    cached_index,
    edge_stream_of,
    has_instant_arcs,
    only,
    sorted_stream,
)
from tcgraph.engine.instants import in_rounds, longest_chains, unrolled
from tcgraph.engine.lanes.waiting import MOST_BYTES_AN_ARC, NO_LABEL, waiting_operations
from tcgraph.engine.row_program import COPY
from tcgraph.engine.sweep import sweep_as_listed
from tcgraph.graph import TemporalGraph, arrival_ticks, departure_ticks
from tcgraph.rule import Rule, resolved_limits
from tcgraph.runtime.kernels import Array
from tcgraph.runtime.memory import memory_budget
from tcgraph.runtime.workers import Workers

# With free waiting: its place in the stream, two operations, and what it takes to build them.
_BYTES_A_LISTED_ARC = 64
# Kernels number the arcs, and their operations, in 32 bits.
_MOST_LISTED_ARCS = NEVER // 8


class LaneProgram(NamedTuple):
    """Operations on `rows` rows, each of which stands for a set of journeys, with a lane for each source.

    All rows begin empty, but for the mark of each source `v` in its own lane of row `seed_rows[v]`: the
    journey of no steps. Operation `i` takes the value of row `reads[i]`. If `labels[i]` is a label, it
    extends the journeys of that value by the label; if it is NO_LABEL (-1), it leaves them as they are.
    The value then overwrites row `writes[i]` if `replaces[i]`, and else is merged into it. A merge must
    be a union, a minimum or a maximum, since a journey may be merged twice.

    So a step is counted, and a departure applied, at every operation with a label and nowhere else. For
    the latest departure, let the mark be later than any time, and take the minimum with the label's
    departure: that changes only the mark.

    Row `v`, below `vertices`, holds all that has arrived at `v`; its own lane means nothing. It is never
    replaced, and only operations with a label write it: those are the arrivals, in order of time. Under
    `max_wait`, an operation with a label may also write a later row, and is then no arrival.

    `sources` lists the vertices that have a departure, in the order that the program first reads their
    seed rows, and `first_operations` says where it does. A block may skip all before its first source's.

    Where arcs chain within an instant (`has_instant_arcs`), the program keeps who arrives when and from
    which departure. It keeps the fewest steps only under `max_steps`, and only up to that limit.
    """

    vertices: int
    rows: int
    reads: Array
    writes: Array
    replaces: Array
    labels: Array
    seed_rows: Array
    sources: Array
    first_operations: Array


def program_that_fits(
    graph: TemporalGraph, rule: Rule, workers: Workers, lanes: int, row_bytes: int, backwards: bool = False
) -> LaneProgram | None:
    """The lane program, or None if it and each worker's rows would pass the memory budget.

    A worker follows `lanes` sources at once. It needs `row_bytes` for each row, and again for each vertex.
    """
    rounds, waits = _rounds_by_label(graph, rule), rule.max_wait is not None
    if rounds is not None:
        listed = int(rounds.sum(dtype=np.int64))
    elif waits:
        # Within an instant, a non-strict arc is listed up to four times.
        listed = len(graph) * (1 if rule.strict else 4)
    else:
        listed = 0  # It is the sweep's own index, which the budget allows any graph.
    listed *= 1 if graph.directed else 2
    room = memory_budget() - listed * (MOST_BYTES_AN_ARC if waits else _BYTES_A_LISTED_ARC)
    if room < 0 or listed > _MOST_LISTED_ARCS:
        return None
    program = lane_program(graph, rule, backwards)
    at_once = min(workers.count, -(-len(program.sources) // lanes))
    return program if at_once * (program.rows + program.vertices) * row_bytes <= room else None


def lane_program(graph: TemporalGraph, rule: Rule, backwards: bool = False) -> LaneProgram:
    """The graph's lane program, built once. If `backwards`, journeys run from their ends to their starts.

    It honours strictness, the window, `min_wait` and `max_wait`. The other limits are for the rows.
    """

    def build() -> LaneProgram:
        stream = backward(edge_stream_of(graph, rule)) if backwards else edge_stream_of(graph, rule)
        wait = resolved_limits(rule, graph.time_kind).get("max_wait")
        if (rounds := _rounds_by_label(graph, rule)) is not None:
            stream = in_rounds(stream, rounds.take(stream.labels))
        elif has_instant_arcs(stream):
            stream = unrolled(stream) if wait is None else _with_round_trips(unrolled(stream))
        return _with_free_waiting(stream) if wait is None else _with_max_wait(graph, stream, wait, backwards)

    return cached_index(graph, rule, f"lane program {backwards}", build)


def from_sources(program: LaneProgram, sources: Array) -> LaneProgram:
    """The same program, from these vertices alone."""
    wanted = np.isin(program.sources, sources)
    return program._replace(
        sources=program.sources[wanted], first_operations=program.first_operations[wanted]
    )


def _rounds_by_label(graph: TemporalGraph, rule: Rule) -> Array | None:
    """How often to list each label so that chains within an instant keep their fewest steps.

    It is None if no steps are counted, or no arcs chain. The numbers serve backward too.
    """
    max_steps = resolved_limits(rule, graph.time_kind).get("max_steps")
    if max_steps is None or not has_instant_arcs(stream := edge_stream_of(graph, rule)):
        return None

    def build() -> Array:
        rounds = np.zeros(len(graph), np.int32)
        chains = longest_chains(stream, round_trips=rule.max_wait is not None)
        rounds[stream.labels] = np.minimum(chains, min(max_steps, NEVER))
        return rounds

    return cached_index(graph, rule, "rounds", build)


def _with_free_waiting(stream: EdgeStream) -> LaneProgram:
    """The sweep's row program, in which a vertex's row is its seed row too."""
    sweep = sweep_as_listed(stream)
    program = sweep.program
    copies = program.arcs == COPY
    labels = sweep.labels.take(program.arcs)
    labels[copies] = NO_LABEL
    return LaneProgram(
        stream.vertices,
        program.rows,
        program.reads,
        program.writes,
        copies,
        labels,
        np.arange(stream.vertices, dtype=np.int32),
        sweep.sources,
        sweep.first_operations,
    )


def _with_max_wait(graph: TemporalGraph, stream: EdgeStream, wait: int, backwards: bool) -> LaneProgram:
    """The program in which a departure sees only what arrived in the `wait` ticks before it."""
    departures = departure_ticks(graph).take(stream.labels)
    arrivals = arrival_ticks(graph).take(stream.labels)
    if backwards:  # ~ reverses the order of ticks, and cannot overflow as a minus can
        departures, limits = ~arrivals, ~time.add(graph.time_kind, departures, -wait)
    else:
        limits = time.add(graph.time_kind, arrivals, wait)
    rows, operations, first_reads = waiting_operations(stream, departures, limits)
    sources = np.flatnonzero(first_reads >= 0)
    sources = sources[first_reads[sources].argsort()]
    seed_rows = np.arange(stream.vertices, 2 * stream.vertices, dtype=np.int32)
    return LaneProgram(stream.vertices, rows, *operations, seed_rows, sources, first_reads[sources])


def _with_round_trips(stream: EdgeStream) -> EdgeStream:
    """An unrolled stream with each instant of several arcs listed twice over.

    A round trip within an instant starts the wait afresh, and one listing has none from a component's root.
    """
    instant = stream.leave == stream.arrive
    with_next = instant[1:] & instant[:-1] & (stream.leave[1:] == stream.leave[:-1])
    again = np.zeros(len(instant), np.bool_)
    again[1:] |= with_next
    again[:-1] |= with_next
    return sorted_stream(only(stream, np.concatenate((np.arange(len(again)), np.flatnonzero(again)))))
