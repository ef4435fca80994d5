"""Settings that choose among corrections."""

from typing import Literal

from pydantic import Field

from lexisdb.pipeline.options import Options


class CorrectionOptions(Options):
    sources: tuple[str, ...] = Field(
        ("office", "eurostat", "hmd", "hfd"),
        description="Between equally detailed tables, the first source wins.",
    )
    intercensal: Literal["totals", "never", "always"] = Field(
        "totals", description="When the pyramids between two censuses are revised."
    )
    intercensal_method: Literal["closure", "linear"] = Field(
        "closure", description="How they are rebuilt along cohorts."
    )
    max_gap: int = Field(5, ge=0, description="The most missing years in a row that are filled in.")
