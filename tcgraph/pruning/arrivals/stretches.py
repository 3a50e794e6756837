"""Step 2 on several threads, with the very verdicts that one thread would give.

Each verdict builds on those before it, but seldom on any from long before. So time is cut into parts, and
a thread takes a *stretch* of them. It cannot know what was dropped earlier, so it starts with a *warm-up*:
it tries the labels just before the stretch too, and discards those verdicts. If its rows are then the
same as those at the end of the stretch before, all that follows is the same. If not, it is done again.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import compress, pairwise
from threading import Event
from typing import NamedTuple

import numpy as np

from tcgraph.graph import Mask
from tcgraph.pruning.arrivals.dropping import Trials, Verdicts
from tcgraph.runtime import progress
from tcgraph.runtime.kernels import Array

_MOST_PARTS, _LABELS_A_PART = 16, 5000
# A warm-up lasts this many spans of slack, or begins at a lull that is longer than one.
_SLACKS_TO_WARM_UP = 16
# A cut moves this many labels from its even place to save one of warm-up.
_WARM_UP_WEIGHT = 4

NewTrials = Callable[[Mask, Callable[[int], None]], Trials]


class Part(NamedTuple):
    """The tried `labels` between two positions of the program, and those of a warm-up, from an earlier."""

    warm_up: Array
    labels: Array
    warm_up_start: int
    start: int
    end: int


class _Stretch(NamedTuple):
    """The verdicts on some parts, and the fingerprints of the rows before and after them."""

    verdicts: Verdicts
    before: bytes
    after: bytes


class _CancelledError(Exception):
    """Ends a thread whose verdicts nobody waits for, as after Ctrl-C."""


def parts_of(labels: Array, arrivals: Array, limits: Array, positions: Array) -> list[Part]:
    """Cut the `labels`, which come in order of arrival, where a warm-up is short. Threads play no part.

    Each has its arrival, the limit at which its slack ends, and the position just after its instant.
    """
    count = len(labels)
    size = count // min(_MOST_PARTS, 1 + count // _LABELS_A_PART)
    one_slack_back = limits.searchsorted(arrivals)
    warm_from = np.arange(count)
    for _ in range(_SLACKS_TO_WARM_UP):
        warm_from = one_slack_back[warm_from]
    lengths = np.arange(count) - warm_from
    # No cut may fall within an instant.
    lengths[1:][arrivals[1:] == arrivals[:-1]] = count
    cuts = [0]
    for even in range(size, count - size + 1, size):
        nearby = np.arange(even - (size - 1) // 2, even + size // 2 + 1)
        nearby = nearby[2 * lengths[nearby] <= size]
        if len(nearby):
            cuts.append(int(nearby[(_WARM_UP_WEIGHT * lengths[nearby] + abs(nearby - even)).argmin()]))
    after = np.append(0, positions).tolist()
    return [
        Part(labels[warm_from[low] : low], labels[low:high], after[warm_from[low]], after[low], after[high])
        for low, high in pairwise([*cuts, count])
    ]


def drop_in_parts(
    new_trials: NewTrials, parts: list[Part], among: Mask, effort: int, threads: int
) -> Verdicts:
    """Try the labels of the `parts` in order, dropping the spare ones. They share the `effort` evenly."""
    tried = sum(len(part.labels) for part in parts)
    # More stretches than threads even out the load, but each costs a sweep of all before it.
    stretches = _in_stretches(parts, 2 * threads - 1)
    cancelled = Event()

    def run(kept: Mask, stretch: list[Part], *, warming_up: bool = True) -> _Stretch:
        def checkpoint(labels: int) -> None:
            if cancelled.is_set():
                raise _CancelledError
            bar.advance(labels)

        trials = new_trials(kept, checkpoint)

        def drop(labels: Array) -> Verdicts:
            return trials.try_labels(labels, effort * len(labels) // tried, dropping=True)

        if warming_up:
            trials.sweep_to(stretch[0].warm_up_start)
            drop(stretch[0].warm_up)
        trials.sweep_to(stretch[0].start)
        before = trials.fingerprint()
        found = []
        for part in stretch:
            found.append(drop(part.labels))
            if part is not parts[-1]:
                trials.sweep_to(part.end)
        return _Stretch(_joined(found), before, b"" if stretch is stretches[-1] else trials.fingerprint())

    total = tried + sum(len(stretch[0].warm_up) for stretch in stretches)
    with progress.task("Testing each label", total) as bar, ThreadPoolExecutor(threads) as pool:
        try:
            # The last stretch has the most blocks to sweep, so it starts first.
            guesses = list(pool.map(partial(run, among), stretches[::-1]))[::-1]
        except BaseException:
            cancelled.set()
            raise
        done = guesses[:1]
        for stretch, guess in zip(stretches[1:], guesses[1:], strict=True):
            if guess.before == done[-1].after:
                done.append(guess)
            else:
                dropped = _joined([each.verdicts for each in done]).spare
                done.append(run(among & ~dropped, stretch, warming_up=False))
    return _joined([each.verdicts for each in done])


def _in_stretches(parts: list[Part], most: int) -> list[list[Part]]:
    """The parts in at most so many runs, of about as many labels each."""
    sizes = np.array([len(part.labels) for part in parts])
    numbers = (sizes.cumsum() - sizes / 2) * most // sizes.sum()
    return [list(compress(parts, numbers == number)) for number in np.unique(numbers)]


def _joined(verdicts: list[Verdicts]) -> Verdicts:
    spare, needed, efforts = zip(*verdicts, strict=True)
    return Verdicts(np.logical_or.reduce(spare), np.logical_or.reduce(needed), sum(efforts))
