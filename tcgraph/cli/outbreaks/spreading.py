"""The command that simulates outbreaks."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, cast

from typer import Option

import tcgraph
from tcgraph.cli.commands import Command
from tcgraph.cli.options import Graph, Opening, Scheduler, Seed, Threads, Windowed, text
from tcgraph.cli.outbreaks.disease import Infectious, Latent, opened_with_probability
from tcgraph.cli.outbreaks.plotting import Plot, check_plot
from tcgraph.cli.rows import RowsOutput, check_rows_output, show_rows
from tcgraph.cli.screen import say, table
from tcgraph.errors import InputError
from tcgraph.utils.wording import counted, when

if TYPE_CHECKING:
    from tcgraph import Spread

_POINTS_SHOWN, _VERTICES_SHOWN = 6, 10


def spread(
    graph: Graph,
    *,
    sources: Annotated[
        list[str] | None,
        Option(
            "--from", metavar="SET", help="Infected at first: a name or ATTRIBUTE=VALUE; repeat for more."
        ),
    ] = None,
    probability: Annotated[str | None, text("P|COL", "The chance that one label infects, 0 to 1.")] = None,
    latent: Latent = None,
    infectious: Infectious = None,
    runs: Annotated[int, text("N", "How many outbreaks to simulate.")] = 1000,
    by: Annotated[str | None, text("ATTRIBUTE", "Also give each group's mean risk.")] = None,
    output: RowsOutput = None,
    plot: Plot = None,
    seed: Seed = 0,
    threads: Threads = None,
    scheduler: Scheduler = None,
    journeys: Windowed,
    opening: Opening,
) -> None:
    """Simulate outbreaks: how far they spread, and who is at risk.

    Example: tcgraph spread ward --from ada --probability 0.05 --infectious 2d
    """
    if sources is None or probability is None:
        raise InputError("spread needs a beginning and a chance: give --from and --probability.")
    check_rows_output(output, graph, *opening.tables)
    check_plot(plot, graph, *opening.tables)
    with opened_with_probability(graph, opening, probability) as (source, chance):
        found = tcgraph.spread(
            source.graph,
            sources,
            probability=cast(float | str, chance),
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


def _describe(found: "Spread", by: str | None) -> None:
    error = "" if found.standard_error is None else f" ± {found.standard_error:.2g} (standard error)"
    vertices = counted(len(found.by_vertex), "vertex", "vertices")
    say(
        f"Mean outbreak size: {found.mean_size:,.2f}{error} of {vertices}, sources included, "
        f"over {counted(found.runs, 'run')}.",
        bold=True,
    )
    last = len(found.curve) - 1
    places = sorted({last * step // (_POINTS_SHOWN - 1) for step in range(_POINTS_SHOWN)})
    say("Infected so far:")
    table(
        ["time", "mean", "5%", "median", "95%"],
        [found.curve[place] for place in places],
        lambda at: (when(at.time), *(round(size, 1) for size in (at.mean, at.q05, at.median, at.q95))),
    )
    say("Most at risk:")
    table(
        ["vertex", "risk"],
        found.by_vertex,
        lambda row: (row.vertex, row.risk),
        limit=_VERTICES_SHOWN,
        more="-o FILE gives them all",
    )
    if by is not None:
        say("By group:")
        table(
            [by, "vertices", "mean risk"],
            found.by_group,
            lambda row: ("(none)" if row.group is None else str(row.group), row.vertices, row.risk),
        )
    say("This is a model: the figures are only as good as the probability and the spans that you gave.")
    if found.run:
        say(f"Saved as run {found.run}.")


COMMANDS: list[Command] = [spread]
