"""The four kinds of journey beside TGLib: the same figures, and the time of one query."""

from collections.abc import Callable, Iterator

import pytglib

import tcgraph
from benchmarks.common import agree, fresh, print_table, real_graph, timed
from benchmarks.tglib import peer_of
from tcgraph import Journey

FILES = ("sp_highschool2013", "snap_CollegeMsg", "snap_email-Eu-core-temporal")
PAIRS = 30

# TGLib's function, and its figure for one of our journeys, given its origin. Its steps take 1.
KINDS: dict[str, tuple[Callable[..., list[int]], Callable[[Journey, int], int]]] = {
    "foremost": (pytglib.earliest_arrival_times, lambda found, origin: found.arrival - origin + 1),
    # TGLib 1.7.1's latest_departure_times gives -1 for all other vertices, so it gets the mirror image.
    "latest": (pytglib.earliest_arrival_times, lambda found, origin: -found.departure - origin + 1),
    "fastest": (pytglib.minimum_durations, lambda found, _: found.arrival - found.departure + 1),
    "shortest": (pytglib.minimum_hops, lambda found, _: len(found.steps)),
}


def measure(name: str, kind: str) -> tuple[object, ...]:
    graph, peer, (function, figure) = real_graph(name), peer_of(name, mirrored=kind == "latest"), KINDS[kind]
    sample, ours, theirs = peer.sample(2 * PAIRS), 0.0, 0.0
    for source, target in zip(sample[::2], sample[1::2], strict=True):
        ends = graph.names[source], graph.names[target]
        found, seconds = timed(lambda ends=ends: tcgraph.journey(graph, *ends, kind=kind), 3)
        root, other = peer.node[[target, source] if kind == "latest" else [source, target]].tolist()
        figures, their_seconds = timed(lambda root=root: function(peer.edges, root, peer.span), 2)
        ours, theirs = ours + seconds, theirs + their_seconds
        expected = figures[other] if 0 < figures[other] <= peer.span[1] else None
        agree(f"{kind} on {name} for {ends}", figure(found, peer.origin) if found.found else None, expected)
    return name, kind, 1000 * theirs / PAIRS, 1000 * ours / PAIRS, theirs / ours


def closeness() -> Iterator[tuple[object, ...]]:
    graph = real_graph("sp_primaryschool")
    for measure in ("closeness", "betweenness"):
        yield (
            measure,
            timed(lambda m=measure: list(tcgraph.centrality(fresh(graph), measure=m).by_vertex), 2)[1],
        )


def main() -> None:
    rows = (measure(name, kind) for name in FILES for kind in KINDS)
    print_table(
        f"One journey, mean of {PAIRS} pairs", ["File", "Kind", "TGLib, ms", "tcgraph, ms", "Ratio"], rows
    )
    print_table("All of sp_primaryschool", ["Measure", "Seconds"], closeness())


if __name__ == "__main__":
    main()
