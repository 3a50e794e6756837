"""The two searches over a network. Each notes, for every vertex, the trail's best place at it,
and returns the trail's length.
"""

import numpy as np

from tcgraph.graph import TemporalGraph
from tcgraph.journeys.flow import NO_ARC, NO_TARGET
from tcgraph.journeys.network import Network, Trail, follow, forget, take
from tcgraph.kernels import Array, kernel
from tcgraph.time import TimeKind, tick_floats


def subtractable_times(graph: TemporalGraph, network: Network) -> tuple[Array, Array]:
    """Each arc's departure and arrival, in a type whose differences are spans and cannot overflow."""
    ticks = graph._ticks[network.labels], graph._arrivals[network.labels]
    if graph.time_kind is TimeKind.DECIMAL:
        return tick_floats(ticks[0]), tick_floats(ticks[1])
    return ticks[0].view(np.uint64), ticks[1].view(np.uint64)


@kernel
def by_steps(network: Network, trail: Trail, source: int, target: int, best: Array) -> int:
    """Breadth first, for the earliest arrivals; or, given a target, the earliest in the fewest steps."""
    best[:] = NO_ARC
    place, size = (
        0,
        take(network, trail, source, network.starts[source], network.starts[source + 1], NO_ARC, 0),
    )
    while place < size and (target == NO_TARGET or best[target] == NO_ARC):
        level_end = size
        while place < level_end:
            arc = trail.taken[place]
            known = best[network.heads[arc]]
            if known == NO_ARC or network.arrive[arc] < network.arrive[trail.taken[known]]:
                best[network.heads[arc]] = place
            size = follow(network, trail, place, size)
            place += 1
    best[source] = NO_ARC
    forget(network, trail, size)
    return size


@kernel
def by_departure(
    network: Network,
    trail: Trail,
    source: int,
    target: int,
    departures: Array,
    arrivals: Array,
    best: Array,
    spans: Array,
) -> int:
    """The fastest journeys and their spans; or, given a target, those of the latest start that reaches it.

    Starts are tried from the last to the first. An arc that a later start took is no use to an
    earlier one, so all the starts together take each arc once.
    """
    best[:] = NO_ARC
    place = size = 0
    high = network.starts[source + 1]
    while high > network.starts[source] and (target == NO_TARGET or best[target] == NO_ARC):
        low = high - 1
        while low > network.starts[source] and departures[low - 1] == departures[low]:
            low -= 1
        size = take(network, trail, source, low, high, NO_ARC, size)
        while place < size:
            head, span = network.heads[trail.taken[place]], arrivals[trail.taken[place]] - departures[low]
            if best[head] == NO_ARC or span < spans[head]:
                best[head], spans[head] = place, span
            size = follow(network, trail, place, size)
            place += 1
        high = low
    best[source] = NO_ARC
    forget(network, trail, size)
    return size
