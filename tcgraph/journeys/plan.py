"""A flow as a straight list of row operations, so that no sweep has to think about time.

Each vertex has a row that holds who has reached it. An arc ORs its tail's row, as it stood at the
departure, into its head's. Where that row would change before the arc arrives, the plan first
copies it to a spare row. Ties and durations need nothing else.
"""

from typing import NamedTuple

import numpy as np

from tcgraph.journeys.flow import NEVER, Flow, is_rising
from tcgraph.journeys.instants import instant_end
from tcgraph.kernels import Array, inlined, kernel, unsigned

COPY = -1


class Plan(NamedTuple):
    """Operation `i` merges row `reads[i]` into row `writes[i]` for arc `arcs[i]`, in order of arrival.

    Rows from `vertices` on are spare: writing one replaces it, and its arc is `COPY`.
    The two operations of an undirected arc are adjacent.
    """

    vertices: int
    rows: int
    reads: Array
    writes: Array
    arcs: Array


class _Versions(NamedTuple):
    """The states of rows that arcs in flight still have to read."""

    of_vertex: Array
    row: Array
    readers: Array
    unused: Array
    of_arc: Array


def plan_of(flow: Flow) -> Plan:
    """Arcs within one instant are listed as they come: unroll the flow if they must chain."""
    count = len(flow.tails)
    ends = count * (2 if flow.both_ways else 1)
    plan = Plan(flow.vertices, 0, *np.empty((3, 2 * ends), np.int32))
    read_at, copied_at, copy_row = np.full((3, flow.vertices), NEVER, np.int32)
    if _mark_ties(flow, read_at, read_later := np.empty(count, np.uint8)):
        return _finished(plan, *_list_ties(flow, read_later, copied_at, copy_row, plan))
    in_order = is_rising(flow.arrive)
    landing = (
        np.arange(count, dtype="i4") if in_order else np.argsort(flow.arrive, kind="stable").astype("i4")
    )
    # Sized for the worst case; pages that are never touched cost nothing.
    row, readers, unused, of_arc = np.empty((4, ends), np.int32)
    versions = _Versions(np.full(flow.vertices, -1, np.int32), row, readers, unused, of_arc)
    return _finished(plan, *_list_operations(flow, landing, versions, plan))


def _finished(plan: Plan, size: int, spare: int) -> Plan:
    return Plan(plan.vertices, plan.vertices + spare, plan.reads[:size], plan.writes[:size], plan.arcs[:size])


@kernel
def _mark_ties(flow: Flow, read_at: Array, read_later: Array) -> bool:
    """Note whether a later arc that leaves with each reads its head (bit 0) or its tail (bit 1).

    False unless arcs overlap only where they leave together, as strict ones without durations do.
    """
    for step in range(len(read_later)):
        arc = unsigned(len(read_later) - 1 - step)
        now, tail, head = flow.leave[arc], unsigned(flow.tails[arc]), unsigned(flow.heads[arc])
        if flow.arrive[arc] != now + 1:
            return False
        read_later[arc] = (read_at[head] == now) + 2 * (flow.both_ways & (read_at[tail] == now))
        read_at[tail] = now
        if flow.both_ways:
            read_at[head] = now
    return True


@kernel
def _list_ties(
    flow: Flow, read_later: Array, copied_at: Array, copy_row: Array, plan: Plan
) -> tuple[int, int]:
    """The common case of `_list_operations`, several times faster."""
    size = spare = copies = 0
    last = NEVER
    for arc in range(len(read_later)):
        now, tail, head = flow.leave[arc], unsigned(flow.tails[arc]), unsigned(flow.heads[arc])
        copies, last = copies * (now == last), now
        from_tail = tail + (copied_at[tail] == now) * (copy_row[tail] - tail)
        from_head = head + (copied_at[head] == now) * (copy_row[head] - head)
        for vertex, bit in ((head, 1), (tail, 2)):
            if (read_later[arc] & bit) * (copied_at[vertex] != now):
                copied_at[vertex], copy_row[vertex] = now, plan.vertices + copies
                size = _append(plan, size, vertex, plan.vertices + copies, COPY)
                copies += 1
                spare = max(spare, copies)
        size = _append(plan, size, from_tail, head, arc)
        if flow.both_ways:
            size = _append(plan, size, from_head, tail, arc)
    return size, spare


@kernel
def _list_operations(flow: Flow, landing: Array, versions: _Versions, plan: Plan) -> tuple[int, int]:
    ways = 2 if flow.both_ways else 1
    size = departed = made = unused = protected = 0
    for arc in landing:
        from_tail, from_head, arrival = flow.tails[arc], flow.heads[arc], flow.arrive[arc]
        nothing_in_flight = departed == arc and unused == made
        if nothing_in_flight and (arc + 1 == len(landing) or flow.leave[arc + 1] >= arrival):
            departed += 1
        else:
            while departed < len(landing) and flow.leave[departed] < arrival:
                if flow.leave[departed] < flow.arrive[departed]:
                    made, unused = _hold(versions, flow.tails[departed], ways * departed, made, unused)
                    if flow.both_ways:
                        made, unused = _hold(versions, flow.heads[departed], 2 * departed + 1, made, unused)
                departed += 1
            if flow.leave[arc] < arrival:
                from_tail, unused = _release(versions, ways * arc, plan.vertices, unused)
                if flow.both_ways:
                    from_head, unused = _release(versions, 2 * arc + 1, plan.vertices, unused)
                size = _protect(flow, arc, arc + 1, versions, plan, size)
            elif arc >= protected:
                # Copies come before the whole instant, so that its operations stay together.
                protected = instant_end(flow, arc)
                size = _protect(flow, arc, protected, versions, plan, size)
        size = _append(plan, size, from_tail, flow.heads[arc], arc)
        if flow.both_ways:
            size = _append(plan, size, from_head, flow.tails[arc], arc)
    return size, made


@inlined
def _hold(versions: _Versions, vertex: int, reader: int, made: int, unused: int) -> tuple[int, int]:
    version = versions.of_vertex[vertex]
    if version < 0:
        if unused:
            unused -= 1
            version = versions.unused[unused]
        else:
            version, made = made, made + 1
        versions.of_vertex[vertex], versions.row[version], versions.readers[version] = version, vertex, 0
    versions.readers[version] += 1
    versions.of_arc[reader] = version
    return made, unused


@inlined
def _release(versions: _Versions, reader: int, vertices: int, unused: int) -> tuple[int, int]:
    version = versions.of_arc[reader]
    row = versions.row[version]
    versions.readers[version] -= 1
    if versions.readers[version] == 0:
        versions.unused[unused] = version
        unused += 1
        if row < vertices:
            versions.of_vertex[row] = -1
    return row, unused


@inlined
def _protect(flow: Flow, low: int, high: int, versions: _Versions, plan: Plan, size: int) -> int:
    """Copy the rows that these arcs will write, where an arc in flight still needs them."""
    for arc in range(low, high):
        for way in range(2 if flow.both_ways else 1):
            vertex = flow.tails[arc] if way else flow.heads[arc]
            version = versions.of_vertex[vertex]
            if version >= 0:
                versions.of_vertex[vertex], versions.row[version] = -1, plan.vertices + version
                size = _append(plan, size, vertex, plan.vertices + version, COPY)
    return size


@inlined
def _append(plan: Plan, size: int, read: int, write: int, arc: int) -> int:
    place = unsigned(size)
    plan.reads[place], plan.writes[place], plan.arcs[place] = read, write, arc
    return size + 1
