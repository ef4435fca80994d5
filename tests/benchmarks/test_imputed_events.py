"""The error of imputed births and deaths covers the real ones that were hidden."""

import pytest

from benchmarks.damage.real_tables import mortality
from benchmarks.imputed_events import all_trials
from tests.shared import needs_real_data


@needs_real_data
def test_the_error_of_imputed_deaths_is_honest_in_a_country_that_no_constant_was_chosen_on():
    rows = all_trials([mortality("AUT")])
    covered = (rows["gap"].abs() <= 1.96 * rows["error"]).groupby(rows["figure"]).mean()
    assert covered.to_dict() == pytest.approx({"e0": 0.94, "infant_mortality": 0.94}, abs=0.055)
    errors = rows.query("figure == 'e0' and place == 'end'").pivot_table("error", "row", "total")
    assert errors["unknown"].iloc[-1] > 1.5 * errors["unknown"].iloc[0]
    assert (errors["known"] < errors["unknown"]).all()
