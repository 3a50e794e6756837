"""Append and apply on a packed graph, with blocks of a few labels."""

import random
from dataclasses import replace

import pytest

import tcgraph
from tcgraph import DatabaseError, InputError, TemporalGraph
from tcgraph.store import applying
from tcgraph.store.graphs import blocks, packed, reading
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
