"""The departures that a promise speaks of, and a plan that starts each of them at its time."""

from typing import NamedTuple

import numpy as np

from tcgraph.errors import InputError
from tcgraph.graph import TemporalGraph
from tcgraph.journeys.flow import Flow, one_way, only
from tcgraph.journeys.instants import unrolled
from tcgraph.journeys.plan import COPY, plan_of
from tcgraph.kernels import BLOCK_BITS, Array, inlined
from tcgraph.time import Rule

_FIRST_QUERY = COPY - 1


class Queries(NamedTuple):
    """Query `i` leaves `vertices[i]` at `ticks[i]` or later. They come in order of time."""

    vertices: Array
    ticks: Array


class Course(NamedTuple):
    """A plan over directed arcs, in which each query has an operation that gives its vertex its bit.

    `labels[i]` is operation `i`'s label, or `COPY`, or below that a query. `tails[i]` is the vertex
    that its arc leaves. `starts[b]` is the first operation of block `b` of the queries.
    Operations from `i` up to `ends[i]` lie in one instant and may chain in any order.
    """

    vertices: int
    rows: int
    reads: Array
    writes: Array
    labels: Array
    tails: Array
    ends: Array
    starts: Array


def check_promise(rule: Rule, keep: str, slack: int) -> None:
    rule.refuse("prune", "start", "end", "max_wait")
    if keep not in ("arrivals", "timetable"):
        raise InputError(f"{keep!r} is no promise about times: keep arrivals or timetable.")
    if slack < 0:
        raise InputError("The slack is negative: give zero or more.")


def queries_of(graph: TemporalGraph, flow: Flow, keep: str) -> Queries:
    """Each vertex's first departure or, for a timetable, all. Other times only wait for one of these."""
    flow = one_way(flow)
    if keep == "arrivals":
        arcs = np.sort(np.unique(flow.tails, return_index=True)[1])
    else:
        arcs = np.unique(flow.leave.astype(np.int64) * flow.vertices + flow.tails, return_index=True)[1]
    return Queries(flow.tails[arcs], graph._ticks[flow.labels[arcs]])


def course_of(graph: TemporalGraph, flow: Flow, queries: Queries, *, unroll: bool) -> Course:
    """An unrolled course needs no chaining, but misses some journeys once labels are left out of it."""
    flow = _with_queries(graph, one_way(flow), queries)
    flow = unrolled(flow) if unroll else flow
    plan = plan_of(flow)
    labels = np.where(plan.arcs == COPY, np.int32(COPY), flow.labels[plan.arcs])
    ends = np.arange(1, len(labels) + 1, dtype=np.int32)
    if not unroll:
        instant = np.flatnonzero((labels >= 0) & (flow.leave == flow.arrive)[plan.arcs])
        ranks = flow.leave[plan.arcs[instant]]
        ends[instant] = instant[ranks.searchsorted(ranks, side="right") - 1] + 1
    starts = np.flatnonzero(labels < COPY)[::BLOCK_BITS].copy()
    tails = flow.tails[plan.arcs]
    return Course(plan.vertices, plan.rows, plan.reads, plan.writes, labels, tails, ends, starts)


def positions_after(graph: TemporalGraph, course: Course, ticks: Array) -> Array:
    """For each time, how many operations it takes until every arc that arrives by then is done."""
    steps = np.flatnonzero(course.labels >= 0)
    arrived = graph._arrivals[course.labels[steps]].searchsorted(ticks, side="right")
    return np.concatenate(([0], steps + 1))[arrived]


@inlined
def query_bit(label: int, block: int) -> int:
    """The bit that an operation starts in this block, or -1."""
    bit = _FIRST_QUERY - label - block * BLOCK_BITS
    return bit if 0 <= bit < BLOCK_BITS else -1


@inlined
def set_bit(rows: Array, row: int, bit: int) -> None:
    rows[row, bit >> 6] |= 1 << (bit & 63)


def _with_queries(graph: TemporalGraph, flow: Flow, queries: Queries) -> Flow:
    """A query is an arc from one extra vertex, so the plan hides it from arcs that have already left."""
    count = len(queries.ticks)
    departures = np.append(flow.leave, flow.arrive.max(initial=0) + 2).astype(np.int32)
    ready = departures[graph._ticks[flow.labels].searchsorted(queries.ticks)]
    added: tuple[Array, ...] = (
        np.full(count, flow.vertices),
        queries.vertices,
        ready - 1,
        ready,
        _FIRST_QUERY - np.arange(count),
    )
    columns = (np.concatenate(pair, dtype=np.int32) for pair in zip(flow[2:], added, strict=True))
    joined = Flow(flow.vertices + 1, False, *columns)
    return only(joined, np.argsort(joined.leave, kind="stable"))
