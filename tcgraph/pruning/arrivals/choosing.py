"""Choosing cheap labels that keep a promise about arrival times, with bounds on their number and cost."""

import numpy as np

from tcgraph import time
from tcgraph.engine.edge_stream import edge_stream_of
from tcgraph.graph import TemporalGraph, arrival_ticks, departure_ticks, has_durations
from tcgraph.pruning.arrivals.covering import cover
from tcgraph.pruning.arrivals.deadlines import GAIN_BYTES, limits_of
from tcgraph.pruning.arrivals.query_program import (
    Queries,
    QueryProgram,
    positions_after,
    queries_of,
    query_program_of,
)
from tcgraph.pruning.arrivals.thinning import OVER_MEMORY, Schedule, forced_among, thinned
from tcgraph.pruning.arrivals.window_bound import window_bound
from tcgraph.pruning.problem import Outcome, Problem
from tcgraph.runtime.kernels import BLOCK_BITS, Array
from tcgraph.runtime.memory import memory_budget

_MOST_DEADLINES = 20_000_000
_TOO_LARGE = "the graph promises too many arrival times to test each label against them."


def keep_arrivals(problem: Problem) -> Outcome:
    """The pinned labels and cheap others, over which no promised arrival is later than the slack allows.

    Each label must be a unit. Threads do not change the result.
    """
    graph, terms, keep = problem.graph, problem.terms, problem.request.keep
    slack = problem.request.slack_ticks(graph.time_kind)
    if problem.pairs == 0:
        return Outcome(terms.pinned.copy(), int(terms.pinned.sum()), terms.cost_of(terms.pinned))
    every_label_is_promised = keep == "timetable" and slack == 0 and terms.all_pairs
    stream = edge_stream_of(graph, problem.rule)
    if every_label_is_promised and problem.rule.strict and not has_durations(graph):
        # Any other journey between a label's ends takes two steps, or leaves later: it arrives later.
        return Outcome(np.ones(len(graph), np.bool_), len(graph), float(terms.costs.sum()))
    queries = queries_of(graph, stream, keep, terms.sources)
    whole = query_program_of(graph, stream, queries, unroll=True)
    limits = limits_of(graph, whole, slack)
    stops = np.full(len(whole.starts), len(whole.labels))
    # Under the strict rule, a replacement that ends in a step of no duration can miss the next departure.
    if every_label_is_promised and not (stream.arrive % 2).any():
        stops = _stops_after_first_steps(graph, whole, queries)
    room = min(_MOST_DEADLINES, memory_budget() // (2 * GAIN_BYTES))
    is_target = np.isin(np.arange(terms.vertices), terms.targets)
    # Step 1: cover.
    due = positions_after(graph, whole, limits)
    kept, deadlines = cover(whole, terms.pinned, is_target, due, stops, room, problem.workers)
    forced = terms.pinned
    if deadlines is None:
        reason: str | None = _TOO_LARGE if room == _MOST_DEADLINES else OVER_MEMORY
        if terms.priced:
            reason = f"{reason} So prices played no part in the choice."
    else:
        label_limits = np.full(len(graph), time.LAST_TICK)
        label_limits[whole.labels[whole.labels >= 0]] = limits[whole.labels >= 0]
        schedule = Schedule(
            graph, stream, queries, limits, deadlines, label_limits, is_target, problem.workers
        )
        # Step 2: drop.
        kept, reason = thinned(schedule, kept, terms)
        forced = forced | forced_among(schedule, kept & ~terms.pinned)
    labels, cost = window_bound(graph, stream, slack, terms) if keep == "timetable" else (0, 0.0)
    labels, cost = max(labels, int(forced.sum())), max(cost, terms.cost_of(forced))
    return Outcome(kept, labels, cost, None if labels == kept.sum() else reason)


def _stops_after_first_steps(graph: TemporalGraph, whole: QueryProgram, queries: Queries) -> Array:
    """For each block, the position by which every label that its queries could take first has arrived.

    If each label can be replaced by a journey that is no slower, so can every journey. So in a
    timetable with no slack, later deadlines add nothing.
    """
    ends = np.minimum((np.arange(len(whole.starts)) + 1) * BLOCK_BITS, len(queries.ticks))
    departed = departure_ticks(graph).searchsorted(queries.ticks[ends - 1], side="right")
    return positions_after(graph, whole, np.maximum.accumulate(arrival_ticks(graph))[departed - 1])
