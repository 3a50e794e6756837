"""Whether a choice of labels keeps all that a pruning promises."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tcgraph.engine.edge_stream import EdgeStream, only
from tcgraph.graph import Mask
from tcgraph.pruning.problem import Problem
from tcgraph.runtime.kernels import Array

if TYPE_CHECKING:
    from tcgraph.pruning.arrivals import ArrivalPromise


class Promise:
    """A test that may be asked many times. It keeps only what it has learnt of the whole graph.

    It is monotone: whatever keeps the promise still keeps it with more labels.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._last_to_fail = 0

    def holds(self, kept: Mask) -> bool:
        """Whether these labels join the required pairs, on time, and whichever unit fails."""
        problem = self._problem
        stream = self._stream_of(kept)
        if not problem.objective.is_met_by(stream, problem.workers):
            return False
        if problem.request.keep != "reachability":
            return self._arrivals.holds(kept)
        return not problem.request.survive or self._survives(kept)

    @cached_property
    def losses(self) -> Array:
        """For each unit, how many required pairs even the whole graph loses without it."""
        everything = np.ones(len(self._problem.labels), np.bool_)
        losses = self._losses_of_single_labels(everything)
        for group in self._groups:
            losses[group] = self._loss_of(group, everything)
        return losses

    def _survives(self, kept: Mask) -> bool:
        """The kept labels join fewer pairs than the graph or as many, so equal losses mean equal pairs."""
        groups = self._groups[self._problem.terms.units_of(kept)[self._groups]]
        # A test that fails is mostly for the group that the last one failed for.
        for group in np.roll(groups, -groups.searchsorted(self._last_to_fail)).tolist():
            if self._loss_of(group, kept) > self.losses[group]:
                self._last_to_fail = group
                return False
        return bool((self._losses_of_single_labels(kept) <= self.losses).all())

    def _loss_of(self, group: int, kept: Mask) -> int:
        problem = self._problem
        rest = self._stream_of(kept & (problem.terms.unit_of != group))
        return problem.pairs - problem.objective.pairs_joined_by(rest, problem.workers)

    def _losses_of_single_labels(self, kept: Mask) -> Array:
        """One dominator pass for each 32 sources tests them all. A group of several labels gets 0."""
        from tcgraph.pruning.survival import pairs_lost

        problem, terms = self._problem, self._problem.terms
        losses = np.zeros(len(terms.costs), np.int64)
        if len(self._groups) < len(losses):
            stream = self._stream_of(kept)
            units = terms.unit_of[problem.labels[stream.labels]]
            losses[units] = pairs_lost(stream, terms.sources, terms.targets, problem.workers)
            losses[self._groups] = 0
        return losses

    @cached_property
    def _groups(self) -> Array:
        """The units that have more than one label."""
        return np.flatnonzero(np.bincount(self._problem.terms.unit_of) > 1)

    @cached_property
    def _arrivals(self) -> "ArrivalPromise":
        from tcgraph.pruning.arrivals import ArrivalPromise

        return ArrivalPromise(self._problem)

    def _stream_of(self, kept: Mask) -> EdgeStream:
        return only(self._problem.stream, kept[self._problem.labels])
