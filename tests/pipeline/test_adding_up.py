"""Whichever true tables were sent, what is published adds up, and one more table removes no figure."""

from functools import cache

import numpy as np
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from benchmarks.hiding import ABRIDGED, age_rows, corrected, total_rows
from lexisdb.pipeline.aggregates.country_groups import derive_group
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from tests.pipeline.corrections.submissions import simulated_lives

NO_SHRINKING = [Phase.generate]  # it would take many minutes
YEARS = range(2000, 2005)
LAYOUTS = {"single": (range(101),), "groups": (ABRIDGED,), "open": (range(91),), "partial": (range(15, 50), 49)}
FORMS = {
    "population": ["single", "single", "groups", "open", "partial", "total"],
    "deaths": ["single", "single", "groups", "total"],
    "births": ["total"],
    "net_migration": ["total"],
}


@cache
def true_table(measure, year, sex, form):
    lives, row = simulated_lives(), year - 2000
    if measure == "population":
        counts = lives.pyramid(year, sex)
    elif measure == "deaths" or (measure == "births" and form != "total"):
        counts = lives.squares(measure, sex)[row]
    else:
        counts = lives.monthly("births", range(year, year + 1), sex)
        if measure == "net_migration":
            growth = lives.pyramid(year + 1, sex) - lives.pyramid(year, sex)
            counts = growth.sum() - counts.sum() + lives.squares("deaths", sex)[row].sum()
    if form == "total":
        return total_rows(measure, [year], [float(counts.sum())], sex=sex)
    return age_rows(measure, [year], counts, *LAYOUTS[form], sex=sex)


@st.composite
def table_keys(draw):
    """A few years of one series, in one form."""
    measure = draw(st.sampled_from(["population"] * 4 + ["deaths"] * 3 + ["births"] * 2 + ["net_migration"]))
    sex, form = draw(st.sampled_from("FMT")), draw(st.sampled_from(FORMS[measure]))
    if (measure, sex) == ("births", "T") and draw(st.booleans()):
        form = "single"
    return [(measure, year, sex, form) for year in YEARS if draw(st.booleans())] or [(measure, 2002, sex, form)]


def country_of(series):
    """Of two tables by age of one kind, only the first is sent, since a second would replace it."""
    keys = {(*key[:3], key[3] == "total"): key for keys in series[::-1] for key in keys[::-1]}
    return corrected(*(true_table(*key) for key in keys.values()))


def assert_published_sums(figures):
    indicators, events = figures["indicators"], figures["events"]
    for frame, index in (
        (figures["population"], ["year", "age"]),
        (events[events["measure"] == "deaths"], ["year", "age"]),
        (indicators.query("indicator in ('population', 'natural_change', 'net_migration')"), ["year", "indicator"]),
    ):
        wide = frame.groupby([*index, "sex"], observed=True)["value"].sum().unstack().reindex(columns=list("FMT"))
        wide = wide[wide.notna().sum(axis=1) > 1]
        assert wide.notna().all(axis=None), wide[wide.isna().any(axis=1)]
        np.testing.assert_allclose(wide["F"] + wide["M"], wide["T"], 1e-7, 1e-4, err_msg=str(index))


def published(country):
    figures = derive(country, Methods()).figures
    assert_published_sums(figures)
    keys = {"indicators": ["year", "indicator", "sex"], "population": ["year", "sex", "age"]}
    return {row for view, columns in keys.items() for row in figures[view][columns].itertuples(False, None)}


@settings(max_examples=25, phases=NO_SHRINKING)
@given(st.lists(table_keys(), min_size=4, max_size=9), table_keys())
def test_the_sexes_add_up_and_one_more_true_table_removes_no_figure(series, more):
    country = country_of([*series, more])
    assert published(country_of(series)) <= published(country)
    assert "outdated_sex" not in [finding.check_name for finding in country.findings]


@settings(max_examples=8, phases=NO_SHRINKING)
@given(st.lists(st.lists(table_keys(), min_size=3, max_size=6), min_size=2, max_size=2))
def test_the_sexes_of_a_group_add_up(members):
    start = [(measure, 2000, sex, "total") for measure in ("population", "deaths", "births") for sex in "FT"]
    assert_published_sums(derive_group("XG", [country_of([*one, start]) for one in members], Methods()).figures)
