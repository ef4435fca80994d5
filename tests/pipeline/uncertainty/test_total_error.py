"""The corrections' part of `total_error`, on simulated areas whose complete tables are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.hiding import age_rows
from lexisdb.flows.tasks.figures_with_caveats import figures_with_caveats
from lexisdb.pipeline.model import AGES
from lexisdb.pipeline.uncertainty.patterns import PATTERNS, summarise, with_totals, within_groups
from tests.building import tables_from
from tests.pipeline.corrections.areas import YEAR, Area, figures, hide, only, send


def of_corrections(figure):
    return np.sqrt(figure["total_error"] ** 2 - figure["std_error"] ** 2)


def e0_of(area, open_age=None):
    if open_age is None:
        return figures(send([area.background(), area.death_rows()])).loc["e0", "F"]
    pyramids = age_rows("population", [YEAR, YEAR + 1], np.stack([area.women] * 2), range(open_age + 1), sex="F")
    others = area.background().query("measure != 'population'")
    return figures(send([pyramids, others, area.death_rows(range(open_age + 1))])).loc["e0", "F"]


def test_complete_tables_have_only_the_error_of_chance():
    figure = e0_of(Area.of(1e6))
    assert figure["total_error"] == figure["std_error"] > 0


def test_the_error_grows_as_the_open_age_falls():
    errors = [of_corrections(e0_of(Area.of(5e6), age)) for age in (95, 85, 75, 65)]
    assert 0 < errors[0] < errors[1] < errors[2] < errors[3]


def test_the_error_of_hidden_infant_deaths_is_as_large_as_the_gaps_that_they_leave():
    scores = []
    for seed in range(12):
        area = Area.of(2e5, seed)
        rows = area.death_rows()
        sent = (rows, hide(rows, rows["age"] == "0"))
        whole, filled = (figures(send([area.background(), one])).loc["e0", "F"] for one in sent)
        scores.append((filled["value"] - whole["value"]) / of_corrections(filled))
    assert 0.5 < np.sqrt(np.mean(np.square(scores))) < 1.3


def test_a_life_table_that_is_extended_beyond_its_pyramid_has_an_error_for_that():
    area = Area.of(1e5)
    background = area.background()
    cut = pd.concat([only(background.query("measure == 'population'"), 0, 84), background.query("measure == 'births'")])
    figure = figures(send([cut, area.death_rows()])).loc["e0", "F"]
    assert abs(figure["value"] - e0_of(area)["value"]) < 2 * of_corrections(figure) < figure["std_error"] * 2


def test_no_infant_death_has_the_error_of_one():
    area = Area.of(2e4)
    rows = area.death_rows()
    figure = figures(send([area.background(), rows.assign(value=rows["value"] * (rows["age"] != "0"))]))
    infants = figure.loc["infant_mortality", "F"]
    assert infants["value"] == 0
    assert np.isnan(infants["std_error"])
    assert infants["total_error"] == pytest.approx(1000 / area.women[0], rel=0.01)


def test_a_country_whose_only_life_table_is_withheld_keeps_its_other_figures():
    area = Area.of(1e6)
    rows = pd.concat([area.background(), only(area.death_rows(), 80)]).assign(country="XA")
    tables = tables_from(rows.fillna(dict.fromkeys(rows.columns.drop("value"), "")))
    published = set(figures_with_caveats("XA", tables)[0]["indicators"]["indicator"])
    assert "e80" in published
    assert "e0" not in published


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 2**16), st.integers(1, 40), st.integers(2, 20))
def test_patterns_keep_their_groups_and_their_summary_keeps_the_variance_of_the_total(seed, count, width):
    random = np.random.default_rng(seed)
    counts, by_age = random.uniform(1, 1000, AGES), random.normal(size=(count, AGES))
    inside = within_groups(by_age, counts, np.arange(AGES) // width)
    np.testing.assert_allclose(np.add.reduceat(inside, range(0, AGES, width), axis=1), 0, atol=1e-9)
    patterns = with_totals(by_age)
    summary = summarise(patterns, "deaths", counts)
    assert len(summary) == PATTERNS
    assert (summary[:, -1] ** 2).sum() == pytest.approx((patterns[:, -1] ** 2).sum(), rel=1e-4)


def test_a_counted_population_has_no_error_from_the_sexes_that_are_estimated_from_it():
    area, years = Area.of(1e6), range(YEAR - 2, YEAR + 2)
    both = age_rows("population", years, np.stack([2 * area.women] * len(years)), sex="T")
    found = figures(send([both, area.pyramid(YEAR - 2), area.birth_rows()])).loc["population"]
    assert found.loc["F", "total_error"] > 0
    assert found.loc["T", "quality"] == "observed"
    assert np.isnan(found.loc["T", "total_error"])
