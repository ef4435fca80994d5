"""Prefect tasks, run in this process or in a pool of processes."""

import os
import re
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from typing import Any, Final, TypeVar

from lexisdb.errors import LexisError

# By judgement: for so few, starting the processes takes longer than it saves.
MAX_TERRITORIES_WITHOUT_POOL: Final = 5

# By judgement: one process writes all the results, so more workers would only wait for it.
_MAX_WORKERS: Final = 8

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
Note = TypeVar("Note")


def _start_worker(parent: int) -> None:
    """A worker exits with its parent. It has a lower priority, because the parent's writing limits a run's speed."""
    if hasattr(os, "nice"):
        os.nice(5)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.3)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def safe_run_name(label: str) -> str:
    """Prefect reads a run's name as a template, and refuses some characters in it."""
    return re.sub(r"[^\w .-]", "_", label, flags=re.ASCII)


def as_task(function: Callable[..., Any], name: str, label: str) -> Any:
    from prefect import task
    from prefect.cache_policies import NO_CACHE

    return task(name=name, task_run_name=safe_run_name(label), cache_policy=NO_CACHE, persist_result=False)(function)


class Workers:
    """Processes cost a second to start, so they are used only when `use_processes` has been called."""

    def __init__(self) -> None:
        from loky import cpu_count

        self.count: int = min(cpu_count(), _MAX_WORKERS)
        self._pool: Any = None

    def task_runner(self, stack: ExitStack) -> Any:
        """What it needs lasts as long as `stack`."""
        from prefect.task_runners import ThreadPoolTaskRunner

        return ThreadPoolTaskRunner(max_workers=self.count)

    def use_processes(self) -> None:
        if self._pool is None and self.count > 1:
            from loky import get_reusable_executor

            # Threads within NumPy would only compete with the other workers.
            single = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
            self._pool = get_reusable_executor(
                self.count, timeout=60, initializer=_start_worker, initargs=(os.getpid(),), env=single
            )

    def _submit(self, name: str, label: str, function: Callable[[Job], Outcome], job: Job) -> Callable[[], Outcome]:
        """Start a task, and return the call that waits for its outcome."""
        # Prefect would traverse a task's arguments and keep its result until the flow ends, so it is given neither.
        inbox, outbox, pool = [job], [], self._pool

        def step() -> None:
            outbox.append(pool.submit(function, inbox.pop()).result() if pool else function(inbox.pop()))

        future = as_task(step, name, label).submit()

        def outcome() -> Outcome:
            try:
                future.result()
            except BrokenExecutor:
                raise LexisError(
                    f"The process that was to {name} {label} was killed, probably because memory ran out. "
                    "Nothing was published. Free some memory, or divide the file, and run again."
                ) from None
            return outbox.pop()

        return outcome

    def run_tasks(
        self, name: str, function: Callable[[Job], Outcome], jobs: Iterable[tuple[str, Job, Note]], ahead: int = 0
    ) -> Iterator[tuple[Note, Outcome]]:
        """One task for each (label, job, note), and each note with its outcome, in order.

        To limit memory, only one job for each worker is started in advance, or `ahead` jobs if that is more.
        A note stays in this process.
        """
        running: deque[tuple[Note, Callable[[], Outcome]]] = deque()
        for label, job, note in jobs:
            running.append((note, self._submit(name, label, function, job)))
            if len(running) > max(self.count, ahead):
                done, outcome = running.popleft()
                yield done, outcome()
        while running:
            done, outcome = running.popleft()
            yield done, outcome()
