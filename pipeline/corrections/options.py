"""Settings that choose among corrections."""

from typing import Literal

from pydantic import Field

from lexisdb.pipeline.options import Options


class CorrectionOptions(Options):
    sources: tuple[str, ...] = Field(
        ("office", "eurostat", "hmd", "hfd"),
        description="Between complete tables by age, or between totals, the first source is used.",
    )
    intercensal: Literal["totals", "never", "always"] = Field(
        "totals", description="When the pyramids between two censuses are revised."
    )
    intercensal_method: Literal["closure", "linear"] = Field(
        "closure", description="How they are rebuilt along cohorts."
    )
    max_gap: int = Field(5, ge=0, description="The most missing years in a row that are filled in.")
    max_pyramid_interval: int = Field(
        20, ge=0, description="The most years between two pyramids that are rebuilt from births and deaths."
    )
    max_projection: int = Field(
        10, ge=0, description="The most years before the first pyramid, or after the last, that are built likewise."
    )
    grouped_population: Literal["cohorts", "births", "sprague"] = Field(
        "cohorts",
        description="The best evidence used to split a grouped pyramid: other pyramids, past births, or none.",
    )
    open_population: Literal["cohorts", "stationary"] = Field(
        "cohorts", description="How a pyramid's open group below 100 is split."
    )
    old_population: Literal["contradicted", "always", "never"] = Field(
        "contradicted", description="When the population aged 80 and over is rebuilt from later deaths."
    )
    heaping: Literal["correct", "keep"] = Field(
        "correct", description="What is done with a clear preference for some ages, in pyramids and in deaths."
    )
    grouped_births: Literal["pclm", "gompertz", "spline"] = Field(
        "pclm", description="How births and marriages in age groups are split."
    )
    grouped_deaths: Literal["pclm", "gompertz", "spline"] = Field(
        "pclm", description="How deaths in age groups are split."
    )
    population_gaps: Literal["closure", "linear"] = Field(
        "closure", description="How cohorts are followed between two pyramids: by their deaths, or in a line."
    )
    event_gaps: Literal["rates", "counts"] = Field(
        "rates", description="What is interpolated over a year with no table of events."
    )
    population_end: Literal["components", "ratios", "cohorts", "ageing"] = Field(
        "components", description="How a pyramid is carried over a year that has no closing one."
    )
    events_end: Literal["hold", "rates", "counts", "indicator"] = Field(
        "hold", description="How a series of events is carried forward to complete a group of countries."
    )

    def source_order(self, source: str) -> tuple[int, str]:
        """The lowest is preferred. A source that the settings leave out comes after those that they name."""
        return (self.sources.index(source) if source in self.sources else len(self.sources)), source
