"""All pairs on a Dask cluster whose workers fetch the chunks themselves.

A task is some sources. Its worker carries their rows from part to part as the chunks arrive, and keeps
no part, in memory or on disk. The client sees only the vertices and the counts.
"""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from tcgraph.engine.sweep import count_rows, seeded_rows
from tcgraph.errors import DatabaseError, InputError, TcgraphError
from tcgraph.graph import TemporalGraph, arrival_ticks, departure_ticks
from tcgraph.journeys.reach import reach_result
from tcgraph.journeys.results import Reachability
from tcgraph.rule import Rule
from tcgraph.runtime.kernels import BLOCK_BITS, Array
from tcgraph.runtime.memory import memory_budget
from tcgraph.runtime.scheduling import workers_for
from tcgraph.runtime.workers import ONE_THREAD, Workers
from tcgraph.streaming.all_pairs import carry_through, part_programs
from tcgraph.streaming.chunks import gathered
from tcgraph.streaming.reach import with_diameter
from tcgraph.streaming.spool import labels_a_part
from tcgraph.time import LAST_TICK, TimeKind
from tcgraph.utils.options import option


class Origin(Protocol):
    """Where chunks come from. It can be pickled, and gives them afresh in any process."""

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def time_kind(self) -> TimeKind: ...

    def chunks(self) -> Iterator[TemporalGraph]: ...


@runtime_checkable
class Shareable(Protocol):
    """Chunks that can tell their origin, which stays readable while the context is open."""

    def shared(self) -> AbstractContextManager[Origin]: ...


class _Counts(NamedTuple):
    """What some sources reach, each itself included, and a checksum of each reading of the labels.

    The ticks are those of the first label, and of the last first arrival if the sources reach anyone.
    """

    by_source: Array
    by_target: Array
    checksums: set[tuple[int, ...]]
    first_departure: int
    last_arrival: int | None


class ClusterSweeps:
    """Sweeps of one graph under one rule. They are refused unless all of them read the same labels."""

    def __init__(self, origin: Origin, rule: Rule, workers: Workers) -> None:
        self._origin, self._rule, self._workers = origin, rule, workers
        self._checksums: set[tuple[int, ...]] = set()

    def reachability(self) -> Reachability:
        """As `tcgraph.reachability`."""
        counts = self._of_all_sources()
        # Less one leaves out each vertex's own bit.
        result = reach_result(self._origin.names, counts.by_source - 1, counts.by_target - 1)
        if counts.last_arrival is None:
            return result
        kind = self._origin.time_kind
        return with_diameter(result, kind, self._rule, counts.first_departure, counts.last_arrival)

    def unjoined_pair(self) -> tuple[str, str] | None:
        """A pair that has no journey, if there is one."""
        names, reaches = self._origin.names, self._of_all_sources().by_source
        if (reaches == len(names)).all():
            return None
        source = int(reaches.argmin())
        [counts] = self._run([range(source, source + 1)])
        return names[source], names[counts.by_target.argmin()]

    def _of_all_sources(self) -> _Counts:
        count = len(self._origin.names)
        # Each task reads the whole graph, so there is only one for each thread.
        blocks_a_task = max(1, -(-count // (BLOCK_BITS * self._workers.count)))
        return _summed(count, self._run(_split(range(count), blocks_a_task * BLOCK_BITS)))

    def _run(self, tasks: list[range]) -> Iterator[_Counts]:
        shared = (self._origin, self._rule)
        for answer in self._workers.map(_answer, shared, tasks, "Sweeping the stream on the cluster"):
            if isinstance(answer, TcgraphError):
                raise answer
            self._checksums |= answer.checksums
            if len(self._checksums) > 1:
                raise _changed()
            yield answer


@contextmanager
def cluster_sweeps(chunks: Iterable[TemporalGraph], rule: Rule, scheduler: str) -> Iterator[ClusterSweeps]:
    """Connect to the cluster, and keep the chunks' origin readable for its workers."""
    if not isinstance(chunks, Shareable):
        raise InputError(
            "A cluster's workers fetch the chunks themselves, and these do not say from where: "
            f"pass what `Store.stream` returns as it is, or leave {option('scheduler')} out."
        )
    with chunks.shared() as origin, workers_for(None, scheduler) as workers:
        yield ClusterSweeps(origin, rule, workers)


def _answer(shared: tuple[Origin, Rule], sources: range) -> _Counts | TcgraphError:
    """One task. An error goes back as a bare copy: Dask would log its causes, and may not pickle them."""
    try:
        return _count(*shared, sources)
    except DatabaseError as error:
        return DatabaseError(str(error))
    except InputError as error:
        return InputError(str(error))


def _count(origin: Origin, rule: Rule, sources: range) -> _Counts:
    """Each reading of the graph serves as many blocks of sources as half this worker's budget holds."""
    count = len(origin.names)
    blocks_at_once = max(1, memory_budget() // 2 // (64 * count))
    groups = _split(sources, blocks_at_once * BLOCK_BITS)
    return _summed(
        count, (counts for group in groups for counts in _count_in_one_reading(origin, rule, group))
    )


def _count_in_one_reading(origin: Origin, rule: Rule, sources: range) -> Iterator[_Counts]:
    blocks = [np.array(block) for block in _split(sources, BLOCK_BITS)]
    states = [seeded_rows(len(origin.names), block) for block in blocks]
    reading, arrivals = _Reading(origin, rule), []
    for part in part_programs(gathered(reading.chunks(), labels_a_part()), rule):
        if len(useful := carry_through(part, states, ONE_THREAD)):
            arrivals.append(int(part.labels.arrive[useful[-1]]))
    ticks = reading.first_departure, max(arrivals, default=None)
    for block, rows in zip(blocks, states, strict=True):
        yield _Counts(*count_rows(block, rows), {reading.checksum}, *ticks)


def _summed(vertices: int, shares: Iterable[_Counts]) -> _Counts:
    """The counts of all the sources of some shares, which come in the order of their sources."""
    by_source, by_target = [np.zeros(0, np.int64)], np.zeros(vertices, np.int64)
    checksums, first_departure, arrivals = set(), LAST_TICK, []
    for share in shares:
        by_source.append(share.by_source)
        by_target += share.by_target
        checksums |= share.checksums
        first_departure = min(first_departure, share.first_departure)
        if share.last_arrival is not None:
            arrivals.append(share.last_arrival)
    return _Counts(
        np.concatenate(by_source), by_target, checksums, first_departure, max(arrivals, default=None)
    )


class _Reading:
    """One reading of the labels within the rule's window. `checksum` ignores how they are chunked."""

    def __init__(self, origin: Origin, rule: Rule) -> None:
        self._origin, self._rule = origin, rule
        self.checksum: tuple[int, ...] = (0, 0, 0, 0)
        self.first_departure = LAST_TICK

    def chunks(self) -> Iterator[TemporalGraph]:
        for chunk in self._origin.chunks():
            if chunk.names != self._origin.names:
                raise _changed()
            within_window = chunk.window(self._rule.start, self._rule.end)
            if len(within_window) > 0:
                self._add_to_checksum(within_window)
                self.first_departure = min(self.first_departure, int(departure_ticks(within_window)[0]))
                yield within_window

    def _add_to_checksum(self, chunk: TemporalGraph) -> None:
        columns = (chunk.sources, chunk.targets, departure_ticks(chunk), arrival_ticks(chunk))
        self.checksum = tuple(
            zlib.crc32(np.ascontiguousarray(column, "<i8").data, so_far)
            for column, so_far in zip(columns, self.checksum, strict=True)
        )


def _split(sources: range, size: int) -> list[range]:
    return [sources[low : low + size] for low in range(0, len(sources), size)]


def _changed() -> DatabaseError:
    return DatabaseError("The graph was changed while the cluster read it: try again once the edits end.")
