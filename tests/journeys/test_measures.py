"""Arrival, Katz and PageRank scores and the temporal diameter, against their definitions and TGLib."""

import json
import pickle
import random
from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tcgraph
from tcgraph import InputError, Reachability, Rule, streaming
from tcgraph.measures import diameter
from tests import reference
from tests.graphs import graph_of, graphs, labels_of, quick, random_graph, rules

PATH = graph_of([("a", "b", 1), ("b", "c", 2), ("c", "d", 5)], True)
MIN_WAITS = st.fixed_dictionaries({}, optional={"min_wait": st.integers(0, 2)})
OTHER_LIMITS = st.fixed_dictionaries(
    {}, optional={"min_wait": st.integers(0, 2), "max_steps": st.integers(1, 3), "within": st.integers(0, 4)}
)


def scores(graph, measure, **options):
    return {row.vertex: row.score for row in tcgraph.centrality(graph, measure=measure, **options).by_vertex}


def window_of(graph, options):
    """Its arcs, and the time from which delays count."""
    arcs = reference.arcs_of(labels_of(graph), graph.directed, options.get("start"), options.get("end"))
    return arcs, options.get("start", min((arc[2] for arc in arcs), default=0))


@quick(80)
@given(graphs(), rules(), MIN_WAITS)
def test_arrival_is_as_defined(graph, options, more):
    options = options | more
    arcs, start = window_of(graph, options)
    whole = max((arc[2] + arc[3] - start for arc in arcs), default=0) or 1
    expected = {}
    for vertex in graph.names:
        arrivals = reference.arrivals_from(labels_of(graph), graph.directed, vertex, **options).values()
        expected[vertex] = sum(1 / (1 + (at - start) / whole) for at in arrivals) / (len(graph.names) - 1)
    assert scores(graph, "arrival", rule=Rule(**options)) == pytest.approx(expected)


@pytest.mark.parametrize("retime", [lambda t: t / 8, lambda t: (t - 3) * 4 * 10**18])
def test_arrival_does_not_depend_on_the_unit_or_origin_of_time(retime):
    graph = graph_of([(a, b, retime(time)) for a, b, time, _ in labels_of(PATH)], True)
    assert scores(graph, "arrival") == pytest.approx({"a": 2.3 / 3, "b": 1.3 / 3, "c": 0.5 / 3, "d": 0})
    assert tcgraph.reachability(graph).diameter == retime(5) - retime(1)


@quick(80)
@given(graphs(5, 9), rules(waiting=False), MIN_WAITS)
def test_katz_and_pagerank_weigh_every_journey(graph, options, more):
    options = options | more | {"strict": True}
    arcs, _ = window_of(graph, options)

    def chance(before, arc):
        onward = [other for other in arcs if reference.chains(before, other, **more)]
        first = [other for other in onward if other[2] == min(each[2] for each in onward)]
        return (arc in first) / len(first)

    katz, visits = dict.fromkeys(graph.names, 0), dict.fromkeys(graph.names, 0)
    for vertex in graph.names:
        for steps in reference.journeys_from(labels_of(graph), graph.directed, vertex, **options):
            weight = 0.5 ** len(steps)
            katz[steps[-1][1]] += weight
            for before, arc in pairwise(steps):
                weight *= chance(before, arc)
            visits[steps[-1][1]] += weight
            visits[vertex] += len(steps) == 1
    shares = {vertex: count / (sum(visits.values()) or 1) for vertex, count in visits.items()}
    assert scores(graph, "katz", damping=0.5, rule=Rule(**options)) == pytest.approx(katz)
    assert scores(graph, "pagerank", damping=0.5, rule=Rule(**options)) == pytest.approx(shares)


def test_pagerank_without_ties_is_the_published_algorithm():
    draw = random.Random(0)
    labels = [(*draw.sample("abcdefg", 2), time) for time in range(200)]
    rank, active = Counter(), Counter()
    for source, target, _ in labels:
        rank[source] += 0.15
        active[source] += 0.15
        rank[target] += 0.85 * active[source]
        active[target] += 0.85 * active.pop(source)
    expected = {vertex: value / rank.total() for vertex, value in rank.items()}
    assert scores(graph_of(labels, True), "pagerank") == pytest.approx(expected)


def by_tglib(graph, folder, function, *parameters):
    """The graph's names must be numbers, and its times positive."""
    pytglib = pytest.importorskip("pytglib")
    arcs = sorted(reference.arcs_of(labels_of(graph), graph.directed), key=lambda arc: arc[2])
    (folder / "edges").write_text("".join(f"{a} {b} {time}\n" for a, b, time, _ in arcs))
    edges = pytglib.load_ordered_edge_list(str(folder / "edges"))
    found = getattr(pytglib, function)(edges, *parameters)
    return {str(name): found[node] for node, name in enumerate(edges.getReverseNodeMap())}


def test_katz_without_ties_is_that_of_tglib(tmp_path):
    """TGLib chains the labels of one instant in the order of its file."""
    draw = random.Random(1)
    graph = graph_of([(*draw.sample("0123456789", 2), time) for time in range(1, 300)], True)
    theirs = by_tglib(graph, tmp_path, "temporal_katz_centrality", 0.3)
    assert scores(graph, "katz", damping=0.3) == pytest.approx(theirs, rel=1e-9)


def test_pagerank_agrees_with_tglib_on_single_steps_and_unlike_it_follows_longer_journeys(tmp_path):
    def both(labels):
        graph = graph_of(labels, True)
        return scores(graph, "pagerank"), by_tglib(graph, tmp_path, "temporal_pagerank", 0.85, 0.0, 1.0)

    ours, theirs = both([(str(10 + time), target, time) for time, target in enumerate("122333", 1)])
    assert [ours[v] / ours["1"] for v in "23"] == pytest.approx([theirs[v] / theirs["1"] for v in "23"])
    chained, broken = both([("1", "2", 1), ("2", "3", 2)]), both([("1", "2", 2), ("2", "3", 1)])
    assert chained[0]["3"] > broken[0]["3"]
    assert chained[1] == pytest.approx(broken[1])


def test_katz_overflows_only_with_a_damping_that_is_given_and_is_then_refused():
    graph = graph_of([("a", "b", time) for time in range(2000)])
    assert scores(graph, "katz")["a"] == pytest.approx((1 + 1 / 2000) ** 2000 - 1)
    with pytest.raises(InputError, match="smaller damping"):
        scores(graph, "katz", damping=0.5)


@pytest.mark.parametrize(
    ("measure", "options", "cause"),
    [
        ("katz", {"rule": Rule(strict=False)}, "strict"),
        ("pagerank", {"rule": Rule(max_wait=1)}, "max_wait"),
        ("pagerank", {"scheduler": "tcp://127.0.0.1:1"}, "scheduler"),
        ("arrival", {"damping": 0.5}, "damping"),
        *[("katz", {"damping": bad}, "damping") for bad in (0, 1.5, float("nan"), "0.5", True)],
    ],
)
def test_what_a_measure_cannot_honour_is_refused(measure, options, cause):
    with pytest.raises(InputError, match=cause):
        scores(PATH, measure, **options)


@pytest.mark.parametrize("measure", ["arrival", "katz", "pagerank"])
def test_no_labels_give_no_score(measure):
    assert scores(graph_of([]), measure) == {}
    assert set(scores(PATH, measure, rule=Rule(start=9)).values()) == {0}


@quick(150)
@given(graphs(), rules(), OTHER_LIMITS | MIN_WAITS, st.randoms(use_true_random=False), st.booleans())
def test_the_diameter_is_the_longest_time_to_a_first_arrival(graph, options, more, draw, bisects):
    options = options | more
    sources, targets = (draw.sample(graph.names, draw.randint(1, len(graph.names))) for _ in range(2))
    _, start = window_of(graph, options)
    delays = [
        at - start
        for source in sources
        for target, at in reference.arrivals_from(labels_of(graph), graph.directed, source, **options).items()
        if target in targets
    ]
    with pytest.MonkeyPatch.context() as patch:
        if bisects:
            patch.setattr(diameter, "_COUNTS_IN_A_BISECTION", 0)
        found = tcgraph.reachability(graph, sources=sources, targets=targets, rule=Rule(**options))
        assert found.diameter == max(delays, default=None)


def test_the_diameter_over_many_blocks_of_sources():
    graph = random_graph(0, 1100, 9000, times=3000, longest=4)
    assert tcgraph.reachability(graph).diameter == tcgraph.arrival_matrix(graph).max() - graph.times[0]


def test_only_a_backward_count_runs_again_for_the_diameter_once_it_is_read(monkeypatch):
    calls = []
    monkeypatch.setattr("tcgraph.journeys.reach.last_first_arrival", lambda *_: calls.append(1) or 8)
    assert tcgraph.reachability(PATH).diameter == 4
    found = tcgraph.reachability(PATH, targets="d")
    assert found == Reachability(found.pairs, found.connected, found.by_vertex, found.possible)
    assert "pairs=3" in repr(found)
    assert not calls
    assert [found.diameter, found.diameter, len(calls)] == [7, 7, 1]


def test_the_diameter_is_in_json_and_pickles_and_is_the_same_for_a_stream():
    assert json.dumps(tcgraph.reachability(PATH).as_dict()["diameter"]) == "4"
    assert pickle.loads(pickle.dumps(tcgraph.reachability(PATH))).diameter == 4
    assert streaming.reachability([PATH]).diameter == 4
