"""The numbers behind each picture, aggregated so that their size does not follow the graph's."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from tcgraph import time
from tcgraph.engine.all_pairs import graph_sweep
from tcgraph.engine.row_program import COPY
from tcgraph.engine.sweep import Sweep, over_blocks, reach_bits, reach_counts, seeded_rows, spread
from tcgraph.graph import TemporalGraph, arrival_ticks, departure_ticks
from tcgraph.rule import Rule
from tcgraph.runtime.kernels import Array
from tcgraph.runtime.workers import Workers
from tcgraph.time import TimeKind

BINS = 96
_CELLS = 300


class Axis:
    """The time between two ticks, by default all that a graph spans, as shares from 0 to 1."""

    def __init__(self, graph: TemporalGraph, ends: tuple[int, int] | None = None) -> None:
        self._kind = graph.time_kind
        self._first, self._last = ends or (
            (int(departure_ticks(graph)[0]), int(arrival_ticks(graph).max())) if len(graph) else (0, 0)
        )
        self._span = float(time.elapsed(self._kind, self._last, self._first))

    def shares(self, ticks: Array) -> Array:
        return time.elapsed(self._kind, ticks, self._first) / (self._span or 1)

    def counts(self, ticks: Array) -> Array:
        return np.histogram(self.shares(ticks), BINS, (0, 1))[0]

    def text(self, share: float) -> str:
        """The time at a share, no finer than helps on an axis."""
        if self._kind is TimeKind.DECIMAL:
            return f"{float(time.tick_floats(self._first)) + share * self._span:.10g}"
        tick = min(self._first + round(share * (self._last - self._first)), self._last)
        value = time.time_value(self._kind, tick)
        if isinstance(value, datetime):
            return value.isoformat(" ")[: 10 if self._span > 10 * 86400 else 16 if self._span > 600 else 19]
        return (
            str(value).rpartition(":")[0] if self._kind is TimeKind.CLOCK and self._span > 600 else str(value)
        )


class Heat(NamedTuple):
    """The share of pairs with a journey, for groups of sources (rows) and of targets (columns).

    `sources` and `targets` list them: connected parts by falling size, and within each by falling
    reach. A vertex reaches itself.
    """

    shares: Array
    sources: Array
    targets: Array


def heat(graph: TemporalGraph, rule: Rule, workers: Workers) -> Heat:
    sweep, count = graph_sweep(graph, rule), len(graph.names)
    if not count:
        return Heat(np.zeros((1, 1)), *np.zeros((2, 0), np.int64))
    links = csr_array((np.ones(len(graph), np.bool_), (graph.sources, graph.targets)), (count, count))
    part = csgraph.connected_components(links, directed=False)[1]
    sizes = np.bincount(part)[part]
    sources, targets = (np.lexsort((-counts, part, -sizes)) for counts in reach_counts(sweep, workers))
    cells = min(count, _CELLS)
    row_of, column_of = (np.argsort(order) * cells // count for order in (sources, targets))
    starts = np.searchsorted(column_of[targets], np.arange(cells))
    joined = np.zeros((cells, cells))
    for block, rows in reach_bits(sweep, workers):
        bits = np.unpackbits(rows[targets].view(np.uint8), 1, len(block), "little")
        np.add.at(joined, row_of[block], np.add.reduceat(bits, starts, dtype=np.int32).T)
    silent = np.setdiff1d(np.arange(count), sweep.sources)
    np.add.at(joined, (row_of[silent], column_of[silent]), 1)
    return Heat(joined / np.outer(np.bincount(row_of), np.bincount(column_of)), sources, targets)


def heat_groups(order: Array) -> list[Array]:
    """The vertices of each row of a heat map, given its `sources`; or of each column, given its `targets`."""
    cells = min(len(order), _CELLS)
    return np.split(order, np.searchsorted(np.arange(len(order)) * cells // len(order), np.arange(1, cells)))


def pairs_by_time(graph: TemporalGraph, rule: Rule, axis: Axis, workers: Workers) -> Array:
    """How many pairs have had a journey by the end of each bin."""
    sweep = graph_sweep(graph, rule)
    arcs = sweep.program.arcs
    # A copy has no time of its own, and goes with the operation before it.
    arrivals = np.maximum.accumulate(
        np.where(arcs == COPY, 0, axis.shares(arrival_ticks(graph))[sweep.labels[arcs]])
    )
    ends = arrivals.searchsorted(np.linspace(0, 1, BINS + 1)[1:], side="right")

    def count_block(sweep: Sweep, block: slice) -> Array:
        program, sources = sweep.program, sweep.sources[block]
        rows, counts = seeded_rows(program.rows, sources), []
        everyone = np.bitwise_or.reduce(rows[sources])
        for low, high in zip([0, *ends], ends, strict=False):
            spread(
                program._replace(reads=program.reads[:high], writes=program.writes[:high]),
                low,
                rows,
                everyone,
                None,
                None,
            )
            counts.append(
                int(np.bitwise_count(rows[: program.vertices].view(np.uint64)).sum()) - len(sources)
            )
        return np.array(counts)

    return sum(over_blocks(count_block, sweep, workers, "Counting pairs over time"), np.zeros(BINS, np.int64))
