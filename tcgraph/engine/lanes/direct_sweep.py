"""Sweeps straight from a graph's arrays, where building a row program would cost more than running it.

Most labels bring their head nothing new, so this sweep only compares two rows for each. Where a row does
gain, the gain is held in a second row until the instant is over, as the strict rule demands.
"""

import numpy as np

from tcgraph.engine.edge_stream import NO_ARC
from tcgraph.engine.sweep import Joined, seeded_rows
from tcgraph.graph import TemporalGraph, departure_ticks, has_durations
from tcgraph.rule import STRICT, Rule
from tcgraph.runtime.bit_rows import row_exceeds, rows_differ
from tcgraph.runtime.kernels import BLOCK_BITS, Array, inlined, kernel, merge_row, unsigned

_LABELS_BETWEEN_CHECKS = 4096
_KEEP_ALL = -1


def sweeps_directly(graph: TemporalGraph, rule: Rule) -> bool:
    """Whether `directly_swept_block` serves this graph and rule, and is the faster way."""
    # From two blocks on a row program repays its building, as its sweeps have no branch to mispredict.
    return len(graph.names) <= BLOCK_BITS and rule == STRICT and not has_durations(graph)


def directly_swept_block(graph: TemporalGraph, sources: Array, is_target: Array) -> Joined:
    """Sweep one block of sources."""
    vertices = len(graph.names)
    rows = seeded_rows(2 * vertices + 1, sources)
    rows[vertices:-1] = rows[:vertices]
    rows[-1] = np.bitwise_or.reduce(rows[sources])
    gainers, is_gainer = np.empty(vertices, np.int32), np.zeros(vertices, np.bool_)
    labels = graph.sources, graph.targets, departure_ticks(graph)
    last = _spread_directly(*labels, not graph.directed, rows, gainers, is_gainer, is_target)
    return Joined(sources, rows[:vertices], last)


@kernel
def _spread_directly(
    tails: Array,
    heads: Array,
    ticks: Array,
    both_ways: bool,
    rows: Array,
    gainers: Array,
    is_gainer: Array,
    is_target: Array,
) -> int:
    """Take the labels in order, and stop early once every vertex has all the bits of the last row.

    The other `rows` form two halves, which come in equal. `is_gainer` comes in all false. Returns a label
    of the last instant in which a target gained a bit, or NO_ARC.

    Invariant: row `v` has the sources that reach `v` before the instant of `label`, and row
    `vertices + v` those that reach it by the labels so far. They differ only for the first `count`
    of `gainers`, and between two instants `count` is 0.
    """
    vertices = len(gainers)
    label = full = 0
    last = NO_ARC
    while label < len(ticks) and full < vertices:
        high = min(label + _LABELS_BETWEEN_CHECKS, len(ticks))
        while label < high:
            if not _has_news(rows, tails[unsigned(label)], heads[unsigned(label)], both_ways):
                label += 1
                continue
            now = ticks[unsigned(label)]
            count = 0
            while label < len(ticks) and ticks[unsigned(label)] == now:
                tail = tails[unsigned(label)]
                head = heads[unsigned(label)]
                if _has_news(rows, tail, head, both_ways):
                    count = _hold_gain(rows, tail, head, gainers, is_gainer, count)
                    if both_ways:
                        count = _hold_gain(rows, head, tail, gainers, is_gainer, count)
                label += 1
            for place in range(count):
                vertex = unsigned(gainers[place])
                gained = merge_row(rows, vertices + vertex, vertex, _KEEP_ALL)
                last = label - 1 if gained & is_target[vertex] else last
                is_gainer[vertex] = False
        while full < vertices and not row_exceeds(rows, 2 * vertices, full):
            full += 1
    return last


@inlined
def _has_news(rows: Array, tail: int, head: int, both_ways: bool) -> bool:
    """Whether the tail's row has a bit that the head's lacks or, if `both_ways`, the other way round."""
    if both_ways:
        return rows_differ(rows, unsigned(tail), unsigned(head))
    return row_exceeds(rows, unsigned(tail), unsigned(head))


@inlined
def _hold_gain(rows: Array, tail: int, head: int, gainers: Array, is_gainer: Array, count: int) -> int:
    """Merge the tail's row into the head's second row, and list the head once. Return the new `count`."""
    merge_row(rows, tail, len(gainers) + head, _KEEP_ALL)
    if is_gainer[unsigned(head)]:
        return count
    is_gainer[unsigned(head)] = True
    gainers[unsigned(count)] = head
    return count + 1
