from itertools import product

import networkx as nx
import numpy as np
import pytest

import tcgraph
from tcgraph import InputError, generate
from tests import reference
from tests.graphs import graph_of, labels_of


def is_minimal_and_connected(graph):
    verdict = tcgraph.check(graph, minimal=True)
    return verdict.connected and verdict.minimal


@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_stars_and_hypercubes_are_minimal(size):
    star, cube = generate.star(size), generate.hypercube(size)
    assert (len(star), len(cube), tcgraph.info(cube).slse) == (
        max(0, 2 * size - 3),
        size * 2 ** (size - 1),
        True,
    )
    assert is_minimal_and_connected(star)
    assert is_minimal_and_connected(cube)


def test_a_hypercube_has_one_journey_a_pair():
    ends = [steps[-1][1] for steps in reference.journeys_from(labels_of(generate.hypercube(4)), False, "5")]
    assert sorted(ends) == sorted(str(vertex) for vertex in range(16) if vertex != 5)


def test_random_graphs_follow_their_seed_and_parameters():
    graph = generate.gnp(300, 0.2, lifetime=4, seed=1)
    assert graph == generate.gnp(300, 0.2, lifetime=4, seed=1) != generate.gnp(300, 0.2, lifetime=4, seed=2)
    assert tcgraph.info(graph).edges == len(graph) == pytest.approx(0.2 * 300 * 299 / 2, rel=0.05)
    assert np.bincount(graph.times)[1:] / len(graph) == pytest.approx([0.25] * 4, abs=0.02)
    assert (len(generate.clique(30)), tcgraph.info(generate.clique(30)).slse) == (435, True)
    assert (len(generate.clique(1)), len(generate.gnp(5, 0).names)) == (0, 5)


@pytest.mark.parametrize(
    ("cubic", "best_cut"), [(nx.complete_graph(4), 4), (nx.complete_bipartite_graph(3, 3), 9)]
)
def test_the_gadget_frees_9n_plus_k_and_more_can_go(cubic, best_cut):
    formula, count = list(cubic.edges), len(cubic)
    gadget = generate.xor_gadget(formula)
    assert (len(gadget.names), len(gadget)) == (10 * count + 1, 17 * count**2 // 4 + 28 * count + 1)
    for truth in product([False, True], repeat=count):
        freed = generate.xor_freed_labels(formula, dict(enumerate(truth)))
        left = graph_of(labels_of(set(gadget) - set(freed)), vertices=gadget.names)
        assert len(gadget) - len(left) == 9 * count + sum(truth[x] != truth[y] for x, y in formula)
        assert tcgraph.check(left).connected
    assert tcgraph.prune(gadget).removed >= {4: 50, 6: 72}[count] > 9 * count + best_cut


@pytest.mark.parametrize(
    "make",
    [
        lambda: generate.star(0),
        lambda: generate.clique(10**6),
        lambda: generate.hypercube(64),
        lambda: generate.gnp(5, 1.5),
        lambda: generate.clique(5, lifetime=0),
        lambda: generate.xor_gadget([("x", "y")]),
    ],
)
def test_impossible_or_huge_graphs_are_refused(make):
    with pytest.raises(InputError):
        make()
