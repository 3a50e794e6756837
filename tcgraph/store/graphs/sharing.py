"""A stored graph's chunks, and how a cluster's worker fetches the same ones for itself."""

import ipaddress
import os
import socket
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

from neo4j.exceptions import Neo4jError

from tcgraph.errors import DatabaseError, InputError
from tcgraph.graph import TemporalGraph
from tcgraph.store.connection.database import Database
from tcgraph.store.graphs import catalog, reading
from tcgraph.store.graphs.catalog import Entry
from tcgraph.store.graphs.members import members_of
from tcgraph.time import Time, TimeKind


# It has no repr, since `settings` holds the password.
@dataclass(frozen=True, repr=False)
class StoredOrigin:
    """A leased graph, and the client's way to its database. This is all that a worker is sent."""

    settings: tuple[str, str, str | None, str | None]
    database_id: str
    entry: Entry
    names: tuple[str, ...]
    start: Time | None
    end: Time | None

    @property
    def time_kind(self) -> TimeKind:
        return self.entry.time_kind

    def chunks(self) -> Iterator[TemporalGraph]:
        """The chunks of the very graph that was leased, even if its name has passed to another.

        Another thread reads them. Dask's profiler holds on to the frames of a task's own thread, and with
        them to views of the driver's buffer, which then cannot grow and raises BufferError.
        """
        chunks = self._read()
        with ThreadPoolExecutor(1, thread_name_prefix="tcgraph-store") as reader:
            try:
                while (chunk := reader.submit(lambda: next(chunks, None)).result()) is not None:
                    yield chunk
            finally:
                reader.submit(chunks.close).result()

    def _read(self) -> Generator[TemporalGraph, None, None]:
        with closing(self._connect()) as database:
            if database.id != self.database_id:
                raise DatabaseError(
                    f"{_this_worker()} found another database at {database.address} than the one that holds "
                    f"{self.entry.name!r}: correct NEO4J_URI and NEO4J_DATABASE on the workers."
                )
            if catalog.state_of(database, self.entry.graph_id) not in ("ready", "retired"):
                raise DatabaseError(
                    f"Graph {self.entry.name!r} was replaced or dropped while the cluster read it: try again."
                )
            yield from reading.stream_entry(database, self.entry, self.start, self.end)

    def _connect(self) -> Database:
        """Each setting of this process's own comes before the client's."""
        uri, user, password, name = self.settings
        uri = os.environ.get("NEO4J_URI") or uri
        try:
            return Database(
                uri,
                os.environ.get("NEO4J_USERNAME") or user,
                os.environ.get("NEO4J_PASSWORD") or password,
                os.environ.get("NEO4J_DATABASE") or name,
            )
        except InputError as error:
            raise InputError(f"{_this_worker()} has a wrong setting. {error}") from None
        except DatabaseError as error:
            if (
                error.__cause__ is None
                or isinstance(error.__cause__, Neo4jError)
                or "certificate" in str(error)
            ):
                raise DatabaseError(f"{_this_worker()} could not connect. {error}") from None
            raise _out_of_reach(uri) from None


class Chunks(Iterator[TemporalGraph]):
    """What `Store.stream` gives: an iterator that can hand the reading over to others."""

    def __init__(self, database: Database, name: str, start: Time | None, end: Time | None) -> None:
        self._database, self._name, self._start, self._end = database, name, start, end
        self._chunks = reading.stream_graph(database, name, start, end)
        self._is_fresh = True

    def __next__(self) -> TemporalGraph:
        self._is_fresh = False
        return next(self._chunks)

    def close(self) -> None:
        """Stop reading, and give up the lease."""
        self._is_fresh = False
        self._chunks.close()

    @contextmanager
    def shared(self) -> Iterator[StoredOrigin]:
        """Hold the lease while others read the chunks. That uses the iterator up, as reading it would."""
        if not self._is_fresh:
            raise InputError("The stream is partly read or used up: call `stream` again.")
        self.close()
        database = self._database
        with reading.leased(database, self._name) as entry:
            names = members_of(database, entry).names
            yield StoredOrigin(database.settings, database.id, entry, names, self._start, self._end)


def _this_worker() -> str:
    return f"The Dask worker on {socket.gethostname()}"


def _out_of_reach(uri: str) -> DatabaseError:
    host = urlsplit(uri).hostname or "localhost"
    problem = f"{_this_worker()} cannot reach Neo4j at {urlsplit(uri).netloc}"
    if _is_loopback(host):
        return DatabaseError(
            f"{problem}. A loopback address, such as the local server's, serves only its own machine: "
            "store the graph on a server that the workers can reach, and name it in NEO4J_URI. "
            "If they can hold the graph, export it and give the file instead."
        )
    return DatabaseError(f"{problem}: set NEO4J_URI on the workers to the address at which they find it.")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
