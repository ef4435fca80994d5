from tests.validations.plausibility.office import (
    YEARS,
    assert_one_warning,
    first_load,
    plausibility_warnings,
    scaled,
    tables,
    vital,
    warned,
)


def test_half_of_the_deaths_on_a_first_load():
    rows = scaled(first_load(), 0.5, measure="deaths", sex="M")
    assert assert_one_warning([rows], "unexplained_decrease", 2008, "deaths", "aged 65 and over decrease").sex == "M"


def test_half_of_the_deaths_in_every_year_is_one_warning_on_every_table():
    submitted = tables(scaled(vital(), 0.5, measure="deaths"))
    (found,) = plausibility_warnings(submitted)
    assert (found.finding.check_name, found.finding.sex, found.finding.years) == ("unexplained_decrease", None, YEARS)
    assert set(found.table_ids) == set(submitted.heads.query("measure == 'deaths'").index)


def test_without_a_second_pyramid_it_cannot_be_seen():
    assert warned(scaled(first_load(closed=False), 0.6, measure="deaths")) == []
