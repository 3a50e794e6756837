"""First arrivals from 32 sources at once, under limits on steps and on total time, or neither.

A lane holds what is left to the best journey from its source: the steps that it may still take, or the
rank of its deadline. More is better whatever follows, so one number is enough. With both limits it is
not, so each row then has a layer of deadlines for each number of steps.
"""

from typing import Any, NamedTuple

import numpy as np

from tcgraph import time
from tcgraph.engine.edge_stream import NEVER, NO_ARC
from tcgraph.engine.lanes.programs import LaneProgram, program_that_fits
from tcgraph.engine.lanes.vectors import LANES, carry, lane_rows, seed
from tcgraph.engine.lanes.waiting import NO_LABEL
from tcgraph.engine.sweep import Joined
from tcgraph.graph import TemporalGraph, arrival_ticks, departure_ticks
from tcgraph.rule import Rule, resolved_limits
from tcgraph.runtime.kernels import Array, block_rows, inlined, kernel, lowest_bit, unsigned
from tcgraph.runtime.workers import Workers

_NOTHING = -1
# The layers of a row are the bits of one signed word.
_MOST_LAYERS = 63
_signed: Any = np.int64
_NO_FIRSTS, _NO_LASTS = np.empty((0, 0), np.int32), np.empty(0, np.int32)


class Allowances(NamedTuple):
    """A lane program with the limits that bind a whole journey.

    A label turns a lane into `min(lane, caps[label]) - cost`, and may be taken if that is at least
    `floors[label]`. No operation before `first_operations[v]` concerns the source `v`. If there are
    `layers`, a label also takes a journey up by one, and none goes on from the top.
    """

    program: LaneProgram
    caps: Array
    cost: int
    floors: Array
    first_operations: Array
    layers: int | None


class _Notes(NamedTuple):
    """What a run records of the first arrivals.

    `reached[v]` has the lanes that have arrived at `v`, `firsts[lane, v]` the label by which one did, and
    `lasts[lane]` the last such label. `firsts` may be empty, and then `lasts` may be too.
    """

    reached: Array
    firsts: Array
    lasts: Array


def allowances_of(
    graph: TemporalGraph, rule: Rule, workers: Workers, backwards: bool = False
) -> Allowances | None:
    """The graph made ready for lanes, or None if it would take too many layers or too much memory."""
    limits = resolved_limits(rule, graph.time_kind)
    layers = limits["max_steps"] + 1 if "max_steps" in limits and "within" in limits else None
    if layers is not None and layers > _MOST_LAYERS:
        return None
    program = program_that_fits(graph, rule, workers, LANES, 4 * LANES * (layers or 1), backwards)
    if program is None:
        return None
    if "within" in limits:
        caps, floors = _deadlines_and_ends(graph, limits["within"], backwards)
    else:
        caps = np.full(len(graph), min(limits.get("max_steps", 0), NEVER), np.int32)
        floors = np.zeros(len(graph), np.int32)
    cost = int("max_steps" in limits and "within" not in limits)
    firsts = np.full(program.vertices, len(program.reads))
    firsts[program.sources] = program.first_operations
    return Allowances(program, caps, cost, floors, firsts, layers)


def first_arrivals(allowances: Allowances, sources: Array) -> Array:
    """Entry [i, v] is the label by which source `i` first arrives at `v`; NO_ARC for none, or itself.

    There are at most 32 sources.
    """
    vertices = allowances.program.vertices
    firsts, lasts = np.full((len(sources), vertices), NO_ARC, np.int32), np.empty(len(sources), np.int32)
    _follow(allowances, sources, np.ones(vertices, np.bool_), firsts, lasts)
    return firsts


def last_arrivals(allowances: Allowances, sources: Array) -> Array:
    """For each of up to 32 sources, the label of the last of its first arrivals, or NO_ARC."""
    lasts = np.full(len(sources), NO_ARC, np.int32)
    _follow(allowances, sources, np.ones(allowances.program.vertices, np.bool_), _NO_FIRSTS, lasts)
    return lasts


def allowed_block(allowances: Allowances, sources: Array, is_target: Array) -> Joined:
    """Run up to 512 sources."""
    program = allowances.program
    bits, last = block_rows(program.vertices), -1
    for low in range(0, len(sources), LANES):
        reached, operation = _follow(allowances, sources[low : low + LANES], is_target, _NO_FIRSTS, _NO_LASTS)
        bits[:, low // 64] |= reached << low % 64
        last = max(last, operation)
    return Joined(sources, bits, NO_ARC if last < 0 else program.labels[last])


def _deadlines_and_ends(graph: TemporalGraph, within: int, backwards: bool) -> tuple[Array, Array]:
    """Ranks such that a journey from label `i` may end with label `j` if `deadlines[i] >= ends[j]`."""
    if backwards:  # ~ reverses the order of ticks, and cannot overflow as a minus can
        ends, deadlines = ~departure_ticks(graph), ~time.add(graph.time_kind, arrival_ticks(graph), -within)
    else:
        ends, deadlines = arrival_ticks(graph), time.add(graph.time_kind, departure_ticks(graph), within)
    in_order = np.sort(ends)
    return (
        in_order.searchsorted(deadlines, "right").astype(np.int32),
        in_order.searchsorted(ends, "right").astype(np.int32),
    )


def _follow(
    allowances: Allowances, sources: Array, is_target: Array, firsts: Array, lasts: Array
) -> tuple[Array, int]:
    """Run up to 32 sources, and fill `firsts` and `lasts` of `_Notes`. Return `reached`, and as `_run`."""
    program, layers = allowances.program, allowances.layers
    notes = _Notes(np.zeros(program.vertices, np.int64), firsts, lasts)
    np.bitwise_or.at(notes.reached, sources, 1 << np.arange(len(sources)))
    rows = lane_rows(program.rows * (layers or 1), np.dtype(np.int32))
    filled = np.empty(program.rows, np.uint8 if layers is None else np.int64)
    first = allowances.first_operations[sources].min()
    last = _run(allowances, layers, first, program.seed_rows[sources], rows, filled, is_target, notes)
    return notes.reached, last


@kernel
def _run(
    allowances: Allowances,
    layers: int | None,
    first: int,
    seeds: Array,
    rows: Array,
    filled: Array,
    is_target: Array,
    notes: _Notes,
) -> int:
    """Run the program from `first`. Return the operation of the last first arrival at a target, or -1.

    Layer `j` of row `r` is `rows[j * program.rows + r]`, and counts only if bit `j` of `filled[r]` is set.
    With `layers` None there is just one, and Numba compiles the kernel without the loops over them.

    Invariant: a lane holds the most that is left to any journey of its row and layer. A lane below one
    floor is below that of each label that may follow, so a layer with no other lanes need not count.
    """
    program, reached = allowances.program, notes.reached
    climb, may_go_on = 0, 1
    if layers is not None:
        climb, may_go_on = 1, (1 << (layers - 1)) - 1
    seed(rows, filled, seeds, _NOTHING, NEVER)
    unfinished, last = program.vertices, -1
    every_lane = (1 << len(seeds)) - 1
    for vertex in range(program.vertices):
        unfinished -= reached[vertex] == every_lane
    for operation in range(np.uint64(first), np.uint64(len(program.reads))):
        read, write = unsigned(program.reads[operation]), unsigned(program.writes[operation])
        kept = (filled[write] & may_go_on) * (not program.replaces[operation])
        offered = filled[read] & may_go_on
        if not offered:
            filled[write] = kept
            continue
        label = program.labels[operation]
        if label == NO_LABEL:
            filled[write] = _carry_layers(rows, program.rows, read, offered, write, kept, 0, NEVER, 0, 0)[0]
            continue
        cap, floor = allowances.caps[unsigned(label)], allowances.floors[unsigned(label)]
        filled[write], lanes = _carry_layers(
            rows, program.rows, read, offered, write, kept, climb, cap, allowances.cost, floor
        )
        if write < program.vertices and lanes & ~reached[write]:
            _note(notes, write, lanes & ~reached[write], label)
            last = _signed(operation) if is_target[write] else last
            unfinished -= reached[write] == every_lane
            if unfinished == 0:
                break
    return last


@inlined
def _carry_layers(
    rows: Array,
    stride: int,
    read: int,
    offered: int,
    write: int,
    kept: int,
    climb: int,
    cap: int,
    cost: int,
    floor: int,
) -> tuple[int, int]:
    """`carry` each `offered` layer of row `read` to the layer `climb` above it in row `write`.

    Of that row, only the `kept` layers count. Returns those that count now, and the lanes that passed.
    """
    lanes = 0
    while offered:
        layer = lowest_bit(offered)
        offered &= offered - 1
        above = layer + climb
        keeps = (kept >> above) & 1 != 0
        passed = carry(rows, layer * stride + read, above * stride + write, keeps, cap, cost, floor)
        kept |= (passed != 0) << above
        lanes |= passed
    return kept, lanes


@inlined
def _note(notes: _Notes, vertex: int, lanes: int, label: int) -> None:
    """Record that these lanes first arrive at the vertex, by this label."""
    notes.reached[vertex] |= lanes
    while lanes and len(notes.lasts):
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        notes.lasts[lane] = label
        if len(notes.firsts):
            notes.firsts[lane, vertex] = label
