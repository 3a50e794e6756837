from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

import tcgraph
from tcgraph import InfeasibleError, Rule, TemporalGraph
from tests import reference
from tests.graphs import graph_of, labels_of


def static(network):
    return graph_of([(a, b, 0) for a, b in network.edges], network.is_directed(), network.nodes)


def fewest_calls(network):
    """Breadth-first over what each vertex knows. Labels that tie can be ordered without loss."""
    everyone = 2 ** len(network) - 1
    states, calls = {tuple(1 << vertex for vertex in sorted(network))}, 0
    while (everyone,) * len(network) not in states:
        hearers = (lambda a, b: (b,)) if network.is_directed() else (lambda a, b: (a, b))
        states = {
            tuple(state[a] | state[b] if v in hearers(a, b) else known for v, known in enumerate(state))
            for state, (a, b) in product(states, network.edges)
        }
        calls += 1
    return calls


def assert_sound(made, network, *, strict=True, minimal=True):
    labels, count = labels_of(made.graph), len(network)
    assert all(network.has_edge(int(a), int(b)) and 1 <= time <= made.age for a, b, time, _ in labels)
    assert len(reference.pairs(labels, network.is_directed(), strict=strict)) == count * (count - 1)
    assert not minimal or reference.removable(labels, network.is_directed(), strict=strict) == []
    assert made.lower_bound <= made.cost == len(labels)


SMALL = [g for g in nx.graph_atlas_g() if 1 <= len(g) <= 5 and nx.is_connected(g)]
DIGRAPHS = [
    g
    for seed in range(60)
    if nx.is_strongly_connected(g := nx.gnp_random_graph(3 + seed % 7, 0.45, seed, True))
]


def test_every_connected_graph_of_up_to_five_vertices_costs_what_brute_force_finds():
    assert len(SMALL) == 31
    for network in SMALL:
        made = tcgraph.design(static(network))
        assert_sound(made, network)
        assert (made.cost, made.optimal) == (fewest_calls(network), True)
        loose = tcgraph.design(static(network), rule=Rule(strict=False))
        assert_sound(loose, network, strict=False)
        assert loose.cost == len(network) - 1


def test_digraphs():
    for network in DIGRAPHS:
        made, loose = (tcgraph.design(static(network), rule=Rule(strict)) for strict in (True, False))
        assert_sound(made, network)
        assert_sound(loose, network, strict=False)
        assert made.cost == 2 * len(network) - 2
        if len(network) <= 4:
            assert made.cost == fewest_calls(network)
            assert loose.lower_bound <= reference.fewest_labels(
                labels_of(static(network)), True, strict=False
            )


def test_the_tree_design_is_not_always_minimal():
    made = tcgraph.design(static(nx.petersen_graph()), method="tree")
    assert_sound(made, nx.petersen_graph(), minimal=False)
    assert (made.cost, made.lower_bound, made.optimal) == (18, 17, False)
    rooted_at_an_end = graph_of([("c", "b", 1), ("b", "a", 2), ("a", "b", 3), ("b", "c", 4)])
    verdict = tcgraph.check(rooted_at_an_end, minimal=True)
    assert (verdict.connected, verdict.minimal, verdict.removable.source) == (True, False, "a")


@pytest.mark.parametrize("network", [*SMALL[1::3], nx.cycle_graph(7), nx.petersen_graph(), *DIGRAPHS[:6]])
def test_any_age_from_the_diameter_on_is_met(network):
    diameter = nx.diameter(network)
    with pytest.raises(InfeasibleError, match="below the diameter"):
        tcgraph.design(static(network), max_age=diameter - 1)
    for age in (diameter, diameter + 1, 2 * diameter + 2):
        made = tcgraph.design(static(network), max_age=age)
        assert_sound(made, network)
        assert made.age <= age


def test_a_six_cycle_at_age_three_costs_nine():
    made = tcgraph.design(static(nx.cycle_graph(6)), max_age=3)
    assert (made.cost, made.lower_bound, made.optimal) == (9, 9, True)


def test_a_graph_in_parts_names_two_vertices():
    with pytest.raises(InfeasibleError) as refusal:
        tcgraph.design(graph_of([("a", "b", 0), ("b", "c", 0), ("c", "b", 0)], directed=True))
    assert refusal.value.witness == ("b", "a")


def test_four_cycles_are_found_exactly_where_there_are_some():
    for seed in range(40):
        network = nx.compose(nx.random_labeled_tree(14, seed=seed), nx.gnm_random_graph(14, 2, seed))
        square = any(len(set(network[a]) & set(network[b])) > 1 for a, b in combinations(network, 2))
        assert tcgraph.design(static(network)).cost == 28 - 3 - square


def test_a_large_star_and_a_long_two_way_path():
    leaves = np.arange(1, 100_000)
    star = TemporalGraph.from_arrays(0 * leaves, leaves, 0 * leaves)
    assert tcgraph.check(tcgraph.design(star).graph).connected
    ends = np.concatenate((leaves, leaves - 1))
    path = TemporalGraph.from_arrays(ends, np.roll(ends, len(leaves)), 0 * ends, directed=True)
    assert tcgraph.design(path, rule=Rule(strict=False)).cost == 2 * len(leaves)
