"""From a GRAPH argument to a graph, and from a graph to where the user wants it."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import typer

import tcgraph
from tcgraph.cli.options import Choosing, Opening, RuleOptions, Window
from tcgraph.cli.screen import wants_json
from tcgraph.errors import InputError
from tcgraph.runtime import progress

if TYPE_CHECKING:
    from tcgraph import Store, TemporalGraph
    from tcgraph.formats.pieces.chunks import FileChunks


class Opened(NamedTuple):
    """A graph that is ready for questions. `store` is None for a file.

    `graph` is a `TemporalGraph` unless `is_streamed`, when it is the chunks of one.
    """

    graph: Any
    name: str
    store: "Store | None"
    is_streamed: bool = False

    @property
    def analyses(self) -> Any:
        """The module whose functions take `graph`."""
        return tcgraph.streaming if self.is_streamed else tcgraph

    def vertices(self) -> Any:
        """A graph with the vertices, attributes and kind of time. Of chunks, ask while the store is open."""
        if self.is_streamed and self.store is not None:
            from tcgraph.store.api import stored_vertices

            return stored_vertices(self.store, self.name)
        return self.graph


def is_stored(argument: str) -> bool:
    from tcgraph.store.names import NAME_PATTERN

    return bool(NAME_PATTERN.match(argument))


def read_file(file: str, opening: Opening, **defaults: Any) -> "TemporalGraph":
    """Read a file whole. `defaults` stand for options that the user did not give."""
    return tcgraph.read(file, walk=opening.walk, **(defaults | opening.for_file() | opening.selection()))


def is_large_file(file: str, opening: Opening) -> bool:
    """Whether a file exceeds the memory budget, and is of a format that can be read in pieces."""
    from tcgraph.formats.large import is_large

    return is_large(file, **opening.for_file())


def chunks_of_large_file(file: str, opening: Opening, **defaults: Any) -> "FileChunks | None":
    """The chunks of a file that `is_large_file`, or None, with a warning, if it must be read whole.

    Any other fault of the file shows here, before a chunk is asked for.
    """
    from tcgraph.formats.pieces.chunks import FileChunks, NeedsAllRowsError

    progress.note(f"{file} exceeds the memory budget (TCGRAPH_MEMORY), so it is read in pieces.")
    try:
        given = defaults | opening.for_file() | opening.selection()
        chunks = tcgraph.streaming.read(file, walk=opening.walk, **given)
    except NeedsAllRowsError as error:
        progress.warn(
            f"{file} exceeds the memory budget, but {error.what} needs all its rows in memory at once."
        )
        return None
    if not isinstance(chunks, FileChunks):
        raise InputError(f"{file} changed while it was being read: try again.")
    return chunks


def selected(graph: "TemporalGraph", choosing: Choosing) -> "TemporalGraph":
    """The chosen part of a graph that came from Neo4j."""
    selection = choosing.selection()
    for table in selection.get("attributes", ()):
        graph = graph.with_attributes(table)
    if "where" in selection:
        graph = graph.where(selection["where"])
    if "without" in selection:
        graph = graph.without(selection["without"])
    return graph


@contextmanager
def opened(
    argument: str,
    opening: Opening,
    window: Window | RuleOptions | None = None,
    *,
    streamable: bool | None = None,
    for_workers: bool = False,
    run: str | None = None,
    removed: bool = False,
) -> Iterator[Opened]:
    """Open a GRAPH argument. Of a stored graph only the window is fetched; a file is read whole.

    A command that can work on chunks says by `streamable` whether it can with today's options. If so,
    it gets chunks of a stored graph that exceeds the memory budget; if not, a warning is shown.
    `for_workers` asks for the chunks of a packed graph of any size, which a cluster reads for itself.
    `run` and `removed` choose one side of a stored pruning, as in `Store.open`. A selection is made of
    the whole graph in memory, so that it means the same whatever the window. A feed is opened whole too,
    as its file is: a window would cut its trips, and chunks have no timetable.
    """
    if not is_stored(argument):
        yield Opened(read_file(argument, opening), name_for(argument, None), None)
        return
    from tcgraph.runtime.memory import fits_in_memory
    from tcgraph.store.api import info_as_saved, is_feed

    with store_with(argument, opening) as store:
        is_whole = not opening.selection() and not is_feed(store, argument)
        start, end = (window.start, window.end) if window and is_whole else (None, None)
        saved = info_as_saved(store, argument)
        is_large = not fits_in_memory(saved.labels)
        wants_chunks = is_large or (for_workers and saved.layout == "packed")
        if wants_chunks and streamable and is_whole and opening.walk is None:
            if is_large:
                progress.note(
                    f"{argument} exceeds the memory budget (TCGRAPH_MEMORY), so it is read as a stream."
                )
            yield Opened(store.stream(argument, start=start, end=end), argument, store, is_streamed=True)
            return
        if is_large and streamable is not None:
            progress.warn(f"{argument} exceeds the memory budget, but these options need it in memory.")
        elif is_large and (start, end, run) == (None, None, None):
            progress.warn(f"{argument} exceeds the memory budget, but this command needs it in memory.")
        graph = store.open(argument, start=start, end=end, run=run, removed=removed, walk=opening.walk)
        yield Opened(selected(graph, opening), argument, store)


@contextmanager
def store_with(name: str, opening: Opening) -> Iterator["Store"]:
    """The store, once it is clear that the user means a stored graph as it was loaded."""
    options, is_path_too = opening.for_file(), Path(name).exists()
    kind = "folder" if Path(name).is_dir() else "file"
    as_file = f" To read the {kind} of that name, write ./{name}" if is_path_too else ""
    not_stored = InputError(f"No graph is stored as {name!r}.{as_file}")
    directed = options.pop("directed", None)
    if options:
        flag = "--" + next(iter(options)).replace("_", "-")
        raise InputError(
            f"{flag} is for reading a file, and {name!r} names a stored graph: leave it out.{as_file}"
        )
    if is_path_too and not _has_database():
        raise not_stored
    from tcgraph.store.api import info_as_saved

    with tcgraph.connect() as store:
        if is_path_too and name not in store:
            raise not_stored
        if directed is not None and info_as_saved(store, name).directed != directed:
            raise InputError(f"{name!r} is stored with the other direction: load it again to change that.")
        yield store


def _has_database() -> bool:
    """Whether anything can be stored, which is known without starting a server."""
    from tcgraph.server.folder import ServerFolder

    folder = ServerFolder()
    return bool(os.environ.get("NEO4J_URI")) or folder.data.exists() or folder.data_before_restore.exists()


def name_for(file: str, name: str | None) -> str:
    from tcgraph.formats.naming import default_name
    from tcgraph.store.names import check_name

    chosen = default_name(file) if name is None else name
    check_name(chosen)
    return chosen


def check_output(output: str | None, *inputs: str) -> None:
    """Refuse a bad `-o` before the work, not after it."""
    if output == "-" and wants_json():
        raise InputError("-o - and --json both want standard output: give -o a file.")
    if output is not None:
        from tcgraph.formats.writing import check_target

        check_target(output, *inputs)


def check_page(output: str, *inputs: str) -> None:
    from tcgraph.formats.files.atomic import check_writable

    check_writable(output, *inputs)
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report cannot be written to {output}: end the name in .html.")


def confirm(question: str, yes: bool) -> None:
    if yes:
        return
    if not sys.stdin.isatty():
        raise InputError(f"{question} There is no terminal to ask on, so nothing was changed: add --yes.")
    if not typer.confirm(question, err=True):
        raise typer.Exit(1)


def parameters_of(pairs: list[str] | None) -> dict[str, object]:
    return dict(map(_parameter, pairs or ()))


def _parameter(pair: str) -> tuple[str, object]:
    key, equals, value = pair.partition("=")
    if not key or not equals:
        raise InputError(f"--param {pair!r} is not a name and a value: write it as --param graph=ward.")
    try:
        return key, json.loads(value, parse_constant=str)
    except ValueError:
        return key, value
