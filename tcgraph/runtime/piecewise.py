"""What the table reader must carry from one piece of a large file to the next.

The reader makes each guess about a whole column, and each count for a message, through these functions.
They change nothing unless a file is being read in pieces.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

from tcgraph.errors import InputError

Guess = TypeVar("Guess")


class RevisedGuessError(Exception):
    """A piece overturned what the earlier ones were read by, so the reading must start again."""


@dataclass
class Carried:
    """`guesses` outlast a new start, and `doubts` has the error for each that no piece has settled yet.

    `tallies` has the counts so far, and the function that reports them.
    """

    guesses: dict[Hashable, Any] = field(default_factory=dict)
    doubts: dict[Hashable, Exception] = field(default_factory=dict)
    tallies: dict[Hashable, tuple[Sequence[int], Callable[..., None]]] = field(default_factory=dict)


_carried: ContextVar[Carried | None] = ContextVar("carried", default=None)


@contextmanager
def carrying(carried: Carried) -> Iterator[None]:
    """Read all the pieces of a file within this. At the end a doubt is raised, or the tallies reported."""
    carried.doubts.clear()
    carried.tallies.clear()
    token = _carried.set(carried)
    try:
        yield
    finally:
        _carried.reset(token)
    if carried.doubts:
        raise next(iter(carried.doubts.values()))
    for counts, report in carried.tallies.values():
        report(*counts)


def recalled(key: Hashable) -> Any:
    """What an earlier piece settled, or None."""
    carried = _carried.get()
    return None if carried is None else carried.guesses.get(key)


def once(key: Hashable, guess: Callable[[], Guess]) -> Guess:
    """The guess of the first piece that asks for it."""
    carried = _carried.get()
    if carried is None:
        return guess()
    if key not in carried.guesses:
        carried.guesses[key] = guess()
        if key in carried.doubts:
            raise RevisedGuessError
    settled: Guess = carried.guesses[key]
    return settled


@contextmanager
def unless_settled_later(key: Hashable) -> Iterator[None]:
    """Put off an InputError that says a guess cannot be made. If a later piece makes it, start again."""
    try:
        yield
    except InputError as doubt:
        if (carried := _carried.get()) is None:
            raise
        carried.doubts.setdefault(key, doubt)


def revise(key: Hashable, value: object) -> None:
    """Settle a guess anew, and start the reading again."""
    if (carried := _carried.get()) is not None:
        carried.guesses[key] = value
        raise RevisedGuessError


def anywhere(key: Hashable, is_here: bool) -> bool:
    """Whether something holds in any piece. If it first shows in a later one, the reading starts again."""
    is_known = once(key, lambda: is_here)
    if is_here and not is_known:
        revise(key, True)
    return is_known


def tally(key: Hashable, counts: Sequence[int], report: Callable[..., None]) -> None:
    """Call `report` with the counts of the whole file: that of the first piece whose first count is not 0."""
    carried = _carried.get()
    if carried is None:
        report(*counts)
        return
    before, earlier_report = carried.tallies.get(key, ([0] * len(counts), report))
    totals = [sum(pair) for pair in zip(before, counts, strict=True)]
    carried.tallies[key] = totals, earlier_report if before[0] else report
