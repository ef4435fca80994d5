"""The error of imputed births and deaths covers the real ones that were hidden."""

from benchmarks.damage.real_tables import mortality
from benchmarks.imputed_events import all_trials
from tests.shared import needs_real_data


@needs_real_data
def test_the_error_of_imputed_deaths_is_honest_in_a_country_that_no_constant_was_chosen_on():
    rows = all_trials([mortality("AUT")])
    standardised = (rows["gap"] / rows["error"]).abs().groupby(rows["figure"])
    assert (standardised.quantile(0.9) < 1.96).all()
    assert (standardised.quantile(0.9) > 0.9).all()  # it is not merely wide
    errors = rows.query("figure == 'e0' and place == 'end'").pivot_table("error", "row", "total")
    assert errors["unknown"].iloc[-1] > 1.5 * errors["unknown"].iloc[0]
    assert (errors["known"] < errors["unknown"]).all()
