"""Who reaches whom among many pairs: many sources at once where that serves, else by a search from each.

The work starts from the smaller of the two sets, which are then called the roots. If those are the
targets, it runs backward in time.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tcgraph.engine.certificates import Certifier
from tcgraph.engine.edge_stream import NO_ARC, backward, cached_index, edge_stream_of
from tcgraph.engine.journey_forest import SearchSpace, earliest_places, journey_forest, search_space_of
from tcgraph.engine.lanes.arrivals import (
    Allowances,
    allowances_of,
    allowed_block,
    first_arrivals,
    last_arrivals,
)
from tcgraph.engine.lanes.direct_sweep import directly_swept_block, sweeps_directly
from tcgraph.engine.lanes.label_sweep import LabelSweep, label_blocks, label_sweep, swept_labels
from tcgraph.engine.lanes.programs import LaneProgram, from_sources
from tcgraph.engine.lanes.reach_bits import bits_program, reached_block, source_blocks
from tcgraph.engine.lanes.vectors import LANES
from tcgraph.engine.single_source import reached_from
from tcgraph.engine.successor_lists import new_search_tree
from tcgraph.engine.sweep import (
    Joined,
    Sweep,
    blocks_of,
    count_rows,
    joined_by_sweep,
    only_sources,
    sweep_of,
    worth_sharing,
)
from tcgraph.graph import TemporalGraph, arrival_ticks
from tcgraph.model.vertex_sets import vertex_mask
from tcgraph.rule import Rule, one_pass_serves, resolved_limits
from tcgraph.runtime.kernels import BLOCK_BITS, Array, block_rows
from tcgraph.runtime.workers import Workers, batches


class PairCounts(NamedTuple):
    """How many targets each vertex `reaches` as a source, and how many sources it is `reached_by`.

    `by_group[g, h]` counts the pairs from group `g` to group `h`. `last_arrival` is the tick by which all
    the pairs are joined. It is None if there is no pair, or the count ran backward and so cannot tell.
    """

    reaches: Array
    reached_by: Array
    by_group: Array
    last_arrival: int | None = None


class _Method(NamedTuple):
    """`join(prepared, task, is_target)` follows the roots of one task."""

    join: Callable[[Any, Any, Array], Joined]
    prepared: TemporalGraph | LabelSweep | Sweep | LaneProgram | Allowances | SearchSpace
    tasks: Sequence[Any]
    workers: Workers


class _Counting(NamedTuple):
    """What a worker needs of a `_Method`, and the vertices and groups to count."""

    join: Callable[[Any, Any, Array], Joined]
    prepared: TemporalGraph | LabelSweep | Sweep | LaneProgram | Allowances | SearchSpace
    others: Array | slice
    is_other: Array
    groups: Array | None


class _Block(NamedTuple):
    roots: Array
    by_root: Array
    by_other: Array
    by_group: Array | int
    last_label: int


def graph_sweep(graph: TemporalGraph, rule: Rule, *, backwards: bool = False) -> Sweep:
    """The graph made ready for sweeps under this rule, built once. One pass must serve the rule."""

    def build() -> Sweep:
        stream = edge_stream_of(graph, rule)
        return sweep_of(backward(stream) if backwards else stream)

    return cached_index(graph, rule, f"sweep {backwards}", build)


def count_joined(
    graph: TemporalGraph,
    rule: Rule,
    sources: Array,
    targets: Array,
    workers: Workers,
    groups: Array | None = None,
    *,
    only_forward: bool = False,
) -> PairCounts:
    """Count the pairs of a source and another vertex, a target, that have a journey.

    `groups` may number each vertex's group. With `only_forward`, the sources are the roots however many.
    """
    backwards = not only_forward and len(targets) < len(sources)
    roots, others = (targets, sources) if backwards else (sources, targets)
    by_root, by_other = np.zeros((2, len(graph.names)), np.int64)
    by_group = np.zeros((0 if groups is None else groups.max(initial=-1) + 1,) * 2, np.int64)
    counted = np.zeros(len(others), np.int64)
    lasts = []
    for block in _counted_blocks(graph, rule, roots, others, backwards, workers, groups):
        by_root[block.roots] = block.by_root
        counted += block.by_other
        by_group += block.by_group
        if block.last_label != NO_ARC:
            lasts.append(int(arrival_ticks(graph)[block.last_label]))
    by_other[others] = counted
    if backwards:
        return PairCounts(by_other, by_root, by_group.T)
    return PairCounts(by_root, by_other, by_group, max(lasts, default=None))


def unjoined_pair(
    graph: TemporalGraph,
    rule: Rule,
    workers: Workers,
    sources: Array | None = None,
    targets: Array | None = None,
) -> tuple[int, int] | None:
    """A source and a target that have no journey, or None if all have. Both default to every vertex."""
    everyone = np.arange(len(graph.names), dtype=np.int32)
    sources, targets = (everyone if given is None else given for given in (sources, targets))
    if len(everyone) < 2:
        return None
    if one_pass_serves(rule) and len(sources) == len(targets) == len(everyone):
        certifier = Certifier(edge_stream_of(graph, rule))
        witness = certifier.refutation()
        if witness is not None or certifier.hub_labels() is not None:
            return witness
    backwards = len(targets) < len(sources)
    roots, others = (targets, sources) if backwards else (sources, targets)
    # Under a limit most roots miss some vertex, and one search shows it sooner than a block would.
    if not one_pass_serves(rule) and (pair := _pair_missed(graph, rule, int(roots[0]), others, backwards)):
        return pair
    root = _root_that_misses_some(graph, rule, roots, others, backwards, workers)
    return None if root is None else _pair_missed(graph, rule, root, others, backwards)


def joined_bits(graph: TemporalGraph, rule: Rule, workers: Workers) -> Iterator[tuple[Array, Array]]:
    """Block by block: some sources, and for each other vertex the bits of those that reach it."""
    everyone = np.arange(len(graph.names), dtype=np.int32)
    join, prepared, tasks, workers = _method(graph, rule, everyone, False, workers)
    counting = _Counting(join, prepared, slice(None), np.ones(len(everyone), np.bool_), None)
    return (joined[:2] for joined in workers.map(_join_block, counting, tasks, "Sweeping all pairs"))


def last_labels(
    graph: TemporalGraph, rule: Rule, sources: Array, workers: Workers
) -> Iterator[tuple[range, Array]]:
    """Yield batches of places in `sources`, each with the last labels of its foremost journeys.

    Entry [i, v] is the label by which the batch's source `i` first arrives at `v`. It is NO_ARC if
    there is no journey, or `v` is that source.
    """
    rule = _without_idle_step_limit(graph, rule)
    if allowances := allowances_of(graph, rule, workers):
        places = [range(low, min(low + LANES, len(sources))) for low in range(0, len(sources), LANES)]
        found = workers.map(
            first_arrivals, allowances, [sources[each] for each in places], "Finding arrivals"
        )
    else:
        places = batches(len(sources))
        tasks = [sources[batch] for batch in places]
        found = workers.map(_last_labels_by_searches, search_space_of(graph, rule), tasks, "Finding arrivals")
    return zip(places, found, strict=True)


def final_labels(graph: TemporalGraph, rule: Rule, sources: Array, workers: Workers) -> Array:
    """For each source, the label of the last of its first arrivals, or NO_ARC if it reaches nobody."""
    labels = np.full(len(sources), NO_ARC, np.int32)
    if len(sources) > 1 and (allowances := allowances_of(graph, rule, workers)):
        in_order = allowances.first_operations[sources].argsort(kind="stable")
        tasks = [sources[in_order[low : low + LANES]] for low in range(0, len(sources), LANES)]
        labels[in_order] = np.concatenate(list(workers.map(last_arrivals, allowances, tasks)))
        return labels
    for place, source in enumerate(sources.tolist()):
        reached = reached_from(graph, rule, source)
        if len(reached.lasts):
            labels[place] = reached.labels[reached.lasts[-1]]
    return labels


def _without_idle_step_limit(graph: TemporalGraph, rule: Rule) -> Rule:
    """The rule, less a `max_steps` that cannot bind: if waiting is free, no vertex need be passed twice."""
    max_steps = resolved_limits(rule, graph.time_kind).get("max_steps")
    if max_steps is not None and max_steps >= len(graph.names) - 1 and rule.max_wait is None:
        return replace(rule, max_steps=None)
    return rule


def _pair_missed(
    graph: TemporalGraph, rule: Rule, root: int, others: Array, backwards: bool
) -> tuple[int, int] | None:
    """The source and target of a pair of the root and one of `others` that has no journey, if any."""
    reached = reached_from(graph, rule, root, backwards=backwards).heads
    missed = np.setdiff1d(others, np.append(reached, root))
    if not len(missed):
        return None
    return (int(missed[0]), root) if backwards else (root, int(missed[0]))


def _root_that_misses_some(
    graph: TemporalGraph, rule: Rule, roots: Array, others: Array, backwards: bool, workers: Workers
) -> int | None:
    missing = np.zeros(len(graph.names), np.int64)
    missing[roots] = len(others) - np.isin(roots, others)
    for block in _counted_blocks(graph, rule, roots, others, backwards, workers, None):
        missing[block.roots] -= block.by_root
        if missing[block.roots].any():
            return int(block.roots[missing[block.roots].argmax()])
    # A root with no departure is in no block.
    return int(missing.argmax()) if missing.any() else None


def _counted_blocks(
    graph: TemporalGraph,
    rule: Rule,
    roots: Array,
    others: Array,
    backwards: bool,
    workers: Workers,
    groups: Array | None,
) -> Iterator[_Block]:
    chosen = slice(None) if len(others) == len(graph.names) else others
    join, prepared, tasks, workers = _method(graph, rule, roots, backwards, workers)
    counting = _Counting(join, prepared, chosen, vertex_mask(graph, others), groups)
    return workers.map(_count_block, counting, tasks, "Counting pairs")


def _method(graph: TemporalGraph, rule: Rule, roots: Array, backwards: bool, workers: Workers) -> _Method:
    """The quickest way to the bits of these roots that honours the rule."""
    rule = _without_idle_step_limit(graph, rule)
    if not backwards and (labels := label_sweep(graph, rule)):
        return _Method(swept_labels, labels, *label_blocks(labels, roots, workers))
    if not backwards and not workers.is_remote and sweeps_directly(graph, rule):
        return _Method(directly_swept_block, graph, [roots], workers)
    if one_pass_serves(rule):
        sweep = graph_sweep(graph, rule, backwards=backwards)
        sweep = sweep if len(roots) == len(graph.names) else only_sources(sweep, roots)
        return _Method(joined_by_sweep, sweep, blocks_of(sweep), worth_sharing(sweep, workers))
    if program := bits_program(graph, rule, backwards, workers):
        program = program if len(roots) == len(graph.names) else from_sources(program, roots)
        return _Method(reached_block, program, source_blocks(program), workers)
    if allowances := allowances_of(graph, rule, workers, backwards):
        in_order = roots[allowances.first_operations[roots].argsort(kind="stable")]
        tasks = [in_order[low : low + 2 * LANES] for low in range(0, len(roots), 2 * LANES)]
        return _Method(allowed_block, allowances, tasks, workers)
    space = search_space_of(graph, rule, backwards=backwards)
    return _Method(_searched_block, space, [roots[batch] for batch in batches(len(roots))], workers)


def _join_block(counting: _Counting, task: Any) -> Joined:
    return counting.join(counting.prepared, task, counting.is_other)


def _count_block(counting: _Counting, task: Any) -> _Block:
    roots, rows, last_label = _join_block(counting, task)
    bits = np.arange(len(roots))
    # No vertex counts as reaching itself.
    rows[roots, bits // 64] &= ~(1 << bits % 64)
    rows = rows[counting.others]
    groups = counting.groups
    by_group = (
        0
        if groups is None
        else _count_by_group(rows, groups[roots], groups[counting.others], groups.max() + 1)
    )
    return _Block(roots, *count_rows(roots, rows), by_group, last_label)


def _count_by_group(rows: Array, root_groups: Array, row_groups: Array, count: int) -> Array:
    pairs = np.zeros((count, count), np.int64)
    for group in np.unique(root_groups):
        members = np.zeros(BLOCK_BITS, np.bool_)
        members[: len(root_groups)] = root_groups == group
        bits = np.packbits(members, bitorder="little").view(np.uint64)
        np.add.at(pairs[group], row_groups, np.bitwise_count(rows.view(np.uint64) & bits).sum(1, np.int64))
    return pairs


def _searched_block(space: SearchSpace, roots: Array, is_target: Array) -> Joined:
    successors, rows = space.successors, block_rows(len(is_target))
    bits, lasts = 1 << np.arange(64), []
    for place, (reached, arcs) in enumerate(_searched(space, roots)):
        rows[reached, place // 64] |= bits[place % 64]
        if len(arcs := arcs[is_target[reached]]):
            lasts.append(arcs[successors.arrive[arcs].argmax()])
    last_label = successors.labels[max(lasts, key=successors.arrive.item)] if lasts else NO_ARC
    return Joined(roots, rows, last_label)


def _last_labels_by_searches(space: SearchSpace, sources: Array) -> Array:
    labels = np.full((len(sources), len(space.successors.starts) - 1), NO_ARC, np.int32)
    for row, (reached, arcs) in zip(labels, _searched(space, sources), strict=True):
        row[reached] = space.successors.labels[arcs]
    return labels


def _searched(space: SearchSpace, sources: Array) -> Iterator[tuple[Array, Array]]:
    """For each source in turn: the vertices that it reaches, and the arcs by which it first does."""
    search = new_search_tree(space.successors)
    for source in sources:
        forest = journey_forest(space, source, search=search)
        places = earliest_places(space, forest, source)
        reached = np.flatnonzero(places != NO_ARC)
        yield reached, forest.arcs[places[reached]]
