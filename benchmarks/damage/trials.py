"""The figures of damaged collections, beside those of the undamaged ones."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.damage.collection import Collection
from benchmarks.damage.kinds import KINDS
from benchmarks.damage.scaling import people_in, scaled
from lexisdb.flows.tasks.figures_with_caveats import figures_with_caveats
from tests.building import tables_from

# The figures that are judged, and the gap below which they are right in any case.
TOLERANCES = {"e0": 0.1, "e65": 0.1, "infant_mortality": 0.5, "tfr": 0.01, "mean_age_birth": 0.1}
UNDAMAGED = "undamaged"
_YEARS_WITH_PAST = 6
_SIZES = (20_000, 50_000, 150_000, 1_000_000, np.inf, np.inf)
_SEXES = ("F", "F", "M", "M", "FM")
_SHARE_OF_DEATHS = 0.65


class Draw(NamedTuple):
    """One real collection, which meets every kind of damage that applies to it."""

    seed: int
    series: object
    past: bool


def draw(all_series, seed):
    random = np.random.default_rng([seed, 0])
    measure, past = "deaths" if random.random() < _SHARE_OF_DEATHS else "births", bool(seed % 2)
    length = _YEARS_WITH_PAST if past else 1
    usable = [series for series in all_series if series.measure == measure and series.runs(length)]
    series = usable[random.integers(len(usable))]
    last = random.choice(series.runs(length))
    taken = series.taken(slice(last - length + 1, last + 1), random.choice(_SEXES) if measure == "deaths" else "F")
    return Draw(seed, scaled(taken, random.choice(_SIZES), random), past)


def figures(collection):
    files = collection.files()
    tables = tables_from(*files, ranks=range(1, len(files) + 1))
    frame = figures_with_caveats("XA", tables)[0]["indicators"]
    frame = frame[(frame["year"] == collection.year) & frame["indicator"].isin(list(TOLERANCES))]
    return frame[["indicator", "sex", "value", "std_error", "total_error", "quality", "caveats"]].astype(
        {"indicator": str, "sex": str}
    )


def trials(drawn, kinds=KINDS):
    """A row for each kind of damage and each figure that the undamaged collection gives; its value is `truth`."""
    whole = Collection.of(drawn.series)
    undamaged = figures(whole)
    truth = undamaged[["indicator", "sex", "value"]].rename(columns={"value": "truth"})
    results = {UNDAMAGED: undamaged}
    for number, (name, kind) in enumerate(KINDS.items(), 1):
        if name in kinds and whole.measure in kind.measures and (drawn.past or not kind.needs_past):
            damaged = deepcopy(whole)
            kind.damage(damaged, np.random.default_rng([drawn.seed, number]))
            results[name] = figures(damaged)
    rows = pd.concat(truth.merge(found, how="left").assign(kind=name) for name, found in results.items())
    return rows.assign(
        seed=drawn.seed, series=drawn.series.name, year=whole.year, people=people_in(drawn.series), past=drawn.past
    )
