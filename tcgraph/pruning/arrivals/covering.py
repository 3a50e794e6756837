"""Step 1, cover: add a foremost journey wherever the labels chosen so far miss a deadline."""

from threading import Lock
from typing import NamedTuple

import numpy as np

from tcgraph.graph import Mask
from tcgraph.pruning.arrivals.deadlines import (
    GAIN_BYTES,
    Gains,
    gains_at,
    gains_of,
    late_bits,
    most_gains,
    new_gains,
)
from tcgraph.pruning.arrivals.query_program import QueryProgram
from tcgraph.runtime import progress
from tcgraph.runtime.kernels import BLOCK_WORDS, Array, kernel, unsigned
from tcgraph.runtime.memory import memory_budget
from tcgraph.runtime.workers import ONE_THREAD, Workers


class Deadlines(NamedTuple):
    """The gains at targets. Those of block `b` are numbered from `lows[b]` up to `highs[b]`."""

    gains: Gains
    lows: Array
    highs: Array


class _DeadlineStore:
    """Takes each block's gains at targets, from any thread, for as long as there is `room`."""

    def __init__(self, blocks: int, room: int) -> None:
        self._deadlines = Deadlines(new_gains(room), *np.zeros((2, blocks), np.int64))
        self._room, self._count, self._counting = room, 0, Lock()

    def add(self, block: int, promised: Gains) -> None:
        with self._counting:
            low = self._count
            high = self._count = low + len(promised.operations)
        if high <= self._room:
            self._deadlines.lows[block], self._deadlines.highs[block] = low, high
            for column, values in zip(self._deadlines.gains, promised, strict=True):
                column[low:high] = values

    def all_if_they_fit(self) -> Deadlines | None:
        return self._deadlines if self._count <= self._room else None


def cover(
    program: QueryProgram,
    pinned: Mask,
    is_target: Mask,
    due: Array,
    stops: Array,
    room: int,
    workers: Workers,
) -> tuple[Mask, Deadlines | None]:
    """The `pinned` labels with those added, and the deadlines if there are no more than `room`.

    The latest queries come first, since an earlier one can often wait for their journeys. The gains
    depend on no choice, so the `workers` find them ahead of their turn.
    """
    blocks = len(program.starts)
    kept = pinned.copy()
    store = _DeadlineStore(blocks, min(room, blocks * most_gains(program)))

    def find(whole: QueryProgram, block: int) -> Gains:
        gains = gains_of(whole, block, int(stops[block]))
        store.add(block, gains_at(gains, is_target))
        return gains

    order = range(blocks - 1, -1, -1)
    # Each worker may be two blocks ahead.
    if 2 * (workers.count + 1) * most_gains(program) * GAIN_BYTES > memory_budget() // 2:
        workers = ONE_THREAD
    for block, gains in zip(order, workers.map(find, program, order, "Choosing journeys"), strict=True):
        unmet = np.empty_like(gains.bits)
        late = late_bits(program, block, kept, gains, due, unmet)
        late[: len(is_target)][~is_target] = 0
        _add_journeys(program, gains, unmet, late, kept)
    return kept, store.all_if_they_fit()


def cover_within(part: QueryProgram, settled: Mask, deadlines: Deadlines, due: Array) -> Mask:
    """The `settled` labels, with foremost journeys of `part` added wherever they miss a deadline.

    `part` is unrolled, holds the settled labels and meets the deadlines, which fall `due` in it.
    """
    kept = settled.copy()
    at_once = np.arange(1, len(part.labels) + 1)
    with progress.task("Choosing cheaper journeys", len(part.starts)) as bar:
        for block in reversed(range(len(part.starts))):
            span = slice(deadlines.lows[block], deadlines.highs[block])
            promised = Gains(*(column[span] for column in deadlines.gains))
            late = late_bits(part, block, kept, promised, due)
            if late.any():
                gains = gains_of(part, block, int(due[promised.operations[-1]]))
                unmet = np.empty_like(gains.bits)
                late_bits(part, block, kept, gains, at_once, unmet)
                _add_journeys(part, gains, unmet, late, kept)
            bar.advance()
    return kept


@kernel
def _add_journeys(program: QueryProgram, gains: Gains, unmet: Array, late: Array, kept: Array) -> None:
    """Mark in `kept` the labels of a foremost journey for each query that is `late` somewhere.

    `unmet` and `late` are from `late_bits`; `late` is overwritten. Gains are visited from last to
    first. Invariant: `late[v]` holds the queries that need the gain which first brought them to `v`.
    Keeping its label passes the need on to the arc's tail, unless the labels kept before had already
    brought the query there in time.
    """
    for gain in range(len(gains.operations) - 1, -1, -1):
        head = unsigned(gains.vertices[gain])
        wanted = 0
        for word in range(BLOCK_WORDS):
            wanted |= gains.bits[gain, word] & late[head, word]
        if wanted:
            operation = unsigned(gains.operations[gain])
            tail = unsigned(program.tails[operation])
            kept[program.labels[operation]] = True
            for word in range(BLOCK_WORDS):
                late[tail, word] |= gains.bits[gain, word] & late[head, word] & unmet[gain, word]
