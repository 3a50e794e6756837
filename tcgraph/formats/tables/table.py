"""A table of text columns: what every tabular format is read into."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tcgraph.errors import InputError, suggest
from tcgraph.runtime import progress
from tcgraph.time import TimeKind
from tcgraph.utils.options import option
from tcgraph.utils.wording import counted

Rows: TypeAlias = NDArray[np.bool_]
ColumnChoice: TypeAlias = str | int | Sequence[str | int]

NO_LINES: NDArray[np.int64] = np.zeros(0, np.int64)
_SAMPLE_ROWS = 4000


@dataclass(frozen=True)
class Parts:
    """The files that a table was joined from. Line n of a file is the table's line n + the file's offset."""

    titles: tuple[str, ...] = ()
    offsets: tuple[int, ...] = ()

    def place(self, line: int, title: str) -> str:
        """What follows "line" in a message: its number in its own file, and that file."""
        if not self.titles:
            return f"{line} of {title}"
        part = bisect_left(self.offsets, line) - 1
        return f"{line - self.offsets[part]} of {self.titles[part]}"


@dataclass(frozen=True)
class Declared:
    """What a file says of itself, apart from its header."""

    by: str = ""
    directed: bool | None = None
    time_kind: TimeKind | None = None
    time_column: int | None = None
    bipartite: bool = False
    counts_days: bool = False
    vertices: tuple[str, ...] = ()
    ends: tuple[int, int] | None = None


@dataclass(frozen=True)
class Table:
    """Columns of text as they were written, and the line on which each row starts.

    A format with types needs no trimming or escaping. It gives `originals`, the values of a column on
    some lines, and the positions of its `floats`. The rows on `wide_lines` had more cells than the file's
    `own_width`, and `wide_fault` describes the first. A piece of a file `has_more` unless it is the last.
    """

    title: str
    cells: pl.DataFrame
    lines: NDArray[np.int64]
    header: tuple[str, ...] | None
    layout: str
    declared: Declared = field(default_factory=Declared)
    originals: Callable[[int, NDArray[np.int64]], list[object]] | None = None
    floats: frozenset[int] = frozenset()
    parts: Parts = Parts()
    wide_lines: NDArray[np.int64] = field(default_factory=NO_LINES.copy)
    wide_fault: str = ""
    own_width: int = 0
    has_more: bool = False

    def place(self, line: int) -> str:
        """What follows "line" in a message, such as `3 of calls.csv`."""
        return self.parts.place(line, self.title)

    def column(self, position: int) -> pl.Series:
        return self.cells.to_series(position)

    def only(self, rows: Rows) -> "Table":
        if rows.all():
            return self
        return replace(self, cells=self.cells.filter(pl.Series(rows)), lines=self.lines[rows])

    def sample(self, position: int) -> list[str]:
        """A column's trimmed cells from evenly spread rows, the same rows for every column."""
        cells = self.column(position).gather_every(self.cells.height // _SAMPLE_ROWS + 1)
        return cells.str.strip_chars().fill_null("").to_list()

    def heading(self, position: int) -> str:
        return self.header[position] if self.header else ""

    def label(self, position: int) -> str:
        """What messages call a column."""
        return repr(self.heading(position)) if self.heading(position) else str(position + 1)

    def find(self, wanted: str | int, keyword: str, *, avoiding: Sequence[int] = ()) -> int:
        """The position of a column given by its heading, in any case, or by its number from 1.

        `keyword` is the option that gave it. Of columns with one heading, those in `avoiding` come last.
        """
        name, positions = str(wanted).strip(), range(self.cells.width)
        if isinstance(wanted, str) and name:
            found = [p for p in positions if self.heading(p) == name]
            found = found or [p for p in positions if self.heading(p).casefold() == name.casefold()]
            found = [p for p in found if p not in avoiding] or found
            if len(found) > 1:
                raise InputError(
                    f"{self.title} has {len(found)} columns {name!r}: give {option(keyword)} a number."
                )
            if found and not (name.isdecimal() and self.header == tuple(map(str, positions))):
                return found[0]
        if name in (str(p + 1) for p in positions):
            return int(name) - 1
        choice = f"a number from 1 to {self.cells.width}"
        if self.header:
            choice = f"one of {', '.join(filter(None, self.header[:30]))}, or {choice}"
        hint = suggest(name, self.header or ())
        raise InputError(f"{self.title} has no column {name!r}: give {option(keyword)} {choice}.{hint}")


@dataclass
class BadRows:
    """Stops at the first row that cannot be read or, if asked to skip such rows, counts them."""

    title: str
    skip: bool
    lines: set[int] = field(default_factory=set)
    first: str = ""
    parts: Parts = Parts()

    def reject(self, lines: Sequence[int], fault: str, remedy: str = "correct it") -> None:
        """Report these lines; `fault` is that of the first."""
        place = self.parts.place(lines[0], self.title)
        if not self.skip:
            others = f" ({len(lines):,} such rows)" if len(lines) > 1 else ""
            raise InputError(
                f"Line {place}{fault}{others}: {remedy}, "
                f"or leave such rows out with {option('skip_bad_rows', True)}."
            )
        self.first = self.first or f"line {place if self.parts.titles else lines[0]}{fault}"
        self.lines.update(lines)

    def reject_cells(self, table: Table, position: int, rows: Rows, fault: str, remedy: str) -> None:
        if rows.any():
            value = (table.column(position)[int(rows.argmax())] or "").strip()
            what = f"{shorten(value)!r} {fault}" if value else "the cell is empty"
            self.reject(table.lines[rows].tolist(), f", column {table.label(position)}: {what}", remedy)

    def report(self, count: int | None = None) -> None:
        """Warn of the skipped rows. `count` is their number, if these are only the first of them."""
        if self.lines:
            skipped = counted(count or len(self.lines), "bad row")
            progress.warn(f"Skipped {skipped} of {self.title}, such as {self.first}.")


def listed(choice: ColumnChoice | None) -> list[str | int]:
    """Columns given as a sequence or as comma-separated text."""
    if isinstance(choice, str):
        return [name.strip() for name in choice.split(",")] if choice.strip() else []
    return [choice] if isinstance(choice, int) else [] if choice is None else list(choice)


def shorten(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."
