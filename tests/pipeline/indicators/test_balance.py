"""Natural change, net migration, and which births go with the deaths."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, total_rows
from lexisdb.pipeline.aggregates.country_groups import derive_group
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from tests.pipeline.corrections.submissions import births, load, simulated_lives

COLUMNS = "measure,year,sex,value"
# The women gain 30 by migration, and the men lose 10.
BALANCE = (
    "population,2000,F,6000 population,2000,M,4000 population,2001,F,6040 population,2001,M,4010 "
    "births,2000,F,50 births,2000,M,55 deaths,2000,F,40 deaths,2000,M,35"
)


def figures(derived, name):
    """The values and the qualities of 2000, for women, men and both."""
    rows = derived.figures["indicators"].query("year == 2000 and indicator == @name").set_index("sex").reindex([*"FMT"])
    return pytest.approx(rows["value"].tolist(), nan_ok=True), rows["quality"].tolist()


def derived_from(columns, rows):
    return derive(load(columns, rows), Methods())


@pytest.mark.parametrize(
    ("submitted", "expected", "quality"),
    [
        ("", [30, -10, 20], "observed"),
        ("net_migration,2000,T,-80", [-30, -50, -80], "estimated"),
        ("net_migration,2000,T,-80 net_migration,2000,F,5", [5, -85, -80], "observed"),
        ("net_migration,2000,F,5 net_migration,2000,M,6", [5, 6, 11], "observed"),
        ("net_migration,2000,F,5", [5, 15, 20], "observed"),
    ],
)
def test_net_migration_adds_up(submitted, expected, quality):
    found = figures(derived_from(COLUMNS, f"{BALANCE} {submitted}"), "net_migration")
    assert found == (expected, [quality, quality, "observed"])


def test_a_shared_gap_in_net_migration_has_an_error():
    derived = derived_from(COLUMNS, f"{BALANCE} net_migration,2000,T,-80")
    assert 5 < derived.indicators["net_migration", "F"].total_error[0] < 50


def test_the_net_migration_of_a_group_adds_up():
    members = [load(COLUMNS, f"{BALANCE} net_migration,2000,T,{net}") for net in (-80, 20)]
    assert figures(derive_group("XG", members, Methods()), "net_migration")[0] == [0, -60, -60]


def test_fertility_and_the_balance_each_keep_their_source():
    lives, years = simulated_lives(), [2000, 2001]
    registered = lives.squares("births")[0].sum()
    rows = [births(lives, [2000]).assign(source="hfd")]
    for sex, born in (("F", 0.55 * registered), ("M", 0.6 * registered)):
        rows.append(age_rows("population", years, lives.pyramids(sex)[:2], sex=sex, source="hmd"))
        rows.append(age_rows("deaths", [2000], lives.squares("deaths", sex)[0], sex=sex, source="hmd"))
        rows.append(total_rows("births", [2000], [born], sex=sex, source="hmd"))
    both, without_hfd, without_births = (
        derive(corrected(*some), Methods()) for some in (rows, rows[1:], [*rows[:3], *rows[4:6]])
    )
    assert figures(both, "tfr")[0] == figures(without_births, "tfr")[0].expected
    for name in ("natural_change", "net_migration", "infant_mortality", "crude_birth_rate"):
        assert figures(both, name)[0] == figures(without_hfd, name)[0].expected
    assert both.indicators["natural_change", "T"].value[0] == pytest.approx(
        1.15 * registered - lives.squares("deaths")[0].sum()
    )


def test_births_without_a_sex_are_shared_as_in_another_source():
    own = "office,births,T,200 office,deaths,F,40 office,deaths,M,35"
    found = figures(
        derived_from("source,measure,sex,value", f"{own} hmd,births,F,90 hmd,births,M,60"), "natural_change"
    )
    assert found == ([80, 45, 125], ["estimated", "estimated", "observed"])
    assert figures(derived_from("source,measure,sex,value", own), "natural_change")[0] == [np.nan, np.nan, 125]
