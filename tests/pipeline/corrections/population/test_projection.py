"""Each method of carrying a pyramid over one year."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced
from tests.pipeline.corrections.submissions import YEARS, december, expected, january, sent

STUDENTS = {18: 0.2, 19: 0.1, 23: -0.2}


def projection_error(women, method):
    rows = sent(women.pyramids, YEARS[:4]), women.death_rows(YEARS[:4]), women.birth_rows().query("year < 2004")
    return misplaced(december(corrected(*rows, population_end=method), 2003), women.pyramids[4])


def test_components_take_the_deaths_of_the_year_and_the_migration_of_the_last():
    assert projection_error(expected(small=[1950], migration=STUDENTS, epidemic=2003), "components") < 1e-12


def test_ratios_repeat_the_apparent_survival_at_each_age():
    assert projection_error(expected(small=[1950, 1985], migration=STUDENTS), "ratios") < 1e-12


def test_cohorts_repeat_their_own_last_change():
    pyramids = expected().pyramids[:4]
    pyramids[3, 30] += 5000
    deaths = age_rows("deaths", [2003], np.ones(101), sex="F")
    closing = december(corrected(sent(pyramids, YEARS[:4]), deaths, population_end="cohorts"), 2003)
    assert closing[3:100] == pytest.approx(2 * pyramids[3, 2:99] - pyramids[2, 1:98])


def test_ageing_takes_only_the_deaths_of_the_year():
    assert projection_error(expected(small=[1950], epidemic=2003), "ageing") < 1e-12


def test_a_closing_pyramid_is_carried_back_by_the_deaths_of_its_year():
    women = expected(small=[1950], epidemic=2000)
    closing = age_rows("population", [2000], women.pyramids[1], sex="F", month="12", day="31")
    assert misplaced(january(corrected(closing, women.death_rows([2000])), 2000), women.pyramids[0]) < 6e-5
