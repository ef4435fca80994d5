"""Prefect tasks, run in this process, in a pool of processes, or on a Dask cluster."""

import os
import re
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final, TypeVar

TERRITORIES_WORTH_PROCESSES: Final = 5

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
Note = TypeVar("Note")


def _leave_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.3)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def plain(label: str) -> str:
    """Prefect reads a run's name as a template, and refuses some marks in it."""
    return re.sub(r"[^\w .-]", "_", label, flags=re.ASCII)


class Workers:
    """Processes cost a second to start, so they are used only when `spread` has been called."""

    def __init__(self) -> None:
        from loky import cpu_count

        self.count: int = min(cpu_count(), 8)
        self._pool: Any = None

    def task_runner(self) -> Any:
        from prefect.task_runners import ThreadPoolTaskRunner

        return ThreadPoolTaskRunner(max_workers=self.count)

    def spread(self) -> None:
        if self._pool is None and self.count > 1:
            from loky import get_reusable_executor

            # Threads within NumPy would only compete with the other workers.
            single = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
            self._pool = get_reusable_executor(
                self.count, timeout=60, initializer=_leave_with, initargs=(os.getpid(),), env=single
            )

    def _submit(self, name: str, label: str, function: Callable[[Job], Outcome], job: Job) -> Callable[[], Outcome]:
        """Start a task, and return the call that waits for its outcome."""
        from prefect import task
        from prefect.cache_policies import NO_CACHE

        # Prefect would walk through a task's arguments, and keep its result for the whole flow: both go past it.
        inbox, outbox, pool = [job], [], self._pool

        def step() -> None:
            outbox.append(pool.submit(function, inbox.pop()).result() if pool else function(inbox.pop()))

        future = task(name=name, task_run_name=plain(label), cache_policy=NO_CACHE, persist_result=False)(step).submit()

        def outcome() -> Outcome:
            future.result()
            return outbox.pop()

        return outcome

    def each(
        self, name: str, function: Callable[[Job], Outcome], jobs: Iterable[tuple[str, Job, Note]]
    ) -> Iterator[tuple[Note, Outcome]]:
        """One task for each (label, job, note), and each note with its outcome, in order.

        Jobs are drawn only a few ahead, so that few are in memory at a time. A note stays in this process.
        """
        running: deque[tuple[Note, Callable[[], Outcome]]] = deque()
        for label, job, note in jobs:
            running.append((note, self._submit(name, label, function, job)))
            if len(running) > self.count:
                done, outcome = running.popleft()
                yield done, outcome()
        while running:
            done, outcome = running.popleft()
            yield done, outcome()


def workers_for(dask: str | None) -> Workers:
    return Workers()
