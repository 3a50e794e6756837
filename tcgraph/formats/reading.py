"""Reading a graph from a file."""

import re
from collections.abc import Sequence
from pathlib import Path

from tcgraph import progress
from tcgraph.errors import InputError
from tcgraph.formats import delimited, vocabulary
from tcgraph.formats.building import build
from tcgraph.formats.decoding import to_utf8
from tcgraph.formats.preamble import Expectation
from tcgraph.formats.roles import Roles, direction, static_roles, timed_roles
from tcgraph.formats.table import BadRows, Table, listed
from tcgraph.formats.times import TimeOptions, duration_unit
from tcgraph.formats.unpacking import file_title, load
from tcgraph.graph import TemporalGraph
from tcgraph.time import TimeKind

_OTHER_FORMATS = {
    "Parquet": rb"PAR1[\x00-\x1f]",
    "an Excel workbook": rb"\xd0\xcf\x11\xe0",
    "a tar archive": rb"(?s).{257}ustar[\x00 ]",
    "XML or HTML": rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|gexf|graphml)",
    "JSON": rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"',
    "a Matrix Market file": rb"%%MatrixMarket",
    "a Git LFS pointer": rb"version https://git-lfs",
}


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
) -> TemporalGraph:
    """The temporal graph in a table with one time edge a row. `-` is standard input.

    Packing, encoding, delimiter, columns, kind of time and direction are found from the content
    unless given. `columns` names the source, the target and the time, by heading or by number from 1;
    `duration` or `arrival` names a column of travel times, and `properties` the columns to keep.
    How the file was read is logged. A file that can be read in two ways raises `InputError`, as does
    a bad row unless `skip_bad_rows`.
    """
    options = TimeOptions(time_format, timezone)
    bad = BadRows(file_title(path), skip_bad_rows)
    with progress.task(f"Reading {bad.title}"):
        table = _table(path, _expectation(listed(columns), timed=True), delimiter, encoding, bad)
        roles = timed_roles(table, listed(columns), duration, arrival, listed(properties))
        directed, reason = direction(table, roles, directed)
        graph = build(table, roles, directed, options, bad)
    _report(table, roles, graph, reason)
    return graph


def read_static(
    path: str | Path,
    *,
    directed: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> TemporalGraph:
    """The static graph in a table with one edge a row, each edge with the one label 0.

    The options are those of `read`, except that `columns` names the two ends alone.
    """
    bad = BadRows(file_title(path), skip_bad_rows)
    with progress.task(f"Reading {bad.title}"):
        table = _table(path, _expectation(listed(columns), timed=False), delimiter, encoding, bad)
        roles = static_roles(table, listed(columns))
        directed, reason = direction(table, roles, directed)
        graph = build(table, roles, directed, TimeOptions(), bad)
    _report(table, roles, graph, reason)
    return graph


def _expectation(columns: Sequence[str | int], *, timed: bool) -> Expectation:
    headings = (str(name).casefold() for name in columns if not str(name).replace("+", "").isdecimal())
    return Expectation(timed, frozenset(headings))


def _table(
    path: str | Path, expected: Expectation, delimiter: str | None, encoding: str | None, bad: BadRows
) -> Table:
    content = load(path)
    for name, signature in _OTHER_FORMATS.items():
        if re.match(signature, content):
            raise InputError(f"{bad.title} is {name}, not delimited text: give the table as CSV.")
    return delimited.read_table(to_utf8(content, bad.title, encoding), expected, delimiter, bad)


def _report(table: Table, roles: Roles, graph: TemporalGraph, reason: str) -> None:
    label = table.label
    parts = [table.layout, f"ends in columns {label(roles.source)} and {label(roles.target)}"]
    if table.declared.bipartite:
        parts[-1] += ", named L1... and R1... as the graph is bipartite"
    if roles.time is not None:
        clock = "" if roles.clock is None else f" and {label(roles.clock)}"
        parts.append(f"{graph.time_kind} times in {label(roles.time)}{clock}")
    if roles.duration is not None:
        has_unit = graph.time_kind in (TimeKind.DATETIME, TimeKind.CLOCK)
        unit = f" ({duration_unit(table.heading(roles.duration))[0]})" if has_unit else ""
        parts.append(f"travel times in {label(roles.duration)}{unit}")
    if roles.arrival is not None:
        parts.append(f"arrivals in {label(roles.arrival)}")
    parts.append(f"{'directed' if graph.directed else 'undirected'}, {reason}")
    if roles.properties:
        parts.append(f"kept {', '.join(map(label, roles.properties))}")
    unused = [p for p in range(table.cells.width) if p not in roles.used]
    ignored = [p for p in unused if table.heading(p) or table.column(p).null_count() < table.cells.height]
    if ignored:
        parts.append(f"ignored {', '.join(_ignored(table, roles, position) for position in ignored)}")
    progress.note(f"Read {table.title}: {'; '.join(parts)}.")
    if graph.time_kind is TimeKind.CLOCK and table.declared.time_kind is None:
        _warn_of_ignored_days(table, ignored)


def _ignored(table: Table, roles: Roles, position: int) -> str:
    flag = vocabulary.travel_flag(table.heading(position))
    if flag and roles.time is not None and roles.duration is None and roles.arrival is None:
        return f"{table.label(position)} (not travel time unless you give {flag} {table.label(position)})"
    return table.label(position)


def _warn_of_ignored_days(table: Table, ignored: list[int]) -> None:
    for position in ignored:
        named = {"day", "date", "weekday"} & set(vocabulary.words(table.heading(position)))
        cells = table.sample(position)
        if len(set(cells)) > 1 and (named or vocabulary.mostly(vocabulary.DATE, cells)):
            progress.warn(
                f"The clock times of {table.title} were taken as of one day, whatever column "
                f"{table.label(position)} says. Join a date to them with --columns SOURCE,TARGET,DATE+TIME."
            )
