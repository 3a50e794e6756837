"""From rows in any order to a graph: sorted, and without self-loops or repeats."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcgraph import time
from tcgraph.errors import InputError, check_choice
from tcgraph.graph import (
    Dropped,
    Indices,
    Mask,
    Properties,
    TemporalGraph,
    Vertices,
    departure_ticks,
    duration_ticks,
    has_durations,
    select,
    step_of,
    unchecked_graph,
)
from tcgraph.model.consistency import check_times
from tcgraph.model.names import number_names, sort_names
from tcgraph.runtime import progress
from tcgraph.time import Ticks, TimeKind
from tcgraph.utils.choices import REPEATS
from tcgraph.utils.options import option
from tcgraph.utils.wording import counted, when


def graph_from_arrays(
    sources: ArrayLike,
    targets: ArrayLike,
    times: ArrayLike,
    directed: bool,
    durations: ArrayLike | None,
    vertices: Iterable[object],
    properties: Mapping[str, ArrayLike] | None,
) -> TemporalGraph:
    """The work of `TemporalGraph.from_arrays`."""
    if not isinstance(directed, bool | np.bool_) and directed not in (0, 1, None):
        raise InputError(f"directed={directed!r} is no truth value: give True or False.")
    columns = {"sources": sources, "targets": targets, "times": times, "durations": durations}
    given = [*(properties or {}).items(), *columns.items()]
    shapes = [(name, _shape(c)) for name, c in given if (name, c is None) != ("durations", True)]
    if len({shape for _, shape in shapes}) > 1 or len(shapes[0][1]) != 1:
        raise InputError(f"The arrays have the shapes {dict(shapes)}: give each one entry a time edge.")
    kind, ticks = time.array_ticks(times)
    if kind is TimeKind.INTEGER and durations is not None and _has_fractions(durations):
        kind, ticks = TimeKind.DECIMAL, time.as_decimal(ticks)
    numbering: dict[str, int] = {}
    ends = [number_names(column, numbering) for column in (sources, targets, np.fromiter(vertices, object))]
    return assemble(
        list(numbering),
        ends[0],
        ends[1],
        ticks,
        None if durations is None else time.array_spans(kind, durations),
        directed=bool(directed),
        time_kind=kind,
        properties={name: plain_values(column) for name, column in (properties or {}).items()},
    )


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
    repeats: str | None = None,
) -> TemporalGraph:
    """Sort rows that number distinct `names`. Drop self-loops and repeats, and say so.

    Of rows that are one label the first stays, with the sums of their numbers if `repeats` is "sum".
    Unless `repeats` is given, a property that is lost draws a warning.
    """
    if repeats is not None:
        check_choice("treatment of repeats", repeats, REPEATS)
    if repeats == "sum" and not properties:
        raise InputError(
            f"{option('repeats', 'sum')} adds up kept properties: name some with {option('properties')}."
        )
    by_name, rank = sort_names(names)
    rows = (rank[sources], rank[targets], ticks, durations)
    graph = arrange(by_name, *rows, directed, time_kind, properties, incomplete, repeats=repeats)
    note_dropped(graph.dropped)
    return graph


def note_dropped(dropped: Dropped) -> None:
    counts = {"self-loop": dropped.self_loops, "repeat": dropped.duplicates}
    if any(counts.values()):
        left_out = " and ".join(counted(count, kind) for kind, count in counts.items() if count)
        why = " A repeat has the ends, time and duration of an earlier row." if dropped.duplicates else ""
        progress.note(f"Left out {left_out}.{why}")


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
    *,
    repeats: str | None = "first",
) -> TemporalGraph:
    """As `assemble` but silent, for names that `sort_names` has already put in order."""
    check_times(time_kind, ticks, durations)
    ends = (sources, targets) if directed else (np.minimum(sources, targets), np.maximum(sources, targets))
    rows = _label_order(len(names), ends[0], ends[1], ticks, durations)
    keys: list[NDArray[Any]] = [c.take(rows) for c in (*ends, ticks, durations) if c is not None]
    is_loop = keys[0] == keys[1]
    is_repeat = np.zeros(len(rows), np.bool_)
    is_repeat[1:] = np.logical_and.reduce([key[1:] == key[:-1] for key in keys]) & ~is_loop[1:]
    dropped = Dropped(int(np.count_nonzero(is_loop)), int(np.count_nonzero(is_repeat)), incomplete)

    values = {name: column[rows] for name, column in (properties or {}).items()}
    tails, heads = keys[0], keys[1]
    if values and not directed:
        as_written = np.logical_or.reduce([_is_given(column) for column in values.values()])
        tails, heads = np.where(as_written, sources[rows], tails), np.where(as_written, targets[rows], heads)
    spans = keys[3] if durations is not None and durations.any() else None
    every_row = unchecked_graph(names, tails, heads, keys[2], spans, directed, time_kind, values, dropped)
    if not dropped.self_loops and not dropped.duplicates:
        return every_row
    if repeats is None and values:
        _warn_of_differing_repeats(every_row, is_repeat)
    if repeats == "sum":
        sums = {name: _summed(column, is_repeat) for name, column in values.items()}
        every_row = unchecked_graph(names, tails, heads, keys[2], spans, directed, time_kind, sums)
    graph = select(every_row, ~(is_loop | is_repeat))
    vars(graph)["dropped"] = dropped
    return graph


def _is_given(column: NDArray[Any]) -> Mask:
    return np.not_equal(column, np.array(None))


def _summed(column: NDArray[Any], is_repeat: Mask) -> NDArray[Any]:
    """The column, with the numbers of each row's repeats added to its own, as they were written."""
    summed, first = column.copy(), 0
    for row in np.flatnonzero(is_repeat).tolist():
        if not is_repeat[row - 1]:
            first = row - 1
        total, more = summed[first] or 0, column[row]
        if type(total) is int and type(more) is int:
            summed[first] = total + more
        elif type(total) in (int, float) and type(more) in (int, float):
            summed[first] = float(Decimal(repr(total)) + Decimal(repr(more)))
    return summed


def loses_a_value(kept: TemporalGraph, repeats: TemporalGraph) -> Mask:
    """Which `repeats` have a property that the same label in `kept` lacks. The two match row by row."""
    pairs = [(kept.properties[name], column) for name, column in repeats.properties.items()]
    differs = np.logical_or.reduce([(ours != theirs) & _is_given(theirs) for ours, theirs in pairs])
    # A row that is given again from its other end has the properties of its two ends swapped.
    for row in np.flatnonzero(differs & (repeats.sources != kept.sources)):
        differs[row] = Counter(ours[row] for ours, _ in pairs) != Counter(theirs[row] for _, theirs in pairs)
    return np.asarray(differs)


def first_lost_property(kept: TemporalGraph, repeats: TemporalGraph, row: int) -> str:
    """The name of a property by which this row `loses_a_value`."""
    columns = repeats.properties.items()
    return next(name for name, c in columns if c[row] is not None and c[row] != kept.properties[name][row])


def _warn_of_differing_repeats(rows: TemporalGraph, is_repeat: Mask) -> None:
    """`rows` still has its repeats, each after the row that it repeats."""
    firsts = np.maximum.accumulate(np.where(is_repeat, 0, np.arange(len(rows))))[is_repeat]
    kept, repeats = select(rows, firsts), select(rows, is_repeat)
    differs = loses_a_value(kept, repeats)
    if not differs.any():
        return
    row = int(differs.argmax())
    step, name = step_of(kept, row), first_lost_property(kept, repeats, row)
    progress.warn(
        f"{counted(int(differs.sum()), 'repeat')} differed in a kept property, and only the first row of a "
        f"label counts: {step.source!r}, {step.target!r} at {when(step.time)} keeps {name!r} "
        f"{kept.properties[name][row]!r}, and {repeats.properties[name][row]!r} is left out. "
        f"When reading a table, {option('repeats', 'sum')} adds up their numbers, and "
        f"{option('repeats', 'first')} accepts the first."
    )


def joined(parts: list[TemporalGraph], *, ordered: bool) -> TemporalGraph:
    """One graph of parts that share their vertices. `ordered` says that each lies after the last."""
    first = parts[0]
    if len(parts) == 1:
        return first
    timed = any(has_durations(part) for part in parts)
    graph = (unchecked_graph if ordered else arrange)(
        first.names,
        np.concatenate([part.sources for part in parts]),
        np.concatenate([part.targets for part in parts]),
        np.concatenate([departure_ticks(part) for part in parts]),
        np.concatenate([duration_ticks(part) for part in parts]) if timed else None,
        first.directed,
        first.time_kind,
        {name: np.concatenate([part.properties[name] for part in parts]) for name in first.properties},
    )
    counts = [astuple(each.dropped) for each in (graph, *parts)]
    vars(graph).update(dropped=Dropped(*map(sum, zip(*counts, strict=True))), attributes=first.attributes)
    return graph


def time_order(ticks: Ticks) -> Indices:
    """The stable order of one or more ticks."""
    least, row_bits = int(ticks.min()), len(ticks).bit_length()
    if (int(ticks.max()) - least).bit_length() + row_bits > 63:
        return np.argsort(ticks, kind="stable")
    # Sorting the ticks with the row in their low bits is several times faster than a stable argsort.
    order = (ticks - least) << row_bits
    order |= np.arange(len(ticks), dtype=np.int64)
    order.sort()
    order &= (1 << row_bits) - 1
    return order


def _label_order(
    count: int, sources: Vertices, targets: Vertices, ticks: Ticks, spans: Ticks | None
) -> Indices:
    """The stable order by time, source, target and duration."""
    if (ticks[1:] > ticks[:-1]).all():
        return np.arange(len(ticks))
    if len(ticks) * count * count >= 2**63 or spans is not None:
        return np.lexsort((targets, sources, ticks) if spans is None else (spans, targets, sources, ticks))
    # One packed key sorts several times faster than three.
    by_time = time_order(ticks) if (ticks[1:] < ticks[:-1]).any() else slice(None)
    ordered = ticks[by_time]
    key = np.zeros(len(ticks), np.int64)
    np.cumsum(ordered[1:] != ordered[:-1], out=key[1:])
    key *= count * count
    key += (sources * np.int64(count) + targets)[by_time]
    order = np.argsort(key, kind="stable")
    return order if isinstance(by_time, slice) else by_time[order]


def _shape(column: ArrayLike | None) -> tuple[int, ...]:
    try:
        return () if column is None else np.shape(column)
    except ValueError:
        raise InputError("An array holds lists of unequal length: give one entry a time edge.") from None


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
