"""Read a table of the Demographic Yearbook from UNdata: one version of each country's counts for each year."""

import re
from collections.abc import Iterator
from typing import Final

from lexisdb.errors import InputError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.numbers import parse_numbers
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.readers.un.cells import Cell, LeftOut, grouped, national_cells
from lexisdb.pipeline.readers.un.dates import MID_YEAR, date_findings
from lexisdb.pipeline.readers.un.disjoint_cells import hidden_ages, is_quarter, totals_of_part_of_year, wrong_totals
from lexisdb.pipeline.readers.un.download import Download, parse_download
from lexisdb.pipeline.readers.un.measure import INFANT_DEATHS, identify_measure, refuse_rates
from lexisdb.pipeline.readers.un.rows import submission_rows
from lexisdb.pipeline.readers.un.versions import (
    NOTABLE_GAP,
    Version,
    choose_version,
    find_versions,
    unsettled_gap,
)
from lexisdb.pipeline.readers.un.vocabulary import role_of

LAYOUT: Final = "UN Demographic Yearbook"
_MOST_RECORDS: Final = 100_000  # UNdata's limit on a download


def read_un(document: Document) -> Reading | None:
    # A profile describes a layout of the user's own.
    if document.profile.describes_layout or not document.grids:
        return None
    grid = document.grids[0]
    if not (download := parse_download(grid)):
        return None
    if len(document.grids) > 1 and any(map(parse_download, document.grids[1:])):
        raise InputError("it has downloads from UNdata on several sheets. Keep each in its own file.")
    numbers = parse_numbers(download.records["value"], document.decimal or _decimal(download), grid.delimiter)
    refuse_rates(download, numbers["value"].to_numpy())
    measure, findings = identify_measure(download, document.name, document.supplied)
    left_out = LeftOut(grid.unit)
    national = national_cells(download, numbers, measure, left_out)
    dated = measure == "population" and "month" in document.supplied
    cells, censuses = _chosen_cells(national, measure, left_out, findings, dated=dated, labelled=download.is_labelled)
    findings += [*left_out.findings(), *_download_findings(download)]
    if not cells:
        raise InputError(
            " ".join(["holds no count of a whole country.", *(one.message for one in left_out.findings())])
        )
    axis = "duration" if "duration" in map(role_of, download.dimensions) else "age"
    return Reading(
        LAYOUT,
        submission_rows(cells, measure, axis, censuses, dated=dated).assign(sheet=grid.sheet),
        findings,
        grid.unit,
    )


def _decimal(download: Download) -> str | None:
    """UNdata writes a decimal point and no separator. Anything else was saved again, and its numbers must decide."""
    values = download.records["value"]
    return (
        None if values.str.contains(r",|\..*\.").any() or not values.str.fullmatch(r"\d{4,}(?:\.\d+)?").any() else "."
    )


def _chosen_cells(
    national: list[Cell], measure: str, left_out: LeftOut, findings: list[Finding], *, dated: bool, labelled: bool
) -> tuple[list[Cell], set[int]]:
    """The cells to read, and the lines of those that a census underlies. --set gives the date if they are `dated`."""
    population, stored = measure == "population", "deaths" if measure == INFANT_DEATHS else measure
    cells, censuses, all_chosen, all_versions = [], set[int](), [], []
    for of_year in grouped(national, lambda cell: (cell.country, cell.year, cell.date or MID_YEAR)):
        versions = list(find_versions(of_year, of_two_dates=population and labelled))
        chosen = choose_version(versions)
        for version in versions:
            if version is not chosen:
                left_out.add("another version of that year's counts is read", version.given)
        own = _usable_cells(chosen, stored, left_out, findings)
        if (gap := unsettled_gap(chosen, versions)) > NOTABLE_GAP:
            first = chosen.given[0]
            message = (
                f"UNdata has versions of the {stored} that differ by {gap:.1%}. The counts come from "
                f"{first.record_type!r} of source year {chosen.source_year}. To choose one, remove the others' lines."
            )
            findings.append(_warning("versions_disagree", message, first, stored))
        if population and any(one.is_census and chosen.gap(one) <= NOTABLE_GAP for one in versions):
            censuses.update(cell.row for cell in own)
        cells += own + (list(hidden_ages(own)) if population else [])
        all_chosen.append(chosen)
        all_versions += versions
    if population and not dated:
        findings += date_findings(all_chosen, all_versions)
    return cells, censuses


def _warning(name: str, message: str, cell: Cell, measure: str) -> Finding:
    year = int(cell.year) if cell.year.isdecimal() else None
    return Finding(name, "warning", f"{cell.country} {cell.year}: {message}", cell.country, year, measure)


def _usable_cells(version: Version, measure: str, left_out: LeftOut, findings: list[Finding]) -> list[Cell]:
    cells, places = version.cells, {cell.place for cell in version.cells}
    rows = {cell.row for cell in cells}
    unread = [cell for cell in version.given if cell.row not in rows]
    left_out.add(
        "they overlap the ages or birth orders that are read", (one for one in unread if one.place not in places)
    )
    repeated = (
        "they repeat a count that is read"
        if version.spread is None
        else "they are of a second estimate that nothing tells from the first. Where both have an age, the mean is read"
    )
    left_out.add(repeated, (cell for cell in unread if cell.place in places))
    quarters, short, wrong = list(filter(is_quarter, cells)), totals_of_part_of_year(cells), list(wrong_totals(cells))
    left_out.add("they are for several months together", quarters)
    left_out.add("they are totals of the first months of a year", short)
    left_out.add("they are totals that differ from the sum of all their ages", wrong)
    if wrong:
        message = f"the total, {wrong[0].value:,.0f}, is not the sum of its ages, so only the ages are read."
        findings.append(_warning("total_left_out", message, wrong[0], measure))
    dropped = {cell.row for cell in (*quarters, *short, *wrong)}
    return [cell for cell in cells if cell.row not in dropped]


def _download_findings(download: Download) -> Iterator[Finding]:
    if len(download.records) == _MOST_RECORDS:
        message = f"It has {_MOST_RECORDS:,} counts, where UNdata cuts a download short. Download the rest apart."
        yield Finding("download_cut_short", "warning", message)
    noted = {number for notes in download.records["footnotes"].unique() for number in re.findall(r"[1-9]\d*", notes)}
    if absent := noted - download.footnotes.keys():
        message = (
            f"The text of {len(absent)} footnotes is absent, so what they say of dates and coverage is not known. "
            "Keep the block of footnotes at the end of the download."
        )
        yield Finding("footnotes_absent", "warning", message)
    if (download.records["reliability"] == "").all():
        message = "It does not say which counts the UN doubts. Download it with the column Reliability."
        yield Finding("reliability_unknown", "warning", message)
