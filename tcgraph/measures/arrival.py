"""How soon each vertex reaches the others."""

import numpy as np

from tcgraph.engine.all_pairs import last_labels
from tcgraph.engine.edge_stream import NO_ARC
from tcgraph.graph import TemporalGraph, arrival_ticks, labels_within
from tcgraph.measures.diameter import starting_tick
from tcgraph.rule import Rule
from tcgraph.runtime.kernels import Array, kernel, unsigned
from tcgraph.runtime.workers import Workers
from tcgraph.time import elapsed


def arrival_scores(graph: TemporalGraph, rule: Rule, workers: Workers) -> tuple[Array, Array]:
    """Each vertex's score, and the label of its last first arrival or NO_ARC.

    The score is the mean over the others of 1 / (1 + d / T), or of 0 where there is no journey. From the
    start, d is the time to the first arrival there, and T that to the window's last arrival.
    """
    count, inside = len(graph.names), labels_within(graph, rule.start, rule.end)
    sums, lasts = np.zeros(count), np.full(count, NO_ARC, np.int32)
    if not len(inside):
        return sums, lasts
    delays = elapsed(graph.time_kind, arrival_ticks(graph)[inside], starting_tick(graph, rule))
    worth = np.zeros(len(graph))
    worth[inside] = 1 / (1 + delays / delays.max()) if delays.any() else 1
    for sources, labels in last_labels(graph, rule, np.arange(count, dtype=np.int32), workers):
        _add_up(labels, worth, arrival_ticks(graph), sums[sources.start :], lasts[sources.start :])
    return sums / max(1, count - 1), lasts


@kernel
def _add_up(labels: Array, worth: Array, arrivals: Array, sums: Array, lasts: Array) -> None:
    """For each row of `labels`, put their total `worth` in `sums`, and the last to arrive in `lasts`."""
    for row in range(len(labels)):
        total, last, latest = 0.0, NO_ARC, 0
        for label in labels[row]:
            if label != NO_ARC:
                total += worth[unsigned(label)]
                if last == NO_ARC or arrivals[unsigned(label)] > latest:
                    last, latest = label, arrivals[unsigned(label)]
        sums[row], lasts[row] = total, last
