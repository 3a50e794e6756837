"""Foremost journeys: those that arrive first."""

from time import perf_counter

import numpy as np

from tcgraph.graph import TemporalGraph, step_of, vertex_number
from tcgraph.journeys.earliest import NO_ARC, arcs_to, earliest_tree
from tcgraph.journeys.flow import Flow, flow_of, indexed
from tcgraph.journeys.instants import unrolled
from tcgraph.journeys.results import Arrival, Arrivals, Journey
from tcgraph.results import Rows, Step, job_since
from tcgraph.time import STRICT, Rule, time_value


def foremost_arrivals(graph: TemporalGraph, source: object, *, rule: Rule = STRICT) -> Arrivals:
    """The earliest arrival at every vertex that `source` reaches, in one pass over the labels."""
    began = perf_counter()
    flow = ordered_flow(graph, rule)
    tree = earliest_tree(flow, vertex_number(graph, source))
    reached = np.flatnonzero(tree.via != NO_ARC)
    reached = reached[np.argsort(tree.via[reached])]
    labels = flow.labels[tree.via[reached]]

    def step(row: int) -> Step:
        label = labels[row]
        return step_of(graph, label, leaving=graph.sources[label] + graph.targets[label] - reached[row])

    def arrival(row: int) -> Arrival:
        last = step(row)
        return Arrival(last.target, time_value(graph.time_kind, graph._arrivals[labels[row]]), last.source)

    job = job_since(began, "journey", graph, rule, source=str(source))
    return Arrivals(Rows(len(reached), arrival), None, Rows(len(reached), step), job)


def ordered_flow(graph: TemporalGraph, rule: Rule) -> Flow:
    return indexed(graph, rule, "ahead", lambda: unrolled(flow_of(graph, rule)))


def journey(graph: TemporalGraph, source: object, target: object, *, rule: Rule = STRICT) -> Journey:
    began = perf_counter()
    start, goal = vertex_number(graph, source), vertex_number(graph, target)
    flow = ordered_flow(graph, rule)
    labels = flow.labels[arcs_to(flow, earliest_tree(flow, start, target=goal), goal)].tolist()
    steps, here = [], start
    for label in labels:
        steps.append(step_of(graph, label, leaving=here))
        here = int(graph.sources[label]) + int(graph.targets[label]) - here
    job = job_since(began, "journey", graph, rule, source=str(source), target=str(target), kind="foremost")
    if not labels:
        return Journey(start == goal, None, None, (), None, job)
    arrival = time_value(graph.time_kind, graph._arrivals[labels[-1]])
    return Journey(True, steps[0].time, arrival, tuple(steps), None, job)
