"""Settings of the nowcasts."""

from typing import Literal

from pydantic import Field

from lexisdb.pipeline.options import Options

LifeExpectancyMethod = Literal["corrected", "regression", "scaling"]


class NowcastOptions(Options):
    nowcast_years: int = Field(
        default=5, ge=0, le=5, description="How many years past the last detailed table nowcasts reach; 0 for none."
    )
    nowcast_e0: LifeExpectancyMethod = Field(
        default="corrected", description="How a total of deaths is turned into life expectancy."
    )
