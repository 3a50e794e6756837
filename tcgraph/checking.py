"""The paper's two questions: is a graph temporally connected, and is it minimal?"""

from tcgraph.graph import TemporalGraph
from tcgraph.journeys.reach import unjoined_pair
from tcgraph.journeys.results import Check
from tcgraph.time import STRICT, Rule
from tcgraph.workers import Workers


def check(graph: TemporalGraph, *, rule: Rule = STRICT, threads: int | None = None) -> Check:
    pair = unjoined_pair(graph, rule, Workers(threads))
    return Check(pair is None, pair and (graph.names[pair[0]], graph.names[pair[1]]))
