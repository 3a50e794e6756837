"""Journeys, reachability and pruning for a graph that does not fit in memory.

Each function is its namesake in `tcgraph`, but takes the chunks of `Store.stream` for the graph. They
are read once, into a temporary file (`spool`). Memory then holds the vertices and a few chunks.

This folder may use formats/, journeys/, pruning/, engine/ and what lies below them.
It knows nothing of Neo4j.
"""

from collections.abc import Iterable

from tcgraph.graph import TemporalGraph
from tcgraph.journeys import best, foremost
from tcgraph.journeys.results import Arrivals, Check, Departures, Journey, Reachability
from tcgraph.rule import STRICT, WINDOW, Rule, honour_only
from tcgraph.runtime.workers import Workers
from tcgraph.streaming.all_pairs import swept
from tcgraph.streaming.numbered import parts_of
from tcgraph.streaming.on_cluster import cluster_sweeps
from tcgraph.streaming.pruning import prune
from tcgraph.streaming.reach import reach_of
from tcgraph.streaming.reading import read
from tcgraph.streaming.single_source import useful_subgraph
from tcgraph.streaming.spool import spooled

__all__ = ["check", "foremost_arrivals", "journey", "latest_departures", "prune", "reachability", "read"]

_SINGLE_SOURCE_LIMITS = (*WINDOW, "max_wait")


def journey(
    chunks: Iterable[TemporalGraph],
    source: object,
    target: object,
    *,
    kind: str = "foremost",
    rule: Rule = STRICT,
) -> Journey:
    """Find one best journey from `source` to `target`, in a graph given as chunks.

    Parameters
    ----------
    chunks : iterable of TemporalGraph
        The graph's labels in order of time, as `Store.stream` gives them. The chunks have the same
        vertices, and no two share a departure time. They are read once.
    source : object
        The name of the vertex to leave from.
    target : object
        The name of the vertex to arrive at.
    kind : {"foremost", "latest", "fastest", "shortest"}
        The journey that arrives first, leaves last, takes the least time, or has the fewest steps.
    rule : Rule
        Which sequences of labels count as journeys. `start`, `end` and `max_wait` are honoured.

    Returns
    -------
    Journey
        As good as that of `tcgraph.journey`, though it may be another among equals.

    Raises
    ------
    InputError
        If there is no chunk, if the chunks differ in their vertices or are out of order, or if
        a vertex or the kind is unknown.

    Notes
    -----
    The labels go to a temporary file, in parts. Each part is searched together with the labels
    kept from the others so far, and only those that can still matter stay in memory.

    Examples
    --------
    >>> graph = TemporalGraph.from_arrays(["a", "b", "a"], ["b", "c", "c"], [1, 2, 5])
    >>> chunks = [graph.window(1, 2), graph.window(3, 5)]
    >>> journey(chunks, "a", "c").arrival, journey(chunks, "a", "c", kind="shortest").arrival
    (2, 5)
    """
    honour_only(rule, "journey from a stream", _SINGLE_SOURCE_LIMITS)
    with spooled(chunks, rule) as spool:
        subgraph = useful_subgraph(spool, rule, source, target, kind)
        found = best.journey(subgraph, source, target, kind=kind, rule=rule)
        if found.found or kind == "foremost":
            return found
        # How far the source gets is a question of earliest arrivals, which that subgraph did not keep.
        return best.journey(useful_subgraph(spool, rule, source), source, target, kind=kind, rule=rule)


def foremost_arrivals(chunks: Iterable[TemporalGraph], source: object, *, rule: Rule = STRICT) -> Arrivals:
    """Find the earliest arrival at every vertex that `source` reaches, in a graph given as chunks.

    Parameters
    ----------
    chunks : iterable of TemporalGraph
        The graph's labels in order of time, as `Store.stream` gives them. The chunks have the same
        vertices, and no two share a departure time. They are read once.
    source : object
        The name of the vertex to leave from.
    rule : Rule
        Which sequences of labels count as journeys. `start`, `end` and `max_wait` are honoured.

    Returns
    -------
    Arrivals
        The vertices reached, earliest first, and the steps of their journeys.

    Raises
    ------
    InputError
        If there is no chunk, if the chunks differ in their vertices or are out of order, or if
        the vertex is unknown.

    Notes
    -----
    The labels go to a temporary file, in parts. Each part is searched together with the labels
    kept from the others so far, and only those that can still matter stay in memory.

    Examples
    --------
    >>> graph = TemporalGraph.from_arrays(["a", "b", "a"], ["b", "c", "c"], [1, 2, 5])
    >>> chunks = [graph.window(1, 2), graph.window(3, 5)]
    >>> foremost_arrivals(chunks, "a").arrivals[-1]
    Arrival(vertex='c', arrival=2, via='b', origin='a', hops=2)
    """
    honour_only(rule, "foremost_arrivals from a stream", _SINGLE_SOURCE_LIMITS)
    with spooled(chunks, rule) as spool:
        return foremost.foremost_arrivals(useful_subgraph(spool, rule, source), source, rule=rule)


def latest_departures(chunks: Iterable[TemporalGraph], target: object, *, rule: Rule = STRICT) -> Departures:
    """Find the latest departure from every vertex that reaches `target`, in a graph given as chunks.

    Parameters
    ----------
    chunks : iterable of TemporalGraph
        The graph's labels in order of time, as `Store.stream` gives them. The chunks have the same
        vertices, and no two share a departure time. They are read once.
    target : object
        The name of the vertex to arrive at.
    rule : Rule
        Which sequences of labels count as journeys. `start`, `end` and `max_wait` are honoured.

    Returns
    -------
    Departures
        The vertices that reach the target, latest first, and the steps of their journeys.

    Raises
    ------
    InputError
        If there is no chunk, if the chunks differ in their vertices or are out of order, or if
        the vertex is unknown.

    Notes
    -----
    The labels go to a temporary file, in parts. Each part is searched together with the labels
    kept from the others so far, and only those that can still matter stay in memory.

    Examples
    --------
    >>> graph = TemporalGraph.from_arrays(["a", "b", "a"], ["b", "c", "c"], [1, 2, 5])
    >>> chunks = [graph.window(1, 2), graph.window(3, 5)]
    >>> [(row.vertex, row.departure) for row in latest_departures(chunks, "c").departures]
    [('a', 5), ('b', 2)]
    """
    honour_only(rule, "latest_departures from a stream", _SINGLE_SOURCE_LIMITS)
    with spooled(chunks, rule) as spool:
        subgraph = useful_subgraph(spool, rule, target, backwards=True)
        return foremost.latest_departures(subgraph, target, rule=rule)


def reachability(
    chunks: Iterable[TemporalGraph],
    *,
    rule: Rule = STRICT,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Reachability:
    """Count the ordered pairs of vertices that have a journey, in a graph given as chunks.

    Parameters
    ----------
    chunks : iterable of TemporalGraph
        The graph's labels in order of time, as `Store.stream` gives them. The chunks have the same
        vertices, and no two share a departure time. They are read once.
    rule : Rule
        Which sequences of labels count as journeys. `start` and `end` are honoured.
    threads : int, optional
        How many threads share the work. By default, one for each core.
    scheduler : str, optional
        The address of a Dask cluster to run on, in place of threads. Its workers read the labels from
        Neo4j themselves, so `chunks` must be what `Store.stream` returned, with none taken yet.

    Returns
    -------
    Reachability
        The number of pairs, and for each vertex how many others it reaches and is reached by. Its
        `diameter` comes from the same sweeps.

    Raises
    ------
    InputError
        If there is no chunk, if the chunks differ in their vertices or are out of order, or if
        the rule sets `max_wait`. With `scheduler`, if the cluster cannot be used or the chunks are
        not straight from `Store.stream`.
    DatabaseError
        If a worker cannot use Neo4j, or the graph is edited during the reading.

    Notes
    -----
    The labels go to a temporary file. For n vertices and m labels, the sweeps take about m * n / 512
    row operations. The file is read once for as many sources as half the memory budget holds.
    On a cluster there is no file: each worker thread reads Neo4j in its place, for its share of sources.

    Examples
    --------
    >>> graph = TemporalGraph.from_arrays(["a", "b", "a"], ["b", "c", "c"], [1, 2, 5])
    >>> chunks = [graph.window(1, 2), graph.window(3, 5)]
    >>> reachability(chunks).by_vertex[0].reaches
    2
    """
    honour_only(rule, "reach from a stream", WINDOW)
    if scheduler is not None:
        with cluster_sweeps(chunks, rule, scheduler) as sweeps:
            return sweeps.reachability()
    with spooled(chunks, rule) as spool:
        return reach_of(spool, rule, swept(parts_of(spool, rule), Workers(threads)))


def check(
    chunks: Iterable[TemporalGraph],
    *,
    rule: Rule = STRICT,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Check:
    """Say whether every vertex has a journey to every other, in a graph given as chunks.

    Parameters
    ----------
    chunks : iterable of TemporalGraph
        The graph's labels in order of time, as `Store.stream` gives them. The chunks have the same
        vertices, and no two share a departure time. They are read once.
    rule : Rule
        Which sequences of labels count as journeys. `start` and `end` are honoured.
    threads : int, optional
        How many threads share the work. By default, one for each core.
    scheduler : str, optional
        The address of a Dask cluster to run on, in place of threads. Its workers read the labels from
        Neo4j themselves, so `chunks` must be what `Store.stream` returned, with none taken yet.

    Returns
    -------
    Check
        Whether the graph is temporally connected, and if not a witness: a pair with no journey.

    Raises
    ------
    InputError
        If there is no chunk, if the chunks differ in their vertices or are out of order, or if
        the rule sets `max_wait`. With `scheduler`, if the cluster cannot be used or the chunks are
        not straight from `Store.stream`.
    DatabaseError
        If a worker cannot use Neo4j, or the graph is edited during the reading.

    Notes
    -----
    The labels go to a temporary file. For n vertices and m labels, the sweeps take about m * n / 512
    row operations. The file is read once for as many sources as half the memory budget holds.
    On a cluster there is no file: each worker thread reads Neo4j in its place, for its share of sources.

    Examples
    --------
    >>> graph = TemporalGraph.from_arrays(["a", "b", "a"], ["b", "c", "c"], [1, 2, 5])
    >>> chunks = [graph.window(1, 2), graph.window(3, 5)]
    >>> check(chunks[:1]).witness
    ('c', 'a')
    """
    honour_only(rule, "check from a stream", WINDOW)
    if scheduler is not None:
        with cluster_sweeps(chunks, rule, scheduler) as sweeps:
            witness = sweeps.unjoined_pair()
        return Check(witness is None, witness)
    with spooled(chunks, rule) as spool:
        names = spool.empty.names
        reaches = swept(parts_of(spool, rule), Workers(threads)).reaches
        if (reaches == len(names) - 1).all():
            return Check(True, None)
        source = names[reaches.argmin()]
        arrivals = foremost.foremost_arrivals(
            useful_subgraph(spool, rule, source), source, rule=rule
        ).arrivals
    reached = {source, *(row.vertex for row in arrivals)}
    return Check(False, (source, next(name for name in names if name not in reached)))
