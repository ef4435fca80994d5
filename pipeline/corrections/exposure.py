"""Who is at risk of each kind of event, for splitting groups and filling years."""

import numpy as np

from lexisdb.pipeline.corrections.events import Weights
from lexisdb.pipeline.corrections.lexis import standard_weights
from lexisdb.pipeline.corrections.schedules import unfold
from lexisdb.pipeline.corrections.standards import STATIONARY
from lexisdb.pipeline.corrections.work import Work
from lexisdb.pipeline.model import AGES, Country, EventKey, Floats


def at_risk(country: Country, key: EventKey) -> tuple[Floats, Floats]:
    """Those at risk at the start and at the end of each year, each (year, age); NaN where not known.

    By duration they are the initial sizes of the marriage cohorts; a cohort of unknown size takes the nearest one's.
    """
    years = len(country.years)
    if key.axis == "duration":
        marriages = country.events.get(EventKey("marriages"))
        known = np.flatnonzero(~np.isnan(marriages.counts.total)) if marriages else np.arange(0)
        if marriages and len(known):
            cohorts = np.arange(years)[:, None] - np.arange(AGES + 1)
            sizes = np.interp(cohorts, known, marriages.counts.total[known])
            return sizes[:, 1:], sizes[:, :-1]
    elif population := country.population.get("F" if key.measure == "births" else key.sex):
        return population.january.values, population.december.values
    return np.full((years, AGES), np.nan), np.full((years, AGES), np.nan)


def expected_events(work: Work, kind: str) -> Weights:
    """A standard schedule on the year's population: that of January for upper triangles, of December for lower."""
    known: dict[str, tuple[Floats, Floats]] = {}
    by_duration = kind in ("divorces", "marital_births")

    def weights(year: int, sex: str) -> Floats | None:
        if sex not in known:
            known[sex] = at_risk(work.country, EventKey(kind, sex, axis="duration" if by_duration else "age"))
        january, december = (side[year - work.first_year] for side in known[sex])
        # A pyramid that is alone serves for both ends of the year, along its cohorts.
        january, december = (
            np.where(np.isnan(january), np.append(december[1:-1], december[-2:]), january),
            np.where(np.isnan(december), np.concatenate([january[:1], january[:-2], january[-1:]]), december),
        )
        exposure = unfold(np.stack([december, january])).T.ravel()
        found = np.flatnonzero(~np.isnan(exposure))
        if not len(found) or not exposure[found].any():
            return None
        standard = np.repeat(STATIONARY, 2)
        return standard_weights(
            kind, standard * np.interp(np.arange(len(standard)), found, (exposure / standard)[found])
        )

    return weights
