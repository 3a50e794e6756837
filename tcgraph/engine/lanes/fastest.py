"""The times of the fastest journeys from 32 sources at once.

A lane holds the latest departure from its source that has reached the row. The source's own mark is later
than any time, so the minimum with a label's departure starts a journey there and changes no other.
"""

from typing import NamedTuple

import numpy as np

from tcgraph.engine.edge_stream import NO_ARC
from tcgraph.engine.lanes.programs import LaneProgram, program_that_fits
from tcgraph.engine.lanes.vectors import LANES, carry, lane_rows, seed, shorten
from tcgraph.engine.lanes.waiting import NO_LABEL
from tcgraph.graph import TemporalGraph, arrival_ticks, departure_ticks, has_durations
from tcgraph.rule import Rule
from tcgraph.runtime.kernels import Array, kernel, lowest_bit, unsigned
from tcgraph.runtime.workers import Workers
from tcgraph.time import MICROSECONDS, TimeKind, tick_floats


class Timed(NamedTuple):
    """A lane program with each label's times, in the type of the lanes.

    All times lie strictly between `-mark` and `mark`, and whole ones are not negative. So an empty lane,
    `-mark`, gives a span of at least `mark`. A span of 1 is `unit` seconds, or of the graph's own unit.
    """

    program: LaneProgram
    departures: Array
    arrivals: Array
    mark: float
    unit: float


def timed_program(graph: TemporalGraph, rule: Rule, workers: Workers) -> Timed | None:
    """The graph in the narrowest lanes that are exact. None if there are none, or memory is short."""
    departures: Array = departure_ticks(graph)
    arrivals: Array = arrival_ticks(graph)
    if not len(graph):
        return None
    mark: np.number
    if graph.time_kind is TimeKind.DECIMAL:
        departures, arrivals, mark, unit = (
            tick_floats(departures),
            tick_floats(arrivals),
            np.float64("inf"),
            1.0,
        )
    else:
        extent = int(arrivals.max()) - int(departures[0])
        if extent >= 2**62:
            return None
        departures, arrivals, step = departures - departures[0], arrivals - departures[0], 1
        if extent >= 2**30:
            step = int(np.gcd.reduce(np.append(departures, arrivals) if has_durations(graph) else arrivals))
            departures, arrivals = departures // step, arrivals // step
        mark = np.int32(2**30) if extent // step < 2**30 else np.int64(2**62)
        unit = step / (MICROSECONDS if graph.time_kind is TimeKind.DATETIME else 1)
    program = program_that_fits(graph, rule, workers, LANES, LANES * mark.itemsize)
    if program is None:
        return None
    return Timed(program, departures.astype(mark.dtype), arrivals.astype(mark.dtype), mark, unit)  # type: ignore[arg-type]


def nearness(timed: Timed, places: range) -> tuple[Array, Array]:
    """Two entries for each of the program's sources at these places.

    They are the sum of 1 / (1 + the fastest time) over the others that it reaches, and the label of its
    last first arrival, or NO_ARC.
    """
    program, dtype = timed.program, timed.arrivals.dtype
    rows, spans = lane_rows(program.rows, dtype), lane_rows(program.vertices, dtype)
    filled, reached = np.empty(program.rows, np.bool_), np.empty(program.vertices, np.uint32)
    sums, lasts = np.zeros(len(places) + LANES), np.full(len(places) + LANES, NO_ARC, np.int32)
    for low in range(0, len(places), LANES):
        block = places[low : low + LANES]
        sources = program.sources[block.start : block.stop]
        first, seeds = program.first_operations[block.start], program.seed_rows[sources]
        _run(timed, first, sources, seeds, rows, filled, spans, reached, lasts[low:])
        spans[sources, np.arange(len(sources))] = timed.mark
        _add_nearness(spans, reached, timed.mark, timed.unit, sums[low:])
    return sums[: len(places)], lasts[: len(places)]


@kernel
def _run(
    timed: Timed,
    first: int,
    sources: Array,
    seeds: Array,
    rows: Array,
    filled: Array,
    spans: Array,
    reached: Array,
    lasts: Array,
) -> None:
    """Run the program from `first`. Fill `reached` with lanes, `spans` where it has any, and `lasts`.

    Invariant: a `filled` row has the latest departures of its journeys, and any other stands for none.
    `spans[v]` has the least times of the arrivals at `v` so far.
    """
    program, mark = timed.program, timed.mark
    seed(rows, filled, seeds, -mark, mark)
    reached[:] = 0
    earliest = timed.departures[0]
    for operation in range(np.uint64(first), np.uint64(len(program.reads))):
        read, write = unsigned(program.reads[operation]), unsigned(program.writes[operation])
        keeps = filled[write] & ~program.replaces[operation]
        if not filled[read]:
            filled[write] = keeps
            continue
        filled[write] = True
        label = program.labels[operation]
        if label == NO_LABEL:
            carry(rows, read, write, keeps, mark, 0, earliest)
            continue
        departure = timed.departures[unsigned(label)]
        lanes = carry(rows, read, write, keeps, departure, 0, earliest)
        if write < program.vertices:
            known = reached[write]
            shorten(rows, read, spans, write, known != 0, departure, timed.arrivals[unsigned(label)])
            reached[write] = known | lanes
            news = lanes & ~np.int64(known)
            while news:
                lane = unsigned(lowest_bit(news))
                if sources[lane] != write:
                    lasts[lane] = label
                news &= news - 1


@kernel
def _add_nearness(spans: Array, reached: Array, mark: float, unit: float, sums: Array) -> None:
    """Add to each lane of `sums` 1 / (1 + span), for its spans below `mark` at the `reached` vertices."""
    for vertex in range(len(reached)):
        if reached[vertex]:
            # A bound that is not constant keeps LLVM from unrolling the loop before it can vectorise it.
            for lane in range(spans.shape[1]):
                span = spans[vertex, lane]
                sums[lane] += (span < mark) / (1 + span * unit)
