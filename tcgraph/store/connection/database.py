"""One Neo4j database: sessions, transactions, and the driver's errors in tcgraph's words.

Every session waits for all that earlier ones saw or wrote. On a cluster tcgraph's own queries go to the
leader, reads too: writes depend on them, and locks and leases show only on the server that holds them.
"""

import logging
import random
import re
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cached_property
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import ConfigurationError, DriverError, Neo4jError, SessionExpired

from tcgraph.errors import DatabaseError, InputError
from tcgraph.runtime.workers import in_order
from tcgraph.store.connection.diagnosis import explain
from tcgraph.store.connection.queries import store_query

Item = TypeVar("Item")
Value = TypeVar("Value")

DRIVER_ERRORS = (DriverError, Neo4jError, OSError)
_CONNECT_SECONDS = 4
_DEADLOCK_ATTEMPTS = 8
_SESSIONS = 2
DELETE_BATCH = 20_000

# With no handler, Python would print the driver's log of a lost connection beside our own error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Database:
    def __init__(self, uri: str, user: str, password: str | None, name: str | None) -> None:
        self.address = re.sub(r"[^/]*@|\?.*", "", re.sub(r"(?<=//).*@", "", uri))
        self._user, self._name = user, name
        # What another process needs to connect likewise. It holds the password, so it is never shown.
        self.settings = (uri, user, password, name)
        self._closed = False
        self._has_leader = True
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        try:
            self._driver = neo4j.GraphDatabase.driver(
                uri,
                auth=None if password is None else (user, password),
                connection_timeout=_CONNECT_SECONDS,
                connection_acquisition_timeout=_CONNECT_SECONDS + 1,
                # Pooled connections die with a restart of the server.
                liveness_check_timeout=1,
                telemetry_disabled=True,
                notifications_min_severity="OFF",
            )
        except (ConfigurationError, ValueError):
            raise InputError(
                f"{self.address!r} is not the address of a Neo4j server: write NEO4J_URI as "
                "bolt://HOST:7687, with the user and password in NEO4J_USERNAME and NEO4J_PASSWORD."
            ) from None
        try:
            self.id = self._identify()
        except BaseException:
            self.close()
            raise

    def _identify(self) -> str:
        try:
            return str(self.read("database")[0]["id"])
        except DatabaseError as error:
            if not isinstance(error.__cause__, SessionExpired):
                raise
        # Routing names no leader for a read-only database, which can still be read.
        self._has_leader = False
        return str(self.read("database")[0]["id"])

    def close(self) -> None:
        self._closed = True
        self._driver.close()

    @contextmanager
    def session(self, *, write: bool = False) -> Iterator[neo4j.Session]:
        """With `write` it is on the leader. Without, it is on any server, which refuses to write."""
        if self._closed:
            raise InputError("This store is closed: call tcgraph.connect() again.")
        if write and not self._has_leader:
            raise DatabaseError(
                f"Neo4j at {self.address} took no writes when tcgraph connected: make the database "
                "writable, or wait until its cluster has a leader, and try again."
            )
        session = self._driver.session(
            database=self._name,
            default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            bookmark_manager=self._bookmarks,
            fetch_size=-1,
        )
        try:
            yield session
        except (DriverError, Neo4jError) as error:
            if isinstance(error, Neo4jError) and "Bookmark" in str(error.code):
                # A database that was restored from a backup may never reach them.
                self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
            raise self._explain(error) from error
        except ValueError as error:
            if str(error).startswith("Cannot resolve address"):
                raise self._explain(error) from error
            raise
        finally:
            with suppress(*DRIVER_ERRORS):
                session.close()

    def leader_session(self) -> AbstractContextManager[neo4j.Session]:
        """For reading on the leader, if the database has one."""
        return self.session(write=self._has_leader)

    def read(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        with self.leader_session() as session:
            return list(session.run(store_query(query), parameters))

    def write(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self.transact(lambda transaction: run(transaction, query, **parameters))

    def delete(self, query: str, advance: Callable[[int], None] | None = None, /, **parameters: Any) -> None:
        """Repeat a deletion until nothing is left: all at once would exceed the server's memory."""

        def delete_batch(transaction: neo4j.Transaction) -> int:
            counters = transaction.run(store_query(query), parameters, limit=DELETE_BATCH).consume().counters
            return counters.nodes_deleted + counters.relationships_deleted

        deleted = DELETE_BATCH
        while deleted >= DELETE_BATCH:
            deleted = self.transact(delete_batch)
            if advance:
                advance(deleted)

    def terminate(self, tag: str, *, on_leader: bool = True) -> None:
        """End the transactions whose metadata has this `tcgraph_tag`, if the server can be asked."""
        with suppress(DatabaseError), self.leader_session() if on_leader else self.session() as session:
            session.run(store_query("terminate"), tag=tag).consume()

    def transact(self, work: Callable[[neo4j.Transaction], Value]) -> Value:
        """Commit `work`. Only a deadlock is retried: it is surely rolled back, so nothing lands twice."""
        attempt = 0
        while True:
            with self.session(write=True) as session:
                try:
                    with session.begin_transaction() as transaction:
                        return work(transaction)
                except Neo4jError as error:
                    attempt += 1
                    if not str(error.code).endswith("DeadlockDetected") or attempt == _DEADLOCK_ATTEMPTS:
                        raise
            time.sleep(random.uniform(0.02, 0.05) * 2**attempt)

    def bookmark(self) -> str:
        """An opaque token that changes with every commit to this database, whoever makes it.

        The commit that it names may not be applied yet. Later sessions send it back, and so wait for that.
        """
        with self.leader_session() as session:
            session.run(store_query("ping")).consume()
            return " ".join(sorted(session.last_bookmarks().raw_values))

    @cached_property
    def started(self) -> int | None:
        """When the server started, if it tells."""
        with self.leader_session() as session:
            try:
                return int(session.run(store_query("server_started")).value()[0])
            except (Neo4jError, IndexError, TypeError):
                return None

    def _explain(self, error: Exception) -> DatabaseError:
        return explain(error, self.address, self._user, self._name, was_connected=hasattr(self, "id"))


def run(transaction: neo4j.Transaction, query: str, /, **parameters: Any) -> list[neo4j.Record]:
    return list(transaction.run(store_query(query), parameters))


def overlapped(
    work: Callable[[Item], Value], items: Iterable[Item], sessions: int = _SESSIONS
) -> Iterator[Value]:
    """As `map`, but a few items ahead in threads, so that the client and the server work at once."""
    pool = ThreadPoolExecutor(sessions, thread_name_prefix="tcgraph-store")
    try:
        yield from in_order(lambda item: pool.submit(work, item), items, sessions)
    finally:
        pool.shutdown(cancel_futures=True)
