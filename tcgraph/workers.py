"""Running independent tasks side by side."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

from tcgraph import progress
from tcgraph.errors import InputError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Workers:
    """Threads of this process; by default, one for each core that it may use."""

    threads: int | None = None

    def __post_init__(self) -> None:
        if self.threads is not None and self.threads < 1:
            raise InputError(f"{self.threads} threads cannot do any work: give --threads 1 or more.")

    @property
    def count(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.threads or cores or 1

    def map(
        self, work: Callable[[Shared, Task], Answer], shared: Shared, tasks: Sequence[Task], doing: str = ""
    ) -> Iterator[Answer]:
        """`work(shared, task)` for each task, in order. With `doing`, progress is shown."""
        if not doing:
            yield from self._on_threads(work, shared, tasks)
            return
        with progress.task(doing, len(tasks)) as bar:
            for answer in self._on_threads(work, shared, tasks):
                bar.advance()
                yield answer

    def _on_threads(
        self, work: Callable[[Shared, Task], Answer], shared: Shared, tasks: Sequence[Task]
    ) -> Iterator[Answer]:
        if self.count == 1 or len(tasks) < 2:
            yield from (work(shared, task) for task in tasks)
            return
        pool = ThreadPoolExecutor(self.count)
        running: deque[Future[Answer]] = deque()
        try:
            for task in tasks:
                running.append(pool.submit(work, shared, task))
                # Answers can be large, so few may wait to be collected.
                if len(running) > 2 * self.count:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def batches(sources: int) -> list[range]:
    """Tasks of a few sources each. They do not depend on the workers, so neither do sums of floats."""
    size = min(max(8, sources // 64), 128)
    return [range(low, min(low + size, sources)) for low in range(0, sources, size)]


ONE_THREAD = Workers(1)
