"""Graphs to and from pandas, Polars and networkx."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from tcgraph.errors import InputError, import_extra
from tcgraph.formats.table import BadRows, ColumnChoice
from tcgraph.formats.tabular import table_graph
from tcgraph.formats.times import TimeOptions
from tcgraph.formats.typed import frame_table, graph_frame
from tcgraph.graph import TemporalGraph

_TITLE = "the data frame"


def from_polars(
    frame: pl.DataFrame,
    *,
    directed: bool | None = None,
    columns: ColumnChoice | None = None,
    duration: str | int | None = None,
    arrival: str | int | None = None,
    properties: ColumnChoice | None = None,
    time_format: str | None = None,
    timezone: str | None = None,
    skip_bad_rows: bool = False,
) -> TemporalGraph:
    """The graph in a frame with one time edge a row. The options are those of `read`."""
    table, options = frame_table(frame, _TITLE, "typed columns"), TimeOptions(time_format, timezone)
    bad = BadRows(_TITLE, skip_bad_rows)
    return table_graph(table, directed, columns, duration, arrival, properties, options, bad)


def from_pandas(frame: Any, **options: Any) -> TemporalGraph:
    """As `from_polars`, with the same options. The index is not read."""
    if frame.columns.has_duplicates:
        raise InputError("The data frame has two columns of one name: rename one.")
    return from_polars(
        pl.DataFrame([_polars_column(str(name), frame[name]) for name in frame.columns]), **options
    )


def to_polars(graph: TemporalGraph) -> pl.DataFrame:
    """A row for each label, headed as written files are, then a row with one end for each isolated vertex."""
    return graph_frame(graph)


def to_pandas(graph: TemporalGraph) -> Any:
    """As `to_polars`. Integer columns with gaps are nullable, so that no large time is rounded."""
    pandas = import_extra("pandas", "pandas")

    def column(series: pl.Series) -> Any:
        if series.dtype.is_integer() and series.null_count():
            return pandas.array(series.to_list(), dtype="Int64")
        return (
            pandas.to_datetime(series.to_numpy(), utc=True)
            if series.dtype == pl.Datetime
            else series.to_numpy()
        )

    return pandas.DataFrame({series.name: column(series) for series in graph_frame(graph)})


def from_networkx(
    network: Any, *, time: str | None = "time", duration: str = "travel_time", properties: Sequence[str] = ()
) -> TemporalGraph:
    """A label for each edge's attribute `time`, which may be a list. With `time=None`, a static graph."""
    if len({str(node) for node in network}) < len(network):
        raise InputError("Two nodes have the same text, such as 7 and '7', and names are text: rename one.")
    rows: list[tuple[Any, ...]] = []
    for source, target, data in network.edges(data=True):
        if time is not None and time not in data:
            raise InputError(
                f"The edge {source!r}, {target!r} has no {time!r}: name its attribute with time=."
            )
        moments: Any = 0 if time is None else data[time]
        is_many = hasattr(moments, "__iter__") and not isinstance(moments, str)
        rows += [(str(source), str(target), moment, data) for moment in (moments if is_many else [moments])]
    sources, targets, times, details = ([row[part] for row in rows] for part in range(4))
    return TemporalGraph.from_arrays(
        sources,
        targets,
        times,
        directed=network.is_directed(),
        durations=[data.get(duration, 0) for data in details],
        vertices=map(str, network),
        properties={name: [data.get(name) for data in details] for name in properties},
    )


def to_networkx(graph: TemporalGraph) -> Any:
    """A multigraph with an edge for each label, with its `time`, `travel_time` and properties."""
    networkx = import_extra("networkx", "networkx")
    network = networkx.MultiDiGraph() if graph.directed else networkx.MultiGraph()
    network.add_nodes_from(graph.names)
    network.add_edges_from(
        (step.source, step.target, {**step.properties, "time": step.time, "travel_time": step.duration})
        for step in graph
    )
    return network


def _polars_column(name: str, column: Any) -> pl.Series:
    """Polars' own conversion needs PyArrow."""
    if getattr(column.dtype, "tz", None) is not None:
        return _polars_column(name, column.dt.tz_convert(None)).dt.replace_time_zone("UTC")
    if type(column.dtype).__module__.startswith("numpy") and column.dtype.kind in "biufmM":
        values = column.to_numpy()
        in_seconds = values.dtype.kind in "mM" and values.dtype.name.endswith("[s]")
        return pl.Series(name, values.astype(f"{values.dtype.kind}8[ms]") if in_seconds else values)
    values = [
        None if missing else value for value, missing in zip(column.tolist(), column.isna(), strict=True)
    ]
    if len({type(value) for value in values} - {type(None)}) > 1:
        values = [None if value is None else str(value) for value in values]
    return pl.Series(name, values)
