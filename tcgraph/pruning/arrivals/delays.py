"""A short proof that most blocks can spare a label: no deadline of theirs falls where its loss delays them.

Every query that a label carries stands at its tail, and can take any other way from there. So one pass from
the tail, with and without the label, bounds the delay of them all. A vertex is *delayed* from when a journey
over the label reaches it until one without it does. Only a deadline within that time can be missed.
"""

from typing import NamedTuple

import numpy as np

from tcgraph.engine.row_program import COPY
from tcgraph.pruning.arrivals.covering import Deadlines
from tcgraph.pruning.arrivals.trial import Steps, SweepState, first_pending
from tcgraph.runtime.kernels import BLOCK_WORDS, Array, inlined, unsigned

UNBOUNDED = -1
# A row has two bits for each direction of the label: reached without it from the tail, and reached over it.
_WITHOUT, _OVER, _ALL_BITS = 0b0001, 0b0100, 0b1111


class Delays(NamedTuple):
    """What the pass `number[0]` has found. An entry from an earlier pass counts as empty.

    `reached[row]` is 16 times the number of the pass, plus the row's bits. If `dated[row]` is that number,
    the row is delayed only after step `since[row]`, and up to step `until[row]`.
    """

    number: Array
    reached: Array
    dated: Array
    since: Array
    until: Array


def new_delays(rows: int) -> Delays:
    """Room for the passes over a program with so many rows."""
    return Delays(np.zeros(1, np.int64), *np.zeros((4, rows), np.int64))


@inlined
def find_delays(steps: Steps, state: SweepState, delays: Delays, tried: int, low: int, stop: int) -> int:
    """Fill `delays` for the label `tried`, which `acts_alone`, with `state` paused at step `low`.

    Returns the position from which no row is delayed. It is UNBOUNDED if that is not by `stop`, or if
    steps chain before then.

    Invariant: `delayed` counts the rows still in use that are reached over the label and not without it.
    Once there is none and the label acts no more, none can come about.
    """
    delays.number[0] += 1
    last = steps.last_steps[tried]
    direction = 0
    for step in range(low, last + 1):
        if steps.labels[step] == tried:
            for row in (steps.tails[step], steps.reads[step]):
                _set_bits(delays, row, _bits_of(delays, row) | _WITHOUT << direction, step)
            direction += 1
    direction = delayed = 0
    for step in range(low, min(stop, len(steps.labels))):
        place = unsigned(step)
        if steps.ends[place] != step + 1:
            return UNBOUNDED
        label, read, write = steps.labels[place], steps.reads[place], steps.writes[place]
        offered, old = _bits_of(delays, read), _bits_of(delays, write)
        if label == COPY:
            new = offered
        elif label == tried:
            new = old | _OVER << direction
            direction += 1
        else:
            new = old | offered if state.kept[unsigned(label)] else old
        if new != old:
            delayed += _set_bits(delays, write, new, step)
        if steps.last_reads[place] and offered:
            delayed += _set_bits(delays, read, 0, step)
        if delayed == 0 and step >= last:
            return step + 1
    return UNBOUNDED


@inlined
def may_miss_a_deadline(
    steps: Steps,
    deadlines: Deadlines,
    state: SweepState,
    delays: Delays,
    block: int,
    tried: int,
    low: int,
    end: int,
) -> tuple[bool, int]:
    """Whether a query of `block` that the label brings is due at a vertex while that is delayed.

    `end` is what `find_delays` returned. Returns too how many deadlines were looked at.
    """
    first = first_pending(steps, deadlines, state, block, low)
    for gain in range(first, deadlines.highs[block]):
        due = steps.due[unsigned(deadlines.gains.operations[gain])]
        if due >= end:
            return False, gain - first
        vertex = unsigned(deadlines.gains.vertices[gain])
        is_delayed = (
            delays.dated[vertex] == delays.number[0] and delays.since[vertex] < due <= delays.until[vertex]
        )
        if is_delayed and _brings_any(steps, state, block, tried, low, deadlines.gains.bits[gain]):
            return True, gain - first
    return False, deadlines.highs[block] - first


@inlined
def _brings_any(steps: Steps, state: SweepState, block: int, tried: int, low: int, queries: Array) -> bool:
    """Whether a step of the label `tried` would add one of these `queries` to a row of `block`."""
    blocks = len(state.pending)
    brought = 0
    for step in range(low, steps.last_steps[tried] + 1):
        if steps.labels[step] == tried:
            read, write = steps.reads[step] * blocks + block, steps.writes[step] * blocks + block
            for word in range(BLOCK_WORDS):
                brought |= queries[word] & state.rows[read, word] & ~state.rows[write, word]
    return brought != 0


@inlined
def _bits_of(delays: Delays, row: int) -> int:
    """The bits that this pass has given the row."""
    entry: int = delays.reached[unsigned(row)]
    return entry & _ALL_BITS if entry >> 4 == delays.number[0] else 0


@inlined
def _set_bits(delays: Delays, row: int, bits: int, step: int) -> int:
    """Give the row these bits at this step, and date its delay. Return the change in the rows delayed."""
    was_delayed, is_delayed = _is_delay(_bits_of(delays, row)), _is_delay(bits)
    delays.reached[unsigned(row)] = delays.number[0] << 4 | bits
    if is_delayed and delays.dated[row] != delays.number[0]:
        delays.dated[row], delays.since[row] = delays.number[0], step
    if was_delayed:
        delays.until[row] = step
    return int(is_delayed) - int(was_delayed)


@inlined
def _is_delay(bits: int) -> bool:
    """Whether, in either direction, these bits say reached over the label and not without it."""
    return (bits // _OVER) & ~bits != 0
