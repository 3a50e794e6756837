"""The figures and the fingerprint of a graph that is seen once, a chunk at a time."""

import hashlib
import json
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import astuple
from functools import cached_property
from typing import IO, Any

import numpy as np

from tcgraph.errors import InputError
from tcgraph.graph import (
    Dropped,
    TemporalGraph,
    departure_ticks,
    label_arrays,
    select,
    timetable_of,
)
from tcgraph.measures.summary import Info
from tcgraph.streaming.chunks import ChunkOrder
from tcgraph.streaming.edge_sets import EdgeSet
from tcgraph.time import time_value

_BYTES_A_READ = 1 << 24


class Digest:
    """Takes a graph's chunks in order of time, and gives what `info` and `fingerprint` give of the whole.

    `labels` counts the labels so far, and `dropped` sums that of the chunks. The fingerprint hashes column
    by column, so the columns wait in temporary files; `fingerprint=False` spares that. The files go when
    the digest does.
    """

    def __init__(self, *, fingerprint: bool = True) -> None:
        self.labels = 0
        self._order = ChunkOrder()
        self.dropped = Dropped()
        self._keeps_columns = fingerprint
        self._empty: TemporalGraph | None = None
        self._has_ties = False
        self._files: dict[object, IO[bytes]] = {}
        self._closing = ExitStack()
        weakref.finalize(self, self._closing.close)

    @property
    def empty(self) -> TemporalGraph:
        """The graph with all the vertices and no label."""
        if self._empty is None:
            raise InputError("The stream is empty or used up: call `stream` again.")
        return self._empty

    @property
    def span(self) -> list[int]:
        """The first and last tick so far, if there is a label."""
        return self._order.span

    @cached_property
    def edges(self) -> EdgeSet:
        """The edges of the labels so far."""
        return EdgeSet(len(self.empty.names))

    @cached_property
    def _edge_count(self) -> int:
        return self.edges.count()

    def through(self, chunks: Iterable[TemporalGraph]) -> Iterator[TemporalGraph]:
        """The same chunks, each added as it passes."""
        for chunk in chunks:
            self.add(chunk)
            yield chunk

    def add(self, chunk: TemporalGraph) -> None:
        """Take the next chunk. Add all before asking for the figures or the fingerprint."""
        if self._empty is None:
            self._empty = select(chunk, np.zeros(0, np.int64))
        ticks = departure_ticks(self._order.checked(chunk))
        self.dropped = Dropped(*map(sum, zip(astuple(self.dropped), astuple(chunk.dropped), strict=True)))
        if len(chunk) == 0:
            return
        self._has_ties = self._has_ties or bool((ticks[1:] == ticks[:-1]).any())
        self.edges.add(chunk)
        if self._keeps_columns:
            self._add_columns(chunk)
        self.labels += len(chunk)

    def info(self, name: str | None = None) -> Info:
        """As `tcgraph.info` of the whole graph."""
        empty, edges = self.empty, self._edge_count
        first, last = [time_value(empty.time_kind, tick) for tick in self.span] or (None, None)
        slse = edges == self.labels and not self._has_ties
        counts = (len(empty.names), edges, self.labels)
        return Info(name, empty.directed, *counts, first, last, slse, empty.time_kind)

    @cached_property
    def fingerprint(self) -> str:
        """As `TemporalGraph.fingerprint` of the whole graph."""
        if not self._keeps_columns:
            raise AssertionError("This digest was made without a fingerprint.")
        digest = hashlib.sha256()
        for piece in self._hashed_bytes():
            digest.update(piece)
        self._closing.close()
        return digest.hexdigest()

    def _hashed_bytes(self) -> Iterator[bytes]:
        """What `TemporalGraph.fingerprint` hashes: a header in JSON, and then the columns."""
        empty = self.empty
        yield _json([empty.names, empty.directed, empty.time_kind, self.labels])[:-1] + b", {"
        for place, name in enumerate(sorted(empty.properties)):
            yield (b", " if place else b"") + _json(name) + b": ["
            yield from self._content(("property", name))
            yield b"]"
        yield b"}"
        if empty.attributes:
            yield b", " + _json({name: column.tolist() for name, column in sorted(empty.attributes.items())})
        if (timetable := timetable_of(empty)) is not None:
            yield b", " + _json(timetable.fingerprint)
        yield b"]"
        if "durations" in self._files:
            # The gaps that chunks without durations left read as zeros.
            self._files["durations"].truncate(8 * self.labels)
        for column in ("sources", "targets", "ticks", "durations"):
            yield from self._content(column)

    def _add_columns(self, chunk: TemporalGraph) -> None:
        for name, array in zip(
            ("sources", "targets", "ticks", "durations"), label_arrays(chunk), strict=True
        ):
            if array is not None:
                self._file(name).seek(array.itemsize * self.labels)
                self._file(name).write(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
        for name, column in chunk.properties.items():
            self._file(("property", name)).write(
                (b", " if self.labels else b"") + _json(column.tolist())[1:-1]
            )

    def _file(self, key: object) -> IO[bytes]:
        if key not in self._files:
            self._files[key] = self._closing.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        return self._files[key]

    def _content(self, key: object) -> Iterator[bytes]:
        if key in self._files:
            self._files[key].seek(0)
            while piece := self._files[key].read(_BYTES_A_READ):
                yield piece


def digest_of(chunks: Iterable[TemporalGraph], *, fingerprint: bool = True) -> Digest:
    """The digest of all these chunks."""
    digest = Digest(fingerprint=fingerprint)
    for chunk in chunks:
        digest.add(chunk)
    return digest


def _json(value: Any) -> bytes:
    return json.dumps(value, default=str).encode()
