"""Workers that read a stored graph themselves."""

import logging
import os
import signal
import socket
import threading
from contextlib import contextmanager

import pytest
from distributed import Client, LocalCluster

import tcgraph
from tcgraph import DatabaseError, InputError, Rule, generate, streaming
from tcgraph.store.connection.database import Database
from tcgraph.store.graphs import blocks, scanning
from tcgraph.streaming.on_cluster import cluster_sweeps
from tests.cli.calls import WARD, ask, run
from tests.graphs import random_graph

GRAPH = random_graph(3, 1100, 5000, times=200, longest=30)
LAYOUTS = pytest.mark.parametrize("packed", [False, True])


@contextmanager
def running_cluster(processes):
    # A budget this small makes many parts, and a reading for each block of sources.
    extra = {"env": {"TCGRAPH_MEMORY": "100k"}} if processes else {}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=processes,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            **extra,
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def address():
    """Workers in this process, which start at once and share its environment."""
    with running_cluster(processes=False) as client:
        yield client.scheduler.address


@pytest.fixture(autouse=True)
def little_memory(store, monkeypatch):
    monkeypatch.setenv("TCGRAPH_MEMORY", "100k")
    monkeypatch.setattr(scanning, "WINDOW_LABELS", 1000)
    monkeypatch.setattr(blocks, "BLOCK_LABELS", 1000)


@LAYOUTS
def test_the_answers_are_those_in_memory(store, name, address, packed, monkeypatch):
    store.save(name, GRAPH, packed=packed)
    assert len(list(store.stream(name))) > 1
    monkeypatch.delenv("NEO4J_URI", raising=False)
    for rule in (Rule(), Rule(strict=False, start=20, end=170)):
        there = streaming.reachability(store.stream(name), rule=rule, scheduler=address)
        assert there.as_dict() == tcgraph.reachability(GRAPH, rule=rule).as_dict()
    verdict = streaming.check(store.stream(name, end=150), scheduler=address)
    assert not tcgraph.journey(GRAPH.window(None, 150), *verdict.witness).found
    assert verdict == streaming.check([GRAPH.window(None, 150)])


@LAYOUTS
def test_no_query_runs_on_the_thread_that_dask_profiles(store, name, packed, monkeypatch):
    def note_thread(database, **options):
        threads.add(threading.current_thread())
        return session(database, **options)

    threads, session = set(), Database.session
    store.save(name, GRAPH, packed=packed)
    with store.stream(name).shared() as origin, monkeypatch.context() as patch:
        patch.setattr(Database, "session", note_thread)
        assert sum(map(len, origin.chunks())) == len(GRAPH)
        next(unfinished := origin.chunks())
        unfinished.close()
    assert threads
    assert threading.current_thread() not in threads
    assert not any(thread.is_alive() for thread in threads)


def test_the_commands_leave_the_reading_to_the_workers(store, name, address, monkeypatch):
    store.save(name, generate.hypercube(4))
    monkeypatch.setenv("TCGRAPH_MEMORY", "1k")
    monkeypatch.setattr(tcgraph.Store, "open", None)
    monkeypatch.setattr(streaming, "spooled", None)
    assert ask("reach", name, "--scheduler", address)["pairs"] == 16 * 15
    run("check", name, "--scheduler", address)
    run("check", name, "--scheduler", address, "--start", 99, code=1)


@pytest.mark.parametrize("window", [[], ["--start", "2026-03-02T08:01"], ["--end", "2026-03-01"]])
def test_reach_leaves_a_packed_graph_to_the_workers_though_it_fits(store, name, address, monkeypatch, window):
    graph = tcgraph.read(WARD)
    graph = graph.with_attributes({"stop_name": {vertex: vertex.upper() for vertex in graph.names}})
    store.save(name, graph, packed=True)
    monkeypatch.setenv("TCGRAPH_MEMORY", "1g")
    expected = ask("reach", name, *window), run("reach", name, *window).stdout
    monkeypatch.setattr(tcgraph.Store, "open", None)
    words = "reach", name, "--scheduler", address, *window
    assert (ask(*words), run(*words).stdout) == expected


@LAYOUTS
def test_the_lease_keeps_a_graph_that_is_replaced_meanwhile(store, name, ward, address, packed):
    store.save(name, ward, packed=packed)
    with cluster_sweeps(store.stream(name), Rule(), address) as sweeps:
        store.save(name, generate.star(3), replace=True)
        assert sweeps.reachability().pairs == tcgraph.reachability(ward).pairs


def test_readings_that_differ_are_refused(store, saved, address):
    with cluster_sweeps(store.stream(saved), Rule(), address) as sweeps:
        sweeps.reachability()
        store.cypher(
            "MATCH (:Vertex {graph: $name})-[e:TIME_EDGE {label: 5}]->() DELETE e",
            {"name": saved},
            write=True,
        )
        with pytest.raises(DatabaseError, match="changed while the cluster read it"):
            sweeps.reachability()


def test_chunks_with_no_origin_or_partly_read_are_refused(store, saved, ward, address):
    with pytest.raises(InputError, match="leave scheduler= out"):
        streaming.reachability([ward], scheduler=address)
    chunks = store.stream(saved)
    next(chunks)
    with pytest.raises(InputError, match="partly read"):
        streaming.check(chunks, scheduler=address)
    chunks.close()


def test_a_workers_own_settings_come_first_and_no_password_shows(store, saved, address, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{unlistening.getsockname()[1]}")
        monkeypatch.setenv("NEO4J_PASSWORD", "open-sesame")
        with pytest.raises(DatabaseError, match=r"Dask worker .* cannot reach .* loopback") as refusal:
            streaming.reachability(store.stream(saved), scheduler=address)
    assert "open-sesame" not in str(refusal.value) + caplog.text
    with store.stream(saved).shared() as origin:
        assert origin.settings[0] not in repr(origin)


@pytest.mark.long
def test_a_worker_killed_midway_gives_its_task_to_another(store, name, tmp_path):
    store.save(name, GRAPH, packed=True)
    marker = tmp_path / "killed"

    def die_in_the_first_sweep():
        from tcgraph.streaming import on_cluster

        def die(*_):
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)

        on_cluster.carry_through = die

    with running_cluster(processes=True) as client:
        client.run(die_in_the_first_sweep, workers=[min(client.nthreads())])
        there = streaming.reachability(store.stream(name), scheduler=client.scheduler.address)
    assert marker.exists()
    assert list(there.by_vertex) == list(tcgraph.reachability(GRAPH).by_vertex)
