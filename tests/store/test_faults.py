"""Kill the client at each write, and the server during a load; then compare label by label."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count

import pytest

import tcgraph
from tcgraph import InputError, generate, server
from tcgraph.store.connection import database
from tcgraph.store.graphs import blocks, changing, loading, relationships
from tcgraph.store.graphs import packed as packed_layout
from tests.graphs import graph_of, labels_of

OLD = graph_of([("a", "b", time) for time in range(5)])
MORE = graph_of([("b", "c", time) for time in range(4)])
BOTH = graph_of(labels_of(OLD) + labels_of(MORE))


def dying(job, name, run, pruning, fatal, one_transaction, packed):
    """Do the job in small batches, and die at the start or the end of its `fatal` commit."""
    loading.BATCH = relationships.BATCH = blocks.BLOCK_LABELS = database.DELETE_BATCH = 3
    packed_layout.BLOCKS_A_DELETION = 1
    changing.LABELS_IN_ONE_TRANSACTION = one_transaction
    moments, transact = count(), database.Database.transact

    def perhaps_die(value):
        if next(moments) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)
        return value

    database.Database.transact = lambda self, work: perhaps_die(
        transact(self, lambda tx: perhaps_die(work(tx)))
    )
    with tcgraph.connect() as store:
        {
            "load": lambda: store.save(name, MORE, packed=packed),
            "replace": lambda: store.save(name, MORE, replace=True, packed=packed),
            "append": lambda: store.append(name, MORE),
            "record": lambda: store.record(name, pruning),
            "apply": lambda: store.apply(name, run),
            "drop": lambda: store.drop(name),
        }[job]()


def in_cypher(store, name):
    """The graph as plain Cypher sees it, before any command has tidied up."""
    if not store.cypher("MATCH (g:TemporalGraph {name: $g}) RETURN g", {"g": name}):
        assert not store.cypher("MATCH (v:Vertex {graph: $g}) RETURN v", {"g": name})
        return None
    query = """
        MATCH (a:Vertex {graph: $g})-[e:TIME_EDGE]->(b) RETURN a.name, b.name, e.label AS label, 0
        UNION ALL
        MATCH (g:TemporalGraph {name: $g}), (block:TcgraphBlock {graph_id: g.graph_id})
        WITH block, split(block.sources, ',') AS sources, split(block.targets, ',') AS targets
        UNWIND range(0, block.size - 1) AS i
        OPTIONAL MATCH (a:Vertex {graph: $g, tcgraph_number: toInteger(sources[i])})
        OPTIONAL MATCH (b:Vertex {graph: $g, tcgraph_number: toInteger(targets[i])})
        RETURN a.name, b.name, block.labels[i] AS label, 0
    """
    return sorted(tuple(row.values()) for row in store.cypher(query, {"g": name}))


def leftovers(store):
    query = (
        "RETURN COUNT { (n:TcgraphVertex&!Vertex) } + COUNT { (n:TcgraphGraph&!TemporalGraph) } + "
        "COUNT { (b:TcgraphBlock) WHERE NOT EXISTS { (:TemporalGraph {graph_id: b.graph_id}) } } + "
        "COUNT { ()-[k:KEPT]->() WHERE NOT EXISTS { (:Run {id: k.run, status: 'completed'}) } } AS n"
    )
    return store.cypher(query)[0]["n"]


@pytest.mark.parametrize(
    ("stride", "packed"),
    [(9, False), *(pytest.param(1, packed, marks=pytest.mark.long) for packed in (False, True))],
)
@pytest.mark.parametrize(
    ("job", "one_transaction"),
    [
        ("load", 0),
        ("replace", 0),
        ("append", 0),
        ("append", 99),
        ("record", 0),
        ("apply", 0),
        ("apply", 99),
        ("drop", 0),
    ],
)
def test_a_killed_client_leaves_the_old_graph_or_the_new(
    store, name, job, one_transaction, stride, packed, monkeypatch
):
    if packed and one_transaction:
        pytest.skip("a packed graph is changed in one way, whatever the size")
    monkeypatch.setattr(blocks, "BLOCK_LABELS", 3)
    pruning, context = tcgraph.prune(OLD), multiprocessing.get_context("forkserver")
    # Importing takes each client far longer than its job does.
    context.set_forkserver_preload(["tcgraph.store.api", __name__])
    old = None if job == "load" else OLD
    new = {
        "load": MORE,
        "replace": MORE,
        "append": BOTH,
        "record": OLD,
        "apply": pruning.graph,
        "drop": None,
    }[job]
    for fatal in count(0, stride):
        with suppress(InputError):
            store.drop(name)
        run = old and store.save(name, old, packed=packed) and store.record(name, pruning)
        client = context.Process(target=dying, args=(job, name, run, pruning, fatal, one_transaction, packed))
        client.start()
        client.join()
        assert client.exitcode in (0, -signal.SIGKILL)
        seen = in_cypher(store, name)
        allowed = [new] if client.exitcode == 0 else [old, new]
        assert seen in [graph and sorted(labels_of(graph)) for graph in allowed]
        assert (sorted(labels_of(store.open(name))) if name in store else None) == seen
        # The server may need a moment to see that the connection has gone.
        assert any(
            (store.graphs() is not None and not leftovers(store)) or time.sleep(0.1) for _ in range(30)
        )
        if job == "record":
            assert {each.status for each in store.runs(name)} <= {"completed", "interrupted"}
        if client.exitcode == 0:
            assert fatal > 0
            return


@pytest.mark.long
@pytest.mark.parametrize("packed", [False, True])
def test_a_server_killed_during_a_load_keeps_the_old_graph(tmp_path, monkeypatch, packed):
    monkeypatch.setenv("TCGRAPH_HOME", str(tmp_path))
    monkeypatch.delenv("NEO4J_URI", raising=False)
    tcgraph.write(generate.clique(1500), tmp_path / "big.csv")
    try:
        with tcgraph.connect() as store:
            store.save("g", OLD, packed=packed)
            flags = ["--name", "g", "--replace", *(["--packed"] if packed else [])]
            load = subprocess.Popen([sys.executable, "-m", "tcgraph", "load", tmp_path / "big.csv", *flags])
            written = (
                "RETURN COUNT { ()-[:TIME_EDGE]->() } >= 30000 OR COUNT { (:TcgraphBlock) } > 1 AS begun"
            )
            while not store.cypher(written)[0]["begun"]:
                assert load.poll() is None
                time.sleep(0.02)
        os.kill(server.status().pid, signal.SIGKILL)
        assert load.wait(60) == 3
        with tcgraph.connect() as store:
            assert in_cypher(store, "g") == labels_of(store.open("g")) == labels_of(OLD)
            assert leftovers(store) > 0
            assert (len(store.graphs()), leftovers(store)) == (1, 0)
    finally:
        server.stop()
