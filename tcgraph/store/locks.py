"""Locks and read leases. Each is an open transaction, so it ends with its connection and stores nothing."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import neo4j
from neo4j.exceptions import Neo4jError

from tcgraph import progress
from tcgraph.store.database import DRIVER_ERRORS, Database, run

_POLL_SECONDS = 0.1


def graph_key(name: str) -> str:
    return f"graph {name}"


def run_key(run_id: str) -> str:
    return f"run {run_id}"


def reader_key(graph_id: int) -> str:
    return f"reader of {graph_id}"


def claims(database: Database) -> set[str]:
    """The keys of the locks and leases that are held, as far as this user may see."""
    return {row["claim"] for row in database.read("claims", database=database.id)}


@contextmanager
def locked(database: Database, key: str) -> Iterator[None]:
    """Wait for the lock, and hold it."""
    # Waiting here rather than inside the server keeps Ctrl-C working.
    if key in claims(database):
        with progress.task(f"Waiting for another writer of {key}"):
            while key in claims(database):
                time.sleep(_POLL_SECONDS)
    with _claim(database, key, write=True) as transaction:
        run(transaction, "lock", key=key)
        yield


def is_free(database: Database, key: str) -> bool:
    if key in claims(database):
        return False
    # Another user's transactions may be hidden from this one, so only the lock itself can say yes.
    with database.session(write=True) as session:
        try:
            run(session.begin_transaction(timeout=2), "lock", key=key)
        except Neo4jError as error:
            if ".Transaction." not in str(error.code):
                raise
            return False
    return True


@contextmanager
def leased(database: Database, graph_id: int) -> Iterator[None]:
    """Ask writers to put off deleting a graph that they replace or drop."""
    with _claim(database, reader_key(graph_id), write=False) as transaction:
        run(transaction, "ping")
        yield


@contextmanager
def _claim(database: Database, key: str, *, write: bool) -> Iterator[neo4j.Transaction]:
    with database.session(write=write) as session:
        metadata = {"tcgraph_database": database.id, "tcgraph_claim": key}
        transaction = session.begin_transaction(metadata, timeout=0)
        try:
            yield transaction
        finally:
            with suppress(*DRIVER_ERRORS):
                transaction.close()
