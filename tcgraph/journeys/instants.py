"""Chains within one instant, which non-strict journeys may take in any order."""

from typing import NamedTuple

import numpy as np

from tcgraph.journeys.flow import Flow, has_instant_arcs, one_way, only
from tcgraph.kernels import Array, inlined, kernel


class Links(NamedTuple):
    """The arcs of one instant at each vertex, as linked lists that end in -1."""

    first: Array
    following: Array


def new_links(vertices: int, arcs: int) -> Links:
    return Links(np.empty(vertices, np.int32), np.empty(arcs, np.int32))


def unrolled(flow: Flow) -> Flow:
    """A flow with the same arrivals, whose journeys all take their arcs in the order listed.

    Within an instant, strongly connected parts come in topological order. Each gathers at one
    vertex and scatters from it, so no arc is listed more than twice.
    """
    if not has_instant_arcs(flow):
        return flow
    flow = one_way(flow)
    count = len(flow.tails)
    order = np.empty(2 * count, np.int32)
    links = new_links(flow.vertices, count), new_links(flow.vertices, count)
    return only(flow, order[: _unroll(flow, *links, np.empty((5, flow.vertices), np.int32), order)])


@inlined
def link(tails: Array, heads: Array, low: int, high: int, out: Links, into: Links) -> None:
    for arc in range(low, high):
        out.first[tails[arc]] = out.first[heads[arc]] = -1
        into.first[tails[arc]] = into.first[heads[arc]] = -1
    for arc in range(high - 1, low - 1, -1):
        out.following[arc], out.first[tails[arc]] = out.first[tails[arc]], arc
        into.following[arc], into.first[heads[arc]] = into.first[heads[arc]], arc


@inlined
def instant_end(flow: Flow, low: int) -> int:
    """Where the run of arcs that leave and arrive with arc `low` ends."""
    high = low
    while high < len(flow.leave) and flow.arrive[high] == flow.leave[high] == flow.leave[low]:
        high += 1
    return high


_UNSEEN, _FINISHED, _SCATTERED = -1, -2, -3


@kernel
def _unroll(flow: Flow, out: Links, into: Links, scratch: Array, order: Array) -> int:
    part, finished, queue, cursor, tree = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    low = listed = 0
    while low < len(flow.tails):
        high = instant_end(flow, low)
        if high <= low + 1:
            order[listed] = low
            low, listed = low + 1, listed + 1
            continue
        link(flow.tails, flow.heads, low, high, out, into)
        # Kosaraju: by falling finishing time, each vertex's unclaimed ancestors are its part.
        for position in range(_finish(flow, low, high, out, part, finished, queue, cursor) - 1, -1, -1):
            root = finished[position]
            if part[root] == _FINISHED:
                listed = _gather(flow, root, into, part, queue, tree, order, listed)
                listed = _scatter(flow, root, out, part, queue, order, listed)
        low = high
    return listed


@inlined
def _finish(
    flow: Flow, low: int, high: int, out: Links, part: Array, finished: Array, stack: Array, cursor: Array
) -> int:
    """List the instant's vertices as a depth-first search finishes them."""
    for arc in range(low, high):
        for vertex in (flow.tails[arc], flow.heads[arc]):
            part[vertex], cursor[vertex] = _UNSEEN, out.first[vertex]
    count = 0
    for start in flow.tails[low:high]:
        depth = 0 if part[start] == _UNSEEN else -1
        stack[0] = start
        while depth >= 0:
            vertex = stack[depth]
            part[vertex], arc = _FINISHED, cursor[vertex]
            if arc < 0:
                finished[count] = vertex
                count, depth = count + 1, depth - 1
                continue
            cursor[vertex] = out.following[arc]
            if part[flow.heads[arc]] == _UNSEEN:
                depth += 1
                stack[depth] = flow.heads[arc]
    return count


@inlined
def _gather(
    flow: Flow, root: int, into: Links, part: Array, queue: Array, tree: Array, order: Array, listed: int
) -> int:
    part[root], queue[0] = root, root
    taken, size = 0, 1
    while taken < size:
        arc = into.first[queue[taken]]
        taken += 1
        while arc >= 0:
            if part[flow.tails[arc]] == _FINISHED:
                part[flow.tails[arc]], queue[size], tree[size] = root, flow.tails[arc], arc
                size += 1
            arc = into.following[arc]
    for position in range(1, size):
        order[listed + position - 1] = tree[size - position]
    return listed + size - 1


@inlined
def _scatter(flow: Flow, root: int, out: Links, part: Array, queue: Array, order: Array, listed: int) -> int:
    part[root], queue[0] = _SCATTERED, root
    taken, size = 0, 1
    while taken < size:
        arc = out.first[queue[taken]]
        taken += 1
        while arc >= 0:
            head = flow.heads[arc]
            if part[head] != _SCATTERED:
                order[listed] = arc
                listed += 1
            if part[head] == root:
                part[head], queue[size] = _SCATTERED, head
                size += 1
            arc = out.following[arc]
    return listed
