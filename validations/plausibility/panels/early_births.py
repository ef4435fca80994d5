"""Monthly births from long before the first pyramid, which are used only for the distribution of birthdays."""

from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.model import Country
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.neighbouring_years import WINDOW_YEARS

# A relative standard error. By judgement: so wide that only a very large error fails.
_EARLY_BIRTHS_ERROR: Final = 0.6


def relax_early_births(panel: Panel, country: Country) -> Panel:
    """Widen the tolerance for monthly births more than `WINDOW_YEARS` before the first pyramid."""
    if panel.axis != "month" or panel.key.measure != "births":
        return panel
    counted = [year for one in country.population.values() for year in country.years[one.january.has_ages][:1]]
    early = panel.years < min(counted, default=0) - WINDOW_YEARS
    if not early.any():
        return panel
    extra_error = np.broadcast_to(early[:, None, None] * _EARLY_BIRTHS_ERROR, panel.counts.shape)
    return replace(
        panel, extra_error=extra_error if panel.extra_error is None else np.maximum(extra_error, panel.extra_error)
    )
