"""Scores of any tables at all, of the demo, and of real series."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.plausibility import detection, false_alarms, only, real_series, warnings_in
from lexisdb.demo.collection import write_collection
from tests.building import tables_from
from tests.shared import DATA, needs_real_data
from tests.validations.plausibility.office import places, plausibility_warnings, scores, tables

SINGLE = [{"age": str(age)} for age in range(12)]
LAYOUTS = [
    [{}],
    [*SINGLE, {"age": "12+"}, {"age": "unknown"}],
    [{"age": "0"}],
    [{"age": "unknown"}],
    [{"age": "<15"}, {"age": "15-64"}, {"age": "65+"}],
    [{"age": str(age)} for age in range(97, 108)],
    [{"age": str(age), "age_type": "reached"} for age in range(20, 30)],
    [{"duration": str(years)} for years in range(8)],
    [{"age": age, "duration": str(years)} for years in range(6) for age in ("20-29", "30+")],
    [{"month": str(month)} for month in range(1, 13)],
    [{"month": "2", "day": str(day)} for day in range(1, 9)],
    [{"birth_order": order} for order in ("1", "2+")],
    [cell | {"marital_status": status} for cell in SINGLE for status in ("single", "married")],
    [cell | {"birth_month": month} for cell in SINGLE for month in ("1", "2")],
]
MEASURES = ["population", "births", "deaths", "first_marriages", "divorces", "net_migration"]
SERIES = st.tuples(
    st.sampled_from(MEASURES),
    st.sampled_from(["F", "M", "T", "FM", "FMT"]),
    st.sampled_from(LAYOUTS),
    st.sets(st.integers(2000, 2008), min_size=1),
    st.sampled_from([0, 0.3, 50, 1e7]),
)


@settings(max_examples=20)
@given(st.lists(SERIES, min_size=1, max_size=5), st.integers(0, 1000))
def test_any_tables_can_be_scored_and_every_failure_has_its_words(series, seed):
    rng, runs = np.random.default_rng(seed), []
    for measure, sexes, layout, years, size in series:
        if measure in ("population", "first_marriages", "net_migration") and "duration" in layout[0]:
            layout = SINGLE
        rows = pd.DataFrame([{"year": year, "sex": sex, **cell} for year in years for sex in sexes for cell in layout])
        odd = rng.choice([1, 0, 1000, np.nan], len(rows), p=[0.94, 0.02, 0.02, 0.02])
        runs.append(rows.assign(measure=measure, value=rng.poisson(size, len(rows)) * odd))
    submitted = tables(*runs)
    found = scores(submitted)
    assert found["table_id"].isin(submitted.heads.index).all()
    assert np.isfinite(found["ratio"]).all()
    assert ((found["message"] != "") == (found["ratio"] > 1)).all()
    assert not found["message"].astype("str").str.contains(r"\bnan\b|\binf\b").any()


def test_the_demo_has_its_three_faults_and_no_other_warning(tmp_path):
    first = tables_from(write_collection(tmp_path).deliveries[0])
    found = {
        code: places(plausibility_warnings(only(first, first.heads["country"] == code)))
        for code in first.heads["country"].unique()
    }
    assert {code: own for code, own in found.items() if own} == {
        "XB": [("repeated_table", 2008, "first_marriages"), ("sexes_swapped", 2018, "deaths")],
        "XE": [("cohort_jump", 2021, "population")],
    }


@pytest.fixture(scope="module")
def real():
    return real_series("hmd", "hfd")


@needs_real_data
def test_few_real_years_get_a_warning(real):
    alarms, years = false_alarms(real)
    assert len(warnings_in(alarms).drop_duplicates(["country", "year"])) <= 0.05 * years
    # The return from Algeria.
    assert "cohort_jump" in set(alarms.query("country == 'FRATNP' and year == 1963")["check_name"])


@needs_real_data
def test_planted_faults_are_found(real):
    planted, _ = detection({code: real[code] for code in ("IS", "SE", "US")}, np.random.default_rng(1966), rounds=3)
    large = planted[planted["moved"] > 6]
    assert len(large) > 30
    assert large["check_name"].notna().mean() >= 0.95
    assert (large["severity"] == "warning").mean() >= 0.9


@needs_real_data
@pytest.mark.parametrize("population", ["ISL", "SWE"])
def test_the_influenza_of_1918_is_one_notice(population):
    whole = tables_from(DATA / "hmd" / population)
    found = [one.finding for one in plausibility_warnings(only(whole, whole.heads["year"].between(1900, 1935)))]
    around = [(one.severity, one.year, one.measure) for one in found if 1914 <= one.year <= 1920]
    assert [one for one in around if one[2] != "births"] == [("notice", 1918, "deaths")]
