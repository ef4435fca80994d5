"""Those at risk, roughly, before the population has been corrected: the nearest pyramids, age for age."""

from functools import cache
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, shares_within
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.missing_cells.expected_counts import Exposure, Exposures, stationary_exposure
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts, SelectedPyramids
from lexisdb.pipeline.corrections.tables.age_distribution import cells_by_age
from lexisdb.pipeline.dates import decimal_date

_MAX_YEARS_APART: Final = 10  # by judgement: a stationary population is about as good as an older pyramid
# Within an age group. Older cohorts were usually smaller or had a higher mortality: by 1.5% a year, by judgement.
_USUAL_PYRAMID: Final = STATIONARY * np.exp(-0.015 * np.maximum(np.arange(LIFESPAN) - 65, 0))


def approximate_exposures(pyramids: SelectedPyramids, kind: str) -> Exposures:
    """By duration of marriage, the cohorts are taken to be of one size."""
    if kind in ("divorces", "marital_births"):
        return lambda year, sex: Exposure(np.ones(LIFESPAN), known=False)

    @cache
    def dated(sex: str) -> dict[float, Floats]:
        found = {decimal_date(*date): _of_sex(by_sex, sex) for date, by_sex in pyramids.items()}
        return {time: people for time, people in found.items() if people is not None}

    @cache
    def exposure(year: int, sex: str) -> Exposure:
        middle, own = year + 0.5, dated("F" if kind == "births" else sex)
        near = [time for time in own if abs(time - middle) <= _MAX_YEARS_APART]
        if not near:
            return stationary_exposure(year, sex)
        before = max((time for time in near if time <= middle), default=min(near))
        after = min((time for time in near if time >= middle), default=before)
        weight = (middle - before) / (after - before) if after > before else 0.0
        return Exposure((1 - weight) * own[before] + weight * own[after], known=True)

    return exposure


def _of_sex(by_sex: dict[str, SelectedCounts], sex: str) -> Floats | None:
    """Its own pyramid; else the sum or the difference of the two others; else half of both sexes."""
    known = {one: people for one, selected in by_sex.items() if (people := _single_ages(selected)) is not None}
    if sex in known:
        return known[sex]
    if len(known) == 2:
        return known["F"] + known["M"] if sex == "T" else np.maximum(known["T"] - known["M" if sex == "F" else "F"], 0)
    return known["T"] / 2 if "T" in known else None


def _single_ages(selected: SelectedCounts) -> Floats | None:
    """(LIFESPAN,). The ages that a partial pyramid lacks continue its nearest ones like a usual pyramid."""
    if selected.distribution is None:
        return None
    cell = cells_by_age(selected.distribution)
    people = np.append(0, selected.distribution.counts)[cell] * shares_within(_USUAL_PYRAMID, cell)
    if selected.complete:
        return np.asarray(people)
    listed = np.flatnonzero(cell)
    return np.asarray(_USUAL_PYRAMID * np.interp(np.arange(LIFESPAN), listed, (people / _USUAL_PYRAMID)[listed]))
