"""Checking a promise about times afresh, from the two graphs alone."""

from typing import NamedTuple

import numpy as np

from tcgraph.errors import InputError
from tcgraph.graph import TemporalGraph
from tcgraph.journeys.flow import flow_of
from tcgraph.kernels import Array
from tcgraph.memory import memory_budget
from tcgraph.pruning.timely.course import Course, check_promise, course_of, positions_after, queries_of
from tcgraph.pruning.timely.deadlines import GAIN_BYTES, gains_of, late_bits, limits_of, most_gains
from tcgraph.time import Rule
from tcgraph.workers import ONE_THREAD, Workers


class _Comparison(NamedTuple):
    whole: Course
    pruned: Course
    kept: Array
    due: Array


def keeps_promise(
    graph: TemporalGraph, kept_graph: TemporalGraph, rule: Rule, keep: str, slack: int, workers: Workers
) -> bool:
    """Whether `kept_graph`, a part of `graph`, makes each promised arrival at most `slack` ticks later."""
    check_promise(rule, keep, slack)
    if kept_graph.names != graph.names or kept_graph.time_kind != graph.time_kind:
        raise InputError(
            "The graphs differ in their vertices or kind of time: compare a graph with its part."
        )
    if len(graph) == 0:
        return True
    flow = flow_of(graph, rule)
    queries = queries_of(graph, flow, keep)
    whole = course_of(graph, flow, queries, unroll=True)
    pruned = course_of(kept_graph, flow_of(kept_graph, rule), queries, unroll=True)
    due = positions_after(kept_graph, pruned, limits_of(graph, whole, slack))
    comparison = _Comparison(whole, pruned, np.ones(len(kept_graph), np.bool_), due)
    if workers.count * most_gains(whole) * GAIN_BYTES > memory_budget():
        workers = ONE_THREAD
    return all(workers.map(_is_on_time, comparison, range(len(whole.starts)), "Verifying arrival times"))


def _is_on_time(comparison: _Comparison, block: int) -> bool:
    whole, pruned, kept, due = comparison
    return not late_bits(pruned, block, kept, gains_of(whole, block, len(whole.labels)), due).any()
