"""The paper's two questions: is a graph temporally connected, and is it minimal?"""

import numpy as np

from tcgraph.graph import TemporalGraph, step_of
from tcgraph.journeys.flow import Flow, flow_of
from tcgraph.journeys.reach import unjoined_pair
from tcgraph.journeys.results import Check
from tcgraph.pruning.minimal import needed_arcs, shrink
from tcgraph.scheduling import workers_for
from tcgraph.time import STRICT, Rule
from tcgraph.workers import Workers


def check(
    graph: TemporalGraph,
    *,
    minimal: bool = False,
    rule: Rule = STRICT,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Check:
    """Whether every ordered pair has a journey and, with `minimal`, whether each label is needed.

    A label is needed if some pair that has a journey has none without it. Most graphs are settled
    by a few single-source passes: one that misses a vertex, or a hub that all reach in time.
    """
    if minimal:
        rule.refuse("check --minimal", "max_wait")
    with workers_for(threads, scheduler) as workers:
        pair = unjoined_pair(graph, rule, workers)
    witness = pair and (graph.names[pair[0]], graph.names[pair[1]])
    if not minimal:
        return Check(pair is None, witness)
    spare = _spare_label(flow_of(graph, rule), Workers(threads))
    return Check(pair is None, witness, spare is None, None if spare is None else step_of(graph, spare))


def _spare_label(flow: Flow, workers: Workers) -> int | None:
    spare = flow.labels[~np.isin(flow.labels, shrink(flow, workers).labels, kind="table")]
    if not len(spare):
        spare = flow.labels[~needed_arcs(flow)]
    return int(spare[0]) if len(spare) else None
