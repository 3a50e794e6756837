"""Earliest arrivals from one source, beside TGLib and Raphtory."""

from statistics import geometric_mean

import pytglib

import tcgraph
from benchmarks import raphtory_reach
from benchmarks.common import FIVE_FILES, agree, print_table, real_graph, timed
from benchmarks.tglib import peer_of

SOURCES = 50


def raphtory_figure(name: str, sources: list[int]) -> float | str:
    graph = real_graph(name)
    source = next(s for s in sources if len(tcgraph.foremost_arrivals(graph, graph.names[s]).arrivals))
    if (answer := raphtory_reach.reach(name, source)) is None:
        return "gave up"
    ours = {row.vertex for row in tcgraph.foremost_arrivals(graph, graph.names[source]).arrivals}
    agree("whom Raphtory reaches", {graph.names[v] for v in answer[0] if v != source} - ours, set())
    return 1000 * answer[1]


def measure(name: str) -> tuple[str, float, float | str, float, float]:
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
    return name, 1000 * theirs / SOURCES, raphtory_figure(name, sources), 1000 * ours / SOURCES, theirs / ours


def main() -> float:
    rows = [measure(name) for name in FIVE_FILES]
    header = [
        "File",
        "TGLib, ms",
        "Raphtory, two steps from one source, ms",
        "tcgraph, ms",
        "Ratio to TGLib",
    ]
    print_table(f"Earliest arrivals, mean of {SOURCES} sources", header, rows)
    return geometric_mean(row[-1] for row in rows)


if __name__ == "__main__":
    main()
