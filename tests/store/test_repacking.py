"""Append and apply on a packed graph, with blocks of a few labels."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest

import tcgraph
from tcgraph import DatabaseError, InputError, TemporalGraph
from tcgraph.graph import departure_ticks, select
from tcgraph.model.building import joined
from tcgraph.store import applying
from tcgraph.store.graphs import blocks, changing, packed, reading, repacking
from tcgraph.streaming import edge_sets
from tests.graphs import graph_of, labels_of

LINE = graph_of([("m", "n", time) for time in range(0, 120, 10)])


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_LABELS", 4)


@pytest.fixture
def unopened(monkeypatch):
    """Call it, and from then on no graph may be opened whole."""
    return lambda: monkeypatch.setattr(packed.Scan, "whole", lambda _: pytest.fail("it was opened whole"))


def block_nodes(store, name):
    query = (
        "MATCH (g:TemporalGraph {name: $g}), (b:TcgraphBlock {graph_id: g.graph_id}) "
        "RETURN elementId(b) AS id, b.labels AS labels ORDER BY b.first"
    )
    return store.cypher(query, {"g": name})


@pytest.mark.parametrize("seed", range(3))
def test_appends_give_the_union_and_its_figures(store, name, seed):
    draw, directed, labels = random.Random(seed), seed == 1, []
    store.save(name, graph_of([], directed, ["k"]), packed=True)
    for vertices in ("klm", "klm", "aklmz", "ablmz"):
        start, width = draw.randrange(-9, 9), draw.choice([1, 4, 30])
        more = [
            (*draw.sample(vertices, 2), start + draw.randrange(width), draw.choice([0, 0, 2]))
            for _ in range(draw.randrange(1, 12))
        ] + labels[:2]
        labels += more
        expected = graph_of(labels, directed, ["k"])
        told = store.append(name, graph_of(more, directed))
        assert told == replace(tcgraph.info(expected, name=name), layout="packed")
        assert store.open(name) == expected


def chunks_of(graph, draw):
    """The graph cut at random times, into chunks of which some are empty."""
    cuts = sorted(draw.sample(range(-10, 70), draw.randrange(30)))
    ticks = departure_ticks(graph)
    return (select(graph, (low <= ticks) & (ticks < high)) for low, high in pairwise([-99, *cuts, 99]))


def check_appended_chunks(store, name, draw):
    def some_labels(vertices):
        start, width = draw.randrange(-9, 30), draw.choice([2, 9, 40])
        return [
            (*draw.sample(vertices, 2), start + draw.randrange(width), draw.choice([0, 0, 0, 2]))
            for _ in range(draw.choice([0, 1, 8, 40]))
        ]

    directed, labels = draw.random() < 0.5, some_labels("klmno")
    store.save(name, graph_of(labels, directed, ["k"]), packed=True, replace=True)
    for vertices in ("klmno", "aklmnz"):
        more = some_labels(vertices) + draw.sample(labels, len(labels) // 3)
        labels += more
        expected = graph_of(labels, directed, ["k"])
        told = store.append(name, chunks_of(graph_of(more, directed), draw))
        assert told == replace(tcgraph.info(expected, name=name), layout="packed")
        assert joined(list(store.stream(name)), ordered=True) == expected


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.long) for n in range(6, 200))]
)
def test_appended_chunks_give_the_union_and_its_figures(store, name, seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(repacking, "MOST_EDGES_SOUGHT", 0)
    monkeypatch.setattr(changing, "_BLOCKS_A_PART", seed % 5 // 3)
    if seed % 3:
        monkeypatch.setattr(edge_sets, "_LARGEST_TABLE", 0)
    check_appended_chunks(store, name, random.Random(seed))


def test_appended_chunks_are_written_as_they_come(store, name, monkeypatch):
    def chunks():
        for time in range(0, 120, 3):
            assert len(written) >= time // 4 - 12
            yield graph_of([("a", "m", time + step) for step in range(3)])

    written, encode = [], blocks.encode_block
    store.save(name, graph_of([("m", "n", 0), ("m", "n", 999)]), packed=True)
    monkeypatch.setattr(blocks, "encode_block", lambda *given: written.append(1) or encode(*given))
    assert store.append(name, chunks()).labels == 122


def test_small_chunks_are_appended_as_full_blocks(store, name):
    store.save(name, LINE, packed=True)
    store.append(name, (graph_of([("m", "n", time)]) for time in range(200, 240)))
    assert len(block_nodes(store, name)) <= 3 + 12


@pytest.mark.parametrize("is_packed", [False, True])
def test_bad_chunks_append_nothing(store, name, count, is_packed):
    store.save(name, LINE, packed=is_packed)
    early, late = (graph_of([("a", "m", time) for time in range(first, first + 9)]) for first in (1, 200))
    for chunks, fault in [
        ([late, early], "follow in time"),
        ([early, graph_of([("b", "m", 300)])], "share their vertices"),
        ([graph_of([], vertices=["x"]), early], "share their vertices"),
        ([early, graph_of([("a", "n", 300)])], "share their vertices"),
        ([early, "a.csv"], "is a str"),
        ([], "empty"),
    ]:
        with pytest.raises(InputError, match=fault):
            store.append(name, chunks)
    with pytest.raises(ZeroDivisionError):
        store.append(name, (graph_of([("a", "m", t + 0 // (99 - t))]) for t in range(100)))
    assert store.open(name) == LINE
    assert count("MATCH (g:TcgraphGraph {lock: $g}) RETURN count(g)", g=name) == 1


def test_append_reads_and_writes_only_the_blocks_that_it_must(store, name, unopened, monkeypatch):
    store.save(name, LINE, packed=True)
    before, read, decode = block_nodes(store, name), [], blocks.decode_block
    unopened()
    monkeypatch.setattr(blocks, "decode_block", lambda *given: read.append(given[1].first) or decode(*given))
    store.append(name, graph_of([("a", "m", 55), ("m", "n", 0), ("m", "n", 500)]))
    after = block_nodes(store, name)
    assert sorted(read) == [0, 40]
    assert [after[0], after[3]] == [before[0], before[2]]
    assert [block["labels"] for block in (*after[1:3], after[4])] == [[40, 50], [55, 60, 70], [500]]
    store.append(name, graph_of([("m", "n", 600)]))
    assert block_nodes(store, name)[-1]["labels"] == [500, 600]


@pytest.mark.filterwarnings("ignore:.*had no value")
def test_append_brings_properties_and_attributes_and_keeps_what_is_there(store, name, edit, count):
    store.save(name, LINE, packed=True)
    run = store.record(name, tcgraph.prune(LINE))
    store.append(name, LINE)
    assert not store.runs(name)[0].stale
    edit(
        "MATCH (v:Vertex {graph: $name, name: 'm'}) SET v.age = 31 CREATE (:Vertex {graph: $name, name: 'h'})"
    )
    more = TemporalGraph.from_arrays(["m", "h"], ["n", "m"], [0, 5], properties={"label": ["x", "y"]})
    with pytest.warns(tcgraph.TcgraphWarning, match="'label' stays empty and not 'x'"):
        store.append(name, more.with_attributes({"ward": {"h": "east"}}))
    graph = store.open(name)
    assert labels_of(graph) == [("m", "n", 0, 0), ("h", "m", 5, 0), *labels_of(LINE)[1:]]
    assert [step.properties for step in graph] == [{}, {"label": "y"}] + [{}] * 11
    assert graph.attributes["ward"].tolist() == ["east", None, None]
    assert count("MATCH (v:Vertex {graph: $g, name: 'm'}) RETURN v.age", g=name) == 31
    assert [(each.run, each.stale) for each in store.runs(name)] == [(run, True)]
    with pytest.raises(InputError, match="what is appended"):
        store.append(name, graph_of([("m", "n", 1.5)]))
    store.drop(name)
    assert count("MATCH (v:Vertex {graph: $g}) RETURN count(v)", g=name) == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("is_packed", [False, True])
def test_values_that_a_stored_label_does_not_take_draw_one_warning(store, name, is_packed):
    def priced(prices):
        count = len(prices)
        return TemporalGraph.from_arrays(["a"] * count, ["b"] * count, range(count), properties={"w": prices})

    store.save(name, priced([5] * 10), packed=is_packed)
    store.append(name, priced([5, None] * 5 + [7]))
    with pytest.warns(
        tcgraph.TcgraphWarning, match="2, such as 'a', 'b' at 1, whose 'w' stays 5 and not 9"
    ) as said:
        store.append(name, priced([5, 9, *[5] * 8, 8, 6]))
    assert len(said) == 1
    assert store.open(name) == priced([5] * 10 + [7, 6])


def test_a_vertex_of_the_users_outlives_the_graph_without_its_number(store, name, edit):
    store.save(name, LINE, packed=True)
    edit("CREATE (:Vertex {graph: $name, name: 'h', mine: 1})")
    store.append(name, graph_of([("h", "m", 5)]))
    store.save(name, graph_of([("a", "b", 1), ("c", "d", 2)]), packed=True, replace=True)
    left = store.cypher("MATCH (v:Vertex {graph: $g, name: 'h'}) RETURN properties(v) AS held", {"g": name})
    assert left == [{"held": {"graph": name, "name": "h", "mine": 1}}]
    edit("MATCH (v:Vertex {graph: $name, name: 'h'}) DELETE v")


def test_a_reader_never_mixes_the_blocks_of_two_states(store, name):
    store.save(name, graph_of([("m", "n", time) for time in range(40)]), packed=True)
    chunks = store.stream(name)
    next(chunks)
    store.append(name, graph_of([("a", "n", 1), ("a", "n", 38)]))
    with pytest.raises(DatabaseError, match="changed while"):
        list(chunks)


@pytest.mark.parametrize("fits", [True, False])
def test_apply_keeps_the_layout_and_the_properties(store, name, fits, unopened, monkeypatch, edit):
    graph = TemporalGraph.from_arrays(
        list("abcabcabc"), list("bcabcabca"), range(9), properties={"n": range(9)}
    )
    store.save(name, graph, packed=True)
    pruning = tcgraph.prune(graph)
    run, edited = store.record(name, pruning), store.record(name, pruning)
    edit("MATCH ()-[k:KEPT {run: $run}]->() WITH k LIMIT 1 DELETE k", run=edited)
    if not fits:
        unopened()
        for module in (applying, reading):
            monkeypatch.setattr(module, "fits_in_memory", lambda _: False)
    with pytest.raises(InputError, match="edited"):
        store.apply(name, edited)
    told = [store.apply(name, run, into=f"{name}_kept"), store.apply(name, run)]
    with pytest.raises(InputError, match="stale"):
        store.apply(name, run)
    monkeypatch.undo()
    assert [(each.layout, each.labels) for each in told] == [("packed", pruning.kept)] * 2
    assert store.open(name) == store.open(f"{name}_kept") == pruning.graph
    store.drop(f"{name}_kept")
