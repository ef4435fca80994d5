"""Whether the pyramids before and after a year show the same break as its births or deaths."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.quality import Quality
from lexisdb.validations.plausibility.panels.age_bands import band_membership
from lexisdb.validations.plausibility.panels.country_lookup import country_rows, sum_triangles_to_cells
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import median_of_layers
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours

# From this age on, few people migrate.
SETTLED_AGE: Final = 65
# By judgement: the pyramids decide if they come within this share of the break of one side of it.
_TOLERANCE: Final = 1 / 3


def events_implied_by_pyramids(panel: Panel, country: Country) -> Floats:
    """(year, band): the events if nobody migrated; NaN without submitted pyramids. The total lacks a constant factor.

    For births it is the population aged 0 on 31 December. For deaths it is the decrease of the cohorts in each band;
    and for their total, that of the cohorts aged `SETTLED_AGE` and over.
    """
    members = band_membership(panel)
    implied = np.full((len(panel.years), members.shape[1]), np.nan)
    population, rows = country.population.get(panel.key.sex), country_rows(country, panel.years)
    if population is None or not panel.whole:
        return implied
    january, december = (
        np.where((counts.total_quality[rows] == Quality.OBSERVED)[:, None], counts.values[rows], np.nan)
        for counts in (population.january, population.december)
    )
    if panel.key.measure == "births":
        implied[:, 0] = december[:, 0]
    elif panel.key.measure == "deaths":
        if panel.axis == "age" and panel.axis_only:
            # Half of a cohort's decrease is at its age on 1 January, and half at the next age.
            half = (january - np.pad(december[:, 1:], ((0, 0), (0, 1)))) / 2
            half[:, -2:] = half[:, -2:].mean(axis=1, keepdims=True)  # these two end the year in the open group
            cells = sum_triangles_to_cells(panel, np.pad(half[:, :-1], ((0, 0), (1, 0))), half)
            implied[:] = np.where(np.isnan(panel.counts), 0, cells).sum(axis=1) @ members
            implied[:, (members & (panel.start[:, None] == 0)).any(axis=0)] = np.nan  # most infants die unlisted
        implied[:, 0] = january[:, SETTLED_AGE:].sum(axis=1) - december[:, SETTLED_AGE + 1 :].sum(axis=1)
    return implied


def compare_with_implied(
    observed: Floats, expected: Floats, implied: Floats, neighbours: Neighbours
) -> tuple[Bools, Bools]:
    """Whether the implied events confirm the observed ones, and whether they are the expected ones instead.

    Arrays are (year, band). The usual migration is taken out first. Where it varies too much, neither holds.
    """
    implied = implied.copy()
    implied[:, 0] *= median_of_layers(neighbours.gather(observed[:, 0] / implied[:, 0]))
    around = neighbours.gather(implied - observed)
    usual = median_of_layers(around, least=2)
    tolerance = _TOLERANCE * np.abs(observed - expected)
    precise = 2 * median_of_layers(np.abs(around - usual)) < tolerance
    confirmed, refuted = (precise & (np.abs(implied - usual - side) < tolerance) for side in (observed, expected))
    return confirmed, refuted
