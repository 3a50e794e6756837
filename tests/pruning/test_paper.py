import math
from collections import Counter
from itertools import combinations, permutations

import pytest

import tcgraph
from tcgraph import InfeasibleError, generate
from tests import reference
from tests.graphs import graph_of, in_order, labels_of

K4 = "01 02 03 12 13 23"


def test_every_ordering_of_k4_has_a_removable_label():
    optima = Counter()
    for order in permutations(K4.split()):
        graph = in_order(" ".join(order))
        assert tcgraph.prune(graph, method="k4").kept == 5
        spare = labels_of([tcgraph.check(graph, minimal=True).removable])[0]
        assert spare in reference.removable(labels_of(graph), False)
        optima[reference.fewest_labels(labels_of(graph), False)] += 1
    assert optima == {5: 288, 4: 432}


def test_known_optima_and_a_clique_of_equal_labels():
    k5 = " ".join(f"{a}{b}" for a, b in combinations(range(5), 2))
    assert [reference.fewest_labels(labels_of(in_order(edges)), False) for edges in (K4, k5)] == [5, 7]
    assert [tcgraph.prune(in_order(edges)).kept for edges in (K4, k5)] == [5, 7]
    assert tcgraph.prune(generate.clique(9, lifetime=1)).removed == 0


def test_k4_drops_one_label_of_each_four():
    pruning = tcgraph.prune(generate.clique(23, seed=2), method="k4")
    assert (pruning.removed, pruning.minimal) == (5, False)
    assert len(reference.pairs(labels_of(pruning.graph), False)) == 23 * 22


def test_routers_far_smaller_than_the_papers_constants_verify():
    assert 2 * 6930 * math.log2(1000) + 1 > 1000
    router = tcgraph.prune(generate.clique(1000, lifetime=4), method="router")
    theta = tcgraph.prune(generate.gnp(1000, 0.8, lifetime=4), method="theta")
    assert router.kept <= 6 * 1000 * math.log2(1000)
    assert theta.kept <= 4 * 1000
    for pruning in (router, theta):
        assert tcgraph.check(pruning.graph).connected
        assert (pruning.minimal, bool(pruning.reason)) == (False, True)


def test_the_theta_router_needs_a_third_edge_for_an_outside_vertex():
    thetas = [
        label
        for a, b in (("a1", "b1"), ("a2", "b2"))
        for label in ((a, b, 1), (a, "v1", 2), (b, "v2", 2), (b, "v1", 3), (a, "v2", 3))
    ]
    as_printed = [*thetas, ("u", "a1", 1), ("u", "b1", 4)]
    assert not tcgraph.journey(graph_of(as_printed), "u", "a2").found
    assert tcgraph.check(graph_of([*as_printed, ("u", "b2", 1)])).connected


@pytest.mark.parametrize(
    ("method", "graph", "cause"),
    [
        ("k4", generate.star(6), "clique"),
        ("k4", generate.clique(8, lifetime=3), "no time used twice"),
        ("router", generate.gnp(20, 0.5), "clique"),
        ("router", generate.clique(12, lifetime=1), "No router"),
        ("theta", generate.clique(12, lifetime=2), "four different times"),
        ("theta", generate.gnp(60, 0.1, lifetime=4), "No theta router"),
    ],
)
def test_a_method_that_cannot_work_says_why(method, graph, cause):
    with pytest.raises(InfeasibleError, match=cause):
        tcgraph.prune(graph, method=method)


def test_real_networks_are_rarely_connected(shared_data):
    rows = [line.split("\t") for line in (shared_data / "expected.tsv").read_text().splitlines()[1:]]
    assert sum(int(row[4]) == int(row[2]) * (int(row[2]) - 1) for row in rows) == 1
    pruning = tcgraph.prune(tcgraph.read(shared_data / "sp_hospital.dat.gz"))
    assert len(reference.pairs(labels_of(pruning.graph), False)) == 5165 < 75 * 74
