"""Tasks on a Dask cluster. Jobs and results are sent over the network, so workers need no shared disk."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, Final

from lexisdb.errors import LexisError
from lexisdb.flows.runtime.workers import Job, Outcome, Workers, as_task
from lexisdb.flows.state.code_version import code_version

# By judgement: enough for a scheduler that is still starting.
_CONNECT_TIMEOUT_SECONDS: Final = 20


class _Opaque:
    """Hides its content from Prefect and Dask, which would otherwise traverse all of it."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _on_worker(wrapped: _Opaque) -> _Opaque:
    function, job, version = wrapped.content
    if version != code_version():
        raise LexisError(f"A Dask worker has lexisdb {code_version()}, and this is {version}. Install the same on all.")
    return _Opaque(function(job))


class DaskWorkers(Workers):
    def __init__(self, address: str) -> None:
        super().__init__()
        self._address = address

    def use_processes(self) -> None:
        """Nothing to do: the cluster has its own processes."""

    def task_runner(self, stack: ExitStack) -> Any:
        try:
            import dask
            from distributed import Client, LocalCluster
            from prefect_dask import DaskTaskRunner
        except ImportError:
            raise LexisError(
                "--dask needs the optional dependency 'dask'. In the checkout, run: pip install '.[dask]'"
            ) from None

        logging.getLogger("distributed").setLevel(logging.ERROR)
        stack.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "4GB"}))
        address = self._address
        if address == "local":
            private = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
            address = stack.enter_context(
                LocalCluster(n_workers=self.count, threads_per_worker=1, **private)
            ).scheduler_address
        try:
            with Client(address, timeout=_CONNECT_TIMEOUT_SECONDS, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=3 * _CONNECT_TIMEOUT_SECONDS)
                self.count = max(self.count, sum(client.nthreads().values()))
        except (OSError, ValueError, RuntimeError) as error:
            raise LexisError(
                f"No Dask scheduler with a worker answers at {address} ({error}). Start them, or use --dask local."
            ) from None
        return DaskTaskRunner(address=address)

    def _submit(self, name: str, label: str, function: Callable[[Job], Outcome], job: Job) -> Callable[[], Outcome]:
        future = as_task(_on_worker, name, label).submit(_Opaque((function, job, code_version())))

        def outcome() -> Outcome:
            try:
                done: Outcome = future.result().content
            except LexisError:
                raise
            except Exception as error:
                raise LexisError(
                    f"The Dask cluster could not {name} {label} ({type(error).__name__}: {error}). Nothing was "
                    "published. Check that its workers are up and have lexisdb, then run again."
                ) from None
            return done

        return outcome


def workers_for(dask: str | None) -> Workers:
    return DaskWorkers(dask) if dask else Workers()
