"""docs/checks.md names every check, and gives the true defaults."""

import re

from lexisdb.validations.consistency.suite import CELL_CHECKS, TABLE_CHECKS
from lexisdb.validations.plausibility.options import CHECKS, CheckOptions
from tests.shared import ROOT

MANUAL = (ROOT / "docs/checks.md").read_text(encoding="utf-8")


def test_each_plausibility_check_is_listed_in_order_with_its_default():
    section = MANUAL.split("## Plausibility")[1].split("\n#")[0]
    listed = re.findall(r"^\| `(\w+)` \|[^|]+\| ([\d.]+)[^|]*\|[^|]+\|$", section, re.MULTILINE)
    assert [(name, float(limit)) for name, limit in listed] == [
        (name, getattr(CheckOptions(), name)) for name in CHECKS
    ]


def test_every_other_name_of_a_finding_is_listed():
    names = {check.expectation.check_name for check in (*CELL_CHECKS, *TABLE_CHECKS)}
    for folder in ("pipeline", "flows"):
        for path in (ROOT / folder).rglob("*.py"):
            names |= set(re.findall(r'"(\w+)",\s*"(?:error|warning|notice)",', path.read_text(encoding="utf-8")))
    assert len(names) > 40
    assert {name for name in names if f"`{name}`" not in MANUAL} == set()
