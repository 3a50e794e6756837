"""A limit on waiting, compiled into row operations.

A departure carries its tail's own mark and all that arrived there within the limit. So each vertex has a
queue of arrivals, whose union is wanted as it slides. Two stacks give that in a few merges for each item,
and their moves depend on the times alone: they are worked out once, here, for all sources.

Row `v` gathers all that arrives at `v`, and row `vertices + v`, its seed row, is never written. The rest
are spare rows, lent out and used again.
"""

from typing import NamedTuple

import numpy as np

from tcgraph.engine.edge_stream import ALWAYS, EdgeStream, is_rising
from tcgraph.runtime.kernels import Array, inlined, kernel, unsigned

NO_LABEL = -1
_NONE = -1
# Three to make its offer, two to arrive, two to put its item in the back, and one to move it to the front.
_MOST_OPERATIONS_AN_ARC = 8
MOST_BYTES_AN_ARC = 13 * _MOST_OPERATIONS_AN_ARC
# Its offer and its item.
_MOST_ROWS_AN_ARC = 2
# The entries of `_Writer.counts`.
_OPERATIONS, _ROWS, _FIRST_FREE = range(3)


class Operations(NamedTuple):
    """The columns of a `LaneProgram` that have an entry for each operation."""

    reads: Array
    writes: Array
    replaces: Array
    labels: Array


class _Writer(NamedTuple):
    """The operations so far, and the spare rows, which are those from `2 * vertices` on.

    A spare row is in use by `holders[row]`. Those with none form a list, linked by `next_free`.
    `first_reads[v]` is the first operation that may read the seed row of `v`, or _NONE.
    """

    vertices: int
    operations: Operations
    counts: Array
    holders: Array
    next_free: Array
    first_reads: Array


class _Departures(NamedTuple):
    """Each vertex's departures at distinct ranks, as linked lists, and how far each has been walked.

    A way is an arc in one direction: `2 * arc` from its tail, and `2 * arc + 1` from its head. `later[way]`
    is the next in its list. `beyond[v]` is the first that is too late for every arrival at `v` so far, and
    `last_rank[v]` is when the one before it leaves. `ticks[arc]` is when an arc leaves.
    """

    ticks: Array
    later: Array
    beyond: Array
    last_rank: Array


class _Queues(NamedTuple):
    """For each vertex, the arrivals that a later departure can still use.

    An item is a spare row, with the arrivals whose last such departure is at the rank `expires[item]`.
    A vertex's items run from `oldest[v]` to `newest[v]`, linked by `newer` and `older`, and expire in that
    order. The newest is open to more arrivals. The others are in two stacks:

    - The front: those that expire by `front_until[v]`. Each holds the newer ones of the front too.
    - The back: the rest. Row `back[v]` is their union with the seed row; with none, it is the seed row.

    The back is empty if the front is. `offer[v]` is a row with the union of the seed row and all the
    items, or _NONE if the queue has changed since one was made.

    Invariant: the oldest item, the back and the newest item share no arrival, and only the back has the
    seed row. So an offer takes each arrival exactly once, and rows may hold counts as well as unions.
    """

    oldest: Array
    newest: Array
    front_until: Array
    back: Array
    offer: Array
    expires: Array
    newer: Array
    older: Array


def waiting_operations(stream: EdgeStream, departures: Array, limits: Array) -> tuple[int, Operations, Array]:
    """The number of rows, the operations, and for each vertex the first that may read its seed row, or -1.

    Arc `j` may follow arc `i` only if `departures[j] <= limits[i]`. Arcs that chain within an instant do
    so in the order listed. Each arc writes its head's row once, in order of arrival, and any other
    operation with its label comes before the next arc does so.
    """
    vertices, count = stream.vertices, len(stream.tails)
    ways = count * (2 if stream.both_ways else 1)
    in_order = is_rising(stream.arrive) and is_rising(limits)
    by_arrival = (
        np.arange(count, dtype="i4") if in_order else np.lexsort((limits, stream.arrive)).astype("i4")
    )
    # Sized for the worst case; pages that are never touched cost nothing.
    reads, writes, labels = np.empty((3, _MOST_OPERATIONS_AN_ARC * ways), np.int32)
    holders, next_free, expires, newer, older = np.empty((5, 3 * vertices + _MOST_ROWS_AN_ARC * ways), "i4")
    later, carried = np.empty((2, 2 * count), np.int32)
    beyond, oldest, newest, offer = np.full((4, vertices), _NONE, np.int32)
    last_rank, front_until = np.full((2, vertices), ALWAYS, np.int32)
    back = np.arange(vertices, 2 * vertices, dtype=np.int32)
    operations = Operations(reads, writes, np.empty(len(reads), np.bool_), labels)
    counts = np.array([0, 2 * vertices, _NONE], np.int64)
    writer = _Writer(vertices, operations, counts, holders, next_free, np.full(vertices, _NONE, np.int64))
    queues = _Queues(oldest, newest, front_until, back, offer, expires, newer, older)
    lists = _Departures(departures, later, beyond, last_rank)
    _list_operations(stream, by_arrival, limits, lists, queues, carried, writer)
    written = Operations(*(column[: counts[_OPERATIONS]] for column in operations))
    return int(counts[_ROWS]), written, writer.first_reads


@kernel
def _list_operations(
    stream: EdgeStream,
    by_arrival: Array,
    limits: Array,
    departures: _Departures,
    queues: _Queues,
    carried: Array,
    writer: _Writer,
) -> None:
    """Write the operations of all arcs. `by_arrival` lists them in order of arrival, and so of limit.

    Invariant: the first `departed` arcs have left, and each way that is in flight holds the row
    `carried[way]`, which was its tail's offer at the departure and has not been written since.
    """
    _link_departures(stream, departures)
    directions = 2 if stream.both_ways else 1
    departed = 0
    for arc in by_arrival:
        arrival = stream.arrive[arc]
        while departed <= arc or (departed < len(by_arrival) and stream.leave[departed] < arrival):
            for direction in range(directions):
                tail = unsigned(stream.heads[departed] if direction else stream.tails[departed])
                _drop_expired(queues, tail, stream.leave[departed], writer)
                carried[2 * departed + direction] = _hold_offer(queues, tail, writer)
            departed += 1
        for direction in range(directions):
            head = unsigned(stream.tails[arc] if direction else stream.heads[arc])
            row = carried[2 * arc + direction]
            _append(writer, row, head, False, stream.labels[arc])
            expires = _last_departure(stream, departures, head, limits[arc])
            if expires >= arrival:
                _drop_expired(queues, head, arrival, writer)
                _push(queues, head, row, stream.labels[arc], expires, writer)
            _release(writer, row)


@inlined
def _link_departures(stream: EdgeStream, departures: _Departures) -> None:
    """Fill `later`, and point `beyond`, which comes in as _NONE, at each vertex's first departure."""
    for arc in range(len(stream.tails) - 1, -1, -1):
        for direction in range(2 if stream.both_ways else 1):
            tail = unsigned(stream.heads[arc] if direction else stream.tails[arc])
            following = departures.beyond[tail]
            if following == _NONE or stream.leave[unsigned(following >> 1)] != stream.leave[arc]:
                departures.later[2 * arc + direction] = following
                departures.beyond[tail] = 2 * arc + direction


@inlined
def _last_departure(stream: EdgeStream, departures: _Departures, vertex: int, limit: int) -> int:
    """The rank of the vertex's last departure by the tick `limit`, or ALWAYS. Limits must never fall."""
    way = departures.beyond[vertex]
    while way != _NONE and departures.ticks[unsigned(way >> 1)] <= limit:
        departures.last_rank[vertex] = stream.leave[unsigned(way >> 1)]
        way = departures.later[unsigned(way)]
    departures.beyond[vertex] = way
    rank: int = departures.last_rank[vertex]
    return rank


@inlined
def _hold_offer(queues: _Queues, vertex: int, writer: _Writer) -> int:
    """Take hold of the row that a departure from the vertex carries now, and return it."""
    row: int = queues.offer[vertex]
    if row == _NONE:
        if writer.first_reads[vertex] == _NONE:
            writer.first_reads[vertex] = writer.counts[_OPERATIONS]
        row = queues.back[vertex]
        if queues.newest[vertex] != _NONE:
            row = _new_row(writer, row, NO_LABEL)
            _append(writer, queues.newest[vertex], row, False, NO_LABEL)
            if queues.oldest[vertex] != queues.newest[vertex]:
                _append(writer, queues.oldest[vertex], row, False, NO_LABEL)
        queues.offer[vertex] = row
    if row >= 2 * writer.vertices:
        writer.holders[unsigned(row)] += 1
    return row


@inlined
def _withdraw_offer(queues: _Queues, vertex: int, writer: _Writer) -> None:
    """Forget the vertex's offer, since its queue changes. Arcs in flight keep the row."""
    _release(writer, queues.offer[vertex])
    queues.offer[vertex] = _NONE


@inlined
def _push(queues: _Queues, vertex: int, row: int, label: int, expires: int, writer: _Writer) -> None:
    """Queue the arrival of `row` over `label`. It `expires` no sooner than any item of the vertex."""
    _withdraw_offer(queues, vertex, writer)
    newest = queues.newest[vertex]
    if newest != _NONE and queues.expires[newest] == expires:
        _append(writer, row, newest, False, label)
        return
    item = _new_row(writer, row, label)
    queues.expires[item] = expires
    queues.older[item] = newest
    queues.newer[item] = _NONE
    queues.newest[vertex] = item
    if newest == _NONE:
        queues.oldest[vertex] = item
        return
    queues.newer[newest] = item
    if newest == queues.oldest[vertex]:
        queues.front_until[vertex] = queues.expires[newest]
        return
    if queues.back[vertex] == writer.vertices + vertex:
        if writer.first_reads[vertex] == _NONE:
            writer.first_reads[vertex] = writer.counts[_OPERATIONS]
        queues.back[vertex] = _new_row(writer, queues.back[vertex], NO_LABEL)
    _append(writer, newest, queues.back[vertex], False, NO_LABEL)


@inlined
def _drop_expired(queues: _Queues, vertex: int, now: int, writer: _Writer) -> None:
    """Drop the items that expire before the rank `now`. If the front runs out, the back becomes it."""
    oldest = queues.oldest[vertex]
    if oldest == _NONE or queues.expires[oldest] >= now:
        return
    _withdraw_offer(queues, vertex, writer)
    while oldest != _NONE and queues.expires[oldest] < now:
        _release(writer, oldest)
        oldest = queues.newer[oldest]
    queues.oldest[vertex] = oldest
    if oldest == _NONE:
        queues.newest[vertex] = _NONE
    elif queues.expires[oldest] <= queues.front_until[vertex]:
        return
    _release(writer, queues.back[vertex])
    queues.back[vertex] = writer.vertices + vertex
    if oldest != queues.newest[vertex]:
        item = queues.older[queues.newest[vertex]]
        queues.front_until[vertex] = queues.expires[item]
        while item != oldest:
            _append(writer, item, queues.older[item], False, NO_LABEL)
            item = queues.older[item]


@inlined
def _new_row(writer: _Writer, read: int, label: int) -> int:
    """Return a spare row with one holder, overwritten by the row `read` taken over `label`."""
    row: int = writer.counts[_FIRST_FREE]
    if row == _NONE:
        row = writer.counts[_ROWS]
        writer.counts[_ROWS] += 1
    else:
        writer.counts[_FIRST_FREE] = writer.next_free[unsigned(row)]
    writer.holders[unsigned(row)] = 1
    _append(writer, read, row, True, label)
    return row


@inlined
def _release(writer: _Writer, row: int) -> None:
    """Let go of a row, or of _NONE. A spare row with no holder left is free to be used again."""
    if row >= 2 * writer.vertices:
        writer.holders[unsigned(row)] -= 1
        if writer.holders[unsigned(row)] == 0:
            writer.next_free[unsigned(row)] = writer.counts[_FIRST_FREE]
            writer.counts[_FIRST_FREE] = row


@inlined
def _append(writer: _Writer, read: int, write: int, replaces: bool, label: int) -> None:
    """Write the next operation."""
    place = np.uint64(writer.counts[_OPERATIONS])
    writer.operations.reads[place] = read
    writer.operations.writes[place] = write
    writer.operations.replaces[place] = replaces
    writer.operations.labels[place] = label
    writer.counts[_OPERATIONS] += 1
