"""Betweenness: the share of the journeys of fewest steps that pass through each vertex."""

import numpy as np

from tcgraph import time
from tcgraph.engine.edge_stream import edge_stream_of, has_instant_arcs
from tcgraph.engine.lanes.counting_programs import CountingProgram, counting_program, waiting_program
from tcgraph.engine.lanes.journey_counts import shares_from, working_bytes
from tcgraph.engine.lanes.masks import lane_batches
from tcgraph.engine.lanes.waiting import MOST_BYTES_AN_ARC
from tcgraph.errors import InputError
from tcgraph.graph import TemporalGraph, arrival_ticks, departure_ticks
from tcgraph.rule import Rule, resolved_limits
from tcgraph.runtime.kernels import Array
from tcgraph.runtime.memory import OverBudgetError, memory_budget
from tcgraph.runtime.workers import Workers

_UNDER_A_LIMIT = "Betweenness under a limit on waiting"
# The operations, and the columns from which they are made.
_BYTES_AN_ARC = MOST_BYTES_AN_ARC + 64
# Letting arcs chain within an instant makes a second, longer program from the first.
_GROWTH_WITH_CHAINS = 3


def betweenness_scores(graph: TemporalGraph, rule: Rule, workers: Workers) -> Array:
    """Each vertex's betweenness. Raises InputError if a pair has too many shortest journeys to count.

    Under `max_wait`, it raises OverBudgetError if the memory budget has no room for even one thread.
    """
    # By cores, not threads: the budget decides which sources go together, and so how floats round.
    room, shares = memory_budget(), Workers().count
    if rule.max_wait is None:
        program = counting_program(edge_stream_of(graph, rule))
    else:
        program = _program_under_max_wait(graph, rule)
        room -= sum(column.nbytes for column in program if isinstance(column, np.ndarray))
        threads_that_fit = room // working_bytes(program)
        if threads_that_fit < 1:
            raise OverBudgetError(_UNDER_A_LIMIT, memory_budget())
        shares = min(shares, threads_that_fit)
        if not workers.is_remote:
            workers = Workers(min(workers.count, shares))
    tasks = lane_batches(len(program.sources))
    parts = workers.map(_shares, (program, room // shares), tasks, "Measuring betweenness")
    scores: Array = sum(parts, np.zeros(len(graph.names)))
    if not np.isfinite(scores).all():
        raise InputError(
            "A pair has over 10^308 shortest journeys, too many to count: cut the graph to a window."
        )
    return scores


def _program_under_max_wait(graph: TemporalGraph, rule: Rule) -> CountingProgram:
    """The program, unless making it might pass the memory budget."""
    stream = edge_stream_of(graph, rule)
    arcs = len(stream.tails) * (2 if stream.both_ways else 1)
    if arcs * _BYTES_AN_ARC * (_GROWTH_WITH_CHAINS if has_instant_arcs(stream) else 1) > memory_budget():
        raise OverBudgetError(_UNDER_A_LIMIT, memory_budget())
    wait = resolved_limits(rule, graph.time_kind)["max_wait"]
    return waiting_program(
        stream, departure_ticks(graph), time.add(graph.time_kind, arrival_ticks(graph), wait)
    )


def _shares(shared: tuple[CountingProgram, int], places: range) -> Array:
    program, budget = shared
    return shares_from(program, places, budget)
