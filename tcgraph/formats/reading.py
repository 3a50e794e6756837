"""Reading a graph from a file."""

import datetime
from collections.abc import Sequence
from pathlib import Path

from tcgraph.formats.choosing import chosen_graph
from tcgraph.formats.options import ReadOptions
from tcgraph.formats.registry import recognise
from tcgraph.formats.source import Source
from tcgraph.formats.tables.tabular import static_graph, table_graph
from tcgraph.formats.tables.times.ticks import TimeOptions
from tcgraph.graph import TemporalGraph
from tcgraph.model import condition_text
from tcgraph.runtime import progress
from tcgraph.time import Span


def read(
    path: str | Path,
    *,
    directed: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    duration: str | int | None = None,
    arrival: str | int | None = None,
    properties: str | Sequence[str | int] | None = None,
    time_format: str | None = None,
    timezone: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    step: Span | None = None,
    date: datetime.date | str | None = None,
    merge_stops: bool = False,
    attributes: object = None,
    where: str | None = None,
    without: object = None,
    split: str | None = None,
    bipartite: bool = False,
    missing: object = None,
    repeats: str | None = None,
    intervals: str | Sequence[str | int] | None = None,
    duration_unit: str | None = None,
    sheet: str | None = None,
    member: str | None = None,
    walk: float | None = None,
    hops: bool = False,
) -> TemporalGraph:
    r"""The temporal graph in a table, a GTFS feed, or a GEXF or GraphML file.

    A table has one label a row, and may be delimited text, Parquet, JSON or an Excel workbook. Format,
    compression, encoding, delimiter, columns, kind of time and direction are found from the content unless
    given. How the file was read is logged.

    Parameters
    ----------
    path : str or Path
        The file, which may be compressed by gzip, bzip2, xz or zip; the folder of a feed; or a folder, zip or
        tar archive of tables of one shape.
        ``"-"`` is standard input.
    directed : bool, optional
        Whether a label leads only from its source to its target. By default, what the input declares or
        its header implies (`from`, `to`), and otherwise undirected.
    columns : str or sequence of str or int, optional
        The source, the target and the time, by heading or by number from 1, as in ``"from,to,when"``
        or ``[2, 3, 1]``. ``"DATE+TIME"`` joins two columns into the time.
    duration : str or int, optional
        The column of travel times. One headed `travel_time` is taken without being named.
    arrival : str or int, optional
        The column of arrival times, in place of `duration`.
    properties : str or sequence of str or int, optional
        Further columns to keep on the labels.
    time_format : str, optional
        A strftime pattern such as ``"%d/%m/%Y %H:%M"``, or one of ``"unix"``, ``"unix-ms"``,
        ``"unix-us"``, ``"unix-ns"``, ``"decimal-comma"`` and ``"decimal-point"``. Digits below a
        microsecond are cut, with a warning.
    timezone : str, optional
        The zone of dates that name none, such as ``"Europe/Paris"``. UTC by default.
    delimiter : str, optional
        What separates the cells of delimited text: one ASCII character, ``"tab"`` or ``"space"``.
    encoding : str, optional
        The encoding of text, such as ``"cp1252"``.
    skip_bad_rows : bool, default False
        Leave out rows that cannot be read, with a warning, instead of stopping at the first.
    step : number, str or timedelta, optional
        The time between the labels that an interval becomes, or ``"exact"``: non-strict journeys then join
        the same pairs, with the same first arrivals, as in continuous time.
    date : datetime.date or str, optional
        The service day of a GTFS feed. By default its busiest.
    merge_stops : bool, default False
        Make one vertex of the stops of a GTFS feed that share a name and are within 250 m of each other.
    attributes : path, data frame, mapping or str, or a list of these, optional
        Attributes of the vertices: a table whose first column is the name, ``{ATTRIBUTE: {VERTEX: VALUE}}``,
        or ``"NAME=COLUMN,COLUMN"`` for the two columns that describe a row's ends.
    where : str, optional
        Keep only the rows that meet this SQL condition, before repeats are merged. It may name any column,
        `source`, `target`, `time`, `duration`, `source_ATTRIBUTE` and `target_ATTRIBUTE`. All vertices stay.
    without : str or iterable, optional
        Vertices to remove with their labels, each a name or ``"ATTRIBUTE=VALUE"``.
    split : str, optional
        What separates several names in the cell of an end, such as ``";"``. Each gives a label.
    bipartite : bool, default False
        The two ends name different things even where their ids agree. Their names get an L or an R in front.
    missing : name or iterable of names, optional
        Names that mean nobody, such as -1. A row with such an end gives no label.
    repeats : {"first", "sum"}, optional
        What becomes of the numeric properties of rows that are one label. By default the first row's
        stay, and a difference draws a warning.
    intervals : str or sequence of str or int, optional
        The columns from which and until which each link is open, such as ``"start,end"``.
    duration_unit : {"s", "m", "h", "d"}, optional
        The unit of the column of travel times, where times are dates or clock times.
    sheet : str, optional
        Which sheet of a workbook to read.
    member : str, optional
        Which file of an archive or a folder to read, or a pattern such as ``"day*.csv"``.
    walk : float, optional
        In a GTFS feed, add a footpath between stops that are at most this many metres apart.
    hops : bool, default False
        Read a GTFS feed as a plain graph with a label for each hop, without the rules of a timetable.
        `merge_stops` then joins the stops of one name however far apart they are.

    Returns
    -------
    TemporalGraph
        The graph, in memory.

    Raises
    ------
    InputError
        If the file cannot be read, can be read in two ways, has a bad row or is past a limit of size,
        or if an option does not apply to its format.

    Notes
    -----
    The whole file is held in memory, unpacked. The cost is one parse and one sort of the labels.

    Examples
    --------
    >>> import pathlib, tempfile, tcgraph
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "calls.csv")
    ...     _ = path.write_text("from,to,time\nann,bo,1\nbo,cy,2\n")
    ...     graph = tcgraph.read(path)
    >>> graph.names, len(graph), graph.directed
    (('ann', 'bo', 'cy'), 2, True)
    """
    options = ReadOptions(
        directed=directed,
        columns=columns,
        duration=duration,
        arrival=arrival,
        properties=properties,
        time_format=time_format,
        timezone=timezone,
        delimiter=delimiter,
        encoding=encoding,
        skip_bad_rows=skip_bad_rows,
        step=step,
        date=date,
        merge_stops=merge_stops,
        walk=walk,
        hops=hops,
        attributes=attributes,
        where=where,
        without=without,
        split=split,
        bipartite=bipartite,
        missing=missing,
        repeats=repeats,
        intervals=intervals,
        duration_unit=duration_unit,
        sheet=sheet,
        member=member,
    )
    TimeOptions(time_format, timezone)  # refuses a wrong one before a large file is loaded
    if where is not None:
        condition_text.split(where, "where")
    return _read(Source(path, options, timed=True))


def read_static(
    path: str | Path,
    *,
    directed: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    sheet: str | None = None,
    member: str | None = None,
) -> TemporalGraph:
    r"""The static graph in a table with one edge a row, each edge with the one label 0.

    Parameters
    ----------
    path : str or Path
        The file, in any format that `read` takes but GTFS. ``"-"`` is standard input.
    directed : bool, optional
        Whether a label leads only from its source to its target. By default, what the input declares or
        its header implies (`from`, `to`), and otherwise undirected.
    columns : str or sequence of str or int, optional
        The two ends, by heading or by number from 1.
    delimiter : str, optional
        What separates the cells of delimited text: one ASCII character, ``"tab"`` or ``"space"``.
    encoding : str, optional
        The encoding of text, such as ``"cp1252"``.
    skip_bad_rows : bool, default False
        Leave out rows that cannot be read, with a warning, instead of stopping at the first.
    sheet : str, optional
        Which sheet of a workbook to read.
    member : str, optional
        Which file of an archive or a folder to read, or a pattern such as ``"day*.csv"``.

    Returns
    -------
    TemporalGraph
        The graph, with every label at time 0.

    Raises
    ------
    InputError
        If the file cannot be read or has a bad row, or if an option does not apply to its format.

    Notes
    -----
    The cost is that of `read`.

    Examples
    --------
    >>> import pathlib, tempfile, tcgraph
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "roads.csv")
    ...     _ = path.write_text("u,v\na,b\nb,c\n")
    ...     graph = tcgraph.read_static(path)
    >>> graph.names, graph.times.tolist()
    (('a', 'b', 'c'), [0, 0])
    """
    options = ReadOptions(
        directed=directed,
        columns=columns,
        delimiter=delimiter,
        encoding=encoding,
        skip_bad_rows=skip_bad_rows,
        sheet=sheet,
        member=member,
    )
    return _read(Source(path, options, timed=False))


def _read(source: Source) -> TemporalGraph:
    with progress.task(f"Reading {source.title}"):
        found = recognise(source).read(source)
        if isinstance(found, TemporalGraph):
            return chosen_graph(found, source.options)
        source.release()
        to_graph = table_graph if source.timed else static_graph
        return to_graph(found, source.options, source.bad)
