"""Who reaches whom."""

from dataclasses import replace
from typing import Any

import numpy as np

from tcgraph.engine.all_pairs import count_joined
from tcgraph.errors import InputError
from tcgraph.graph import TemporalGraph, timetable_of
from tcgraph.journeys import JOURNEY_LIMITS
from tcgraph.journeys.by_timetable import pairs as by_timetable
from tcgraph.journeys.results import GroupReach, Reachability, VertexReach
from tcgraph.journeys.travel_times import departure_minutes, travel_times
from tcgraph.measures.diameter import diameter_until, last_first_arrival
from tcgraph.model.vertex_sets import vertex_groups, vertex_set
from tcgraph.results import Rows
from tcgraph.rule import STRICT, Rule, honour_only
from tcgraph.runtime.kernels import Array
from tcgraph.runtime.scheduling import workers_for
from tcgraph.time import Time
from tcgraph.utils.options import option


def reachability(
    graph: TemporalGraph,
    *,
    sources: object = None,
    targets: object = None,
    by: str | None = None,
    depart_until: Time | None = None,
    rule: Rule = STRICT,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Reachability:
    """Count the ordered pairs of vertices that a journey joins.

    Parameters
    ----------
    graph : TemporalGraph
        The graph. If it was read from a feed, journeys follow its timetable.
    sources, targets : name or iterable of names, optional
        Ask only about the pairs from these vertices to those; each defaults to all. `ATTRIBUTE=VALUE`
        stands for the vertices that have that value. Journeys may pass any vertex.
    by : str, optional
        A vertex attribute. The pairs are then also counted from each of its values to each.
    depart_until : time, optional
        Also give each pair's median travel time, over one departure a minute from the rule's `start` to
        this time, both included. Waiting at the source counts, and no journey counts as infinite. The
        counts stay those of leaving at `start` or later. It needs clock times or date-times.
    rule : Rule
        Which sequences of labels count as journeys. Every limit is honoured.
    threads : int, optional
        How many threads to use; by default, one for each core.
    scheduler : str, optional
        The address of a Dask cluster to run on, in place of threads.

    Returns
    -------
    Reachability
        The number of pairs and, for each vertex, how many it reaches and is reached by; and the
        temporal `diameter`.

    Raises
    ------
    InputError
        If the rule's times are not of the graph's kind, or no cluster answers. With `depart_until`: if
        there is no `start`, `by` is given too, the window is over a week, or the rows do not fit the
        memory budget.

    Notes
    -----
    One sweep over the labels serves 512 sources, and needs 64 bytes for each vertex. With `max_wait`
    it takes a few times as long, and 64 bytes more for each arrival that is waiting.
    With `max_steps` or `within`, one pass serves 32 sources. With both, it takes each label up to once
    for each step allowed, as it does within an instant under a non-strict `max_steps`. Each source takes a
    search of its own if that would pass the memory budget, or `within` comes with a `max_steps` over 62.

    The work starts from the smaller set. If that is the targets, `diameter` takes a second run, when it
    is first read. In a timetable, each source takes a search, and under `within` one for each departure.

    Examples
    --------
    >>> reachability(TemporalGraph.from_arrays(["a", "b"], ["b", "c"], [1, 2])).pairs
    5
    """
    honour_only(rule, "reach", JOURNEY_LIMITS)
    starts, goals = vertex_set(graph, sources, "sources"), vertex_set(graph, targets, "targets")
    values, groups = ([], None) if by is None else vertex_groups(graph, by)
    if by is not None and depart_until is not None:
        raise InputError(
            f"{option('by')} and {option('depart_until')} each give a table: ask for one at a time."
        )
    minutes = None if depart_until is None else departure_minutes(graph, rule, depart_until)
    count = count_joined if timetable_of(graph) is None else by_timetable.count_joined
    with workers_for(threads, scheduler) as workers:
        medians = None if minutes is None else travel_times(graph, rule, starts, goals, minutes, workers)
        counts = count(graph, rule, starts, goals, workers, groups)
    in_both = np.intersect1d(starts, goals, assume_unique=True)
    by_group: tuple[GroupReach, ...] = ()
    if groups is not None:
        sizes = [
            np.bincount(groups[vertices], minlength=len(values)) for vertices in (starts, goals, in_both)
        ]
        possible = np.outer(sizes[0], sizes[1]) - np.diag(sizes[2])
        by_group = tuple(
            GroupReach(values[g], values[h], int(counts.by_group[g, h]), int(possible[g, h]))
            for g in np.flatnonzero(sizes[0])
            for h in np.flatnonzero(sizes[1])
        )
    asked = len(starts) * len(goals) - len(in_both)
    result = reach_result(graph.names, counts.reaches, counts.reached_by, asked, by_group)

    def by_a_second_run() -> int | float:
        with workers_for(threads, scheduler) as workers:
            return diameter_until(graph, rule, last_first_arrival(graph, rule, starts, goals, workers))

    diameter: Any = None
    if counts.last_arrival is not None:
        diameter = diameter_until(graph, rule, counts.last_arrival)
    elif result.pairs and timetable_of(graph) is None:
        diameter = by_a_second_run
    return replace(result, travel_times=medians, diameter=diameter)


def reach_result(
    names: tuple[str, ...],
    reaches: Array,
    reached_by: Array,
    possible: int | None = None,
    by_group: tuple[GroupReach, ...] = (),
) -> Reachability:
    """The result for these counts. By default every ordered pair was asked about."""
    count, pairs = len(names), int(reaches.sum())
    possible = count * (count - 1) if possible is None else possible
    rows = Rows(count, lambda v: VertexReach(names[v], int(reaches[v]), int(reached_by[v])))
    return Reachability(pairs, pairs == possible, rows, possible, by_group)
