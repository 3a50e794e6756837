"""Who reaches whom."""

from collections.abc import Iterator

import numpy as np

from tcgraph.graph import TemporalGraph
from tcgraph.journeys.certificates import Certifier
from tcgraph.journeys.flow import NO_ARC, NO_TARGET, flow_of, indexed
from tcgraph.journeys.network import Network, network_of, new_trail
from tcgraph.journeys.results import Reachability, VertexReach
from tcgraph.journeys.searches import by_steps
from tcgraph.journeys.sweep import Sweep, reach_counts, sweep_of
from tcgraph.kernels import Array
from tcgraph.results import Rows
from tcgraph.scheduling import workers_for
from tcgraph.time import STRICT, Rule
from tcgraph.workers import Workers, batches


def reachability(
    graph: TemporalGraph, *, rule: Rule = STRICT, threads: int | None = None, scheduler: str | None = None
) -> Reachability:
    """Count, for each vertex, those that it has a journey to and those that have one to it.

    One pass over the labels serves 512 sources, and needs 64 bytes for each vertex. With a limit
    on waiting, each source takes a search of its own.

    >>> reachability(TemporalGraph.from_arrays(["a", "b"], ["b", "c"], [1, 2])).pairs
    5
    """
    with workers_for(threads, scheduler) as workers:
        if rule.max_wait is None:
            return reach_result(graph.names, *reach_counts(graph_sweep(graph, rule), workers))
        reaches, reached_by = np.zeros((2, len(graph.names)), np.int64)
        for sources, labels in restless_arrivals(graph, rule, workers):
            reaches[sources] = (labels != NO_ARC).sum(1)
            reached_by += (labels != NO_ARC).sum(0)
    return reach_result(graph.names, reaches, reached_by)


def reach_result(names: tuple[str, ...], reaches: Array, reached_by: Array) -> Reachability:
    count, pairs = len(names), int(reaches.sum())
    rows = Rows(count, lambda v: VertexReach(names[v], int(reaches[v]), int(reached_by[v])))
    return Reachability(pairs, pairs == count * (count - 1), rows)


def graph_sweep(graph: TemporalGraph, rule: Rule) -> Sweep:
    return indexed(graph, rule, "sweep", lambda: sweep_of(flow_of(graph, rule)))


def unjoined_pair(graph: TemporalGraph, rule: Rule, workers: Workers) -> tuple[int, int] | None:
    """A pair with no journey, or None if the graph is temporally connected."""
    if rule.max_wait is not None:
        for sources, labels in restless_arrivals(graph, rule, workers):
            for row, target in np.argwhere(labels == NO_ARC)[: len(sources) + 1].tolist():
                if sources[row] != target:
                    return sources[row], target
        return None
    if len(graph.names) < 2:
        return None
    certifier = Certifier(flow_of(graph, rule))
    if (pair := certifier.refutation()) or certifier.hub_labels() is not None:
        return pair
    reaches, _ = reach_counts(graph_sweep(graph, rule), workers)
    return certifier.missed_by(int(reaches.argmin()))


def restless_arrivals(graph: TemporalGraph, rule: Rule, workers: Workers) -> Iterator[tuple[range, Array]]:
    """Some sources at a time, and the label by which each first arrives at each vertex."""
    tasks = batches(len(graph.names))
    return zip(
        tasks,
        workers.map(_last_labels, network_of(graph, rule), tasks, "Searching from each vertex"),
        strict=True,
    )


def _last_labels(network: Network, sources: range) -> Array:
    trail, labels = new_trail(network), np.empty((len(sources), len(network.starts) - 1), np.int32)
    for best, source in zip(labels, sources, strict=True):
        by_steps(network, trail, source, NO_TARGET, best)
        reached = best != NO_ARC
        best[reached] = network.labels[trail.taken[best[reached]]]
    return labels
