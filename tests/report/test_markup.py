"""Names and reasons stay text; and the thinnest of countries has a page."""

import json

import pytest

import lexisdb
from tests.counts import births, months, series, write
from tests.report.browsing import Chart, all_charts, fits_its_window, report
from tests.running import lexis

NAME = '=1+1,"<b>A</b>" &amp; %{x}</script><img src=x>'
SHORT_NAME = "<i>B</i>"
FILE = "<img src=y onerror=alert(1)>.csv"
REASON = "</q><script>alert(2)</script> {{ 7 * 7 }}"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("markup")
    db, config, years = folder / "markup.sqlite", folder / "lexisdb.toml", range(2010, 2012)
    config.write_text(f"[territories]\nXA = {json.dumps(NAME)}\nXB = {json.dumps(SHORT_NAME)}\n")
    only_births = [births(2010, "UY"), months(2010, [8000] * 5, country="UY")]
    first = write(folder / "first.csv", series("XA", years), series("XB", years), *only_births)
    lexisdb.run(first, db, config=config)
    lexisdb.run(write(folder / FILE, births(2011, scale=1.01), births(2010, "XB", scale=-1)), db, config=config)
    lexisdb.run(write(folder / "third.csv", births(2010, scale=1.01)), db, config=config)
    assert lexis("withdraw", 3, "--reason", REASON, "--db", db, "--config", config).exit_code == 0
    return report(db, folder / "site")


def no_markup(page):
    return page.locator("main img, main script, main i:text('B'), main b:text-is('A')").count() == 0


def test_on_the_front_page(open_page):
    with open_page("index.html") as page:
        coverage = Chart(page, "coverage")
        assert SHORT_NAME in coverage.root.locator(".ytick").all_text_contents()
        assert f"'{NAME}" in {row["name"] for row in coverage.download()}
        assert all(text in page.locator("main").text_content() for text in (NAME, FILE, REASON))
        assert no_markup(page)


def test_on_a_countrys_page(open_page):
    with open_page("country-XA.html") as page:
        assert page.locator("h1").text_content() == NAME
        assert page.title().startswith(NAME)
        assert all_charts(page)
        assert no_markup(page)


def test_in_legends_labels_and_hover_text(open_page):
    with open_page("compare.html") as page:
        chart = Chart(page, "comparison")
        assert NAME in chart.legend
        drawn = [trace["name"] for trace in chart.traces() if "name" in trace]
        assert any(chart.hover_text(name).startswith(NAME) for name in reversed(drawn))
        assert SHORT_NAME in Chart(page, "ranking").root.locator(".ytick").all_text_contents()
        assert no_markup(page)


@pytest.mark.parametrize(("release", "text"), [(2, FILE), (4, REASON)])
def test_on_a_releases_page(open_page, release, text):
    with open_page(f"release-{release}.html", width=360) as page:
        chart = Chart(page, "moves")
        assert chart.hover_text(chart.traces()[0]["name"]).startswith(NAME)
        assert text in page.locator("main").text_content()
        assert no_markup(page)
        assert fits_its_window(page)


def test_a_country_with_births_only(open_page):
    with open_page("country-UY.html", width=360) as page:
        assert page.locator("#indicators, #population, #mortality, #fertility").count() == 0
        assert Chart(page, "totals").points("by age (office)") == {2010: births(2010)["value"].sum()}
        assert list(Chart(page, "monthly").points("Births (office)").values()) == [8000] * 5
        assert all_charts(page)
        assert fits_its_window(page)
