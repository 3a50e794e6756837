"""Commands that ask who reaches whom, and how."""

from typing import Annotated

import typer
from typer import Argument

import tcgraph
from tcgraph.cli.commands import Command
from tcgraph.cli.opening import opened
from tcgraph.cli.options import Graph, Json, Reading, Threads, Windowed
from tcgraph.cli.screen import counted, say, show, table, when
from tcgraph.cli.words import describe_reach, step_table


def journey(
    graph: Graph,
    source: Annotated[str, Argument(metavar="FROM")],
    target: Annotated[str | None, Argument(metavar="[TO]")] = None,
    *,
    journeys: Windowed,
    reading: Reading,
    as_json: Json = False,
) -> None:
    """Find the journey that arrives first.

    Example: tcgraph journey ward ann bo
    """
    with opened(graph, reading, journeys) as source_graph:
        network = source_graph.graph
    if target is None:
        tree = tcgraph.foremost_arrivals(network, source, rule=journeys.rule)
        show(
            tree,
            as_json,
            lambda: table(
                ["vertex", "arrival", "via"], tree.arrivals, lambda a: [a.vertex, when(a.arrival), a.via]
            ),
        )
        return
    found = tcgraph.journey(network, source, target, rule=journeys.rule)

    def describe() -> None:
        say(f"{source} reaches {target} at {when(found.arrival)}, in {counted(len(found.steps), 'step')}.")
        step_table(found.steps)

    show(found, as_json, describe if found.found else lambda: say(f"No journey from {source} to {target}."))
    if not found.found:
        raise typer.Exit(1)


def check(
    graph: Graph,
    *,
    minimal: Annotated[
        bool, typer.Option("--minimal", help="Ask too whether every label is needed.")
    ] = False,
    journeys: Windowed,
    reading: Reading,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Say whether every vertex has a journey to every other. Exit 1 if not.

    Example: tcgraph check ward
    """
    with opened(graph, reading, journeys) as source:
        verdict = tcgraph.check(source.graph, minimal=minimal, rule=journeys.rule, threads=threads)

    def describe() -> None:
        if verdict.witness:
            say(
                "Not temporally connected: no journey leads from {} to {}.".format(*verdict.witness),
                bold=True,
            )
        else:
            say("Temporally connected: every vertex has a journey to every other.", bold=True)
        if verdict.removable:
            say("Not minimal: this label can go, and no pair loses its journey.")
            step_table([verdict.removable])
        elif minimal:
            say("Minimal: no label can go.")

    show(verdict, as_json, describe)
    if not verdict.connected or verdict.removable:
        raise typer.Exit(1)


def reach(
    graph: Graph, *, journeys: Windowed, reading: Reading, threads: Threads = None, as_json: Json = False
) -> None:
    """Count who reaches whom.

    Example: tcgraph reach ward
    """
    with opened(graph, reading, journeys) as source:
        result = tcgraph.reachability(source.graph, rule=journeys.rule, threads=threads)

    def describe() -> None:
        describe_reach(result)
        rows = sorted(result.by_vertex, key=lambda row: row.reaches + row.reached_by)
        table(
            ["vertex", "reaches", "reached by"], rows, lambda row: [row.vertex, row.reaches, row.reached_by]
        )

    show(result, as_json, describe)


COMMANDS: list[Command] = [journey, check, reach]
