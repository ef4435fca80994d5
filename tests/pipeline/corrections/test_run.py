"""The corrections as a whole change only what needs correcting, by the methods that the settings name."""

import numpy as np
import pytest

from benchmarks.hiding import corrected
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.run import correct
from tests.building import tables_from
from tests.pipeline.corrections.submissions import BIRTHS, load, sent
from tests.shared import ROOT


def test_finland_1966_is_left_as_it_is():
    country = correct("FI", tables_from(ROOT / "examples" / "finland-1966.csv"), CorrectionOptions())
    assert country.events[BIRTHS].counts.values[0, 21] == pytest.approx(4919, abs=1)
    women = country.population["F"]
    assert women.january.values[0, 21] == 34458
    assert np.isnan(women.january.values[0, 60])
    np.testing.assert_equal(women.december.values[0], women.january.values[1])


def test_no_tables_give_an_empty_country():
    country = load("age,value", "20,:", zeros=False)
    assert len(country.years) == 0
    assert country.corrections.empty


def test_complete_counts_are_unchanged(lives):
    country = corrected(lives.rows(measures=["population", "deaths"]))
    np.testing.assert_equal(country.population["T"].january.values, lives.pyramids())
    assert country.corrections.empty
    assert not country.findings


def test_revising_the_deaths_of_one_year_changes_no_other(lives):
    rows = lives.rows(measures=["population", "deaths"])
    revised = rows.assign(
        value=rows["value"] * np.where((rows["measure"] == "deaths") & (rows["year"] == 2005), 1.1, 1)
    )
    first, second = corrected(rows), corrected(revised)
    for key, events in first.events.items():
        changed = (events.lower != second.events[key].lower) & ~np.isnan(events.lower)
        assert first.years[changed.any(axis=1)].tolist() == [2005]
    np.testing.assert_equal(first.population["F"].december.values, second.population["F"].december.values)


@pytest.mark.parametrize(
    ("setting", "value", "method"),
    [
        ("grouped_population", "cohorts", "split_cohorts"),
        ("grouped_population", "births", "split_births"),
        ("grouped_population", "sprague", "split_sprague"),
        ("open_population", "stationary", "open_group_stationary"),
        ("population_gaps", "linear", "gap_linear"),
        ("population_end", "ratios", "projection_ratios"),
        ("population_end", "cohorts", "projection_cohorts"),
        ("population_end", "ageing", "projection_ageing"),
    ],
)
def test_settings_are_honoured(truth, flows, setting, value, method):
    rows = sent(truth, [2006, 2009, 2010, 2011]), sent(truth, [2007], range(0, 90, 5)), flows[flows["year"] > 1990]
    default, chosen = corrected(*rows), corrected(*rows, **{setting: value})
    assert method in set(chosen.corrections["method"])
    same = np.array_equal(*(one.population["F"].december.values for one in (default, chosen)), equal_nan=True)
    assert same == (method == "split_cohorts")
