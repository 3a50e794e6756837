"""Tables whose values have types, as Parquet and data frames do, to and from tables of text."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from tcgraph import time
from tcgraph.errors import InputError
from tcgraph.formats.tables.columns import vocabulary
from tcgraph.formats.tables.table import Declared, Table
from tcgraph.graph import TemporalGraph, duration_ticks, has_durations
from tcgraph.runtime import piecewise
from tcgraph.time import TimeKind


def frame_table(
    frame: pl.DataFrame, title: str, layout: str, declared: Declared | None = None, first_line: int = 1
) -> Table:
    columns = {series.name: _text(series) for series in frame}
    lines = np.arange(first_line, first_line + frame.height)
    if declared is None and vocabulary.is_own_header(frame.columns) and frame[:, 2].is_null().all():
        declared = Declared(time_kind=_kind_of(frame.dtypes[2]))

    def originals(position: int, wanted: Any) -> list[Any]:
        series = frame.to_series(position)
        plain = series.dtype.is_integer() or series.dtype.is_float() or series.dtype == pl.Boolean
        return (series if plain else columns[series.name]).gather(wanted - first_line).to_list()

    floats = frozenset(p for p, dtype in enumerate(frame.dtypes) if dtype.is_float())
    return text_table(columns, lines, title, layout, declared, originals, floats)


def polars_frame(frame: Any) -> pl.DataFrame:
    """A pandas data frame in Polars, without its index."""
    if len({str(name) for name in frame.columns}) < len(frame.columns):
        raise InputError("The data frame has two columns of one name: rename one.")
    columns = [_polars_column(str(name), column) for name, column in frame.items()]
    return pl.DataFrame(columns)


def text_table(
    columns: Mapping[str, pl.Series],
    lines: Any,
    title: str,
    layout: str,
    declared: Declared | None,
    originals: Callable[[int, Any], list[Any]],
    floats: frozenset[int] = frozenset(),
) -> Table:
    cells = pl.DataFrame({str(position): column for position, column in enumerate(columns.values())})
    return Table(title, cells, lines, tuple(columns), layout, declared or Declared(), originals, floats)


def graph_frame(graph: TemporalGraph) -> pl.DataFrame:
    """A row for each label, then a row with one end for each isolated vertex."""
    names = pl.Series(graph.names, dtype=pl.String)
    kind, spans = graph.time_kind, duration_ticks(graph)
    columns = [names.gather(graph.sources), names.gather(graph.targets), _series(graph.times)]
    if has_travel_times(graph):
        columns.append(_series(time.native_spans(kind, spans)))
    if kind is TimeKind.DATETIME:
        columns[2] = columns[2].dt.replace_time_zone("UTC")
    columns += [_property_series(values.tolist()) for values in graph.properties.values()]
    header = unique_headings(graph)
    edges = pl.DataFrame(dict(zip(header, columns, strict=True)))
    return pl.concat([edges, names.gather(isolated(graph)).to_frame(header[0])], how="diagonal")


def headings(graph: TemporalGraph) -> list[str]:
    """The columns that come before the properties."""
    header = vocabulary.DIRECTED_HEADER if graph.directed else vocabulary.UNDIRECTED_HEADER
    return [*header, *[vocabulary.TRAVEL_TIME] * has_travel_times(graph)]


def unique_headings(graph: TemporalGraph) -> list[str]:
    """All the columns. A property that is named like an earlier column gets a trailing `_`."""
    header = headings(graph)
    for name in graph.properties:
        while name in header:
            name += "_"
        header.append(name)
    return header


def has_travel_times(graph: TemporalGraph) -> bool:
    """A property named like the column would be taken for it, unless the real one comes first."""
    namesake = any(vocabulary.words(name) == ["travel", "time"] for name in graph.properties)
    return has_durations(graph) or namesake


def isolated(graph: TemporalGraph) -> Any:
    alone = np.ones(len(graph.names), np.bool_)
    alone[graph.sources] = alone[graph.targets] = False
    return np.flatnonzero(alone)


def declaration_of(graph: TemporalGraph) -> str:
    return f"# tcgraph: {'directed' if graph.directed else 'undirected'}, {graph.time_kind} times"


def clock_text(seconds: pl.Series) -> pl.Series:
    parts = [
        part.cast(pl.String).str.zfill(2) for part in (seconds // 3600, seconds // 60 % 60, seconds % 60)
    ]
    return parts[0] + ":" + parts[1] + ":" + parts[2]


def seconds_text(counts: pl.Series, digits: int) -> pl.Series:
    """Spans counted in 10**-digits seconds, as exact decimal seconds."""
    whole, fraction = (
        part.cast(pl.String) for part in (counts.abs() // 10**digits, counts.abs() % 10**digits)
    )
    text = whole + ("." + fraction.str.zfill(digits)).str.replace(r"\.?0*$", "")
    return ("-" + text).zip_with((counts < 0).fill_null(False), text)


def _series(values: Any) -> pl.Series:
    return pl.Series(values.astype("m8[ms]") if values.dtype == "m8[s]" else values)


def _property_series(values: Sequence[Any]) -> pl.Series:
    types = {type(value) for value in values} - {type(None)}
    if types == {int, float}:
        return pl.Series(values, dtype=pl.Float64, strict=False)
    if len(types) == 1:
        return pl.Series(values)
    return pl.Series([None if value is None else str(value) for value in values], dtype=pl.String)


def _kind_of(dtype: pl.DataType) -> TimeKind:
    if dtype.is_temporal():
        return TimeKind.CLOCK if dtype in (pl.Duration, pl.Time) else TimeKind.DATETIME
    return TimeKind.DECIMAL if dtype.is_float() else TimeKind.INTEGER


def _text(series: pl.Series) -> pl.Series:
    dtype = series.dtype
    if isinstance(dtype, pl.Datetime):
        if dtype.time_zone is None:
            return series.dt.to_string("%Y-%m-%dT%H:%M:%S%.f")
        return series.dt.convert_time_zone("UTC").dt.to_string("%Y-%m-%dT%H:%M:%S%.fZ")
    if dtype == pl.Time:
        return series.dt.to_string("%H:%M:%S%.f")
    if isinstance(dtype, pl.Duration):
        counts, digits = series.to_physical(), {"ms": 3, "us": 6, "ns": 9}[dtype.time_unit]
        is_off_the_clock = ((counts % 10**digits != 0) | (counts < 0)).any()
        on_the_clock = not piecewise.anywhere(("off the clock", series.name), is_off_the_clock)
        return clock_text(counts // 10**digits) if on_the_clock else seconds_text(counts, digits)
    if dtype.is_nested() or dtype in (pl.Object, pl.Binary):
        values = [
            v.decode(errors="backslashreplace") if isinstance(v, bytes) else v for v in series.to_list()
        ]
        return pl.Series([None if value is None else str(value) for value in values], dtype=pl.String)
    return (series.fill_nan(None) if dtype.is_float() else series).cast(pl.String)


def _polars_column(name: str, column: Any) -> pl.Series:
    """Polars' own conversion needs PyArrow."""
    if getattr(column.dtype, "tz", None) is not None:
        return _polars_column(name, column.dt.tz_convert(None)).dt.replace_time_zone("UTC")
    if type(column.dtype).__module__.startswith("numpy") and column.dtype.kind in "biufmM":
        values = column.to_numpy()
        if values.dtype.kind == "f" and column.isna().all():
            return pl.Series(name, values, nan_to_null=True)
        in_seconds = values.dtype.kind in "mM" and values.dtype.name.endswith("[s]")
        return pl.Series(name, values.astype(f"{values.dtype.kind}8[ms]") if in_seconds else values)
    values = [
        None if missing else value for value, missing in zip(column.tolist(), column.isna(), strict=True)
    ]
    if len({type(value) for value in values} - {type(None)}) > 1:
        values = [None if value is None else str(value) for value in values]
    try:
        return pl.Series(name, values)
    except (TypeError, ValueError, OverflowError, pl.exceptions.PolarsError):  # such as ragged lists
        return pl.Series(name, [None if value is None else str(value) for value in values])
