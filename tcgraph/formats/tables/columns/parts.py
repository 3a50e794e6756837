"""Names and times that stand in several columns, as `house+member` or `year+month+day+hhmm`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tcgraph.errors import InputError
from tcgraph.formats.options import ReadOptions
from tcgraph.formats.tables.columns.vocabulary import mostly, time_unit, words
from tcgraph.formats.tables.table import Table, listed
from tcgraph.formats.tables.times.shapes import CLOCK, DATE, MONTHS
from tcgraph.runtime import piecewise
from tcgraph.utils.options import option

_SECONDS = {"week": 604800, "day": 86400, "hour": 3600, "minute": 60, "second": 1}
_NEXT = {"year": "month", "month": "day", "week": "day", "hour": "minute", "minute": "second"}
_MONTH_NUMBERS = {name[:length]: str(n) for n, name in enumerate(MONTHS, 1) for length in (3, 4, 9)}
_MIDNIGHT = r"(?i)[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)$"


def with_joined_columns(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions, tuple[int, ...]]:
    """The table with a column for each name or time in parts, options that name those, and the parts."""
    columns, arrival = listed(options.columns), options.arrival
    used: list[int] = []
    for index, name in enumerate(columns[:3]):
        if parts := _parts(table, name, "columns"):
            cells = _time(table, parts, options.time_format) if index == 2 else _name(table, parts)
            table, used = _with_column(table, parts, cells), used + parts
            columns[index] = table.cells.width
    if parts := _parts(table, arrival, "arrival"):
        table, used = _with_column(table, parts, _time(table, parts, options.time_format)), used + parts
        arrival = table.cells.width
    return table, replace(options, columns=columns, arrival=arrival) if used else options, tuple(used)


def _parts(table: Table, name: str | int | None, keyword: str) -> list[int]:
    if not isinstance(name, str) or "+" not in name:
        return []
    if name.casefold() in (heading.casefold() for heading in table.header or ()):
        return []
    return [table.find(part, keyword) for part in name.split("+")]


def _with_column(table: Table, parts: list[int], cells: pl.Series) -> Table:
    added, originals = table.cells.width, table.originals

    def with_added(position: int, lines: NDArray[np.int64]) -> list[object]:
        assert originals is not None
        if position != added:
            return originals(position, lines)
        return cells.gather(np.searchsorted(table.lines, lines)).to_list()

    return replace(
        table,
        cells=table.cells.with_columns(cells.alias(str(added))),
        header=table.header and (*table.header, "+".join(map(table.heading, parts))),
        originals=with_added if originals else None,
    )


def _text(table: Table, position: int) -> pl.Expr:
    text = pl.nth(position).str.strip_chars()
    return text.str.strip_suffix(".0") if position in table.floats else text


def _name(table: Table, parts: list[int]) -> pl.Series:
    """The parts joined by `+`. A name that lacks a part is empty."""
    texts = [_text(table, position).replace("", None) for position in parts]
    return table.cells.select(pl.concat_str(texts, separator="+")).to_series()


def _time(table: Table, parts: list[int], time_format: str | None) -> pl.Series:
    """Dates or, where days are only counted, clock times past 24:00. Parts that make no time stay apart."""
    texts = [_text(table, position) for position in parts]
    if time_format and "%" in time_format:
        return table.cells.select(pl.concat_str(texts, separator=" ")).to_series()
    units = _units(table, parts)
    by_unit = dict(zip(units, texts, strict=True))
    date = _date(by_unit)
    counts = set(units) - (set() if date is None else {"date", "year", "month", "day"})
    if len(by_unit) < len(units) or counts & {"date", "year", "month", ""}:
        raise InputError(
            f"Columns {', '.join(map(table.label, parts))} of {table.title} make no time: in "
            f"{option('columns')}, join a date, a year with its month and day, or a count of days, "
            "and then the time of day."
        )
    if date is not None and counts == {"clock"}:
        joined = date + " " + by_unit["clock"]
    elif date is not None and not counts:
        joined = date
    else:
        seconds = pl.sum_horizontal([_seconds(unit, by_unit[unit]) for unit in counts], ignore_nulls=False)
        fields = (seconds // 3600, seconds // 60 % 60, seconds % 60)
        clock = pl.concat_str([_padded(field) for field in fields], separator=":")
        joined = clock if date is None else date + " " + clock
    apart = pl.concat_str([text.fill_null("") for text in texts], separator=" + ")
    return table.cells.select(joined.fill_null(apart)).to_series()


def _units(table: Table, parts: Sequence[int]) -> list[str]:
    units: list[str] = []
    for position in parts:
        units.append(_unit(table, position, units[-1] if units else None))
    return units


def _unit(table: Table, position: int, previous: str | None) -> str:
    """What a part counts: by its cells, else its heading, else the unit of the `previous` part."""
    cells, heading = table.sample(position), table.heading(position)
    whole = [digits for cell in cells if (digits := cell.removesuffix(".0")).isdecimal()]

    def has_digits(count: int) -> bool:
        return piecewise.anywhere(("digits", position, count), any(len(cell) >= count for cell in whole))

    if piecewise.once(("is date", position), lambda: mostly(DATE, cells)):
        return "date"
    if previous is None and has_digits(8) and not has_digits(9):
        return "date"
    if piecewise.once(("is clock", position), lambda: ":" in "".join(cells[:100]) or mostly(CLOCK, cells)):
        return "clock"
    if named := time_unit(heading):
        return named
    if previous is None:
        return "year" if has_digits(4) and not has_digits(5) else "day"
    if previous not in ("date", "day"):
        return _NEXT.get(previous, "")
    if has_digits(5):
        return "hhmmss"
    if has_digits(3) or "hhmm" in words(heading):
        return "hhmm"
    is_no_hour = piecewise.anywhere(("over 24", position), any(int(cell) > 24 for cell in whole))
    return "hhmm" if is_no_hour else "hour"


def _date(by_unit: dict[str, pl.Expr]) -> pl.Expr | None:
    if "date" in by_unit and not by_unit.keys() & {"year", "month", "day"}:
        return by_unit["date"].str.replace(_MIDNIGHT, "").str.replace(r"^(\d{4})(\d\d)(\d\d)$", "$1-$2-$3")
    if "date" in by_unit or not by_unit.keys() >= {"year", "month"}:
        return None
    month = by_unit["month"].str.to_lowercase().replace(_MONTH_NUMBERS)
    fields = (by_unit["year"], month, by_unit.get("day", pl.lit("1")))
    return pl.concat_str([_padded(_whole(field)) for field in fields], separator="-")


def _seconds(unit: str, text: pl.Expr) -> pl.Expr:
    if unit in _SECONDS:
        return _whole(text) * _SECONDS[unit]
    if unit == "clock":
        fields = text.str.extract_groups(r"^(\d+):([0-5]\d)(?::([0-5]\d))?$").struct
        return _whole(fields[0]) * 3600 + _whole(fields[1]) * 60 + _whole(fields[2]).fill_null(0)
    digits = _whole(text) * (100 if unit == "hhmm" else 1)
    hours, minutes, seconds = digits // 10000, digits // 100 % 100, digits % 100
    return pl.when((minutes < 60) & (seconds < 60)).then(hours * 3600 + minutes * 60 + seconds)


def _whole(text: pl.Expr) -> pl.Expr:
    return text.str.strip_suffix(".0").cast(pl.UInt32, strict=False).cast(pl.Int64)


def _padded(number: pl.Expr) -> pl.Expr:
    return number.cast(pl.String).str.zfill(2)
