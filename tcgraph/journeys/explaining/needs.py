"""A required pair for which the promise breaks if one kept unit goes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tcgraph import time
from tcgraph.engine.dominators import pairs_lost
from tcgraph.engine.earliest import earliest_tree
from tcgraph.engine.edge_stream import NO_ARC, EdgeStream, edge_stream_of, only
from tcgraph.engine.instants import unrolled
from tcgraph.engine.sweep import Sweep, seeded_rows, spread, sweep_of
from tcgraph.graph import Mask, arrival_ticks, departure_ticks, select
from tcgraph.journeys.explaining.choice import Choice, approaches
from tcgraph.pruning.arrivals.deadlines import gains_of, late_bits, limits_of
from tcgraph.pruning.arrivals.query_program import Queries, positions_after, queries_of, query_program_of
from tcgraph.runtime.kernels import BLOCK_BITS, Array
from tcgraph.runtime.workers import Workers


class Need(NamedTuple):
    """Whoever leaves `source` at the tick `start` or later can arrive at `target` at the tick `before`.

    Without the unit they arrive at `after`, or with None never. `start` is None unless the promise is a
    timetable. `failed` is a unit that fails as well, if it takes that.
    """

    source: int
    target: int
    start: int | None
    before: int
    after: int | None
    failed: int | None


class Needs:
    """The search for a `Need` of the unit of a kept label. Every stage stops at the first that it finds."""

    def __init__(self, choice: Choice, label: int, workers: Workers) -> None:
        self._choice, self._label, self._workers = choice, label, workers
        in_unit = choice.terms.unit_of == choice.terms.unit_of[label]
        self._rest = choice.kept & ~in_unit
        # Only a source that can get to the unit can need it. The nearest are the likeliest.
        arcs = choice.arcs_of(choice.kept)
        self._sources, self._last_starts = approaches(choice, arcs, in_unit[arcs.labels])

    def first(self) -> Need | None:
        """A lost pair if there is one, or else a late or an unprotected one. None if the unit is spare."""
        request = self._choice.request
        if not len(self._sources):
            return None
        if lost := self._lost_pair(None):
            return lost
        if request.keep != "reachability":
            return self._late_pair()
        return next(filter(None, map(self._lost_pair, self._failures())), None) if request.survive else None

    def _lost_pair(self, failed: int | None) -> Need | None:
        """Sweep the kept labels with the unit and without. The former join all that the graph would."""
        choice = self._choice
        working = np.ones_like(choice.kept) if failed is None else choice.terms.unit_of != failed
        streams = choice.stream_of(choice.kept & working), choice.stream_of(self._rest & working)
        sweeps = [sweep_of(stream) for stream in streams]
        for low in range(0, len(self._sources), BLOCK_BITS):
            sources = self._sources[low : low + BLOCK_BITS]
            before, after = (_rows_reached(sweep, sources)[choice.terms.targets] for sweep in sweeps)
            if len(losing := _bits_in(before & ~after)):
                return self._worst_from(int(sources[losing[0]]), None, *streams, failed)
        return None

    def _late_pair(self) -> Need | None:
        """Sweep the departures that can get to the unit against the graph's deadlines, latest first."""
        choice, graph = self._choice, self._choice.graph
        stream, rest = edge_stream_of(graph, choice.rule), select(graph, self._rest)
        queries = queries_of(graph, stream, choice.request.keep, np.sort(self._sources))
        last_start = np.full(len(graph.names), time.FIRST_TICK)
        last_start[self._sources] = self._last_starts
        wanted = queries.ticks <= last_start[queries.vertices]
        queries = Queries(queries.vertices[wanted], queries.ticks[wanted])

        whole = query_program_of(graph, stream, queries, unroll=True)
        pruned = query_program_of(rest, edge_stream_of(rest, choice.rule), queries, unroll=True)
        due = positions_after(rest, pruned, limits_of(graph, whole, choice.slack))
        for block in reversed(range(len(whole.starts))):
            gains = gains_of(whole, block, len(whole.labels))
            late = late_bits(pruned, block, np.ones(len(rest), np.bool_), gains, due)
            if len(bits := _bits_in(late[choice.terms.targets])):
                query = block * BLOCK_BITS + bits[-1]
                start = int(queries.ticks[query]) if choice.request.keep == "timetable" else None
                return self._worst_from(
                    int(queries.vertices[query]), start, stream, choice.stream_of(self._rest)
                )
        return None

    def _failures(self) -> Iterator[int]:
        """Other units whose failure may show a need: single labels that surely do, then every group."""
        choice, unit_of = self._choice, self._choice.terms.unit_of
        is_single = self._rest & (np.bincount(unit_of) == 1)[unit_of]
        low, size = 0, 4
        while low < len(self._sources) and is_single.any():
            sources = np.sort(self._sources[low : low + size])
            matters_more = self._losses(self._rest, sources) > self._losses(choice.kept, sources)
            yield from unit_of[is_single & matters_more].tolist()
            low, size = low + size, 4 * size
        # The groups that meet the label's ends are the likeliest to stand in for it.
        ends = choice.ends_of(self._label)
        meets = np.isin(choice.graph.sources, ends) | np.isin(choice.graph.targets, ends)
        grouped = self._rest & ~is_single
        yield from dict.fromkeys([*unit_of[grouped & meets].tolist(), *unit_of[grouped].tolist()])

    def _losses(self, labels: Mask, sources: Array) -> Array:
        """For each label, how many pairs from these sources the `labels` lose without it."""
        stream, losses = self._choice.stream_of(labels), np.zeros(len(labels), np.int64)
        losses[stream.labels] = pairs_lost(stream, sources, self._choice.terms.targets, self._workers)
        return losses

    def _worst_from(
        self, source: int, start: int | None, whole: EdgeStream, rest: EdgeStream, failed: int | None = None
    ) -> Need:
        """Of the targets that `rest` fails, the first that `whole` reaches: a lost one, if any is."""
        choice = self._choice
        promised, before = self._arrivals(whole, source, start)
        reached, after = self._arrivals(rest, source, start)
        missed = np.flatnonzero(promised & ~reached)
        if not len(missed):
            deadlines = np.maximum(before, time.add(choice.graph.time_kind, before, choice.slack))
            missed = np.flatnonzero(promised & (after > deadlines))
        place = missed[before[missed].argmin()]
        arrival = int(after[place]) if reached[place] else None
        return Need(source, int(choice.terms.targets[place]), start, int(before[place]), arrival, failed)

    def _arrivals(self, stream: EdgeStream, source: int, start: int | None) -> tuple[Mask, Array]:
        """For each target, whether it is reached, and then at which tick."""
        graph = self._choice.graph
        if start is not None:
            stream = only(stream, departure_ticks(graph)[stream.labels] >= start)
        stream = unrolled(stream)
        via = earliest_tree(stream, source).via[self._choice.terms.targets]
        reached, ticks = via != NO_ARC, np.zeros(len(via), np.int64)
        ticks[reached] = arrival_ticks(graph)[stream.labels[via[reached]]]
        return reached, ticks


def _rows_reached(sweep: Sweep, sources: Array) -> Array:
    """For each vertex, the sources that reach it. Bit `i` is `sources[i]`, so two sweeps can be compared."""
    rows = seeded_rows(sweep.program.rows, sources)
    spread(sweep.program, 0, rows, np.bitwise_or.reduce(rows[sources]), None, None)
    return rows


def _bits_in(rows: Array) -> Array:
    """The numbers, in order, of the bits that some row has."""
    words = np.bitwise_or.reduce(rows).astype("<i8")
    return np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little"))
