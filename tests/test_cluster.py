import os
import signal
import socket
from contextlib import nullcontext

import pytest
from distributed import Client, LocalCluster

import tcgraph
from tcgraph import InputError, Rule, generate
from tcgraph.runtime import progress
from tests.cli.calls import WARD, ask
from tests.graphs import random_graph

GRAPH = random_graph(3, 1200, 9000, times=500, longest=2)


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        yield local


def test_a_cluster_gives_the_same_answers(cluster):
    there = {"scheduler": cluster.scheduler_address}
    assert tcgraph.reachability(GRAPH, **there) == tcgraph.reachability(GRAPH)
    assert tcgraph.reachability(GRAPH, **there).diameter == tcgraph.reachability(GRAPH).diameter > 0
    assert tcgraph.reachability(GRAPH, rule=Rule(max_wait=40), **there) == tcgraph.reachability(
        GRAPH, rule=Rule(max_wait=40)
    )
    assert tcgraph.check(generate.hypercube(10), **there).connected
    assert ask("prune", WARD, "--scheduler", cluster.scheduler_address) == ask("prune", WARD)
    small = random_graph(4, 80, 900, times=300)
    assert tcgraph.prune(small, seconds=0.5, **there).kept <= tcgraph.prune(small).kept
    with Client(cluster, set_as_default=False) as client:
        plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert "tcgraph" not in str(plugins)


def test_the_answers_survive_a_worker_killed_midway(cluster):
    with Client(cluster, set_as_default=False) as client:
        victims = [min(client.run(os.getpid).values())]

    class Killer(progress.Task):
        def advance(self, amount=1):
            if victims:
                os.kill(victims.pop(), signal.SIGKILL)

    class Listener(progress.Listener):
        def task(self, text, total):
            return nullcontext(Killer())

    with progress.reporting_to(Listener()):
        scores = tcgraph.centrality(GRAPH, measure="betweenness", scheduler=cluster.scheduler_address)
    assert not victims
    assert scores == tcgraph.centrality(GRAPH, measure="betweenness")


def test_a_wrong_address_is_named():
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler"):
            tcgraph.reachability(GRAPH, scheduler=f"tcp://127.0.0.1:{unlistening.getsockname()[1]}")


@pytest.mark.parametrize("infectious", [None, 100])
def test_a_cluster_simulates_the_same_outbreaks(cluster, infectious):
    graph, disease = (
        random_graph(1, 60, 900, times=200, longest=0),
        {"probability": 0.3, "infectious": infectious},
    )
    here = tcgraph.spread(graph, graph.names[0], **disease)
    there = tcgraph.spread(graph, graph.names[0], scheduler=cluster.scheduler_address, **disease)
    assert (list(there.by_vertex), there.curve) == (list(here.by_vertex), here.curve)
