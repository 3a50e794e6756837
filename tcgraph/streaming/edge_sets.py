"""The distinct edges of more labels than memory holds."""

import tempfile
import weakref
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

import numpy as np
from numpy.typing import NDArray

from tcgraph.engine.edge_stream import distinct
from tcgraph.graph import TemporalGraph, edge_ends

_LARGEST_TABLE = 1 << 27
# A prime, so that the edges spread evenly whatever the number of vertices.
_SHARES = 61

Edges = NDArray[np.int64]


def edge_numbers(graph: TemporalGraph) -> Edges:
    """A number for the edge of each label: its tail times the count of vertices, plus its head."""
    tails, heads = edge_ends(graph)
    return np.asarray(tails * np.int64(len(graph.names)) + heads)


class EdgeSet:
    """Edges among so many vertices, in a table of all pairs or, if that is too large, in temporary files.

    It is read in shares, so that few edges are in memory at once. An edge's share follows from its number.
    """

    def __init__(self, vertices: int) -> None:
        pairs = vertices * vertices
        self._is_edge = np.zeros(pairs, np.bool_) if pairs <= _LARGEST_TABLE else None
        self._files: dict[int, IO[bytes]] = {}
        self._closing = ExitStack()
        weakref.finalize(self, self._closing.close)

    def add(self, labels: TemporalGraph) -> None:
        """Take in the edges of these labels."""
        if self._is_edge is not None:
            self._is_edge[edge_numbers(labels)] = True
            return
        edges = distinct(edge_numbers(labels))
        shares = (edges % _SHARES).astype(np.uint8)
        ends = np.cumsum(np.bincount(shares, minlength=_SHARES))
        for share, part in enumerate(np.split(edges[np.argsort(shares, kind="stable")], ends[:-1])):
            if share not in self._files:
                self._files[share] = self._closing.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            self._files[share].write(part.data)

    def count(self) -> int:
        """How many distinct edges there are."""
        if self._is_edge is not None:
            return int(np.count_nonzero(self._is_edge))
        return sum(len(self.share(share)) for share in range(_SHARES))

    def outside(self, other: "EdgeSet") -> Iterator[Edges]:
        """The edges that another set, among as many vertices, lacks. They come in shares."""
        for share in range(_SHARES):
            yield np.setdiff1d(self.share(share), other.share(share), assume_unique=True)

    def share(self, share: int) -> Edges:
        """The distinct edges of one share, in order."""
        if self._is_edge is not None:
            size = len(self._is_edge) // _SHARES + 1
            return np.flatnonzero(self._is_edge[share * size : (share + 1) * size]) + share * size
        if share not in self._files:
            return np.zeros(0, np.int64)
        # Reading to the end leaves the file where the next write belongs.
        self._files[share].seek(0)
        return distinct(np.frombuffer(self._files[share].read(), np.int64))
