"""Commands that list, write and drop graphs."""

from typing import Annotated

from typer import Option

import tcgraph
from tcgraph.cli import options
from tcgraph.cli.commands import Command
from tcgraph.cli.loading import load
from tcgraph.cli.opening import (
    Opened,
    check_output,
    confirm,
    is_stored,
    opened,
    store_with,
)
from tcgraph.cli.options import Graph, Opening, Stored, Window, Yes
from tcgraph.cli.recorded import has_costs
from tcgraph.cli.rows import RowsOutput, check_rows_output, show_rows
from tcgraph.cli.screen import say, show, table
from tcgraph.cli.words import describe_graph, describe_layout
from tcgraph.errors import InputError
from tcgraph.utils.wording import counted, when


def list_(*, output: RowsOutput = None) -> None:
    """List the stored graphs.

    Example: tcgraph list
    """
    check_rows_output(output)
    with tcgraph.connect() as store:
        graphs = store.graphs()

    def describe() -> None:
        if not graphs:
            say("No graph is stored yet. Store one with: tcgraph load FILE")
            return
        table(
            ["name", "directed", "vertices", "labels", "first", "last", "layout"],
            graphs,
            lambda g: [g.name, g.directed, g.vertices, g.labels, when(g.first), when(g.last), g.layout],
            limit=None,
        )

    show_rows(graphs, output, describe, row_type=tcgraph.Info)


def info(graph: Graph, *, opening: Opening, window: Window) -> None:
    """Show a graph's size and span.

    Example: tcgraph info ward
    """
    if is_stored(graph) and not window.given() and not opening.selection() and opening.walk is None:
        with store_with(graph, opening) as store:
            summary = store.info(graph)
    else:
        with opened(graph, opening, window) as source:
            summary = tcgraph.info(source.graph.window(window.start, window.end), name=source.name)

    def describe() -> None:
        describe_graph(summary)
        describe_layout(summary)
        say(f"SLSE (one label an edge, no time used twice): {'yes' if summary.slse else 'no'}.")

    show(summary, describe)


def drop(name: Stored, *, yes: Yes = False) -> None:
    """Delete a stored graph and its runs.

    Example: tcgraph drop ward --yes
    """
    with tcgraph.connect() as store:
        if name in store:
            confirm(f"Delete the graph {name!r} and its runs?", yes)
        store.drop(name)
    show({"name": name}, lambda: say(f"Dropped {name}."))


def export(
    graph: Graph,
    *,
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="The extension picks the format.")],
    run: Annotated[str | None, options.text("RUN", "Write only the labels that this pruning kept.")] = None,
    removed: Annotated[bool, Option("--removed", help="With --run: those that it removed.")] = False,
    opening: Opening,
    window: Window,
) -> None:
    """Write a graph, or one side of a pruning, to a file.

    Example: tcgraph export ward -o ward.csv
    """
    check_output(output, graph, *opening.tables)
    if removed and run is None:
        raise InputError("--removed needs a pruning: name one with --run; `tcgraph runs NAME` lists them.")
    if run is not None and not is_stored(graph):
        raise InputError(
            "A file has no runs: give the name of a stored graph, or use `tcgraph prune FILE -o`."
        )
    with opened(graph, opening, window, run=run, removed=removed) as source:
        chosen = source.graph.window(window.start, window.end)
        costs = _costs_of(source, run)
    tcgraph.write(chosen, output)
    if output != "-":
        words = f"Wrote {counted(len(chosen), 'label')} to {output}."
        if costs:
            words += f" The run kept a cost of {costs['cost']:,.10g} out of {costs['cost_before']:,.10g}."
        show({"file": output, "labels": len(chosen)} | costs, lambda: say(words))


def _costs_of(source: Opened, run: str | None) -> dict[str, object]:
    """What a pruning with prices cost before and after. Empty for any other."""
    if run is None or source.store is None:
        return {}
    from tcgraph.store.api import find_run  # The driver takes a second to import.

    found = find_run(source.store, source.name, run)
    return {key: found.figures[key] for key in ("cost_before", "cost")} if has_costs(found) else {}


COMMANDS: list[Command] = [load, list_, info, export, drop]
