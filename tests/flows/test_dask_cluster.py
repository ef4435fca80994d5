import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from distributed import Client

import lexisdb
from tests.counts import FIGURES, births, months, series, snapshot, write
from tests.programs import free_port
from tests.running import lexis, start


@contextmanager
def dask(name, *arguments):
    """A process of the cluster, in a folder of its own, from which the files' paths lead nowhere."""
    Path(name).mkdir()
    command = [
        sys.executable,
        "-m",
        "dask",
        *arguments,
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    process = subprocess.Popen(command, cwd=name, stderr=subprocess.DEVNULL, env=os.environ | {"DO_NOT_TRACK": "1"})
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_a_cluster_gives_the_same_figures_though_a_worker_is_killed():
    for letter in "ABCDEFGH":
        write(f"in/{letter}.csv", series(f"X{letter}", range(2010, 2012)))
    lexisdb.run("in", db="local.sqlite")
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        stack.enter_context(dask("scheduler", "scheduler", "--port", str(port)))
        workers = [stack.enter_context(dask(name, "worker", address, "--nthreads", "1", "--no-nanny")) for name in "ab"]
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        summary = lexisdb.run(
            "in", db="spread.sqlite", dask=address, progress=lambda line: line == "Computed XB" and workers[0].kill()
        )
        assert [worker.poll() for worker in workers] == [-9, None]
    assert (summary.exit_status, len(summary.countries)) == (0, 8)
    views = [*FIGURES, "observations", "findings"]
    assert snapshot("spread.sqlite", views) == snapshot("local.sqlite", views)


def test_an_address_that_is_no_scheduler_is_named(sqlite):
    result = lexis("run", write("a.csv", births(2010)), "--db", sqlite, "--dask", "nonsense://127.0.0.1")
    assert (result.exit_code, "No Dask scheduler" in result.stderr) == (2, True)


def test_a_local_cluster_leaves_the_terminal_clean():
    process = start("run", write("a.csv", months(2010, [100])), "--dask", "local")
    out, err = process.communicate()
    assert (process.returncode, err) == (0, "Read a.csv: 1 table\nComputed XA\n")
    assert out.endswith("Published release 1.\n")
