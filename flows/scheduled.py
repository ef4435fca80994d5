"""The flow that `serve` schedules: collect the complete files of the inbox, and retry after transient errors."""

import os
import sys
from pathlib import Path
from typing import Any, Final

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Completed

from lexisdb.errors import DatabaseUnavailableError, InputError, LexisError
from lexisdb.flows.collect import collect
from lexisdb.flows.inputs.files import find_files
from lexisdb.flows.inputs.upload_complete import complete_uploads
from lexisdb.flows.runtime.deployment import CONFIG_VARIABLE, INBOX_VARIABLE
from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.flows.state.summary_text import finding_lines, summary_lines

# By judgement: about twenty minutes in all, enough for a database server to restart.
_RETRY_SECONDS: Final[list[float]] = [5, 15, 60, 300, 900]


def _log(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _is_transient(_: Any, __: Any, state: State[Any]) -> bool:
    if transient := isinstance(state.data, DatabaseUnavailableError):
        _log(f"warning: {state.data} Waiting, and trying again.")
    return transient


@task(
    name="collect",
    retries=len(_RETRY_SECONDS),
    retry_delay_seconds=_RETRY_SECONDS,
    retry_condition_fn=_is_transient,
    cache_policy=NO_CACHE,
    persist_result=False,
)
def _collect() -> tuple[int, list[str]]:
    """The exit status and the summary. The settings are read for each run, so that a change needs no restart."""
    run_settings = RunSettings.of(None, os.environ.get(CONFIG_VARIABLE), log=_log)
    inbox = Path(os.environ[INBOX_VARIABLE])
    if not inbox.is_dir():
        raise InputError(f"The inbox {inbox} no longer exists. Create the folder, or mount it again.")
    files = find_files([inbox], run_settings.settings, {}, None, run_settings.address.path)
    ready = complete_uploads(files, run_settings.settings.settle_seconds)
    lines = [
        f"notice: {file.path} is still being written: it waits for the next run." for file in files if file not in ready
    ]
    if not ready:
        return 0, [*lines, "Nothing to collect."]
    summary = collect(run_settings, ready, hold=run_settings.settings.hold)
    return summary.exit_status, [*lines, *finding_lines(summary), *summary_lines(summary)]


def _attach(lines: list[str]) -> None:
    text = "\n".join(lines)
    print(text, flush=True)
    # Indented, Markdown shows every line as it is, whatever a file's name holds.
    create_markdown_artifact("\n".join(f"    {line}" for line in text.splitlines()), key="lexisdb-summary")


@flow(name="lexisdb-inbox", persist_result=False)
def collect_inbox() -> State[Any]:
    """Load what is new in the inbox, and publish a release."""
    try:
        status, lines = _collect()
    except LexisError as error:
        _attach([f"Error: {error}"])
        raise
    _attach(lines)
    return Completed(name="NeedsReview" if status else "Completed", message=lines[-1])
