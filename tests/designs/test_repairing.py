from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tcgraph
from tcgraph import InfeasibleError, Rule, TemporalGraph
from tests import reference
from tests.graphs import graph_of, graphs, labels_of, quick


def usual_durations(labels):
    spans = {}
    for a, b, _, duration in labels:
        spans.setdefault((a, b), []).append(duration)
    return {edge: min(seen, key=lambda span: (-seen.count(span), span)) for edge, seen in spans.items()}


@quick(250)
@given(graphs(5, 12), st.booleans(), st.none() | st.tuples(st.integers(-3, 3), st.integers(0, 8)))
def test_a_repair_joins_all_with_nothing_spare_or_is_impossible(graph, strict, window):
    old, count = labels_of(graph), len(graph.names)
    start, end = (window[0], sum(window)) if window else (None, None)
    usual, step = usual_durations(old), int(np.gcd.reduce(np.diff(graph.times))) or 1

    def joins_all(labels, strict=strict):
        return len(reference.pairs(labels, graph.directed, strict=strict)) == count * (count - 1)

    try:
        mended = tcgraph.repair(graph, rule=Rule(strict, start, end))
    except InfeasibleError:
        if window:
            times = [time for time in range(start, end + 1) if old and (time - old[0][2]) % step == 0]
            assert not joins_all(old + [(*e, t, d) for e, d in usual.items() for t in times if t + d <= end])
        else:
            assert not joins_all([(*edge, 0, 0) for edge in usual], strict=False)
        return
    added = labels_of(mended.added)
    assert sorted(labels_of(mended.graph)) == sorted(old + added)
    assert joins_all(old + added)
    for label in added:
        assert not joins_all(reference.without(old + added, label))
        assert (label[3], (label[2] - old[0][2]) % step) == (usual[label[:2]], 0)
        assert not window or start <= label[2] <= end - label[3]
    fresh = tcgraph.design(graph, rule=Rule(strict or any(usual.values())))
    assert window or len(added) <= fresh.cost


def test_new_labels_keep_to_the_step_and_old_ones_keep_their_properties():
    days = TemporalGraph.from_arrays(
        ["a", "b"], ["b", "c"], ["2024-01-01", "2024-01-08"], properties={"by": [1, 2]}
    )
    mended = tcgraph.repair(days)
    assert [abs(step.time - next(iter(days)).time) % timedelta(7) for step in mended.added] == [timedelta(0)]
    assert sorted(step.properties["by"] for step in mended.graph if step.properties) == [1, 2]
    (added,) = tcgraph.repair(graph_of([("a", "b", 0.1), ("b", "c", 0.2)])).added
    assert added.time in (0.0, 0.3, 0.4)


@pytest.mark.parametrize("seed", range(5))
def test_times_with_all_their_digits(seed):
    times, spans = np.random.default_rng(seed).random((2, 9))
    path = TemporalGraph.from_arrays(range(9), range(1, 10), times, durations=spans * (seed % 2))
    assert tcgraph.check(tcgraph.repair(path).graph).connected
