"""Commands that ask who reaches whom, and how."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import tcgraph
from tcgraph.cli import options
from tcgraph.cli.commands import Command
from tcgraph.cli.opening import Opened, is_stored, opened
from tcgraph.cli.options import Graph, Journeys, Opening, Sets, Threads
from tcgraph.cli.questions.itineraries import describe_by_timetable, note_if_a_walk_may_help, stop_names
from tcgraph.cli.questions.pairs import describe_diameter, describe_travel_times, note_a_walk
from tcgraph.cli.rows import RowsOutput, check_rows_output, show_rows
from tcgraph.cli.screen import say, show, table, to_paste, wants_json, wants_notes
from tcgraph.cli.words import describe_reach, step_table
from tcgraph.errors import InputError
from tcgraph.runtime import progress
from tcgraph.utils.choices import JOURNEY_KINDS
from tcgraph.utils.wording import counted, share, when

if TYPE_CHECKING:
    from tcgraph import Arrivals, Departures, Journey, Reachability, TemporalGraph
    from tcgraph.journeys.results import Arrival

_STREAMED_LIMITS = {"start", "end", "max_wait"}


class Running(options.Group):
    threads: Threads = None
    scheduler: options.Scheduler = None


def journey(
    graph: Graph,
    vertex: Annotated[
        str | None, Argument(metavar="FROM", help="Where the journey starts; or give --from.")
    ] = None,
    target: Annotated[str | None, Argument(metavar="TO", help="Without it: all that FROM reaches.")] = None,
    *,
    sets: Sets,
    kind: Annotated[
        str,
        options.choice(
            "KIND",
            JOURNEY_KINDS,
            "foremost (arrives first), latest (leaves last), fastest or shortest (fewest steps or rides).",
        ),
    ] = "foremost",
    backward: Annotated[
        bool, Option("--backward", help="With one vertex: who could have reached it, and by leaving when.")
    ] = False,
    save: Annotated[bool, Option("--save", help="Store the steps in Neo4j, to draw them there.")] = False,
    output: RowsOutput = None,
    journeys: Journeys,
    opening: Opening,
) -> None:
    """Find a best journey. Exit 1 if there is none.

    Example: tcgraph journey ward ada lea --kind fastest
    """
    ends = _ends_of(vertex, target, sets, backward)
    start, goal = _in_words(ends.get("source"), sets.sources), _in_words(ends.get("target"), sets.targets)
    if len(ends) == 1 and kind not in ("foremost", "latest" if start is None else "foremost"):
        raise InputError(
            f"--kind {kind} needs two vertices: add {'FROM' if start is None else 'TO'}, or leave --kind out."
        )
    if save and not is_stored(graph):
        raise InputError("--save needs a stored graph: load the file first, with `tcgraph load`.")
    check_rows_output(output, graph, *opening.tables)
    has_sets = bool(sets.given()) or any("=" in name for name in ends.values())
    streamable = journeys.limits.keys() <= _STREAMED_LIMITS and not (save or has_sets)
    found: Journey | Arrivals | Departures
    # A run is of the whole graph, so saving needs more than the window.
    with opened(graph, opening, None if save else journeys, streamable=streamable) as source:
        if start is None:
            found = source.analyses.latest_departures(source.graph, **ends, rule=journeys.rule)
        elif goal is None:
            found = source.analyses.foremost_arrivals(source.graph, **ends, rule=journeys.rule)
        else:
            found = source.analyses.journey(source.graph, **ends, kind=kind, rule=journeys.rule)
        if save and source.store and getattr(found, "found", True):
            found = replace(found, run=source.store.record(graph, found))
    by_timetable = _has_timetable(source)

    def describe() -> None:
        if by_timetable:
            describe_by_timetable(source.graph, found, start, goal, kind)
        else:
            _describe_journey(found, start, goal, kind)
        if found.run:
            say(f"Saved as run {found.run}. In Neo4j Browser (see `tcgraph db status`), this draws it:")
            say(f"  MATCH path = ()-[:STEP {{run: '{found.run}'}}]->() RETURN path")

    show_rows(found, output, describe)
    if isinstance(found, tcgraph.Journey) and not found.found:
        if by_timetable:
            note_if_a_walk_may_help(source.graph, found)
        else:
            _note_if_non_strict_joins(source, journeys, ends)
        raise typer.Exit(1)
    if start is not None and start == goal:
        through = [word for member in sets.sources or [start] for word in ("--through", member)]
        progress.note(f"For journeys that leave and come back: {to_paste('cycles', graph, *through)}")


def _has_timetable(source: Opened) -> bool:
    from tcgraph.graph import timetable_of

    return not source.is_streamed and timetable_of(source.graph) is not None


def _ends_of(vertex: str | None, target: str | None, sets: Sets, backward: bool) -> dict[str, Any]:
    """The one or two ends that were given, as keywords of `tcgraph.journey`."""
    if vertex is not None and sets.sources:
        raise InputError("FROM and --from both say where to start: give one of them, and the goal with --to.")
    if target is not None and sets.targets:
        raise InputError("TO and --to both say where to end: give one of them.")
    names = {"target": vertex} if backward else {"source": vertex, "target": target}
    ends = {end: name for end, name in names.items() if name is not None} | sets.given()
    if not ends:
        raise InputError("A journey needs an end: give FROM, --from or --to.")
    if backward and (target is not None or len(ends) > 1):
        raise InputError(
            "--backward takes one vertex, or --to alone: leave out the other end, or use --kind latest."
        )
    if backward and sets.sources:
        raise InputError("--backward asks who could have reached a set: give that set with --to.")
    return ends


def _in_words(name: str | None, members: list[str] | None) -> str | None:
    return " or ".join(members) if members else name


def _note_if_non_strict_joins(source: Opened, journeys: Journeys, ends: dict[str, Any]) -> None:
    # Chunks can be read only once, and a hint is not worth fetching them again.
    if journeys.non_strict or source.is_streamed or not wants_notes():
        return
    if tcgraph.journey(source.graph, **ends, rule=replace(journeys.rule, strict=False)):
        progress.note("With --non-strict there is such a journey: it takes several steps at one time.")


def _describe_journey(
    found: "Journey | Arrivals | Departures", start: str | None, goal: str | None, kind: str
) -> None:
    if isinstance(found, tcgraph.Departures):
        say(f"{goal} could have been reached by {_others(found.departures)}.", bold=True)
        extra = ["hops", "destination"] if _is_a_set(goal, found.departures, "destination") else ["hops"]
        table(
            ["vertex", "leaving by", "via", *extra],
            found.departures,
            lambda row: [row.vertex, when(row.departure), row.via, *(getattr(row, name) for name in extra)],
        )
    elif isinstance(found, tcgraph.Arrivals):
        say(f"{start} reaches {_others(found.arrivals)}.", bold=True)
        _arrival_table(start, found.arrivals)
    elif not found.found:
        say(f"No journey leads from {start} to {goal}.", bold=True)
        ending = ", the last of them:" if len(found.reached) > 5 else ":" if found.reached else "."
        say(f"{start} reaches {_others(found.reached)}{ending}")
        _arrival_table(start, found.reached[-5:])
    elif found.steps:
        times = f"leave {when(found.departure)}, arrive {when(found.arrival)}"
        steps = counted(len(found.steps), "step")
        say(f"The {kind} journey from {start} to {goal}: {times}, {steps}.", bold=True)
        step_table(found.steps)
    else:
        say(f"{start} is already there: the journey has no steps.")


def _others(rows: Sequence[object]) -> str:
    return counted(len(rows), "other vertex", "other vertices")


def _is_a_set(end: str | None, rows: Sequence[object], field: str) -> bool:
    """Whether the rows name another vertex than the end as it was given, so that their `field` is news."""
    return bool(rows) and getattr(rows[0], field) != end


def _arrival_table(start: str | None, arrivals: Sequence["Arrival"]) -> None:
    extra = ["hops", "origin"] if _is_a_set(start, arrivals, "origin") else ["hops"]
    table(
        ["vertex", "arrival", "via", *extra],
        arrivals,
        lambda row: [row.vertex, when(row.arrival), row.via, *(getattr(row, name) for name in extra)],
    )


def check(
    graph: Graph,
    *,
    sets: Sets,
    minimal: Annotated[bool, Option("--minimal", help="Ask too whether every label is needed.")] = False,
    journeys: Journeys,
    opening: Opening,
    running: Running,
) -> None:
    """Say whether every pair has a journey. Exit 1 if not.

    Example: tcgraph check ward --minimal
    """
    asked = running.given() | sets.given() | ({"minimal": True} if minimal else {})
    streamable = journeys.is_only_a_window and asked.keys() <= {"threads", "scheduler"}
    with opened(graph, opening, journeys, streamable=streamable) as source:
        verdict = source.analyses.check(source.graph, rule=journeys.rule, **asked)

    def describe() -> None:
        if verdict.witness:
            answer = "Not every pair asked about is joined" if sets.given() else "Not temporally connected"
            say("{}: no journey leads from {} to {}.".format(answer, *verdict.witness), bold=True)
        elif sets.given():
            say("Every pair asked about has a journey.", bold=True)
        else:
            say("Temporally connected: every vertex has a journey to every other.", bold=True)
        if verdict.removable:
            say("Not minimal: this label can go, and no pair loses its journey.")
            step_table([verdict.removable])
        elif minimal:
            say("Minimal: no label can go.")

    show(verdict, describe)
    if verdict.witness:
        note_a_walk(source)
        _note_if_non_strict_joins(
            source, journeys, {"source": verdict.witness[0], "target": verdict.witness[1]}
        )
    if not verdict:
        raise typer.Exit(1)


def reach(
    graph: Graph,
    *,
    sets: Sets,
    by: Annotated[
        str | None, options.text("ATTRIBUTE", "Count the pairs from each of its values to each.")
    ] = None,
    depart_until: Annotated[
        str | None,
        options.text("TIME", "Give median travel times, leaving each minute from --start to this time."),
    ] = None,
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the earliest arrivals (.csv, .tsv, .npz), or the rows of --by or --depart-until.",
        ),
    ] = None,
    journeys: Journeys,
    opening: Opening,
    running: Running,
) -> None:
    """Count who reaches whom.

    Example: tcgraph reach ward --max-wait 2h -o arrivals.csv
    """
    tables = {key: value for key, value in (("by", by), ("depart_until", depart_until)) if value is not None}
    matrix_output, rows_output = (None, output) if tables else (output, None)
    check_rows_output(rows_output, graph, *opening.tables)
    if matrix_output is not None:
        from tcgraph.formats.matrix import check_matrix_target, write_matrix

        if matrix_output == "-" and wants_json():
            raise InputError("-o - and --json both want standard output: give -o a file.")
        check_matrix_target(matrix_output, graph, *opening.tables)
    asked = running.given() | sets.given() | tables
    streamable = journeys.is_only_a_window and asked.keys() <= {"threads", "scheduler"} and output is None
    with opened(graph, opening, journeys, streamable=streamable, for_workers="scheduler" in asked) as source:
        result = source.analyses.reachability(source.graph, rule=journeys.rule, **asked)
        vertices = source.vertices()
    sources, targets = (_names_in(source.graph, members) for members in (sets.sources, sets.targets))
    if matrix_output is not None:
        arrivals = tcgraph.arrival_matrix(
            source.graph, **sets.given(), rule=journeys.rule, threads=running.threads
        )
        write_matrix(source.graph, arrivals, matrix_output, sources, targets)
        if matrix_output == "-":
            return

    def describe() -> None:
        describe_reach(result)
        if result.diameter is not None:
            describe_diameter(result.diameter, vertices.time_kind, journeys.start)
        if sets.given():
            _describe_targets(result, sets, sources, targets)
        if by is not None:
            _group_table(result, by)
        elif result.travel_times is not None:
            describe_travel_times(result.travel_times, journeys.start, depart_until)
        elif not result.connected:
            _least_connected_table(result, sources, targets, stop_names(vertices))
        if matrix_output is not None:
            say(f"Wrote the earliest arrivals to {matrix_output}.")

    show_rows(result, rows_output, describe)
    if not result.connected:
        note_a_walk(source, result)


def _names_in(graph: "TemporalGraph", members: list[str] | None) -> list[str] | None:
    """The vertices of a set that the analysis has accepted, in the graph's order; None for all."""
    from tcgraph.model.vertex_sets import vertex_set

    return [graph.names[vertex] for vertex in vertex_set(graph, members, "sources")] if members else None


def _describe_targets(
    result: "Reachability", sets: Sets, sources: list[str] | None, targets: list[str] | None
) -> None:
    goals = set(targets or (row.vertex for row in result.by_vertex))
    if sources and len(sources) == 1:
        goals.discard(sources[0])
    reached = sum(row.reached_by > 0 for row in result.by_vertex)
    of_set = f" of {_in_words(None, sets.targets)}" if targets else ""
    start = _in_words("some other vertex", sets.sources)
    whom = f"{counted(len(goals), 'vertex', 'vertices')}{of_set} ({share(reached, len(goals))})"
    say(f"{reached:,} of the {whom} can be reached from {start}.")


def _group_table(result: "Reachability", by: str) -> None:
    say(f"By {by}: the share of the second group that a vertex of the first reaches, on average.")
    table(
        ["from", "to", "share", "pairs", "possible"],
        result.by_group,
        lambda row: [
            *("(none)" if value is None else str(value) for value in (row.source, row.target)),
            share(row.pairs, row.possible) if row.possible else "",
            row.pairs,
            row.possible,
        ],
        limit=100,
    )


def _least_connected_table(
    result: "Reachability", sources: list[str] | None, targets: list[str] | None, names: dict[str | None, str]
) -> None:
    """A count is left blank where the vertex is not in the set that it is about. A stop has its name too."""
    everyone = [row.vertex for row in result.by_vertex]
    starts, goals = set(sources or everyone), set(targets or everyone)
    rows = [row for row in result.by_vertex if row.vertex in starts or row.vertex in goals]
    say("The least connected come first.")
    table(
        ["vertex", "reaches", "reached by"],
        sorted(rows, key=lambda row: row.reaches + row.reached_by),
        lambda row: [
            f"{names[row.vertex]} ({row.vertex})" if row.vertex in names else row.vertex,
            row.reaches if row.vertex in starts else None,
            row.reached_by if row.vertex in goals else None,
        ],
    )


COMMANDS: list[Command] = [journey, check, reach]
