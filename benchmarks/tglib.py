"""A graph in TGLib, whose default travel time of 1 on integer times is the strict rule."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl
import pytglib

from benchmarks.common import real_graph
from tcgraph import TemporalGraph


class Peer:
    """`node[v]` is TGLib's number for our vertex v, or -1 if it has no label."""

    def __init__(self, graph: TemporalGraph) -> None:
        rows = pl.DataFrame({"u": graph.sources, "v": graph.targets, "t": graph.times - graph.times[0] + 1})
        if not graph.directed:
            rows = pl.concat([rows, rows.select(u="v", v="u", t="t")]).sort("t")
        with tempfile.TemporaryDirectory() as folder:
            rows.write_csv(Path(folder) / "edges", separator=" ", include_header=False)
            self.edges = pytglib.load_ordered_edge_list(str(Path(folder) / "edges"))
        self.origin = int(graph.times[0]) - 1
        self.span = (0, int(graph.times[-1]) - self.origin + 1)
        self.node = np.full(len(graph.names), -1)
        self.node[list(self.edges.getReverseNodeMap())] = np.arange(self.edges.getNumberOfNodes())

    def sample(self, count: int) -> list[int]:
        present = np.flatnonzero(self.node >= 0)
        return np.random.default_rng(0).permutation(present)[:count].tolist()


@cache
def peer_of(name: str, *, mirrored: bool = False) -> Peer:
    """Mirrored, every journey runs from its end to its start, at minus its times."""
    graph = real_graph(name)
    if mirrored:
        ends = np.array(graph.names)[graph.targets], np.array(graph.names)[graph.sources]
        graph = TemporalGraph.from_arrays(*ends, -graph.times, directed=graph.directed, vertices=graph.names)
    return Peer(graph)
