"""The paper's Algorithm 1: earliest arrivals from one source, in one pass over the arcs."""

from typing import NamedTuple

import numpy as np

from tcgraph.journeys.flow import ALWAYS, NEVER, NO_ARC, NO_TARGET, Flow
from tcgraph.kernels import Array, kernel


class Tree(NamedTuple):
    """For each vertex, the rank of its earliest arrival or NEVER, and the arc that brings it."""

    ready: Array
    via: Array


def earliest_tree(flow: Flow, source: int, *, start: int = ALWAYS, target: int = NO_TARGET) -> Tree:
    """The flow must be unrolled. With a `target`, only the way to it is sure to be complete."""
    tree = Tree(np.full(flow.vertices, NEVER, np.int32), np.full(flow.vertices, NO_ARC, np.int32))
    tree.ready[source] = start
    _relax(flow, int(flow.leave.searchsorted(np.int32(start))), int(target), tree.ready, tree.via)
    return tree


def arcs_to(flow: Flow, tree: Tree, vertex: int) -> list[int]:
    """The arcs of the tree's journey to a reached vertex, in the order taken."""
    arcs = []
    while (arc := int(tree.via[vertex])) != NO_ARC:
        arcs.append(arc)
        vertex = flow.tails[arc] if flow.heads[arc] == vertex else flow.heads[arc]
    return arcs[::-1]


@kernel
def _relax(flow: Flow, first: int, target: int, ready: Array, via: Array) -> None:
    unreached, last_arrival, stop = flow.vertices - 1, ALWAYS, NEVER
    for arc in range(first, len(flow.leave)):
        now, tail, head = flow.leave[arc], flow.tails[arc], flow.heads[arc]
        if now >= stop:
            return
        if flow.both_ways and ready[head] < ready[tail]:
            tail, head = head, tail
        if ready[tail] <= now and flow.arrive[arc] < ready[head]:
            unreached -= ready[head] == NEVER
            ready[head], via[head] = flow.arrive[arc], arc
            last_arrival = max(last_arrival, flow.arrive[arc])
            if head == target or unreached == 0:
                stop = min(stop, flow.arrive[arc] if head == target else last_arrival)
