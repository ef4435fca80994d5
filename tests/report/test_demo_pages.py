"""What the real files lack: revisions, grouped ages, filled years, nowcasts and a group."""

import pytest

from tests.report.browsing import Chart, all_charts, fits_its_window, report
from tests.running import rows

SERIES = "SELECT year, {} FROM indicators WHERE country = ? AND indicator = ? AND sex = 'F' ORDER BY year"


@pytest.fixture(scope="module")
def site(demo_db, tmp_path_factory):
    return report(demo_db, tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="module")
def southland(open_page):
    with open_page("country-XC.html") as page:
        yield page


def test_each_quality_has_its_own_mark(open_page, demo_db):
    marks = set()
    for country in ("XB", "XC"):
        with open_page(f"country-{country}.html") as page:
            chart = Chart(page, "series").choose("Indicator", "tfr")
            qualities = [quality for _, quality in rows(demo_db, SERIES.format("quality"), (country, "tfr"))]
            marks |= set(zip(qualities, chart.trace("Women")["marker"]["symbol"], strict=True))
            assert all(quality in chart.legend.lower() for quality in set(qualities) - {"observed"})
    assert {quality for quality, _ in marks} == {"observed", "estimated", "imputed", "nowcast"}
    assert len({symbol for _, symbol in marks}) == len(marks)


def test_the_download_has_the_figures(southland, demo_db):
    saved = [row for row in Chart(southland, "series").download() if row["sex"] == "F"]
    stored = rows(demo_db, SERIES.format("value, quality"), ("XC", "e0"))
    assert [(int(row["year"]), float(row["value"]), row["quality"]) for row in saved] == stored


def test_errors_and_caveats_are_drawn_and_downloaded(southland, open_page, demo_db, tmp_path):
    saved = [row for row in Chart(southland, "series").download() if row["sex"] == "F"]
    stored = rows(demo_db, SERIES.format("total_error"), ("XC", "e0"))
    assert [float(row["total_error"]) for row in saved] == pytest.approx([error for _, error in stored], rel=1e-3)

    first = report(demo_db, tmp_path / "first", "--as-of", 1)
    with open_page(first / "country-XB.html") as page:
        chart = Chart(page, "series")
        doubted = {year: names for year, names in rows(demo_db, SERIES.format("caveats"), ("XB", "e0"), 1) if names}
        assert doubted[2018] == "sexes_swapped"
        saved = {int(row["year"]): row["caveats"] for row in chart.download() if row["sex"] == "F" and row["caveats"]}
        assert saved == doubted
        marks = next(trace for trace in chart.traces() if trace.get("meta") == "findings")
        assert "Women, caveats: sexes swapped" in marks["text"][marks["x"].index(2018)]


def test_submitted_groups_beside_corrected_ages(southland, demo_db):
    chart = Chart(southland, "profile").choose("Measure", "deaths T").press("Year", "Home")
    deaths = "WHERE country = 'XC' AND measure = 'deaths' AND year = 1990"
    sent = dict(rows(demo_db, f"SELECT age, sum(value) FROM observations {deaths} AND age IS NOT NULL GROUP BY 1"))
    made = dict(rows(demo_db, f"SELECT age, sum(value) FROM events {deaths} AND sex = 'T' AND age < 100 GROUP BY 1"))
    assert chart.points("Submitted")[72] == pytest.approx(sent["70-74"] / 5)
    assert chart.points("Corrected") == pytest.approx(made)
    assert f"{sent['85+']:,.0f} of age 85+" in chart.root.locator(".note").inner_text()


def test_every_figure_draws_and_downloads_on_a_phone(open_page, demo_db):
    with open_page("country-XA.html", width=360) as page:
        charts = all_charts(page)
        assert len(charts) >= 11
        assert all(chart.download() for chart in charts)
        assert fits_its_window(page)

        months = Chart(page, "monthly").choose("Series", "tfr")
        sql = "SELECT year, month, value_smoothed FROM monthly_indicators WHERE country = 'XA' AND indicator = 'tfr'"
        stored = {f"{year}-{month:02}-15": trend for year, month, trend in rows(demo_db, sql)}
        assert months.points("Women, trend") == pytest.approx(stored)


def test_a_group_links_to_its_members(open_page):
    with open_page("country-XALL.html") as page:
        assert page.locator("footer li").count() == 1
        page.get_by_role("link", name="Simulated Isles").press("Enter")
        page.wait_for_url("**/country-XE.html")


def test_a_release_shows_what_it_revised(open_page, demo_db):
    old, new = (dict(rows(demo_db, SERIES.format("value"), ("XE", "tfr"), release)) for release in (1, 2))
    with open_page("release-2.html", width=360) as page:
        chart = Chart(page, "moves").choose("Indicator", "tfr")
        assert chart.points("Simulated Isles") == {
            year: new[year] - old[year] for year in old if new[year] != old[year]
        }
        assert fits_its_window(page)
