"""One scheduled collection: the inbox's finished files, retried through passing faults."""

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
from lexisdb.flows.files import find_files
from lexisdb.flows.schedule import CONFIG_VARIABLE, INBOX_VARIABLE
from lexisdb.flows.settling import settled
from lexisdb.flows.target import Target
from lexisdb.flows.wording import finding_lines, summary_lines

_RETRY_SECONDS: Final[list[float]] = [5, 15, 60, 300, 900]


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _is_passing(_: Any, __: Any, state: State[Any]) -> bool:
    if passing := isinstance(state.data, DatabaseUnavailableError):
        _say(f"warning: {state.data} Waiting, and trying again.")
    return passing


@task(
    name="collect",
    retries=len(_RETRY_SECONDS),
    retry_delay_seconds=_RETRY_SECONDS,
    retry_condition_fn=_is_passing,
    cache_policy=NO_CACHE,
    persist_result=False,
)
def _collect() -> tuple[int, list[str]]:
    """The exit status and the summary. The settings are read afresh, so that a change needs no restart."""
    target = Target.of(None, os.environ.get(CONFIG_VARIABLE), say=_say)
    inbox = Path(os.environ[INBOX_VARIABLE])
    if not inbox.is_dir():
        raise InputError(f"The inbox {inbox} is gone. Make the folder, or mount it again.")
    files = find_files([inbox], target.settings, {}, None, target.address.path)
    ready = settled(files, target.settings.settle_seconds)
    lines = [
        f"notice: {file.path} is still being written: it waits for the next run." for file in files if file not in ready
    ]
    if not ready:
        return 0, [*lines, "Nothing to collect."]
    summary = collect(target, ready, hold=target.settings.hold)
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
