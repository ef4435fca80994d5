"""Each kind of page, from the files of HMD and HFD, against the database."""

import math
import statistics

import pytest

from tests.report.browsing import Chart, all_charts, fits_its_window, report
from tests.running import rows
from tests.shared import needs_real_data

pytestmark = needs_real_data
SERIES = "SELECT year, value FROM indicators WHERE country = ? AND indicator = ? AND sex = ?"


@pytest.fixture(scope="module")
def site(real_db, tmp_path_factory):
    return report(real_db, tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="module")
def france(open_page):
    with open_page("country-FRATNP.html") as page:
        yield page


def surface(db, sql):
    return {(year, age): figure for year, age, figure in rows(db, sql)}


def test_no_country_weighs_three_megabytes(site):
    weights = [page.stat().st_size for page in site.glob("country-*.html")]
    assert len(weights) == 6
    assert max(weights) < 3_000_000


def test_the_front_page(open_page, real_db):
    with open_page("index.html") as page:
        year, tfr = max(rows(real_db, SERIES, ("SE", "tfr", "F")))
        assert f"{tfr:.2f} {year}" in " ".join(page.locator("#latest tr", has_text="Sweden").inner_text().split())
        coverage = Chart(page, "coverage").choose("Measure", "deaths")
        lowest = "SELECT country, year, min(quality) FROM events WHERE measure = 'deaths' GROUP BY 1, 2"
        stored = rows(real_db, lowest)  # "estimated" and "imputed" come before "observed"
        drawn = coverage.download()
        assert {(row["country"], int(row["year"]), row["quality"]) for row in drawn} >= set(stored)
        assert list(coverage.cells().values()).count(0) == sum(quality == "observed" for *_, quality in stored)
        assert "Human Mortality Database" in page.locator("footer").inner_text()


def test_charts_wait_until_they_are_seen(open_page):
    with open_page("country-IS.html", width=375) as page:
        Chart(page, "series")
        assert page.locator("#totals svg").count() == 0
        assert all(chart.traces() for chart in all_charts(page))
        assert fits_its_window(page)
        assert "Human Fertility Database" not in page.locator("footer").inner_text()


def test_switching_indicator(france, real_db):
    chart = Chart(france, "series")
    assert chart.points("Men") == dict(rows(real_db, SERIES, ("FRATNP", "e0", "M")))
    assert chart.choose("Indicator", "tfr").points("Women") == dict(rows(real_db, SERIES, ("FRATNP", "tfr", "F")))
    band = next(trace for trace in chart.traces() if trace.get("meta") == "interval")
    [(error,)] = rows(
        real_db, SERIES.replace("year, value", "total_error") + " AND year = 1960", ("FRATNP", "tfr", "F")
    )
    high, low = (y for x, y in zip(band["x"], band["y"], strict=True) if x == 1960)
    assert high - low == pytest.approx(2 * 1.96 * error, rel=1e-3)


def test_findings_stand_beside_their_series(france):
    chart, beside = Chart(france, "series"), france.locator("#beside")
    chart.choose("Indicator", "crude_birth_rate")
    assert "margin gap" in beside.inner_text()
    assert 1914 in next(trace for trace in chart.traces() if trace.get("meta") == "findings")["x"]
    chart.choose("Indicator", "e0")
    assert beside.locator("[data-check=margin_gap]").count() == 0


def test_moving_the_pyramid_by_keyboard(france, real_db):
    chart = Chart(france, "pyramid").press("Year", "Home", "ArrowRight", "ArrowRight")
    assert chart.year == 1818
    sql = "SELECT value FROM population WHERE country = 'FRATNP' AND year = 1818 AND sex = ? ORDER BY age"
    assert chart.trace("Women")["x"] == pytest.approx([people for (people,) in rows(real_db, sql, ("F",))], rel=1e-7)
    assert chart.trace("Men")["x"] == pytest.approx([-people for (people,) in rows(real_db, sql, ("M",))], rel=1e-7)


def test_surfaces_hold_the_crude_and_the_refined_rates(france, real_db):
    mortality, fertility = Chart(france, "deaths-level").choose("Sex", "M"), Chart(france, "births-surface")
    for panel, suffix in enumerate(("_crude", "")):
        men = f"FROM life_tables WHERE country = 'FRATNP' AND sex = 'M' AND age < 100 AND qx{suffix} > 0"
        stored = surface(real_db, f"SELECT year, age, qx{suffix} {men}")
        assert mortality.cells(panel) == pytest.approx({cell: math.log10(qx) for cell, qx in stored.items()}, abs=1e-7)
        births = "FROM rates WHERE country = 'FRATNP' AND birth_order IS NULL AND age_type = 'completed'"
        assert fertility.cells(panel) == pytest.approx(
            surface(real_db, f"SELECT year, age, rate{suffix} {births}"), rel=1e-7
        )


def test_the_streak_of_the_war_cohorts_vanishes(france, real_db):
    chart = Chart(france, "deaths-change")
    crude, refined = chart.cells(0), chart.cells(1)
    qx = surface(real_db, "SELECT year, age, qx FROM life_tables WHERE country = 'FRATNP' AND sex = 'T' AND age = 60")
    assert refined[1980, 60] == pytest.approx(100 * (qx[1980, 60] / qx[1979, 60] - 1), abs=1e-4)
    streak = [(1920 + age, age) for age in range(50, 85)]
    assert statistics.mean(abs(crude[cell]) for cell in streak) > 2 * statistics.mean(
        abs(refined[cell]) for cell in streak
    )


def test_period_against_cohort(france, real_db):
    sql = "SELECT cohort, value FROM cohort_indicators WHERE country = 'FRATNP' AND indicator = ? ORDER BY cohort"
    completed, ages = (dict(rows(real_db, sql, (name,))) for name in ("completed_fertility", "mean_age_birth"))
    trace = Chart(france, "period-cohort").trace("Completed fertility, by cohort")
    assert trace["y"] == list(completed.values())
    assert trace["x"] == pytest.approx([cohort + ages[cohort] for cohort in completed])


def test_comparing(open_page, real_db):
    with open_page("compare.html") as page:
        chart = Chart(page, "comparison")
        assert chart.points("Iceland") == dict(rows(real_db, SERIES, ("IS", "e0", "T")))
        assert chart.choose("Indicator", "tfr").points("Sweden") == dict(rows(real_db, SERIES, ("SE", "tfr", "F")))
        page.get_by_role("checkbox", name="Sweden").press("Space")
        ranking = Chart(page, "ranking").press("Year", "ArrowLeft")
        stored = "SELECT value FROM indicators WHERE indicator = 'tfr' AND year = ? ORDER BY value"
        assert ranking.traces()[0]["x"] == [tfr for (tfr,) in rows(real_db, stored, (ranking.year,))]

        page.reload()
        chart = Chart(page, "comparison")
        assert "Total fertility rate" in chart.root.locator(".unit").inner_text()
        assert "United States" in chart.legend
        assert "Sweden" not in chart.legend


def test_the_first_release(open_page, real_db):
    [(figures,)] = rows(real_db, "SELECT count(*) FROM indicators")
    with open_page("release-1.html") as page:
        assert f"{figures:,} added" in page.locator(".summary").inner_text()
        assert "Deaths_lexis.txt" in page.locator("#files").inner_text()
