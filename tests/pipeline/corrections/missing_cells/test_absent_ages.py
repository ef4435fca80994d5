"""An age that has no row is zero only where zero is believable."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.hiding import ABRIDGED, age_rows
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.areas import (
    YEAR,
    Area,
    assert_recovered,
    counts,
    figures,
    first_ages,
    only,
    send,
    total_of,
)
from tests.pipeline.corrections.submissions import BIRTHS, DIVORCES, checks

COUNTRY, COUNTY = Area.of(3e6), Area.of(1e5)
ROWS = COUNTRY.death_rows()
COMPLETE = send([COUNTRY.background(), ROWS])


@pytest.mark.parametrize("size", [500, 5e3, 2e4, 2e5])
def test_a_table_that_omits_its_zeros_is_complete(size):
    for area in (Area.of(size, seed) for seed in range(3)):
        rows = pd.concat([area.pyramid(), area.death_rows(), area.order_rows()])
        country = send([rows[rows["value"] > 0]])
        np.testing.assert_equal(counts(country), area.death_rows()["value"].to_numpy())
        np.testing.assert_allclose(counts(country, BIRTHS), area.births.sum(axis=1)[:101])
        assert country.population["F"].january.total[0] == area.women.sum()
        assert not country.findings


@pytest.mark.parametrize(
    ("kept", "check"),
    [(only(ROWS, 20), "late_start"), (ROWS.drop(range(60, 65)), "missing_rows"), (only(ROWS, 0, 84), "no_open_group")],
    ids=["start", "middle", "end"],
)
@pytest.mark.parametrize("severity", ["notice", "warning"])
def test_absent_ages_are_filled_and_a_total_spares_them_the_warning(kept, check, severity):
    country = send([COUNTRY.background(), kept, *[total_of(ROWS)] * (severity == "notice")])
    np.testing.assert_allclose(counts(country)[kept.index], kept["value"])
    assert checks(country) == [(check, severity)]
    assert_recovered(country, COMPLETE, "e0", 0.25 if severity == "notice" else 1)


def test_a_small_area_whose_deaths_stop_early_does_not_live_longer():
    area = Area.of(2e4)
    country = send([area.background(), only(area.death_rows(), 0, 74)])
    assert checks(country) == [("no_open_group", "warning")]
    assert_recovered(country, send([area.background(), area.death_rows()]), "e0", 2.5)
    assert "e80" not in figures(country).index


def test_omitted_zeros_do_not_raise_the_schedule():
    area = Area.of(3e3)
    rows = only(area.death_rows(), 0, 79)
    written, omitted = (counts(send([area.background(), sent]))[80:].sum() for sent in (rows, rows[rows["value"] > 0]))
    assert omitted == pytest.approx(written, rel=0.15)


def test_the_schedule_of_an_earlier_year_is_better_than_the_standard():
    fatal = ROWS.assign(value=ROWS["value"] * np.where(first_ages(ROWS).between(20, 29), 2, 1))
    earlier = [COUNTRY.pyramid(YEAR - 1), fatal.assign(year=YEAR - 1)]
    own, standard = (
        counts(send([COUNTRY.background(), *past, fatal.drop(range(20, 30))]))[20:30].sum() for past in (earlier, [])
    )
    assert standard * 1.15 < own < fatal["value"][20:30].sum()


def test_one_absent_row_takes_the_remainder_in_a_table_that_writes_its_zeros():
    rows = Area.of(2e4).death_rows()
    age = rows.index[rows["value"] == 1][3]
    country = send([rows.drop(age), total_of(rows)])
    assert counts(country)[age] == pytest.approx(1)
    assert counts(country, field="quality")[age] == Quality.ESTIMATED


def test_a_few_ages_give_neither_rates_nor_a_total():
    country = send([COUNTRY.background(), only(COUNTRY.birth_rows(), 15, 22)])
    assert "tfr" not in figures(country).index
    assert ("mostly_missing", "warning") in checks(country)
    assert BIRTHS not in country.events or np.isnan(counts(country, BIRTHS, "total"))


@pytest.mark.parametrize(("limits", "last"), [(range(86), "85"), (ABRIDGED, "85-89")])
@pytest.mark.parametrize("totals", [0, 1])
def test_a_last_age_that_holds_all_the_later_ones_is_open(limits, last, totals):
    rows = COUNTRY.death_rows(limits)
    country = send([COUNTRY.background(), rows.replace("85+", last), *[total_of(rows)] * totals])
    assert checks(country) == [("unmarked_open_group", "warning")]
    np.testing.assert_allclose(counts(country), counts(send([COUNTRY.background(), rows])))


@pytest.mark.parametrize(
    ("rows", "key"),
    [(COUNTRY.birth_rows(range(15, 50, 5)), BIRTHS), (COUNTY.death_rows(ABRIDGED), EventKey("deaths", "F"))],
)
def test_groups_that_are_named_by_their_first_age(rows, key):
    country = send([rows.assign(age=first_ages(rows).astype(int).astype(str))])
    assert checks(country)[0] == ("unmarked_groups", "warning")
    np.testing.assert_allclose(counts(country, key), counts(send([rows]), key))


@pytest.mark.parametrize("last", [40, 70, 89])
def test_a_pyramid_that_was_cut_short_draws_a_warning(last):
    country = send([COUNTRY.pyramid(), only(COUNTRY.pyramid(YEAR + 1), 0, last)])
    assert ("no_open_group", "warning") in checks(country)


def test_the_women_of_childbearing_age_alone_draw_none():
    country = send([only(COUNTRY.background(), 14, 50), COUNTRY.birth_rows()])
    assert "tfr" in figures(country).index
    assert not country.findings


def test_the_marriages_of_some_ages_are_not_the_total():
    rows = age_rows("marriages", [YEAR], 3000 * np.exp(-np.abs(np.arange(101) - 28) / 7), range(15, 80), sex="F")
    assert counts(send([rows]), EventKey("marriages"), "total") == pytest.approx(rows["value"].sum())
    country = send([only(rows, 15, 39)])
    assert EventKey("marriages") not in country.events
    assert checks(country) == [("partial_table", "notice")]


def test_divorces_that_stop_at_twenty_years_of_marriage_are_completed():
    duration = np.arange(101)
    rows = age_rows("divorces", [YEAR], np.round(300 * duration * np.exp(-duration / 7.5)), range(50))
    country = send([rows[:20].rename(columns={"age": "duration"})])
    total, error = counts(country, DIVORCES, "total"), np.linalg.norm(country.errors.patterns[DIVORCES, YEAR][:, -1])
    assert total > rows["value"][:20].sum()
    assert total == pytest.approx(rows["value"].sum(), abs=2 * error)
    assert checks(country) == [("no_open_group", "warning")]
