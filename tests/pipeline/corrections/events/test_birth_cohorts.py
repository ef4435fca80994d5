"""The sizes and the birthdays of birth cohorts."""

import pytest

from tests.pipeline.corrections.submissions import BIRTHS, load


def test_newborns_come_from_the_source_of_the_deaths():
    country = load("measure,source,sex,value", "deaths,hmd,F,5 births,hmd,T,205 births,office,T,300")
    assert country.newborns["F"][0] == pytest.approx(100)
    assert country.events[BIRTHS].counts.total[0] == 300


def test_a_census_by_month_of_birth_gives_birthdays():
    rows = " ".join(f"4,1,{age},{month},{100 * age + month}" for age in (20, 21) for month in range(1, 13))
    country = load("month,day,age,birth_month,value", rows, measure="population")
    # On 1 April 2000, those born in 1979 are 21 if born before April.
    assert country.birth_months[1979 - 1899].tolist() == [2101, 2102, 2103, *range(2004, 2013)]
