"""Commands that drop labels."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import tcgraph
from tcgraph.cli import options
from tcgraph.cli.commands import Command
from tcgraph.cli.loading import mention_packing
from tcgraph.cli.opening import Opened, check_output, check_page, is_stored, name_for
from tcgraph.cli.options import File, Graph, Group, MinWait, Name, Opening, Output, Threads
from tcgraph.cli.prunings import large
from tcgraph.cli.prunings.terms import Keywords, TermsOptions, opened_with_terms, read_with_terms
from tcgraph.cli.prunings.trips import check_feed_output, describe_trips, names_a_feed, write_feed
from tcgraph.cli.screen import say, show, to_paste
from tcgraph.cli.words import describe_dropped, describe_graph, describe_pruning, describe_reach
from tcgraph.errors import InputError
from tcgraph.runtime import progress
from tcgraph.utils.choices import PROMISES, PRUNING_METHODS
from tcgraph.utils.options import option

if TYPE_CHECKING:
    from tcgraph import Pruning, Rule, Store, TemporalGraph


class Choices(Group):
    method: Annotated[
        str, options.choice("METHOD", PRUNING_METHODS, "auto, minimal, exact, clique, k4, router or theta.")
    ] = "auto"
    seconds: Annotated[float | None, options.text("S", "Search this long; Ctrl-C keeps the best so far.")] = (
        None
    )
    keep: Annotated[
        str,
        options.choice(
            "PROMISE",
            PROMISES,
            "reachability; arrivals (no first arrival gets later); or timetable (nor any other).",
        ),
    ] = "reachability"
    slack: Annotated[str | None, options.text("SPAN", "With --keep: let arrivals be this much later.")] = None
    seed: options.Seed = 0
    threads: Threads = None
    scheduler: options.Scheduler = None


def analyze(
    file: File,
    *,
    name: Name = None,
    packed: options.Packed = False,
    report: Annotated[str | None, options.text("FILE", "Also write a report, as one .html file.")] = None,
    terms: TermsOptions,
    choices: Choices,
    waiting: MinWait,
    opening: Opening,
) -> None:
    """The main job: load, count pairs, prune, and record.

    The file goes into Neo4j and is streamed back, and the pruning is written beside it as a run.

    Example: tcgraph analyze contacts.csv --name ward
    """
    name, rule = name_for(file, name), waiting.rule
    if report is not None:
        check_page(report, file, *opening.tables)
    streamable = report is None and large.can_stream(choices.given() | terms.given())
    pieces = large.pieces_if_large(file, opening, rule, choices.given(), streamable=streamable)
    if pieces is None:
        from_file, keywords = read_with_terms(file, opening, terms)
        check_choices(from_file, rule, choices, keywords)
        with tcgraph.connect() as store:
            graph, dropped = _stored(store, name, from_file, packed=packed), from_file.dropped
            layout = _layout_of(store, name, packed=packed)
            pruning = recorded_pruning(Opened(graph, name, store), rule, choices.given() | keywords)
        reach = tcgraph.reachability(
            _as_pruned(graph, pruning),
            sources=terms.sources,
            targets=terms.targets,
            rule=rule,
            threads=choices.threads,
            scheduler=choices.scheduler,
        )
        summary = tcgraph.info(graph, name=name)
    else:
        with tcgraph.connect() as store:
            dropped = large.store_chunks(store, name, pieces, packed=packed)
            layout = _layout_of(store, name, packed=packed)
            summary, (reach, pruning) = large.recorded_analysis(store, name, rule, choices.given())
    summary = replace(summary, layout=layout)
    if report is not None:
        tcgraph.report(pruning, report, name=name, threads=choices.threads)

    def describe() -> None:
        describe_graph(summary)
        describe_dropped(dropped)
        say()
        describe_reach(reach)
        say()
        describe_pruning(pruning)
        describe_trips(pruning)
        say()
        if report is not None:
            say(f"Wrote the report to {report}.")
        # Only the selection was stored, so later commands need not repeat it.
        _suggest_next(name, pruning, waiting.flags())

    document: dict[str, Any] = {"graph": summary.as_dict() | {"dropped": dropped}}
    show(document | {"reach": reach, "prune": pruning}, describe)


def prune(
    graph: Graph,
    *,
    output: Output = None,
    terms: TermsOptions,
    choices: Choices,
    waiting: MinWait,
    opening: Opening,
) -> None:
    """Drop labels, and lose no pair. On a stored graph the choice is recorded, and nothing is deleted.

    --cost, --pin, --group, --from, --to and --survive state your own terms, in any mix.
    On a feed, --group trip drops whole trips, and -o thin.zip writes the feed without them.

    Example: tcgraph prune contacts.csv -o kept.csv
    """
    feed = output if output and names_a_feed(output) else None
    if feed:
        from tcgraph.formats.gtfs.writing import check_feed_target

        check_feed_target(graph, feed)
    else:
        check_output(output, graph, *opening.tables)
    rule, asked = waiting.rule, choices.given()
    streamable = feed is None and large.can_stream(asked | terms.given())
    pieces = None
    if not is_stored(graph):
        pieces = large.pieces_if_large(graph, opening, rule, asked, streamable=streamable)
    if pieces is not None:
        pruning = tcgraph.streaming.prune(pieces.chunks, rule=rule, **asked)
    else:
        with opened_with_terms(graph, opening, terms, streamable=streamable) as (source, keywords):
            if source.is_streamed and source.store is not None:
                pruning = large.recorded_analysis(source.store, source.name, rule, asked)[1].pruning
            else:
                if feed:
                    check_feed_output(feed, source, keywords.get("group"))
                check_choices(source.graph, rule, choices, keywords)
                pruning = recorded_pruning(source, rule, asked | keywords)
    if feed:
        write_feed(pruning, graph, feed, opening.encoding)
    elif output:
        tcgraph.write(pruning.graph, output)

    def describe() -> None:
        describe_pruning(pruning)
        describe_trips(pruning)
        if feed:
            say(f"Wrote the feed without those trips to {feed}. Other days are unchanged.")
        elif output:
            say(f"Wrote the kept labels to {output}.")
        if pruning.run:
            _suggest_next(graph, pruning, waiting.flags() + opening.selection_flags())
        elif not output:
            say("Nothing was written: add -o FILE to save the kept labels.")

    if output != "-":
        show(pruning, describe)


def check_choices(graph: "TemporalGraph", rule: "Rule", choices: Choices, terms: Keywords) -> None:
    """Refuse wrong options and costs before anything is stored."""
    from tcgraph.pruning.request import Request
    from tcgraph.pruning.trips.units import is_by_whole_runs

    request = Request(choices.method, choices.keep, choices.slack, choices.seconds, **terms)
    if is_by_whole_runs(graph, request.group):
        from tcgraph.pruning.trips.choosing import checked_units

        checked_units(graph, request, rule, choices.scheduler)
        return
    request.check(graph.time_kind, rule, choices.scheduler)
    if terms:
        request.terms_for(graph)


def _layout_of(store: "Store", name: str, *, packed: bool) -> str | None:
    """How a graph is stored. It may have been there before, and so not be as asked."""
    from tcgraph.store.api import info_as_saved

    layout = info_as_saved(store, name).layout
    if packed and layout != "packed":
        progress.warn(
            f"{name} is already stored as relationships, and stays so: "
            f"`tcgraph load FILE --name {name} --packed --replace` packs it, and deletes its runs."
        )
    return layout


def _stored(store: "Store", name: str, graph: "TemporalGraph", *, packed: bool) -> "TemporalGraph":
    """The graph as Neo4j gives it back, loaded unless the same is there already."""
    if name not in store:
        mention_packing(len(graph), packed=packed)
        try:
            store.save(name, graph, packed=packed)
        except InputError:
            # Another command may have stored it while this one waited for its turn.
            if name not in store:
                raise
        else:
            return store.open(name)
    stored = store.open(name)
    if _is_bare_hops_of(stored, graph):
        progress.warn(
            f"{name} is stored as this feed's bare hops, without its timetable. It is used as it is: "
            f"`tcgraph load FEED --name {name} --replace` adds the timetable, and deletes its runs."
        )
        return stored
    if graph.attributes and not stored.attributes and stored.names == graph.names:
        progress.warn(
            f"{name} is stored without this file's vertex attributes: `tcgraph load --replace` adds them."
        )
        graph = replace(graph, attributes={})
    if stored != graph and stored == _with_sorted_ends(graph):
        progress.warn(
            f"{name} is stored as release 1.0 read this file, with the ends of some rows swapped beside "
            "their properties. It is used as it is: `tcgraph load --replace` mends it."
        )
        return stored
    if stored != graph and _with_properties_of(graph, stored) == _with_properties_of(stored, graph):
        if lacking := [column for column in graph.properties if column not in stored.properties]:
            columns = ",".join([*stored.properties, *lacking])
            raise InputError(
                f"The name {name!r} is in use by these labels without the column {lacking[0]!r}: choose "
                f"another with --name, or load them again with --replace {option('properties', columns)}."
            )
    elif stored != graph:
        raise large.name_in_use(name)
    progress.note(f"The same graph is already stored as {name}, so it is used as it is.")
    return stored


def _as_pruned(graph: "TemporalGraph", pruning: "Pruning") -> "TemporalGraph":
    """The graph as the pruning saw it, so that the pairs counted are those that it keeps."""
    from tcgraph.graph import timetable_of, with_timetable

    if timetable_of(graph) is None or pruning.trips_removed is not None:
        return graph
    progress.note("The pairs are counted on bare hops too; `tcgraph reach` follows the timetable.")
    return with_timetable(graph, None)


def _is_bare_hops_of(stored: "TemporalGraph", feed: "TemporalGraph") -> bool:
    """Whether a feed was stored with --hops, or by release 1.0. Bare hops cannot serve for one with walks."""
    from tcgraph.graph import timetable_of

    def hops(graph: "TemporalGraph") -> list[tuple[object, ...]]:
        return [(step.source, step.target, step.time, step.duration) for step in graph]

    timetable = timetable_of(feed)
    if timetable is None or timetable.walk or timetable_of(stored) is not None:
        return False
    return hops(stored) == hops(feed)


def _with_properties_of(graph: "TemporalGraph", other: "TemporalGraph") -> "TemporalGraph":
    """The graph with only those of its properties that the other has too."""
    shared = sorted(graph.properties.keys() & other.properties.keys())
    return replace(graph, properties={name: graph.properties[name] for name in shared})


def _with_sorted_ends(graph: "TemporalGraph") -> "TemporalGraph":
    from tcgraph.graph import edge_ends

    sources, targets = edge_ends(graph)
    return replace(graph, sources=sources, targets=targets)


def recorded_pruning(source: Opened, rule: "Rule", choices: dict[str, Any]) -> "Pruning":
    if source.store is None:
        return tcgraph.prune(source.graph, rule=rule, **choices)
    from tcgraph.store.api import running

    # An address may hold a password, so it is no part of a run.
    asked = {name: value for name, value in choices.items() if name != "scheduler"}
    with running(source.store, source.name, "prune", asked | rule.parameters()) as run:
        pruning = tcgraph.prune(source.graph, rule=rule, **choices)
        return replace(pruning, run=run.finish(pruning))


def _suggest_next(name: str, pruning: "Pruning", flags: list[str]) -> None:
    """`flags` are the rule and the selection, without which a command would ask about something else."""
    from tcgraph.results import job_of
    from tcgraph.runtime.memory import fits_in_memory

    graph, run, rule = pruning.graph, str(pruning.run), job_of(pruning).rule
    say(f"Recorded in Neo4j as run {run}. Try next:")
    if len(graph) and fits_in_memory(len(graph)):
        source = graph.names[graph.sources[0]]
        # On a timetable, one may not be allowed to board there.
        if arrivals := tcgraph.foremost_arrivals(graph, source, rule=rule).arrivals:
            say("  " + to_paste("journey", name, source, arrivals[-1].vertex, *flags))
    if fits_in_memory(pruning.labels):
        say("  " + to_paste("report", name, "-o", f"{name}.html", *flags))
    say("  " + to_paste("cypher", "kept_labels", "--param", f"run={run}"))
    say("  " + to_paste("export", name, "--run", run, "-o", "kept.csv"))
    say("  " + to_paste("db", "status") + "    # where Neo4j Browser is; `tcgraph db stop` ends the server")


COMMANDS: list[Command] = [analyze, prune]
