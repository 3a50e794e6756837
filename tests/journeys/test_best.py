from itertools import pairwise, permutations

import pytest
from hypothesis import given

import tcgraph
from tcgraph import InputError, Rule
from tests import reference
from tests.graphs import graph_of, graphs, labels_of, quick, rules

COSTS = {
    "foremost": lambda steps: steps[-1][2] + steps[-1][3],
    "latest": lambda steps: -steps[0][2],
    "fastest": lambda steps: steps[-1][2] + steps[-1][3] - steps[0][2],
    "shortest": len,
}


@quick(1200)
@given(graphs(5, 7), rules())
def test_every_kind_is_a_real_journey_and_the_best_of_all(graph, rule):
    every = set(reference.journeys_from(labels_of(graph), graph.directed, "0", **rule))
    for target in graph.names[1:]:
        rivals = {steps for steps in every if steps[-1][1] == target}
        for kind, cost in COSTS.items():
            found = tcgraph.journey(graph, "0", target, kind=kind, rule=Rule(**rule))
            steps = tuple(labels_of(found.steps))
            assert found.found == bool(rivals)
            if not rivals:
                assert {row.vertex for row in found.reached} == {steps[-1][1] for steps in every} - {"0"}
                continue
            assert steps in rivals
            assert cost(steps) == min(map(cost, rivals))
            assert (found.departure, found.arrival) == (steps[0][2], COSTS["foremost"](steps))
            assert "max_wait" in rule or len({step[1] for step in steps} - {"0"}) == len(steps)


@quick(600)
@given(graphs(7, 30), rules())
def test_from_one_to_all_and_from_all_to_one(graph, rule):
    labels = labels_of(graph)
    ahead = tcgraph.foremost_arrivals(graph, "0", rule=Rule(**rule))
    expected = reference.arrivals_from(labels, graph.directed, "0", **rule)
    assert {row.vertex: row.arrival for row in ahead.arrivals} == expected
    assert reference.arrivals_from(labels_of(ahead.steps), True, "0", **rule) == expected
    assert all(a.arrival <= b.arrival for a, b in pairwise(ahead.arrivals))
    times = sorted({time for _, _, time, _ in labels if time >= rule.get("start", time)})
    latest = {
        source: time
        for source in graph.names[1:]
        for time in times
        if "0" in reference.arrivals_from(labels, graph.directed, source, **rule | {"start": time})
    }
    back = tcgraph.latest_departures(graph, "0", rule=Rule(**rule))
    assert {row.vertex: row.departure for row in back.departures} == latest


@pytest.mark.parametrize("kind", COSTS)
def test_a_chain_within_one_instant_in_any_order(kind):
    for names in permutations("abcd"):
        graph = graph_of([(a, b, 5) for a, b in pairwise(names)], directed=True)
        assert len(tcgraph.journey(graph, names[0], names[3], kind=kind, rule=Rule(strict=False)).steps) == 3
        assert not tcgraph.journey(graph, names[0], names[3], kind=kind).found


def test_a_later_direct_edge_does_not_hide_a_slow_early_route():
    graph = graph_of([("s", "a", 1), ("a", "b", 2), ("b", "z", 3), ("s", "b", 9)], directed=True)
    assert [len(tcgraph.journey(graph, "s", "z", kind=kind).steps) for kind in COSTS] == [3] * 4


def test_with_a_limit_on_waiting_a_journey_may_come_round_again():
    graph = graph_of([("s", "a", 0), ("a", "b", 2), ("b", "a", 4), ("a", "z", 6)], directed=True)
    assert [step.target for step in tcgraph.journey(graph, "s", "z", rule=Rule(max_wait=2)).steps] == list(
        "abaz"
    )


def test_decimals_add_as_written_and_spans_may_pass_63_bits():
    decimal = graph_of([("a", "b", 0.1, 0.2), ("b", "c", 0.3, 0.4), ("c", "d", 0.8, 0)], directed=True)
    assert tcgraph.journey(decimal, "a", "d", rule=Rule(max_wait=0.1)).arrival == 0.8
    wide = graph_of([("a", "b", -(2**63)), ("a", "b", 1 - 2**63), ("b", "c", 2**63 - 1)], directed=True)
    assert tcgraph.journey(wide, "a", "c", kind="fastest").departure == 1 - 2**63


@pytest.mark.parametrize(
    "rule", [Rule(start=1.5), Rule(max_wait="15m"), Rule(start=3, end=2), Rule(max_wait=-1)]
)
def test_options_that_the_times_cannot_hold_are_refused(rule):
    with pytest.raises(InputError):
        tcgraph.journey(graph_of([("a", "b", 1)]), "a", "b", rule=rule)
