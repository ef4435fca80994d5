"""Marriages, and events by duration of marriage."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced, total_rows
from lexisdb.pipeline.model import EventKey
from tests.lives import Truth
from tests.pipeline.corrections.submissions import BIRTHS, DIVORCES, YEARS, by_duration, of


def test_a_small_marriage_cohort_gets_fewer_of_the_divorces_of_its_group():
    years = np.arange(1960, 2001)
    marriages = np.where(np.isin(years, [1992, 1993]), 4000, 10_000)
    counts = Truth().divorce_rates() * np.pad((marriages[:0:-1] + marriages[-2::-1]) / 2, (0, 61))
    groups = by_duration("divorces", [2000], counts, [0, 1, 2, 5, 10, 15, 20, 25, 30])
    assert misplaced(of(corrected(total_rows("marriages", years, marriages), groups), DIVORCES, 2000), counts) < 0.012


def test_first_marriages_are_the_marriages_of_the_single():
    def marriages(status, young, old):
        return age_rows("marriages", [2000], [[0] * 25 + [young, old] + [0] * 74], sex="F", marital_status=status)

    country = corrected(marriages("single", 90, 40), marriages("divorced", 10, 40), marriages("unknown", 10, 0))
    assert of(country, EventKey("first_marriages", "F"), 2000)[25:27] == pytest.approx([99, 40])
    assert of(country, EventKey("marriages"), 2000, "total") == pytest.approx(190)


def test_grouped_first_marriages_are_split(lives, people):
    truth = lives.squares("first_marriages", "F")
    country = corrected(people, age_rows("first_marriages", YEARS, truth, range(15, 55, 5), sex="F"))
    assert misplaced(of(country, EventKey("first_marriages", "F")).sum(axis=0), truth.sum(axis=0)) < 0.035


def test_grouped_and_open_durations_are_spread(lives):
    truth, marriages = lives.squares("divorces"), lives.rows(measures=["marriages"])
    country = corrected(marriages, by_duration("divorces", YEARS, truth, [0, 1, 2, 5, 10, 15, 20]))
    split = of(country, DIVORCES)
    np.testing.assert_allclose(split.sum(axis=1), truth.sum(axis=1))
    assert misplaced(split.sum(axis=0)[:20], truth.sum(axis=0)[:20]) < 0.05
    assert (np.diff(split.sum(axis=0)[20:31]) < 0).all()
    assert not split[:, 32:].any()


def test_grouped_durations_follow_a_detailed_year():
    counts = np.r_[[1000, 5000] * 15, [0] * 71]
    country = corrected(by_duration("divorces", [2000], counts), by_duration("divorces", [2001], counts, [0, 10, 20]))
    assert misplaced(of(country, DIVORCES, 2001), counts) < 1e-4


def test_births_by_duration_are_not_scaled_to_all_births():
    counts = np.r_[[10] * 20, [0] * 81]
    country = corrected(by_duration("births", [2000], counts, range(21)), total_rows("births", [2000], [300]))
    np.testing.assert_equal(of(country, EventKey("births", axis="duration"), 2000), counts)
    assert of(country, BIRTHS, 2000, "total") == 300
