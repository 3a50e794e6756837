"""Lanes give what the searches give, one source at a time."""

import random

import numpy as np
import pytest

import tcgraph
from tcgraph import Rule, TemporalGraph
from tcgraph.engine import all_pairs
from tcgraph.engine.all_pairs import count_joined, last_labels
from tcgraph.engine.single_source import reached_from
from tcgraph.graph import arrival_ticks
from tcgraph.measures import closeness
from tcgraph.runtime.workers import ONE_THREAD
from tcgraph.time import time_value
from tests import reference
from tests.fuzz.cases import Case
from tests.graphs import graph_of, random_graph

CASES = 80

pytestmark = pytest.mark.filterwarnings("ignore:.*differed in a kept property")


def first_ticks(graph, rule, source):
    found = reached_from(graph, rule, source)
    ticks = arrival_ticks(graph)[found.labels[found.lasts]]
    return dict(zip(found.heads[found.lasts].tolist(), ticks.tolist(), strict=True))


def random_case(seed, without=()):
    vertices, labels = (80, 400) if seed % 10 == 0 else (7, 30)
    case = Case(random.Random(seed), vertices, labels, without=without)
    return case.graph, case.rule


def test_first_arrivals_and_counts_are_those_of_searches():
    for seed in range(200):
        graph, rule = random_case(seed)
        everyone = np.arange(len(graph.names), dtype=np.int32)
        expected = [first_ticks(graph, rule, source) for source in everyone]
        rows = [row for _, batch in last_labels(graph, rule, everyone, ONE_THREAD) for row in batch]
        ticks = arrival_ticks(graph)
        assert [{v: ticks[label] for v, label in enumerate(row) if label >= 0} for row in rows] == expected
        for targets in (everyone, everyone[1:]):
            counts = count_joined(graph, rule, everyone, targets, ONE_THREAD).reaches
            assert counts.tolist() == [len(each.keys() & set(targets.tolist())) for each in expected], seed


def test_closeness_is_that_of_searches(monkeypatch):
    cases = [random_case(seed, ("max_steps", "within")) for seed in range(200)]
    for last in (2**30 - 1, 2**30 + 1, 2**62 - 1):
        cases.append((TemporalGraph.from_arrays(list("abc"), list("bcd"), [0, 1, last]), Rule()))
    found = [closeness.closeness_scores(graph, rule, ONE_THREAD) for graph, rule in cases]
    monkeypatch.setattr(closeness, "timed_program", lambda *_: None)
    for (graph, rule), (scores, lasts) in zip(cases, found, strict=True):
        assert scores == pytest.approx(closeness.closeness_scores(graph, rule, ONE_THREAD)[0], rel=1e-12)
        for source, label in enumerate(lasts if len(graph) else ()):
            expected = max(first_ticks(graph, rule, source).values(), default=None)
            assert (arrival_ticks(graph)[label] if label >= 0 else None) == expected


def refuse_searches(monkeypatch):
    monkeypatch.setattr(all_pairs, "search_space_of", lambda *_, **__: pytest.fail("The searches served."))


def check_against_the_reference(case, draw):
    graph, rule, names = case.graph, case.rule, case.names
    firsts = {s: reference.arrivals_from(case.labels, case.directed, s, **case.options) for s in names}
    everyone, ticks = np.arange(len(names), dtype=np.int32), arrival_ticks(graph)
    rows = [row for _, batch in last_labels(graph, rule, everyone, ONE_THREAD) for row in batch]
    for name, row in zip(names, rows, strict=True):
        found = {
            names[v]: time_value(graph.time_kind, ticks[label]) for v, label in enumerate(row) if label >= 0
        }
        assert {vertex: case.integer(at) for vertex, at in found.items()} == firsts[name]
    some = draw.sample(names, draw.randint(1, len(names) - 1))
    arcs = reference.arcs_of(case.labels, case.directed, case.options.get("start"), case.options.get("end"))
    start = case.options.get("start", min((arc[2] for arc in arcs), default=0))
    for sources, targets in ((names, names), (names, some), (some[: len(some) // 2 + 1], some)):
        delays = [at - start for source in sources for z, at in firsts[source].items() if z in targets]
        result = tcgraph.reachability(graph, sources=sources, targets=targets, rule=rule)
        assert result.pairs == len(delays)
        assert result.diameter == (pytest.approx(max(delays) * case.unit) if delays else None)
    connected = all(len(each) == len(names) - 1 for each in firsts.values())
    assert bool(tcgraph.check(graph, rule=rule)) == connected


@pytest.mark.parametrize("limits", ["chains", "layers", "any"])
def test_lanes_serve_every_mix_of_limits_as_the_reference_does(limits, monkeypatch):
    refuse_searches(monkeypatch)
    draw = random.Random(limits)
    for _ in range(CASES):
        case = Case(draw, *draw.choice([(5, 12), (9, 30), (14, 24)]))
        if limits == "chains":
            case.options |= {"strict": False, "max_steps": draw.randint(1, 6)}
        if limits == "layers":
            case.options |= {"within": draw.randint(0, 6), "max_steps": draw.randint(1, 6)}
        if draw.random() < 0.3:
            case.options["max_wait"] = draw.randint(0, 2)
        check_against_the_reference(case, draw)


def test_the_searches_of_a_small_budget_give_the_diameter_too(monkeypatch):
    monkeypatch.setattr("tcgraph.engine.lanes.programs.memory_budget", lambda: 0)
    draw = random.Random(0)
    for _ in range(30):
        case = Case(draw, 9, 30)
        case.options["within"] = draw.randint(0, 6)
        check_against_the_reference(case, draw)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("limits", [{}, {"within": 0}, {"max_wait": 0}])
def test_a_long_chain_within_an_instant_is_followed_for_just_the_steps_allowed(directed, limits):
    order = np.random.default_rng(0).permutation(70)
    graph = TemporalGraph.from_arrays(order[:-1], order[1:], [0] * 69, directed=directed)
    for steps in (1, 31, 62, 63, 68, 69, 10**12):
        pairs = tcgraph.reachability(graph, rule=Rule(strict=False, max_steps=steps, **limits)).pairs
        assert pairs == sum(70 - apart for apart in range(1, min(steps, 69) + 1)) * (1 if directed else 2)


@pytest.mark.parametrize("directed", [True, False])
def test_a_round_trip_within_an_instant_costs_its_steps(directed):
    graph = graph_of([("s", "a", 0), ("b", "a", 2), ("a", "b", 2), ("a", "z", 4)], directed=directed)
    for steps in (3, 4):
        rule = Rule(strict=False, max_wait=2, max_steps=steps)
        assert tcgraph.reachability(graph, sources="s", targets="z", rule=rule).pairs == (steps == 4)


@pytest.mark.parametrize("seed", range(8))
def test_every_sweep_notes_its_last_first_arrival_at_a_target(seed):
    chance = np.random.default_rng(seed)
    vertices, times = [40, 600][seed % 2], np.arange(9000)
    times[-40:] = times[-40]
    graph = TemporalGraph.from_arrays(*chance.integers(vertices, size=(2, 9000)), times, directed=seed < 4)
    rule = Rule(max_wait=vertices) if seed % 4 > 1 else Rule()
    for sets in ({}, {"sources": graph.names[:3], "targets": graph.names[:5]}):
        last = tcgraph.arrival_matrix(graph, rule=rule, **sets).max()
        expected = None if last is np.ma.masked else last - graph.times[0]
        assert tcgraph.reachability(graph, rule=rule, **sets).diameter == expected


@pytest.mark.parametrize("measure", ["pagerank", "betweenness", "arrival"])
def test_a_whole_ranking_has_its_last_arrivals_from_lanes_and_a_short_one_from_passes(measure, monkeypatch):
    graph, passes = random_graph(0, 150, 400, times=90, longest=5), []
    monkeypatch.setattr(all_pairs, "reached_from", lambda *given: passes.append(1) or reached_from(*given))
    rows = tcgraph.centrality(graph, measure=measure).by_vertex
    with monkeypatch.context() as patch:
        patch.setattr(all_pairs, "last_arrivals", None)
        assert rows[:10] == rows[:10]
    assert len(passes) == (0 if measure == "arrival" else 10)
    for row in reversed(rows):
        firsts = first_ticks(graph, Rule(), graph.names.index(row.vertex))
        assert row.reached_all_by == max(firsts.values(), default=None)
    assert len(passes) <= 32
