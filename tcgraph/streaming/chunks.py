"""Chunks of one graph: checked against each other, and gathered into larger parts."""

from collections.abc import Iterable, Iterator

from tcgraph.errors import InputError
from tcgraph.graph import TemporalGraph, departure_ticks
from tcgraph.model.building import joined


class ChunkOrder:
    """Refuses a chunk that is not the next of the same graph. `span` has the first and last tick, if any."""

    def __init__(self) -> None:
        self.span: list[int] = []
        self._shape: tuple[object, ...] | None = None

    def checked(self, chunk: TemporalGraph) -> TemporalGraph:
        """The same chunk, if it follows those so far."""
        ticks = departure_ticks(chunk)
        shape = (chunk.names, chunk.directed, chunk.time_kind, set(chunk.properties))
        self._shape = self._shape or shape
        if shape != self._shape or (len(chunk) and self.span and ticks[0] <= self.span[1]):
            raise InputError(
                "The chunks must share their vertices, direction, kind of time and properties, "
                "and follow in time, as `stream` gives them."
            )
        if len(chunk):
            self.span = [self.span[0] if self.span else int(ticks[0]), int(ticks[-1])]
        return chunk


def gathered(chunks: Iterable[TemporalGraph], labels: int) -> Iterator[TemporalGraph]:
    """The chunks, joined into parts of more than so many labels. The last may have fewer, but has some."""
    waiting: list[TemporalGraph] = []
    count = 0
    for chunk in filter(len, chunks):
        waiting.append(chunk)
        count += len(chunk)
        if count > labels:
            part, waiting, count = joined(waiting, ordered=True), [], 0
            yield part
    if waiting:
        yield joined(waiting, ordered=True)
