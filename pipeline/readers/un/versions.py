"""Choose among the versions of one country's counts for one year.

UNdata gives a census beside an estimate, de facto beside de jure, and a first figure beside its revision. It also
gives the estimates of two dates, without the dates: only their source years or footnotes may tell them apart.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, mode
from typing import Final

from lexisdb.pipeline.readers.un.cells import Cell, grouped
from lexisdb.pipeline.readers.un.disjoint_cells import adds_up, summed, without_subtotals
from lexisdb.pipeline.readers.un.vocabulary import age_bounds
from lexisdb.pipeline.submitted.cells import OPEN

# Versions that differ by more are not merely of two dates. By judgement: half a year of the fastest usual growth.
NOTABLE_GAP: Final = 0.015
# An estimate adds the people whom a census missed, who are hardly more than this share. By judgement.
_LARGEST_UNDERCOUNT: Final = 0.1
_FINE_WIDTH: Final = 5
# A mean of two whole numbers ends in .5 every other time. By judgement, to allow for chance.
_LEAST_SHARE_OF_HALVES: Final = 0.25


@dataclass(frozen=True)
class Version:
    """`given` are its lines in the file, and `cells` those that do not overlap.

    If two versions cannot be told apart, `cells` has their means, and `spread` is the relative gap of their totals.
    """

    given: list[Cell]
    cells: list[Cell]
    spread: float | None = None

    @property
    def is_census(self) -> bool:
        return self.given[0].record_type.lower().startswith("census")

    @property
    def is_estimate(self) -> bool:
        return self.given[0].record_type.lower().startswith("estimate")

    @property
    def is_mean_population(self) -> bool:
        halves = [cell.value % 1 == 0.5 for cell in self.cells]
        return self.spread is None and fmean(halves) >= _LEAST_SHARE_OF_HALVES

    @cached_property
    def source_year(self) -> int:
        return mode(cell.source_year for cell in self.given)

    @cached_property
    def totals(self) -> dict[str, float]:
        """By sex, as stated."""
        return {cell.sex: cell.value for cell in self.cells if cell.place[1:] == ("total", "", "") and cell.value > 0}

    @cached_property
    def detail(self) -> tuple[bool, bool, int, bool]:
        """Whether it has all its parts, and in fine groups; its sexes; whether it has any part."""
        parts = [cell for cell in self.cells if cell.group != "total" or cell.month]
        own = [cell for cell in parts if cell.sex == parts[0].sex and not cell.birth_order] or parts
        bounds = [age_bounds(cell.group) for cell in own]
        total = self.totals.get(parts[0].sex) if parts else None
        whole = adds_up(summed(own), total) if total else sum(end - start for start, end in bounds) == OPEN
        fine = all(end == OPEN or end - start <= _FINE_WIDTH for start, end in bounds)
        sexes = len({cell.sex for cell in parts or self.cells} & {"F", "M"})
        return whole, whole and fine, sexes, bool(parts)

    def gap(self, other: "Version") -> float:
        """The largest relative difference between their totals."""
        shared = self.totals.keys() & other.totals.keys()
        return max((abs(other.totals[sex] / self.totals[sex] - 1) for sex in shared), default=0.0)


def find_versions(cells: list[Cell], *, of_two_dates: bool) -> Iterator[Version]:
    """Of one country and year. Two values of a count reject its table, unless they may be `of_two_dates`."""
    for of_type in grouped(cells, lambda cell: cell.record_type):
        editions = grouped(of_type, lambda cell: (cell.source_year, cell.reliability))
        for edition in editions if _most_repeats(of_type) > 1 else [of_type]:
            repeats, by_note = _most_repeats(edition), grouped(edition, lambda cell: cell.footnotes)
            if repeats > 1 and len(by_note) == repeats and all(_most_repeats(one) == 1 for one in by_note):
                yield from (Version(one, without_subtotals(one)) for one in by_note)
            elif repeats > 1 and of_two_dates:
                yield _averaged(edition)
            else:
                yield Version(
                    edition, without_subtotals(list({(one.place, one.value): one for one in edition}.values()))
                )


def _most_repeats(cells: list[Cell]) -> int:
    return max(Counter(cell.place for cell in cells).values())


def _averaged(cells: list[Cell]) -> Version:
    """The lines of two estimates come in no order, but their mean does not depend on it. It uses the ages of both."""
    places = grouped(cells, lambda cell: cell.place)
    first_open = min((start for start, end in (age_bounds(cell.group) for cell in cells) if end == OPEN), default=OPEN)
    usual = mode([len(same) for same in places if 0 <= age_bounds(same[0].group).start < first_open] or [1])
    totals = {same[0].sex: same for same in places if same[0].group == "total"}
    ages = without_subtotals([_mean(same) for same in places if len(same) >= usual and same[0].group != "total"])
    kept = []
    for sex in dict.fromkeys(cell.sex for cell in cells):
        parts, own = [cell for cell in ages if cell.sex == sex], totals.get(sex, [])
        if len(own) < usual:
            kept += parts
        elif parts and len(own) > usual:  # the finest ages are those of one estimate
            kept += [_nearest(own, summed(parts)), *parts]
        else:
            kept += [_mean(own), *_with_open_group(parts, _mean(own), cells)]
    if not kept:
        return Version(cells, without_subtotals(cells))
    if not any(len({cell.value for cell in same if cell.value >= 0}) > 1 for same in places):
        return Version(cells, kept)
    values = ([cell.value for cell in same] for same in totals.values())
    return Version(cells, kept, max((max(one) / max(min(one), 1) - 1 for one in values), default=0.0))


def _mean(same: list[Cell]) -> Cell:
    flags = set("e" if len({cell.value for cell in same}) > 1 else "").union(*(cell.flags for cell in same))
    bad_value = "".join(cell.bad_value for cell in same)
    return same[0]._replace(value=fmean(cell.value for cell in same), flags="".join(sorted(flags)), bad_value=bad_value)


def _nearest(cells: list[Cell], value: float) -> Cell:
    return min(cells, key=lambda cell: abs(cell.value - value))


def _with_open_group(parts: list[Cell], total: Cell, given: list[Cell]) -> list[Cell]:
    """Where the estimates' open groups start at different ages, the older people are what the total leaves.

    If one estimate stops with the shared ages, the last of these is its open group.
    """
    aged = sorted((cell for cell in parts if cell.group != "unknown"), key=lambda cell: age_bounds(cell.group))
    bounds = [age_bounds(cell.group) for cell in aged]
    end = bounds[-1].end if bounds else OPEN
    older = [cell for cell in given if cell.sex == total.sex and age_bounds(cell.group).start >= end]
    if not older or sum(stop - start for start, stop in bounds) != end or not total.value >= summed(parts):
        return parts
    if len(older) == 1 or not any(cell.group == f"{end}+" for cell in older):
        parts, end = [cell for cell in parts if cell is not aged[-1]], bounds[-1].start
    flags = _mean([total, older[0]]).flags
    return [*parts, older[0]._replace(group=f"{end}+", value=total.value - summed(parts), flags=flags)]


def choose_version(versions: list[Version]) -> Version:
    """The fullest, soundest and latest. An estimate comes before a census, unless the census shows it is far out."""

    def merit(version: Version) -> tuple[object, ...]:
        first = version.given[0]
        refuted = any(
            one.is_census and one.source_year >= version.source_year and version.gap(one) > _LARGEST_UNDERCOUNT
            for one in versions
            if version.is_estimate
        )
        return (
            version.detail,
            "u" not in first.flags and not refuted,
            bool(re.search(r"(?i)^estimate|occurrence", first.record_type)),
            version.is_mean_population,
            version.source_year,
            "de jure" in first.record_type,
            "p" not in first.flags,
            len(version.cells),
            sorted(version.totals.items()),  # so that the order of the lines does not matter
        )

    return max(versions, key=merit)


def unsettled_gap(chosen: Version, versions: list[Version]) -> float:
    """The largest gap from another version, unless the chosen one is later and so revises it."""
    rivals = (one for one in versions if one.source_year >= chosen.source_year)
    return max(chosen.spread or 0.0, *map(chosen.gap, rivals))
