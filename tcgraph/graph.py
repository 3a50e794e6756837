"""The temporal graph: immutable arrays of time edges, in label order."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcgraph import time
from tcgraph.errors import InputError, suggest
from tcgraph.results import Result, Step, html_table
from tcgraph.time import Ticks, Time, TimeKind

Vertices: TypeAlias = NDArray[np.int32]
Indices: TypeAlias = NDArray[np.integer]
Mask: TypeAlias = NDArray[np.bool_]
Properties: TypeAlias = Mapping[str, NDArray[np.object_]]

# Kernels rank departures and arrivals in half ticks, in 32 bits.
MAX_LABELS = 500_000_000


@dataclass(frozen=True)
class Dropped(Result):
    """The rows that gave no label when a graph was built."""

    self_loops: int = 0
    duplicates: int = 0
    incomplete: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class TemporalGraph:
    """Named vertices and their time edges. Build one with `from_arrays` or `tcgraph.read`.

    Label `i` joins `names[sources[i]]` to `names[targets[i]]`. Names and labels are sorted, so the
    same content always has the same arrays, whatever order it came in. Iterating gives `Step`s.

    >>> graph = TemporalGraph.from_arrays(["bo", "ann"], ["cy", "bo"], [2, 1], directed=True)
    >>> [(step.source, step.target, step.time) for step in graph]
    [('ann', 'bo', 1), ('bo', 'cy', 2)]
    """

    names: tuple[str, ...]
    sources: Vertices
    targets: Vertices
    _ticks: Ticks
    _durations: Ticks | None
    directed: bool
    time_kind: TimeKind
    properties: Properties = field(default_factory=dict)
    dropped: Dropped = field(default_factory=Dropped)

    def __post_init__(self) -> None:
        object.__setattr__(self, "properties", MappingProxyType(dict(self.properties)))
        for array in (self.sources, self.targets, self._ticks, self._durations, *self.properties.values()):
            if array is not None:
                array.flags.writeable = False

    @classmethod
    def from_arrays(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        times: ArrayLike,
        *,
        directed: bool = False,
        durations: ArrayLike | None = None,
        vertices: Iterable[object] = (),
        properties: Mapping[str, ArrayLike] | None = None,
    ) -> "TemporalGraph":
        """A graph from one entry a time edge. Names become text; `vertices` adds isolated ones."""
        columns = {"sources": sources, "targets": targets, "times": times, "durations": durations}
        shapes = {name: np.shape(c) for name, c in {**(properties or {}), **columns}.items() if c is not None}
        if len(set(shapes.values())) > 1 or len(shapes["times"]) != 1:
            raise InputError(f"The arrays have the shapes {shapes}: give each one entry a time edge.")
        kind, ticks = time.array_ticks(times)
        if kind is TimeKind.INTEGER and durations is not None and _has_fractions(durations):
            kind, ticks = TimeKind.DECIMAL, time.as_decimal(ticks)
        numbering: dict[str, int] = {}
        ends = [
            number_names(column, numbering) for column in (sources, targets, np.fromiter(vertices, object))
        ]
        return assemble(
            list(numbering),
            ends[0],
            ends[1],
            ticks,
            None if durations is None else time.array_spans(kind, durations),
            directed=directed,
            time_kind=kind,
            properties={name: plain_values(column) for name, column in (properties or {}).items()},
        )

    def __len__(self) -> int:
        return len(self._ticks)

    def __iter__(self) -> Iterator[Step]:
        return (step_of(self, label) for label in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TemporalGraph) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        direction = "directed" if self.directed else "undirected"
        return f"<TemporalGraph: {direction}, {len(self.names):,} vertices, {len(self):,} labels>"

    def _repr_html_(self) -> str:
        return html_table(repr(self)[1:-1], [step_of(self, i) for i in range(min(len(self), 10))], len(self))

    def __reduce__(self) -> tuple[Any, ...]:
        arrays = (self.names, self.sources, self.targets, self._ticks, self._durations)
        return TemporalGraph, (*arrays, self.directed, self.time_kind, dict(self.properties), self.dropped)

    @property
    def times(self) -> NDArray[Any]:
        """Each label's time: int64, float64, datetime64 in UTC, or timedelta64 for a clock."""
        return time.native_times(self.time_kind, self._ticks)

    @property
    def durations(self) -> NDArray[Any]:
        """Each label's travel time: int64, float64, or timedelta64 for date-times and clocks."""
        return time.native_spans(self.time_kind, duration_ticks(self))

    @cached_property
    def fingerprint(self) -> str:
        """A digest that is equal exactly for equal content."""
        values = {name: column.tolist() for name, column in sorted(self.properties.items())}
        header = [self.names, self.directed, self.time_kind, len(self), values]
        digest = hashlib.sha256(json.dumps(header, default=str).encode())
        for array in (self.sources, self.targets, self._ticks, self._durations):
            if array is not None:
                digest.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
        return digest.hexdigest()

    def window(self, start: Time | None = None, end: Time | None = None) -> "TemporalGraph":
        """The labels that leave at `start` or later and arrive by `end`, with every vertex."""
        return self if start is None and end is None else select(self, labels_within(self, start, end))

    @cached_property
    def _arrivals(self) -> Ticks:
        return (
            self._ticks if self._durations is None else time.add(self.time_kind, self._ticks, self._durations)
        )

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def _indexes(self) -> dict[object, Any]:
        """Room for what algorithms derive from the labels alone and use again."""
        return {}


def assemble(
    names: Sequence[str],
    sources: Indices,
    targets: Indices,
    ticks: Ticks,
    durations: Ticks | None = None,
    *,
    directed: bool,
    time_kind: TimeKind = TimeKind.INTEGER,
    properties: Properties | None = None,
    incomplete: int = 0,
) -> TemporalGraph:
    """Sort rows that number distinct `names`, and drop self-loops and repeats (the first stays)."""
    by_name, rank = sort_names(names)
    rows = (rank[sources], rank[targets], ticks, durations)
    return arrange(by_name, *rows, directed, time_kind, properties, incomplete)


def arrange(
    names: tuple[str, ...],
    sources: Vertices,
    targets: Vertices,
    ticks: Ticks,
    durations: Ticks | None,
    directed: bool,
    time_kind: TimeKind,
    properties: Properties | None = None,
    incomplete: int = 0,
) -> TemporalGraph:
    """As `assemble`, for names that `sort_names` has already put in order."""
    _check_times(time_kind, ticks, durations)
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    rows = _label_order(len(names), sources, targets, ticks, durations)
    columns: list[NDArray[Any]] = [
        c.take(rows) for c in (sources, targets, ticks, durations) if c is not None
    ]
    wanted = columns[0] != columns[1]
    self_loops = len(rows) - int(np.count_nonzero(wanted))
    wanted[1:] &= np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    dropped = Dropped(self_loops, len(rows) - self_loops - int(np.count_nonzero(wanted)), incomplete)
    ordered = {name: column[rows] for name, column in (properties or {}).items()}
    spans = columns[3] if durations is not None and durations.any() else None
    graph = TemporalGraph(names, columns[0], columns[1], columns[2], spans, directed, time_kind, ordered)
    return replace(graph if wanted.all() else select(graph, wanted), dropped=dropped)


def select(graph: TemporalGraph, labels: Indices | Mask) -> TemporalGraph:
    """The graph with every vertex and only these labels, given as a mask or in rising order."""
    durations = None if graph._durations is None else graph._durations[labels]
    return TemporalGraph(
        graph.names,
        graph.sources[labels],
        graph.targets[labels],
        graph._ticks[labels],
        durations if durations is not None and durations.any() else None,
        graph.directed,
        graph.time_kind,
        {name: column[labels] for name, column in graph.properties.items()},
    )


def joined(parts: list[TemporalGraph], *, ordered: bool) -> TemporalGraph:
    """One graph of parts that share their vertices. `ordered` says that each lies after the last."""
    first = parts[0]
    if len(parts) == 1:
        return first
    timed = any(part._durations is not None for part in parts)
    return (TemporalGraph if ordered else arrange)(
        first.names,
        np.concatenate([part.sources for part in parts]),
        np.concatenate([part.targets for part in parts]),
        np.concatenate([part._ticks for part in parts]),
        np.concatenate([duration_ticks(part) for part in parts]) if timed else None,
        first.directed,
        first.time_kind,
        {name: np.concatenate([part.properties[name] for part in parts]) for name in first.properties},
    )


def labels_within(graph: TemporalGraph, start: Time | None, end: Time | None) -> Indices:
    first, last = time.window_ticks(graph.time_kind, start, end)
    low, high = np.searchsorted(graph._ticks, first), np.searchsorted(graph._ticks, last, side="right")
    return low + np.flatnonzero(graph._arrivals[low:high] <= last)


def duration_ticks(graph: TemporalGraph) -> Ticks:
    return np.zeros(len(graph), np.int64) if graph._durations is None else graph._durations


def step_of(graph: TemporalGraph, label: int | np.integer, *, leaving: int | None = None) -> Step:
    """One label in the user's names and times; an undirected one as taken from the vertex `leaving`."""
    source, target = graph.sources[label], graph.targets[label]
    if leaving == target:
        source, target = target, source
    return Step(
        graph.names[source],
        graph.names[target],
        time.time_value(graph.time_kind, graph._ticks[label]),
        time.span_value(graph.time_kind, 0 if graph._durations is None else graph._durations[label]),
        {name: column[label] for name, column in graph.properties.items() if column[label] is not None},
    )


def vertex_number(graph: TemporalGraph, name: object) -> int:
    try:
        return graph._numbers[str(name)]
    except KeyError:
        examples = ", ".join(map(repr, graph.names[:3])) or "none"
        hint = suggest(str(name), graph.names) or f" `tcgraph reach` lists them; the first are {examples}."
        raise InputError(f"The graph has no vertex {str(name)!r}.{hint}") from None


def number_names(column: ArrayLike, numbering: dict[str, int]) -> Vertices:
    """The numbers of a column of names, adding the new ones to `numbering`."""
    array = np.array(column, dtype=object) if isinstance(column, list | tuple) else np.asarray(column)
    positions = np.arange(len(array))
    if array.dtype.kind in "iu":
        array, positions = np.unique(array, return_inverse=True)
    values = array.tolist()
    if any(
        value is None or value == "" or (isinstance(value, float) and np.isnan(value)) for value in values
    ):
        raise InputError("A vertex has no name: remove the rows with an empty end.")
    return np.array([numbering.setdefault(str(v), len(numbering)) for v in values], np.int32)[positions]


def sort_names(names: Sequence[str]) -> tuple[tuple[str, ...], Vertices]:
    """The names in the graph's order (digits first, 2 before 10), and the new number of each."""
    keys = [(0, len(name), name) if name.isascii() and name.isdigit() else (1, 0, name) for name in names]
    order = sorted(range(len(names)), key=keys.__getitem__)
    rank = np.empty(len(names), np.int32)
    rank[order] = np.arange(len(names))
    return tuple(names[number] for number in order), rank


def _label_order(
    count: int, sources: Vertices, targets: Vertices, ticks: Ticks, spans: Ticks | None
) -> Indices:
    """The stable order by time, source, target and duration."""
    if len(ticks) * count * count >= 2**63 or spans is not None:
        return np.lexsort((targets, sources, ticks) if spans is None else (spans, targets, sources, ticks))
    # One packed key sorts several times faster than three.
    by_time = np.argsort(ticks, kind="stable") if (ticks[1:] < ticks[:-1]).any() else slice(None)
    ordered = ticks[by_time]
    key = np.zeros(len(ticks), np.int64)
    np.cumsum(ordered[1:] != ordered[:-1], out=key[1:])
    key *= count * count
    key += (sources * np.int64(count) + targets)[by_time]
    order = np.argsort(key, kind="stable")
    return order if isinstance(by_time, slice) else by_time[order]


def _check_times(kind: TimeKind, ticks: Ticks, durations: Ticks | None) -> None:
    if len(ticks) > MAX_LABELS:
        raise InputError(f"A graph holds at most {MAX_LABELS:,} labels: split this one into windows of time.")
    first, last = time.tick_range(kind)
    if len(ticks) and (ticks.min() < first or ticks.max() > last):
        raise InputError(f"A time lies outside the range of {kind} times: correct that row.")
    if durations is None:
        return
    if (durations < 0).any():
        raise InputError(
            "A duration is negative: a step cannot arrive before it leaves, so correct that row."
        )
    if (ticks > time.add(kind, last, -durations)).any():
        raise InputError(f"A time plus its duration passes the last {kind} time: correct that row.")


def _has_fractions(values: ArrayLike) -> bool:
    array = np.asarray(values)
    return array.dtype.kind == "f" and bool((array != np.floor(array)).any())


def plain_values(column: ArrayLike | list[object]) -> NDArray[np.object_]:
    """Properties are what JSON and Neo4j both hold: text, numbers, truth values, or None."""

    def plain(value: object) -> object:
        value = value.item() if isinstance(value, np.number | np.bool_) else value
        if value is None or (isinstance(value, float) and not np.isfinite(value)):
            return None
        return value if type(value) in (str, int, float, bool) else time.time_text(value)

    values = column if isinstance(column, list | tuple) else np.asarray(column)
    return np.array([plain(value) for value in values], dtype=object)
