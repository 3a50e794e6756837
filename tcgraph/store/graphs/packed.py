"""The packed layout: a graph's blocks written, read in windows of time, and deleted."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from tcgraph.graph import TemporalGraph, arrival_ticks, departure_ticks, select
from tcgraph.model.building import joined
from tcgraph.runtime import progress
from tcgraph.store.connection.database import Database, overlapped
from tcgraph.store.graphs import blocks, catalog, faults
from tcgraph.store.graphs.catalog import Entry, Header
from tcgraph.store.graphs.members import attributed, members_of
from tcgraph.store.graphs.scanning import Window
from tcgraph.time import tick_range

BLOCKS_A_DELETION = 10
# Blocks share no lock, so they gain from more sessions than relationships do.
_SESSIONS = 4


class _Unprinted(dict[str, Any]):
    """The driver writes out every parameter for its log, even if that is off: a fifth of a load's work."""

    def __repr__(self) -> str:
        return "<block>"


def stage(
    database: Database,
    graph_id: int,
    chunks: Iterable[TemporalGraph],
    elements: Sequence[str],
    keys: Mapping[str, str],
    advance: Callable[[int], None],
) -> dict[str, Any]:
    def stage_labels(labels: TemporalGraph) -> Header:
        return stage_block(database, graph_id, blocks.encode_block(labels, keys))

    headers = []
    for header in overlapped(stage_labels, blocks.cut_into_blocks(chunks), _SESSIONS):
        headers.append(header)
        advance(header.size)
    return {**catalog.header_lists(headers), "next_number": len(elements), "cuts": []}


def stage_block(database: Database, graph_id: int, block: Mapping[str, Any]) -> Header:
    database.write("stage_block", graph_id=graph_id, block=_Unprinted(block))
    return blocks.header_of(block)


def clear(database: Database, graph_id: int, advance: Callable[[int], None]) -> None:
    while True:
        ((count, labels),) = database.write("delete_blocks", graph_id=graph_id, limit=BLOCKS_A_DELETION)
        advance(labels)
        if count < BLOCKS_A_DELETION:
            return


def block_elements(database: Database, entry: Entry) -> dict[Header, str]:
    """The element id of each block. The graph is refused unless it has just the blocks that it lists."""
    listed = entry.blocks
    in_order = all(earlier.last <= later.first for earlier, later in pairwise(listed))
    if not in_order or sum(header.size for header in listed) != entry.as_saved.labels:
        raise faults.bad_block_list(entry)
    rows = database.read("block_headers", graph_id=entry.graph_id)[0]["blocks"]
    found = [Header(*row[1:]) for row in rows]
    counts = Counter(found)
    for header in listed:
        if counts[header] > 1:
            raise faults.bad_block(entry, header, "is there more than once")
        if counts[header] == 0:
            raise faults.bad_block(entry, header, "was deleted or edited")
    if len(found) > len(listed):
        raise faults.stray_block(entry)
    return {header: row[0] for header, row in zip(found, rows, strict=True)}


def read_group(
    database: Database, entry: Entry, group: Mapping[Header, str], numbering: blocks.Numbering
) -> TemporalGraph:
    """The labels of one of `blocks.groups_of`, given with their element ids."""
    parts = []
    for header, element in group.items():
        rows = database.read("block", graph_id=entry.graph_id, element=element)
        if not rows:
            raise faults.bad_block(entry, header, "was deleted")
        parts.append(blocks.decode_block(entry, header, rows[0]["block"], numbering))
    return joined(parts, ordered=False)


class Scan:
    """One pass over the blocks that an entry lists. Their checksums make it a pass over one state."""

    # No index is used, so there is nothing to remember of one.
    all_indexed = False

    def __init__(self, database: Database, entry: Entry, *, all_indexed: bool = False) -> None:
        self._database, self._entry = database, entry
        self.members = members_of(database, entry)
        if self.members.labels:
            raise faults.unpacked_label(entry)
        self.numbering = blocks.numbering_of(self.members.names, self.members.block_numbers)
        self.elements = block_elements(database, entry)

    def whole(self) -> TemporalGraph:
        return self.within(tick_range(self._entry.time_kind))

    def within(self, window: Window) -> TemporalGraph:
        return joined(list(self.chunks(window)), ordered=True)

    def chunks(self, window: Window) -> Iterator[TemporalGraph]:
        low, high = window
        wanted = [header for header in self._entry.blocks if header.last >= low and header.first <= high]
        total, empty = sum(header.size for header in wanted), True
        with progress.task(f"Streaming {self._entry.name} from Neo4j", total) as task:
            for chunk in overlapped(self.read, blocks.groups_of(wanted), _SESSIONS):
                task.advance(len(chunk))
                inside = (departure_ticks(chunk) >= low) & (arrival_ticks(chunk) <= high)
                if inside.any():
                    empty = False
                    labels = chunk if inside.all() else select(chunk, inside)
                    yield attributed(labels, self.members.attributes)
        if empty:
            yield attributed(self.members.nothing(), self.members.attributes)

    def read(self, group: Sequence[Header]) -> TemporalGraph:
        """The labels of some blocks, without attributes."""
        elements = {header: self.elements[header] for header in group}
        return read_group(self._database, self._entry, elements, self.numbering)

    def saw_one_state(self, window: Window) -> bool:
        """The blocks were those of the entry, so only it and the vertices need a second look."""
        before, now = self.members, members_of(self._database, self._entry)
        return (
            catalog.latest(self._database, self._entry) == self._entry
            and (before.names, before.labels) == (now.names, now.labels)
            and before.block_numbers.tolist() == now.block_numbers.tolist()
            and all(now.attributes[name].tolist() == c.tolist() for name, c in before.attributes.items())
        )
