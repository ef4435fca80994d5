"""The choice of the old-age curve that closes a life table."""

from typing import Literal

from lexisdb.pipeline.lexis.hazards import Hazards
from lexisdb.pipeline.mortality.kannisto import fit_kannisto
from lexisdb.pipeline.mortality.log_linear import fit_log_linear
from lexisdb.pipeline.mortality.old_age_curve import OldAgeCurve

OldAgeModel = Literal["kannisto", "log-linear"]


def fit_old_age_curve(hazards: Hazards, old_age: OldAgeModel) -> OldAgeCurve:
    """Fit the chosen curve to the observed hazards, (year, age 0-99)."""
    curve = fit_kannisto(hazards)
    return curve if old_age == "kannisto" else fit_log_linear(hazards, curve)
