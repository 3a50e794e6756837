"""From a graph to a verified pruning."""

from time import perf_counter

import numpy as np

from tcgraph.graph import TemporalGraph, select
from tcgraph.journeys.certificates import Certifier
from tcgraph.journeys.flow import flow_of, only, with_labels
from tcgraph.journeys.reach import graph_sweep
from tcgraph.journeys.sweep import count_pairs, reach_counts
from tcgraph.pruning.minimal import minimal_arcs, shrink
from tcgraph.pruning.result import Pruning
from tcgraph.results import job_since
from tcgraph.time import STRICT, Rule
from tcgraph.workers import Workers


def prune(
    graph: TemporalGraph,
    *,
    method: str = "auto",
    rule: Rule = STRICT,
    seed: int = 0,
    threads: int | None = None,
) -> Pruning:
    """Drop labels, and keep a journey for exactly the pairs that had one."""
    began, workers = perf_counter(), Workers(threads)
    rule.refuse("prune", "start", "end", "max_wait")
    flow = flow_of(graph, rule)
    reaches, reached_by = reach_counts(graph_sweep(graph, rule), workers)
    pairs, count = int(reaches.sum()), len(graph.names)
    if 0 < pairs == count * (count - 1) and (labels := Certifier(flow).hub_labels()) is not None:
        flow = with_labels(flow, labels)
    mask, minimal = np.zeros(len(graph), np.bool_), method in ("auto", "minimal")
    if minimal:
        flow = shrink(flow, workers)
        mask[only(flow, minimal_arcs(flow)).labels] = True
    else:
        from tcgraph.pruning import paper

        mask[getattr(paper, f"{method}_labels")(graph, flow_of(graph, rule), seed, workers)] = True
    kept = select(graph, mask)
    if count_pairs(flow_of(kept, rule), workers) != pairs:
        raise AssertionError("The pruning lost a pair, so nothing was written. Please report this.")
    bound = (max(np.count_nonzero(reaches), np.count_nonzero(reached_by)) + 1) // 2
    job = job_since(began, "prune", graph, rule, method=method)
    figures = (
        len(graph),
        len(kept),
        len(graph) - len(kept),
        pairs,
        minimal,
        int(bound),
        bool(bound == len(kept)),
    )
    return Pruning(
        *figures,
        None,
        method,
        "Every pair that had a journey still has one.",
        None if minimal else "the method does not test each label.",
        kept,
        mask,
        job,
    )
