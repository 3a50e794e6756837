"""Reads that see one state of a graph, though Neo4j itself shows each commit at once.

A lease keeps a replaced graph whole. That leaves edits in place, by Cypher or by a small append or
apply: if anything was committed during a read, a second read must agree.
"""

from collections.abc import Generator, Iterator
from contextlib import contextmanager

from tcgraph.errors import DatabaseError, InputError
from tcgraph.graph import Dropped, TemporalGraph, with_timetable
from tcgraph.measures.summary import Info
from tcgraph.model.building import note_dropped
from tcgraph.runtime.memory import fits_in_memory
from tcgraph.store.connection import locks
from tcgraph.store.connection.database import Database
from tcgraph.store.graphs import catalog, timetables
from tcgraph.store.graphs.catalog import Entry
from tcgraph.store.graphs.layouts import LAYOUTS, Scan
from tcgraph.store.graphs.members import attributed, members_of
from tcgraph.store.graphs.snapshots import Note, Snapshots, note_of
from tcgraph.streaming.digests import Digest, digest_of
from tcgraph.time import Time, window_ticks

_ATTEMPTS = 5


def open_graph(
    database: Database, name: str, start: Time | None = None, end: Time | None = None
) -> TemporalGraph:
    graph = _read_graph(database, name, start, end)
    # An edit in Cypher can add a self-loop or a repeat.
    note_dropped(graph.dropped)
    return graph


def _read_graph(
    database: Database, name: str, start: Time | None = None, end: Time | None = None
) -> TemporalGraph:
    snapshots = Snapshots(database)
    entry, note = _look_up(database, name)
    if note and (copy := snapshots.graph(entry.graph_id, note["fingerprint"])) is not None:
        return copy.window(start, end)
    whole = start is None and end is None
    with leased(database, name) as entry:
        window = window_ticks(entry.time_kind, start, end)
        previous = None
        for attempt in range(1, _ATTEMPTS + 1):
            bookmark = database.bookmark()
            entry = catalog.latest(database, entry)
            try:
                scan = _scan(database, entry, bookmark)
                graph = scan.whole() if whole else scan.within(window)
                if (timetable := timetables.read(database, entry)) is not None:
                    graph = with_timetable(graph, timetable)
            except InputError:
                # An edit that lands between two queries can look like a fault.
                if database.bookmark() == bookmark or attempt == _ATTEMPTS:
                    raise
                continue
            undisturbed = database.bookmark() == bookmark
            if undisturbed and scan.all_indexed:
                snapshots.mark_all_indexed(entry.graph_id, bookmark)
            if undisturbed and whole:
                if fits_in_memory(len(graph)):
                    snapshots.write_graph(entry.graph_id, graph)
                snapshots.write_note(entry.graph_id, bookmark, note_of(graph))
            if (undisturbed or graph.fingerprint == previous) and _is_whole(database, entry):
                return graph
            previous = graph.fingerprint
    raise _changed(name)


def stream_graph(
    database: Database, name: str, start: Time | None, end: Time | None
) -> Generator[TemporalGraph, None, None]:
    with leased(database, name) as entry:
        yield from stream_entry(database, entry, start, end)


def stream_entry(
    database: Database, entry: Entry, start: Time | None, end: Time | None
) -> Iterator[TemporalGraph]:
    """The chunks of a graph on which someone holds a lease."""
    window = window_ticks(entry.time_kind, start, end)
    snapshots, bookmark = Snapshots(database), database.bookmark()
    entry = catalog.latest(database, entry)
    try:
        scan = _scan(database, entry, bookmark)
        yield from scan.chunks(window)
    except InputError:
        # The blocks that an append has replaced look like blocks that were deleted by hand.
        if catalog.latest(database, entry) != entry or not _is_whole(database, entry):
            raise _changed(entry.name) from None
        raise
    if database.bookmark() != bookmark:
        if not scan.saw_one_state(window) or not _is_whole(database, entry):
            raise _changed(entry.name)
    elif scan.all_indexed:
        snapshots.mark_all_indexed(entry.graph_id, bookmark)


def digested_chunks(database: Database, name: str, digest: Digest) -> Iterator[TemporalGraph]:
    """All a graph's chunks, through `digest`. Its result is noted, to spare the next reading."""
    bookmark = database.bookmark()
    entry = catalog.find(database, name)
    yield from digest.through(stream_graph(database, name, None, None))
    if database.bookmark() == bookmark and entry.timetable_digest is None:
        figures = catalog.figures_of(digest.info(), digest.span)
        note = Note(fingerprint=digest.fingerprint, figures=figures, dropped=digest.dropped.as_dict())
        Snapshots(database).write_note(entry.graph_id, bookmark, note)


def vertices_alone(database: Database, name: str) -> TemporalGraph:
    """A graph's vertices with their attributes, and no label."""
    with leased(database, name) as entry:
        members = members_of(database, entry)
    return attributed(members.nothing(), members.attributes)


def current_info(database: Database, name: str) -> Info:
    entry, note = _current_note(database, name, fingerprint=False)
    note_dropped(Dropped(**note["dropped"]))
    return catalog.info_of(name, note["figures"], entry.layout)


def current_fingerprint(database: Database, name: str) -> str:
    return _current_note(database, name, fingerprint=True)[1]["fingerprint"]


def _current_note(database: Database, name: str, *, fingerprint: bool) -> tuple[Entry, Note]:
    """A graph past the memory budget is streamed, and hashed only if its `fingerprint` is wanted."""
    entry, note = _look_up(database, name)
    if note and (note["fingerprint"] or not fingerprint):
        return entry, note
    if fits_in_memory(entry.as_saved.labels) or entry.timetable_digest is not None:
        return entry, note_of(_read_graph(database, name))
    bookmark = database.bookmark()
    digest = digest_of(stream_graph(database, name, None, None), fingerprint=fingerprint)
    note = Note(
        fingerprint=digest.fingerprint if fingerprint else "",
        figures=catalog.figures_of(digest.info(), digest.span),
        dropped=digest.dropped.as_dict(),
    )
    if database.bookmark() == bookmark and catalog.state_of(database, entry.graph_id) == "ready":
        Snapshots(database).write_note(entry.graph_id, bookmark, note)
    return entry, note


def _look_up(database: Database, name: str) -> tuple[Entry, Note | None]:
    entry = catalog.find(database, name)
    return entry, Snapshots(database).note(entry.graph_id, database.bookmark())


@contextmanager
def leased(database: Database, name: str) -> Iterator[Entry]:
    while True:
        entry = catalog.find(database, name)
        with locks.leased(database, entry.graph_id):
            # A writer that came before the lease has not seen it.
            if catalog.find(database, name).graph_id == entry.graph_id:
                yield entry
                return


def _scan(database: Database, entry: Entry, bookmark: str) -> Scan:
    all_indexed = Snapshots(database).is_all_indexed(entry.graph_id, bookmark)
    return LAYOUTS[entry.layout].scan(database, entry, all_indexed=all_indexed)


def _is_whole(database: Database, entry: Entry) -> bool:
    return catalog.state_of(database, entry.graph_id) in ("ready", "retired")


def _changed(name: str) -> DatabaseError:
    return DatabaseError(f"Graph {name!r} was changed while it was being read: try again once the edits end.")
