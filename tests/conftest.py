import fcntl
import os
from contextlib import contextmanager

import pytest
from hypothesis import HealthCheck, settings

import lexisdb
from tests.programs import new_database, throwaway_postgres
from tests.running import lexis
from tests.shared import DATA

pytest_plugins = ["tests.skips"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# The developer's own database and Prefect server are not for tests.
for name in ("LEXISDB_DB", "PREFECT_API_URL", "PREFECT_API_KEY"):
    os.environ.pop(name, None)
# The tests run in parallel already.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """No test finds the checkout's lexisdb.toml, or leaves files there."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def postgres_server():
    if url := os.environ.get("LEXISDB_TEST_POSTGRES"):
        yield url
    else:
        with throwaway_postgres() as url:
            yield url


@pytest.fixture
def postgres(postgres_server):
    with new_database(postgres_server) as url:
        yield url


@pytest.fixture
def sqlite(tmp_path):
    return str(tmp_path / "test.sqlite")


@pytest.fixture(params=["sqlite", "postgres"])
def db(request):
    """A new database of each kind."""
    return request.getfixturevalue(request.param)


@contextmanager
def _built_once(tmp_path_factory, name):
    """A database's path, and whether it is still to be built. Parallel workers share it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base) / name
    folder.mkdir(exist_ok=True)
    with (folder / "lock").open("w") as lock, pytest.MonkeyPatch.context() as patch:
        fcntl.flock(lock, fcntl.LOCK_EX)
        patch.chdir(folder)
        yield folder / f"{name}.sqlite", not (folder / "built").exists()
        (folder / "built").touch()


@pytest.fixture(scope="session")
def demo_db(tmp_path_factory):
    """The demo's three releases, with its files in lexisdb-demo beside it. Copy it before you change it."""
    with _built_once(tmp_path_factory, "demo") as (path, new):
        if new:
            result = lexis("demo", "--db", path)
            assert result.exit_code == 0, result.output
            path.with_suffix(".txt").write_text(result.stdout)
    return path


@pytest.fixture(scope="session")
def real_db(tmp_path_factory):
    """The files of HMD and HFD, in one release. Tests that use it are marked needs_real_data."""
    with _built_once(tmp_path_factory, "real") as (path, new):
        if new:
            summary = lexisdb.run([DATA / "hmd", DATA / "hfd"], db=path)
            assert summary.exit_status == 0, summary.findings
    return path
