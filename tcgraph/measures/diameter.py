"""The temporal diameter: how long it takes until every pair that has a journey is joined."""

from bisect import bisect_left
from typing import cast

from tcgraph.engine.all_pairs import count_joined
from tcgraph.engine.edge_stream import distinct
from tcgraph.engine.lanes.vectors import LANES
from tcgraph.graph import TemporalGraph, arrival_ticks, departure_ticks, labels_within
from tcgraph.rule import Rule, one_pass_serves
from tcgraph.runtime.kernels import BLOCK_BITS, Array
from tcgraph.runtime.workers import Workers
from tcgraph.time import difference, parse_time, span_value, time_value

# A bisection counts the pairs some twenty times, and builds an index for each count.
_COUNTS_IN_A_BISECTION = 200


def starting_tick(graph: TemporalGraph, rule: Rule) -> int:
    """The start of the rule's window, or else the first departure in it. It must hold a label."""
    if rule.start is not None:
        return parse_time(graph.time_kind, rule.start)
    first = 0 if rule.end is None else labels_within(graph, None, rule.end)[0]
    return int(departure_ticks(graph)[first])


def diameter_until(graph: TemporalGraph, rule: Rule, last_arrival: int) -> int | float:
    """The diameter of pairs whose last first arrival is at this tick."""
    kind = graph.time_kind
    return span_value(kind, int(difference(kind, last_arrival, starting_tick(graph, rule))))


def last_first_arrival(
    graph: TemporalGraph, rule: Rule, sources: Array, targets: Array, workers: Workers
) -> int:
    """The tick that a count gives as `last_arrival` unless it runs backward. Some pair must be joined.

    If the targets are far fewer than the sources, it is sooner found as the earliest end of the graph
    that loses no pair, since those counts can run backward.
    """
    at_once = BLOCK_BITS if one_pass_serves(rule) else LANES
    if len(sources) <= _COUNTS_IN_A_BISECTION * max(len(targets), at_once):
        return cast(int, count_joined(graph, rule, sources, targets, workers, only_forward=True).last_arrival)

    def pairs_by(tick: int) -> int:
        until = graph.window(None, time_value(graph.time_kind, tick))
        return int(count_joined(until, rule, sources, targets, workers).reaches.sum())

    ticks = distinct(arrival_ticks(graph))
    return int(ticks[bisect_left(ticks, pairs_by(ticks[-1]), key=pairs_by)])
