"""The vertices of a stored graph, and its labels decoded against them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import neo4j
import numpy as np
from numpy.typing import NDArray

from tcgraph.graph import (
    Mask,
    Properties,
    TemporalGraph,
    Vertices,
    departure_ticks,
    duration_ticks,
    edge_ends,
    label_arrays,
    timetable_of,
    unchecked_graph,
)
from tcgraph.model.building import arrange
from tcgraph.model.names import sort_names
from tcgraph.store.connection.database import Database
from tcgraph.store.graphs import faults, values
from tcgraph.store.graphs.catalog import PACKED, Entry


@dataclass(frozen=True)
class Members:
    """`names`, `elements` and `attributes` are in the graph's order. `labels` is the sum of the degrees.

    `block_numbers` has, in that order, the number by which blocks name each vertex, or -1 if it has none.
    """

    entry: Entry
    names: tuple[str, ...]
    elements: list[str]
    labels: int
    attributes: Properties
    block_numbers: NDArray[np.int64]
    _ids: NDArray[np.int64]
    _numbers: Vertices

    def decode(self, record: neo4j.Record | dict[str, Any]) -> TemporalGraph:
        """The graph of one record of parallel lists."""
        entry, kind = self.entry, self.entry.time_kind
        sources, targets = self._number(record["sources"]), self._number(record["targets"])
        try:
            ticks = values.label_ticks(kind, record["labels"], record.get("nanos", []))
        except ValueError:
            raise faults.bad_label(entry) from None
        properties = values.property_columns(entry.keys, record.get("properties", []))
        spans = record.get("durations", [])
        try:
            durations = values.span_ticks(kind, spans) if spans else None
            rows = (sources, targets, ticks, durations)
            return arrange(self.names, *rows, entry.directed, kind, properties, repeats=None)
        except ValueError:
            fault = faults.bad_duration if any(span != 0 for span in spans) else faults.bad_label
            raise fault(entry) from None

    def nothing(self) -> TemporalGraph:
        return self.decode({"sources": [], "targets": [], "labels": []})

    def _number(self, ids: list[int]) -> Vertices:
        wanted = np.array(ids, np.int64)
        positions = np.searchsorted(self._ids, wanted)
        if (positions == len(self._ids)).any() or (self._ids[positions] != wanted).any():
            raise faults.crossing_label(self.entry)
        return self._numbers[positions]


def members_of(database: Database, entry: Entry) -> Members:
    keys = list(entry.attribute_keys.values())
    added = hand_made(database, entry)
    (record,) = database.read("vertices", graph_id=entry.graph_id, hand_made=added, keys=keys)
    ids, elements, names, numbers, columns, leaving, entering = record
    if not all(name and isinstance(name, str) for name in names) or len(set(names)) < len(names):
        raise faults.bad_name(entry)
    if leaving != entering:
        raise faults.crossing_label(entry)
    ordered, rank = sort_names(names)
    by_id = np.argsort(ids)
    by_name = np.argsort(rank).tolist()
    in_order = [elements[row] for row in by_name]
    held = zip(entry.attribute_keys, columns, strict=True)
    attributes = {name: values.plain_column(column)[by_name] for name, column in held}
    sorted_ids = np.array(ids, np.int64)[by_id]
    in_blocks = _block_numbers(entry, numbers)[by_name]
    return Members(entry, ordered, in_order, leaving, attributes, in_blocks, sorted_ids, rank[by_id])


def _block_numbers(entry: Entry, numbers: Sequence[Any]) -> NDArray[np.int64]:
    if entry.layout != PACKED:
        return np.full(len(numbers), -1, np.int64)
    given = [number for number in numbers if number is not None]
    in_range = all(type(number) is int and 0 <= number < entry.next_number for number in given)
    if not in_range or len(set(given)) < len(given):
        raise faults.bad_number(entry)
    return np.array([-1 if number is None else number for number in numbers], np.int64)


def attributed(graph: TemporalGraph, attributes: Properties) -> TemporalGraph:
    """The graph with these attributes in place of its own."""
    if not attributes and not graph.attributes:
        return graph
    extras = (graph.properties, graph.dropped, attributes, timetable_of(graph))
    return unchecked_graph(graph.names, *label_arrays(graph), graph.directed, graph.time_kind, *extras)


def hand_made(database: Database, entry: Entry) -> list[str]:
    """The element ids of the vertices that were added to a graph in Cypher."""
    found = claimants(database, entry.name)
    return [element for mark, element in found.items() if mark not in entry.outsiders]


def claimants(database: Database, name: str) -> dict[str, str]:
    """The user's Vertex nodes that name this graph, by a mark that a reused element id does not share."""
    rows = database.read("hand_made", name=name)
    return {f"{row['element'].rpartition(':')[2]} {row['name']}": row["element"] for row in rows}


def twins(graph: TemporalGraph, kept: TemporalGraph) -> Mask:
    """Which of a graph's labels another with the same vertices has too."""

    def rows(of: TemporalGraph) -> Any:
        # Big-endian bytes with the sign bit flipped sort as the labels do.
        columns = np.empty((len(of), 3), ">u8")
        columns[:, 0] = departure_ticks(of).view(np.uint64) ^ np.uint64(1 << 63)
        tails, heads = edge_ends(of)
        columns[:, 1] = tails.astype(np.int64) << 32 | heads
        columns[:, 2] = duration_ticks(of)
        return columns.view("S24").ravel()

    labels, wanted = rows(graph), rows(kept)
    mask = np.zeros(len(graph), np.bool_)
    if len(graph):
        positions = np.minimum(np.searchsorted(labels, wanted), len(graph) - 1)
        mask[positions[labels[positions] == wanted]] = True
    return mask
