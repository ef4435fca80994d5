import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.shared import ROOT

TESTS = """
import unittest
import pytest
from tests.shared import needs_real_data

@pytest.fixture
def data(): pytest.skip("no data")

def test_passes(): pass
@needs_real_data
def test_shared(): pass
@pytest.mark.skip
def test_mark(): pass
def test_call(): pytest.skip("no data")
def test_fixture(data): pass
def test_import(): pytest.importorskip("no_such_module")
def test_unittest(): raise unittest.SkipTest("no data")
@pytest.mark.parametrize("path", [])
def test_no_parameters(path): pass
def test_xfail_call(): pytest.xfail("no data")
@pytest.mark.xfail
def test_xfail_mark(): open("no such file")
"""
SKIPS = {"mark", "call", "fixture", "import", "unittest", "no_parameters", "xfail_call", "xfail_mark", "module"}


def failures(*options):
    """The exit status of pytest on those tests, and the names of those that failed."""
    Path("test_ways.py").write_text(TESTS)
    Path("test_module.py").write_text("import pytest\npytest.skip('no data', allow_module_level=True)")
    variables = {"PYTHONPATH": str(ROOT), "LEXISDB_SHARED": "shared", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-p", "tests.skips", "--continue-on-collection-errors", *options]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    return done.returncode, set(re.findall(r"^(?:FAILED|ERROR) (?:\S+::)?test_(\w+)", done.stdout, re.MULTILINE))


@pytest.mark.parametrize("workers", [(), ("-p", "xdist.plugin", "-n1")], ids=["alone", "xdist"])
def test_every_skip_fails_when_the_shared_folder_is_present_but_lacks_data(workers):
    Path("shared").mkdir()
    assert failures("--forbid-skips", *workers) == (1, SKIPS | {"shared"})


def test_without_the_shared_folder_only_its_tests_may_skip():
    assert failures("--forbid-skips") == (1, SKIPS)


def test_skips_are_allowed_by_default_but_not_in_ci():
    assert failures() == (0, set())
    assert "pytest --forbid-skips\n" in (ROOT / ".ci/run").read_text()
