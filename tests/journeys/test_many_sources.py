"""Betweenness and critical labels on graphs with more sources than a row has lanes."""

from itertools import cycle

import numpy as np
import pytest
from scipy.sparse import csr_array

import tcgraph
from tcgraph import InputError, Rule
from tcgraph.engine import dominators
from tcgraph.engine.edge_stream import edge_stream_of, one_way
from tcgraph.engine.lanes.counting_programs import counting_program, waiting_program
from tcgraph.engine.lanes.fewest_steps import log_steps, new_log, new_room
from tcgraph.engine.lanes.journey_counts import shares_from
from tcgraph.graph import arrival_ticks, departure_ticks
from tcgraph.measures.betweenness import betweenness_scores
from tcgraph.runtime.memory import OverBudgetError
from tcgraph.runtime.workers import ONE_THREAD, Workers
from tests.graphs import graph_of


def cases(count=48):
    for seed in range(count):
        draw = np.random.default_rng(seed)
        tails = draw.integers(0, 70, 300)
        heads = (tails + draw.integers(1, 70, 300)) % 70
        times, durations = draw.integers(0, (2, 20, 200)[seed % 3], 300), draw.integers(0, 3, 300)
        rows = np.column_stack((tails, heads, times, durations * (seed % 16 >= 8))).tolist()
        graph = graph_of([(f"v{u}", f"v{v}", t, d) for u, v, t, d in rows], directed=seed % 2 == 0)
        yield graph, seed % 4 < 2


def betweenness_by_matrices(stream, departures, limits):
    """All walks of each length, by a matrix that says which arc may follow which."""
    arcs, everyone = one_way(stream), np.arange(stream.vertices)[:, None]
    follows = csr_array(
        (arcs.heads[:, None] == arcs.tails)
        & (arcs.arrive[:, None] <= arcs.leave)
        & (departures[arcs.labels] <= limits[arcs.labels][:, None]),
        dtype=float,
    )
    ends_at = csr_array(arcs.heads[:, None] == everyone.T, dtype=float)
    walks, reached = (arcs.tails == everyone).astype(float), everyone == everyone.T
    taken, levels = np.zeros(walks.shape, bool), []
    while walks[~taken].any():
        taken |= walks > 0
        shortest = np.where(reached, 0, walks @ ends_at)
        reached |= shortest > 0
        levels.append((walks, np.divide(1, shortest, out=np.zeros_like(shortest), where=shortest > 0)))
        walks = walks @ follows
    onward, visits = np.zeros(walks.shape), np.zeros(len(arcs.tails))
    for walks, shares in reversed(levels):
        visits += (walks * onward).sum(axis=0)
        onward = (onward + shares[:, arcs.heads]) @ follows.T
    return visits @ ends_at


@pytest.mark.parametrize("waits", [[None], [0, 1, 3, 10, 60]])
def test_lanes_count_as_matrices_do_in_any_memory(waits):
    for (graph, strict), wait in zip(cases(), cycle(waits), strict=False):
        stream = edge_stream_of(graph, Rule(strict=strict))
        times = departure_ticks(graph), arrival_ticks(graph) + (1000 if wait is None else wait)
        program = counting_program(stream) if wait is None else waiting_program(stream, *times)
        expected = betweenness_by_matrices(stream, *times)
        for budget in (2**30, 40_000, 1):
            found = shares_from(program, range(len(program.sources)), budget)
            np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_an_instant_that_improves_a_vertex_again_and_again_outgrows_the_first_log():
    """The source reaches c_i in 2i + 1 steps. Then, in one instant, each round shortens the way to most."""
    slow = [(f"p{i}", f"p{i + 1}", i) for i in range(80)]
    entering = [(f"p{2 * i}", f"c{i}", 100) for i in range(40)]
    graph = graph_of(slow + entering + [(f"c{i}", f"c{i + 1}", 200) for i in range(40)], directed=True)
    stream = edge_stream_of(graph, Rule(strict=False))
    program = counting_program(stream)
    assert log_steps(program, program.sources[:1], 0, *new_room(program), new_log(10_000)) > 800
    expected = betweenness_by_matrices(stream, departure_ticks(graph), arrival_ticks(graph) + 1000)
    np.testing.assert_allclose(shares_from(program, range(len(program.sources)), 2**30), expected, rtol=1e-12)


def test_a_limit_on_waiting_is_answered_within_the_budget_or_refused(monkeypatch):
    graph, _ = next(cases())

    def scores(budget, threads):
        monkeypatch.setenv("TCGRAPH_MEMORY", budget)
        return betweenness_scores(graph, Rule(max_wait=1), Workers(threads))

    assert (scores("200k", 1) == scores("200k", 4)).all()
    np.testing.assert_allclose(scores("200k", 4), scores("1g", 1), rtol=1e-12)
    for too_little_for_the_program_or_the_rows in ("1k", "60k"):
        with pytest.raises(OverBudgetError, match="TCGRAPH_MEMORY"):
            scores(too_little_for_the_program_or_the_rows, 1)


def test_too_many_journeys_are_refused_only_if_they_are_shortest():
    chain = [(f"c{i}", f"c{i + 1}", 10 * i + lag) for i in range(1030) for lag in (0, 1)]
    with pytest.raises(InputError, match="too many to count"):
        tcgraph.centrality(graph_of(chain, directed=True), measure="betweenness")
    # Later short cuts through a hub leave no pair more than two steps apart.
    hub = [row for i in range(1031) for row in ((f"c{i}", "hub", 20_000), ("hub", f"c{i}", 20_001))]
    found = tcgraph.centrality(graph_of(chain + hub, directed=True), measure="betweenness", top=1)
    assert found.by_vertex[0].score == pytest.approx(1031 * 1030 - 1030 - 1029 * 4 / 5)


def test_lanes_of_dominators_agree_with_one_tree_a_source(monkeypatch):
    monkeypatch.setattr(dominators, "_OPERATIONS_WORTH_A_THREAD", 0)
    for graph, strict in cases():
        stream, everyone = edge_stream_of(graph, Rule(strict=strict)), np.arange(len(graph.names))
        for sources, targets in ((everyone, everyone), (everyone[5:], everyone[:40])):
            expected = dominators.lost_from(dominators.passes_over(stream, targets), sources)
            assert (dominators.pairs_lost(stream, sources, targets, ONE_THREAD) == expected).all()
