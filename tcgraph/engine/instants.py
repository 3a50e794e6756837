"""Chains within one instant, which non-strict journeys may take in any order."""

from typing import NamedTuple

import numpy as np

from tcgraph.engine.edge_stream import EdgeStream, has_instant_arcs, one_way, only
from tcgraph.runtime.kernels import Array, inlined, kernel


class Links(NamedTuple):
    """The arcs of one instant at each vertex, as linked lists that end in -1.

    `first[v]` is the first arc of vertex `v`, and `following[arc]` the next in the same list.
    """

    first: Array
    following: Array


def new_links(vertices: int, arcs: int) -> Links:
    """Room for `link` to fill."""
    return Links(np.empty(vertices, np.int32), np.empty(arcs, np.int32))


def unrolled(stream: EdgeStream) -> EdgeStream:
    """A stream with the same earliest arrivals, for which taking arcs in the order listed is enough.

    Within an instant, the strongly connected components come in topological order. Each lists a tree
    into one of its vertices, the root, and then the arcs that lead out from the root. So no arc is
    listed more than twice.
    """
    if not has_instant_arcs(stream):
        return stream
    stream = one_way(stream)
    count = len(stream.tails)
    order = np.empty(2 * count, np.int32)
    links = new_links(stream.vertices, count), new_links(stream.vertices, count)
    listed = _unroll(stream, *links, np.empty((5, stream.vertices), np.int32), order)
    return only(stream, order[:listed])


def longest_chains(stream: EdgeStream, round_trips: bool) -> Array:
    """For each arc, a bound on the steps that a journey of fewest steps takes in its part of its instant.

    A part is a set of arcs that hang together, whatever their directions. If `round_trips`, the bound
    holds for a journey back to the vertex at which it entered the instant too.
    """
    count = len(stream.tails)
    chains = np.ones(count, np.int32)
    links = new_links(stream.vertices, count), new_links(stream.vertices, count)
    depths, queue = np.empty((2, stream.vertices), np.int32)
    _bound_chains(stream, round_trips, *links, depths, queue, chains)
    return chains


def in_rounds(stream: EdgeStream, rounds: Array) -> EdgeStream:
    """The stream with each instant listed round after round, and each arc in its first `rounds[arc]`.

    As in Bellman and Ford's method, a chain of k arcs that all have k rounds then occurs in order.
    """
    order = np.empty(rounds.sum(dtype=np.int64), np.int32)
    _list_rounds(stream, rounds.copy(), order)
    return only(stream, order)


@inlined
def link(tails: Array, heads: Array, low: int, high: int, out: Links, into: Links) -> None:
    """List the arcs from `low` to `high`, in order: by tail in `out`, and by head in `into`.

    Only the lists of these arcs' ends are reset, so the cost does not depend on the number of vertices.
    """
    for arc in range(low, high):
        out.first[tails[arc]] = out.first[heads[arc]] = -1
        into.first[tails[arc]] = into.first[heads[arc]] = -1
    for arc in range(high - 1, low - 1, -1):
        out.following[arc] = out.first[tails[arc]]
        out.first[tails[arc]] = arc
        into.following[arc] = into.first[heads[arc]]
        into.first[heads[arc]] = arc


@inlined
def instant_end(stream: EdgeStream, low: int) -> int:
    """The end of the run of arcs that both leave and arrive at the rank at which arc `low` leaves.

    That is `low` itself if that arc arrives later than it leaves.
    """
    high = low
    while high < len(stream.leave) and stream.arrive[high] == stream.leave[high] == stream.leave[low]:
        high += 1
    return high


@kernel
def _bound_chains(
    stream: EdgeStream, round_trips: bool, out: Links, into: Links, depths: Array, queue: Array, chains: Array
) -> None:
    """Put the bounds of `longest_chains` in `chains`, which comes in as ones. The rest is working room.

    A chain of fewest steps passes no vertex twice, so it has at most one step more than the part has
    vertices that can be passed. Over undirected arcs it is also no longer than the way through `root`.
    """
    low = 0
    while low < len(stream.tails):
        high = max(instant_end(stream, low), low + 1)
        link(stream.tails, stream.heads, low, high, out, into)
        for arc in range(low, high):
            depths[stream.tails[arc]] = depths[stream.heads[arc]] = -1
        for root in stream.tails[low:high]:
            if depths[root] >= 0:
                continue
            size, passable = _search_part(stream, root, out, into, depths, queue)
            steps = passable + 1
            if stream.both_ways:
                steps = min(steps, 2 * depths[queue[size - 1]])
                if round_trips and stream.leave[low] == stream.arrive[low]:
                    steps = max(steps, 2)
            for vertex in queue[:size]:
                arc = out.first[vertex]
                while arc >= 0:
                    chains[arc] = steps
                    arc = out.following[arc]
        low = high


@inlined
def _search_part(
    stream: EdgeStream, root: int, out: Links, into: Links, depths: Array, queue: Array
) -> tuple[int, int]:
    """Fill `queue` with the root's part, breadth first, and set their `depths`, which come in as -1.

    Returns the number of these vertices, and of those that one arc can enter and another leave.
    """
    depths[root] = 0
    queue[0] = root
    taken = passable = 0
    size = 1
    while taken < size:
        vertex = queue[taken]
        taken += 1
        degree = 0
        for links in (out, into):
            arc = links.first[vertex]
            while arc >= 0:
                other = stream.heads[arc] if stream.tails[arc] == vertex else stream.tails[arc]
                if depths[other] < 0:
                    depths[other] = depths[vertex] + 1
                    queue[size] = other
                    size += 1
                degree += 1
                arc = links.following[arc]
        if degree > 1 and (stream.both_ways or (out.first[vertex] >= 0 and into.first[vertex] >= 0)):
            passable += 1
    return size, passable


@kernel
def _list_rounds(stream: EdgeStream, rounds: Array, order: Array) -> None:
    """Fill `order` with the arcs of `in_rounds`, and count `rounds` down to 0.

    Invariant: the arcs from `taken` to `listed` are a queue, which an arc joins again while it has rounds.
    """
    low = taken = listed = 0
    while low < len(stream.tails):
        high = max(instant_end(stream, low), low + 1)
        for arc in range(low, high):
            order[listed] = arc
            listed += 1
        while taken < listed:
            arc = order[taken]
            taken += 1
            rounds[arc] -= 1
            if rounds[arc] > 0:
                order[listed] = arc
                listed += 1
        low = high


# A vertex's state goes through these in order. Between the last two it is the root of its component.
_UNSEEN = -1
_SEEN = -2
_SCATTERED = -3


@kernel
def _unroll(stream: EdgeStream, out: Links, into: Links, scratch: Array, order: Array) -> int:
    """Fill `order` with the arcs of the unrolled stream, and return their number.

    The stream is directed. `out`, `into` and the five rows of `scratch` are working room.

    Invariant: when a component's turn comes, every arc of the instant that enters it from another is
    listed. So whoever reaches any of its vertices is gathered at the root, and then scattered to all.
    """
    state = scratch[0]
    finished = scratch[1]
    queue = scratch[2]
    cursor = scratch[3]
    tree = scratch[4]
    low = listed = 0
    while low < len(stream.tails):
        high = instant_end(stream, low)
        if high <= low + 1:
            order[listed] = low
            low += 1
            listed += 1
            continue
        link(stream.tails, stream.heads, low, high, out, into)
        # Kosaraju: by falling finishing time, each vertex's unclaimed ancestors are its component.
        count = _finishing_order(stream, low, high, out, state, finished, queue, cursor)
        for position in range(count - 1, -1, -1):
            root = finished[position]
            if state[root] == _SEEN:
                listed = _gather(stream, root, into, state, queue, tree, order, listed)
                listed = _scatter(stream, root, out, state, queue, order, listed)
        low = high
    return listed


@inlined
def _finishing_order(
    stream: EdgeStream,
    low: int,
    high: int,
    out: Links,
    state: Array,
    finished: Array,
    stack: Array,
    cursor: Array,
) -> int:
    """Fill `finished` with the vertices of the arcs from `low` to `high`, and return their number.

    They come as a depth-first search finishes them, and all end in the state _SEEN. Invariant: `stack`
    holds the search's path, and `cursor[v]` the next arc to try from `v`.
    """
    for arc in range(low, high):
        for vertex in (stream.tails[arc], stream.heads[arc]):
            state[vertex] = _UNSEEN
            cursor[vertex] = out.first[vertex]
    count = 0
    for start in stream.tails[low:high]:
        depth = 0 if state[start] == _UNSEEN else -1
        stack[0] = start
        while depth >= 0:
            vertex = stack[depth]
            state[vertex] = _SEEN
            arc = cursor[vertex]
            if arc < 0:
                finished[count] = vertex
                count += 1
                depth -= 1
                continue
            cursor[vertex] = out.following[arc]
            if state[stream.heads[arc]] == _UNSEEN:
                depth += 1
                stack[depth] = stream.heads[arc]
    return count


@inlined
def _gather(
    stream: EdgeStream,
    root: int,
    into: Links,
    state: Array,
    queue: Array,
    tree: Array,
    order: Array,
    listed: int,
) -> int:
    """Append to `order` a tree by which the root's component reaches it. Return the new `listed`.

    Searches backward through the vertices that are still _SEEN, and sets their state to `root`. The
    arcs are listed in the reverse of the order found, so each comes before those nearer to the root.
    """
    state[root] = root
    queue[0] = root
    taken = 0
    size = 1
    while taken < size:
        arc = into.first[queue[taken]]
        taken += 1
        while arc >= 0:
            if state[stream.tails[arc]] == _SEEN:
                state[stream.tails[arc]] = root
                queue[size] = stream.tails[arc]
                tree[size] = arc
                size += 1
            arc = into.following[arc]
    for position in range(1, size):
        order[listed + position - 1] = tree[size - position]
    return listed + size - 1


@inlined
def _scatter(
    stream: EdgeStream, root: int, out: Links, state: Array, queue: Array, order: Array, listed: int
) -> int:
    """Append to `order` a tree out from the root, and the arcs that leave its component.

    The component is the vertices whose state is `root`, and they end as _SCATTERED. The search is
    breadth first, so each arc comes after the one that reaches its tail. Returns the new `listed`.
    """
    state[root] = _SCATTERED
    queue[0] = root
    taken = 0
    size = 1
    while taken < size:
        arc = out.first[queue[taken]]
        taken += 1
        while arc >= 0:
            head = stream.heads[arc]
            if state[head] != _SCATTERED:
                order[listed] = arc
                listed += 1
            if state[head] == root:
                state[head] = _SCATTERED
                queue[size] = head
                size += 1
            arc = out.following[arc]
    return listed
