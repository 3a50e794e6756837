"""The vertices, ranked by a measure of centrality."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tcgraph.engine.all_pairs import final_labels
from tcgraph.engine.edge_stream import NO_ARC
from tcgraph.errors import InputError, check_choice
from tcgraph.graph import TemporalGraph, arrival_ticks
from tcgraph.measures.arrival import arrival_scores
from tcgraph.measures.betweenness import betweenness_scores
from tcgraph.measures.closeness import closeness_scores
from tcgraph.measures.walk_weights import katz_scores, pagerank_scores
from tcgraph.model.bare_hops import note_bare_hops
from tcgraph.model.vertex_sets import group_means, vertex_groups
from tcgraph.results import Result, Rows, Tabular, best_first
from tcgraph.rule import ONE_PASS_LIMITS, STRICT, Rule, honour_only
from tcgraph.runtime.kernels import Array
from tcgraph.runtime.scheduling import workers_for
from tcgraph.runtime.workers import Workers
from tcgraph.time import Time, time_value
from tcgraph.utils.choices import MEASURES
from tcgraph.utils.options import option

_BY_ONE_PASS = {"pagerank": pagerank_scores, "katz": katz_scores}
_ROWS_BY_SINGLE_PASSES = 32


@dataclass(frozen=True)
class Score(Result):
    """By `reached_all_by` the vertex has reached all that it can; None if that is nobody."""

    vertex: str
    score: float
    reached_all_by: Time | None


@dataclass(frozen=True)
class GroupScore(Result):
    """The mean `score` of the `vertices`, a count, whose attribute has the value `group`."""

    group: object
    vertices: int
    score: float


@dataclass(frozen=True)
class Centrality(Tabular):
    """The vertices, ranked. As a table, it has the rows of `by_vertex`.

    Attributes
    ----------
    by_vertex : sequence of Score
        Highest first. Each has the `vertex`, its `score`, and the time `reached_all_by` which it has
        reached all that it can.
    by_group : sequence of GroupScore
        With `by`, in order of the attribute's value. Each has that value as `group`, the number of its
        `vertices`, and their mean `score`. Vertices with no value come last, as the group None.
    """

    by_vertex: Sequence[Score]
    by_group: Sequence[GroupScore] = ()

    _row_type = Score

    def _table_rows(self) -> Sequence[Score]:
        return self.by_vertex


def centrality(
    graph: TemporalGraph,
    *,
    measure: str = "closeness",
    damping: float | None = None,
    top: int | None = None,
    by: str | None = None,
    rule: Rule = STRICT,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Centrality:
    """Rank the vertices by a temporal measure of centrality.

    Closeness is the mean, over the other vertices, of 1 / (1 + the time that the fastest journey takes),
    in seconds or the graph's own unit, and 0 where there is none. Betweenness sums, over ordered pairs
    of other vertices, the share of their journeys of fewest steps that pass through the vertex.
    Under `max_wait` such a journey may pass a vertex more than once, and each visit counts.

    Arrival is the mean, over the other vertices, of 1 / (1 + d / T), and 0 where there is no journey.
    From the rule's start, or else the first departure, d is the time to the first arrival there and T
    that to the last arrival of any label in the window. Katz sums `damping ** steps` over the journeys
    that end at the vertex. PageRank is its share of the visits of random walkers: one sets out along
    each label, takes the first on which it can go on, and survives each step with the chance `damping`.

    Parameters
    ----------
    graph : TemporalGraph
        The graph.
    measure : {"closeness", "betweenness", "arrival", "pagerank", "katz"}
        What to rank by.
    damping : float, optional
        The weight of each step, above 0 and at most 1. By default it is 0.85 for PageRank and, for
        Katz, 1 over the most labels that arrive at one vertex. The other measures refuse it.
    top : int, optional
        How many vertices to give; by default, all.
    by : str, optional
        A vertex attribute. `by_group` then has each group's mean, over all its vertices whatever `top` is.
    rule : Rule
        Which sequences of labels count as journeys. A window, `min_wait` and `max_wait` are honoured.
        PageRank and Katz refuse `max_wait`, and the non-strict rule where labels take no time.
    threads : int, optional
        How many threads to use; by default, one for each core.
    scheduler : str, optional
        The address of a Dask cluster to run on, in place of threads. PageRank and Katz refuse it.

    Returns
    -------
    Centrality
        The scores, highest first.

    Raises
    ------
    InputError
        If the rule cannot be honoured, `by` is no attribute, or a pair has too many shortest journeys
        to count. If `damping` is out of range, or so large that Katz scores exceed 10^308. If betweenness
        under `max_wait` does not fit the memory budget.

    Notes
    -----
    The time is linear in the labels for each source. Betweenness is summed backward, as Brandes does for
    static graphs, for 32 sources at once, with or without `max_wait`.

    PageRank (Rozenshtein and Gionis, 2016) and Katz (Béres and others, 2018) take one pass in all.
    For these and betweenness, `reached_all_by` is found as rows are read: by a pass for each of the first
    32, and then by one for every 32.

    Examples
    --------
    >>> path = TemporalGraph.from_arrays(["a", "b"], ["b", "c"], [1, 2])
    >>> centrality(path, measure="betweenness", top=1).by_vertex[0].vertex
    'b'
    """
    check_choice("measure", measure, MEASURES)
    _refuse_what_is_not_honoured(measure, damping, rule, scheduler)
    note_bare_hops(graph, "centrality")
    groups = None if by is None else vertex_groups(graph, by)
    last_arrivals = None
    with workers_for(threads, scheduler) as workers:
        if measure in _BY_ONE_PASS:
            scores = _BY_ONE_PASS[measure](graph, rule, damping)
        elif measure == "arrival":
            scores, last_arrivals = arrival_scores(graph, rule, workers)
        elif measure == "closeness":
            scores, last_arrivals = closeness_scores(graph, rule, workers)
        else:
            scores = betweenness_scores(graph, rule, workers)
    order = best_first(scores, top)
    last_label_of = (
        _LastLabels(graph, rule, order, Workers(threads)) if last_arrivals is None else last_arrivals[order]
    )

    def score(row: int) -> Score:
        vertex, last = int(order[row]), last_label_of[row]
        done = None if last == NO_ARC else time_value(graph.time_kind, arrival_ticks(graph)[last])
        return Score(graph.names[vertex], float(scores[vertex]), done)

    by_group = () if groups is None else tuple(GroupScore(*row) for row in group_means(scores, *groups))
    return Centrality(Rows(len(order), score), by_group)


class _LastLabels:
    """For each of some `sources`, the label of its last first arrival or NO_ARC, found when it is read.

    The first few take a pass each. After that, each read of a new one finds as many more as are known,
    in lanes. So a whole table is quick, and its first rows do not pay for the rest.
    """

    def __init__(self, graph: TemporalGraph, rule: Rule, sources: Array, workers: Workers) -> None:
        self._graph, self._rule, self._sources, self._workers = graph, rule, sources, workers
        self._labels, self._known = np.empty(len(sources), np.int32), np.zeros(len(sources), np.bool_)

    def __getitem__(self, place: int) -> int:
        if not self._known[place]:
            known, missing = np.count_nonzero(self._known), np.flatnonzero(~self._known)
            from_here = np.roll(missing, -missing.searchsorted(place))
            wanted = from_here[: 1 if known < _ROWS_BY_SINGLE_PASSES else known]
            self._labels[wanted] = final_labels(self._graph, self._rule, self._sources[wanted], self._workers)
            self._known[wanted] = True
        return int(self._labels[place])


def _refuse_what_is_not_honoured(
    measure: str, damping: float | None, rule: Rule, scheduler: str | None
) -> None:
    if measure in _BY_ONE_PASS:
        honour_only(rule, measure, ONE_PASS_LIMITS)
        if scheduler is not None:
            raise InputError(
                f"{measure} is one pass, which no cluster can share: leave {option('scheduler')} out."
            )
    else:
        honour_only(rule, "centrality", (*ONE_PASS_LIMITS, "max_wait"))
        if damping is not None:
            raise InputError(f"{option('damping')} is for pagerank and katz, not {measure}: leave it out.")
