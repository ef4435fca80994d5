"""No check fires on sound counts, however they are sent. Each check's own faults are tested in checks/."""

from pathlib import Path

import numpy as np
import pytest

from lexisdb.demo import submissions as sent
from lexisdb.validations.plausibility.options import CHECKS
from lexisdb.validations.plausibility.suite import check_plausibility
from tests.validations.plausibility.office import (
    FIVES,
    VALIDATOR,
    YEARS,
    births,
    changed_form,
    first_load,
    history,
    joined,
    only,
    plausibility_warnings,
    scaled,
    scores,
    tables,
    totals,
    vital,
    where,
)


@pytest.mark.parametrize("size", [4_000, 4_000_000])
def test_a_sound_country_passes_every_check_whatever_its_size(size):
    own = history(size)
    parts = (sent.births_by_order, sent.first_marriages, sent.divorces, sent.totals, sent.months, sent.marital_status)
    rows = joined(
        vital(size), *(part(own) for part in parts), sent.rows(YEARS, own.counts.net_migration, "net_migration")
    )
    total = where(rows, year=2010, measure="divorces") & rows["duration"].isna() & rows["month"].isna()
    found = scores(tables(rows[~total], rows[total]))
    assert set(found["check"]) == set(CHECKS)
    assert check_plausibility(VALIDATOR, found) == []


def test_every_check_has_its_tests():
    assert {path.stem.removeprefix("test_") for path in (Path(__file__).parent / "checks").glob("*.py")} == set(CHECKS)


def new_borders():
    rows = scaled(joined(vital(), totals("births")), 1.3, year=range(2008, 2017))
    return rows.assign(basis=np.where(where(rows, measure="population", year=2008), "new_territory", ""))


SOUND = {
    "age reached, and said so": lambda: changed_form(sent.deaths(history(), "parallelogram")),
    "triangles after squares": lambda: changed_form(sent.deaths(history(), "triangle")),
    "groups after single ages": lambda: changed_form(sent.deaths(history(), limits=[0, 1, *FIVES[1:]])),
    "a fifth of unknown age": lambda: joined(
        scaled(births(), 0.8, year=2008), scaled(only(totals("births"), 2008), 0.2, year=2008).assign(age="unknown")
    ),
    "new borders": new_borders,
    "two years": lambda: only(vital(), 2008, 2009),
    "a first load": first_load,
}


@pytest.mark.parametrize("name", SOUND)
def test_what_only_looks_like_a_fault_passes(name):
    assert plausibility_warnings(tables(SOUND[name]())) == []
