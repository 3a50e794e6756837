"""Earliest arrivals from one source, beside TGLib and Raphtory."""

from statistics import geometric_mean

import polars as pl
import pytglib
import raphtory
from raphtory import algorithms

import tcgraph
from benchmarks.common import FIVE_FILES, agree, print_table, real_graph, timed
from benchmarks.tglib import peer_of
from tcgraph import TemporalGraph

SOURCES, RAPHTORY_SOURCES = 50, 5


def raphtory_seconds(graph: TemporalGraph, sources: list[int]) -> float:
    rows = pl.DataFrame({"u": graph.sources, "v": graph.targets, "t": graph.times - graph.times[0] + 1}).cast(
        pl.Int64
    )
    rows = rows if graph.directed else pl.concat([rows, rows.select(u="v", v="u", t="t")])
    network, total = raphtory.Graph(), 0.0
    network.load_edges(rows, time="t", src="u", dst="v")
    for source in sources:
        state, seconds = timed(lambda s=source: algorithms.temporally_reachable_nodes(network, 10**6, 0, [s]))
        reached = {node.id for node, steps in state.items() if steps and steps != {"reachable_nodes": []}} - {
            source
        }
        ours = {
            graph.names.index(row.vertex)
            for row in tcgraph.foremost_arrivals(graph, graph.names[source]).arrivals
        }
        agree("who is reached, with Raphtory", ours, reached)
        total += seconds
    return total / len(sources)


def measure(name: str) -> tuple[str, float, float, float, float]:
    graph, peer = real_graph(name), peer_of(name)
    sources, ours, theirs = peer.sample(SOURCES), 0.0, 0.0
    number = dict(zip(graph.names, peer.node.tolist(), strict=True))
    for source in sources:
        found, seconds = timed(lambda s=source: tcgraph.foremost_arrivals(graph, graph.names[s]), 3)
        node = int(peer.node[source])
        times, their_seconds = timed(
            lambda n=node: pytglib.earliest_arrival_times(peer.edges, n, peer.span), 3
        )
        expected = {other: time for other, time in enumerate(times) if other != node and time <= peer.span[1]}
        agree(
            f"arrivals on {name}",
            {number[a.vertex]: a.arrival - peer.origin + 1 for a in found.arrivals},
            expected,
        )
        ours, theirs = ours + seconds, theirs + their_seconds
    others = raphtory_seconds(graph, sources[:RAPHTORY_SOURCES])
    return name, 1000 * theirs / SOURCES, 1000 * others, 1000 * ours / SOURCES, theirs / ours


def main() -> float:
    rows = [measure(name) for name in FIVE_FILES]
    header = ["File", "TGLib, ms", "Raphtory, ms", "tcgraph, ms", "Ratio to TGLib"]
    print_table(f"Earliest arrivals, mean of {SOURCES} sources (Raphtory: {RAPHTORY_SOURCES})", header, rows)
    return geometric_mean(row[-1] for row in rows)


if __name__ == "__main__":
    main()
