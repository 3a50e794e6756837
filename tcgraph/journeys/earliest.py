"""The paper's Algorithm 1: earliest arrivals from one source, in one pass over the arcs."""

from typing import NamedTuple

import numpy as np

from tcgraph.journeys.flow import ALWAYS, NEVER, NO_ARC, NO_TARGET, Flow
from tcgraph.kernels import Array, inlined, kernel, unsigned


class Tree(NamedTuple):
    """For each vertex, the rank of its earliest arrival or NEVER, and the arc that brings it."""

    ready: Array
    via: Array


class Lives(NamedTuple):
    """For each vertex, the first arc that leaves it, and the end of the arcs that enter it."""

    first_out: Array
    end_in: Array


def lives_of(flow: Flow) -> Lives:
    lives = Lives(np.full(flow.vertices, len(flow.tails)), np.zeros(flow.vertices, np.int64))
    _note_lives(flow, lives)
    return lives


def earliest_tree(
    flow: Flow, source: int, *, start: int = ALWAYS, target: int = NO_TARGET, lives: Lives | None = None
) -> Tree:
    """The flow must be unrolled. With a `target`, only the way to it is sure to be complete."""
    tree = Tree(np.full(flow.vertices, NEVER, np.int32), np.full(flow.vertices, NO_ARC, np.int32))
    tree.ready[source] = start
    low, high = 0 if start == ALWAYS else int(flow.leave.searchsorted(np.int32(start))), len(flow.leave)
    if lives is not None:
        low, high = (
            max(low, int(lives.first_out[source])),
            high if target == NO_TARGET else int(lives.end_in[target]),
        )
    _relax(flow, low, high, int(target), tree.ready, tree.via)
    return tree


def arcs_to(flow: Flow, tree: Tree, vertex: int) -> list[int]:
    """The arcs of the tree's journey to a reached vertex, in the order taken."""
    arcs = []
    while (arc := int(tree.via[vertex])) != NO_ARC:
        arcs.append(arc)
        vertex = flow.tails[arc] if flow.heads[arc] == vertex else flow.heads[arc]
    return arcs[::-1]


@kernel
def _note_lives(flow: Flow, lives: Lives) -> None:
    for arc in range(len(flow.tails)):
        tail, head = flow.tails[arc], flow.heads[arc]
        lives.first_out[tail], lives.end_in[head] = min(lives.first_out[tail], arc), arc + 1
        if flow.both_ways:
            lives.first_out[head], lives.end_in[tail] = min(lives.first_out[head], arc), arc + 1


@kernel
def _relax(flow: Flow, low: int, high: int, target: int, ready: Array, via: Array) -> None:
    unreached, last_arrival = flow.vertices - 1, ALWAYS
    arc = _next_crossing(flow, ready, low, high)
    while arc < high:
        tail, head = flow.tails[arc], flow.heads[arc]
        if ready[head] < ready[tail]:
            tail, head = head, tail
        if flow.arrive[arc] < ready[head]:
            unreached -= ready[head] == NEVER
            ready[head], via[head] = flow.arrive[arc], arc
            last_arrival = max(last_arrival, flow.arrive[arc])
            if head == target or unreached == 0:
                high = _end_before(
                    flow.leave, arc, high, flow.arrive[arc] if head == target else last_arrival
                )
        arc = _next_crossing(flow, ready, arc + 1, high)


@inlined
def _next_crossing(flow: Flow, ready: Array, low: int, high: int) -> int:
    """The next arc that leaves a reached vertex for one that is not. Nearly all the time goes here."""
    leave, tails, heads = flow.leave[low:high], flow.tails[low:high], flow.heads[low:high]
    for step in range(len(leave)):
        here, there = ready[unsigned(tails[step])], ready[unsigned(heads[step])]
        if flow.both_ways:
            here, there = min(here, there), max(here, there)
        # here <= leave < there, as one test whose outcome the processor can predict.
        if (here - leave[step] - 1) & (leave[step] - there) < 0:
            return low + step
    return high


@inlined
def _end_before(leave: Array, low: int, high: int, time: int) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if leave[middle] < time else (low, middle)
    return high
