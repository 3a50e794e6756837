"""The passes and sweeps that skip work give what the plain ones give."""

import numpy as np
import pytest

from tcgraph import Rule, TemporalGraph
from tcgraph.engine.earliest import earliest_tree, lives_of
from tcgraph.engine.edge_stream import ALWAYS
from tcgraph.engine.lanes.direct_sweep import directly_swept_block, sweeps_directly
from tcgraph.engine.lanes.label_sweep import label_blocks, label_sweep, swept_labels
from tcgraph.engine.single_source import unrolled_stream
from tcgraph.runtime.workers import ONE_THREAD


def graph_with_turnover(seed, durations=False):
    random = np.random.default_rng(seed)
    vertices, labels = random.choice([5, 70, 200]), random.choice([30, 700, 6000])
    drift = np.arange(labels) * vertices // labels * random.integers(2)
    ends = (drift + random.integers(vertices // 3 + 2, size=(2, labels))) % vertices
    times = np.sort(random.integers(random.choice([3, 60, 10_000]), size=labels))
    spans = random.integers(20, size=labels) if durations else None
    return TemporalGraph.from_arrays(*ends, times, directed=seed % 2 == 0, durations=spans)


@pytest.mark.parametrize("seed", range(48))
def test_a_pass_that_skips_stretches_finds_the_same_tree(seed):
    graph = graph_with_turnover(seed, durations=seed % 3 == 0)
    stream = unrolled_stream(graph, Rule(seed % 4 < 2), backwards=seed % 5 == 0)
    lives, random = lives_of(stream), np.random.default_rng(seed)
    for start in (ALWAYS, ALWAYS, *random.choice(stream.leave, 3)):
        target, *sources = random.permutation(stream.vertices)[: random.integers(2, 4)]
        plain = earliest_tree(stream, np.array(sources), start=start)
        skipping = earliest_tree(stream, np.array(sources), start=start, lives=lives)
        assert [column.tolist() for column in skipping] == [column.tolist() for column in plain]
        aimed = earliest_tree(stream, np.array(sources), start=start, target=target, lives=lives)
        assert aimed.ready[target] == plain.ready[target]


@pytest.mark.parametrize("seed", range(40))
def test_a_direct_sweep_reaches_whom_a_pass_from_each_source_does(seed):
    graph = graph_with_turnover(seed)
    assert sweeps_directly(graph, Rule())
    stream = unrolled_stream(graph, Rule())
    everyone = np.ones(len(graph.names), np.bool_)
    sources, rows, _ = directly_swept_block(graph, np.arange(seed % 3, len(graph.names)), everyone)
    bits = np.unpackbits(rows.view(np.uint8), axis=1, bitorder="little")
    for place, source in enumerate(sources):
        assert set(np.flatnonzero(bits[:, place])) == {source, *earliest_tree(stream, source).found}


def test_a_direct_sweep_is_not_used_with_limits_durations_or_chains_within_an_instant():
    assert not sweeps_directly(graph_with_turnover(0, durations=True), Rule())
    for rule in (Rule(strict=False), Rule(start=1), Rule(min_wait=1), Rule(max_steps=2)):
        assert not sweeps_directly(graph_with_turnover(0), rule)


@pytest.mark.parametrize("seed", range(6))
def test_a_sweep_of_the_labels_keeps_the_steps_of_a_tangled_instant_apart(seed):
    random = np.random.default_rng(seed)
    ends, times = random.integers([600, 40][seed % 2], size=(2, 5000)), np.arange(5000)
    for low in (0, 100, 300, 4950):
        times[low : low + 50] = low
    graph = TemporalGraph.from_arrays(*ends, times, directed=True)
    sweep, stream = label_sweep(graph, Rule()), unrolled_stream(graph, Rule())
    assert len(sweep.tangles) > 1
    for block in label_blocks(sweep, np.arange(len(graph.names)), ONE_THREAD)[0]:
        rows = swept_labels(sweep, block, np.ones(len(graph.names), np.bool_)).rows
        bits = np.unpackbits(rows.view(np.uint8), axis=1, bitorder="little")
        for place, source in enumerate(block):
            assert set(np.flatnonzero(bits[:, place])) == {source, *earliest_tree(stream, source).found}
