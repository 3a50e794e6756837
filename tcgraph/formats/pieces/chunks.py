"""From the pieces of a file to the chunks of its graph."""

import os
import re
import weakref
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tcgraph.errors import InputError
from tcgraph.formats.choosing import finished, with_attributes
from tcgraph.formats.options import ReadOptions
from tcgraph.formats.pieces.cutting import SampledFile
from tcgraph.formats.pieces.messages import HeldMessages
from tcgraph.formats.pieces.runs import Batch, Runs
from tcgraph.formats.tables.building import ReadRows, assembled, read_rows
from tcgraph.formats.tables.columns.roles import direction
from tcgraph.formats.tables.doubts import warn_of_doubtful_names
from tcgraph.formats.tables.intervals.columns import interval_roles
from tcgraph.formats.tables.layout import without_shifted_rows
from tcgraph.formats.tables.table import BadRows, Table
from tcgraph.formats.tables.tabular import report_reading, with_roles
from tcgraph.graph import Dropped, TemporalGraph, label_arrays, unchecked_graph
from tcgraph.model.building import arrange, note_dropped
from tcgraph.model.names import sort_names
from tcgraph.runtime import piecewise, progress
from tcgraph.runtime.memory import BYTES_A_LABEL, memory_budget
from tcgraph.utils.options import option

_SAMPLED_ROWS = 4000
_FEWEST_ROWS, _MOST_ROWS = 256, 1_000_000
# The functions of Polars' SQL whose value for a row depends on other rows.
_OVER_ROWS = re.compile(
    r"(?i)\b(avg|corr|count|covar\w*|first\w*|last\w*|max|median|min|over|quantile\w*|std\w*|sum|total|var\w*"
    r"|\w+_agg|group_concat|listagg|lag|lead|\w*rank|row_number)\s*\("
)


class NeedsAllRowsError(InputError):
    """A file cannot be read in pieces, because of `what`. It may still be read whole."""

    def __init__(self, file: SampledFile, what: str, remedy: str) -> None:
        self.what = what
        super().__init__(
            f"{file.title} is read in pieces, but {what} needs all the rows at once: {remedy}, "
            "or use tcgraph.read."
        )


class FileChunks(Iterator[TemporalGraph]):
    """The chunks of a file's graph. Making one reads the whole file, so that any fault shows at once.

    `rows` is the number of labels before self-loops and repeats are left out. Each chunk's `dropped`
    counts its own, so that they add up to the file's.
    """

    def __init__(self, file: SampledFile) -> None:
        _refuse_options(file)
        rows_a_piece = min(max(memory_budget() // 4 // BYTES_A_LABEL, _FEWEST_ROWS), _MOST_ROWS)
        reading = _read_through(file, rows_a_piece)
        weakref.finalize(self, reading.runs.close)
        self.rows = len(reading.runs)
        self._chunks = reading.chunks(reading.vertices(), rows_a_piece)

    def __next__(self) -> TemporalGraph:
        return next(self._chunks)


def _read_through(file: SampledFile, rows_a_piece: int) -> "_Reading":
    """Read every piece, starting again whenever one widens a type. Each type widens at most once."""
    carried, held = piecewise.Carried(), HeldMessages()
    while True:
        reading = _Reading(file, Runs(file.title, rows_a_piece))
        try:
            with suppress(piecewise.RevisedGuessError):
                with progress.task(f"Reading {file.title} in pieces", file.rows) as task, held.holding():
                    with piecewise.carrying(carried):
                        for table, bad in file.tables(rows_a_piece):
                            reading.add(table, bad)
                            task.advance(table.cells.height)
                    reading.runs.finish()
                    reading.report()
                held.release()
                return reading
        except BaseException:
            reading.runs.close()
            raise
        reading.runs.close()


class _Reading:
    """One pass over a file. Vertices are numbered as they come, until all names are known."""

    def __init__(self, file: SampledFile, runs: Runs) -> None:
        self.file = file
        self.runs = runs
        self.numbers: dict[str, int] = {}
        self.uses = np.zeros(0, np.int64)
        self.incomplete = 0
        self.timed = 0
        self.is_started = False

    def add(self, table: Table, bad: BadRows) -> None:
        if not self.is_started and interval_roles(table, self.file.options, bad):
            raise NeedsAllRowsError(self.file, "a cell with several times", "write one time a row")
        table, options, roles = with_roles(table, replace(self.file.options, attributes=None))
        table = without_shifted_rows(table, roles, options, bad)
        directed, reason = direction(table, roles, options.directed)
        rows = read_rows(table, roles, directed, options, bad)
        if not self.is_started:
            self.roles, self.reason, self.sample = roles, reason, _sample_of(table)
            self.empty, self.is_started = _without_labels(rows, options), True
        elif rows.timed and not self.timed:
            self.empty = _without_labels(rows, options)
        self._check_like_the_others(rows)
        self.timed += rows.timed
        self.incomplete += rows.incomplete
        self._write(rows)

    def _check_like_the_others(self, rows: ReadRows) -> None:
        if rows.labels.directed != self.empty.directed:
            raise InputError(
                f"{self.file.title} mixes directed and undirected edges: "
                f"choose {option('directed', True)} or {option('directed', False)}."
            )
        if rows.timed and rows.labels.time_kind is not self.empty.time_kind:
            raise InputError(
                f"{self.file.title} starts with {self.empty.time_kind} times and goes on with "
                f"{rows.labels.time_kind} times: write them all alike, or give {option('time_format')}."
            )

    def _write(self, rows: ReadRows) -> None:
        labels, numbers = rows.labels, self.numbers
        renumbered = np.array([numbers.setdefault(name, len(numbers)) for name in labels.names], np.int32)
        self.uses = np.pad(self.uses, (0, len(numbers) - len(self.uses)))
        for end in (labels.sources, labels.targets):
            self.uses[renumbered] += np.bincount(end, minlength=len(renumbered))
        columns: list[NDArray[Any]] = [renumbered.take(labels.sources), renumbered.take(labels.targets)]
        if labels.durations is not None:
            columns.append(labels.durations)
        self.runs.add(Batch(labels.ticks, columns, list(rows.properties.values())))

    def report(self) -> None:
        options = self.file.options
        warn_of_doubtful_names(self.sample, list(self.numbers), self.uses, options)
        report_reading(self.sample, self.roles, self.empty, self.reason, options, None)

    def vertices(self) -> TemporalGraph:
        """The graph with every vertex and its attributes, and no label."""
        empty, options = self.empty, self.file.options
        names, self.rank = sort_names(list(self.numbers))
        graph = unchecked_graph(
            names, *label_arrays(empty), empty.directed, empty.time_kind, empty.properties
        )
        graph = graph if options.attributes is None else with_attributes(graph, options.attributes)
        finished(graph, {}, options)  # refuses an unknown vertex to leave out
        return graph

    def chunks(self, vertices: TemporalGraph, rows_a_chunk: int) -> Iterator[TemporalGraph]:
        held, dropped, incomplete = HeldMessages(), np.zeros(3, np.int64), self.incomplete
        options = self.file.options
        try:
            if not len(self.runs):
                vars(vertices)["dropped"] = Dropped(incomplete=incomplete)
                yield finished(vertices, {}, options)
            for ticks, (sources, targets, *durations), values in self.runs.batches(rows_a_chunk):
                with held.holding():
                    chunk = arrange(
                        vertices.names,
                        self.rank.take(sources),
                        self.rank.take(targets),
                        ticks,
                        durations[0] if durations else None,
                        vertices.directed,
                        vertices.time_kind,
                        dict(zip(vertices.properties, values, strict=True)),
                        incomplete,
                        repeats=options.repeats,
                    )
                    vars(chunk)["attributes"] = vertices.attributes
                    chunk = finished(chunk, {}, options)
                dropped, incomplete = dropped + astuple(chunk.dropped), 0
                yield chunk
        finally:
            self.runs.close()
        held.release()
        note_dropped(Dropped(*dropped.tolist()))


def _sample_of(table: Table) -> Table:
    """Enough of a table to describe it, so that the rest can be freed."""
    rows = np.arange(0, table.cells.height, table.cells.height // _SAMPLED_ROWS + 1)
    return replace(table, cells=table.cells[rows], lines=table.lines[rows], originals=None)


def _without_labels(rows: ReadRows, options: ReadOptions) -> TemporalGraph:
    """A graph of the direction, kind of time and properties of these rows, and nothing else."""
    ends, ticks = np.zeros(0, np.int32), np.zeros(0, np.int64)
    labels = replace(rows.labels, names=[], sources=ends, targets=ends, ticks=ticks, durations=None)
    properties = {name: np.zeros(0, object) for name in rows.properties}
    return assembled(ReadRows(labels, properties, {}, 0, 0), options)


def _refuse_options(file: SampledFile) -> None:
    options = file.options
    if options.intervals is not None:
        raise NeedsAllRowsError(file, option("intervals"), "write one time a row")
    condition = re.sub(r"'[^']*'", "''", options.where or "")
    if found := _OVER_ROWS.search(condition):
        raise NeedsAllRowsError(file, f"{found[1]} in {option('where')}", "write its value as a number")
    if options.attributes is None:
        return
    given = options.attributes if isinstance(options.attributes, list | tuple) else [options.attributes]
    if any(isinstance(each, str) and "=" in each and not os.path.exists(each) for each in given):  # noqa: PTH110
        remedy = "give the attributes as a table of their own"
        raise NeedsAllRowsError(file, f"{option('attributes')} with NAME=COLUMN,COLUMN", remedy)
    if re.search(r"(?i)\b(source|target)_", condition):
        remedy = f"leave vertices out with {option('without', 'ATTRIBUTE=VALUE')}"
        raise NeedsAllRowsError(file, f"{option('where')} on the attributes of the ends", remedy)
