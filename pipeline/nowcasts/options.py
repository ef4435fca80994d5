"""Settings of the nowcasts."""

from typing import Final, Literal

from pydantic import Field

from lexisdb.pipeline.options import Options

LifeExpectancyMethod = Literal["corrected", "regression", "scaling"]
MAX_HORIZON: Final = 5  # years after the last detailed table: the longest horizon in benchmarks/nowcasts.py


class NowcastOptions(Options):
    nowcast_years: int = Field(
        default=MAX_HORIZON,
        ge=0,
        le=MAX_HORIZON,
        description="How many years past the last detailed table nowcasts reach; 0 for none.",
    )
    nowcast_e0: LifeExpectancyMethod = Field(
        default="corrected", description="How a total of deaths is converted into life expectancy."
    )
