"""Runs `lexisdb.run` in real processes that can be killed, without paying for the imports each time.

Each line of input is a list of runs to start at once. The answer has each one's exit status and what it wrote.
"""

import gc
import itertools
import json
import os
import resource
import signal
import sys

from sqlalchemy import Engine, Pool, event

import lexisdb
import lexisdb.flows.collect
from lexisdb.flows.runtime.prefect_client import import_prefect
from lexisdb.flows.tasks.read_file import FileJob, receive
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.validations.consistency.suite import check_consistency
from lexisdb.validations.validator import Validator


def run(kill_at=None, file_limit=None, **arguments):
    """`kill_at` is the number of a statement to die after, or "commit" to die just before it, or "close" just after."""
    steps, statements = [], itertools.count()

    def reach(step):
        steps.append(step)
        if kill_at == step and (step != "close" or "commit" in steps):
            os.kill(os.getpid(), signal.SIGKILL)

    event.listen(Engine, "after_cursor_execute", lambda *_: reach(next(statements)))
    event.listen(Engine, "commit", lambda *_: reach("commit"))
    event.listen(Pool, "close", lambda *_: reach("close"))
    if file_limit:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))
    try:
        return {"release": lexisdb.run(**arguments).release_id, "statements": next(statements)}
    except lexisdb.LexisError as error:
        return {"error": str(error)}


def fork(arguments):
    answer, channel = os.pipe()
    if child := os.fork():
        os.close(channel)
        return child, answer
    try:
        os.write(channel, json.dumps(run(**arguments)).encode())
    except BaseException:
        sys.excepthook(*sys.exc_info())
    os._exit(0)


def outcome(child, answer):
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    with os.fdopen(answer) as written:
        return {"status": status, **json.loads(written.read() or "{}")}


if __name__ == "__main__":
    import alembic.command  # noqa: F401
    import loky  # noqa: F401
    import psycopg  # noqa: F401

    import_prefect()
    # The first use of a reader or a suite imports more.
    first = receive(FileJob("a.csv", b"country,year,measure,value\nXA,2000,births,1", ReadOptions(), frozenset()))
    check_consistency(Validator(), [first.contents.candidate()])
    gc.freeze()
    for line in sys.stdin:
        children = [fork(arguments) for arguments in json.loads(line)]
        print(json.dumps([outcome(*child) for child in children]), flush=True)
