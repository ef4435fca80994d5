import gzip
import socket
import time
from pathlib import Path

import pytest

from lexisdb.errors import InputError
from lexisdb.exchange import eurostat_api
from lexisdb.exchange.eurostat_api import RetryPolicy
from lexisdb.exchange.fetch import fetch_eurostat
from lexisdb.pipeline.readers.eurostat.datasets import DATASETS
from tests.building import submitted
from tests.exchange.replay import OUTSIDE_THE_DATASET, fault, queued, status, table
from tests.running import lexis, value

HASTE = RetryPolicy(attempts=3, pause=0.001, queue=5, timeout=5)
WHOLE = table("demo_pjan").replace(b"\r", b"")


@pytest.fixture
def fetch(server, tmp_path):
    def fetch(datasets=("demo_pjan",), retry_policy=HASTE, **selection):
        return list(fetch_eurostat(tmp_path, server.address, datasets, retry_policy=retry_policy, **selection))

    return fetch


def saved(folder):
    (path,) = folder.iterdir()
    return gzip.decompress(path.read_bytes())


def test_every_dataset_is_downloaded_and_can_be_read(fetch, server, tmp_path):
    assert [(item.dataset, item.outcome) for item in fetch(())] == [(code, "downloaded") for code in DATASETS]
    assert server.requests[1] == ("data", {"format": "TSV", "compressed": "true"})
    for path in tmp_path.iterdir():
        heads = submitted(path).heads
        assert heads.loc[(heads["country"] == "GR") & (heads["year"] == 2020), "known"].tolist() == [32020]


def test_countries_and_years_are_selected(fetch, tmp_path):
    fetch(countries=["Greece", "deu"], since=2021)
    heads = submitted(tmp_path / "demo_pjan_DE-GR_since-2021.tsv.gz").heads
    assert sorted(zip(heads["country"], heads["known"], strict=True)) == [
        ("DE", 22021),
        ("DE", 22022),
        ("GR", 32021),
        ("GR", 32022),
    ]


@pytest.mark.parametrize("selection", [{"since": 2030}, {"countries": ["JP"]}])
def test_an_empty_selection_writes_nothing(fetch, tmp_path, selection):
    assert fetch(**selection)[0].outcome == "empty"
    assert not list(tmp_path.iterdir())


def test_no_results_is_empty_too(fetch, server):
    server.script["data"] = [(400, fault(100, "NO_RESULTS: nothing matches"))]
    assert fetch()[0].outcome == "empty"


def test_an_invalid_value_is_a_failure_if_no_year_was_asked_for(fetch, server):
    server.script["data"] = [(400, OUTSIDE_THE_DATASET)]
    (only,) = fetch()
    assert (only.outcome, "150" in only.detail) == ("failed", True)


def test_a_dataset_that_ends_earlier_is_no_failure_of_the_command(server):
    server.script["data"] = [(400, OUTSIDE_THE_DATASET)]
    result = lexis("fetch", "eurostat", "--dataset", "demo_pjan,demo_gind", "--since", 2022, "--url", server.address)
    assert (result.exit_code, server.count("data")) == (0, 2)


def test_france_comes_with_metropolitan_france(fetch, tmp_path):
    fetch(countries=["FR"])
    assert set(submitted(tmp_path / "demo_pjan_FR.tsv.gz").heads["country"]) == {"FR", "FX"}


def test_nothing_is_downloaded_again_until_eurostat_updates_it(fetch, server):
    fetch()
    assert (fetch()[0].outcome, server.count("data")) == ("unchanged", 1)
    server.updated = "2025-06-01T11:00:00+0200"
    server.script["data"] = [(200, WHOLE.replace(b"32020", b"32021"))]
    assert (fetch()[0].outcome, server.count("data")) == ("downloaded", 2)


def test_a_damaged_file_is_downloaded_again(fetch, tmp_path):
    fetch()
    path = tmp_path / "demo_pjan.tsv.gz"
    path.write_bytes(path.read_bytes()[:-20])
    assert fetch()[0].outcome == "downloaded"
    assert saved(tmp_path) == WHOLE


def test_without_a_date_of_update_the_content_decides(fetch, server):
    server.script["dataflow"] = [(404, b"")] * 2
    assert [fetch()[0].outcome, fetch()[0].outcome] == ["downloaded", "unchanged"]


@pytest.mark.parametrize(
    "reply",
    [(200, WHOLE), (200, gzip.compress(gzip.compress(WHOLE)), {"Content-Encoding": "gzip"})],
    ids=["plain", "compressed twice"],
)
def test_replies_may_be_compressed_or_not(fetch, server, tmp_path, reply):
    server.script["data"] = [reply]
    fetch()
    assert (saved(tmp_path), server.count("data")) == (WHOLE, 1)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_queued_request_is_polled_and_not_made_twice(fetch, server, tmp_path, pack):
    server.script["data"] = [(200, pack(queued()))]
    server.script["status"] = [(200, status("SUBMITTED")), (503, b""), (200, pack(status("PROCESSING")))]
    fetch()
    assert saved(tmp_path) == WHOLE
    assert [server.count(kind) for kind in ("data", "status", "collect")] == [1, 4, 1]


@pytest.mark.parametrize("end", ["EXPIRED", "UNKNOWN_REQUEST", "ERROR"])
def test_a_queued_request_that_is_lost_is_made_again(fetch, server, tmp_path, end):
    server.script |= {"data": [(200, queued())], "status": [(200, status(end))]}
    fetch()
    assert (saved(tmp_path), server.count("data")) == (WHOLE, 2)


def test_a_queue_without_end_is_given_up(fetch, server):
    server.script |= {"data": [(200, queued())], "status": [(200, status("PROCESSING"))] * 3}
    assert "still queued" in fetch(retry_policy=RetryPolicy(pause=0.001, queue=0))[0].detail


@pytest.mark.parametrize("http_status", [413, 200])
def test_too_large_a_table_is_fetched_in_parts(fetch, server, tmp_path, http_status):
    server.most_years, server.too_large_status = 1, http_status
    fetch()
    assert saved(tmp_path) == WHOLE


def test_a_single_year_that_is_too_large_fails(fetch, server, tmp_path):
    server.most_years = 0
    assert "EXTRACTION_TOO_BIG" in fetch()[0].detail
    assert not list(tmp_path.iterdir())


PASSING = {
    "unavailable": (503, b"down"),
    "fault inside a 200": (200, fault(500, "INTERNAL_SERVER_ERROR")),
    "a page of apology": (200, b"<html>Sorry</html>"),
    "empty": (200, b""),
    "connection dropped": (200, gzip.compress(WHOLE)[:40], {"Content-Length": 999}),
    "gzip cut short": (200, gzip.compress(WHOLE)[:40]),
    "text cut short": (200, WHOLE[:-12]),
    "a key that is a path": (200, queued("../../other")),
}


@pytest.mark.parametrize("reply", PASSING.values(), ids=PASSING)
def test_a_passing_fault_is_retried_and_never_spoils_the_last_file(fetch, server, tmp_path, reply):
    server.script["data"] = [reply] * 2
    assert fetch()[0].outcome == "downloaded"
    server.updated, server.script["data"] = "2025-06-01T11:00:00+0200", [reply] * 3
    assert fetch()[0].outcome == "failed"
    assert (saved(tmp_path), server.count("data")) == (WHOLE, 6)


def test_pauses_double_and_obey_retry_after(fetch, server, monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    server.script["data"] = [(503, b""), (502, b""), (429, b"", {"Retry-After": 60}), (500, b"")]
    assert fetch(retry_policy=RetryPolicy())[0].outcome == "downloaded"
    assert pauses == [2, 4, 60, 16]


def test_a_refusal_is_not_retried_and_spares_the_other_datasets(fetch, server):
    server.script["data"] = [(404, fault(100, "ERR_NOT_FOUND_4: DEMO_PJAN is not available"))]
    first, second = fetch(["demo_pjan", "demo_gind"])
    assert "DEMO_PJAN is not available" in first.detail
    assert (first.outcome, second.outcome, server.count("data")) == ("failed", "downloaded", 2)


def test_a_reply_over_the_limit_is_refused(fetch, server, monkeypatch):
    monkeypatch.setattr(eurostat_api, "MAX_REPLY_BYTES", 1000)
    server.script["data"] = [(200, b"x" * 2000)]
    assert "over the limit" in fetch()[0].detail


def test_a_server_out_of_reach_stops_the_job_and_keeps_its_password(server, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        (only,) = fetch_eurostat(tmp_path, f"http://me:secret@127.0.0.1:{deaf.getsockname()[1]}", retry_policy=HASTE)
    assert "cannot be reached" in only.detail
    assert "secret" not in only.detail


@pytest.mark.parametrize("wrong", [{"datasets": ["demo_frate"]}, {"countries": ["Atlantis"]}])
def test_wrong_arguments_are_refused_before_any_request(fetch, server, wrong):
    with pytest.raises(InputError, match=r"demo_frate|Atlantis"):
        fetch(**wrong)
    assert not server.requests


def test_two_commands_fill_a_database(server, sqlite):
    Path("lexisdb.toml").write_text('inbox = "incoming"')
    fetched = lexis("fetch", "eurostat", "--country", "EL,FI", "--since", 2021, "--url", server.address)
    assert (fetched.exit_code, fetched.stdout.count("downloaded")) == (0, len(DATASETS))
    assert lexis("run", "incoming", "--db", sqlite).exit_code == 0
    assert (
        value(sqlite, "select value from observations where (country, year, measure) = ('FI', 2022, 'divorces')")
        == 42022
    )


@pytest.mark.parametrize(("refusals", "exit_status"), [(1, 1), (2, 2)])
def test_the_exit_status_tells_how_much_failed(server, refusals, exit_status):
    server.script["data"] = [(404, b"")] * refusals
    result = lexis("fetch", "eurostat", "--dataset", "demo_pjan,demo_gind", "--url", server.address)
    assert (result.exit_code, result.stderr.count("answered 404")) == (exit_status, refusals)
