"""Runs `lexisdb.run` in real processes that can be killed, without paying for the imports each time.

Each line of input is a list of runs to start at once. The answer has each one's exit status and what it wrote.
"""

import json
import os
import resource
import signal
import sys

import lexisdb
import lexisdb.flows.collect
from lexisdb.flows.orchestration import import_prefect
from lexisdb.validations.suites import great_expectations


def run(kill_at=None, kill_in=None, file_limit=None, **arguments):
    """`kill_at` counts the calls into the package `schema`. `kill_in` names a function, once a release is made."""
    calls, finished = 0, False

    def trace(frame, *_):
        nonlocal calls, finished
        ours = frame.f_globals.get("__name__", "").startswith("lexisdb.schema")
        calls += ours
        finished |= ours and frame.f_code.co_name == "finish"
        if calls == kill_at or (finished and frame.f_code.co_name == kill_in):
            os.kill(os.getpid(), signal.SIGKILL)

    if file_limit:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))
    sys.settrace(trace)
    try:
        return {"release": lexisdb.run(**arguments).release_id, "calls": calls}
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
    import psycopg  # noqa: F401

    import_prefect()
    great_expectations()
    for line in sys.stdin:
        children = [fork(arguments) for arguments in json.loads(line)]
        print(json.dumps([outcome(*child) for child in children]), flush=True)
