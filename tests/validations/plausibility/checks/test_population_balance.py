from lexisdb.demo import submissions as sent
from tests.validations.plausibility.office import (
    YEARS,
    assert_one_warning,
    history,
    joined,
    scaled,
    vital,
)


def migration():
    net = sent.rows(YEARS, history().counts.net_migration, "net_migration")
    return joined(vital(), net)


def test_migration_mistyped():
    runs = [scaled(migration(), 10, year=2008, measure="net_migration")]
    assert_one_warning(runs, "population_balance", 2008, "net_migration", "imply")
