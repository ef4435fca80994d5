"""The command, its folder, and what the pages are given to draw."""

import base64
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.report.chart_data import grid
from lexisdb.report.folder import country_page, replacing_site
from tests.counts import births, deaths, indicator, load, months, pyramid, series
from tests.report.browsing import report
from tests.running import lexis


def two_releases(db, folder):
    load(db, folder / "first.csv", series(years=range(2010, 2012)), months(2011, [8500] * 4))
    load(db, folder / "second.csv", births(2011, scale=1.02), births(2011, "UY"), months(2011, [8600] * 9, first=4))
    return db


@pytest.fixture(scope="module")
def small_db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    return two_releases(folder / "small.sqlite", folder)


def charts(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page.read_text(encoding="utf-8"))[1])


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def last_tfr(site):
    tfr = next(each for each in charts(site / "country-XA.html")["period"] if each["indicator"] == "tfr")
    return tfr["value"][tfr["x"].index(2011)]


def test_an_earlier_release_replaces_a_later_report_and_nothing_else(small_db):
    site = report(small_db, Path("new/site"))
    assert last_tfr(site) == indicator(small_db, "tfr", 2011)
    assert {"country-UY.html", "release-2.html"} < contents(site).keys()
    shutil.copy(site / "release-2.html", site / "release-9.html")
    (site / "assets" / "mine.js").write_text("mine")
    own = {name: contents(site)[name] for name in ("release-9.html", "assets/mine.js")}

    report(small_db, site, "--as-of", 1)
    assert last_tfr(site) == indicator(small_db, "tfr", 2011, as_of=1) != indicator(small_db, "tfr", 2011)
    assert contents(site) == contents(report(small_db, Path("fresh"), "--as-of", 1)) | own
    assert not {"country-UY.html", "release-2.html"} & contents(site).keys()
    assert "has later ones" in (site / "index.html").read_text(encoding="utf-8")


def test_postgresql_gives_the_same_charts(small_db, postgres, tmp_path):
    two_releases(postgres, tmp_path)
    for options in ((), ("--as-of", 1)):
        ours, theirs = (report(db, tmp_path / name, *options) for db, name in ((small_db, "a"), (postgres, "b")))
        assert contents(ours).keys() == contents(theirs).keys()
        for page in ours.glob("*.html"):
            assert charts(page) == charts(theirs / page.name)
            for link in re.findall(r'(?:href|src)="(?!https:|data:|#)([^"?#]+)', page.read_text(encoding="utf-8")):
                assert (ours / link).is_file()


def test_submitted_totals_count_nobody_twice(sqlite):
    sexes = deaths(2010)
    both = sexes.groupby(["country", "year", "measure", "age"], as_index=False)["value"].sum().assign(sex="T")
    margin = births(2010).iloc[:1].assign(age="total", value=births(2010)["value"].sum())
    load(sqlite, "a.csv", pyramid(2010), pyramid(2011), sexes, both, births(2010), margin, months(2010, [8500] * 4))
    load(sqlite, "b.csv", months(2010, [8600] * 9, first=4), months(2011, [8000] * 2))
    drawn = charts(report(sqlite, Path("site")) / "country-XA.html")
    sums = {(each["measure"], each["breakdown"]): each for each in drawn["totals"]["submitted"]}
    assert sums["deaths", "age"]["value"] == [sexes["value"].sum()]
    assert sums["births", "age"]["value"] == [births(2010)["value"].sum()]
    assert sums["population", "age"]["value"] == [pyramid(year)["value"].sum() for year in (2010, 2011)]
    assert (sums["births", "month"]["value"], sums["births", "month"]["partial"]) == ([102_900, 16_000], [0, 1])


def test_one_sex_alone_meets_its_own_corrected_counts(sqlite):
    women = pyramid(2010).query("sex == 'F'").reset_index(drop=True)
    under_five = women.iloc[:1].assign(age="<5", value=women["value"][:5].sum())
    load(sqlite, "a.csv", under_five, women[5:], women.iloc[:1].assign(age="unknown", value=5000))
    drawn = charts(report(sqlite, Path("site")) / "country-XA.html")
    [corrected], [profile] = drawn["totals"]["corrected"], drawn["profiles"]
    assert (corrected["sex"], corrected["value"]) == ("F", [women["value"].sum() + 5000])
    submitted = np.frombuffer(base64.b64decode(profile["submitted"]["values"]), "<f4")
    np.testing.assert_allclose(submitted, [*[women["value"][:5].mean()] * 5, *women["value"][5:100]], rtol=1e-6)
    assert profile["apart"] == [{"label": "unknown", "x": [2010], "value": [5000]}]


def test_rates_that_the_settings_keep_crude_are_not_called_refined(sqlite):
    Path("lexisdb.toml").write_text('[countries.XA.methods]\nrates = "crude"\n')
    load(sqlite, "a.csv", series("XA", range(2010, 2011)))
    Path("lexisdb.toml").unlink()
    load(sqlite, "b.csv", series("XB", range(2010, 2011)))
    site = report(sqlite, Path("site"))
    for country, refined in (("XA", False), ("XB", True)):
        surfaces = charts(site / f"country-{country}.html")["surfaces"]
        assert {each["is_refined"] for each in surfaces["deaths"] + surfaces["births"]} == {refined}


def test_a_release_that_holds_nothing(sqlite):
    load(sqlite, "a.csv", births(2010))
    assert lexis("withdraw", 1, "--reason", "Not ours", "--db", sqlite).exit_code == 0
    site = report(sqlite, Path("site"))
    assert not list(site.glob("country-*"))
    assert "Not ours" in (site / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["index.html", "country-XA.html", "assets/site.css", "assets"])
def test_a_file_that_is_not_the_reports_is_never_overwritten(small_db, name):
    path = Path("site", name)
    path.parent.mkdir(parents=True)
    path.write_text("mine")
    result = lexis("report", "--db", small_db, "--out", "site")
    assert (result.exit_code, contents(Path("site"))) == (2, {name: b"mine"})
    assert f"{path} is not part of a report" in result.stderr


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--out", "file"), "is a file"),
        (("--out", "file/site"), "cannot be written"),
        (("--out", ""), "it is empty"),
        (("--out", "site", "--as-of", 7), "There is no release 7"),
        (("--out", "site", "--db", "none.sqlite"), "There is no lexisdb database"),
    ],
)
def test_mistakes_are_named(small_db, options, said):
    Path("file").touch()
    result = lexis("report", "--db", small_db, *options)
    assert result.exit_code == 2
    assert said in result.stderr
    assert [path.name for path in Path().iterdir()] == ["file"]


def test_an_interrupted_report_leaves_the_last_one(tmp_path):
    def write(text, then):
        with replacing_site(tmp_path) as draft:
            draft.write("index.html", text)
            then()

    def interrupt():
        raise KeyboardInterrupt

    write("first", lambda: None)
    before = contents(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        write("second", interrupt)
    assert contents(tmp_path) == before


@given(st.sets(st.text("aA./\\_-é:", min_size=1) | st.text(min_size=1), max_size=8))
def test_codes_make_safe_and_distinct_file_names(codes):
    names = {country_page(code).casefold() for code in codes}
    assert len(names) == len(codes)
    assert all(re.fullmatch(r"country-[a-z0-9_.-]{1,40}\.html", name) for name in names)


def test_a_grid_keeps_its_gaps():
    packed = grid(pd.DataFrame({"year": [2003, 2000, 2000], "age": [15, 17, 16], "rate": [0.5, 0, None]}), "rate")
    assert (packed["years"], packed["first"]) == ([2000, 2003], 15)
    values = np.frombuffer(base64.b64decode(packed["values"]), "<f4")
    np.testing.assert_array_equal(values, [np.nan, np.nan, 0, 0.5, np.nan, np.nan])
