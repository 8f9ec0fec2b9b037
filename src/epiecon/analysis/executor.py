"""Where tasks run: on threads, with nothing to start."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from epiecon.limits import MAX_WORKERS, require_count
from epiecon.progress import report_progress

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_QUEUED_PER_WORKER = 8


class Executor:
    """Runs independent tasks. Answers come in the tasks' order, whatever the number of workers."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None:
            require_count("workers", workers, MAX_WORKERS)
        self.workers = workers or usable_cores()

    def map(
        self, function: Callable[[Task], Answer], tasks: Iterable[Task], label: str = ""
    ) -> list[Answer]:
        """Apply a module-level function (or a partial of one) to picklable tasks."""
        return list(self.stream(function, tasks, label))

    def stream(
        self, function: Callable[[Task], Answer], tasks: Iterable[Task], label: str = ""
    ) -> Iterator[Answer]:
        """Yield answers as they are ready, holding only a few at a time."""
        listed = list(tasks)
        report_progress(label, 0, len(listed))
        # Even one worker gets a thread: a kernel cannot hear Ctrl-C, but a waiting caller can.
        pool = ThreadPoolExecutor(self.workers)
        pending: deque[Future[Answer]] = deque()
        try:
            for done in range(len(listed)):
                queued = done + len(pending)
                for task in listed[queued : done + _QUEUED_PER_WORKER * self.workers]:
                    pending.append(pool.submit(function, task))
                answer = pending.popleft().result()
                report_progress(label, done + 1, len(listed))
                yield answer
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def __enter__(self) -> "Executor":
        return self

    def __exit__(self, *_: object) -> None:
        pass


def usable_cores() -> int:
    """Count the cores this process may use, which under a batch system is not all of them."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
