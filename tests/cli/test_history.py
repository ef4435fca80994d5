import json
import re

import pytest

from tests.counts import births, deaths, indicator, load, series
from tests.running import lexis


@pytest.fixture
def revised(db):
    """XA's deaths of 2011 revised in release 2, with some of unknown age; XB two years behind."""
    load(db, "first.csv", series("XA", range(2010, 2014)), series("XB", range(2010, 2012)))
    unknown = deaths(2011).iloc[:1].assign(age="unknown", value=321)
    load(db, "second.csv", deaths(2011), unknown, births(2014).assign(status="provisional"))
    return db


def test_diff_explain_and_status_tell_the_story(revised):
    old, new = (indicator(revised, "e0", 2011, as_of=release) for release in (1, 2))
    text = lexis("diff", 1, 2, "--db", revised).stdout
    assert re.search(r"XA +2011 +deaths +F +age +office +replaced +\d+ +first.csv +\d+ +\d+ +second.csv", text)
    assert re.search(r"XA +2014 +births +T +age +office +added", text)
    assert re.search(rf"XA +2011 +e0 +F +moved +{old:.7g} +{new:.7g}", text)
    assert "XB" not in text
    backwards = json.loads(lexis("diff", 2, 1, "--db", revised, "--format", "json").stdout)
    moved = {(row["year"], row["indicator"], row["sex"]): row for row in backwards}
    assert moved[2011, "e0", "F"]["difference"] == pytest.approx(old - new)
    assert moved[2014, "tfr", "F"]["change"] == "removed"
    assert (2011, "e0", "M") not in moved
    assert "no table or figure differs" in lexis("diff", 1, 2, "--db", revised, "--country", "XB").stdout

    text = lexis("explain", "xa", 2011, "E0", "--sex", "f", "--db", revised).stdout
    published, earlier = text.split("Earlier values")
    assert (f"{new:.7g}" in published, f"{old:.7g}" in earlier) == (True, True)
    assert re.search(r"2011 +deaths +F +age +shape .* second.csv +lines 2-204", text)
    assert re.search(r"2012 +population +F +age +closing .* first.csv", text)
    assert re.search(r"2011 +deaths +F +unknowns +321", text)
    assert "old_age = kannisto" in text
    assert "second.csv" not in lexis("explain", "XA", 2011, "e0", "--as-of", 1, "--db", revised).stdout
    assert "Earlier values" not in lexis("explain", "XA", 2011, "tfr", "--db", revised).stdout
    for figure, words in (
        (["XA", 2011, "tfrr"], "Did you mean tfr"),
        (["XA", 1900, "e0"], "runs from 2010 to 2013"),
        (["XA", 2011, "tfr", "--sex", "M"], "there for sex F"),
        (["FR", 2011, "e0"], "XA, XB"),
    ):
        result = lexis("explain", *figure, "--db", revised)
        assert (result.exit_code, words in result.stderr) == (2, True), figure

    coverage, late = lexis("status", "--db", revised).stdout.split("Late")
    assert re.search(r"XA +births +2010-2014 +2014", coverage)
    assert re.search(r"XB +deaths +2011 +2013", late)
    assert "XA " not in late.split("\n\n")[0]


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        (["XALL", 2020, "tfr"], "XD-series.csv"),
        (["XC", 2015, "e0"], "neighbour"),
        (["XA", 2025, "tfr"], "nowcast"),
        (["XA", 1975, "completed_fertility"], "share_estimated"),
        (["XA", 2020, "total_divorce_rate"], "marriages"),
    ],
)
def test_explain_knows_groups_gaps_nowcasts_and_cohorts(demo_db, figure, words):
    result = lexis("explain", *figure, "--db", demo_db)
    assert (result.exit_code, words in result.stdout) == (0, True)
