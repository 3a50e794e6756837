"""tcgraph's own writes, counted so that they do not cost the other graphs their snapshots."""

import base64
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import neo4j

from tcgraph.store.database import Database, Value
from tcgraph.store.queries import store_query
from tcgraph.store.snapshots import Snapshots

DELETE_BATCH = 20_000
# In base64, a PackStream map from the database's UUID to the number of its last transaction.
_BOOKMARK = re.compile(rb"(.*\xcc\x10.{16})(?:([\x00-\x7f])|\xc9(..)|\xca(....)|\xcb(.{8}))\x90?", re.DOTALL)


class Writer:
    """Every query given to it must really change something whenever Neo4j reports an update."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.commits = 0
        # Set afterwards, if nobody else committed meanwhile.
        self.undisturbed_until: str | None = None
        self._counting = threading.Lock()

    def transact(self, work: Callable[[neo4j.Transaction], Value]) -> Value:
        """Commit work that always changes something."""
        value = self.database.transact(work)
        self._count(1)
        return value

    def write(self, query: str, /, **parameters: Any) -> tuple[list[neo4j.Record], neo4j.SummaryCounters]:
        def work(transaction: neo4j.Transaction) -> tuple[list[neo4j.Record], neo4j.SummaryCounters]:
            result = transaction.run(store_query(query), parameters)
            return list(result), result.consume().counters

        records, counters = self.database.transact(work)
        self._count(counters.contains_updates)
        return records, counters

    def delete(self, query: str, advance: Callable[[int], None] | None = None, /, **parameters: Any) -> None:
        """Repeat a deletion until nothing is left: all at once would exceed the server's memory."""
        deleted = DELETE_BATCH
        while deleted >= DELETE_BATCH:
            _, counters = self.write(query, limit=DELETE_BATCH, **parameters)
            deleted = counters.nodes_deleted + counters.relationships_deleted
            if advance:
                advance(deleted)

    def _count(self, commits: int) -> None:
        with self._counting:
            self.commits += commits


@contextmanager
def writing(database: Database, *, changed: int | None = None) -> Iterator[Writer]:
    """For writes that leave the vertices and labels of every visible graph alone, but `changed`."""
    writer, before = Writer(database), database.bookmark()
    yield writer
    after = database.bookmark()
    if commits_between(before, after) == writer.commits:
        writer.undisturbed_until = after
        Snapshots(database).carry(before, after, changed)


def commits_between(before: str, after: str) -> int | None:
    """How many transactions lie between two bookmarks, or None if their form is not the one known."""
    try:
        first, last = (_BOOKMARK.fullmatch(base64.b64decode(b.removeprefix("FB:"))) for b in (before, after))
    except ValueError:
        return None
    if not first or not last or first[1] != last[1]:
        return None
    return int.from_bytes(last[last.lastindex or 0]) - int.from_bytes(first[first.lastindex or 0])
