"""The check `singles_and_marriages`: the decrease in single people does not match the first marriages."""

from collections.abc import Collection
from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.model import Country, EventKey
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.submitted.cells import MARITAL_STATUSES
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_count
from lexisdb.validations.plausibility.panels.country_lookup import country_rows
from lexisdb.validations.plausibility.panels.panel import Panel

# These constants are set by judgement.

# Years between two pyramids: enough for a ten-yearly census that is late.
_MAX_CENSUS_INTERVAL: Final = 15
# The ages at which first marriages are counted.
_MARRIAGE_AGES: Final = np.arange(15, 50)
# With fewer, the Poisson error is over 5%.
_MIN_MARRIAGES: Final = 400


def score_singles_and_marriages(panel: Panel, country: Country, failed: Collection[int]) -> Score | None:
    """|D - M| / max(D, M), between two pyramids by marital status.

    D is the decrease in each cohort's proportion single, and M its first marriages per person. Both are added up over
    the cohorts, weighted by their size in the first pyramid.
    """
    sex = panel.key.sex
    single, everyone = country.by_marital_status.get((sex, "single")), country.population.get(sex)
    events = country.events.get(EventKey("first_marriages", sex))
    has_singles = any(layer.marital_status == MARITAL_STATUSES.index("single") for layer in panel.layers)
    if not (single and everyone and events and has_singles):
        return None
    people = everyone.january.values
    share = np.where(single.january.quality <= Quality.ESTIMATED, single.january.values / people, np.nan)
    # The cohort aged x on 1 January marries in the upper triangle of x and the lower one of x + 1.
    marriages = events.upper + np.roll(events.lower, -1, axis=1)
    marriages = np.where(events.counts.quality <= Quality.ESTIMATED, marriages, np.nan)
    fall, married = np.full((2, len(panel.years)), np.nan)
    rows = country_rows(country, panel.years + (panel.key.month > 6))
    for at, (first, last) in enumerate(pairwise(rows.tolist()), 1):
        if 0 < last - first <= _MAX_CENSUS_INTERVAL and not any(
            year in failed for year in country.years[first : last + 1]
        ):
            steps = np.arange(last - first)[:, None]
            path = (first + steps, _MARRIAGE_AGES[: len(_MARRIAGE_AGES) - len(steps)] + steps)
            size = people[first, path[1][0]]
            fall[at] = (share[first, path[1][0]] - share[last, path[1][-1] + 1]) @ size
            married[at] = (2 * marriages[path].sum(axis=0) / (size + people[last, path[1][-1] + 1])) @ size
    larger = np.maximum(fall, married)

    def explain(row: int) -> str:
        return (
            f"these cohorts have {format_count(fall[row])} fewer single people than in {panel.years[row - 1]}, but "
            f"they had {format_count(married[row])} first marriages. Marital status and marriages may be defined "
            "differently, or many people may have married abroad. Check both tables"
        )

    gap = np.where(larger > _MIN_MARRIAGES, np.abs(fall - married) / larger, np.nan)
    return Score("singles_and_marriages", panel, gap, explain)
