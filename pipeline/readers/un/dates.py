"""The date of a population. UNdata leaves it out, and the Yearbook's usual date is the middle of the year."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Final

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.un.versions import Version

# United Nations Statistics Division, technical note on its estimates of mid-year population.
MID_YEAR: Final = (7, 1)
_CENSUS: Final = "UNdata does not give the date of a census or a survey"
_SEVERAL_DATES: Final = "UNdata gives two estimates for some years of this country, without their dates"


def date_findings(chosen: list[Version], versions: list[Version]) -> Iterator[Finding]:
    """A warning for each run of years in which there is reason to doubt the usual date."""
    estimates: dict[tuple[str, str, str], int] = defaultdict(int)
    for version in versions:
        first = version.given[0]
        if version.is_estimate and not first.date:
            estimates[first.country, first.year, first.record_type] += 1 + (version.spread is not None)
    several = {country for (country, _, _), count in estimates.items() if count > 1}
    doubted: dict[tuple[str, str], list[int]] = defaultdict(list)
    for version in chosen:
        first = version.given[0]
        if first.date or not first.year.isdecimal() or version.is_mean_population:
            continue
        if not version.is_estimate or first.country in several:
            doubted[first.country, _SEVERAL_DATES if version.is_estimate else _CENSUS].append(int(first.year))
    message = "Populations are dated 1 July, the Yearbook's usual date, unless a footnote gives another."
    yield Finding("publisher_definition", "notice", message, measure="population")
    for (country, reason), years in doubted.items():
        for _, run in groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0]):
            first_year, *later = (year for _, year in run)
            period = f"{first_year}-{later[-1]}" if later else first_year
            message = f"{country} {period}: {reason}, so 1 July is assumed. Use --set month=... --set day=..."
            last_year = max(later, default=None)
            yield Finding("date_assumed", "warning", message, country, first_year, "population", last_year=last_year)
