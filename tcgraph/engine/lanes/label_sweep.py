"""Sweeps in which a directed graph's own arrays are the row program, under the plain strict rule.

A label merges its tail's row into its head's. That is wrong only in a tangled instant, in which a label
leaves a vertex that an earlier one entered. Where those are few, listing them is all the index needed.
"""

from typing import NamedTuple

import numpy as np

from tcgraph.engine.edge_stream import NO_ARC, cached_index
from tcgraph.engine.sweep import Joined, seeded_rows
from tcgraph.graph import TemporalGraph, departure_ticks, has_durations
from tcgraph.rule import STRICT, Rule
from tcgraph.runtime.kernels import BLOCK_BITS, BLOCK_WORDS, Array, kernel, merge_row, unsigned
from tcgraph.runtime.workers import ONE_THREAD, Workers

# A tangled label costs two merges in every block, so with many a row program is faster.
_LABELS_FOR_EACH_TANGLED = 16
_LABELS_BETWEEN_CHECKS = 4096
_MERGES_WORTH_A_THREAD = 300_000
_KEEP_ALL = -1


class LabelSweep(NamedTuple):
    """A graph's ends, with the first label and the end of each tangled instant in the rows of `tangles`.

    `first_out[v]` is the first label that leaves `v`, or the number of labels.
    """

    tails: Array
    heads: Array
    tangles: Array
    first_out: Array


def label_sweep(graph: TemporalGraph, rule: Rule) -> LabelSweep | None:
    """The graph made ready for `swept_labels`, or None if that does not suit it or the rule. Built once."""
    if not graph.directed or rule != STRICT or has_durations(graph):
        return None

    def build() -> tuple[LabelSweep | None]:
        labels, vertices = len(graph), len(graph.names)
        tangles = np.empty((labels // 2 + 1, 2), np.int32)
        sweep = LabelSweep(graph.sources, graph.targets, tangles, np.full(vertices, labels, np.int32))
        count = _find_tangles(sweep, departure_ticks(graph), np.full(vertices, -1, np.int32))
        tangles[count] = labels
        suits = np.diff(tangles[:count]).sum() * _LABELS_FOR_EACH_TANGLED <= labels
        return (sweep._replace(tangles=tangles[: count + 1].copy()) if suits else None,)

    return cached_index(graph, rule, "label sweep", build)[0]


def label_blocks(sweep: LabelSweep, sources: Array, workers: Workers) -> tuple[list[Array], Workers]:
    """Blocks of the sources that have a departure, in order of the first, and the workers worth using."""
    leaving = sources[sweep.first_out[sources] < len(sweep.tails)]
    leaving = leaving[np.argsort(sweep.first_out[leaving])]
    blocks = [leaving[low : low + BLOCK_BITS] for low in range(0, len(leaving), BLOCK_BITS)]
    is_small = len(blocks) * len(sweep.tails) < _MERGES_WORTH_A_THREAD
    return blocks, ONE_THREAD if is_small and not workers.is_remote else workers


def swept_labels(sweep: LabelSweep, sources: Array, is_target: Array) -> Joined:
    """Sweep one block of sources."""
    vertices = len(sweep.first_out)
    longest = int(np.diff(sweep.tangles).max())
    rows = seeded_rows(vertices + longest, sources)
    first, everyone = int(sweep.first_out[sources].min()), np.bitwise_or.reduce(rows[sources])
    last = _spread_labels(sweep, first, rows, everyone, is_target)
    return Joined(sources, rows[:vertices], last)


@kernel
def _find_tangles(sweep: LabelSweep, ticks: Array, entered_in: Array) -> int:
    """Fill `first_out` and `tangles`, and return the number of tangled instants.

    Invariant: an instant is named by its first label, and `entered_in[v]` is the last that entered `v`.
    """
    count = instant = listed_until = 0
    for label in range(len(ticks)):
        instant = max(instant, label * (ticks[label] != ticks[unsigned(max(label - 1, 0))]))
        tail = unsigned(sweep.tails[label])
        sweep.first_out[tail] = min(sweep.first_out[tail], label)
        if entered_in[tail] == instant and label >= listed_until:
            listed_until = label
            while listed_until < len(ticks) and ticks[listed_until] == ticks[label]:
                listed_until += 1
            sweep.tangles[count, 0] = instant
            sweep.tangles[count, 1] = listed_until
            count += 1
        entered_in[unsigned(sweep.heads[label])] = instant
    return count


@kernel
def _spread_labels(sweep: LabelSweep, first: int, rows: Array, everyone: Array, is_target: Array) -> int:
    """Take the labels from `first` on, and stop early once every vertex has all the bits of `everyone`.

    The last of the `tangles` is an empty one at the end. The rows after those of the vertices are spare.
    Returns the last label by which a target gained a bit, or NO_ARC.

    Invariant: a tangled instant copies all its tails' rows before it writes any, so every label reads
    its tail's row as it was before the instant. The first `full` vertices have all the bits.
    """
    vertices = len(sweep.first_out)
    full, last = 0, NO_ARC
    for tangle in range(len(sweep.tangles)):
        low = sweep.tangles[tangle, 0]
        high = sweep.tangles[tangle, 1]
        while first < low:
            end = min(first + _LABELS_BETWEEN_CHECKS, low)
            tails = sweep.tails[first:end]
            heads = sweep.heads[first:end]
            for step in range(len(tails)):
                head = unsigned(heads[step])
                gained = merge_row(rows, tails[step], head, _KEEP_ALL)
                last = first + step if gained & is_target[head] else last
            first = end
            missing = 0
            while missing == 0:
                if full == vertices:
                    return last
                for word in range(BLOCK_WORDS):
                    missing |= everyone[word] & ~rows[full, word]
                full += missing == 0
        if first < high:
            for label in range(low, high):
                merge_row(rows, sweep.tails[label], vertices + label - low, 0)
            for label in range(low, high):
                gained = merge_row(rows, vertices + label - low, sweep.heads[label], _KEEP_ALL)
                last = label if gained & is_target[sweep.heads[label]] else last
            first = high
    return last
