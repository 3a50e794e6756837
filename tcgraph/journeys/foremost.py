"""From one vertex to all, as early as possible; and from all to one, as late as possible."""

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

import numpy as np

from tcgraph.graph import TemporalGraph, step_of, vertex_number
from tcgraph.journeys.earliest import Lives, Tree, earliest_tree, lives_of
from tcgraph.journeys.flow import ALWAYS, NO_ARC, NO_TARGET, Flow, backward, flow_of, indexed
from tcgraph.journeys.instants import unrolled
from tcgraph.journeys.network import network_of, new_trail, with_ancestors
from tcgraph.journeys.results import Arrival, Arrivals, Departure, Departures
from tcgraph.journeys.searches import by_steps
from tcgraph.kernels import Array
from tcgraph.results import Rows, Step, job_since
from tcgraph.time import STRICT, Rule, time_value


class Reached(NamedTuple):
    """Each of `vertices` is reached by the label at the same place."""

    vertices: Array
    labels: Array


def foremost_arrivals(graph: TemporalGraph, source: object, *, rule: Rule = STRICT) -> Arrivals:
    """The earliest arrival at every vertex that `source` reaches, in one pass over the labels.

    >>> graph = TemporalGraph.from_arrays(["a", "b", "a"], ["b", "c", "c"], [1, 2, 5])
    >>> foremost_arrivals(graph, "a").arrivals[-1]
    Arrival(vertex='c', arrival=2, via='b')
    """
    began = perf_counter()
    last, every = reached_from(graph, rule, vertex_number(graph, source))
    last_step = _step_maker(graph, last, backwards=False)

    def arrival(row: int) -> Arrival:
        step = last_step(row)
        return Arrival(
            step.target, time_value(graph.time_kind, graph._arrivals[last.labels[row]]), step.source
        )

    steps = Rows(len(every.labels), _step_maker(graph, every, backwards=False))
    job = job_since(began, "journey", graph, rule, source=str(source))
    return Arrivals(Rows(len(last.labels), arrival), None, steps, job)


def latest_departures(graph: TemporalGraph, target: object, *, rule: Rule = STRICT) -> Departures:
    """Who could have reached `target`, and by leaving when at the latest: contact tracing's question."""
    began = perf_counter()
    first, every = reached_from(graph, rule, vertex_number(graph, target), backwards=True)
    first_step = _step_maker(graph, first, backwards=True)

    def departure(row: int) -> Departure:
        step = first_step(row)
        return Departure(step.source, step.time, step.target)

    steps = Rows(len(every.labels), _step_maker(graph, every, backwards=True))
    job = job_since(began, "journey", graph, rule, target=str(target))
    return Departures(Rows(len(first.labels), departure), None, steps, job)


def ordered_flow(graph: TemporalGraph, rule: Rule, *, backwards: bool = False) -> Flow:
    """The flow that one pass serves."""
    turn: Callable[[Flow], Flow] = backward if backwards else lambda flow: flow
    return indexed(graph, rule, f"ordered {backwards}", lambda: unrolled(turn(flow_of(graph, rule))))


def tree_from(
    graph: TemporalGraph,
    rule: Rule,
    vertex: int,
    *,
    backwards: bool = False,
    start: int = ALWAYS,
    target: int = NO_TARGET,
) -> tuple[Flow, Tree]:
    def build() -> tuple[Flow, Lives]:
        flow = ordered_flow(graph, rule, backwards=backwards)
        return flow, lives_of(flow)

    flow, lives = indexed(graph, rule, f"lives {backwards}", build)
    return flow, earliest_tree(flow, vertex, start=start, target=target, lives=lives)


def reached_from(
    graph: TemporalGraph, rule: Rule, vertex: int, *, backwards: bool = False
) -> tuple[Reached, Reached]:
    """The last step of each foremost journey, soonest first; and every step of them all.

    The two differ only if waiting is limited, since a journey may then pass a vertex late.
    """
    if rule.max_wait is None:
        flow, tree = tree_from(graph, rule, vertex, backwards=backwards)
        vertices = tree.found
        if graph._durations is not None:
            vertices = vertices[np.lexsort((tree.via[vertices], tree.ready[vertices]))]
        return (Reached(vertices, flow.labels.take(tree.via.take(vertices))),) * 2
    network = network_of(graph, rule, backwards=backwards)
    trail, best = new_trail(network), np.empty(len(graph.names), np.int32)
    by_steps(network, trail, vertex, NO_TARGET, best)
    last = best[best != NO_ARC]

    def soonest_first(chosen: Array) -> Reached:
        arcs = trail.taken[np.sort(chosen)]
        arcs = arcs[np.argsort(network.arrive[arcs], kind="stable")]
        return Reached(network.heads[arcs], network.labels[arcs])

    return soonest_first(last), soonest_first(with_ancestors(trail, last))


def _step_maker(graph: TemporalGraph, reached: Reached, *, backwards: bool) -> Callable[[int], Step]:
    def step(row: int) -> Step:
        vertex, label = reached.vertices[row], reached.labels[row]
        return step_of(graph, label, leaving=vertex if backwards else other_end(graph, label, vertex))

    return step


def other_end(graph: TemporalGraph, label: int, vertex: int) -> int:
    return int(graph.sources[label] if graph.targets[label] == vertex else graph.targets[label])
