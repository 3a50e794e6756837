"""The arcs out of each vertex, and for each arc those that may follow it.

Searches over this take each arc at most once, whatever the rule. They serve where one pass in
label order does not: fewest steps, shortest time, and a limit on waiting.
"""

from typing import NamedTuple

import numpy as np

from tcgraph import time
from tcgraph.graph import TemporalGraph
from tcgraph.journeys.flow import NO_ARC, Flow, backward, flow_of, indexed, is_rising, one_way
from tcgraph.kernels import Array, inlined, kernel
from tcgraph.time import Rule


class Network(NamedTuple):
    """Vertex `v` has the arcs `starts[v]` to `starts[v + 1]`, in order of departure.

    Arc `i` may be followed by those from `first_next[i]` to `end_next[i]`, which is empty where
    waiting has no limit.
    """

    starts: Array
    heads: Array
    leave: Array
    arrive: Array
    labels: Array
    first_next: Array
    end_next: Array


class Trail(NamedTuple):
    """One search. The arc `taken[i]` follows the one at place `parents[i]`, or leaves the source.

    `untaken` says what is left: without a limit on waiting, each vertex's arcs below its entry;
    with one, each arc points on towards the next that is untaken.
    """

    taken: Array
    parents: Array
    untaken: Array


def network_of(graph: TemporalGraph, rule: Rule, *, backwards: bool = False) -> Network:
    wait = None if rule.max_wait is None else time.parse_span(graph.time_kind, rule.max_wait)
    return indexed(graph, rule, f"network {backwards} {wait}", lambda: _build(graph, rule, backwards, wait))


def new_trail(network: Network) -> Trail:
    count = len(network.heads)
    untaken = np.arange(count + 1, dtype=np.int32) if len(network.end_next) else network.starts[1:].copy()
    return Trail(np.empty(count, np.int32), np.empty(count, np.int32), untaken)


def arcs_back_from(trail: Trail, place: int) -> list[int]:
    """The arcs of the journey that ends at this place of the trail, in the order taken."""
    arcs = []
    while place != NO_ARC:
        arcs.append(int(trail.taken[place]))
        place = trail.parents[place]
    return arcs[::-1]


def with_ancestors(trail: Trail, places: Array) -> Array:
    """These places of the trail, and all that their journeys pass, in order."""
    marked = np.zeros(places.max(initial=-1) + 1, np.bool_)
    while len(places):
        marked[places] = True
        places = trail.parents[places]
        places = places[(places != NO_ARC) & ~marked[places]]
    return np.flatnonzero(marked)


def _build(graph: TemporalGraph, rule: Rule, backwards: bool, wait: int | None) -> Network:
    flow = one_way(backward(flow_of(graph, rule)) if backwards else flow_of(graph, rule))
    starts = np.concatenate(([0], np.bincount(flow.tails, minlength=flow.vertices).cumsum())).astype(np.int32)
    order, ends = np.empty(len(flow.tails), np.int32), np.zeros(0, np.int32)
    _group_by_tail(flow.tails, starts.copy(), order)
    if wait is not None:
        departures, arrivals = graph._ticks[flow.labels], graph._arrivals[flow.labels]
        if backwards:  # ~ reverses the order of ticks, and cannot overflow as a minus can
            departures, limits = ~arrivals, ~time.add(graph.time_kind, departures, -wait)
        else:
            limits = time.add(graph.time_kind, arrivals, wait)
        ends = _places(flow, starts, departures.searchsorted(limits, side="right")).take(order)
    firsts = _places(flow, starts, flow.leave.searchsorted(flow.arrive))
    heads, leave, arrive, labels = (column.take(order) for column in flow[3:])
    return Network(starts, heads, leave, arrive, labels, firsts.take(order), ends)


def _places(flow: Flow, starts: Array, bounds: Array) -> Array:
    """For each arc, where the arcs of its head begin that the flow lists at its bound or later."""
    order = np.arange(len(bounds)) if is_rising(bounds) else np.argsort(bounds, kind="stable")
    places = np.empty(len(bounds), np.int32)
    _count_up_to(flow.tails, flow.heads, bounds, order, starts.copy(), places)
    return places


@kernel
def _group_by_tail(tails: Array, cursors: Array, order: Array) -> None:
    for arc, tail in enumerate(tails):
        order[cursors[tail]] = arc
        cursors[tail] += 1


@kernel
def _count_up_to(
    tails: Array, heads: Array, bounds: Array, order: Array, cursors: Array, places: Array
) -> None:
    counted = 0
    for arc in order:
        while counted < bounds[arc]:
            cursors[tails[counted]] += 1
            counted += 1
        places[arc] = cursors[heads[arc]]


@inlined
def take(network: Network, trail: Trail, vertex: int, low: int, high: int, parent: int, size: int) -> int:
    """Add a vertex's untaken arcs from `low` to `high`. Returns the trail's new size."""
    untaken = trail.untaken
    if not len(network.end_next):
        for arc in range(low, untaken[vertex]):
            trail.taken[size], trail.parents[size] = arc, parent
            size += 1
        untaken[vertex] = min(low, untaken[vertex])
        return size
    while low < high:
        if untaken[low] == low:
            trail.taken[size], trail.parents[size], untaken[low] = low, parent, low + 1
            size += 1
        else:
            untaken[low] = untaken[untaken[low]]
        low = untaken[low]
    return size


@inlined
def follow(network: Network, trail: Trail, place: int, size: int) -> int:
    """Add the untaken arcs that may follow the one at this place."""
    arc = trail.taken[place]
    head, low = network.heads[arc], network.first_next[arc]
    if len(network.end_next):
        return take(network, trail, head, low, network.end_next[arc], place, size)
    return take(network, trail, head, low, 0, place, size) if low < trail.untaken[head] else size


@inlined
def forget(network: Network, trail: Trail, size: int) -> None:
    """Make the trail ready for another source."""
    if len(network.end_next):
        for arc in trail.taken[:size]:
            trail.untaken[arc] = arc
    else:
        for vertex in range(len(trail.untaken)):
            trail.untaken[vertex] = network.starts[vertex + 1]
