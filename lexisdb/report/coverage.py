"""Which years a country has, measure by measure, and their quality."""

from typing import Final

from lexisdb.report.chart_data import QUALITIES
from lexisdb.report.counts import CountryCounts
from lexisdb.report.snapshot import Record

SUBMITTED_ONLY: Final = len(QUALITIES)
# Each measure, with the indicator that shows a year published without counts by age, as a nowcast is.
_MEASURES: Final = {
    "population": "population",
    "births": "tfr",
    "deaths": "e0",
    "marriages": "crude_marriage_rate",
    "first_marriages": "first_marriage_rate",
    "divorces": "total_divorce_rate",
}


def coverage(counts: CountryCounts, indicators: list[Record]) -> dict[str, dict[int, int]]:
    """By measure and year: the lowest rank of quality, or SUBMITTED_ONLY for counts that gave no figure by age."""
    submitted = counts.tables
    corrected = counts.corrected.groupby(["measure", "year"], as_index=False)[["quality"]].max()
    found = {}
    for measure, indicator in _MEASURES.items():
        derived: dict[int, int] = {}
        for each in (each for each in indicators if each["indicator"] == indicator):
            ranks = zip(each["x"], each.get("quality", [0] * len(each["x"])), strict=True)
            derived |= {year: max(rank, derived.get(year, 0)) for year, rank in ranks}
        own = corrected[corrected["measure"] == measure]
        years = dict.fromkeys(submitted["year"][submitted["measure"] == measure].tolist(), SUBMITTED_ONLY)
        years |= derived | dict(zip(own["year"].tolist(), own["quality"].tolist(), strict=True))
        if years:
            found[measure] = years
    return found
