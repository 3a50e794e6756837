"""All-pairs reachability beside TGLib from every source."""

from statistics import geometric_mean

import pytglib

import tcgraph
from benchmarks.common import FIVE_FILES, agree, fresh, print_table, real_graph, timed
from benchmarks.tglib import peer_of

SOURCES = 2000


def measure(name: str) -> tuple[str, float, float, float, float, float]:
    graph, peer = real_graph(name), peer_of(name)
    sources = peer.sample(SOURCES)
    nodes = peer.node[sources].tolist()
    counts, theirs = timed(
        lambda: [pytglib.number_of_reachable_nodes(peer.edges, n, peer.span) for n in nodes]
    )
    theirs *= peer.edges.getNumberOfNodes() / len(sources)
    reach, again = timed(lambda: tcgraph.reachability(graph), 8)
    _, first = timed(lambda: tcgraph.reachability(fresh(graph)), 7)
    agree(f"reach on {name}", [reach.by_vertex[source].reaches + 1 for source in sources], counts)
    return name, theirs * 1000, first * 1000, again * 1000, theirs / first, theirs / again


def main() -> list[float]:
    rows = [measure(name) for name in FIVE_FILES]
    means = [geometric_mean(row[column] for row in rows) for column in (4, 5)]
    header = ["File", "TGLib, ms", "First call, ms", "Later call, ms", "Ratio, first", "Ratio, later"]
    print_table("All-pairs reachability", header, [*rows, ("Geometric mean", "", "", "", *means)])
    return [row[4] for row in rows]


if __name__ == "__main__":
    main()
