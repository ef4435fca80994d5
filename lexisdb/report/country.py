"""What a country's page shows."""

from dataclasses import dataclass
from typing import Final

from lexisdb.report import counts, indicators, surfaces
from lexisdb.report.coverage import coverage
from lexisdb.report.snapshot import Record, Snapshot

# Indicator, sex, heading, decimals.
HEADLINES: Final = (
    ("population", "T", "Population", 0),
    ("e0", "F", "Life expectancy, women", 2),
    ("e0", "M", "Life expectancy, men", 2),
    ("tfr", "F", "Total fertility rate", 2),
)


@dataclass(frozen=True)
class CountryPage:
    charts: Record  # for the page's scripts
    headlines: list[Record | None]  # as in HEADLINES
    corrections: list[Record]
    coverage: dict[str, dict[int, int]]


def read_country(snapshot: Snapshot, code: str) -> CountryPage:
    by_year = indicators.by_year(snapshot, code)
    sent = counts.read_counts(snapshot, code)
    charts = {
        "country": code,
        "period": by_year,
        "cohort": indicators.by_cohort(snapshot, code),
        "monthly": indicators.by_month(snapshot, code),
        "pyramids": surfaces.pyramids(snapshot, code),
        "surfaces": surfaces.surfaces(snapshot, code),
        "totals": counts.totals(sent),
        "profiles": counts.profiles(sent),
        "months": counts.months(sent),
    }
    headlines = [indicators.latest(by_year, indicator, sex) for indicator, sex, _, _ in HEADLINES]
    return CountryPage(charts, headlines, counts.corrections(snapshot, code), coverage(sent, by_year))
