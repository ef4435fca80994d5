"""A fault that lasts for years is one finding, which names all of those years."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import year_ranges


def common_sex(sexes: Iterable[str | None]) -> str | None:
    """The one sex that several findings are about, or None. A fault in one sex also shows in both sexes together."""
    distinct = {sex or None for sex in sexes}
    if len(distinct) > 1:
        distinct.discard("T")
    return distinct.pop() if len(distinct) == 1 else None


def consecutive_runs(findings: Sequence[Finding]) -> list[list[int]]:
    """The positions of the findings, in groups of one check, severity, country and measure whose years leave no gap.

    Groups are in the order of their first years. Every finding must have a year.
    """
    runs: list[list[int]] = []
    latest: dict[tuple[str | None, ...], tuple[list[int], int]] = {}
    for at in sorted(range(len(findings)), key=lambda at: (findings[at].country or "", findings[at].year)):
        one = findings[at]
        key = (one.check_name, one.severity, one.country, one.measure)
        run, stop = latest.get(key, ([], 0))
        if not run or one.years.start > stop:
            runs.append(run := [])
        run.append(at)
        latest[key] = run, max(stop, one.years.stop)
    return runs


def join_findings(run: Sequence[Finding]) -> Finding:
    """One finding with the words of the first, for the years and the sexes of all."""
    first, years = run[0], {year for one in run for year in one.years}
    later = years - set(first.years)
    if not later:
        return first
    message = f"{first.message} This also applies to {year_ranges(later)}."
    return replace(first, message=message, sex=common_sex(one.sex for one in run), last_year=max(years))


def join_repeated_warnings(findings: Sequence[Finding]) -> list[Finding]:
    """The findings, with one warning in place of those that a check repeats in consecutive years."""
    warnings: list[Finding] = []
    others: list[Finding] = []
    for one in findings:
        (warnings if one.severity == "warning" and one.years else others).append(one)
    for positions in consecutive_runs(warnings):
        run = [warnings[at] for at in positions]
        joined = join_findings(run)
        others += run if joined is run[0] else [joined]
    return others
