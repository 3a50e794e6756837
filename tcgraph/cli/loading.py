"""The command that stores a graph: from a file, a query or another stored graph."""

import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import tcgraph
from tcgraph.cli import options
from tcgraph.cli.opening import (
    chunks_of_large_file,
    is_large_file,
    name_for,
    parameters_of,
    read_file,
    selected,
)
from tcgraph.cli.options import Name, Opening, Window
from tcgraph.cli.screen import say, show
from tcgraph.cli.words import describe_dropped, describe_graph, describe_layout
from tcgraph.errors import InputError
from tcgraph.runtime import progress
from tcgraph.utils.wording import counted

if TYPE_CHECKING:
    from tcgraph import Info, Store, TemporalGraph
    from tcgraph.formats.pieces.chunks import FileChunks
    from tcgraph.graph import Dropped

MANY_RELATIONSHIPS = 5_000_000


def load(
    file: Annotated[str | None, Argument(metavar="FILE", help="A file, or - for standard input.")] = None,
    *,
    name: Name = None,
    cypher: Annotated[
        str | None,
        options.text("QUERY", "Instead of FILE: rows (source, target, time[, duration]) from Neo4j."),
    ] = None,
    param: options.Parameters = None,
    from_graph: Annotated[
        str | None, options.text("NAME", "Instead of FILE: copy a stored graph, or a window of it.")
    ] = None,
    packed: options.Packed = False,
    replace: Annotated[
        bool, Option("--replace", help="Replace the graph of that name, and its runs.")
    ] = False,
    append: Annotated[bool, Option("--append", help="Add what is new to the graph of that name.")] = False,
    opening: Opening,
    window: Window,
) -> None:
    """Store a graph in Neo4j.

    Example: tcgraph load contacts.csv --name ward
    """
    if [file, cypher, from_graph].count(None) != 2:
        raise InputError("Give either a FILE or --cypher QUERY or --from-graph NAME.")
    if replace and append:
        raise InputError("--replace and --append contradict each other: leave one out.")
    if cypher is None and param:
        raise InputError("--param is for a query: add --cypher, or leave it out.")
    if cypher is not None:
        _check_query_options(name, opening)
    if from_graph is not None:
        _check_copy_options(name, opening, append=append)
    name = name_for(file or "", name)

    def read_rows(store: "Store", **defaults: Any) -> "TemporalGraph | FileChunks":
        if file is not None:
            return _graph_or_chunks(file, opening, **defaults)
        rows = store.read(cypher or "", parameters_of(param), **(defaults | opening.for_file()))
        return selected(rows, opening)

    # A file's faults show before a server is started. An append must first learn the stored direction.
    source = None if file is None or append else _graph_or_chunks(file, opening)
    added = None
    with tcgraph.connect() as store:
        if from_graph is not None:
            stored, dropped = _copy(store, from_graph, name, window, packed=packed, replace=replace)
        elif append:
            before = _before_appending(store, name)
            if packed and before.layout != "packed":
                raise InputError(
                    f"--append keeps the layout of {name!r}, which is not packed: leave out --packed, or "
                    f"first pack it with: tcgraph load --from-graph {name} --name NEW --packed"
                )
            stored, dropped, added = _append(
                store, before, read_rows(store, directed=before.directed), window
            )
        else:
            source = read_rows(store) if source is None else source
            stored, dropped = _save(store, name, source, window, packed=packed, replace=replace)

    def describe() -> None:
        if added is not None:
            say(f"Added {counted(added, 'new label')}.")
        describe_graph(stored)
        if stored.layout == "packed":
            describe_layout(stored)
        describe_dropped(dropped)

    show({**stored.as_dict(), "dropped": dropped}, describe)


def mention_packing(labels: int, *, packed: bool) -> None:
    """Offer the other layout before a long load begins."""
    if labels > MANY_RELATIONSHIPS and not packed:
        progress.note(
            f"Storing up to {counted(labels, 'label')} as relationships takes minutes or more. With --packed "
            "it is many times faster, but the labels are then no relationships to browse in Cypher."
        )


def _graph_or_chunks(file: str, opening: Opening, **defaults: Any) -> "TemporalGraph | FileChunks":
    chunks = chunks_of_large_file(file, opening, **defaults) if is_large_file(file, opening) else None
    return chunks or read_file(file, opening, **defaults)


def _check_query_options(name: str | None, opening: Opening) -> None:
    if name is None or set(opening.for_file()) - {"directed", "properties"}:
        raise InputError(
            "--cypher needs --name, and of the options for reading takes only a direction and --properties."
        )
    if opening.walk is not None:
        raise InputError("--walk needs a timetable, and a query gives none: leave it out.")


def _check_copy_options(name: str | None, opening: Opening, *, append: bool) -> None:
    if name is None:
        raise InputError("--from-graph needs a name for the copy: add --name NEW.")
    if append or opening.for_file() or opening.selection() or opening.walk is not None:
        raise InputError(
            "--from-graph copies a graph as it is, and takes only --name, --start, --end, --packed and "
            "--replace: leave out the rest, or export the graph with them and load that file."
        )


def _copy(
    store: "Store", original: str, name: str, window: Window, *, packed: bool, replace: bool
) -> tuple["Info", "Dropped"]:
    from tcgraph.graph import Dropped
    from tcgraph.store.api import info_as_saved

    mention_packing(info_as_saved(store, original).labels, packed=packed)
    stored = store.copy(original, name, start=window.start, end=window.end, packed=packed, replace=replace)
    return stored, Dropped()


def _before_appending(store: "Store", name: str) -> "Info":
    from tcgraph.store.api import info_as_saved

    # Only tcgraph changes the labels of a packed graph, so they need not be read to be counted.
    saved = info_as_saved(store, name)
    return saved if saved.layout == "packed" else store.info(name)


class _Windowed:
    """What a window holds of a graph or of its chunks, with counts that are whole once it is stored."""

    def __init__(self, source: "TemporalGraph | FileChunks", window: Window) -> None:
        self._window = window
        self._dropped: list[tuple[int, ...]] = []
        self.labels = 0
        self.content: TemporalGraph | Iterator[TemporalGraph]
        if isinstance(source, tcgraph.TemporalGraph):
            self.content = self._taken(source)
            self.most_labels = self.labels
        else:
            self.content = map(self._taken, source)
            self.most_labels = source.rows

    def dropped(self) -> "Dropped":
        from tcgraph.graph import Dropped

        return Dropped(*map(sum, zip(*self._dropped, strict=True)))

    def _taken(self, chunk: "TemporalGraph") -> "TemporalGraph":
        wanted = chunk.window(self._window.start, self._window.end)
        self._dropped.append(dataclasses.astuple(chunk.dropped))
        self.labels += len(wanted)
        return wanted


def _append(
    store: "Store", before: "Info", source: "TemporalGraph | FileChunks", window: Window
) -> tuple["Info", "Dropped", int]:
    if before.layout != "packed" and not isinstance(source, tcgraph.TemporalGraph):
        progress.warn(f"{before.name!r} is not packed, so --append needs it in memory, with all new labels.")
    wanted = _Windowed(source, window)
    stored = store.append(before.name or "", wanted.content)
    added, dropped = min(wanted.labels, stored.labels - before.labels), wanted.dropped()
    return stored, dataclasses.replace(dropped, duplicates=dropped.duplicates + wanted.labels - added), added


def _save(
    store: "Store",
    name: str,
    source: "TemporalGraph | FileChunks",
    window: Window,
    *,
    packed: bool,
    replace: bool,
) -> tuple["Info", "Dropped"]:
    wanted = _Windowed(source, window)
    mention_packing(wanted.most_labels, packed=packed)
    stored = store.save(name, wanted.content, replace=replace, packed=packed)
    return stored, wanted.dropped()
