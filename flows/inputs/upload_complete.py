"""Whether a file in the inbox is complete, or is still being written."""

import signal
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from lexisdb.flows.inputs.files import InputFile


def _size_and_change_time(path: Path) -> tuple[int, float] | None:
    """The size, and the time of the last change. A copy may keep an old mtime, but not an old ctime."""
    try:
        stat = path.stat()
    except OSError:
        return None
    return stat.st_size, stat.st_ctime


def _open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on such a file, which also reveals a stalled upload. False on other systems."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            # A writer that opens the file during the lease sends us a signal. The default one would end the process.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def complete_uploads(files: Sequence[InputFile], seconds: float) -> list[InputFile]:
    """The files that have not changed for `seconds`. It waits that long if one is newer."""
    marks = [_size_and_change_time(file.path) for file in files]
    newest = max((mark[1] for mark in marks if mark), default=0)
    time.sleep(min(seconds, max(0, newest + seconds - time.time())))
    return [
        file
        for file, mark in zip(files, marks, strict=True)
        if _size_and_change_time(file.path) == mark and not _open_for_writing(file.path)
    ]
