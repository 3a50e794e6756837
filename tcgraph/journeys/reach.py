"""Who reaches whom."""

from tcgraph.graph import TemporalGraph
from tcgraph.journeys.certificates import Certifier
from tcgraph.journeys.flow import flow_of, indexed
from tcgraph.journeys.results import Reachability, VertexReach
from tcgraph.journeys.sweep import Sweep, reach_counts, sweep_of
from tcgraph.results import Rows
from tcgraph.time import STRICT, Rule
from tcgraph.workers import Workers


def reachability(graph: TemporalGraph, *, rule: Rule = STRICT, threads: int | None = None) -> Reachability:
    """Count, for each vertex, those that it has a journey to and those that have one to it.

    One pass over the labels serves 512 sources, and needs 64 bytes for each vertex.

    >>> reachability(TemporalGraph.from_arrays(["a", "b"], ["b", "c"], [1, 2])).pairs
    5
    """
    reaches, reached_by = reach_counts(graph_sweep(graph, rule), Workers(threads))
    count, pairs = len(graph.names), int(reaches.sum())
    rows = Rows(count, lambda v: VertexReach(graph.names[v], int(reaches[v]), int(reached_by[v])))
    return Reachability(pairs, pairs == count * (count - 1), rows)


def graph_sweep(graph: TemporalGraph, rule: Rule) -> Sweep:
    return indexed(graph, rule, "sweep", lambda: sweep_of(flow_of(graph, rule)))


def unjoined_pair(graph: TemporalGraph, rule: Rule, workers: Workers) -> tuple[int, int] | None:
    """A pair with no journey, or None if the graph is temporally connected."""
    if len(graph.names) < 2:
        return None
    certifier = Certifier(flow_of(graph, rule))
    if (pair := certifier.refutation()) or certifier.hub_labels() is not None:
        return pair
    reaches, _ = reach_counts(graph_sweep(graph, rule), workers)
    return certifier.missed_by(int(reaches.argmin()))
