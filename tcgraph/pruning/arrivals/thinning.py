"""Step 2 in rounds: which labels to try, among which others, and with how much effort."""

from functools import partial
from typing import NamedTuple

import numpy as np

from tcgraph.engine.edge_stream import EdgeStream, only
from tcgraph.graph import Mask, TemporalGraph, arrival_ticks
from tcgraph.pruning.arrivals.covering import Deadlines, cover_within
from tcgraph.pruning.arrivals.dropping import Trials, Verdicts, state_bytes
from tcgraph.pruning.arrivals.query_program import Queries, QueryProgram, positions_after, query_program_of
from tcgraph.pruning.arrivals.stretches import drop_in_parts, parts_of
from tcgraph.pruning.arrivals.trial import steps_of
from tcgraph.pruning.terms import Terms
from tcgraph.runtime.kernels import Array
from tcgraph.runtime.memory import memory_budget
from tcgraph.runtime.workers import Workers

# Effort counts operations on rows, so that results repeat on every machine.
_DROPPING_EFFORT = 2_000_000_000
_BOUNDING_EFFORT = 400_000_000
_ROUNDS = 3
# Each part sweeps the labels before its own, so more parts would cost more than they gain.
_MOST_PARTS, _LABELS_A_PART = 4, 10_000
_PRICE_CLASSES = 5
OVER_MEMORY = "testing each label needs more than the memory budget, which TCGRAPH_MEMORY raises."


class Schedule(NamedTuple):
    """What every round of trials shares.

    `limits` holds the deadlines in ticks, and `label_limits` each label's arrival plus the slack.
    """

    graph: TemporalGraph
    stream: EdgeStream
    queries: Queries
    limits: Array
    deadlines: Deadlines
    label_limits: Array
    is_target: Mask
    workers: Workers


def thinned(schedule: Schedule, cover: Mask, terms: Terms) -> tuple[Mask, str | None]:
    """A cheap choice made from a `cover`, and why it may not be minimal, or None if it is."""
    choices = [_drop_spare(schedule, cover, cover & ~terms.pinned)]
    if terms.priced:
        classes = _price_classes(terms.costs)
        if classes.any():
            choices.append(_drop_spare(schedule, *_replace_dear(schedule, cover, terms.pinned, classes)))
    # Many cheap labels can cost more than the dear one that they replace.
    return min(choices, key=lambda choice: terms.cost_of(choice[0]))


def forced_among(schedule: Schedule, tried: Mask) -> Mask:
    """Those of the `tried` labels that even the whole graph is shown to need. They are in every answer.

    No verdict depends on another, so the labels are split by time. The parts and their efforts do not
    depend on the workers, and so neither does the result.
    """
    forced, everything = np.zeros_like(tried), np.ones_like(tried)
    program, due = _program_of(schedule, everything, unroll=False)
    workers = _workers_that_fit(program, schedule.workers)
    if workers is None:
        return forced
    horizons = positions_after(schedule.graph, program, schedule.label_limits)
    steps = steps_of(program, due, horizons, schedule.is_target)
    parts = np.array_split(np.flatnonzero(tried), min(_MOST_PARTS, 1 + int(tried.sum()) // _LABELS_A_PART))

    def needed_in(deadlines: Deadlines, labels: Array) -> Array:
        trials = Trials(program, deadlines, steps, everything)
        return trials.try_labels(labels, _BOUNDING_EFFORT // len(parts), dropping=False).needed

    for needed in workers.map(needed_in, schedule.deadlines, parts[::-1], "Finding forced labels"):
        forced |= needed
    return forced


def _price_classes(costs: Array) -> Array:
    """Each label's class, from 0 for the cheapest. Prices go by steps of √2, down from the highest."""
    with np.errstate(divide="ignore"):
        steps = np.ceil(2 * np.log2(costs / (costs.max() or 1)))
    distinct, ranks = np.unique(steps, return_inverse=True)
    return np.asarray(ranks * min(_PRICE_CLASSES, len(distinct)) // len(distinct))


def _replace_dear(schedule: Schedule, kept: Mask, pinned: Mask, classes: Array) -> tuple[Mask, Mask]:
    """A cover in which cheaper labels stand in for dear ones, and those of its labels still to be tried.

    From the dearest class down, the kept labels of a class are tried with every cheaper label present.
    Those that stay are settled, and what the rest did is covered again. Invariant: the settled labels
    and the classes still to come meet every deadline. That set only shrinks, so a needed label stays so.
    """
    settled, needed = pinned, pinned
    effort = _DROPPING_EFFORT
    for dearest in range(classes.max(), 0, -1):
        cheaper = classes < dearest
        tried = kept & ~pinned & (classes == dearest)
        if not tried.any():
            continue
        share = effort // dearest
        verdicts = _verdicts_on(schedule, kept | cheaper, tried, share)
        if verdicts is None:
            break
        effort -= share - verdicts.effort
        settled, needed = settled | (tried & ~verdicts.spare), needed | verdicts.needed
        if verdicts.spare.any():
            part, due = _program_of(schedule, settled | cheaper, unroll=True)
            kept = cover_within(part, settled, schedule.deadlines, due)
    return kept, kept & ~needed


def _drop_spare(schedule: Schedule, kept: Mask, undecided: Mask) -> tuple[Mask, str | None]:
    """`kept` without those `undecided` labels that are spare, and why it may not be minimal, if so."""
    effort = _DROPPING_EFFORT
    for _ in range(_ROUNDS):
        verdicts = _verdicts_on(schedule, kept, undecided, effort)
        if verdicts is None:
            return kept, OVER_MEMORY
        kept = kept & ~verdicts.spare
        undecided = undecided & ~verdicts.spare & ~verdicts.needed
        effort = verdicts.effort
        if not undecided.any():
            return kept, None
        if effort <= 0:
            break
    return kept, f"the fixed effort ran out with {undecided.sum():,} of the labels still to be tested."


def _verdicts_on(schedule: Schedule, among: Mask, tried: Mask, effort: int) -> Verdicts | None:
    """The verdicts on the `tried` labels in the graph of those `among`, or None if memory is too short."""
    program, due = _program_of(schedule, among, unroll=False)
    workers = _workers_that_fit(program, schedule.workers)
    if workers is None:
        return None
    if not tried.any():
        return Verdicts(tried, tried, effort)
    horizons = positions_after(schedule.graph, program, schedule.label_limits)
    steps = steps_of(program, due, horizons, schedule.is_target)
    labels = np.flatnonzero(tried)
    labels = labels[arrival_ticks(schedule.graph)[labels].argsort(kind="stable")]
    arrivals = arrival_ticks(schedule.graph)[labels]
    positions = positions_after(schedule.graph, program, arrivals)
    parts = parts_of(labels, arrivals, schedule.label_limits[labels], positions)
    new_trials = partial(Trials, program, schedule.deadlines, steps)
    return drop_in_parts(new_trials, parts, among, effort, workers.count)


def _workers_that_fit(program: QueryProgram, workers: Workers) -> Workers | None:
    """As many of the workers as have room for their rows in half the memory budget, or None."""
    room = memory_budget() // 2 // state_bytes(program)
    return Workers(min(workers.count, room)) if room else None


def _program_of(schedule: Schedule, among: Mask, *, unroll: bool) -> tuple[QueryProgram, Array]:
    """The program of these labels alone, and the positions in it at which the deadlines fall due."""
    graph, stream = schedule.graph, schedule.stream
    program = query_program_of(graph, only(stream, among[stream.labels]), schedule.queries, unroll=unroll)
    return program, positions_after(graph, program, schedule.limits)
