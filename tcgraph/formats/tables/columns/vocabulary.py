"""What the words of a header, and the shape of a cell, say about a column."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice

from tcgraph.formats.tables.times.shapes import CLOCK as CLOCK
from tcgraph.formats.tables.times.shapes import DATE as DATE
from tcgraph.formats.tables.times.shapes import NUMBER as NUMBER

DIRECTED_HEADER = ("source", "target", "time")
UNDIRECTED_HEADER = ("u", "v", "time")
TRAVEL_TIME = "travel_time"


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SOURCES = _set(
    "source src from sender origin orig actor caller tail payer giver initiator rater seller calling"
)
_TARGETS = _set(
    "target tgt trg dst dest destination to recipient receiver callee head payee ratee buyer sink addressee "
    "resp responder called"
)
_SIDES = ({"1", "2"}, {"0", "1"}, {"a", "b"}, {"i", "j"}, {"u", "v"}, {"x", "y"}, {"left", "right"})
_VERTEX_WORDS = _set("source src target tgt dst sender recipient receiver node vertex id")
_MOMENTS = _set("time t timestamp datetime ts unixtime unixts epoch when zeit temps tiempo")
_DATES = _set("date datum fecha created sent departure depart dep tstart onset")
_STEPS = _set("start begin at day year month week hour minute second seconds step timestep tick frame round")
_ENDINGS = _set("end tend arrival arrive arr stop finish until ended dropoff terminus arrived")
_LEAVING = _set("departure depart departs departed dep pickup")
_ARRIVING = _set("arrival arrive arrives arrived arr dropoff")
_OPENING = _set("start started begin tstart onset")
_CLOSING = _set("end ended stop finish finished tend until terminus return")
_SIGHTED = "seen|observed|detected|heard"
_STAGES = {"prev": 0, "previous": 0, "prior": 0, "curr": 1, "current": 1, "next": 2}
_PLACES = _set("station stop place city location dock airport terminal kiosk")
_DETAILS = _set(
    "port p bytes pkts packets ttl lat latitude lon lng long longitude balance oldbalance newbalance delay"
)
_USERS = _set("user userid customer reviewer")
_ITEMS = _set("item itemid product movie movieid page business")
_UNITS = {
    spelling: spellings.split()[0]
    for spellings in (
        *("year yr yyyy", "month mon mo", "week", "day dd dayofmonth"),
        *("hour hr hh hourofday", "minute min", "second sec"),
    )
    for spelling in spellings.split()
}
_LIFE_EVENTS = _set("birth born death expiry expiration hire joined signup registration")
_LENGTHS = _set("duration travel elapsed length wait delay zone air")
_MEASURES = _set("weight w count amount value rating score cost distance size capacity price sign frequency")


@lru_cache(maxsize=1024)
def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading))
    spaced = re.sub(r"(?i)(?<![a-z])(start|stop|end|dep|arr)(?=time|date)", r"\1 ", spaced)
    spaced = re.sub(r"(?i)(pick|drop)[-_ ](up|off)", r"\1\2", spaced)
    # To be first and last seen is to start and to end.
    spaced = re.sub(rf"(?i)(?<![a-z])first[-_ ]?(?={_SIGHTED})", "start ", spaced)
    spaced = re.sub(rf"(?i)(?<![a-z])last[-_ ]?(?={_SIGHTED})", "end ", spaced)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def words(heading: str) -> list[str]:
    """A heading's words in lower case: `FromNodeId` and `from_node_id` have the same."""
    return list(_words(heading))


def is_own_header(header: Sequence[str] | None) -> bool:
    """Whether it is the header of a table that tcgraph writes."""
    return tuple(header or ())[:3] in (DIRECTED_HEADER, UNDIRECTED_HEADER)


def end_side(heading: str) -> int | None:
    """0 if the heading names where an edge starts, 1 if where it ends."""
    found = _end_words(heading)
    if found & (_MOMENTS | _DATES):
        return None
    place = bool(found & (_PLACES | {"node", "vertex", "id"}))
    starts = bool(found & _SOURCES) or (place and "start" in found)
    ends = bool(found & _TARGETS) or (place and "end" in found)
    return None if starts == ends else int(ends)


def _end_words(heading: str) -> set[str]:
    heading = re.sub(r"(?i)^(from|to|source|target|src|dst)(?=node|id$|user|addr|ip$|port$)", r"\1 ", heading)
    heading = re.sub(r"(?i)^pu_?(?=location)", "pickup ", heading)
    return set(words(re.sub(r"(?i)^do_?(?=location)", "dropoff ", heading)))


def movement_side(heading: str) -> int | None:
    """As `end_side`, with the words of travel, which may name a place or a time: `departure_holding`."""
    found = _end_words(heading)
    if found & (_MOMENTS | _DATES | _LENGTHS) - _LEAVING:
        return None
    if found & _LEAVING:
        return 0
    return 1 if found & _ARRIVING or ("return" in found and found & _PLACES) else end_side(heading)


def names_movement(first: str, second: str) -> bool:
    return {movement_side(first), movement_side(second)} == {0, 1}


def names_succession(first: str, second: str) -> bool:
    """Whether the headings name one thing earlier and then later, as `prev_page` and `next_page` do."""
    left, right = set(words(first)), set(words(second))
    stages = [_STAGES.get(" ".join(own)) for own in (left - right, right - left)]
    return stages[0] is not None and stages[1] is not None and stages[0] < stages[1]


def are_user_and_item(first: str, second: str) -> bool:
    left, right = set(words(first)) - {"id"}, set(words(second)) - {"id"}
    is_spelled = len(left) == len(right) == 1 and left <= _USERS and right <= _ITEMS
    return is_spelled or (left, right) == ({"u"}, {"i"})


def describes_an_end(heading: str) -> bool:
    """Whether it names a detail of an end, such as its port or its balance."""
    return bool(_end_words(heading) & (_DETAILS | _MEASURES - {"w"}))


def subject(heading: str) -> set[str]:
    """A heading's words apart from those that tell its side."""
    sides = _SOURCES | _TARGETS | _LEAVING | _ARRIVING | _OPENING | _CLOSING
    return {word for word in _end_words(heading) - sides if not word.isdecimal()}


def time_side(heading: str) -> int | None:
    """0 if the heading names when something begins, 1 if when it ends."""
    found = _end_words(heading)
    if found & (_LENGTHS | _MEASURES | _DETAILS | _PLACES - {"stop"} | {"id", "name", "code", "node"}):
        return None
    starts, ends = bool(found & (_LEAVING | _OPENING)), bool(found & (_ARRIVING | _CLOSING))
    return None if starts == ends else int(ends)


def names_travel(heading: str) -> bool:
    return bool(_end_words(heading) & (_LEAVING | _ARRIVING | {"trip", "ride"}))


def names_place(heading: str) -> bool:
    return bool(_end_words(heading) & _PLACES)


def time_unit(heading: str) -> str | None:
    """The part of a date or of a time of day that the heading names, such as `month`."""
    return _UNITS.get("".join(words(heading)))


def names_only_a_vertex(heading: str) -> bool:
    """Whether it could head no time, as `source` and `node2` could not, but `from` could."""
    return bool(found := set(words(heading)) - set().union(*_SIDES)) and found <= _VERTEX_WORDS


def names_row_numbers(heading: str) -> bool:
    return words(heading) in ([], ["unnamed", "0"], ["index"], ["idx"], ["row"], ["row", "id"], ["id"])


def names_direction(first: str, second: str) -> bool:
    if {end_side(first), end_side(second)} == {0, 1}:
        return True
    return names_place(first) and names_place(second) and names_movement(first, second)


def are_twins(first: str, second: str) -> bool:
    """Whether two headings differ only as `node1` and `node2`, or `u` and `v`, do."""
    left, right = words(first), words(second)
    if len(left) != len(right) or set(left) & (_MOMENTS | _DATES):
        return False
    differences = [{a, b} for a, b in zip(left, right, strict=True) if a != b]
    return len(differences) == 1 and differences[0] in _SIDES and not first.isdigit()


def time_rank(heading: str) -> int | None:
    """How plainly a heading names the time of an edge, from 0 for the plainest."""
    found = words(heading)
    if "".join(found) in _MOMENTS:
        return 0
    if set(found) & (_ENDINGS | _LENGTHS | _MEASURES):
        return None
    if movement_side(heading) == 0 and set(found) & (_PLACES | {"id", "name", "code"}):
        return None
    if set(found) & (_MOMENTS | _DATES):
        return 1
    if set(found) & _STEPS and end_side(heading) is None:
        return 2
    return 3 if found == ["label"] else None


def names_date_of(date: str, clock: str) -> bool:
    """Whether the first heading can name the day of the second, as `date` can and `birth_date` cannot."""
    return time_rank(date) is not None and not (set(words(date)) - set(words(clock))) & _LIFE_EVENTS


def is_measure(heading: str) -> bool:
    return bool(set(words(heading)) & (_MEASURES | _LENGTHS))


def travel_option(heading: str) -> str | None:
    """The option that would make travel time of a column with this heading."""
    found = set(words(heading))
    if "duration" in found or {"travel", "time"} <= found:
        return "duration"
    return "arrival" if found & _ENDINGS and found <= _ENDINGS | _MOMENTS | _DATES | {"at"} else None


def is_time(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or CLOCK.fullmatch(cell) or DATE.fullmatch(cell))


def mostly(pattern: re.Pattern[str], cells: Iterable[str]) -> bool:
    """Whether most of the first cells that are filled have this shape."""
    filled = list(islice(filter(None, cells), 100))
    return sum(bool(pattern.fullmatch(cell)) for cell in filled) > len(filled) / 2
