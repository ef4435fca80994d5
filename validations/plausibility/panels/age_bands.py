"""Broad bands of ages or durations, in which the checks add up counts."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.validations.plausibility.panels.panel import Panel

# The first age of each band, for populations and deaths. By judgement: the usual stages of life.
_LIFE_BANDS: Final = (0, 1, 15, 40, 65, 80)
# The same for other events. By judgement: early, central and late events.
_BANDS: Final = {"age": (0, 25, 35), "duration": (0, 5, 15)}


def band_membership(panel: Panel) -> Bools:
    """(column, band): the whole table, then its broad bands of ages or durations."""
    if panel.axis not in _BANDS:
        return np.ones((len(panel.start), 1), bool)
    lifelong = panel.axis == "age" and panel.key.measure in ("population", "deaths")
    limits = _LIFE_BANDS if lifelong else _BANDS[panel.axis]
    band = np.searchsorted(limits, panel.start, "right")
    members = [band == number for number in np.unique(band)] if band.min() < band.max() else []
    return np.stack([np.ones(len(band), bool), *members], axis=1)


def band_name(panel: Panel, columns: Ints) -> str:
    columns = columns[np.argsort(panel.end[columns], kind="stable")]
    return panel.span_name(columns[panel.start[columns].argmin()], columns[-1])
