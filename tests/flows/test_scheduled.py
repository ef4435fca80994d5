"""The three processes of docker-compose.yml, started directly."""

import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest
import yaml
from sqlalchemy import make_url

from lexisdb.flows.inputs.files import find_files
from lexisdb.flows.inputs.upload_complete import complete_uploads
from lexisdb.settings import Settings
from tests.counts import births, write
from tests.programs import execute, free_port
from tests.running import lexis, rows
from tests.shared import ROOT

SECRETS = {"POSTGRES_PASSWORD": "pg-s3cret", "PREFECT_PASSWORD": "prefect-s3cret"}


def compose_config(environment):
    program = shutil.which("docker-compose") or pytest.skip("no docker-compose")
    Path("empty.env").touch()
    command = [program, "-f", ROOT / "docker-compose.yml", "--env-file", Path("empty.env").absolute(), "config"]
    return subprocess.run(command, env={"PATH": os.environ["PATH"], **environment}, capture_output=True, text=True)


def test_the_compose_file_is_valid_private_and_has_no_password_of_its_own():
    services = yaml.safe_load(compose_config(SECRETS).stdout)["services"]
    assert set(services) == {"postgres", "prefect", "collector"}
    assert all(service["healthcheck"] and service["volumes"] for service in services.values())
    assert ["127.0.0.1" in str(port) for service in services.values() for port in service.get("ports", [])] == [
        True
    ] * 2
    assert "_PASSWORD in .env" in compose_config({}).stderr


@contextmanager
def service(name, moved, **more):
    """The service's own command and environment, with its addresses `moved` to loopback."""
    text = (ROOT / "docker-compose.yml").read_text()
    for old, new in [*((f"${{{key}:?Set {key} in .env}}", secret) for key, secret in SECRETS.items()), *moved.items()]:
        text = text.replace(old, new)
    declared = yaml.safe_load(text)["services"][name]
    environment = (
        os.environ
        | declared["environment"]
        | {"PREFECT_HOME": str(Path(name).absolute()), "no_proxy": "127.0.0.1"}
        | more
    )
    with Path(f"{name}.log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", *declared["command"]], env=environment, stdout=log, stderr=log
        )
    try:
        yield process
    finally:
        family = [process, *psutil.Process(process.pid).children(recursive=True)] if process.poll() is None else []
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.kill()
        process.wait()


def eventually(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if result := condition():
                return result
        time.sleep(0.5)
    pytest.fail("\n".join(log.read_text() for log in Path().glob("*.log")))


def test_a_file_dropped_in_the_inbox_is_published_on_schedule(postgres, postgres_server):
    port, name = free_port(), make_url(postgres).database
    api = httpx.Client(
        base_url=f"http://127.0.0.1:{port}/api", auth=("admin", SECRETS["PREFECT_PASSWORD"]), trust_env=False
    )
    moved = {
        "postgresql://lexisdb@postgres:5432/lexisdb": postgres,
        "0.0.0.0": "127.0.0.1",
        "prefect:4200": "127.0.0.1:4200",
        "4200": str(port),
    }
    Path("lexisdb.toml").write_text('schedule = "* * * * * */20"\nsettle_seconds = 1\n')

    def mentions(path, words):
        return [entry for entry in api.post(f"/{path}/filter", json={}).json() if words in str(entry)]

    with service(
        "prefect", moved, PREFECT_SERVER_UI_ENABLED="false", PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS="2"
    ):
        eventually(lambda: api.get("/health").is_success)
        with service("collector", moved, PREFECT_RUNNER_POLL_FREQUENCY="2") as collector:
            eventually(lambda: mentions("deployments", name))
            # The database cannot be reached at the first try.
            execute(postgres_server, f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            write("inbox/births.csv", births(2010))
            eventually(lambda: "trying again" in Path("collector.log").read_text())
            execute(postgres_server, f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
            [artifact] = eventually(lambda: mentions("artifacts", "Published release 1."))
            assert artifact["key"] == "lexisdb-summary"
            assert rows(postgres, "SELECT file_name, release_id FROM submissions") == [("births.csv", 1)]
            assert not any(
                mentions(path, SECRETS["POSTGRES_PASSWORD"]) for path in ("flow_runs", "logs", "deployments")
            )
            collector.terminate()
            assert collector.wait(120) == 0
    assert "Traceback" not in Path("collector.log").read_text()


def test_a_file_that_is_being_written_is_left_alone():
    whole, growing = write("inbox/whole.csv", births(2010)), write("inbox/growing.csv", births(2011))
    files = find_files(["inbox"], Settings(), {}, None, None)
    writer = threading.Timer(0.3, lambda: growing.write_text(growing.read_text() * 2))
    writer.start()
    assert [file.path for file in complete_uploads(files, 1.5)] == [whole]
    assert [file.path for file in complete_uploads(files, 0.1)] == [growing, whole]


def test_a_schedule_that_is_not_cron_is_refused(sqlite):
    Path("lexisdb.toml").write_text('schedule = "on Mondays"\n')
    result = lexis("serve", "--db", sqlite)
    assert (result.exit_code, "'on Mondays'" in result.stderr, Path(sqlite).exists()) == (2, True, False)


def test_a_prefect_server_that_does_not_answer_is_named(sqlite, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{free_port()}/api")
    result = lexis("run", write("a.csv", births(2010)), "--db", sqlite)
    assert (result.exit_code, "PREFECT_API_URL" in result.stderr) == (2, True)
