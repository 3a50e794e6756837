"""How the lines of delimited text divide into cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from tcgraph.errors import InputError
from tcgraph.formats.options import quoted_option
from tcgraph.formats.tables.columns.vocabulary import NUMBER, are_twins, is_time, names_direction

BLANKS = " "
COMMENT_MARKS = ("#", "%", "```")
_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "pipe", BLANKS: "space"}
_WORD = r'"(?:[^"]|"")*"|[^ \t\r\n]+'
_DATE_AND_CLOCK = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4} \d\d?:\d\d[^ \t\r\n]*(?: [AaPp][Mm]\b)?"


@dataclass(frozen=True)
class Dialect:
    """A delimiter. Runs of blanks count as one, and by default do not part a date from its clock time."""

    delimiter: str
    joins_dates: bool = True

    def __str__(self) -> str:
        return f"{_NAMES.get(self.delimiter, repr(self.delimiter))}-separated"

    @property
    def word_pattern(self) -> str:
        return f"{_DATE_AND_CLOCK}|{_WORD}" if self.joins_dates else _WORD

    def split(self, line: str) -> list[str]:
        """The trimmed cells of one line."""
        if self.delimiter == BLANKS:
            return [_unquoted(word) for word in re.findall(self.word_pattern, line)]
        try:
            cells = next(csv.reader([line.strip("\r\n")], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(self.delimiter)
        return [cell.strip() for cell in cells]


def parse_delimiter(given: str) -> str:
    spelled = {name: sign for sign, name in _NAMES.items()} | {"\\t": "\t", "whitespace": BLANKS}
    delimiter = spelled.get(given.lower(), given)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise InputError(
            f"{quoted_option('delimiter', given)} cannot be used: give one ASCII character, tab or space."
        )
    return delimiter


def detect(lines: Sequence[str], needed: int, delimiter: str | None) -> Dialect:
    """The dialect that divides these lines most evenly into at least `needed` cells."""
    filled = [line for line in lines if line.strip()]
    rows = [line for line in filled if not line.lstrip().startswith(COMMENT_MARKS)]
    rows = rows if len(rows) > 1 else [line for line in filled if not re.match(r"\s*[#%]\s", line)] or filled
    delimiter = delimiter or _likeliest(rows, needed)
    if delimiter == BLANKS and rows:
        apart = Dialect(BLANKS, joins_dates=False)
        heads, last = apart.split(rows[0]), apart.split(rows[-1])
        # A header such as `from to date time` counts the two apart.
        return Dialect(BLANKS, joins_dates=len(heads) != len(last) or any(map(is_time, heads)))
    return Dialect(delimiter)


def _likeliest(rows: Sequence[str], needed: int) -> str:
    for wanted in range(needed, 1, -1):
        even = {sign: _even_rows(rows, Dialect(sign), wanted) for sign in _NAMES}
        blanks = even.pop(BLANKS)
        best = max(even, key=even.__getitem__)
        if best == "\t" and _aligned_by_blanks(rows, even[best], blanks):
            return BLANKS
        if even[best] < blanks and best not in rows[0] and _names_two_ends(rows[0]):
            return BLANKS
        # Names, dates and titles hold blanks, so a sign wins even where it fits fewer lines.
        if even[best] and (even[best] * 2 >= blanks or not blanks or _only_sign(rows[-1], best)):
            return best
        if blanks and not any(_only_sign(rows[-1], sign) for sign in even):
            return BLANKS
    return ","


def _names_two_ends(row: str) -> bool:
    """Whether it starts as a blank-separated header does."""
    headings = Dialect(BLANKS).split(row)[:2]
    return len(headings) == 2 and (names_direction(*headings) or are_twins(*headings))


def _only_sign(row: str, sign: str) -> bool:
    return sign in row and len(row.split()) == 1


def _even_rows(rows: Sequence[str], dialect: Dialect, needed: int) -> int:
    widths = Counter(len(dialect.split(row)) for row in rows)
    return max((count for width, count in widths.items() if width >= needed), default=0)


def _aligned_by_blanks(rows: Sequence[str], by_tabs: int, by_blanks: int) -> bool:
    """Whether tabs are mixed with spaces, or repeated to line the columns up."""
    numbers = [row.split("\t")[0].split() for row in rows]
    if all(len(first) > 1 and all(map(NUMBER.fullmatch, first)) for first in numbers):
        return True
    return by_tabs < by_blanks == len(rows)


def _unquoted(word: str) -> str:
    return word[1:-1].replace('""', '"') if len(word) > 1 and word[0] == word[-1] == '"' else word
