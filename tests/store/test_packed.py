"""The packed layout: the same answers as relationships, with the same guarantees."""

import weakref
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import tcgraph
from tcgraph.errors import DatabaseError, InputError
from tcgraph.graph import TemporalGraph
from tcgraph.model.building import joined
from tcgraph.store.graphs import blocks, catalog, loading, packed, reading, snapshots
from tests.graphs import graph_of

SECOND_BLOCK = (
    "MATCH (g:TemporalGraph {name: $name}), "
    "(b:TcgraphBlock {graph_id: g.graph_id, checksum: g.block_checksums[1]}) "
)
LINE = graph_of([(f"v{time % 5}", f"v{(time + 1) % 5}", time) for time in range(12)])
VALUES = [None, 1, 1.0, True, "", "é\0", -0.0, 2**63 - 1, False, 0]
EVE = datetime(1969, 12, 31, 23, 59, 59, 999_990, UTC)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_LABELS", 4)


@pytest.fixture
def line(store, name):
    store.save(name, LINE, packed=True)
    return name


@pytest.fixture
def graph_id(store, line):
    return catalog.find(store._database, line).graph_id


def streamed(store, name, **window):
    return joined(list(store.stream(name, **window)), ordered=True)


@pytest.mark.parametrize(
    ("time", "span", "directed"),
    [
        (lambda t: t - 3, int, True),
        (lambda t: t / 4 - 1, lambda d: d / 8, False),
        (lambda t: EVE + timedelta(microseconds=3 * t), lambda d: timedelta(microseconds=d), False),
    ],
)
def test_all_comes_back_even_of_an_instant_larger_than_a_block(store, name, time, span, directed):
    random, times = np.random.default_rng(1), [0, 1, 1, *[3] * 11, 4, 5, 6, 6, 7, 9]
    sources = random.permutation(len(times))
    graph = TemporalGraph.from_arrays(
        sources,
        (sources + 7) % len(times),
        [time(t) for t in times],
        directed=directed,
        durations=[span(t % 3) for t in times],
        vertices=["alone"],
        properties={"label": VALUES * 2, "rare": [None] * 19 + ["x"]},
    )
    summary = store.save(name, graph, packed=True)
    assert (summary, summary.layout) == (tcgraph.info(graph, name=name), "packed")
    assert streamed(store, name) == graph
    assert streamed(store, name, start=time(3), end=time(6)) == graph.window(time(3), time(6))
    assert max(map(len, store.stream(name))) >= 11


@pytest.mark.parametrize("is_packed", [False, True])
def test_chunks_are_stored_without_being_held(store, name, count, is_packed):
    alive = []

    def chunks():
        for time in range(12):
            assert sum(held() is not None for held in alive) <= 6
            chunk = LINE.window(time, time)
            alive.append(weakref.ref(chunk))
            yield chunk

    assert store.save(name, chunks(), packed=is_packed) == tcgraph.info(LINE, name=name)
    assert streamed(store, name) == LINE
    version = count("MATCH (g:TemporalGraph {name: $g}) RETURN g.format_version", g=name)
    assert version == (3 if is_packed else 1)


def test_bad_chunks_leave_the_old_graph_and_nothing_else(store, line, count):
    for chunks, fault in [([LINE, LINE], "follow in time"), ([], "empty"), ("a.csv", "is a str")]:
        with pytest.raises(InputError, match=fault):
            store.save(line, chunks, replace=True, packed=True)
    assert streamed(store, line) == LINE
    assert count("MATCH (g:TcgraphGraph {lock: $g}) RETURN count(g)", g=line) == 1


def test_a_window_reads_only_its_blocks(store, line, monkeypatch):
    read, decode = [], blocks.decode_block
    monkeypatch.setattr(blocks, "decode_block", lambda *given: read.append(given[1][:2]) or decode(*given))
    assert streamed(store, line, start=5, end=6) == LINE.window(5, 6)
    assert read == [(4, 7)]


def test_a_copy_changes_the_layout(store, line, count):
    assert store.copy(line, line, start=2, end=8, replace=True).layout == "relationships"
    assert count("MATCH (:Vertex {graph: $g})-[e:TIME_EDGE]->() RETURN count(e)", g=line) == 7
    assert store.copy(line, line, packed=True, replace=True).layout == "packed"
    assert streamed(store, line) == LINE.window(2, 8)


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("SET b.sources = '0,0,0,0'", "times 4 to 7 was edited"),
        ("SET b.sources = toIntegerList(split(b.sources, ','))", "times 4 to 7 was edited"),
        ("SET b.sources = b.sources + 'é'", "times 4 to 7 was edited"),
        ("SET b.sources = 7", "times 4 to 7 was edited"),
        ("SET b.sources = b.sources + left(b.targets, 1), b.targets = substring(b.targets, 1)", "was edited"),
        ("SET b.labels = [t IN b.labels | t + 0.5]", "times 4 to 7 was edited"),
        ("SET b.durations = [1, 1, 1, 1]", "times 4 to 7 was edited"),
        ("REMOVE b.targets", "times 4 to 7 was edited"),
        ("SET b.first = [5]", "times 4 to 7 was deleted or edited"),
        ("DELETE b", "times 4 to 7 was deleted"),
        ("CREATE (c:TcgraphBlock) SET c = properties(b)", "times 4 to 7 is there more than once"),
        ("CREATE (:TcgraphBlock {graph_id: g.graph_id})", "a block that tcgraph did not write"),
        ("SET g.block_firsts = [8, 4, 0]", "list of blocks"),
        ("MATCH (v:Vertex {graph: $name, name: 'v1'}) DELETE v", "deleted vertex, number 1"),
        ("MATCH (v:Vertex {graph: $name, name: 'v1'}) SET v.tcgraph_number = 0", "tcgraph_number"),
        ("MATCH (v:Vertex {graph: $name}) CREATE (v)-[:TIME_EDGE {label: 1}]->(v)", "it is packed"),
    ],
)
def test_damage_is_refused_by_name_and_can_be_dropped(store, line, graph_id, edit, count, damage, fault):
    edit(SECOND_BLOCK + damage)
    with pytest.raises(InputError, match=f"{line}.*{fault}") as refusal:
        streamed(store, line)
    if query := str(refusal.value).partition("what this finds: ")[2]:
        assert store.cypher(query)
    store.drop(line)
    assert count("MATCH (b:TcgraphBlock {graph_id: $id}) RETURN count(b)", id=graph_id) == 0


@pytest.mark.parametrize("damage", ["DELETE b", "SET b.labels = [4, 4, 4, 4]"])
def test_the_named_queries_refuse_a_damaged_block(store, line, edit, damage):
    run = store.record(line, tcgraph.prune(LINE))
    edit(SECOND_BLOCK + damage)
    for query, parameters in [
        ("timeline", {"graph": line, "vertex": "v0"}),
        ("removed_labels", {"run": run}),
    ]:
        with pytest.raises(InputError, match="times 4 to 7 was"):
            store.cypher(query, parameters)


def test_a_renamed_vertex_keeps_its_labels(store, line, edit):
    edit("MATCH (v:Vertex {graph: $name, name: 'v0'}) SET v.name = 'z'")
    renamed = [(s.source.replace("v0", "z"), s.target.replace("v0", "z"), s.time) for s in LINE]
    assert streamed(store, line) == graph_of(renamed)


def test_a_stream_outlives_a_replacement_but_not_an_edit(store, line, ward, edit):
    chunks = store.stream(line)
    first = next(chunks)
    store.save(line, ward, replace=True, packed=True)
    assert joined([first, *chunks], ordered=True) == LINE
    chunks = store.stream(line)
    next(chunks)
    edit("MATCH (v:Vertex {graph: $name, name: 'bo'}) SET v.name = 'z'")
    with pytest.raises(DatabaseError, match="changed while"):
        list(chunks)


def test_an_interrupted_load_is_unseen_and_then_cleared(store, name, count, monkeypatch):
    def interrupt(database, transaction, name, graph_id, *rest):
        staged.append(graph_id)
        assert count(query, id=graph_id) == 3
        # What releases that know older formats would clear.
        assert graph_id not in [row[0] for row in database.read("hidden_graphs", format_version=2)]
        raise KeyboardInterrupt

    staged, query = [], "MATCH (b:TcgraphBlock {graph_id: $id}) RETURN count(b)"
    monkeypatch.setattr(loading, "_publish", interrupt)
    monkeypatch.setattr(packed, "BLOCKS_A_DELETION", 2)
    with pytest.raises(KeyboardInterrupt):
        store.save(name, LINE, packed=True)
    assert name not in store
    store._clear_leftovers()
    assert count(query, id=staged[0]) == 0


def test_a_graph_past_the_budget_is_never_held_for_its_figures(store, line, monkeypatch):
    store.record(line, tcgraph.prune(LINE))
    monkeypatch.setenv("TCGRAPH_MEMORY", "1k")
    monkeypatch.setattr(snapshots.Snapshots, "note", lambda *_: None)
    monkeypatch.setattr(snapshots.Snapshots, "write_graph", lambda *_: pytest.fail("A snapshot was written."))
    assert store.open(line) == LINE
    monkeypatch.setattr(reading, "_read_graph", lambda *_: pytest.fail("The graph was opened."))
    assert store.info(line) == tcgraph.info(LINE, name=line)
    assert [run.stale for run in store.runs(line)] == [False]
