"""A simulated office whose rows the tests spoil, and the warnings that follow."""

from functools import cache

import numpy as np
import pandas as pd

from lexisdb.demo import submissions as sent
from lexisdb.demo.schedules import Regime
from lexisdb.demo.simulation import Scenario, simulate
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.scoring import score_country
from lexisdb.validations.plausibility.suite import check_plausibility
from lexisdb.validations.validator import LimitValidator
from tests.building import tables_from

YEARS = range(2000, 2017)
FIVES = range(0, 90, 5)
VALIDATOR = LimitValidator()


@cache
def history(births=100_000, years=YEARS):
    regimes = Regime(1.0, 1.9, 1, 0.85, 0.36), Regime(0.8, 1.7, 3, 0.75, 0.42)
    return simulate(Scenario(births, *regimes, 0.005), years, np.random.default_rng(5))


def pyramids(*limits, births=100_000):
    return sent.pyramids(YEARS, history(births).counts.january, *limits)


def vital(births=100_000):
    return joined(pyramids(births=births), sent.deaths(history(births)), sent.births(history(births)))


def joined(*frames):
    return pd.concat(frames, ignore_index=True).astype({"value": float})


def where(rows, **labels):
    """A list stands for any of its values."""
    return np.all([rows[name].isin(np.atleast_1d(value)) for name, value in labels.items()], axis=0)


def scaled(rows, factor, **labels):
    chosen = where(rows, **labels)
    assert chosen.any()
    return rows.assign(value=rows["value"].where(~chosen, (rows["value"] * factor).round(1)))


def swapped(rows, **labels):
    return rows.assign(sex=rows["sex"].where(~where(rows, **labels), rows["sex"].map({"F": "M", "M": "F"})))


def tables(*runs):
    return tables_from(*(rows.assign(country="XA") for rows in runs), ranks=range(1, len(runs) + 1))


def scores(submitted, methods=None, **options):
    methods = methods or Methods()
    country = correct("XA", submitted, methods)
    return score_country(submitted, country, derive(country, methods), CheckOptions(**options)).assign(country="XA")


def plausibility_warnings(submitted, **options):
    return check_plausibility(VALIDATOR, scores(submitted, **options))


def places(found):
    """Of the warnings, without the notices."""
    findings = [one.finding for one in found if one.finding.severity == "warning"]
    return [(finding.check_name, finding.year, finding.measure) for finding in findings]


def warned(*runs, **options):
    return places(plausibility_warnings(tables(*runs), **options))


def only_finding(*runs):
    (found,) = plausibility_warnings(tables(*runs))
    return found.finding


def assert_one_warning(runs, check, year, measure, words):
    """The rows of these runs get this warning and no other. Returns its finding."""
    found = [one for one in plausibility_warnings(tables(*runs)) if one.finding.severity == "warning"]
    assert places(found) == [(check, year, measure)], found
    assert words in found[0].finding.message, found
    return found[0].finding


def first_load(births=100_000, closed=True):
    """The year 2008 with no past. It is `closed` by the next pyramid."""
    rows = vital(births)
    return rows[where(rows, year=2008) | (where(rows, year=2009, measure="population") & closed)]


def ages(first, last):
    return [str(age) for age in range(first, last + 1)]


def births():
    return joined(sent.births(history()))


def totals(measure, sexes=(np.nan,)):
    rows = joined(sent.totals(history()))
    return rows[where(rows, measure=measure) & rows["sex"].isin(sexes)]


def months():
    rows = joined(sent.months(history()))
    return rows[where(rows, measure="births")]


def again(rows, year, **labels):
    earlier = rows[where(rows, year=year - 1, **labels)].assign(year=year)
    return joined(rows[~where(rows, year=year, **labels)], earlier)


def slipped(rows, share=1.0, **labels):
    """That share of each count goes to the next age."""
    chosen = where(rows, **labels)
    values = rows["value"][chosen].to_numpy()
    rows = rows.copy()
    rows.loc[chosen, "value"] = values + share * (np.append(0, values[:-1]) - np.append(values[:-1], 0))
    return rows


def census(rows, year, factor):
    """The cohorts aged 20-39 in `year` stay changed."""
    cohort = rows["year"] - rows["age"].str.extract(r"(\d+)")[0].astype(float)
    chosen = where(rows, measure="population") & (rows["year"] >= year) & cohort.between(year - 39, year - 20)
    rows = rows.assign(value=rows["value"].where(~chosen, (rows["value"] * factor).round()))
    return rows.assign(basis=np.where(where(rows, measure="population", year=[2001, year]), "census", ""))


def only(rows, *years):
    return rows[where(rows, year=list(years))]


def changed_form(new, year=2016):
    """The deaths of `year` on come in another form."""
    rows = vital()
    return joined(rows[~where(rows, measure="deaths") | (rows["year"] < year)], new[new["year"] >= year])
