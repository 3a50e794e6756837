"""The role of each column, and the direction of the edges: from the options, the header or the content."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tcgraph.errors import InputError
from tcgraph.formats.tables.columns import ends as headed
from tcgraph.formats.tables.columns import timing, vocabulary
from tcgraph.formats.tables.columns.guessing import (
    Profile,
    Reading,
    instead_of_loops,
    plausible_readings,
    shared_values,
)
from tcgraph.formats.tables.columns.offers import TimeChoices, columns_offer, intervals_offer, together
from tcgraph.formats.tables.columns.vocabulary import words
from tcgraph.formats.tables.table import Table, shorten
from tcgraph.runtime import progress
from tcgraph.utils.options import option

_PROFILED_COLUMNS = 64


@dataclass(frozen=True)
class Roles:
    """Positions of columns. `clock` holds the time of day where `time` holds the date alone.

    `parts` are the columns of which others were joined.
    """

    source: int
    target: int
    time: int | None = None
    clock: int | None = None
    duration: int | None = None
    arrival: int | None = None
    properties: tuple[int, ...] = ()
    parts: tuple[int, ...] = ()

    @property
    def used(self) -> list[int]:
        single = (self.source, self.target, self.time, self.clock, self.duration, self.arrival)
        return [position for position in (*single, *self.properties) if position is not None]


def timed_roles(
    table: Table,
    columns: Sequence[str | int],
    duration: str | int | None,
    arrival: str | int | None,
    properties: Sequence[str | int],
) -> Roles:
    if duration is not None and arrival is not None:
        raise InputError(
            f"{option('duration')} and {option('arrival')} both give the travel time: leave one out."
        )
    _check_width(table, 3, "a source, a target and a time")
    spans = None if duration is None else table.find(duration, "duration")
    arrivals = None if arrival is None else table.find(arrival, "arrival")
    if spans is None and arrivals is None:
        travel = (p for p in range(table.cells.width) if words(table.heading(p)) == ["travel", "time"])
        spans = next(travel, None)
    if columns:
        roles = _given_roles(table, columns)
        spans = None if duration is None and spans in roles.used else spans
    else:
        roles = _found_roles(table, [p for p in (spans, arrivals) if p is not None], properties)
        if roles.arrival is not None and roles.arrival not in (
            table.find(n, "properties") for n in properties
        ):
            arrivals = roles.arrival
    roles = replace(roles, duration=spans, arrival=arrivals)
    _check_distinct(table, roles)
    kept = (table.find(name, "properties", avoiding=roles.used) for name in properties)
    return replace(roles, properties=tuple(dict.fromkeys(kept)))


def static_roles(table: Table, columns: Sequence[str | int]) -> Roles:
    _check_width(table, 2, "two ends")
    if columns:
        if len(columns) != 2:
            raise InputError(
                f"{option('columns')} takes the two ends of a static graph: "
                f"write it as {option('columns', '1,2')}."
            )
        roles = Roles(table.find(columns[0], "columns"), table.find(columns[1], "columns"))
        _check_distinct(table, roles)
        return roles
    if table.header and (ends := _headed_ends(table, _profiles(table), None)):
        return Roles(*ends)
    filled = [p for p in range(min(table.cells.width, _PROFILED_COLUMNS)) if any(table.sample(p))]
    if table.header and len(filled) > 2 and vocabulary.names_row_numbers(table.heading(0)):
        filled = [position for position in filled if position]
    return Roles(filled[0], filled[1]) if len(filled) > 1 else Roles(0, 1)


def direction(table: Table, roles: Roles, directed: bool | None) -> tuple[bool, str]:
    """Whether the edges are directed, and why."""
    if directed is not None:
        return directed, "as asked"
    if table.declared.directed is not None:
        return table.declared.directed, f"by {table.declared.by}"
    for position in range(table.cells.width):
        if words(table.heading(position)) == ["type"]:
            kinds = set(table.column(position).drop_nulls().str.strip_chars().str.to_lowercase().unique())
            if kinds - {""} == {"directed", "undirected"}:
                raise InputError(
                    f"{table.title} mixes directed and undirected edges: "
                    f"choose {option('directed', True)} or {option('directed', False)}."
                )
            if kinds - {""} in ({"directed"}, {"undirected"}):
                return "directed" in kinds, f"by its column {table.label(position)}"
    if headed.have_direction(table, roles.source, roles.target):
        return True, "by its header"
    return False, f"as nothing names a direction (else give {option('directed', True)})"


def _check_width(table: Table, needed: int, what: str) -> None:
    if table.cells.width < needed:
        found = "one column" if table.cells.width == 1 else f"{table.cells.width} columns"
        headings = f": {shorten(', '.join(table.header))}" if table.header else ""
        raise InputError(
            f"{table.title} has {found} ({table.layout}{headings}), but a row needs {what}: "
            f"add what is missing, or give the right {option('delimiter')}."
        )


def _check_distinct(table: Table, roles: Roles) -> None:
    for position in roles.used:
        if roles.used.count(position) > 1:
            raise InputError(
                f"Column {table.label(position)} has two roles: give {option('columns')} one for each."
            )


def _given_roles(table: Table, columns: Sequence[str | int]) -> Roles:
    if len(columns) != 3:
        raise InputError(
            f"{option('columns')} takes a source, a target and a time: "
            f"write it as {option('columns', '1,2,3')}, or by headings."
        )
    source, target, time = (table.find(name, "columns") for name in columns)
    return Roles(source, target, time)


def _profiles(table: Table) -> list[Profile]:
    return [Profile(p, table.sample(p)) for p in range(min(table.cells.width, _PROFILED_COLUMNS))]


def _found_roles(table: Table, taken: list[int], properties: Sequence[str | int]) -> Roles:
    """The roles by what the file declares, else its header, else its content, leaving out `taken`."""
    if table.declared.time_kind is not None:
        return Roles(0, 1, 2)
    if table.declared.time_column is not None:
        if table.declared.time_column >= table.cells.width:
            raise InputError(
                f"{table.title} is a KONECT file with weights but no times: "
                f"if its third column does hold times, give {option('columns', '1,2,3')}."
            )
        return Roles(0, 1, table.declared.time_column)
    profiles = _profiles(table)
    free = [profile for profile in profiles if profile.position not in taken]
    choices = TimeChoices(table, free, wants_travel=not taken)
    ends: tuple[int, int] | None
    if is_own := vocabulary.is_own_header(table.header):
        ends, times = (0, 1), [profiles[2]]
    else:
        untimely = [p for p in free if not (p.is_date or p.is_clock)]
        # Names may look like times, as the verse 3:16 does.
        vertices = [p for p in free if vocabulary.names_only_a_vertex(table.heading(p.position))]
        ends = _headed_ends(table, untimely, choices) or _headed_ends(table, vertices, choices)
        times = timing.headed_times(table, [p for p in free if p.position not in (ends or ())])
    date, clock = _date_and_clock([p for p in free if p.position not in (ends or ())], times)
    if date and clock:
        times, taken = [date], [*taken, clock.position]
    elif times and not is_own:
        _refuse_parts(table, profiles, ends, times, choices)
    if ends and len(times) == 1:
        source, target, time = *ends, times[0].position
    else:
        hidden = [Profile(p.position, [""] * len(p.cells)) if p.position in taken else p for p in profiles]
        source, target, time = _guessed(table, hidden, ends, times, choices)
    roles = Roles(source, target, time, clock.position if date and clock else None)
    roles = _with_date_checked(table, roles, properties)
    return roles if is_own else _with_arrival(table, roles, clock or profiles[time], choices)


def _with_arrival(table: Table, roles: Roles, start: Profile, choices: TimeChoices) -> Roles:
    """A trip's end is its arrival. Any other end could also close an interval, which is asked."""
    others = choices.beside([roles.source, roles.target])
    end = timing.end_of(table, start, others) if choices.wants_travel else None
    if end is None:
        return roles
    is_trip = timing.is_trip(table, roles.source, start, end)
    if is_trip and roles.clock is None:
        return replace(roles, arrival=end.position)
    time = timing.whole_time(table, start, others)
    alone = columns_offer(table, [roles.source], [roles.target], time)
    offers = [f"{alone} for the start alone"]
    if arrival := choices.arrival(start, end):
        offers.insert(0, f"{together(alone, arrival)} if a row is a trip")
    else:
        offers.append("each end a date of its own, since some pass midnight")
    if len(time) == 1:
        ends = columns_offer(table, [roles.source], [roles.target])
        intervals = together("" if roles.used[:2] == [0, 1] else ends, intervals_offer(table, start, end))
        offers.insert(0, f"{intervals} if a link is open all that while")
    raise InputError(
        f"{table.title} has a start and an end, in {table.label(start.position)} and "
        f"{table.label(end.position)}: give {', or '.join(offers)}."
    )


def _refuse_parts(
    table: Table,
    profiles: list[Profile],
    ends: tuple[int, int] | None,
    times: list[Profile],
    choices: TimeChoices,
) -> None:
    """Ask where the time is in parts, since one part alone would fold the others into it."""
    others = choices.beside(ends or ())
    wholes = {tuple(timing.whole_time(table, t, others)): t for t in sorted(times, key=choices.unlikeliness)}
    parts = next(iter(wholes))
    varying = [p for p in parts if len(profiles[p].values) > 1]
    if len(parts) == 1 or (len(times) == 1 and set(varying) <= {times[0].position}):
        return
    if ends is None:
        readings = plausible_readings([p for p in others if p.position not in parts], None, [wholes[parts]])
        if not readings:
            return
        ends = readings[0].source, readings[0].target
    offers = [choices.offer([ends[0]], [ends[1]], time) for whole, time in wholes.items() if len(whole) > 1]
    start = wholes[parts]
    end = timing.end_of(table, start, others) if choices.wants_travel and start.is_clock else None
    if end and not timing.is_trip(table, ends[0], start, end) and (arrival := choices.arrival(start, end)):
        offers.insert(1, f"{together(offers[0], arrival)} if a row is a trip")
    raise InputError(f"The time of {table.title} stands in several columns: give {' or '.join(offers[:3])}.")


def _headed_ends(table: Table, profiles: list[Profile], times: TimeChoices | None) -> tuple[int, int] | None:
    """The ends as the format fixes them or the header names them. Offers hold a time if there are `times`."""
    if table.declared.ends:
        return table.declared.ends

    def offer(*pairs: headed.Pair) -> str:
        source, target = (sorted(pair[side].position for pair in pairs) for side in (0, 1))
        return times.offer(source, target) if times else columns_offer(table, source, target)

    best = headed.headed_pairs(table, profiles)
    if not best:
        return None
    if len(best) == 1 and (neighbours := headed.finer_neighbours(table, profiles, best[0])):
        best.insert(0, neighbours)
    if len(best) > 1:
        offers = [offer(pair) for pair in best[:4]]
        if times and len(best) == 2 and headed.are_parts(*best):
            offers.insert(0, offer(*best))
        raise InputError(
            f"{table.title} has several columns that could be the ends: choose {' or '.join(offers)}."
        )
    source, target = ends = best[0]
    if finer := headed.finer_pair(table, profiles, ends):
        progress.warn(
            f"{table.title} has a finer pair of ends than {table.label(source.position)} and "
            f"{table.label(target.position)}, which were read: for that, give {offer(finer)}."
        )
    is_reversed = source.position > target.position
    if is_reversed and headed.are_head_and_tail(table, ends) and not headed.has_relations(table):
        progress.warn(
            f"The edges of {table.title} were read from tail to head, as arcs are. If they lead from "
            f"head to tail, as in a knowledge graph, give {offer((target, source))}."
        )
    return source.position, target.position


def _date_and_clock(profiles: list[Profile], times: list[Profile]) -> tuple[Profile | None, Profile | None]:
    """The two columns of a time that is split into a date and a time of day."""
    dates = [p for p in profiles if p.is_date and not any(":" in cell for cell in p.cells)]
    clocks = [p for p in times if p.is_clock] or [p for p in profiles if p.is_clock]
    if len(dates) == len(clocks) == 1 and all(time in (*dates, *clocks) for time in times):
        return dates[0], clocks[0]
    return None, None


def _with_date_checked(table: Table, roles: Roles, properties: Sequence[str | int]) -> Roles:
    """Beside a column headed `time`, the only dates may be the day of the edge, or somebody's birthday.

    Such dates are joined to the time unless they were asked for as a property. A warning says which.
    """
    if roles.time is None or roles.clock is None or not table.header:
        return roles
    date, clock = table.heading(roles.time), table.heading(roles.clock)
    if vocabulary.time_rank(clock) is None or vocabulary.names_date_of(date, clock):
        return roles
    ends = [roles.source], [roles.target]
    joined = columns_offer(table, *ends, [roles.time, roles.clock])
    alone = columns_offer(table, *ends, [roles.clock])
    column, of_clock = f"Column {table.label(roles.time)} of {table.title}", table.label(roles.clock)
    if roles.time in (table.find(name, "properties", avoiding=roles.used[:2]) for name in properties):
        progress.warn(
            f"{column} was kept as a property, and is not the date of {of_clock}: "
            f"confirm {alone}, or give {joined} to join them."
        )
        return replace(roles, time=roles.clock, clock=None)
    progress.warn(
        f"{column} was taken as the date of {of_clock}: "
        f"confirm {joined}, or give {alone} for the time of day alone."
    )
    return roles


def _guessed(
    table: Table,
    profiles: list[Profile],
    ends: tuple[int, int] | None,
    times: list[Profile],
    choices: TimeChoices,
) -> tuple[int, int, int]:
    measures = [p.position for p in profiles if vocabulary.is_measure(table.heading(p.position))]
    if table.header and len(profiles) > 3:
        numbered = [p for p in profiles if vocabulary.names_row_numbers(table.heading(p.position))]
        measures += [p.position for p in numbered if p.never_repeats and p.numbers and p.is_index]
    if any(vocabulary.time_side(table.heading(time.position)) == 0 for time in times):
        measures += [end.position for time in times if (end := timing.end_of(table, time, profiles))]
    measures = [position for position in measures if position not in (ends or ())]
    profiles = [Profile(p.position, [""] * len(p.cells)) if p.position in measures else p for p in profiles]
    readings = plausible_readings(profiles, ends, times or None)
    if len(times) > 1 and readings:
        readings = [
            replace(readings[0], time=time.position) for time in sorted(times, key=choices.unlikeliness)
        ]
    if not readings:
        missing = "two columns of names" if times else "column of times"
        seen = ", ".join(table.header or [profile.cells[0] for profile in profiles if profile.cells])
        raise InputError(
            f"{table.title} seems to have no {missing} (it starts {shorten(seen)!r}): "
            f"say which is which by giving {option('columns')} a source, a target and a time."
        )
    if len(readings) > 1:
        offers = [_shown(table, reading) for reading in readings[:3]]
        if len(times) > 1:
            offers = [choices.offer([r.source], [r.target], profiles[r.time]) for r in readings[:3]]
        raise InputError(f"{table.title} can be read in more than one way: choose {' or '.join(offers)}.")
    best = readings[0]
    time = profiles[best.time]
    unnamed_time = not times and not (time.is_date or time.is_clock or time.is_epoch)
    strangers = not ends and not shared_values(profiles[best.source], profiles[best.target])
    sided = [vocabulary.end_side(table.heading(end)) is not None for end in (best.source, best.target)]
    if strangers and any(sided):
        raise InputError(
            f"The header of {table.title} names one end but not the other: add the missing column, "
            f"or confirm {_shown(table, best)}."
        )
    if table.header and (unnamed_time or strangers):
        progress.warn(f"The header of {table.title} is unfamiliar, so it was read as {_shown(table, best)}.")
    if not ends and (other := instead_of_loops(profiles, best)):
        progress.warn(
            f"Columns {table.label(best.source)} and {table.label(best.target)} of {table.title} were read "
            f"as the ends, but agree in most rows. For another pair, give {_shown(table, other)}."
        )
    return best.source, best.target, best.time


def _shown(table: Table, reading: Reading) -> str:
    """The option that picks a reading, with its headings or an example row."""
    positions = (reading.source, reading.target, reading.time)
    offer = option("columns", ",".join(str(position + 1) for position in positions))
    if table.header:
        return "{} ({} and {} at {})".format(offer, *map(table.label, positions))
    rows = zip(*map(table.sample, positions), strict=True)
    example = next((row for row in rows if all(row)), None)
    return "{} ({} meets {} at time {})".format(offer, *map(shorten, example)) if example else offer
