"""Imputed counts, scaled to a known total."""

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.model import Counts
from lexisdb.pipeline.quality import Quality


def impute_ages(counts: Counts, row: int, values: Floats, missing: Bools) -> float:
    """Write `values` into the `missing` ages of a row of `counts`, scaled to its total if known. Returns their sum."""
    known = counts.values[row]
    filled = np.where(missing, values, known)
    remainder = counts.total[row] - known[~missing].sum()
    if np.isnan(counts.total[row]):
        counts.total[row], counts.total_quality[row] = filled.sum(), Quality.IMPUTED
    elif remainder >= 0 and values[missing].sum() > 0:
        filled[missing] *= remainder / values[missing].sum()
    elif not np.isnan(remainder) and remainder != 0:
        return 0.0
    counts.values[row], counts.quality[row, missing] = filled, Quality.IMPUTED
    return float(np.nansum(filled[missing]))
