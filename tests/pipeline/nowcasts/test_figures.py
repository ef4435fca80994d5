import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lexisdb
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.nowcasts.figures import with_nowcasts
from lexisdb.pipeline.nowcasts.target_indicators import target_indicators
from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.packing import pack
from tests.building import tables_from
from tests.pipeline.nowcasts.hindsight import back_test
from tests.pipeline.nowcasts.weddings import by_month, daily_weddings, saturday_spike
from tests.running import rows

NOWCAST = [("tfr", "F"), ("e0", "F"), ("e0", "M"), ("e0", "T"), *(("first_marriage_rate", sex) for sex in "FMT")]


def late(table, last_table, last_pyramid=2010, last_month=12):
    """Without the events by age after `last_table`, nor the totals of 2009 unless it is over."""
    detailed = (table["age"] != "") | (table["duration"] != "")
    hidden = detailed & (table["year"] > np.where(table["measure"] == "population", last_pyramid, last_table))
    if last_month < 12:
        hidden |= (table["year"] == 2009) & ~detailed & ~table["month"].isin(map(str, range(1, last_month + 1)))
    return table[~hidden].copy()


def only_births(table):
    return table[table["measure"].isin(["population", "births"]) & ((table["sex"] != "M") | (table["age"] == ""))]


def published(*sources, **options):
    """indicators and monthly_indicators by their keys, and the findings of the nowcasts."""
    methods, findings = Methods(**options), []
    country = correct("XA", tables_from(*sources), methods)
    figures = with_nowcasts(country, derive(country, methods), methods, findings)
    for view in ("indicators", "monthly_indicators"):
        pack(FIGURE_VIEWS[view], figures[view].assign(caveats=None), {})  # refuses what is missing or infinite
    key = ["indicator", "sex", "year"]
    annual, monthly = figures["indicators"].set_index(key), figures["monthly_indicators"].set_index([*key, "month"])
    assert annual.index.is_unique
    assert monthly.index.is_unique
    return annual.sort_index(), monthly.sort_index(), findings


@pytest.fixture(scope="module")
def final(submission):
    return published(submission)


@pytest.fixture(scope="module")
def births(submission):
    """Births with totals and months of both sexes, by age up to 2008."""
    table = late(only_births(submission), 2008)
    return table[(table["measure"] == "population") | (table["sex"] == "T")]


def tfr_2009(*sources):
    annual, _, findings = published(*sources)
    return annual.loc["tfr", "F", 2009], findings


def test_complete_tables_need_no_nowcast(final):
    annual, _, findings = final
    assert "nowcast" not in set(annual["quality"])
    assert findings == []


@pytest.mark.parametrize("known", [{}, {"last_pyramid": 2008}, {"last_pyramid": 2009, "last_month": 8}])
def test_hidden_years_are_recovered_within_their_errors(submission, final, known):
    annual, monthly, _ = published(late(submission, 2007, **known))
    for key in NOWCAST:
        made, later = annual.loc[key].loc[2008:], final[0].loc[key].loc[2008:]
        assert made["quality"].tolist() == ["nowcast"] * 2
        assert ((made["value"] - later["value"]).abs() < 2.5 * made["std_error"]).all()
        assert (made["std_error"] < (0.6 if key[0] == "e0" else 0.06)).all()
        assert monthly.loc[key].index[-1] == (2009, known.get("last_month", 12))


def test_months_average_to_their_year(final):
    annual, monthly, _ = final
    means = monthly["value"].groupby(["indicator", "sex", "year"], observed=True).mean()
    assert len(means) == 10 * len(NOWCAST)
    assert means.to_numpy() == pytest.approx(annual.loc[means.index, "value"].to_numpy())


def test_ageing_leaves_no_sawtooth_in_monthly_life_expectancy(submission):
    table = submission[submission["measure"].isin(["population", "deaths"])].copy()
    table = table[table["month"] == ""]
    table["value"] = table["value"] * 1.1 ** (table["year"] - 2000 + 0.5 * (table["measure"] == "deaths"))
    days = pd.date_range("2000-01-01", "2009-12-31")
    growing = by_month(pd.Series(1.1 ** (np.arange(len(days)) / 365.25), days))
    totals = table[(table["measure"] == "deaths") & (table["sex"] == "T")]
    months = totals.loc[totals.index.repeat(12)].assign(month=np.tile(np.arange(1, 13), 10).astype(str))
    months["value"] *= (growing / growing.sum(axis=1, keepdims=True)).ravel()
    e0 = published(pd.concat([table, months]))[1].loc["e0", "T"]["value"].unstack()
    assert abs((e0[12] - e0[1]).mean()) < 0.2  # 0.8 if all the growth were taken for mortality


def test_daily_marriages_make_no_spike_in_the_first_marriage_rate(submission):
    daily = daily_weddings(range(2000, 2010))
    days = {"year": daily.index.year, "month": daily.index.month, "day": daily.index.day, "value": daily.to_numpy()}
    by_age = submission[submission["measure"].isin(["population", "first_marriages"])]
    monthly = published(by_age, pd.DataFrame(days).assign(country="XA", measure="marriages"))[1]
    assert abs(saturday_spike(monthly.loc["first_marriage_rate", "F"]["value"].unstack().to_numpy(), daily)) < 0.01


@pytest.mark.parametrize(("reach", "last"), [(5, 2007), (1, 2003), (0, 2002)])
def test_no_nowcast_reaches_past_its_limit(submission, reach, last):
    table = late(submission, 2002)
    divorces = submission[submission["measure"] == "divorces"].groupby("year", as_index=False)["value"].sum()
    annual, monthly, _ = published(table, divorces.assign(country="XA", measure="divorces"), nowcast_years=reach)
    for key in [*NOWCAST, ("total_divorce_rate", "T")]:
        assert annual.loc[key].index.max() == last
    assert monthly.index.get_level_values("year").max() == last
    assert (annual.loc[annual["quality"] == "nowcast", "std_error"] > 0).all()


def test_the_error_grows_with_the_years_and_with_an_aged_pyramid(births):
    counted, aged = (published(late(births, 2005, last))[0].loc["tfr", "F"].loc[2006:] for last in (2010, 2006))
    assert counted.loc[2009, "std_error"] > 1.5 * counted.loc[2006, "std_error"]
    assert (aged["std_error"] > counted["std_error"]).all()


def test_the_error_counts_the_projected_pyramids_behind_the_last_table(births):
    recent, old = (tfr_2009(late(births, 2008, last))[0]["std_error"] for last in (2008, 2005))
    assert old > 1.5 * recent


def test_a_pyramid_of_women_alone_serves_their_own_deaths(submission):
    table = late(submission[submission["measure"].isin(["population", "deaths"])], 2008)
    annual = published(table[(table["measure"] == "deaths") | (table["sex"] == "F")])[0]
    assert annual.query("quality == 'nowcast'").index.tolist() == [("e0", "F", 2009)]


def test_a_provisional_total_makes_a_provisional_nowcast(births):
    assert not tfr_2009(births)[0]["provisional"]
    births = births.assign(status=np.where((births["year"] == 2009) & (births["age"] == ""), "provisional", "final"))
    assert tfr_2009(births)[0]["provisional"]
    assert tfr_2009(late(births, 2008, last_month=6))[0]["provisional"]


@pytest.mark.parametrize("case", ["total", "whole year of months", "half a year of months"])
@pytest.mark.parametrize("source", ["office", "hmd"])
def test_a_series_on_another_level_is_brought_to_that_of_the_tables(births, case, source):
    if (case, source) == ("total", "office"):
        source = "eurostat"  # a source's own total would set the level of its tables
    table = late(births, 2008, last_month=6 if case.startswith("half") else 12)
    by_age, other = (
        table[table["age"] != ""],
        table[(table["age"] == "") & ((table["month"] == "") == (case == "total"))],
    )
    level, _ = tfr_2009(by_age, other.assign(source=source))
    made, [finding] = tfr_2009(by_age, other.assign(source=source, value=1.03 * other["value"]))
    assert made["value"] == pytest.approx(level["value"], rel=1e-4)
    assert made["std_error"] > level["std_error"]
    assert (finding.check_name, finding.year) == ("nowcast_level", 2009)
    assert "+3.0%" in finding.message


def test_a_source_that_never_overlapped_the_tables_widens_the_error(births):
    by_age, total = births[births["age"] != ""], births.query("year == 2009 and age == '' and month == ''")
    (own, nothing), (foreign, [finding]) = tfr_2009(by_age, total), tfr_2009(by_age, total.assign(source="hmd"))
    assert nothing == []
    assert foreign["std_error"] > 0.01 * foreign["value"] > own["std_error"]
    assert "cannot be compared" in finding.message


@pytest.mark.parametrize("tail", [[0.4], [0.6, 0.1], [0] * 6])
def test_months_not_yet_registered_do_not_pull_the_nowcast_down(births, tail):
    months = births[(births["age"] != "") | (births["month"] != "")]
    expected, _ = tfr_2009(late(months, 2008, last_month=6))
    table = late(months, 2008, last_month=6 + len(tail)).astype({"value": float})
    table.loc[(table["year"] == 2009) & table["month"].isin(map(str, range(7, 13))), "value"] *= tail
    made, [finding] = tfr_2009(table)
    assert made["value"] == pytest.approx(expected["value"], rel=0.002)
    assert finding.check_name == "late_registration"
    assert "month 7" in finding.message


def test_no_pyramid_is_aged_across_a_change_of_territory(births):
    country = correct("XA", tables_from(late(births, 2007, last_pyramid=2008)), Methods())
    country.new_territory[country.years == 2009] = True
    figures = with_nowcasts(country, derive(country, Methods()), Methods())
    assert figures["indicators"].query("quality == 'nowcast'")["year"].tolist() == [2008]


def test_a_country_with_nothing_to_go_on_has_no_rows():
    assert published("country,year,measure,month,value\nXA,2020,births,1,5\n")[1].empty


@pytest.fixture(scope="module")
def unfinished(submission):
    return derive(correct("XA", tables_from(late(submission, 2007, 2008, 6)), Methods()), Methods())


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([0, 1e-4, 1e-2, 1, 1e3]), st.floats(0, 1), st.floats(0, 1))
def test_any_months_give_possible_figures(unfinished, seed, scale, missing, empty):
    country, random = unfinished.period.country, np.random.default_rng(seed)
    kept = {name: country.events[EventKey(name)].months for name in ("births", "deaths", "marriages")}
    for name, months in kept.items():
        drawn = random.poisson(scale * random.uniform(0, 2000, months.shape)) * (random.random(months.shape) > empty**3)
        country.events[EventKey(name)].months = np.where(random.random(months.shape) < missing**2, np.nan, drawn)
    figures = with_nowcasts(country, unfinished, Methods())
    nowcasts, monthly = figures["indicators"].query("quality == 'nowcast'"), figures["monthly_indicators"]
    for values in (nowcasts["value"], nowcasts["std_error"], monthly["value"], monthly["value_smoothed"]):
        assert np.isfinite(values).all()
        assert (values >= 0).all()
    for frame in (nowcasts, monthly):
        assert (frame["value"] <= np.where(frame["indicator"] == "e0", 110, 15)).all()


def test_the_back_test_knows_no_more_than_a_run_on_the_files_of_the_time(submission):
    derived = derive(correct("XA", tables_from(submission), Methods()), Methods())
    assert {(target.indicator, target.sex) for target in target_indicators(derived)} == set(NOWCAST)
    table = late(submission, 2007, last_pyramid=2008)
    annual = published(table[(table["year"] < 2008) | (table["sex"] == "T") | (table["measure"] != "deaths")])[0]
    for indicator in ("tfr", "e0"):
        made = back_test(derived, indicator, ahead=2, since=2009, sexes="F", pyramids=False).iloc[0]
        run = annual.loc[indicator, "F", 2009]
        assert [made["value"], made["std_error"]] == pytest.approx([run["value"], run["std_error"]], rel=1e-6)


def test_the_tables_replace_a_nowcast_which_stays_in_the_history(submission, sqlite, tmp_path):
    table = only_births(submission)
    early = late(table, 2008, last_pyramid=2009, last_month=6)
    early.to_csv(tmp_path / "early.csv", index=False)
    table[table["year"] >= 2009].to_csv(tmp_path / "tables.csv", index=False)
    for name in ("early.csv", "tables.csv"):
        assert lexisdb.run(tmp_path / name, db=sqlite).exit_status == 0

    where = "WHERE indicator = 'tfr' AND year = 2009"
    sql = f"SELECT quality, to_release, value, std_error FROM indicators_history {where} ORDER BY from_release"
    nowcast, observed = rows(sqlite, sql)
    assert (nowcast[:2], observed[:2]) == (("nowcast", 2), ("observed", None))
    assert abs(nowcast[2] - observed[2]) < 2 * nowcast[3]
    assert rows(sqlite, f"SELECT quality FROM indicators {where}") == [("observed",)]
    months = f"SELECT count(*) FROM monthly_indicators {where}"
    assert (rows(sqlite, months, as_of=1), rows(sqlite, months)) == ([(6,)], [(12,)])
