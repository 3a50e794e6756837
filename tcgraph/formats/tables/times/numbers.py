"""Columns of numbers, as people in different countries write them."""

from decimal import Decimal

import polars as pl

from tcgraph.errors import InputError
from tcgraph.runtime import piecewise
from tcgraph.utils.options import option

DECIMAL_COMMA, DECIMAL_POINT = "decimal-comma", "decimal-point"
_WHOLE = r"^[-+]?[0-9]+$"
_COMMA_GROUPS = r"^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$"
_POINT_GROUPS = r"^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$"
_EXACT_DIGITS = 15


def parse_numbers(cells: pl.Series, style: str | None, where: str) -> pl.Series:
    """Int64 if every number is written as a whole one, else Float64. What cannot be held is null."""
    integers = cells.cast(pl.Int64, strict=False)
    if integers.null_count() == cells.null_count() and not piecewise.anywhere(("fractions", where), False):
        return integers
    text = plain_numbers(cells, style, where)
    integers, floats = text.cast(pl.Int64, strict=False), text.cast(pl.Float64, strict=False)
    whole, finite = text.str.contains(_WHOLE), floats.is_finite()
    if not piecewise.anywhere(("fractions", where), (finite & ~whole).any()):
        return integers
    exact = finite & (~whole | integers.is_between(-(2**53), 2**53))
    floats = floats.set(~exact.fill_null(False), None)
    _refuse_merged(text, floats, where)
    return floats


def plain_numbers(cells: pl.Series, style: str | None, where: str) -> pl.Series:
    """The same numbers with a decimal point and no marks between thousands."""
    text = cells.str.strip_chars().str.replace("\u2212", "-", literal=True)
    spaced = text.str.contains(r"^[-+]?\d{1,3}([ \u00a0\u202f]\d{3})+([.,]\d+)?$")
    if spaced.any():
        text = text.str.replace_all(r"\s", "").zip_with(spaced.fill_null(False), text)
    if style is None and text.str.contains("[.,]").any():
        with piecewise.unless_settled_later(("number style", where)):
            style = piecewise.once(("number style", where), lambda: _style(text, where))
    grouped, mark = (_POINT_GROUPS, ".") if style == DECIMAL_COMMA else (_COMMA_GROUPS, ",")
    text = text.str.replace_all(mark, "", literal=True).zip_with(
        text.str.contains(grouped).fill_null(False), text
    )
    if style == DECIMAL_COMMA:
        return text.str.replace_all(".", "?", literal=True).str.replace(",", ".", literal=True)
    return text


def _style(text: pl.Series, where: str) -> str:
    if text.str.contains(r"^[-+]?[1-9]\d{0,2}(\.\d{3}){2,}$").sum() * 2 > len(text):
        return DECIMAL_COMMA
    commas = text.filter(text.str.contains(r"^[-+]?[\d.]*,[\d.,]+([eE][-+]?\d+)?$"))
    points = text.str.contains(r"^[-+]?\d*\.\d+$") & ~text.str.contains(_POINT_GROUPS)
    if commas.is_empty() or points.sum() >= len(commas) or commas.str.contains(r",.*[.,]").any():
        return DECIMAL_POINT
    if not commas.str.contains(_COMMA_GROUPS).all():
        return DECIMAL_COMMA
    raise InputError(
        f"In {where}, the comma of {commas[0]!r} may mark decimals or thousands: "
        f"give {option('time_format', DECIMAL_COMMA)} or, for thousands, "
        f"{option('time_format', DECIMAL_POINT)}."
    )


def _refuse_merged(text: pl.Series, floats: pl.Series, where: str) -> None:
    """Stop where rounding to 64 bits would make one time of two."""
    if not (text.str.len_bytes() > _EXACT_DIGITS + 1).any():
        return
    spellings = pl.DataFrame({"text": text, "number": floats}).drop_nulls().unique(maintain_order=True)
    first: dict[float, str] = {}
    for written, number in spellings.filter(pl.col("number").is_duplicated()).iter_rows():
        if Decimal(first.setdefault(number, written)) != Decimal(written):
            raise InputError(
                f"In {where}, {first[number]} and {written} differ by less than a decimal time holds: "
                "write the times as whole numbers of a finer unit."
            )
