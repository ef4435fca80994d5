"""Run flows on Prefect: on the user's server if $PREFECT_API_URL names one, else on a private one."""

import os
import secrets
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Final

from lexisdb.errors import LexisError
from lexisdb.flows.runtime.workers import Workers
from lexisdb.importing import large_import

_BODY: Final[ContextVar[Callable[[], None]]] = ContextVar("body")
_NO_TELEMETRY_OR_LOGS: Final = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
}


class PrivateServer:
    """Starts at once, in the background; `environment` waits until it answers."""

    def __init__(self, *, scheduling: bool) -> None:
        home = Path(tempfile.mkdtemp(prefix="lexisdb-prefect-"))
        self._secret = f"lexisdb:{secrets.token_hex(16)}"
        self._log = home / "server.log"
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        environment |= _NO_TELEMETRY_OR_LOGS | {
            "PREFECT_HOME": str(home),
            "PREFECT_SERVER_API_AUTH_STRING": self._secret,
            "PREFECT_SERVER_UI_ENABLED": "false",
            "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
            "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "10",
        }
        command = [
            sys.executable,
            "-P",
            "-m",
            "lexisdb.flows.runtime.prefect_server",
            *(["scheduling"] if scheduling else []),
        ]
        with self._log.open("w") as log:
            pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log}
            # In a separate process session it does not receive Ctrl-C, so it can record the interruption.
            self._process = subprocess.Popen(
                command, env=environment, cwd=home, text=True, start_new_session=True, **pipes
            )

    @cached_property
    def environment(self) -> dict[str, str]:
        """The variables that point a Prefect client at it."""
        assert self._process.stdout is not None
        port = self._process.stdout.readline().strip()
        if not port.isdigit():
            cause = self._log.read_text().strip().rpartition("\n")[2] if self._log.exists() else ""
            raise LexisError(f"Prefect's server did not start ({cause}). Set PREFECT_API_URL to a server of your own.")
        # A proxy could not reach this machine's loopback.
        direct = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1"]))
        os.environ["no_proxy"] = direct
        return {"PREFECT_API_URL": f"http://127.0.0.1:{port}/api", "PREFECT_API_AUTH_STRING": self._secret}


@cache
def _private_server() -> PrivateServer:
    return PrivateServer(scheduling=False)


def _in_users_flow() -> bool:
    context = sys.modules.get("prefect.context")
    return context is not None and context.FlowRunContext.get() is not None


def start_private_server() -> PrivateServer | None:
    """Start the private server, if one is needed. It starts up while this process imports and reads."""
    return None if os.environ.get("PREFECT_API_URL") or _in_users_flow() else _private_server()


def import_prefect() -> None:
    """Prefect reads its settings as it is imported."""
    for name, value in _NO_TELEMETRY_OR_LOGS.items():
        os.environ.setdefault(name, value)
    with large_import(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Failed to create the Prefect home")  # nothing is kept there
        import prefect.flow_engine
        import prefect.task_engine  # noqa: F401


@cache
def _client_settings(server: PrivateServer | None, url: str | None) -> Any:
    """Prefect takes a fifth of a second to build them."""
    from prefect import settings

    changes: dict[Any, Any] = {settings.PREFECT_API_URL: url}
    if server is not None:
        changes |= {
            settings.PREFECT_API_AUTH_STRING: server.environment["PREFECT_API_AUTH_STRING"],
            settings.PREFECT_API_KEY: "",
            settings.PREFECT_LOGGING_TO_API_ENABLED: False,
            # A Dask worker on another machine cannot reach this server, and has no need to.
            settings.PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED: False,
        }
    return settings.get_current_settings().copy_with_update(changes)


@contextmanager
def connected(server: PrivateServer | None) -> Iterator[None]:
    """Point Prefect's client at the private server, or check that the user's answers."""
    if _in_users_flow():
        yield
        return
    import httpx
    from prefect import get_client
    from prefect.context import SettingsContext, get_settings_context

    url = (server.environment if server else os.environ)["PREFECT_API_URL"]
    with SettingsContext(profile=get_settings_context().profile, settings=_client_settings(server, url)):
        if server is None:
            with get_client(sync_client=True) as client:
                if error := client.api_healthcheck():
                    raise LexisError(
                        f"The Prefect server that PREFECT_API_URL names does not answer ({type(error).__name__}). "
                        "Start it, or unset the variable to run without it."
                    )
        try:
            yield
        except httpx.HTTPError as error:
            cause = error.response.reason_phrase if isinstance(error, httpx.HTTPStatusError) else type(error).__name__
            raise LexisError(
                f"The Prefect server failed ({cause}). Check PREFECT_API_URL and its credentials. The database holds "
                "a complete release: lexisdb status shows which."
            ) from None


def _steps() -> None:
    _BODY.get()()


def run_flow(name: str, body: Callable[[], None], workers: Workers) -> None:
    """Run `body` as a flow. Prefect would store parameters, passwords and all, and send a closure to Dask's workers."""
    import_prefect()
    from prefect import flow

    with ExitStack() as stack:
        runner = workers.task_runner(stack)
        stack.enter_context(connected(start_private_server()))
        stack.callback(_BODY.reset, _BODY.set(body))
        flow(name=f"lexisdb-{name}", task_runner=runner, persist_result=False)(_steps)()
