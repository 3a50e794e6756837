"""A trial: sweep a block with and without a label, until a deadline fails or the difference dies out."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numba.extending import intrinsic

from tcgraph.engine.row_program import COPY
from tcgraph.pruning.arrivals.covering import Deadlines
from tcgraph.pruning.arrivals.query_program import QueryProgram
from tcgraph.runtime.bit_rows import row_exceeds, unite_rows
from tcgraph.runtime.kernels import BLOCK_WORDS, Array, inlined, kernel, unsigned

SPARE = 1
NEEDED = 2
UNDECIDED = 3


class Steps(NamedTuple):
    """A query program without the operations that start queries, which is all that a trial has to run.

    A query that starts after a label has left cannot take it, and so cannot miss it. Every position
    here is a count of steps, as in `before`. A gain falls due at
    `due[operation]`. `last_reads` marks the steps that read a copied row for the last time, and
    `last_steps[label]` is where a label last acts. `write_before_read` and `write_before_write` give the last
    earlier step that wrote a step's two rows, or -1, and `next_write` the next that writes its row.

    `horizons[step]` is where the slack after its arrival ends. It is 0 where `strands_a_query` does not
    apply: if the head is no target, or the program has steps that chain. The rest is as in `QueryProgram`.
    """

    reads: Array
    writes: Array
    labels: Array
    tails: Array
    ends: Array
    before: Array
    due: Array
    last_reads: Array
    last_steps: Array
    write_before_read: Array
    write_before_write: Array
    next_write: Array
    horizons: Array


class SweepState(NamedTuple):
    """The sweeps of all blocks over the `kept` labels, paused at one position, and scratch for a trial.

    Row `r` of block `b` is `rows[r * blocks + b]`. No gain of the block before `pending[b]` is still due.

    A trial leaves those rows alone: `rows[scratch + 2r]` is row `r` with the label tried, and the next is
    the same without it. They are valid only if `marks[r]` is `mark[0]` (they agree) or one more (they
    differ), so raising `mark[0]` by two clears them at no cost. It also clears `visits`, which with
    `stack` and `wanted` serves `strands_a_query`.
    """

    rows: Array
    pending: Array
    kept: Array
    scratch: int
    marks: Array
    mark: Array
    visits: Array
    stack: Array
    wanted: Array


def steps_of(program: QueryProgram, due: Array, horizons: Array, is_target: Array) -> Steps:
    """The steps of a `program` in which gains fall `due`, and each label's slack ends at its `horizons`."""
    before = program.before
    steps = Steps(
        program.reads[program.steps],
        program.writes[program.steps],
        program.labels[program.steps],
        program.tails[program.steps],
        before[program.ends[program.steps]],
        before,
        before[due],
        np.zeros(before[-1], np.bool_),
        np.zeros(len(horizons), np.int32),
        np.empty(before[-1], np.int32),
        np.empty(before[-1], np.int32),
        np.full(before[-1], before[-1], np.int32),
        np.zeros(before[-1], np.int32),
    )
    _link_writes(steps, np.full(program.rows, -1, np.int32))
    if np.array_equal(steps.ends, np.arange(1, before[-1] + 1)):
        arcs = np.flatnonzero(steps.labels >= 0)
        arcs = arcs[is_target[steps.writes[arcs]]]
        steps.horizons[arcs] = before[horizons[steps.labels[arcs]]]
    _find_last_uses(steps, program.vertices, np.zeros(program.rows, np.bool_))
    return steps


@kernel
def _link_writes(steps: Steps, written_at: Array) -> None:
    """Fill the three links of `steps`. Invariant: `written_at[row]` is its latest write so far, or -1."""
    for step in range(len(steps.labels)):
        previous = written_at[steps.writes[step]]
        steps.write_before_read[step] = written_at[steps.reads[step]]
        steps.write_before_write[step] = previous
        if previous >= 0:
            steps.next_write[previous] = step
        written_at[steps.writes[step]] = step


@kernel
def _find_last_uses(steps: Steps, vertices: int, live: Array) -> None:
    """Fill `steps.last_reads` and `steps.last_steps`. They and `live` come in as zeros.

    Invariant, going backwards: for a copied row, `live` says whether a later step reads it before it is
    overwritten.
    """
    for step in range(len(steps.labels) - 1, -1, -1):
        label = steps.labels[step]
        read = steps.reads[step]
        steps.last_reads[step] = read >= vertices and not live[read]
        live[read] = True
        live[steps.writes[step]] = False
        if label >= 0:
            steps.last_steps[label] = max(steps.last_steps[label], step)


def _typed_pick(_context: Any, condition: Any, first: Any, second: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        picked = builder.select(*arguments)
        picked.set_metadata("unpredictable", builder.module.add_metadata([]))
        return picked

    return numba.int64(numba.boolean, numba.int64, numba.int64), emit


# _pick(condition, first, second): `first if condition else second`, with a hint to compile no branch.
_pick = cast(Callable[[bool, int, int], int], intrinsic(_typed_pick))


@inlined
def acts_alone(steps: Steps, label: int, low: int) -> bool:
    """Whether the steps of `label` chain with no other, and read rows that no other writes from `low` on."""
    last = steps.last_steps[label]
    if steps.ends[low] != low + 1:
        return False
    for step in range(low, last + 1):
        feeder = steps.write_before_read[step]
        if steps.labels[step] == label and feeder >= low and steps.labels[feeder] != label:
            return False
    return bool(steps.ends[last] == last + 1)


@inlined
def brings_a_query(steps: Steps, state: SweepState, block: int, label: int, low: int) -> bool:
    """Whether a step of `label`, from `low` on, would add to a row of `block` as it stands."""
    blocks = len(state.pending)
    brings = False
    for step in range(low, steps.last_steps[label] + 1):
        if steps.labels[unsigned(step)] == label:
            read = steps.reads[unsigned(step)] * blocks + block
            write = steps.writes[unsigned(step)] * blocks + block
            brings |= row_exceeds(state.rows, read, write)
    return brings


@inlined
def first_pending(steps: Steps, deadlines: Deadlines, state: SweepState, block: int, low: int) -> int:
    """The first gain of `block` that falls due after step `low`. It is noted in `state.pending`."""
    gain: int = state.pending[block]
    while gain < deadlines.highs[block] and steps.due[deadlines.gains.operations[gain]] <= low:
        gain += 1
    state.pending[block] = gain
    return gain


@inlined
def try_without(
    steps: Steps, deadlines: Deadlines, state: SweepState, block: int, tried: int, low: int, limit: int
) -> tuple[int, int]:
    """Whether `block` needs the label `tried`, with `state` paused at step `low`.

    Returns the verdict and the work spent: `NEEDED` if a deadline fails without the label, `UNDECIDED`
    if the work passes `limit`, and else `SPARE`.

    Invariant: `differing` counts the rows still in use that differ with and without the label. Once it
    is zero and the label acts no more, the two sweeps agree from there on. The sweep with the label
    meets every deadline, so the other does too.
    """
    state.mark[0] += 2
    mark = state.mark[0]
    last = steps.last_steps[tried]
    differing = 0
    spent = 0
    for gain in range(first_pending(steps, deadlines, state, block, low), deadlines.highs[block]):
        deadline = steps.due[unsigned(deadlines.gains.operations[gain])]
        while low < deadline:
            if spent > limit:
                return UNDECIDED, spent
            high = steps.ends[unsigned(low)]
            if high == low + 1:
                differing += _run_with_and_without(steps, state, mark, block, tried, low)[1]
                spent += 1
            else:
                # Run the instant forwards and backwards in turn, until no row changes.
                rising = True
                changed = True
                while changed:
                    if spent > limit:
                        return UNDECIDED, spent
                    changed = False
                    for offset in range(high - low):
                        step = low + offset if rising else high - 1 - offset
                        gained, change = _run_with_and_without(steps, state, mark, block, tried, step)
                        changed |= gained
                        differing += change
                    rising = not rising
                    spent += high - low
            low = high
            if differing == 0 and low > last:
                return SPARE, spent
        vertex = deadlines.gains.vertices[gain]
        if state.marks[unsigned(vertex)] == mark + 1:
            row = state.scratch + 2 * vertex
            missed = 0
            for word in range(BLOCK_WORDS):
                lost = state.rows[row, word] & ~state.rows[row + 1, word]
                missed |= deadlines.gains.bits[gain, word] & lost
            if missed:
                return NEEDED, spent
        spent += 1
    return SPARE, spent


@inlined
def _run_with_and_without(
    steps: Steps, state: SweepState, mark: int, block: int, tried: int, step: int
) -> tuple[bool, int]:
    """Run one step on the scratch rows, both with and without the label `tried`.

    Returns whether a row gained a bit, and the change in the number of rows that differ. Each condition
    on a row only picks a number, so that it compiles to no branch: none of them can be predicted.
    """
    label = steps.labels[unsigned(step)]
    read = steps.reads[unsigned(step)]
    write = steps.writes[unsigned(step)]
    read_mark = state.marks[unsigned(read)]
    write_mark = state.marks[unsigned(write)]
    read_with, read_without = _places_of(state, block, read, read_mark >= mark)
    old_with, old_without = _places_of(state, block, write, write_mark >= mark)
    is_copy = label == COPY
    is_kept = is_copy | state.kept[unsigned(max(label, 0))]
    # A row is left out of a union by naming the other row twice.
    old_with = _pick(is_copy, read_with, old_with)
    old_without = _pick(is_copy, read_without, old_without)
    read_with = _pick(is_kept, read_with, old_with)
    read_without = _pick(is_kept & (label != tried), read_without, old_without)
    target = state.scratch + 2 * write
    changed = unite_rows(state.rows, target, old_with, read_with)
    changed |= unite_rows(state.rows, target + 1, old_without, read_without)
    differs = int(row_exceeds(state.rows, target, target + 1))
    # If nothing reads this copy again, its difference can do no harm.
    expired = int(steps.last_reads[unsigned(step)] & (read_mark == mark + 1))
    state.marks[unsigned(read)] = read_mark - expired
    state.marks[unsigned(write)] = mark + differs
    return changed, differs - int(write_mark == mark + 1) - expired


@inlined
def _places_of(state: SweepState, block: int, row: int, is_written: bool) -> tuple[int, int]:
    """Where `row` lies with and without the label: in the scratch if the trial has written it."""
    paused = row * len(state.pending) + block
    place = _pick(is_written, state.scratch + 2 * row, paused)
    return place, place + int(is_written)
