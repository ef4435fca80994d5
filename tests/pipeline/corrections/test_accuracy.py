"""The figures of docs/corrections.md, on a part of their sample: women only."""

import numpy as np
import pytest

from benchmarks import corrections as scores
from benchmarks.hiding import COUNTRIES, WITH_BIRTHS_BY_AGE, corrected
from tests.lives import simulate
from tests.shared import needs_real_data


def mean(score, names=COUNTRIES, **arguments):
    return np.mean([score(name, **arguments) for name in names], axis=0)


@needs_real_data
def test_five_year_pyramids():
    assert mean(scores.grouped_pyramids) <= 0.01
    assert mean(scores.grouped_pyramids, hidden=scores.NOW_AND_THEN) <= 0.0012
    assert mean(scores.grouped_pyramids, hidden=scores.BOUNDS[1::2]) <= 0.0015


@needs_real_data
def test_missing_pyramids():
    assert mean(scores.missing_pyramids) <= 0.0015


@needs_real_data
def test_pyramids_open_at_85():
    misplaced, _, largest_move = mean(scores.open_pyramids)
    assert misplaced <= 0.026
    assert largest_move <= 0.027
    assert mean(scores.open_pyramids, deaths=range(86))[2] <= 0.085
    assert mean(scores.open_pyramids, open_population="stationary")[0] <= 0.11


@needs_real_data
def test_five_year_births():
    misplaced, _, largest_move = mean(scores.grouped_births, WITH_BIRTHS_BY_AGE)
    assert misplaced <= 0.021
    assert largest_move <= 0.0015


@needs_real_data
def test_grouped_and_total_deaths():
    assert mean(scores.grouped_deaths)[1] <= 0.03
    assert mean(scores.total_deaths) <= 0.09


@needs_real_data
def test_spain_on_1_july():
    assert scores.spanish_dates()[0] <= 0.011


@needs_real_data
@pytest.mark.parametrize(("name", "bound"), [("FIN", 0.022), ("GBRTENW", 0.034)])
def test_raw_inputs_give_the_published_life_expectancy(name, bound):
    gaps = scores.raw_e0_gaps(name)
    assert gaps.notna().all(axis=None)
    assert gaps.loc[1950:].abs().mean(axis=None) <= bound


def test_conversion_beats_averaging_fivefold():
    lives = simulate(scores.LIVES, seed=1, years=range(2000, 2004))
    for month, day in ((4, 15), (7, 1)):
        converted, averaged = scores.simulated_dates(lives, month, day)
        assert converted <= min(averaged / 5, 0.0018)


def test_revised_totals_remove_the_saw_tooth(lives):
    e0, tfr, _ = scores.saw_tooth(lives, revised_totals=False)
    for method, e0_left, tfr_left in (("closure", 0.023, 0.03), ("linear", 0.037, 0.035)):
        steps = scores.saw_tooth(lives, revised_totals=True, intercensal_method=method)
        assert steps[0] < e0_left * e0
        assert steps[1] < tfr_left * tfr
        assert steps[2] < 1e-9


def test_nothing_is_revised_unless_the_settings_ask(lives):
    estimates, _, events = scores.drifting_rows(lives)
    kept = corrected(estimates, events, old_population="never")
    revised = corrected(estimates, events, intercensal="always")
    assert "population" not in set(kept.corrections["measure"])
    assert {(finding.check_name, finding.year) for finding in kept.findings} == {("census_break", 2010)}
    assert revised.corrections.query("method == 'intercensal_closure'")["year"].unique().tolist() == [
        *range(2001, 2010)
    ]
    assert scores.january(revised, "T", 2009).sum() == pytest.approx(lives.pyramid(2009).sum(), rel=0.00035)
