"""Store a graph out of sight, then make it visible in one transaction."""

import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from itertools import chain
from typing import Any

import neo4j

from tcgraph.errors import DatabaseError, InputError
from tcgraph.graph import TemporalGraph, departure_ticks, has_durations
from tcgraph.measures.summary import Info
from tcgraph.runtime import progress
from tcgraph.store.connection import locks
from tcgraph.store.connection.database import Database, run
from tcgraph.store.connection.disk import check_room
from tcgraph.store.graphs import catalog, layouts, reading, removal, timetables, values
from tcgraph.store.graphs.layouts import Layout
from tcgraph.store.graphs.members import claimants
from tcgraph.store.graphs.scanning import cuts_of
from tcgraph.store.names import check_name
from tcgraph.streaming.digests import Digest
from tcgraph.time import Time
from tcgraph.utils.options import either

BATCH = 10_000
# The length of a stream is unknown, so there must always be room for as much again as it gave, up to this.
_LABELS_AHEAD = 1_000_000

Source = TemporalGraph | Iterable[TemporalGraph]


def save(database: Database, name: str, graph: Source, *, replace: bool, packed: bool = False) -> Info:
    check_name(name)
    with sole_writer(database, name):
        old = None
        if found := catalog.nodes(database, name):
            if not replace:
                remedy = either(
                    python="save with replace=True, or use store.append",
                    command_line="load with --replace or --append",
                )
                raise InputError(f"The name {name!r} is in use: choose another, or {remedy}.")
            old = removal.Retirement(database, catalog.entry_of(found[0]))
        return publish_staged(database, name, graph, old, packed=packed)


def copy(
    database: Database,
    name: str,
    into: str,
    start: Time | None,
    end: Time | None,
    *,
    packed: bool,
    replace: bool,
) -> Info:
    if catalog.find(database, name).timetable_digest is not None:
        # A stream has only the bare hops.
        return save(
            database, into, reading.open_graph(database, name, start, end), replace=replace, packed=packed
        )
    with closing(reading.stream_graph(database, name, start, end)) as chunks:
        return save(database, into, chunks, replace=replace, packed=packed)


@contextmanager
def sole_writer(database: Database, name: str) -> Iterator[None]:
    catalog.ensure_schema(database)
    removal.clear_leftovers(database)
    with locks.locked(database, locks.graph_key(name)):
        yield


def publish_staged(
    database: Database, name: str, graph: Source, old: removal.Retirement | None, *, packed: bool = False
) -> Info:
    """Store a graph, or its chunks in one pass. The caller is the name's sole writer."""
    layout = layouts.chosen(packed=packed)
    chunks = with_room(database, storable_chunks(graph), packed=packed)
    first = next(chunks)
    total = len(graph.names) + len(graph) if isinstance(graph, TemporalGraph) else None
    # 48 bits never collide, and survive Neo4j Browser's JavaScript numbers.
    graph_id = secrets.randbits(48)
    try:
        with progress.task(f"Loading {name} into Neo4j", total) as task:
            elements = _stage_vertices(database, name, graph_id, first, layout, task.advance)
            node = _stage_labels(database, graph_id, first, chunks, elements, layout, task.advance)
        database.transact(lambda transaction: _publish(database, transaction, name, graph_id, node, old))
    except Exception:
        with suppress(DatabaseError):
            removal.clear_hidden(database, name)
        raise
    removal.clear_hidden(database, name)
    return catalog.info_of(name, node, layout.name)


def check_room_for(
    database: Database, graph: TemporalGraph, labels: int, vertices: int, *, packed: bool = False
) -> None:
    """Refuse to write this many of a graph's labels and vertices if they cannot fit."""
    count = labels * (len(graph.properties) + has_durations(graph)) + vertices * len(graph.attributes)
    check_room(database, labels, vertices, count, layouts.chosen(packed=packed).sizes)


def graph_node(
    graph: TemporalGraph, figures: dict[str, Any], known: Mapping[str, str], attribute_keys: Mapping[str, str]
) -> dict[str, Any]:
    """What a graph's node says of its labels and attributes."""
    keys = values.property_keys(graph.properties, known)
    layout = {
        "properties": list(keys),
        "property_keys": list(keys.values()),
        "cuts": cuts_of(departure_ticks(graph)),
    }
    if attribute_keys:
        layout |= {"attributes": list(attribute_keys), "attribute_keys": list(attribute_keys.values())}
    return {**figures, **layout, "timed": has_durations(graph)}


def storable_chunks(graph: Source) -> Iterator[TemporalGraph]:
    """One or more chunks, each given only if Neo4j can hold its values. A graph is one chunk."""
    chunks = graph if isinstance(graph, Iterable) and not isinstance(graph, TemporalGraph) else [graph]
    is_first = True
    for chunk in chunks:
        if not isinstance(chunk, TemporalGraph):
            raise InputError(
                f"Only a TemporalGraph or its chunks can be stored, and this is a {type(chunk).__name__}: "
                "make one with tcgraph.read."
            )
        (values.check_storable if is_first else values.check_storable_labels)(chunk)
        is_first = False
        yield chunk
    if is_first:
        raise InputError("The stream is empty or used up: call `stream` again.")


def with_room(
    database: Database, chunks: Iterable[TemporalGraph], *, packed: bool, stored_vertices: int = 0
) -> Iterator[TemporalGraph]:
    """The same chunks, each given only if the disk has room for it."""
    labels = 0
    for place, chunk in enumerate(chunks):
        ahead = len(chunk) + min(labels, _LABELS_AHEAD)
        vertices = 0 if place else len(chunk.names) - stored_vertices
        check_room_for(database, chunk, ahead, vertices, packed=packed)
        labels += len(chunk)
        yield chunk


def _stage_vertices(
    database: Database,
    name: str,
    graph_id: int,
    graph: TemporalGraph,
    layout: Layout,
    advance: layouts.Advance,
) -> list[str]:
    """Write all but the labels, and give the vertices' element ids."""
    # From the first commit on, the format keeps an older release from clearing what it does not know.
    version = max(layout.format, catalog.format_of(graph))
    keys = values.attribute_keys(graph.attributes, {})

    def stage_graph(transaction: neo4j.Transaction) -> None:
        run(transaction, "stage_graph", graph={"graph_id": graph_id, "format_version": version, "lock": name})
        timetables.write(transaction, graph_id, graph)

    def stage_batch(first: int) -> list[str]:
        names = graph.names[first : first + BATCH]
        held = values.attribute_maps(graph.attributes, keys, range(first, first + len(names)))
        for number, properties in enumerate(held, first):
            properties.update(dict.fromkeys(layout.vertex_keys, number))
        records = database.write("stage_vertices", graph_id=graph_id, names=names, attributes=held)
        return list(records[0]["elements"])

    database.transact(stage_graph)
    elements: list[str] = []
    for made in map(stage_batch, range(0, len(graph.names), BATCH)):
        elements += made
        advance(len(made))
    if len(elements) != len(graph.names):
        raise _disturbed(name)
    return elements


def _stage_labels(
    database: Database,
    graph_id: int,
    first: TemporalGraph,
    others: Iterator[TemporalGraph],
    elements: list[str],
    layout: Layout,
    advance: layouts.Advance,
) -> dict[str, Any]:
    """Write the labels, and give what the graph's node must say."""
    keys, digest, timed = values.property_keys(first.properties, {}), Digest(fingerprint=False), False

    def chunks() -> Iterator[TemporalGraph]:
        nonlocal timed
        for chunk in digest.through(chain([first], others)):
            timed = timed or has_durations(chunk)
            yield chunk

    placed = layout.stage(database, graph_id, chunks(), elements, keys, advance)
    figures = catalog.figures_of(digest.info(), digest.span)
    node = graph_node(digest.empty, figures, keys, values.attribute_keys(first.attributes, {}))
    return node | placed | {"timed": timed}


def _publish(
    database: Database,
    transaction: neo4j.Transaction,
    name: str,
    graph_id: int,
    node: Mapping[str, Any],
    old: removal.Retirement | None,
) -> None:
    outsiders = list(claimants(database, name))
    if old:
        old.hide(transaction, graph_id)
    run(transaction, "describe_graph", graph_id=graph_id, graph=node)
    counts = run(transaction, "publish", graph_id=graph_id, name=name, outsiders=outsiders)
    if [tuple(row) for row in counts] != [(node["vertices"], node["labels"])]:
        raise _disturbed(name)


def _disturbed(name: str) -> DatabaseError:
    return DatabaseError(f"Something deleted part of {name!r} while it was being loaded: load it again.")
