"""How many journeys of fewest steps there are from 32 sources at once, and the share through each vertex.

`fewest_steps` logs the operations and lanes that such journeys use. They are counted forward over that
log, and Brandes' sums run backward over it. Counts are only ever added, so a small one is not lost, and
none is larger than that of some pair.
"""

import numpy as np

from tcgraph.engine.lanes.counting_programs import CountingProgram
from tcgraph.engine.lanes.fewest_steps import (
    ENTRY_BYTES,
    StepRows,
    entry_at,
    keep_shortest,
    log_steps,
    new_log,
    new_room,
    targets_at,
)
from tcgraph.engine.lanes.masks import LANES, ROW_BYTES
from tcgraph.runtime.kernels import Array, count_bits, kernel, lowest_bit, unsigned

_COUNT_BYTES = 8
# The steps, and two masks.
_STEP_ROW_BYTES = ROW_BYTES + 16


def working_bytes(program: CountingProgram) -> int:
    """A budget that is enough for `shares_from`: full rows, and a log with one count for each entry."""
    rows = program.rows * (_STEP_ROW_BYTES + LANES * _COUNT_BYTES)
    return rows + _log_entries(program) * (ENTRY_BYTES + _COUNT_BYTES)


def shares_from(program: CountingProgram, places: range, budget: int) -> Array:
    """What the sources at these places add to each vertex's betweenness. Not finite if a count overflows.

    Fewer sources go together if they would take more than `budget` bytes. One alone always goes.
    """
    width = int(np.clip((budget // (2 * program.rows) - ROW_BYTES) // _COUNT_BYTES, 1, LANES))
    (rows, instant), counts = new_room(program), np.zeros((program.rows, width))
    # Pages of the log and of `passed` that are never touched cost nothing.
    log = new_log(_log_entries(program))
    room = budget - program.rows * _STEP_ROW_BYTES - counts.nbytes - log.nbytes
    passed = np.empty(int(np.clip(room // _COUNT_BYTES, len(log), width * len(log))))
    scores, low = np.zeros(program.vertices), places.start
    while low < places.stop:
        sources = program.sources[low : min(low + width, places.stop)]
        size = log_steps(program, sources, program.first_operations[low], rows, instant, log)
        start, stepping = keep_shortest(program, rows, log[:size])
        if size < len(log) and stepping <= len(passed):
            _count_journeys(program, sources, log[start:size], counts, passed)
            _add_shares(program, rows, log[start:size], counts, passed[:stepping], scores)
            low += len(sources)
        elif len(sources) > 1:
            width = len(sources) // 2
        else:
            log, passed = new_log(2 * len(log)), np.empty(2 * len(log))
    return scores


def _log_entries(program: CountingProgram) -> int:
    """One more than the log can need, if no instant takes more than four entries for each of its arcs."""
    # Operations that share an instant share its end.
    chained = np.count_nonzero(program.instant_ends[1:] == program.instant_ends[:-1])
    return len(program.reads) + 3 * min(2 * int(chained), len(program.reads)) + 1


@kernel
def _count_journeys(
    program: CountingProgram, sources: Array, log: Array, counts: Array, passed: Array
) -> None:
    """Fill `counts` with the journeys of each row and lane, and `passed` with those of each step and lane.

    Invariant: a lane's first entry in a row replaces it, so what `counts` held before does not matter.
    """
    for lane, source in enumerate(sources):
        counts[program.seed_rows + source, lane] = 1
    size = 0
    for place in range(len(log)):
        read, write, tail, taken, replaced = entry_at(log, place)
        is_step = tail < program.vertices
        while taken:
            lane = unsigned(lowest_bit(taken))
            journeys = counts[read, lane]
            # Products in place of branches, which could not be predicted.
            counts[write, lane] = counts[write, lane] * (~replaced >> lane & 1) + journeys
            if is_step:
                passed[np.uint64(size)] = journeys
                size += 1
            taken &= taken - 1


@kernel
def _add_shares(
    program: CountingProgram, rows: StepRows, log: Array, counts: Array, passed: Array, scores: Array
) -> None:
    """Add the logged sources' shares to `scores`. It overwrites the counts.

    Invariant: `onward[row, lane]` is the sum, over the ways in which the later entries take one of the
    row's journeys to a target in the fewest steps, of 1 / the number of such journeys to that target.
    No such journey passes its own source or target, since a part of it would be shorter.
    """
    onward = counts
    onward[: program.arrival_rows] = 0
    onward[program.arrival_rows + program.vertices :] = 0
    for vertex in range(program.vertices):
        row, targets, overflowed = program.arrival_rows + vertex, targets_at(program, rows, vertex), False
        for lane in range(onward.shape[1]):
            is_target = targets >> lane & 1 == 1
            overflowed |= is_target & (onward[row, lane] == np.inf)
            onward[row, lane] = 1 / onward[row, lane] if is_target else 0.0
        if overflowed:
            scores[vertex] = np.inf
    end = len(passed)
    for place in range(len(log) - 1, -1, -1):
        read, write, tail, taken, replaced = entry_at(log, place)
        is_step, own = tail < program.vertices, rows.own_lane[tail]
        end -= count_bits(taken) * is_step
        position, total = end, 0.0
        while taken:
            lane = unsigned(lowest_bit(taken))
            share = onward[write, lane]
            onward[read, lane] += share
            onward[write, lane] = share * (~replaced >> lane & 1)
            if is_step:
                total += share * passed[np.uint64(position)] * (~own >> lane & 1)
                position += 1
            taken &= taken - 1
        if is_step:
            scores[tail] += total
