"""A figure is `observed` only if nothing but unknowns, margins and Lexis shapes was adjusted."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.hiding import age_rows, corrected
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from tests.countries import steady
from tests.pipeline.corrections.submissions import births, simulated_lives


def tables():
    lives = simulated_lives()
    return {
        "population": age_rows("population", [2000, 2001], lives.pyramids("F")[:2], sex="F"),
        "deaths": age_rows("deaths", [2000], lives.squares("deaths", "F")[0], sex="F"),
        "births": births(lives, [2000]),
    }


def indicators(*rows):
    return derive(corrected(*rows), Methods()).figures["indicators"].set_index(["indicator", "sex", "year"])


@pytest.fixture(scope="module")
def whole():
    return indicators(*tables().values())


@pytest.mark.parametrize(
    ("measure", "age"),
    [("population", "30"), ("population", "75"), ("deaths", "0"), ("deaths", "97"), ("births", "30")],
)
def test_no_figure_that_a_hidden_cell_moves_stays_observed(whole, measure, age):
    sent = tables()
    sent[measure]["value"] = sent[measure]["value"].mask(sent[measure]["age"] == age)
    found = indicators(*sent.values())
    moved = found[~np.isclose(found["value"], whole["value"].reindex(found.index), rtol=1e-5, atol=0)]
    assert len(moved) > 3
    assert moved.index[moved["quality"] == "observed"].tolist() == []


def test_imputed_births_do_not_enter_the_life_table():
    lives, sent = simulated_lives(), tables()
    counted = pd.concat([births(lives, [2000]).assign(year=1999), births(lives, [2001])])
    found, without = (indicators(sent["population"], sent["deaths"], *some) for some in ([counted], []))
    assert found.loc[("tfr", "F", 2000), "quality"] == "imputed"
    for name in ("e0", "infant_mortality"):
        assert found.loc[(name, "F", 2000), "quality"] == "observed"
        assert found.loc[(name, "F", 2000), "value"] == pytest.approx(without.loc[(name, "F", 2000), "value"], rel=1e-3)


@pytest.mark.parametrize(("size", "first_fitted", "of_e80"), [(100_000, 95, "observed"), (500, 80, "estimated")])
def test_fitted_ages_are_estimated_but_the_usual_tail_leaves_e0_observed(size, first_fitted, of_e80):
    figures = derive(steady(1, size, sexes="F"), Methods()).figures
    assert figures["life_tables"].query("quality == 'estimated'")["age"].tolist() == list(range(first_fitted, 101))
    quality = figures["indicators"].set_index("indicator")["quality"]
    assert quality[["e0", "e65", "e80"]].tolist() == ["observed", "observed", of_e80]
