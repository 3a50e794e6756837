"""The command that chooses whom to remove."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import tcgraph
from tcgraph.cli.commands import Command
from tcgraph.cli.options import Graph, Opening, Scheduler, Seed, Sets, Threads, Windowed, text
from tcgraph.cli.outbreaks.disease import Infectious, Latent, opened_with_probability
from tcgraph.cli.outbreaks.plotting import Plot, check_plot
from tcgraph.cli.rows import RowsOutput, check_rows_output, show_rows
from tcgraph.cli.screen import say, table
from tcgraph.utils.wording import counted

if TYPE_CHECKING:
    from tcgraph import Containment


def contain(
    graph: Graph,
    *,
    budget: Annotated[int, text("K", "How many vertices to remove.")],
    sets: Sets,
    probability: Annotated[
        str | None, text("P|COL", "Keep outbreaks small: the chance that one label infects, 0 to 1.")
    ] = None,
    latent: Latent = None,
    infectious: Infectious = None,
    runs: Annotated[
        int | None, text("N", "Outbreaks to choose on, and to report on; by default 1000.")
    ] = None,
    by: Annotated[str | None, text("ATTRIBUTE", "Also count the removed in each group.")] = None,
    output: RowsOutput = None,
    plot: Plot = None,
    seed: Seed = 0,
    threads: Threads = None,
    scheduler: Scheduler = None,
    journeys: Windowed,
    opening: Opening,
) -> None:
    """Choose whom to remove, to leave few pairs joined or outbreaks small.

    Example: tcgraph contain ward --budget 3
    """
    check_rows_output(output, graph, *opening.tables)
    check_plot(plot, graph, *opening.tables)
    with opened_with_probability(graph, opening, probability) as (source, chance):
        found = tcgraph.contain(
            source.graph,
            budget,
            **sets.given(),
            probability=chance,
            latent=latent,
            infectious=infectious,
            runs=runs,
            seed=seed,
            by=by,
            rule=journeys.rule,
            threads=threads,
            scheduler=scheduler,
        )
        if source.store:
            found = replace(found, run=source.store.record(graph, found))
    if plot is not None:
        tcgraph.plot(found, plot)
    show_rows(found, output, lambda: _describe(found, by))


def _describe(found: "Containment", by: str | None) -> None:
    def figure(value: float) -> str:
        return f"{value:,.0f}" if found.runs is None else f"{value:,.2f}"

    vertices = counted(len(found.removed), "vertex", "vertices")
    what = "Pairs joined" if found.runs is None else "Mean outbreak size"
    error = "" if found.standard_error is None else f" ± {found.standard_error:.2g} (standard error)"
    say(f"{what}: {figure(found.before)}. Without {vertices}: {figure(found.after)}{error}.", bold=True)
    say(
        f"Removing as many by degree leaves {figure(found.baselines['degree'])}, "
        f"and at random {figure(found.baselines['random'])}."
    )
    table(
        ["remove", "gain", "left", "by degree", "at random"],
        found.picks,
        lambda pick: (
            pick.vertex,
            *(
                round(value, None if found.runs is None else 2)
                for value in (pick.gain, pick.left, pick.left_by_degree, pick.left_at_random)
            ),
        ),
        more="-o FILE gives them all",
    )
    if by is not None:
        say("By group:")
        table(
            [by, "vertices", "removed"],
            found.by_group,
            lambda row: ("(none)" if row.group is None else str(row.group), row.vertices, row.removed),
        )
    if found.runs is not None:
        say(f"Chosen on {counted(found.runs, 'run')} of a model; the figures are from as many fresh ones.")
    say("This is a heuristic (greedy, with swaps): a better choice may exist.")
    if found.run:
        say(f"Saved as run {found.run}.")


COMMANDS: list[Command] = [contain]
