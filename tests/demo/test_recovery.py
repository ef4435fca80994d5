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
    """A country's errors against the truth after some deliveries, also in standard errors (`z`)."""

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
        return both.assign(error=error, z=error / both["std_error"])

    return after


@pytest.mark.parametrize(("indicator", "sex", "bias"), [("e0", "F", 0.03), ("e0", "M", 0.03), ("tfr", "F", 0.003)])
def test_the_complete_country_is_off_by_chance_alone(errors, indicator, sex, bias):
    series = errors("XA").query("indicator == @indicator and sex == @sex")
    assert sorted(series["year"]) == list(range(1990, 2025))
    assert set(series["quality"]) == {"observed"}
    # Each bias allowed is about three standard errors of a mean of 35 years.
    assert abs(series["error"].mean()) < bias
    assert 0.7 < series["z"].std() < 1.3


@pytest.mark.parametrize("code", OFFICES)
@pytest.mark.parametrize(("indicator", "tolerance"), [("e0", 0.15), ("tfr", 0.012)])
def test_every_country_comes_near_the_truth(errors, code, indicator, tolerance):
    series = errors(code).query("indicator == @indicator")
    assert series["year"].nunique() >= 34
    assert series["error"].abs().mean() < tolerance
    assert series["z"].abs().max() < 4


def test_swapped_sexes_show_until_they_are_mended(errors):
    before, after = (errors("XB", n).query(f"indicator == 'e0' and year == {SWAPPED_YEAR}") for n in (1, 2))
    assert before["error"].abs().min() > 1
    assert after["error"].abs().max() < 0.2


def test_revised_totals_mend_the_years_between_censuses(errors):
    late = f"indicator == 'tfr' and {CENSUSES[1] - 5} <= year < {CENSUSES[1] - 1}"
    before, after = (np.mean(errors("XE", n).query(late)["error"]) for n in (1, 2))
    assert before < -0.04
    assert abs(after) < 0.02
