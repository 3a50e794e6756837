"""Columns of dates, as microseconds since 1970. One order of day and month holds for a whole column."""

from datetime import datetime

import polars as pl

from tcgraph.errors import InputError
from tcgraph.formats.tables.times import patterns, zones
from tcgraph.formats.tables.times.epochs import warn_of_finer_digits
from tcgraph.formats.tables.times.shapes import MONTHS
from tcgraph.runtime import piecewise, progress
from tcgraph.time import MICROSECONDS
from tcgraph.utils.options import option

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[,\s]+)?"
_TIME_OF_DAY = (
    r"(?:(?:t|:|,?\s+(?:at\s+)?)(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?"
    rf"\s*(?<half>[ap]\.?m\.?)?)?\s*{zones.ZONE}?"
)
# ctime, `date`, Git and Twitter put the year after the time of day.
_YEAR_LAST = r"^([a-z, ]+\d\d?|[a-z, ]*\d\d? [a-z]+)\s+(\d\d?:\d\d.*?)\s+(\d{4})(\s.*)?$"
_REGION = r"\[([^\[\]]+)\]$"
_YEAR_FIRST = r"(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)"
_DAY_FIRST = r"(?<day>\d\d?)[-/.](?<month>\d\d?)[-/.](?<year>\d{4})"
_MONTH_FIRST = r"(?<month>\d\d?)[-/.](?<day>\d\d?)[-/.](?<year>\d{4})"
_LAYOUTS = (
    _YEAR_FIRST,
    _DAY_FIRST,
    _MONTH_FIRST,
    r"(?<day>\d\d?)(?:st|nd|rd|th)?[-/. ]+(?<month>[a-z]{3,9})[-/., ]+(?<year>\d{4})",
    r"(?<month>[a-z]{3,9})[-/. ]+(?<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?<year>\d{4})",
)
_MONTH_NUMBERS = {name[:length]: str(n) for n, name in enumerate(MONTHS, 1) for length in (3, 4, 9)}
_COMMON_FORMATS = ("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d")


def parse_dates(text: pl.Series, timezone: str | None, where: str) -> pl.Series:
    """The ticks of dates in the layout that fits most of them; null for the others."""
    settled = piecewise.recalled(("date layout", where))
    for pattern in _COMMON_FORMATS if settled in (None, _YEAR_FIRST) else ():
        length = len(datetime(2000, 1, 1).strftime(pattern))
        if (text.str.len_bytes() == length).all() and text.str.contains(r"^\d{4}-").all():
            moments = text.str.to_datetime(pattern, time_unit="us", strict=False)
            if not moments.null_count():
                piecewise.once(("date layout", where), lambda: _YEAR_FIRST)
                return patterns.in_range(zones.zoned(moments, timezone))
    distinct = text.drop_nulls().unique(maintain_order=True)
    lowered, regions = _plain(distinct)
    probe = lowered.gather_every(len(lowered) // 200 + 1)
    if settled is None:
        _refuse_short_years(distinct, timezone, where)
        layouts = [layout for layout in _LAYOUTS if probe.str.contains(f"^{_WEEKDAY}{layout}").any()]
    else:
        layouts = [settled]
    readings = {layout: _by_layout(lowered, regions, layout, timezone) for layout in layouts or [_YEAR_FIRST]}
    best = min(readings, key=lambda layout: readings[layout].null_count())
    if settled is None and best == _DAY_FIRST:
        with piecewise.unless_settled_later(("date layout", where)):
            _refuse_swappable(distinct, readings[_DAY_FIRST], readings[_MONTH_FIRST], timezone, where)
    # Dates such as 01/01/2024 fit two layouts equally, and so settle nothing for the pieces that follow.
    if sum(ticks.null_count() == readings[best].null_count() for ticks in readings.values()) == 1:
        piecewise.once(("date layout", where), lambda: best)
    warn_of_finer_digits(distinct, readings[best], where)
    is_mail = probe.str.contains(r"^[a-z]{3}, ").any()
    if not timezone and not is_mail and probe.str.ends_with(" cst").all():
        progress.warn(
            f"CST in {where} is taken as Chicago's. For China's, give {option('timezone', 'Asia/Shanghai')}."
        )
    return text.replace_strict(distinct, readings[best], default=None, return_dtype=pl.Int64)


def _plain(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The dates in lower case, with no brackets and the year before the hour; and the regions they name."""
    regions = pl.repeat(None, len(text), dtype=pl.String, eager=True)
    if text.str.ends_with("]").any():
        text = text.str.replace(r"^\[(.*)\]$", "${1}")  # as in a web server's log
        text, regions = text.str.replace(_REGION, ""), text.str.extract(_REGION)
    text = text.str.to_lowercase()
    if text.str.contains(r":\d\d.*\s\d{4}").any():
        text = text.str.replace(_YEAR_LAST, "${1} ${3} ${2}${4}")
    return text, regions


def _by_layout(text: pl.Series, regions: pl.Series, layout: str, timezone: str | None) -> pl.Series:
    parts = text.str.extract_groups(f"^{_WEEKDAY}{layout}{_TIME_OF_DAY}$").struct.unnest()

    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64, strict=False).fill_null(0)

    day = pl.concat_str("year", pl.col("month").replace(_MONTH_NUMBERS), "day", separator="-")
    half, fraction = pl.col("half"), pl.col("fraction").fill_null("")
    hour = pl.when(half.is_null()).then(number("hour"))
    hours = hour.otherwise(number("hour") % 12 + 12 * half.str.starts_with("p").cast(pl.Int64))
    seconds = hours * 3600 + number("minute") * 60 + number("second")
    sound = (number("minute") < 60) & (number("second") < 60) & (seconds <= 86400)
    sound &= half.is_null() | (number("hour") <= 12)
    micros = fraction.str.pad_end(6, "0").str.head(6).cast(pl.Int64, strict=False)
    midnight = day.str.to_date("%Y-%m-%d", strict=False).cast(pl.Int64) * 86400
    local, named = parts.select(
        local=pl.when(sound).then((midnight + seconds) * MICROSECONDS + micros),
        named=pl.coalesce("zone", "offset"),
    )
    return patterns.in_range(zones.instants(local, named, regions, timezone))


def _refuse_short_years(text: pl.Series, timezone: str | None, where: str) -> None:
    probe = text.gather_every(len(text) // 200 + 1)
    short = [cell for cell in probe if patterns.has_short_year(cell)]
    if len(short) * 2 > len(probe):
        advice = patterns.choices(text, short[0], timezone) or "write the dates as 2024-03-01."
        raise InputError(f"In {where}, the year has two digits, as in {short[0]!r}: {advice}")


def _refuse_swappable(
    text: pl.Series, day_first: pl.Series, month_first: pl.Series, timezone: str | None, where: str
) -> None:
    differ = (day_first != month_first).fill_null(False)
    if day_first.null_count() == month_first.null_count() and differ.any():
        example = text.filter(differ)[0]
        advice = patterns.choices(text, example, timezone) or "write the dates as 2024-03-01."
        raise InputError(
            f"In {where}, day and month could be swapped throughout, as in {example!r}: {advice}"
        )
