"""From a table of any format to a graph, with one line on how it was read."""

from dataclasses import replace

from tcgraph.formats.options import ReadOptions
from tcgraph.formats.tables.building import build
from tcgraph.formats.tables.columns import vocabulary
from tcgraph.formats.tables.columns.offers import columns_offer, named
from tcgraph.formats.tables.columns.parts import with_joined_columns
from tcgraph.formats.tables.columns.roles import Roles, direction, static_roles, timed_roles
from tcgraph.formats.tables.intervals.columns import Bounds, interval_roles
from tcgraph.formats.tables.intervals.reading import excludes_ends
from tcgraph.formats.tables.layout import warn_of_folded_files, without_shifted_rows
from tcgraph.formats.tables.table import BadRows, Table, listed
from tcgraph.formats.tables.times.ticks import TimeOptions, duration_unit
from tcgraph.graph import TemporalGraph
from tcgraph.model.condition_text import name_in, split
from tcgraph.runtime import piecewise, progress
from tcgraph.time import TimeKind
from tcgraph.utils.options import option
from tcgraph.utils.wording import kind_of_times


def table_graph(table: Table, options: ReadOptions, bad: BadRows) -> TemporalGraph:
    """The graph with a label for each row."""
    # Refuses a wrong one before the columns are sought.
    TimeOptions(options.time_format, options.timezone, options.duration_unit)
    if found := interval_roles(table, options, bad):
        table, roles, bounds = found
        return _graph(table, roles, options, bad, bounds)
    table, options, roles = with_roles(table, options)
    return _graph(table, roles, options, bad)


def with_roles(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions, Roles]:
    """A table of plain times with its joined columns, the options that name those, and the roles."""
    table, options, parts = with_joined_columns(table, options)
    columns, properties = listed(options.columns), listed(options.properties)
    roles = piecewise.once(
        "roles", lambda: timed_roles(table, columns, options.duration, options.arrival, properties)
    )
    return table, options, replace(roles, parts=parts)


def static_graph(table: Table, options: ReadOptions, bad: BadRows) -> TemporalGraph:
    """The graph with an edge for each row, at time 0."""
    table, options, parts = with_joined_columns(table, options)
    return _graph(table, replace(static_roles(table, listed(options.columns)), parts=parts), options, bad)


def _graph(
    table: Table, roles: Roles, options: ReadOptions, bad: BadRows, bounds: Bounds | None = None
) -> TemporalGraph:
    table = without_shifted_rows(table, roles, options, bad)
    directed, reason = direction(table, roles, options.directed)
    graph = build(table, roles, directed, options, bad, bounds)
    report_reading(table, roles, graph, reason, options, bounds)
    return graph


def report_reading(
    table: Table, roles: Roles, graph: TemporalGraph, reason: str, options: ReadOptions, bounds: Bounds | None
) -> None:
    """Say how the table was read. `reason` is that of the direction."""
    _report(table, roles, graph, reason, options, bounds)
    if roles.time is not None:
        warn_of_folded_files(table, roles.time, graph.time_kind)
    if options.timezone:
        window = f"{option('start')} and {option('end')}"
        progress.note(f"Times are shown in UTC, and {window} are UTC unless they name a zone.")


def _report(
    table: Table, roles: Roles, graph: TemporalGraph, reason: str, options: ReadOptions, bounds: Bounds | None
) -> None:
    label = table.label
    parts = [table.layout, f"ends in columns {label(roles.source)} and {label(roles.target)}"]
    if table.declared.bipartite or options.bipartite:
        parts[-1] += ", named L1... and R1... as the graph is bipartite"
    if bounds and bounds.start != bounds.end:
        last = "excluded" if excludes_ends(table, bounds) else "included"
        parts.append(f"{graph.time_kind} intervals from {label(bounds.start)} to {label(bounds.end)}, {last}")
    elif roles.time is not None:
        clock = "" if roles.clock is None else f" and {label(roles.clock)}"
        parts.append(f"{kind_of_times(graph.time_kind)} in {label(roles.time)}{clock}")
    if roles.duration is not None:
        has_unit = graph.time_kind in (TimeKind.DATETIME, TimeKind.CLOCK)
        unit_name, _ = duration_unit(table.heading(roles.duration), options.duration_unit)
        unit = f" ({unit_name})" if has_unit else ""
        parts.append(f"travel times in {label(roles.duration)}{unit}")
    if roles.arrival is not None:
        parts.append(f"arrivals in {label(roles.arrival)}")
    parts.append(f"{'directed' if graph.directed else 'undirected'}, {reason}")
    if roles.properties:
        parts.append(f"kept {', '.join(map(label, roles.properties))}")
    unused = [p for p in range(table.cells.width) if p not in (*roles.used, *roles.parts)]
    ignored = [p for p in unused if table.heading(p) or table.column(p).null_count() < table.cells.height]
    in_condition = set(map(name_in, split(options.where, "where"))) if options.where else set()
    if chosen_by := [p for p in ignored if table.heading(p) in in_condition]:
        parts.append(f"chose rows by {', '.join(map(label, chosen_by))}")
    if others := [p for p in ignored if p not in chosen_by]:
        parts.append(f"ignored {', '.join(_ignored(table, roles, position) for position in others)}")
    progress.note(f"Read {table.title}: {'; '.join(parts)}.")
    # Clock times with fractions are date-times, but of one day too.
    of_one_day = graph.time_kind is TimeKind.CLOCK or (
        roles.time is not None and vocabulary.mostly(vocabulary.CLOCK, table.sample(roles.time))
    )
    if of_one_day and table.declared.time_kind is None:
        _warn_of_ignored_days(table, roles, ignored)


def _ignored(table: Table, roles: Roles, position: int) -> str:
    keyword = vocabulary.travel_option(table.heading(position))
    if keyword and roles.time is not None and roles.duration is None and roles.arrival is None:
        offer = option(keyword, named(table, [position]))
        return f"{table.label(position)} (not travel time unless you give {offer})"
    return table.label(position)


def _warn_of_ignored_days(table: Table, roles: Roles, ignored: list[int]) -> None:
    for position in ignored:
        is_named = {"day", "date", "weekday"} & set(vocabulary.words(table.heading(position)))
        cells = table.sample(position)
        is_date = vocabulary.mostly(vocabulary.DATE, cells)
        if len(set(cells)) > 1 and (is_named or is_date):
            remedy = f"Write the days as dates or numbers, and join them with + in {option('columns')}"
            if roles.time is not None and not roles.parts and (is_date or all(map(str.isdecimal, cells))):
                offer = columns_offer(table, [roles.source], [roles.target], [position, roles.time])
                remedy = f"Join it to them with {offer}"
            progress.warn(
                f"The clock times of {table.title} were taken as of one day, whatever column "
                f"{table.label(position)} says. {remedy}."
            )
