"""Journeys in a timetable, in a traveller's words: rides, changes and walks between named stops."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import tcgraph
from tcgraph.cli.screen import say, table, wants_notes
from tcgraph.runtime import progress
from tcgraph.utils.wording import counted, when

if TYPE_CHECKING:
    from tcgraph import Arrivals, Departures, Journey, TemporalGraph

Line = tuple[str, str, str, str, str]


def describe_by_timetable(
    graph: "TemporalGraph",
    found: "Journey | Arrivals | Departures",
    start: str | None,
    goal: str | None,
    kind: str,
) -> None:
    """`start` and `goal` are the ends as the user gave them."""
    names = stop_names(graph)
    start, goal = (f"{names[end]} ({end})" if end in names else end for end in (start, goal))
    if isinstance(found, tcgraph.Departures):
        say(f"{goal} can be reached from {_others(found.departures)}.", bold=True)
        _place_table(names, found.departures, "leaving by", "departure", "destination")
    elif isinstance(found, tcgraph.Arrivals):
        say(f"{start} reaches {_others(found.arrivals)}.", bold=True)
        _place_table(names, found.arrivals, "arrival", "arrival", "origin")
    elif not found.found:
        say(f"No journey leads from {start} to {goal}.", bold=True)
        ending = ", the last of them:" if len(found.reached) > 5 else ":" if found.reached else "."
        say(f"{start} reaches {_others(found.reached)}{ending}")
        _place_table(names, found.reached[-5:], "arrival", "arrival", "origin")
    elif found.steps:
        times = f"leave {when(found.departure)}, arrive {when(found.arrival)}"
        rides = counted(len(found.rides), "ride") if found.rides else "on foot"
        say(f"The {kind} journey from {start} to {goal}: {times}, {rides}.", bold=True)
        table(["leave", "from", "arrive", "at", "by"], list(_lines(names, found)), list, limit=None)
    else:
        say(f"{start} is already there: the journey has no steps.")


def note_if_a_walk_may_help(graph: "TemporalGraph", missing: "Journey") -> None:
    """The share of places that the source reaches stands in for the share of pairs, which costs far more."""
    from tcgraph.transit.hints import walk_hint

    if wants_notes() and (hint := walk_hint(graph, len(missing.reached) / (len(graph.names) - 1))):
        progress.note(hint)


def stop_names(graph: "TemporalGraph") -> dict[str | None, str]:
    """The names of the places that have one besides their id."""
    names = zip(graph.names, graph.attributes.get("stop_name", ()), strict=False)
    return {place: str(name) for place, name in names if name not in (None, "", place)}


def _others(rows: Sequence[object]) -> str:
    return counted(len(rows), "other place")


def _place_table(
    names: dict[str | None, str], rows: Sequence[Any], heading: str, time: str, end: str
) -> None:
    """`time` and `end` name fields of the rows. The far end is shown only where it varies."""
    places = ["via", end] if len({getattr(row, end) for row in rows}) > 1 else ["via"]

    def cells(row: Any) -> list[object]:
        named = [names.get(place, place) for place in (getattr(row, field) for field in places)]
        return [row.vertex, names.get(row.vertex), when(getattr(row, time)), row.hops, *named]

    table(["place", "name", heading, "rides", *places], rows, cells)


def _lines(names: dict[str | None, str], journey: "Journey") -> Iterator[Line]:
    """A line for each ride and walk, and one for the change before each ride but the first."""
    from tcgraph.time import TimeKind, parse_time, time_value

    def seconds(time: Any) -> int:
        return parse_time(TimeKind.CLOCK, time)

    rides, position, free_since = iter(journey.rides), 0, None
    while position < len(journey.steps):
        step = journey.steps[position]
        if step.properties.get("walk") is True:
            source, target = (names.get(place, place) for place in (step.source, step.target))
            ends_at = seconds(step.time) + int(step.duration)
            arrival = when(time_value(TimeKind.CLOCK, ends_at))
            yield when(step.time), source, arrival, target, f"walk, {_minutes(int(step.duration))}"
            position, free_since = position + 1, None if free_since is None else ends_at
        else:
            ride = next(rides)
            if free_since is not None:
                yield "", "", "", "", f"change, {_minutes(seconds(ride.departure) - free_since)} to wait"
            by = f"trip {ride.trip}" if ride.line is None else f"line {ride.line}, trip {ride.trip}"
            yield when(ride.departure), ride.source_name, when(ride.arrival), ride.target_name, by
            position, free_since = position + ride.hops, seconds(ride.arrival)


def _minutes(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    if not rest:
        return f"{minutes} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
