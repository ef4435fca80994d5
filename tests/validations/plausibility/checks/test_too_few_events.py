from tests.validations.plausibility.office import (
    YEARS,
    plausibility_warnings,
    tables,
    vital,
    warned,
)


def test_a_village_gets_one_warning_for_all_its_years():
    found = [one.finding for one in plausibility_warnings(tables(vital(births=6)))]
    assert [(one.check_name, one.measure, one.years) for one in found] == [
        ("too_few_events", "births", YEARS),
        ("too_few_events", "deaths", YEARS),
    ]


def test_a_town_has_enough_events():
    assert warned(vital(births=300)) == []
