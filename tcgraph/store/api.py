"""The store as its users see it."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from typing import Any, Self

from tcgraph.errors import DatabaseError, InputError, TcgraphError
from tcgraph.graph import TemporalGraph
from tcgraph.measures.summary import Info
from tcgraph.model.selection import with_walk
from tcgraph.pruning.result import Pruning
from tcgraph.results import Step, job_of
from tcgraph.rule import Rule
from tcgraph.runtime import progress
from tcgraph.runtime.memory import fits_in_memory
from tcgraph.store import applying, journeys, packed_queries, runs
from tcgraph.store.connection import console
from tcgraph.store.connection.database import Database
from tcgraph.store.graphs import catalog, changing, importing, loading, reading, removal
from tcgraph.store.graphs.sharing import Chunks
from tcgraph.store.runs import Run, Running
from tcgraph.store.saving import Recordable, check_recordable
from tcgraph.time import Time, window_ticks
from tcgraph.utils.options import option


def connect(
    uri: str | None = None,
    *,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
) -> "Store":
    """Connect to Neo4j, and give the store of temporal graphs in it.

    What is not given comes from NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE. With no
    address the local server is used, and started if need be; those variables then do not apply.

    Parameters
    ----------
    uri : str, optional
        The server's address, such as "bolt://localhost:7687".
    user : str, optional
        The user's name; by default "neo4j".
    password : str, optional
        The user's password.
    database : str, optional
        The database on that server; by default the user's home database.

    Returns
    -------
    Store
        Close it when done, or use it in a `with` statement.

    Raises
    ------
    DatabaseError
        If the server cannot be started or reached, or refuses the user.

    Notes
    -----
    The first use of the local server downloads Neo4j. The server keeps running after the program ends, so
    that later connections are quick.

    Examples
    --------
    >>> store = tcgraph.connect()  # doctest: +SKIP
    >>> store.graphs()  # doctest: +SKIP
    """
    return Store(Database(*server_settings(uri, user, password, database)))


def server_settings(
    uri: str | None = None, user: str | None = None, password: str | None = None, database: str | None = None
) -> tuple[str, str, str | None, str | None]:
    uri = uri or os.environ.get("NEO4J_URI")
    if not uri:
        from tcgraph.server import ensure_running

        local = ensure_running()
        return local.uri, user or local.user, password or local.password, database
    user = user or os.environ.get("NEO4J_USERNAME") or "neo4j"
    password = password or os.environ.get("NEO4J_PASSWORD") or None
    return uri, user, password, database or os.environ.get("NEO4J_DATABASE") or None


class Store:
    """The temporal graphs in one Neo4j database, with the runs recorded on them.

    Get one from `connect`, and close it or use `with`. `name in store` says whether a graph is stored.

    Parameters
    ----------
    database : Database
        The connection, which `connect` makes.

    Examples
    --------
    >>> store = tcgraph.connect()  # doctest: +SKIP
    >>> store.save("ward", tcgraph.read("ward.csv"))  # doctest: +SKIP
    >>> "ward" in store  # doctest: +SKIP
    True
    """

    def __init__(self, database: Database) -> None:
        self._database = database

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(catalog.nodes(self._database, name))

    def close(self) -> None:
        """Close the connection. The server keeps running, and its data stays.

        Examples
        --------
        >>> store.close()  # doctest: +SKIP
        """
        self._database.close()

    def save(
        self,
        name: str,
        graph: TemporalGraph | Iterable[TemporalGraph],
        *,
        replace: bool = False,
        packed: bool = False,
    ) -> Info:
        """Store a graph under a name, whole or not at all.

        Parameters
        ----------
        name : str
            A letter or digit, followed by those, `_` or `-`.
        graph : TemporalGraph or iterable of TemporalGraph
            The graph, with its properties and attributes, and its timetable if it is a feed. Or its chunks,
            as `stream` gives them: they are taken once, and never held together.
        replace : bool
            Whether to replace a graph of that name. Its runs are then deleted.
        packed : bool
            Whether to store the labels in blocks, which is far faster, rather than as relationships.

        Returns
        -------
        Info
            The stored graph's size and span.

        Raises
        ------
        InputError
            If the name is not valid or is in use, the graph holds a value that Neo4j cannot store, or the
            chunks differ in their vertices or are out of order.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        It writes one relationship a label, in batches, or one node for each 50,000 labels if `packed`.
        Others see the graph only once all are written.

        Examples
        --------
        >>> store.save("ward", tcgraph.read("ward.csv"))  # doctest: +SKIP
        """
        return loading.save(self._database, name, graph, replace=replace, packed=packed)

    def copy(
        self,
        name: str,
        into: str,
        *,
        start: Time | None = None,
        end: Time | None = None,
        packed: bool = False,
        replace: bool = False,
    ) -> Info:
        """Store a stored graph, or a window of it, under another name, in either layout.

        Parameters
        ----------
        name : str
            The name of a stored graph.
        into : str
            The name of the copy, which gets every vertex and no runs.
        start : time, optional
            Copy only the labels that leave then or later.
        end : time, optional
            Copy only the labels that arrive by then.
        packed : bool
            Whether the copy has its labels in blocks rather than as relationships.
        replace : bool
            Whether to replace a graph called `into`, even the one that is copied. Its runs are then deleted.

        Returns
        -------
        Info
            The copy's size and span.

        Raises
        ------
        InputError
            If no graph has this name, `into` is not valid or is in use, or a time is not of the graph's kind.
        DatabaseError
            If the database cannot be used, or the graph is changed during the copying.

        Notes
        -----
        The labels are streamed, so they need not fit in memory. A feed is opened whole, with its timetable.

        Examples
        --------
        >>> store.copy("calls", "monday", start="2026-03-02", end="2026-03-03")  # doctest: +SKIP
        """
        return loading.copy(self._database, name, into, start, end, packed=packed, replace=replace)

    def append(self, name: str, graph: TemporalGraph | Iterable[TemporalGraph]) -> Info:
        """Add the vertices, labels and attribute values that a stored graph lacks, all or none.

        If that changes the graph, its runs become stale.

        Parameters
        ----------
        name : str
            The name of a stored graph.
        graph : TemporalGraph or iterable of TemporalGraph
            What to add, or its chunks as for `save`. It must have the stored graph's direction and kind of
            time, and no timetable but the stored one.

        Returns
        -------
        Info
            The stored graph's size and span afterwards.

        Raises
        ------
        InputError
            If no graph has this name, or the two graphs do not fit together.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        Of a packed graph only the blocks that gain labels are written, and chunks are never held together.
        A graph of relationships is held in memory with all that is added: a small change is then one
        transaction, and a large one writes the whole graph anew.

        Examples
        --------
        >>> store.append("ward", tcgraph.read("tuesday.csv"))  # doctest: +SKIP
        """
        return changing.append(self._database, name, graph)

    def apply(self, name: str, run: str, *, into: str | None = None) -> Info:
        """Delete the labels that a pruning removed, or store the kept ones as a new graph.

        Parameters
        ----------
        name : str
            The name of a stored graph.
        run : str
            The id of a run, as `runs` lists it.
        into : str, optional
            The name of the new graph. The first graph then stays as it is.

        Returns
        -------
        Info
            The size and span of the graph that holds the kept labels.

        Raises
        ------
        InputError
            If the run is not a completed pruning of this graph, or is stale, or `into` is in use.
            A pruning of a selection is refused without `into`.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        Without `into` the labels are deleted for good, all or none. A feed keeps its timetable only
        if whole trips were pruned.

        Examples
        --------
        >>> store.apply("ward", run, into="ward_kept")  # doctest: +SKIP
        """
        return changing.apply(self._database, name, run, into)

    def read(
        self,
        query: str,
        parameters: Mapping[str, object] | None = None,
        *,
        directed: bool | None = None,
        properties: str | Iterable[str] | None = None,
    ) -> TemporalGraph:
        """Make a graph from the rows of a read-only query on your own data.

        Parameters
        ----------
        query : str
            Cypher that returns source, target, time and perhaps duration.
        parameters : mapping, optional
            The value of each `$name` in the query.
        directed : bool, optional
            By default the graph is directed if the names of the first two columns say so, as `source` and
            `target` do.
        properties : str or iterable of str, optional
            Further columns of the query, to keep on each label. A fourth column that is not named here is
            the duration.

        Returns
        -------
        TemporalGraph
            The graph, in memory. Nothing is stored.

        Raises
        ------
        InputError
            If the query is wrong or writes, asks for the time edges of a packed graph, or its rows are
            not labels.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        All the rows are held in memory at once.

        Examples
        --------
        >>> store.read("MATCH (a)-[p:PAID]->(b) RETURN a.id, b.id, p.at")  # doctest: +SKIP
        """
        packed_queries.check_query(self._database, query, parameters, refuse=True)
        return importing.read_query(self._database, query, parameters, directed, properties)

    def open(
        self,
        name: str,
        *,
        start: Time | None = None,
        end: Time | None = None,
        run: str | None = None,
        removed: bool = False,
        walk: float | None = None,
    ) -> TemporalGraph:
        """Bring a stored graph into memory, with all its vertices.

        Parameters
        ----------
        name : str
            The name of a stored graph.
        start : time, optional
            Give only the labels that leave then or later.
        end : time, optional
            Give only the labels that arrive by then.
        run : str, optional
            The id of a pruning. Give only the labels that it kept.
        removed : bool
            With `run`, give the labels that it removed instead. Those that its selection left out are
            on neither side.
        walk : float, optional
            For a feed, a footpath joins stops that are at most this many metres apart. By default the
            distance is the one that it was stored with.

        Returns
        -------
        TemporalGraph
            The graph as it is now, with any edits made in Cypher.

        Raises
        ------
        InputError
            If the graph or the run is unknown, `removed` comes without `run`, `walk` is given for a graph
            with no timetable, or the timetable is damaged.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        If the database is unchanged, a local snapshot is read in place of the labels in Neo4j.

        Examples
        --------
        >>> graph = store.open("ward")  # doctest: +SKIP
        """
        if run is not None:
            graph = runs.open_side(self._database, name, run, removed=removed).window(start, end)
        elif removed:
            raise InputError(f"Only a pruning has removed labels: name its run with {option('run')}.")
        else:
            graph = reading.open_graph(self._database, name, start, end)
        return graph if walk is None else with_walk(graph, walk)

    def stream(
        self, name: str, *, start: Time | None = None, end: Time | None = None
    ) -> Iterator[TemporalGraph]:
        """Give a stored graph's labels in order of time, a chunk at a time.

        The functions of `tcgraph.streaming` take the chunks, so the graph need not fit in memory.
        Of a feed they are the bare hops, with no timetable.

        Parameters
        ----------
        name : str
            The name of a stored graph.
        start : time, optional
            Give only the labels that leave then or later.
        end : time, optional
            Give only the labels that arrive by then.

        Returns
        -------
        iterator of TemporalGraph
            One or more chunks. They share their vertex names, and no two share an instant.

        Raises
        ------
        InputError
            If no graph has this name, or a time is not of the graph's kind.
        DatabaseError
            If the database cannot be used, or the graph is edited in Cypher during the reading.

        Notes
        -----
        The labels are read from Neo4j as the chunks are taken.

        Examples
        --------
        >>> tcgraph.streaming.check(store.stream("ward"))  # doctest: +SKIP
        """
        # A wrong name or time is refused now, not at the first chunk.
        window_ticks(catalog.find(self._database, name).time_kind, start, end)
        return Chunks(self._database, name, start, end)

    def info(self, name: str) -> Info:
        """Give a stored graph's size and span as it is now.

        Parameters
        ----------
        name : str
            The name of a stored graph.

        Returns
        -------
        Info
            Its counts of vertices, edges and labels, and its first and last time.

        Raises
        ------
        InputError
            If no graph has this name, or an edit has made it unreadable.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        Edits made in Cypher count, so the labels may have to be read again.

        Examples
        --------
        >>> store.info("ward").labels  # doctest: +SKIP
        """
        return reading.current_info(self._database, name)

    def graphs(self) -> list[Info]:
        """List the stored graphs, in order of name.

        Returns
        -------
        list of Info
            Each graph's size and span. One that is past the memory budget, or unreadable, is shown as it
            was last saved.

        Raises
        ------
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        It costs one `info` a graph, and first clears what interrupted writers left behind.

        Examples
        --------
        >>> [info.name for info in store.graphs()]  # doctest: +SKIP
        """
        self._clear_leftovers()
        found = []
        for node in catalog.nodes(self._database):
            try:
                entry = catalog.entry_of(node)
            except TcgraphError as error:
                progress.warn(str(error))
                continue
            try:
                fits = fits_in_memory(entry.as_saved.labels)
                found.append(self.info(entry.name) if fits else entry.as_saved)
            except InputError as error:
                if entry.name in self:
                    progress.warn(str(error))
                    found.append(entry.as_saved)
        return found

    def drop(self, name: str) -> None:
        """Delete a graph and its runs.

        Parameters
        ----------
        name : str
            The name of a stored graph.

        Raises
        ------
        InputError
            If no graph has this name, or relationships of your own hang on it.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        The graph vanishes at once, and its data is then deleted in batches.

        Examples
        --------
        >>> store.drop("ward")  # doctest: +SKIP
        """
        removal.drop(self._database, name)

    def record(self, name: str, result: Recordable) -> str:
        """Write a result of a stored graph back as a run.

        Parameters
        ----------
        name : str
            The name of a stored graph.
        result : Pruning, Journey, Arrivals, Departures, Between, Repair, Spread, Cut or Containment
            A result that was computed from the graph as it is stored now, or from a selection that
            `with_attributes`, `where` and `without` made of it.

        Returns
        -------
        str
            The run's id.

        Raises
        ------
        InputError
            If the result is of another graph or of another kind, or is a journey that was not found.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        It writes one KEPT relationship for each kept label, or one STEP for each step or label of a cut.
        Risks, a curve and picks are lists on the run's node. The graph's own labels do not change.

        Examples
        --------
        >>> run = store.record("ward", tcgraph.prune(store.open("ward")))  # doctest: +SKIP
        """
        check_recordable(result)
        runs.check_seen(self._database, catalog.find(self._database, name), result)
        with running(self, name, job_of(result).kind, job_of(result).parameters) as run:
            return run.finish(result)

    def runs(self, name: str) -> list[Run]:
        """List the analyses recorded on a graph, oldest first.

        Parameters
        ----------
        name : str
            The name of a stored graph.

        Returns
        -------
        list of Run
            Every run, whether or not it completed.

        Raises
        ------
        InputError
            If no graph has this name.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        To tell which runs are stale, the labels may have to be read again.

        Examples
        --------
        >>> [run.kind for run in store.runs("ward")]  # doctest: +SKIP
        """
        self._clear_leftovers()
        return runs.list_runs(self._database, name)

    def pruning(self, name: str, run: str) -> Pruning:
        """Give a recorded pruning back, as `prune` gave it.

        Parameters
        ----------
        name : str
            The name of a stored graph.
        run : str
            The id of a run, as `runs` lists it.

        Returns
        -------
        Pruning
            The kept labels and the recorded figures.

        Raises
        ------
        InputError
            If the run is not a completed pruning of this graph, is stale, or was edited.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        It opens the graph and reads the kept labels. Nothing is pruned again.

        Examples
        --------
        >>> store.pruning("ward", run).kept  # doctest: +SKIP
        """
        return runs.current_pruning(self._database, name, run)

    def delete_run(self, name: str, run: str) -> None:
        """Delete a run and the relationships that it wrote. The graph's labels stay.

        Parameters
        ----------
        name : str
            The name of a stored graph.
        run : str
            The id of a run, as `runs` lists it.

        Raises
        ------
        InputError
            If the graph or the run is unknown, or the run is still running.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        The run vanishes at once, and its relationships are then deleted in batches.

        Examples
        --------
        >>> store.delete_run("ward", run)  # doctest: +SKIP
        """
        runs.delete_run(self._database, name, run)

    def cypher(
        self, query: str, parameters: Mapping[str, object] | None = None, *, write: bool = False
    ) -> list[dict[str, Any]]:
        """Run a Cypher query, and give its rows.

        Parameters
        ----------
        query : str
            Cypher text, or the name of a query in cypher/, such as "kept_labels".
        parameters : mapping, optional
            The value of each `$name` in the query.
        write : bool
            Whether the query may change data. If not, the server itself refuses any change.

        Returns
        -------
        list of dict
            One dictionary a row, in values that JSON can hold.

        Raises
        ------
        InputError
            If the query is wrong, lacks a parameter, or writes without `write`.
        DatabaseError
            If the database cannot be used.

        Notes
        -----
        All the rows are held in memory at once.

        Examples
        --------
        >>> store.cypher("RETURN $x + 1 AS y", {"x": 1})  # doctest: +SKIP
        [{'y': 2}]
        """
        packed_queries.check_query(self._database, query, parameters, refuse=False)
        return console.run_cypher(self._database, query, parameters, write=write)

    def _clear_leftovers(self) -> None:
        # A user who may only read can still list.
        with suppress(DatabaseError):
            removal.clear_leftovers(self._database)


# The internal interface: what the rest of tcgraph needs of a store, and users do not.


def running(
    store: Store, name: str, kind: str, parameters: Mapping[str, object]
) -> AbstractContextManager[Running]:
    """Record an analysis from its start, so that a failed or interrupted one shows as such."""
    return runs.running(store._database, name, kind, parameters)


def find_run(store: Store, name: str, run: str) -> Run:
    """One run of a graph. An unknown id is refused, with the nearest ones."""
    return runs.find_run(store._database, name, run)


def latest_pruning(
    store: Store, name: str, graph: TemporalGraph, rule: Rule, terms: Mapping[str, object] | None = None
) -> str | None:
    """The id of the last pruning of this very graph or selection under this rule, and any `terms`."""
    return runs.latest_pruning(store._database, name, graph, rule, terms)


def current_run(store: Store, name: str, run: str) -> Run:
    """A completed pruning that is not stale. A graph past the memory budget is not opened for it."""
    return applying.current_run(store._database, name, run)


def check_applicable(store: Store, name: str, run: str) -> None:
    """Refuse a run that cannot be applied in place, before the user is asked to confirm it."""
    runs.check_applicable(store._database, catalog.find(store._database, name), run)
    if is_feed(store, name) and find_run(store, name, run).figures.get("trips_removed") is None:
        progress.warn(f"Run {run} did not prune whole trips, so {name!r} will lose its timetable.")


def saved_steps(store: Store, name: str, run: str) -> list[Step]:
    """The steps of a saved journey between two vertices, in order."""
    return journeys.saved_steps(store._database, name, run)


def saved_table(store: Store, name: str, run: Run, table: str) -> list[dict[str, Any]]:
    """The rows of a recorded outbreak's "curve", or of a containment's "picks"."""
    return runs.saved_table(store._database, name, run, table)


def is_feed(store: Store, name: str) -> bool:
    """Whether a stored graph has a timetable, which costs no look at it."""
    return catalog.find(store._database, name).timetable_digest is not None


def info_as_saved(store: Store, name: str) -> Info:
    """The figures of tcgraph's last write, which cost no look at the labels."""
    return catalog.find(store._database, name).as_saved


def stored_vertices(store: Store, name: str) -> TemporalGraph:
    """A stored graph without its labels."""
    return reading.vertices_alone(store._database, name)


def stored_fingerprint(store: Store, name: str) -> str:
    """The fingerprint of a stored graph as it is now. One past the memory budget is not opened for it."""
    return reading.current_fingerprint(store._database, name)
