"""Promises about arrival times, against their definitions."""

import random
from dataclasses import replace
from itertools import compress, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tcgraph import TemporalGraph, prune, time
from tcgraph.errors import InputError
from tcgraph.graph import select
from tcgraph.pruning.arrivals import ArrivalPromise, keep_arrivals, stretches, thinning, verifying
from tcgraph.pruning.problem import problem_of
from tcgraph.pruning.request import Request
from tcgraph.pruning.terms import terms_of
from tcgraph.rule import STRICT, Rule
from tcgraph.runtime.workers import ONE_THREAD, Workers
from tests.graphs import graph_of, graphs, labels_of, quick, random_graph
from tests.reference import arcs_of, arrivals_from, without

seeds = st.integers(0, 2**32)
KEEPS = ["arrivals", "timetable"]
promises = st.tuples(st.booleans(), st.sampled_from(KEEPS), st.sampled_from([0, 0, 1, 2, 5, 100]))


def promise_of(graph, strict, keep, slack, every_time=True, terms=None):
    """A plain test of whether some labels keep the promise."""
    labels, terms = labels_of(graph), terms or terms_of(graph)
    sources, targets = ([graph.names[vertex] for vertex in ends] for ends in (terms.sources, terms.targets))
    if keep == "arrivals":
        asked = [(name, None) for name in sources]
    elif every_time:
        asked = [(name, start) for name in sources for start in {label[2] for label in labels}]
    else:
        asked = sorted({(arc[0], arc[2]) for arc in arcs_of(labels, graph.directed) if arc[0] in sources})
    promised = [
        arrivals_from(labels, graph.directed, source, start, strict=strict) for source, start in asked
    ]
    promised = [{z: firsts[z] for z in targets if z in firsts} for firsts in promised]

    def holds(kept, near=0):
        for query in sorted(range(len(asked)), key=lambda query: abs((asked[query][1] or 0) - near)):
            found = arrivals_from(kept, graph.directed, *asked[query], strict=strict)
            if any(z not in found or found[z] > first + slack for z, first in promised[query].items()):
                return False
        return True

    return holds


def drawn_terms(graph, seed):
    """Prices, pins, sources and targets, each in about half of the cases."""
    draw = np.random.default_rng(seed)
    names = [name for name in graph.names if draw.random() < 0.5] or graph.names[:1]
    ends = {"sources": names, "targets": list(draw.choice(graph.names, 2))}
    terms = terms_of(graph, **{end: chosen for end, chosen in ends.items() if draw.random() < 0.5})
    costs = draw.choice([0, 1, 2.5, 7, 40], len(graph)) if draw.random() < 0.6 else terms.costs
    return replace(terms, costs=costs, pinned=draw.random(len(graph)) < draw.choice([0, 0.2]))


def problem_for(graph, strict, keep, slack, workers=ONE_THREAD, terms=None):
    return problem_of(graph, Rule(strict), Request(keep=keep, slack=slack), terms or terms_of(graph), workers)


def pruned(graph, *promise, **options):
    problem = problem_for(graph, *promise, **options)
    result = keep_arrivals(problem)
    kept = select(graph, result.kept)
    assert ArrivalPromise(problem).holds(result.kept)
    assert result.lower_bound <= len(kept)
    return result, labels_of(kept)


@quick(300)
@given(graphs(vertices=7, labels=24), promises, seeds)
def test_the_promise_is_kept_and_only_pinned_labels_are_spare(graph, promise, seed):
    terms = drawn_terms(graph, seed)
    result, kept = pruned(graph, *promise, terms=terms)
    holds = promise_of(graph, *promise, terms=terms)
    assert holds(kept)
    assert result.kept[terms.pinned].all()
    assert result.reason is None
    free_to_go = labels_of(select(graph, result.kept & ~terms.pinned))
    assert not any(holds(without(kept, label), label[2]) for label in free_to_go)


@quick(200)
@given(graphs(vertices=4, labels=8), promises, seeds)
def test_the_bounds_lie_between_the_forced_labels_and_the_optimum(graph, promise, seed):
    terms, labels = drawn_terms(graph, seed), labels_of(graph)
    result, holds = pruned(graph, *promise, terms=terms)[0], promise_of(graph, *promise, terms=terms)
    forced = terms.pinned | np.array([not holds(without(labels, label)) for label in labels], bool)
    assert result.lower_bound >= forced.sum()
    assert result.cost_bound >= terms.cost_of(forced)
    for choice in product([False, True], repeat=len(labels)):
        mask = forced | np.array(choice, bool)
        if mask.sum() < result.lower_bound or terms.cost_of(mask) < result.cost_bound:
            assert not holds(list(compress(labels, mask)))


@quick(150)
@given(graphs(vertices=5, labels=20), promises, seeds)
def test_verification_agrees_with_the_definition_each_time_it_is_asked(graph, promise, seed):
    terms, draw = drawn_terms(graph, seed), np.random.default_rng(seed)
    verified = ArrivalPromise(problem_for(graph, *promise, terms=terms))
    holds = promise_of(graph, *promise, terms=terms)
    for share in (0.9, 0, 0.6, 0.9):
        mask = draw.random(len(graph)) < share
        assert verified.holds(mask) == holds(labels_of(select(graph, mask)))


def assert_each_is_needed(problem, kept, labels):
    promise = ArrivalPromise(problem)
    for label in labels:
        assert not promise.holds(kept & (np.arange(len(kept)) != label))
    assert promise.holds(kept)


@pytest.mark.parametrize("sources", [None, [0, 1, 2, 3, 4, 5]])
def test_heeding_prices_costs_clearly_less(sources):
    graph = random_graph(5, 8, 900, times=400, directed=False, longest=2)
    plain = terms_of(graph, sources=sources and [graph.names[vertex] for vertex in sources])
    terms = replace(plain, costs=np.random.default_rng(0).integers(1, 21, len(graph)).astype(float))
    heeding, ignoring = (pruned(graph, True, "timetable", 60, terms=each)[0] for each in (terms, plain))
    assert terms.cost_of(heeding.kept) < 0.7 * terms.cost_of(ignoring.kept)
    problem = problem_for(graph, True, "timetable", 60, terms=terms)
    assert_each_is_needed(problem, heeding.kept, np.flatnonzero(heeding.kept))


def test_a_pinned_label_is_used():
    graph = graph_of([("a", "b", 1), ("a", "b", 2)], directed=True)
    terms = replace(terms_of(graph), pinned=np.array([False, True]))
    assert pruned(graph, True, "arrivals", 1, terms=terms)[1] == [("a", "b", 2, 0)]


@pytest.mark.parametrize(
    ("keep", "vertices", "strict", "directed", "longest", "slack"),
    [
        ("arrivals", 700, True, False, 3, 9),
        ("arrivals", 900, False, True, 0, 0),
        ("timetable", 150, False, False, 2, 0),
        ("timetable", 150, True, True, 3, 4),
    ],
)
def test_several_blocks_of_queries(monkeypatch, keep, vertices, strict, directed, longest, slack):
    graph = random_graph(1, vertices, 1100 if directed else 650, times=12, directed=directed, longest=longest)
    arcs = arcs_of(labels_of(graph), directed)
    assert len({arc[0] if keep == "arrivals" else (arc[0], arc[2]) for arc in arcs}) > 512
    result, kept = pruned(graph, strict, keep, slack, Workers(3))
    assert promise_of(graph, strict, keep, slack, every_time=False)(kept)
    assert result.reason is None
    assert kept == pruned(graph, strict, keep, slack)[1]
    sample = random.Random(0).sample(np.flatnonzero(result.kept).tolist(), 20)
    monkeypatch.setattr(verifying, "_LONG_TEST", 0)
    assert_each_is_needed(problem_for(graph, strict, keep, slack, Workers(3)), result.kept, sample)


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize("slack", [0, 15])
def test_a_dense_timetable_of_several_blocks_is_minimal(strict, slack):
    graph = random_graph(2, 6, 750, times=300, directed=strict, longest=9)
    result, kept = pruned(graph, strict, "timetable", slack)
    assert result.reason is None
    assert len(kept) < 0.9 * len(graph)
    problem = problem_for(graph, strict, "timetable", slack)
    assert_each_is_needed(problem, result.kept, np.flatnonzero(result.kept))


def test_an_equally_early_arrival_stays_if_only_it_makes_the_connection():
    timed, sudden, onward = ("a", "b", 0, 2), ("a", "b", 2, 0), ("b", "c", 2, 0)
    graph = graph_of([timed, sudden, onward], directed=True)
    assert pruned(graph, True, "timetable", 0)[1] == [timed, sudden, onward]
    assert pruned(graph, False, "timetable", 0)[1] == [sudden, onward]


def test_decimal_slack_adds_as_written():
    graph = graph_of([("a", "b", 0.7), ("a", "b", 0.8)])
    assert len(pruned(graph, True, "timetable", "0.1")[1]) == 1
    assert len(pruned(graph, True, "timetable", "0.09")[1]) == 2


def test_slack_stops_at_the_end_of_time():
    graph = graph_of([("a", "b", tick) for tick in (time.FIRST_TICK, 5, time.LAST_TICK)])
    kept = pruned(graph, True, "timetable", time.LAST_TICK)[1]
    assert [label[2] for label in kept] == [time.FIRST_TICK, time.LAST_TICK]


@pytest.mark.parametrize("effort", [1, 300, 3000])
def test_too_little_effort_still_keeps_the_promise(monkeypatch, effort):
    monkeypatch.setattr(thinning, "_DROPPING_EFFORT", effort)
    graph = random_graph(3, 8, 200, times=40, directed=False, longest=2)
    result, kept = pruned(graph, False, "timetable", 6)
    assert "effort" in result.reason
    assert promise_of(graph, False, "timetable", 6, every_time=False)(kept)


def test_too_little_memory_still_keeps_the_promise(monkeypatch):
    monkeypatch.setenv("TCGRAPH_MEMORY", "500k")
    graph = random_graph(4, 10, 9000, times=3000, directed=True, longest=2)
    result, kept = pruned(graph, True, "timetable", 200)
    assert "memory" in result.reason
    assert len(kept) < len(graph)


@pytest.mark.parametrize(
    ("rule", "keep", "slack"),
    [(Rule(max_wait=1), "arrivals", 0), (STRICT, "all", 0), (STRICT, "arrivals", -1)],
)
def test_a_promise_without_meaning_is_refused(rule, keep, slack):
    with pytest.raises(InputError):
        prune(graph_of([("a", "b", 1)]), rule=rule, keep=keep, slack=slack)


def test_forced_labels_are_the_same_in_parts_and_on_any_threads(monkeypatch):
    draw = np.random.default_rng(0)
    graph = TemporalGraph.from_arrays(*draw.integers(12, size=(2, 400)), draw.integers(200, size=400))
    whole = prune(graph, keep="timetable", slack=10, threads=1)
    monkeypatch.setattr(thinning, "_LABELS_A_PART", 10)
    for threads in (1, 3):
        in_parts = prune(graph, keep="timetable", slack=10, threads=threads)
        assert (in_parts.lower_bound, in_parts.graph) == (whole.lower_bound, whole.graph)


@pytest.mark.parametrize("slacks", [0, 1, 16])
@pytest.mark.parametrize(("strict", "longest", "targets"), [(True, 0, None), (False, 4, None), (True, 4, 2)])
def test_dropping_in_stretches_keeps_what_one_pass_keeps(monkeypatch, slacks, strict, longest, targets):
    graph = random_graph(6, 5, 1500, times=1000, directed=longest > 0, longest=longest)
    terms = terms_of(graph, targets=targets and graph.names[:targets])
    in_one_pass = pruned(graph, strict, "timetable", 4, terms=terms)[1]
    sweeps = []

    def counted(*arguments):
        sweeps.append(arguments)
        return trials(*arguments)

    trials = thinning.Trials
    monkeypatch.setattr(thinning, "Trials", counted)
    monkeypatch.setattr(stretches, "_LABELS_A_PART", 300)
    monkeypatch.setattr(stretches, "_SLACKS_TO_WARM_UP", slacks)
    assert pruned(graph, strict, "timetable", 4, Workers(3), terms=terms)[1] == in_one_pass
    # The stretches share one mask of labels, and the forced labels have another. Any more was done again.
    done_again = len({id(kept) for _, _, _, kept, *_ in sweeps}) - 2
    assert len(sweeps) - done_again > 3
    assert done_again > 0 or slacks > 0


@pytest.mark.parametrize(("directed", "longest", "vertices"), [(False, 0, 30), (True, 5, 12), (False, 3, 60)])
def test_queries_of_many_blocks_that_share_a_label_keep_their_deadlines(directed, longest, vertices):
    graph = random_graph(7, vertices, 4000, times=900, directed=directed, longest=longest)
    result = pruned(graph, True, "timetable", 200)[0]
    assert result.reason is None
    sample = random.Random(0).sample(np.flatnonzero(result.kept).tolist(), 15)
    assert_each_is_needed(problem_for(graph, True, "timetable", 200), result.kept, sample)
