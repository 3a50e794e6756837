"""Adding labels to a stored graph and deleting them, in one visible step.

A small change is one transaction. A large one would not fit the server's heap, so the whole new
graph is staged, and succeeds the old one with its runs. A packed graph of any size has its
blocks exchanged: see repacking.py.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import neo4j
import numpy as np

from tcgraph import time
from tcgraph.errors import InputError
from tcgraph.graph import (
    Mask,
    Properties,
    TemporalGraph,
    departure_ticks,
    duration_ticks,
    select,
    timetable_of,
    with_timetable,
)
from tcgraph.measures.summary import Info, info
from tcgraph.model.building import arrange, joined
from tcgraph.model.names import number_names, sort_names
from tcgraph.results import job_of
from tcgraph.runtime import progress
from tcgraph.store import applying, runs
from tcgraph.store.connection import locks
from tcgraph.store.connection.database import Database, run
from tcgraph.store.graphs import (
    blocks,
    catalog,
    faults,
    loading,
    packed,
    reading,
    removal,
    timetables,
    values,
)
from tcgraph.store.graphs.catalog import Entry
from tcgraph.store.graphs.members import Members, attributed, hand_made, members_of, twins
from tcgraph.store.graphs.repacking import Repacking
from tcgraph.store.graphs.snapshots import graph_figures
from tcgraph.store.graphs.unused_values import UnusedValues
from tcgraph.streaming.chunks import ChunkOrder, gathered
from tcgraph.time import TimeKind
from tcgraph.utils.options import option

LABELS_IN_ONE_TRANSACTION = 200_000
# Each part of an append ends in a block that is not full, so a part should fill several.
_BLOCKS_A_PART = 4


def append(database: Database, name: str, source: loading.Source) -> Info:
    catalog.find(database, name)
    chunks = map(ChunkOrder().checked, loading.storable_chunks(source))
    first = next(chunks)
    with loading.sole_writer(database, name):
        entry = catalog.find(database, name)
        if entry.layout == catalog.PACKED:
            return _append_packed(database, entry, first, chunks)
        more = joined([first, *chunks], ordered=True)
        old = reading.open_graph(database, name)
        timetables.check_appendable(name, old, first)
        new = with_timetable(_union(old, more, name), timetable_of(old))
        attributes, fresh = _merged_attributes(new.names, old, more)
        new = attributed(new, attributes)
        if more.properties:
            unused = UnusedValues()
            unused.note(new, _union(select(old, np.zeros(0, np.int64)), more, name, has_labels=len(old) > 0))
            unused.warn()
        if len(new) > len(old) or len(new.names) > len(old.names) or fresh:
            loading.check_room_for(database, new, len(new) - len(old), len(new.names) - len(old.names))
            added = ~twins(new, _union(old, select(more, np.zeros(0, np.int64)), name))
            entry = replace(entry, attribute_keys=_attribute_keys(database, entry, new))
            _change(
                database,
                entry,
                old,
                new,
                lambda transaction: _add(database, transaction, entry, new, added, fresh),
            )
    return replace(info(new, name=name), layout=entry.layout)


def _append_packed(
    database: Database, entry: Entry, first: TemporalGraph, others: Iterator[TemporalGraph]
) -> Info:
    scan = packed.Scan(database, entry)
    vertices = attributed(scan.members.nothing(), scan.members.attributes)
    timetables.check_appendable(entry.name, with_timetable(vertices, timetables.read(database, entry)), first)
    filled = gathered(chain([first], others), _BLOCKS_A_PART * blocks.BLOCK_LABELS)
    # If no chunk has a label, the first may still bring vertices.
    offered = chain([next(filled, first)], filled)
    widened = (_union(vertices, part, entry.name, has_labels=bool(entry.blocks)) for part in offered)
    parts = loading.with_room(database, widened, packed=True, stored_vertices=len(vertices.names))
    labels = next(parts)
    attributes, fresh = _merged_attributes(labels.names, vertices, first)
    labels, newcomers = attributed(labels, attributes), len(labels.names) - len(vertices.names)
    entry = replace(
        entry,
        time_kind=labels.time_kind,
        keys=values.property_keys(labels.properties, entry.keys),
        attribute_keys=_attribute_keys(database, entry, labels),
    )
    repacking = Repacking(database, scan, entry, labels.names)

    def add_vertices(transaction: neo4j.Transaction) -> None:
        elements = _add_vertices(transaction, entry, scan.members, labels.names, fresh)
        by_name = dict(zip(labels.names, elements, strict=True))
        numbers = [(by_name[name], {catalog.NUMBER_KEY: n}) for name, n in repacking.new_numbers.items()]
        _set_on_vertices(transaction, numbers)

    repacking.append(chain([labels], parts), add_vertices, changes_vertices=bool(newcomers or fresh))
    return replace(catalog.find(database, entry.name).as_saved, vertices=len(labels.names))


def apply(database: Database, name: str, run_id: str, into: str | None) -> Info:
    if into is not None:
        is_packed = catalog.find(database, name).layout == catalog.PACKED
        kept = applying.kept_graph(database, name, run_id)
        return loading.save(database, into, kept, replace=False, packed=is_packed)
    # Refused before locking: a run that is still running holds its lock, and waits for the graph's.
    runs.check_applicable(database, catalog.find(database, name), run_id)
    with loading.sole_writer(database, name), locks.locked(database, locks.run_key(run_id)):
        entry = catalog.find(database, name)
        if entry.layout == catalog.PACKED:
            return _apply_packed(database, entry, run_id)
        members = members_of(database, entry)
        pruning = runs.current_pruning(database, name, run_id)
        old, new = job_of(pruning).graph, pruning.graph

        def delete(transaction: neo4j.Transaction) -> None:
            dated = entry.time_kind is TimeKind.DATETIME
            asked = {"run": run_id, "elements": members.elements, "dated": dated, "directed": entry.directed}
            ((labels, groups),) = run(transaction, "removed_elements", **asked)
            removed = [element for group in groups for element in group]
            if labels != members.labels or labels - len(removed) < len(new):
                raise faults.edited_meanwhile(name)
            for first in range(0, len(removed), loading.BATCH):
                run(transaction, "delete_elements", elements=removed[first : first + loading.BATCH])

        # A trip can go while all its labels stay, if other trips share them.
        if len(new) < len(old) or timetable_of(new) is not timetable_of(old):
            _change(database, entry, old, new, delete)
    return replace(info(new, name=name), layout=entry.layout)


def _apply_packed(database: Database, entry: Entry, run_id: str) -> Info:
    scan = packed.Scan(database, entry)
    new = applying.kept_graph(database, entry.name, run_id)
    old = with_timetable(scan.members.nothing(), timetables.read(database, entry))
    # A trip can go while all its labels stay, if other trips share them.
    before, after = (each and each.fingerprint for each in (timetable_of(old), timetable_of(new)))
    if len(new) < entry.as_saved.labels or before != after:
        Repacking(database, scan, entry, new.names).keep_only(
            new,
            graph_figures(new),
            lambda transaction: timetables.change(transaction, entry.graph_id, old, new),
        )
    return replace(info(new, name=entry.name), layout=entry.layout)


def _change(
    database: Database,
    entry: Entry,
    old: TemporalGraph,
    new: TemporalGraph,
    edit: Callable[[neo4j.Transaction], None],
) -> None:
    def in_place(transaction: neo4j.Transaction) -> None:
        edit(transaction)
        timetables.change(transaction, entry.graph_id, old, new)
        run(
            transaction,
            "describe_graph",
            graph_id=entry.graph_id,
            graph=loading.graph_node(new, graph_figures(new), entry.keys, entry.attribute_keys),
        )

    if abs(len(new) - len(old)) <= LABELS_IN_ONE_TRANSACTION:
        with progress.task(f"Changing {entry.name} in Neo4j"):
            database.transact(in_place)
    else:
        loading.publish_staged(database, entry.name, new, _Succession(database, entry, old))


class _Succession(removal.Retirement):
    """A retirement that hands the runs on, and is refused if anything else would be left behind."""

    def __init__(self, database: Database, entry: Entry, old: TemporalGraph) -> None:
        super().__init__(database, entry)
        self._fingerprint = old.fingerprint
        self._refuse_annotations()

    def _refuse_annotations(self) -> None:
        database, entry = self._database, self._entry
        asked = {
            "graph_id": entry.graph_id,
            "hand_made": hand_made(database, entry),
            "keys": list(entry.keys.values()),
            "attribute_keys": list(entry.attribute_keys.values()),
        }
        if count := database.read("annotations", **asked)[0]["count"]:
            raise InputError(
                f"A change of over {LABELS_IN_ONE_TRANSACTION:,} labels writes {entry.name!r} anew, which "
                f"would lose what you added to {count:,} of its nodes and time edges: append in smaller "
                f"parts, or apply a pruning to a new graph, with {option('into')}."
            )

    def hide(self, transaction: neo4j.Transaction, successor: int | None = None) -> None:
        if reading.current_fingerprint(self._database, self._entry.name) != self._fingerprint:
            raise faults.edited_meanwhile(self._entry.name)
        self._refuse_annotations()
        super().hide(transaction)
        run(
            transaction,
            "inherit_runs",
            graph_id=self._entry.graph_id,
            successor=successor,
            name=self._entry.name,
        )


def _add(
    database: Database,
    transaction: neo4j.Transaction,
    entry: Entry,
    new: TemporalGraph,
    added: Mask,
    fresh: Properties,
) -> None:
    in_order = _add_vertices(transaction, entry, members_of(database, entry), new.names, fresh)
    labels = select(new, added)
    keys = values.property_keys(new.properties, entry.keys)
    for first in range(0, len(labels), loading.BATCH):
        batch = values.batch_parameters(labels, slice(first, first + loading.BATCH), in_order, keys)
        run(transaction, "add_labels", graph_id=entry.graph_id, **batch)


def _add_vertices(
    transaction: neo4j.Transaction, entry: Entry, members: Members, names: tuple[str, ...], fresh: Properties
) -> list[str]:
    """Add the vertices and the attribute values that are new. Returns the element id of each name."""
    elements = dict(zip(members.names, members.elements, strict=True))
    unknown = [name for name in names if name not in elements]
    made = run(transaction, "add_vertices", graph_id=entry.graph_id, name=entry.name, names=unknown)
    elements.update(zip(unknown, made[0]["elements"], strict=True))
    in_order = [elements[name] for name in names]
    held = values.attribute_maps(fresh, entry.attribute_keys, range(len(names)))
    _set_on_vertices(transaction, [change for change in zip(in_order, held, strict=True) if change[1]])
    return in_order


def _set_on_vertices(transaction: neo4j.Transaction, changes: list[tuple[str, dict[str, Any]]]) -> None:
    for first in range(0, len(changes), loading.BATCH):
        run(transaction, "set_attributes", changes=changes[first : first + loading.BATCH])


def _attribute_keys(database: Database, entry: Entry, new: TemporalGraph) -> Mapping[str, str]:
    """A new attribute must not take the key of a property that the user has put on some vertex."""
    if new.attributes.keys() <= entry.attribute_keys.keys():
        return entry.attribute_keys
    in_use = database.read("vertex_keys", elements=members_of(database, entry).elements)[0]["keys"]
    return values.attribute_keys(new.attributes, entry.attribute_keys, in_use)


def _attributes_over(names: tuple[str, ...], graph: TemporalGraph) -> dict[str, Any]:
    """A graph's attributes in the order of `names`, which include its own."""
    numbers = {name: number for number, name in enumerate(names)}
    places = [numbers[name] for name in graph.names]
    columns = {attribute: np.full(len(names), None) for attribute in graph.attributes}
    for attribute, column in columns.items():
        column[places] = graph.attributes[attribute]
    return columns


def _merged_attributes(
    names: tuple[str, ...], old: TemporalGraph, more: TemporalGraph
) -> tuple[Properties, Properties]:
    """The attributes of both graphs, and the part that is new. Of two values the old one stays."""
    merged, fresh = _attributes_over(names, old), {}
    for attribute, offered in _attributes_over(names, more).items():
        stored = merged.get(attribute, np.full(len(names), None))
        is_stored, is_offered = (np.not_equal(column, np.array(None)) for column in (stored, offered))
        if len(differing := np.flatnonzero(is_stored & is_offered & (stored != offered))):
            progress.warn(
                f"Vertices that keep their stored {attribute!r}, though another value was appended: "
                f"{len(differing):,}, such as {names[differing[0]]!r}. "
                "Change it in Cypher, or replace the graph."
            )
        if attribute not in merged or (is_offered & ~is_stored).any():
            fresh[attribute] = np.where(is_stored, np.array(None), offered)
            merged[attribute] = np.where(is_stored, stored, offered)
    return merged, fresh


def _union(old: TemporalGraph, more: TemporalGraph, name: str, *, has_labels: bool = False) -> TemporalGraph:
    """Of two equal labels the old one stays, with its properties.

    `has_labels` says that the stored graph has some that `old` lacks, so that its kind of time is settled.
    """
    if more.directed != old.directed:
        direction = "directed" if old.directed else "undirected"
        raise InputError(f"{name!r} is {direction}, and what is appended is not: read it as {direction}.")
    kind = old.time_kind if has_labels or len(old) or not len(more) else more.time_kind
    if (kind, more.time_kind) == (TimeKind.DECIMAL, TimeKind.INTEGER):
        more = replace(
            more,
            _ticks=time.as_decimal(departure_ticks(more)),
            _durations=time.as_decimal(duration_ticks(more)),
        )
    elif len(more) and more.time_kind != kind:
        raise InputError(
            f"{name!r} has {kind} times, and what is appended has {more.time_kind}: convert them."
        )
    numbering: dict[str, int] = {}
    parts = [(graph, number_names(graph.names, numbering)) for graph in (old, more)]
    properties = {
        key: np.concatenate([graph.properties.get(key, np.full(len(graph), None)) for graph in (old, more)])
        for key in {**old.properties, **more.properties}
    }
    names, rank = sort_names(list(numbering))
    return arrange(
        names,
        rank[np.concatenate([numbers[graph.sources] for graph, numbers in parts])],
        rank[np.concatenate([numbers[graph.targets] for graph, numbers in parts])],
        np.concatenate((departure_ticks(old), departure_ticks(more))),
        np.concatenate((duration_ticks(old), duration_ticks(more))),
        directed=old.directed,
        time_kind=kind,
        properties=properties,
    )
