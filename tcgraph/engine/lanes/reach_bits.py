"""Rows of bits for a lane program: who reaches whom under a limit on waiting, 512 sources at once."""

import numpy as np

from tcgraph.engine.edge_stream import NO_ARC
from tcgraph.engine.lanes.programs import LaneProgram, program_that_fits
from tcgraph.engine.sweep import Joined, seeded_rows, target_rows
from tcgraph.graph import TemporalGraph
from tcgraph.rule import ONE_PASS_LIMITS, Rule, resolved_limits
from tcgraph.runtime.kernels import BLOCK_BITS, Array, kernel, merge_row, unsigned
from tcgraph.runtime.workers import Workers


def bits_program(graph: TemporalGraph, rule: Rule, backwards: bool, workers: Workers) -> LaneProgram | None:
    """The lane program, if bits are enough for the rule and it fits the memory budget with its rows."""
    if not resolved_limits(rule, graph.time_kind).keys() <= {*ONE_PASS_LIMITS, "max_wait"}:
        return None
    return program_that_fits(graph, rule, workers, BLOCK_BITS, BLOCK_BITS // 8, backwards)


def source_blocks(program: LaneProgram) -> list[slice]:
    """The places in `program.sources` of each block."""
    return [slice(low, low + BLOCK_BITS) for low in range(0, len(program.sources), BLOCK_BITS)]


def reached_block(program: LaneProgram, block: slice, is_target: Array) -> Joined:
    """Run one block of sources."""
    sources = program.sources[block]
    seeds = program.seed_rows[sources]
    rows = seeded_rows(program.rows, seeds)
    # With its own bit there already, a journey back to a source is no gain.
    rows[sources] = rows[seeds]
    filled = np.zeros(program.rows, np.bool_)
    filled[seeds] = filled[sources] = True
    first = program.first_operations[block.start]
    operations = program.reads[first:], program.writes[first:], program.replaces[first:]
    gained = np.zeros(len(program.reads) - first, np.bool_)
    last = _run(*operations, rows, filled, gained, target_rows(program.rows, is_target))
    return Joined(sources, rows[: program.vertices], NO_ARC if last < 0 else program.labels[first + last])


@kernel
def _run(
    reads: Array, writes: Array, replaces: Array, rows: Array, filled: Array, gained: Array, watched: Array
) -> int:
    """Run these operations on `rows`. Where journeys die out, most read an empty row and touch none.

    Returns the last operation by which a `watched` row gained a bit, or -1. `gained` comes in all false:
    looking through it afterwards is quicker than a test at each operation.

    Invariant: a row that is not `filled` stands for no bits, whatever it holds. A vertex's row is never
    replaced, so it holds just what it stands for.
    """
    for operation in range(len(reads)):
        read = unsigned(reads[operation])
        write = unsigned(writes[operation])
        keeps = filled[write] & ~replaces[operation]
        if filled[read]:
            gained[operation] = merge_row(rows, read, write, -1 if keeps else 0)
            filled[write] = True
        else:
            filled[write] = keeps
    for operation in range(len(reads) - 1, -1, -1):
        if gained[operation] & watched[unsigned(writes[operation])]:
            return operation
    return -1
