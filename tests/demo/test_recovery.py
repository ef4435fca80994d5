"""The pipeline finds the rates that the demo's counts were drawn from, whatever each office did to them."""

from functools import cache

import numpy as np
import pytest

from lexisdb.demo.offices import CENSUSES, OFFICES, SWAPPED_YEAR
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from tests.building import tables_from


@pytest.fixture(scope="module")
def errors(collection):
    """A country's errors against the truth after some deliveries, also in total errors (`z`)."""

    @cache
    def after(code, deliveries=3):
        files = [path for folder in collection.deliveries[:deliveries] for path in folder.glob(f"{code}-*")]
        tables = tables_from(*files, ranks=list(range(1, len(files) + 1)))
        found = derive(correct(code, tables, Methods()), Methods()).figures["indicators"]
        truth = collection.truth[collection.truth["country"] == code]
        both = truth.merge(
            found[found["quality"] != "nowcast"], on=["year", "indicator", "sex"], suffixes=("_true", "")
        )
        error = both["value"] - both["value_true"]
        return both.assign(error=error, z=error / both["total_error"])

    return after


@pytest.mark.parametrize(("indicator", "sex", "bias"), [("e0", "F", 0.021), ("e0", "M", 0.015), ("tfr", "F", 0.0006)])
def test_the_complete_country_is_off_by_chance_alone(errors, indicator, sex, bias):
    series = errors("XA").query("indicator == @indicator and sex == @sex")
    assert sorted(series["year"]) == list(range(1990, 2025))
    assert set(series["quality"]) == {"observed"}
    # The bounds fit the demo's seed. With another, allow three standard errors: 0.03 in e0 and 0.003 in tfr.
    assert abs(series["error"].mean()) < bias
    assert 0.8 < series["z"].std() < 1.15


MEAN_ERRORS = {
    "e0": {"XA": 0.07, "XB": 0.06, "XC": 0.064, "XD": 0.08, "XE": 0.145},
    "tfr": {"XA": 0.005, "XB": 0.0047, "XC": 0.0043, "XD": 0.0063, "XE": 0.012},
}


@pytest.mark.parametrize("code", OFFICES)
@pytest.mark.parametrize("indicator", MEAN_ERRORS)
def test_every_country_comes_near_the_truth(errors, code, indicator):
    series = errors(code).query("indicator == @indicator")
    assert series["year"].nunique() >= 34
    assert series["error"].abs().mean() < MEAN_ERRORS[indicator][code]
    # XC's tables are all in age groups, and its cohorts differ fourfold in size.
    assert series["z"].abs().max() < (3.9 if code == "XC" else 3.7)


def test_swapped_sexes_show_until_they_are_mended(errors):
    before, after = (errors("XB", n).query(f"indicator == 'e0' and year == {SWAPPED_YEAR}") for n in (1, 2))
    assert before["error"].abs().min() > 1.9
    assert after["error"].abs().max() < 0.08


def test_revised_totals_mend_the_years_between_censuses(errors):
    late = f"indicator == 'tfr' and {CENSUSES[1] - 5} <= year < {CENSUSES[1] - 1}"
    before, after = (np.mean(errors("XE", n).query(late)["error"]) for n in (1, 2))
    assert before < -0.055
    assert abs(after) < 0.007
