"""Labels as lists of Neo4j's own values, and back as arrays."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tcgraph import time
from tcgraph.errors import InputError
from tcgraph.graph import Properties, TemporalGraph, departure_ticks, duration_ticks, has_durations
from tcgraph.store.graphs.catalog import NUMBER_KEY
from tcgraph.time import MICROSECONDS, Ticks, TimeKind
from tcgraph.utils.options import option

_OWN_KEYS = ("label", "duration", "graph_id")
_OWN_VERTEX_KEYS = ("graph", "name", "graph_id", NUMBER_KEY)
_LONGEST_NAME_BYTES = 7000


def property_keys(names: Iterable[str], known: Mapping[str, str]) -> dict[str, str]:
    """Each property's key on a relationship: as `known`, or its name, behind underscores if taken."""
    return _keys(names, known, _OWN_KEYS)


def attribute_keys(
    names: Iterable[str], known: Mapping[str, str], in_use: Collection[str] = ()
) -> dict[str, str]:
    """Each attribute's key on a vertex, likewise. A new one also avoids the keys that are `in_use`."""
    return _keys(names, known, (*_OWN_VERTEX_KEYS, *in_use))


def attribute_maps(attributes: Properties, keys: Mapping[str, str], rows: range) -> list[dict[str, Any]]:
    """For each of these vertices, the values that it has, by their keys."""
    return [
        {keys[name]: column[row] for name, column in attributes.items() if column[row] is not None}
        for row in rows
    ]


def _keys(names: Iterable[str], known: Mapping[str, str], taken: Collection[str]) -> dict[str, str]:
    keys, plain = dict(known), list(names)
    for name in plain:
        key = name.replace("\0", "")
        while name not in keys:
            if key in (*taken, *keys.values()) or not key.strip() or (key != name and key in plain):
                key = "_" + key
            else:
                keys[name] = key
    return keys


def check_storable(graph: TemporalGraph) -> None:
    """Refuse, before anything is written, what Neo4j would not give back as it is."""
    _check_values([*graph.names, *graph.attributes], graph.attributes)
    longest = max(graph.names, key=lambda name: len(name.encode()), default="")
    if len(longest.encode()) > _LONGEST_NAME_BYTES:
        raise InputError(f"The vertex name {longest[:30]!r}... is too long for Neo4j to index: shorten it.")
    check_storable_labels(graph)


def check_storable_labels(graph: TemporalGraph) -> None:
    """As `check_storable`, for a chunk whose vertices have been checked."""
    _check_values(list(graph.properties), graph.properties)
    if graph.time_kind is TimeKind.DATETIME and has_durations(graph):
        fractional = duration_ticks(graph)[duration_ticks(graph) % MICROSECONDS != 0]
        if (fractional >= 10**15).any():
            raise InputError("A duration of over 30 years has a fraction of a second: round it first.")


def _check_values(texts: list[str], columns: Properties) -> None:
    for name, column in columns.items():
        for value in set(column.tolist()):
            if isinstance(value, str):
                texts.append(value)
            elif isinstance(value, int) and not time.FIRST_TICK <= value <= time.LAST_TICK:
                raise InputError(f"Property {name!r} holds {value}, which passes 64 bits: give it as text.")
    try:
        "".join(texts).encode()
    except UnicodeEncodeError:
        raise InputError(
            f"A name or property is not valid Unicode: read the file with its {option('encoding')}."
        ) from None


def batch_parameters(
    graph: TemporalGraph, rows: slice, elements: Sequence[str], keys: Mapping[str, str]
) -> dict[str, Any]:
    """Some labels as parallel lists. Ends are positions in `elements`, so each vertex is looked up once."""
    ticks, kind = departure_ticks(graph)[rows], graph.time_kind
    used, ends = np.unique(np.concatenate([graph.sources[rows], graph.targets[rows]]), return_inverse=True)
    labels, nanos = (time.tick_floats(ticks) if kind is TimeKind.DECIMAL else ticks), None
    if kind is TimeKind.DATETIME:
        labels, nanos = ticks // MICROSECONDS, (ticks % MICROSECONDS * 1000).tolist()
    columns = {key: graph.properties[name][rows].tolist() for name, key in keys.items()}
    if has_durations(graph):
        spans, positions = np.unique(duration_ticks(graph)[rows], return_inverse=True)
        columns["duration"] = np.array([time.span_value(kind, s) for s in spans], object)[positions].tolist()
    details = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return {
        "elements": [elements[vertex] for vertex in used.tolist()],
        "sources": ends[: len(ticks)].tolist(),
        "targets": ends[len(ticks) :].tolist(),
        "labels": labels.tolist(),
        "nanos": nanos,
        "details": details or None,
    }


def window_parameters(kind: TimeKind, low: int, high: int) -> dict[str, Any]:
    """Bounds that hold the ticks from `low` to `high`, and leave no gap before the next window."""
    bounds: list[Sequence[float]] = [[low], [high]]
    if kind is TimeKind.DATETIME:
        # Neo4j orders equal instants by zone, so a bound lies between two microseconds.
        bounds = [divmod(nanos, 10**9) for nanos in (low * 1000 - 500, high * 1000 + 499)]
    elif kind is TimeKind.DECIMAL:
        # An index may put -0.0 before 0.0.
        bounds = [[float(time.tick_floats(low)) or -0.0], [float(time.tick_floats(high))]]
    return {"dated": kind is TimeKind.DATETIME, "low": bounds[0], "high": bounds[1]}


def label_ticks(kind: TimeKind, labels: list[Any], nanos: list[int]) -> Ticks:
    """The ticks of stored labels. A ValueError says that one is not of this kind."""
    ticks = _number_ticks(kind, labels)
    if kind is not TimeKind.DATETIME:
        return ticks
    micros, finer = np.divmod(np.array(nanos, np.int64), 1000)
    if finer.any() or (np.abs(ticks) > 10**12).any():
        raise ValueError("not a whole microsecond of the years 1 to 9999")
    return np.asarray(ticks * MICROSECONDS + micros)


def span_ticks(kind: TimeKind, durations: list[Any]) -> Ticks:
    """The ticks of stored durations. A ValueError says that one is not a span of this kind."""
    if not set(map(type, durations)) <= {int, float}:
        raise ValueError("not a number")
    ticks = {duration: time.parse_span(kind, duration) for duration in set(durations)}
    return np.array([ticks[duration] for duration in durations], np.int64)


def property_columns(names: Iterable[str], rows: list[list[Any]]) -> dict[str, NDArray[np.object_]]:
    return {name: plain_column(row[i] for row in rows) for i, name in enumerate(names)}


def plain_column(values: Iterable[object]) -> NDArray[np.object_]:
    return np.array([plain_value(value) for value in values], object)


def plain_value(value: object) -> object:
    """An edit in Cypher may have put in a date, a list or NaN, which a graph's properties do not hold."""
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def _number_ticks(kind: TimeKind, numbers: list[Any]) -> Ticks:
    array = np.array(numbers)
    if kind is TimeKind.DECIMAL and np.isfinite(array).all():
        return time.float_ticks(array)
    if kind is not TimeKind.DECIMAL and (array.dtype.kind == "i" or not numbers):
        return array.astype(np.int64, copy=False)
    raise ValueError(f"not {kind}")
