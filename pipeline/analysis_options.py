"""Settings that choose among ways to compute rates and life tables."""

from typing import Literal

from pydantic import Field

from lexisdb.pipeline.options import Options


class AnalysisOptions(Options):
    rates: Literal["refined", "crude"] = Field(default="refined", description="The rates that indicators are based on.")
    old_age: Literal["kannisto", "log-linear"] = Field(
        default="kannisto", description="The old-age curve that closes the life table."
    )
    cohort_completion: Literal["freeze", "remainders", "trend", "shift"] = Field(
        default="remainders", description="How the missing last rates of an incomplete cohort are estimated."
    )
