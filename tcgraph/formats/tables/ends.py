"""The two ends of each row of a table, as numbered vertices."""

import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from tcgraph.errors import InputError
from tcgraph.formats.options import ReadOptions
from tcgraph.formats.tables.columns.roles import Roles
from tcgraph.formats.tables.columns.vocabulary import is_own_header
from tcgraph.formats.tables.escaping import unescape
from tcgraph.formats.tables.table import Rows, Table, shorten
from tcgraph.formats.tables.values import distinct_and_codes
from tcgraph.graph import Vertices
from tcgraph.model.names import vertex_name
from tcgraph.runtime import piecewise, progress
from tcgraph.utils.options import option
from tcgraph.utils.wording import counted

NO_VERTEX = -1
MAX_SPLIT_ROWS = 50_000_000
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_SEPARATOR_WORDS = {"space": " ", "tab": "\t"}


@dataclass
class Ends:
    """The vertex at each end of each row, or NO_VERTEX.

    `said_missing` marks the rows with an end that the user said means nobody. It is empty if they said so
    of no name.
    """

    names: list[str]
    sources: Vertices
    targets: Vertices
    said_missing: Rows


def split_ends(table: Table, roles: Roles, separator: str | None) -> Table:
    """The table with a row for each pair of a name in the one end's list and a name in the other's."""
    if separator is None:
        return table
    if not isinstance(separator, str) or not separator:
        raise InputError(f"{separator!r} separates nothing: write it as {option('split', ';')}.")
    separator = _SEPARATOR_WORDS.get(separator, separator)
    lists = [_lists(table.column(end), separator) for end in (roles.source, roles.target)]
    sizes = [names.list.len().fill_null(1).clip(1).to_numpy().astype(np.int64) for names in lists]
    pairs = sizes[0] * sizes[1]
    if pairs.sum() > max(MAX_SPLIT_ROWS, len(pairs)):
        raise InputError(
            f"The lists in {table.title} give {pairs.sum():,} labels, and the limit is {MAX_SPLIT_ROWS:,}: "
            "read the file in parts."
        )
    piecewise.tally("lists", [int((pairs > 1).sum())], partial(_report_lists, table.title, separator))
    rows = np.arange(len(pairs)).repeat(pairs)
    places = np.divmod(np.arange(len(rows)) - (pairs.cumsum() - pairs)[rows], sizes[1][rows])
    columns = [
        names.gather(rows).list.get(pl.Series(at), null_on_oob=True)
        for names, at in zip(lists, places, strict=True)
    ]
    return replace(table, cells=table.cells[rows].with_columns(columns), lines=table.lines[rows])


def _report_lists(title: str, separator: str, rows: int) -> None:
    if not rows:
        progress.note(f"No end in {title} is a list with {separator!r} between its names.")


def _lists(cells: pl.Series, separator: str) -> pl.Series:
    """Each cell's names. A list may stand in brackets, and a name that holds the separator in quotes."""
    inner = cells.str.strip_chars().str.replace(r"(?s)^[\[{(](.*)[\]})]$", "$1")
    inner = inner.zip_with(
        cells.str.contains(r"""^\s*[\[{(]\s*([\]})]|['"])""") | cells.str.contains(separator, literal=True),
        cells,
    )
    if len(separator) == 1:
        pieces = inner.str.extract_all(f'(?:"[^"]*"|[^\\x{{{ord(separator):x}}}])+')
    else:
        pieces = inner.str.split(separator)
    name = pl.element().str.strip_chars().str.replace("""^(?:"([^"]*)"|'([^']*)')$""", "$1$2")
    return pieces.list.eval(name.filter(name != ""))


def number_ends(table: Table, roles: Roles, options: ReadOptions) -> Ends:
    """Number the names in the two columns of ends, in order of their first use."""
    nobody = _missing_names(options.missing)
    said_missing = np.zeros(table.cells.height if nobody else 0, np.bool_)
    numbers: dict[str, int] = {}
    escaped = is_own_header(table.header) and table.originals is None
    columns = []
    positions = roles.source, roles.target
    with ThreadPoolExecutor(2) as pool:
        coded = list(
            pool.map(lambda p: distinct_and_codes(table.column(p), trim=table.originals is None), positions)
        )
    spellings = {cell for cells, _ in coded for cell in cells} if escaped else set()
    for position, side, (cells, codes) in zip(positions, "LR", coded, strict=True):
        if position in table.floats:  # pandas turns whole numbers to floats around a gap
            cells = [cell.removesuffix(".0") for cell in cells]
        if escaped:
            cells = [_unescaped(cell, spellings, table) if "'" in cell else cell for cell in cells]
        if nobody:
            said_missing |= np.array([cell in nobody for cell in cells], np.bool_).take(codes)
            cells = ["" if cell in nobody else cell for cell in cells]
        if table.declared.bipartite or options.bipartite:
            cells = [cell and side + cell for cell in cells]
        vertices = [numbers.setdefault(cell, len(numbers)) if cell else NO_VERTEX for cell in cells]
        columns.append(np.array(vertices, np.int32).take(codes))
    if nobody:
        piecewise.tally("missing", [int(said_missing.sum())], partial(_report_missing, table.title, nobody))
    return Ends(list(numbers), columns[0], columns[1], said_missing)


def _missing_names(given: object) -> set[str]:
    if given is None:
        return set()
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    return set(map(vertex_name, given if is_many else [given]))  # type: ignore[call-overload]


def _report_missing(title: str, nobody: set[str], rows: int) -> None:
    named = " or ".join(map(repr, sorted(nobody)))
    if rows:
        progress.note(f"{title} has {counted(rows, 'row')} with the end {named}, which gives no label.")
    else:
        progress.warn(f"No end in {title} is {named}, so {option('missing')} changed nothing.")


def _unescaped(cell: str, spellings: set[str], table: Table) -> str:
    name = unescape(cell)
    if name != cell and name in spellings and unescape(name) == name:
        progress.warn(f"{cell!r} and {name!r} in {table.title} are one vertex: the apostrophe is an escape.")
    return name


def incomplete_rows(table: Table, ends: Ends, whole: Rows) -> tuple[Vertices, int]:
    """The vertices of the rows with one end, and the count of rows that lack an end but are not empty."""
    if whole.all():
        return np.zeros(0, np.int32), 0
    lacking = table.only(~whole)
    texts = pl.all().str.strip_chars() if table.originals is None else pl.all()
    filled = lacking.cells.select(pl.any_horizontal(texts != "").fill_null(False))
    rows = np.flatnonzero(~whole)[filled.to_series().to_numpy()]
    lone = np.maximum(ends.sources[rows], ends.targets[rows])
    is_last = len(rows) > 0 and lone[-1] != NO_VERTEX and not whole[rows[-1] :].any()
    if is_last and not table.has_more and _TOTAL.fullmatch(ends.names[lone[-1]]):
        cells = table.cells.row(int(rows[-1]))
        if sum(bool(cell and cell.strip()) for cell in cells) > 1:
            progress.warn(f"Line {table.place(table.lines[rows[-1]])} was left out as a row of totals.")
            rows, lone = rows[:-1], lone[:-1]
    unexpected = ~ends.said_missing[rows] if len(ends.said_missing) else np.ones(len(rows), np.bool_)
    if unexpected.any():
        first = int(unexpected.argmax())
        vertex = "" if lone[first] == NO_VERTEX else f", with {shorten(ends.names[lone[first]])!r} alone"
        # Our own tables list their isolated vertices so, which is no cause for alarm.
        nothing_else = lacking.cells.drop("0").null_count().min_horizontal()[0] == lacking.cells.height
        is_alarming = not (is_own_header(table.header) and nothing_else)
        report = partial(_report_empty_ends, f"{table.place(table.lines[rows[first]])}{vertex}")
        piecewise.tally("empty ends", [int(unexpected.sum()), is_alarming], report)
    return lone[lone != NO_VERTEX], len(rows)


def _report_empty_ends(first: str, rows: int, alarms: int) -> None:
    if alarms:
        progress.warn(
            f"Found {counted(rows, 'row')} with an empty end, first on line {first}. "
            "Such a row adds its vertex and no edge."
        )
    else:
        progress.note(f"The table also has {counted(rows, 'row')} with a vertex alone.")
