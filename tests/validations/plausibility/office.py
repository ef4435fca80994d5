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
from lexisdb.validations.validator import Validator
from tests.building import tables_from

YEARS = range(2000, 2017)
VALIDATOR = Validator()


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
    return [(one.finding.check_name, one.finding.year, one.finding.measure) for one in found]


def warned(*runs, **options):
    return places(plausibility_warnings(tables(*runs), **options))
