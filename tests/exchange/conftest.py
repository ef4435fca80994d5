import pytest

from tests.exchange.replay import serving


@pytest.fixture
def server(monkeypatch):
    """The only address that these tests reach, whatever the environment names."""
    with serving() as server:
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("LEXISDB_EUROSTAT_URL", server.address)
        yield server
