"""Step 2, drop: try each label against the deadlines, in order of arrival, within a counted effort."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tcgraph.engine.row_program import COPY
from tcgraph.pruning.arrivals.covering import Deadlines
from tcgraph.pruning.arrivals.delays import UNBOUNDED, Delays, find_delays, may_miss_a_deadline, new_delays
from tcgraph.pruning.arrivals.query_program import QueryProgram, keep_mask, query_bit, set_bit
from tcgraph.pruning.arrivals.stranding import strands_a_query
from tcgraph.pruning.arrivals.trial import (
    NEEDED,
    SPARE,
    UNDECIDED,
    Steps,
    SweepState,
    acts_alone,
    brings_a_query,
    first_pending,
    try_without,
)
from tcgraph.runtime.kernels import BLOCK_WORDS, Array, block_rows, inlined, kernel, merge_row

_WAITING = 0
# One label may spend so many even shares of the effort left, so that hard ones cannot starve the rest.
_SHARES_WHILE_SCARCE, _SHARES_WHILE_AMPLE = 6, 50
_WORK_BETWEEN_INTERRUPTS = 20_000_000
# A plain sweep does several operations in the time of one of a trial.
_SWEPT_PER_EFFORT = 4
_UNLIMITED = 2**56
_ODD_MIXER = 0x2545F4914F6CDD1D


class Verdicts(NamedTuple):
    """Masks over the graph's labels, and the effort left. A label tried but in neither is undecided."""

    spare: Array
    needed: Array
    effort: int


class _Order(NamedTuple):
    """Give a verdict to each label that waits in `verdicts`, and sweep at least as far as `stop`."""

    verdicts: Array
    dropping: bool
    shares: int
    stop: int


def state_bytes(program: QueryProgram) -> int:
    """The memory that a `Trials` needs for the rows of every block and of one trial."""
    return 8 * BLOCK_WORDS * program.rows * (len(program.starts) + 3)


class Trials:
    """The sweeps of all blocks over the `kept` labels, paused at a `position` that only moves forward.

    `checkpoint` is called every few milliseconds with the number of labels tried since. It may raise.
    """

    def __init__(
        self,
        program: QueryProgram,
        deadlines: Deadlines,
        steps: Steps,
        kept: Array,
        checkpoint: Callable[[int], None] = lambda _labels: None,
    ) -> None:
        self._program, self._deadlines, self._steps, self._checkpoint = program, deadlines, steps, checkpoint
        self.position = 0
        self._delays = new_delays(program.rows)
        self._state = SweepState(
            rows=block_rows(program.rows * (len(program.starts) + 2)),
            pending=deadlines.lows.copy(),
            kept=kept.copy(),
            scratch=program.rows * len(program.starts),
            marks=np.zeros(program.rows, np.int64),
            mark=np.zeros(1, np.int64),
            visits=np.zeros(len(steps.labels), np.int64),
            stack=np.empty(len(steps.labels), np.int32),
            wanted=np.zeros(BLOCK_WORDS, np.int64),
        )

    def try_labels(self, tried: Array, effort: int, *, dropping: bool) -> Verdicts:
        """Find which `tried` labels the deadlines need, spending about `effort` row operations at most.

        They are given by number, and must all lie ahead. If `dropping`, each spare label goes before the
        next is tried, so all the spare ones can go together. If not, each is tried against all those kept.
        """
        verdicts = np.full(len(self._state.kept), UNDECIDED, np.int8)
        verdicts[tried] = _WAITING
        count = waiting = len(tried)
        granted, review_below = effort, effort - effort // 8
        while waiting and effort > 0:
            is_ample = dropping and effort * count >= granted * waiting
            shares = _SHARES_WHILE_AMPLE if is_ample else _SHARES_WHILE_SCARCE
            waiting, effort = self._go_on(_Order(verdicts, dropping, shares, 0), waiting, effort)
            # Where most trials are cut short, more of them would take long and drop little.
            if dropping and waiting and effort < review_below and _mostly_undecided(verdicts[tried]):
                effort = 0
        return Verdicts(verdicts == SPARE, verdicts == NEEDED, max(effort, 0))

    def sweep_to(self, position: int) -> None:
        """Move on to `position`, which lies between two instants, and try no label on the way."""
        verdicts = np.full(len(self._state.kept), UNDECIDED, np.int8)
        while self.position < position:
            self._go_on(_Order(verdicts, False, 0, position), 0, _UNLIMITED)

    def fingerprint(self) -> bytes:
        """A hash of all that later trials can read. Where two are equal, so will their verdicts be."""
        program, steps = self._program, self._steps
        step = int(steps.before[self.position])
        is_live = np.arange(program.rows) < program.vertices
        is_live[steps.reads[step:][steps.write_before_read[step:] < step]] = True
        started = int(program.starts.searchsorted(self.position))
        mixed = np.zeros(BLOCK_WORDS, np.int64)
        _mix_rows(steps, self._deadlines, self._state, np.flatnonzero(is_live), started, step, mixed)
        return mixed.tobytes()

    def _go_on(self, order: _Order, waiting: int, effort: int) -> tuple[int, int]:
        self.position, left, effort = _try_next_labels(
            self._program,
            self._steps,
            self._deadlines,
            self._state,
            self._delays,
            order,
            self.position,
            waiting,
            effort,
        )
        self._checkpoint(waiting - left)
        return left, effort


def _mostly_undecided(verdicts: Array) -> bool:
    """Whether more than half of the trials made so far were cut short."""
    return bool(2 * np.count_nonzero(verdicts == UNDECIDED) > np.count_nonzero(verdicts != _WAITING))


@kernel
def _try_next_labels(
    program: QueryProgram,
    steps: Steps,
    deadlines: Deadlines,
    state: SweepState,
    delays: Delays,
    order: _Order,
    low: int,
    waiting: int,
    effort: int,
) -> tuple[int, int, int]:
    """Carry out the `order`, from operation `low` on.

    Returns the new position, the number of labels still `waiting` and the `effort` left. It returns
    after a bounded amount of work, so that Python can show progress and take an interrupt.

    Invariant: the labels in `state.kept` meet every deadline, and `state.rows` holds their sweep up to
    `low`. Only blocks from `oldest` up to `started` matter: earlier ones have no deadline left, and
    later ones have no query yet.
    """
    verdicts, dropping, shares, stop = order
    pause = max(0, effort - _WORK_BETWEEN_INTERRUPTS)
    oldest = 0
    started = 0
    while (waiting or low < stop) and effort > pause:
        high = program.ends[low]
        while started < len(program.starts) and program.starts[started] <= low:
            started += 1
        step = steps.before[low]
        oldest = _oldest_pending(steps, deadlines, state, oldest, started, step)
        for label in program.labels[low:high]:
            if label < 0 or verdicts[label] != _WAITING:
                continue
            if effort <= pause:
                return low, waiting, effort
            limit = min(effort, shares * effort // waiting)
            verdict, spent = _try_label(steps, deadlines, state, delays, oldest, started, label, step, limit)
            verdicts[label] = verdict
            if dropping and verdict == SPARE:
                state.kept[label] = False
            waiting -= 1
            effort -= spent
        # Every label of this instant has its verdict: move the sweeps past it.
        effort -= _run_instant(program, state, oldest, started, low, high) // _SWEPT_PER_EFFORT
        low = high
    return low, waiting, effort


@kernel
def _mix_rows(
    steps: Steps, deadlines: Deadlines, state: SweepState, live: Array, started: int, step: int, mixed: Array
) -> None:
    """Hash into `mixed` the `live` rows of the blocks that still matter, with `state` paused at `step`."""
    oldest = _oldest_pending(steps, deadlines, state, 0, started, step)
    for row in live:
        first = row * len(state.pending)
        for place in range(first + oldest, first + started):
            for word in range(BLOCK_WORDS):
                product = (mixed[word] ^ state.rows[place, word]) * _ODD_MIXER + 1
                mixed[word] = product ^ ((product >> 32) & 0xFFFFFFFF)


@inlined
def _oldest_pending(
    steps: Steps, deadlines: Deadlines, state: SweepState, block: int, started: int, step: int
) -> int:
    """The first block from `block` on that has a deadline after `step`, or else `started`."""
    while block < started and first_pending(steps, deadlines, state, block, step) == deadlines.highs[block]:
        block += 1
    return block


@inlined
def _try_label(
    steps: Steps,
    deadlines: Deadlines,
    state: SweepState,
    delays: Delays,
    oldest: int,
    started: int,
    label: int,
    low: int,
    limit: int,
) -> tuple[int, int]:
    """The verdict of blocks `oldest` up to `started` on `label`, and the work spent, as in `try_without`."""
    is_alone = acts_alone(steps, label, low)
    spent = trials = 0
    delayed_until = UNBOUNDED
    # The latest queries have had the least time to find another way.
    for block in range(started - 1, oldest - 1, -1):
        if is_alone and not brings_a_query(steps, state, block, label, low):
            continue
        # A label that one block can spare mostly is spare. Its delays end about where that trial did.
        if is_alone and trials == 1:
            stop = low + 2 * spent
            delayed_until = find_delays(steps, state, delays, label, low, stop)
            spent += ((stop if delayed_until == UNBOUNDED else delayed_until) - low) // _SWEPT_PER_EFFORT
        trials += 1
        if delayed_until != UNBOUNDED:
            may_miss, cost = may_miss_a_deadline(
                steps, deadlines, state, delays, block, label, low, delayed_until
            )
            spent += 1 + cost // _SWEPT_PER_EFFORT
            if not may_miss:
                continue
        for step in range(low, steps.last_steps[label] + 1):
            if is_alone and steps.labels[step] == label and steps.horizons[step]:
                is_needed, cost = strands_a_query(steps, state, block, step, low, steps.horizons[step])
                spent += cost
                if is_needed:
                    return NEEDED, spent
        verdict, cost = try_without(steps, deadlines, state, block, label, low, limit - spent)
        spent += cost
        if verdict != SPARE:
            return verdict, spent
    return SPARE, spent


@inlined
def _run_instant(
    program: QueryProgram, state: SweepState, oldest: int, started: int, low: int, high: int
) -> int:
    """Run the kept operations `low` up to `high` on blocks `oldest` up to `started`; return the work.

    They lie in one instant and may chain in any order, so they are repeated, forwards and backwards in
    turn, until no row changes.
    """
    blocks = len(program.starts)
    spent = 0
    rising = True
    again = True
    while again:
        changed = False
        for step in range(high - low):
            operation = low + step if rising else high - 1 - step
            label = program.labels[operation]
            read = program.reads[operation] * blocks
            write = program.writes[operation] * blocks
            if label < COPY:
                set_bit(state.rows, write + started - 1, query_bit(label, started - 1))
            elif label == COPY or state.kept[label]:
                for block in range(oldest, started):
                    changed |= merge_row(state.rows, read + block, write + block, keep_mask(label))
                spent += started - oldest
        rising = not rising
        again = changed and high - low > 1
    return spent
