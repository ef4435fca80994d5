from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.model import Country
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.neighbouring_years import WINDOW_YEARS

_EARLY_BIRTHS_ERROR: Final = 0.6


def relax_early_births(panel: Panel, country: Country) -> Panel:
    """Monthly births from long before the first pyramid only tell birthdays: only a gross fault in them is judged."""
    if panel.axis != "month" or panel.key.measure != "births":
        return panel
    counted = [year for one in country.population.values() for year in country.years[one.january.has_ages][:1]]
    early = panel.years < min(counted, default=0) - WINDOW_YEARS
    if not early.any():
        return panel
    slack = np.broadcast_to(early[:, None, None] * _EARLY_BIRTHS_ERROR, panel.counts.shape)
    return replace(panel, slack=slack if panel.slack is None else np.maximum(slack, panel.slack))
