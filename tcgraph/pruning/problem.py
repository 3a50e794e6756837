"""What every stage of a pruning starts from."""

from dataclasses import dataclass

from tcgraph.journeys.flow import Flow
from tcgraph.journeys.sweep import Sweep
from tcgraph.kernels import Array
from tcgraph.workers import Workers


@dataclass(frozen=True)
class Problem:
    """All the labels, and how many others each vertex reaches and is reached by over them."""

    flow: Flow
    sweep: Sweep
    reaches: Array
    reached_by: Array
    seed: int
    workers: Workers

    @property
    def pairs(self) -> int:
        return int(self.reaches.sum())

    @property
    def connected(self) -> bool:
        return self.pairs == self.flow.vertices * (self.flow.vertices - 1)
