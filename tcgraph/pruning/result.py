"""What a pruning kept, and what is known about it."""

from dataclasses import dataclass

from tcgraph.graph import Mask, TemporalGraph
from tcgraph.results import Job, Result, python_only


@dataclass(frozen=True)
class Pruning(Result):
    """A verified choice of labels. `graph` holds them, and `mask` marks them among the input's.

    `minimal` says that no single kept label can go, and `reason` why that is not claimed.
    No choice has fewer than `lower_bound` labels, so `optimal` is true when `kept` meets it.
    `preserved` says in plain words what the result keeps, and what it does not.
    """

    labels: int
    kept: int
    removed: int
    pairs: int
    minimal: bool
    lower_bound: int
    optimal: bool
    run: str | None
    method: str
    preserved: str
    reason: str | None
    graph: TemporalGraph = python_only()
    mask: Mask = python_only()
    _job: Job = python_only()
