"""The labels of a packed graph as blocks: nodes that hold parallel lists, in order of time.

A block names a vertex by the number on its node, which never changes, whatever vertices come later. The
graph's node lists the header of every block, so a read can tell that it saw those blocks and no others.

The two lists of ends are texts, such as "4,0,7". The driver makes a Python object of each item of a real
list, which would take most of a read's time. Cypher reads the texts with `split`.
"""

import hashlib
import json
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tcgraph import time
from tcgraph.graph import TemporalGraph, Vertices, departure_ticks, label_arrays, select
from tcgraph.model.building import arrange, joined
from tcgraph.store.graphs import faults, values
from tcgraph.store.graphs.catalog import Entry, Header
from tcgraph.time import TimeKind

BLOCK_LABELS = 50_000

# A list in Neo4j has one type and no null, so a property has a list for each type, and one that says which
# of them holds each label's value. Kind 0 is no value.
_KINDS = {type(None): 0, int: 1, float: 2, str: 3, bool: 4}
_LISTS = {1: ("integer", 0), 2: ("float", 0.0), 3: ("text", ""), 4: ("boolean", False)}

_ENDS = ("sources", "targets")

Columns = dict[str, NDArray[Any]]


class Numbering(NamedTuple):
    """A graph's `names` and, for each number that blocks use, its place among them or else -1."""

    names: tuple[str, ...]
    places: Vertices


def numbering_of(names: tuple[str, ...], numbers: NDArray[np.int64]) -> Numbering:
    """`numbers` has the number of each name, or -1 for a vertex that was made by hand and has none."""
    places = np.full(int(numbers.max(initial=-1)) + 1, -1, np.int32)
    places[numbers[numbers >= 0]] = np.flatnonzero(numbers >= 0)
    return Numbering(names, places)


def cut_into_blocks(chunks: Iterable[TemporalGraph]) -> Iterator[TemporalGraph]:
    """The labels of each block. Only an instant that is larger than a block is split."""
    waiting: list[TemporalGraph] = []
    count = 0
    for chunk in filter(len, chunks):
        waiting.append(chunk)
        count += len(chunk)
        if count <= BLOCK_LABELS:
            continue
        graph, start = joined(waiting, ordered=True), 0
        ticks = departure_ticks(graph)
        while count - start > BLOCK_LABELS:
            boundary = int(np.searchsorted(ticks, ticks[start + BLOCK_LABELS]))
            end = boundary if boundary > start else start + BLOCK_LABELS
            yield select(graph, np.arange(start, end))
            start = end
        waiting, count = [select(graph, np.arange(start, count))], count - start
    if waiting:
        yield joined(waiting, ordered=True)


def groups_of(headers: Iterable[Header]) -> list[list[Header]]:
    """The blocks in the smallest groups that split no instant. Each group makes one chunk."""
    groups: list[list[Header]] = []
    for header in headers:
        if groups and groups[-1][-1].last == header.first:
            groups[-1].append(header)
        else:
            groups.append([header])
    return groups


def encode_block(
    labels: TemporalGraph, keys: Mapping[str, str], numbers: NDArray[np.int64] | None = None
) -> dict[str, Any]:
    """The properties of the node of a block that has some labels, but for `graph_id`.

    `numbers` has the number of each of `labels.names`; by default that is its place.
    """
    sources, targets, ticks, durations = label_arrays(labels)
    texts = {
        key: _with_commas(ends if numbers is None else numbers[ends])
        for key, ends in zip(_ENDS, (sources, targets), strict=True)
    }
    columns: Columns = {}
    for key, times in (("labels", ticks), ("durations", durations)):
        if times is not None:
            columns[key] = time.tick_floats(times) if labels.time_kind is TimeKind.DECIMAL else times
    for name, column in labels.properties.items():
        columns |= _property_lists(keys[name], column)
    span = (int(ticks[0]), int(ticks[-1]), len(ticks))
    header = Header(*span, _checksum(span, texts, columns))
    return header._asdict() | texts | {key: column.tolist() for key, column in columns.items()}


def header_of(block: Mapping[str, Any]) -> Header:
    return Header(*(block[key] for key in Header._fields))


def decode_block(
    entry: Entry, header: Header, block: Mapping[str, Any], numbering: Numbering
) -> TemporalGraph:
    """The labels in the properties of a block's node. It is refused unless it is the block of `header`."""
    kind = entry.time_kind
    try:
        texts = {key: block[key] for key in _ENDS}
        lists = block.keys() - {"graph_id", *Header._fields, *_ENDS}
        columns = {key: _column(key, block[key], kind) for key in lists}
        is_sound = header_of(block) == header and _checksum(header[:3], texts, columns) == header.checksum
    except (KeyError, TypeError, ValueError, struct.error):
        is_sound = False
    if not is_sound:
        raise faults.bad_block(entry, header, "was edited")
    sources, targets = (_places(entry, header, text, numbering) for text in texts.values())
    if kind is TimeKind.DECIMAL:
        columns |= {key: time.float_ticks(columns[key]) for key in lists & {"labels", "durations"}}
    properties = {name: _property(key, columns, header.size) for name, key in entry.keys.items()}
    # Vertices that were renamed or added since have changed the order within an instant.
    rows = (sources, targets, columns["labels"], columns.get("durations"))
    return arrange(numbering.names, *rows, entry.directed, kind, properties)


def _with_commas(numbers: NDArray[Any]) -> str:
    # Only writers pay for this import. It is seven times faster than `str` for each number.
    import polars as pl

    return str(pl.Series(numbers).cast(pl.String).str.join(",").item())


def _property_lists(key: str, column: NDArray[np.object_]) -> Columns:
    if not set(map(type, column)) <= _KINDS.keys():
        column = np.array([_exact(value) for value in column], object)
    kinds = np.fromiter(map(_KINDS.__getitem__, map(type, column)), np.int64, len(column))
    lists: Columns = {f"kind:{key}": kinds} if kinds.any() else {}
    for kind, (prefix, filler) in _LISTS.items():
        if (kinds == kind).any():
            filled = np.full(len(column), filler, object)
            filled[kinds == kind] = column[kinds == kind]
            lists[f"{prefix}:{key}"] = filled
    return lists


def _exact(value: object) -> object:
    """A graph that was built by hand may hold NumPy's numbers."""
    return values.plain_value(value.item() if isinstance(value, np.generic) else value)


def _property(key: str, columns: Columns, size: int) -> NDArray[np.object_]:
    column = np.full(size, None)
    for kind, (prefix, _) in _LISTS.items():
        if (held := columns.get(f"{prefix}:{key}")) is not None:
            np.copyto(column, held, where=columns[f"kind:{key}"] == kind)
    return column


def _column(key: str, items: list[Any], kind: TimeKind) -> NDArray[Any]:
    if ":" in key and not key.startswith("kind:"):
        return np.fromiter(items, object, len(items))
    code = "d" if kind is TimeKind.DECIMAL and key in ("labels", "durations") else "q"
    # Unlike NumPy, `struct` refuses a fraction or a text rather than converting it, and it is faster.
    return np.frombuffer(
        struct.Struct(f"{len(items)}{code}").pack(*items), np.float64 if code == "d" else np.int64
    )


def _checksum(span: Sequence[int], texts: Mapping[str, str], columns: Columns) -> int:
    """48 bits of SHA-256, which survive Neo4j Browser's JavaScript numbers."""
    lengths = {key: len(columns[key]) for key in sorted(columns)}
    digest = hashlib.sha256(json.dumps([*span, lengths]).encode())
    for text in texts.values():
        digest.update(bytes(text, "ascii") + b";")
    for column in map(columns.__getitem__, lengths):
        if column.dtype == object:
            digest.update(json.dumps(column.tolist()).encode())
        else:
            digest.update(np.ascontiguousarray(column, column.dtype.newbyteorder("<")).data)
    return int.from_bytes(digest.digest()[:6], "big")


def _places(entry: Entry, header: Header, text: str, numbering: Numbering) -> Vertices:
    numbers = np.fromstring(text, np.int64, sep=",")
    if numbers.max() >= len(numbering.places) or (places := numbering.places.take(numbers)).min() < 0:
        lost = np.setdiff1d(numbers, np.flatnonzero(numbering.places >= 0))[0]
        raise faults.bad_block(entry, header, f"has labels of a deleted vertex, number {lost}")
    return places
