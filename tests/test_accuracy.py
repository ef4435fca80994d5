"""The targets that docs/accuracy.md reports on, against the publishers' own results."""

import pandas as pd
import pytest

from benchmarks import accuracy
from benchmarks.published import corrected, hmd_figures, series
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.readers.reading import ReadOptions
from tests.countries import assert_sound
from tests.shared import DATA, needs_real_data

pytestmark = needs_real_data


def test_finland_in_1966():
    assert accuracy.finland()["largest gap"].max() < 0.00016


def test_life_expectancy():
    table = accuracy.life_expectancy()
    assert table["years"].min() > 80
    assert (table["mean from 1950"] <= 0.023).all()


def test_probabilities_of_dying():
    assert (accuracy.probabilities()["qx from 1950"] <= 1.5).all()


def test_only_crude_probabilities_are_biased_for_the_french_war_cohorts():
    largest = accuracy.war_cohorts().max()
    assert largest["qx"] < 0.75 < 10 < largest["qx_crude"]


def test_total_fertility():
    assert (accuracy.fertility()["mean from 1950"] <= pd.Series({"SWE": 0.00055, "FRATNP": 0.001})).all()


def test_orders_and_cohorts():
    table = accuracy.orders_and_cohorts()
    assert table["figures"].min() > 40
    bounds = {
        "USA tfr_order_1": 0.0006,
        "USA tfr_order_2": 0.0004,
        **{f"USA tfr_order_{order}": 0.00035 for order in (3, 4, 5)},
        "USA tfr_tempo_adjusted": 0.0016,
        "SWE completed_fertility": 0.0036,
        **{f"SWE cohort e0 {sex}": 0.1 for sex in "FM"},
        **{f"FIN cohort e0 {sex}": 0.085 for sex in "FM"},
    }
    assert (table["mean"] <= pd.Series(bounds)).all()
    by_order = sum(series(hmd_figures("USA"), f"tfr_order_{order}", "F") for order in range(1, 6))
    assert by_order.to_numpy() == pytest.approx(series(hmd_figures("USA"), "tfr", "F")[by_order.index].to_numpy())


@pytest.mark.parametrize("population", ["FRATNP", "ISL"])
def test_changes_of_territory_and_tiny_counts_give_sound_figures(population):
    assert_sound(hmd_figures(population))


def test_swiss_divorce():
    assert list(accuracy.swiss_divorce()["gap"] <= 0.75) == [True] * 11


def test_new_zealand_has_a_first_marriage_series():
    country = corrected(*sorted((DATA / "offices").glob("NZL_*")), options=ReadOptions({"country": "NZ"}))
    figures = derive(country, Methods()).figures
    rate, women, men = (
        series(figures, *key).loc[1998:2019]
        for key in (("first_marriage_rate", "F"), ("mean_age_first_marriage", "F"), ("mean_age_first_marriage", "M"))
    )
    assert len(rate) == 22
    assert rate.between(0.4, 0.62).all()
    assert (men - women).between(1.25, 2.25).all()


def test_the_default_completion_is_the_best():
    errors = accuracy.completion(step=3)["mean error"]
    assert errors.idxmin() == Methods().cohort_completion
    assert errors.min() < 0.017
