"""The option --forbid-skips of .ci/run: a test that does not run is a failure, unless its reason is listed here.

It acts on pytest's reports, so it covers every way of skipping: marks, calls, fixtures, whole modules, missing
imports, empty lists of parameters, and expected failures.
"""

import pytest

from tests.shared import SHARED


def is_legitimate(reason):
    """The only listed reason: the test needs the shared folder, and there is no such folder at all."""
    return "LEXISDB_SHARED" in reason and not SHARED.exists()


def pytest_addoption(parser):
    parser.addoption("--forbid-skips", action="store_true", help="fail a skipped test, unless its reason is listed")


def _fail_if_skipped(report, config):
    if report.skipped and config.getoption("--forbid-skips"):
        # pytest does not count a report as a failure while it has this attribute.
        expected_failure = vars(report).pop("wasxfail", None)
        reason = report.longrepr[2] if expected_failure is None else f"Expected to fail: {expected_failure}"
        if expected_failure is not None or not is_legitimate(reason):
            report.outcome, report.longrepr = "failed", f"--forbid-skips does not allow this. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return _fail_if_skipped((yield), item.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    return _fail_if_skipped((yield), collector.config)
