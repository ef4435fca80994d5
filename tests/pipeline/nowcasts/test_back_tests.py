"""The accuracy that docs/nowcasts.md promises, on the publishers' counts."""

import pytest

from benchmarks import nowcasts
from benchmarks.accuracy import POPULATIONS
from tests.shared import needs_real_data

pytestmark = needs_real_data


@pytest.mark.parametrize(("ahead", "limit"), [(1, 0.003), (2, 0.005)])
def test_tfr_from_a_total_with_an_aged_pyramid(ahead, limit):
    made = nowcasts.back_tests(nowcasts.WITH_FERTILITY, "tfr", ahead=ahead, pyramids=False)
    assert len(made) == 150
    assert made["error"].mean() <= limit
    assert made["covered"].mean() >= 0.9


def test_tfr_from_six_months():
    made = nowcasts.back_tests(nowcasts.WITH_FERTILITY, "tfr", months=6)
    assert len(made) == 150
    assert made["error"].mean() <= made["repeating"].mean() / 2
    assert made["covered"].mean() >= 0.9


def test_life_expectancy_of_each_sex_from_the_deaths_of_both():
    by_country = nowcasts.back_tests(POPULATIONS, "e0", sexes="FM").groupby("country")[["error", "covered"]].mean()
    assert len(by_country) == 6
    assert by_country["covered"].min() >= 0.9
    assert by_country["error"].drop("IS").max() <= 0.1
    # Chance alone gives Iceland's own tables a standard error of 0.4.
    assert by_country.loc["IS", "error"] <= 0.35


def test_monthly_tfr_shows_no_season():
    table = nowcasts.monthly()
    assert table["gap"].max() < 0.5
    assert table["season in tfr"].max() < 0.5 < 5 < table["season in births"].min()


def test_weekdays_halve_the_noise_of_american_births():
    noise = nowcasts.american_noise()
    assert noise["weekdays from daily counts"] < noise["weekdays from the months"] < noise["days only"] / 2
