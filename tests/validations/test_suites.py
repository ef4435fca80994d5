import socket

import pandas as pd
import pytest

from lexisdb.errors import LexisError
from lexisdb.validations.validator import Expectation, Validator

SMALL = [Expectation("small", "ExpectColumnValuesToBeBetween", {"column": "size", "max_value": 1})]
FRAME = pd.DataFrame({"place": ["here", "<script>there", "nowhere"], "size": [1, 2, None]})


def test_every_failing_row_is_listed_and_a_missing_value_passes():
    (rows,) = Validator().failures("sizes", SMALL, pd.concat([FRAME] * 300))
    assert rows.tolist() == list(range(1, 900, 3))


def test_there_are_no_docs_without_a_folder_or_a_result(tmp_path):
    validator = Validator()
    validator.failures("sizes", SMALL, FRAME)
    assert validator.write_docs() is None
    assert Validator(tmp_path / "docs").write_docs() is None
    assert not any(tmp_path.iterdir())


def test_docs_show_this_runs_results_and_are_written_without_the_network(tmp_path, monkeypatch):
    calls = []

    def refuse(*arguments, **_):
        calls.append(arguments)
        raise OSError

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    (tmp_path / "notes.html").write_text("mine")
    for suites in (["earlier"], ["consistency of cells", "consistency of cells", "plausibility"]):
        validator = Validator(tmp_path)
        for suite in suites:
            validator.failures(suite, SMALL, FRAME, labels=["place"])
        index = validator.write_docs().read_text()
    assert "plausibility" in index
    assert "earlier" not in index
    pages = [page.read_text() for page in (tmp_path / "validations").rglob("*.html")]
    assert len(pages) == 3
    assert all("there" in page and "<script>there" not in page for page in pages)
    assert (tmp_path / "notes.html").read_text() == "mine"
    assert calls == []


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    validator = Validator(tmp_path / "file" / "docs")
    validator.failures("sizes", SMALL, FRAME)
    with pytest.raises(LexisError, match="docs: the Data Docs cannot be written"):
        validator.write_docs()
