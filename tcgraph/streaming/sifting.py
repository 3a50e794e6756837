"""One source's journeys over a stream: after each part, keep only the labels that can still matter."""

import numpy as np

from tcgraph import progress, time
from tcgraph.graph import TemporalGraph, joined, select, vertex_number
from tcgraph.journeys.flow import NO_ARC, NO_TARGET
from tcgraph.journeys.network import network_of, new_trail, with_ancestors
from tcgraph.journeys.searches import by_departure, by_steps, subtractable_times
from tcgraph.kernels import Array
from tcgraph.streaming.spool import Spool
from tcgraph.time import Rule


def sifted(
    spool: Spool,
    rule: Rule,
    root: object,
    target: object = None,
    kind: str = "foremost",
    *,
    backwards: bool = False,
) -> TemporalGraph:
    """A small graph in which the journeys of this kind from `root`, or to it, are as good as in the whole."""
    kept, time_kind = spool.empty, spool.empty.time_kind
    ends = vertex_number(kept, root), NO_TARGET if target is None else vertex_number(kept, target)
    wait = 0 if rule.max_wait is None else time.parse_span(time_kind, rule.max_wait)
    parts = range(len(spool.firsts))
    with progress.task("Following the stream", len(parts)) as task:
        for number in reversed(parts) if backwards else parts:
            part = spool.part(number)
            graph = joined([part, kept] if backwards else [kept, part], ordered=True)
            if not backwards:
                unsettled = time.add(time_kind, graph._arrivals, wait) >= part._ticks[-1]
            else:
                horizon = time.add(time_kind, time.add(time_kind, part._ticks[0], spool.longest), wait)
                unsettled = (graph._ticks <= horizon) & (rule.max_wait is not None)
            kept = select(graph, _still_useful(graph, rule, *ends, kind, backwards, unsettled))
            task.advance()
    return kept


def _still_useful(
    graph: TemporalGraph, rule: Rule, root: int, target: int, kind: str, backwards: bool, unsettled: Array
) -> Array:
    """The best journeys so far, those still under way, and to each vertex the best one to go on from.

    A search takes arcs by fewest steps or by latest start, so that last is the first in its trail.
    """
    network = network_of(graph, rule, backwards=backwards)
    trail, best = new_trail(network), np.empty(len(graph.names), np.int32)
    useful = np.zeros(len(graph), np.bool_)
    for stop_at in {NO_TARGET, target}:
        if kind in ("latest", "fastest"):
            departures, arrivals = subtractable_times(graph, network)
            size = by_departure(
                network, trail, root, stop_at, departures, arrivals, best, np.empty(len(best), arrivals.dtype)
            )
        else:
            size = by_steps(network, trail, root, stop_at, best)
        arcs = trail.taken[:size]
        under_way = unsettled[network.labels[arcs]]
        settled = np.flatnonzero(~under_way)
        firsts = settled[np.unique(network.heads[arcs[settled]], return_index=True)[1]]
        places = with_ancestors(
            trail, np.concatenate((best[best != NO_ARC], np.flatnonzero(under_way), firsts))
        )
        useful[network.labels[arcs[places]]] = True
    return useful
