"""What is reported of hidden and absent cells. Each message continues a sentence that starts with the table's name."""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.missing_cells.absent_ages import AbsentRun
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution, join_cells
from lexisdb.pipeline.findings import Severity
from lexisdb.pipeline.model import OPEN_AGE


class Remark(NamedTuple):
    check_name: str
    severity: Severity
    message: str


def _ages(cells: AgeDistribution) -> str:
    """Such as "0-14, 20, 85+"."""
    runs: list[list[int]] = []
    for start, end in sorted(zip(cells.start.tolist(), cells.end.tolist(), strict=True)):
        if runs and start <= runs[-1][1]:
            runs[-1][1] = max(end, runs[-1][1])
        else:
            runs.append([start, end])
    return ", ".join(f"{a}+" if b == LIFESPAN else str(a) if b == a + 1 else f"{a}-{b - 1}" for a, b in runs)


def _last(cells: AgeDistribution) -> AgeDistribution:
    return cells.where(np.arange(len(cells.start)) == len(cells.start) - 1)


def groups_by_first_age(groups: AgeDistribution) -> Remark:
    first, last = groups.start[-2], groups.end[-2] - 1
    message = (
        f"lists only the ages {', '.join(map(str, groups.start[:3]))} and so on. They are read as the groups that "
        f"start there, so that {first} is {first}-{last}. To confirm this, write the groups in that way."
    )
    return Remark("unmarked_groups", "warning", message)


def open_last_age(listed: AgeDistribution) -> Remark:
    first = listed.start[-1]
    message = (
        f"has so large a count at {_ages(_last(listed))}, its last row, that it is read as {first} and over. "
        f"To confirm this, write it as {first}+. Otherwise send the later rows."
    )
    return Remark("unmarked_open_group", "warning", message)


def pyramid_lacks(runs: list[AbsentRun]) -> list[Remark]:
    """One that starts late too is a selection, such as the women of 15-49, and needs no remark."""
    if runs[0].first:
        return []
    cells = join_cells(*(run.cells for run in runs))
    name = "no_open_group" if runs[-1].last else "missing_rows"
    message = (
        f"has no rows for {_ages(cells)}, where zero is not believable. It is used only for the ages that it has. "
        "If the file was cut short, send it again."
    )
    return [Remark(name, "warning", message)]


def pyramid_hides(cells: AgeDistribution) -> Remark:
    message = f"hides its counts at {_ages(cells)}. They are estimated from the same cohorts in other pyramids."
    return Remark("hidden_cells", "notice", message)


def far_below_total(summed: float, total: float) -> Remark:
    message = (
        f"has {summed:,.0f} of known age, but its total says {total:,.0f}. It is taken as partial. "
        "Send it with all its cells, or correct its total."
    )
    return Remark("partial_table", "warning", message)


def filled(
    hidden: AgeDistribution, runs: list[AbsentRun], amount: float, *, bounded: bool, exact: bool
) -> list[Remark]:
    causes = [("hidden_cells", f"hides its counts at {_ages(hidden)}")] if len(hidden.start) else []
    for run in runs:
        name = "late_start" if run.first else "no_open_group" if run.last else "missing_rows"
        causes.append((name, f"has no rows for {_ages(run.cells)}, where zero is not believable"))
    if exact:
        effect = f"Its total gives the missing count exactly: {amount:,.0f}."
    elif bounded:
        effect = f"The total leaves {amount:,.0f} for the missing cells. They share it as their expected counts do."
    else:
        effect = (
            f"No total fixes the missing counts, so they are estimated from a schedule: {amount:,.0f} in all. A figure "
            "that would come mostly from them is not published. Send the missing counts, or the total."
        )
    harmless = bounded or join_cells(hidden, *(run.cells for run in runs)).start.min() > OPEN_AGE
    return [Remark(name, "notice" if harmless else "warning", f"{cause}. {effect}") for name, cause in causes]


def mostly_missing(cells: AgeDistribution, share: float) -> Remark:
    message = (
        f"has no counts at {_ages(cells)}, which are expected to hold {share:.0%} of the total. That is too much "
        "to estimate. Send the missing counts, in wider groups if they are confidential."
    )
    return Remark("mostly_missing", "warning", message)


def total_too_small(remainder: float, expected: float) -> Remark:
    message = (
        f"has a total that leaves {remainder:,.0f} for its missing cells, where about {expected:,.0f} are expected. "
        "It may be the total of the listed ages alone, and does not fix the others. Send the missing counts."
    )
    return Remark("total_leaves_too_few", "warning", message)


def total_too_large(remainder: float, expected: float) -> Remark:
    message = (
        f"has a total that leaves {remainder:,.0f} for its missing cells, where about {expected:,.0f} are expected. "
        "What they cannot plausibly hold is spread over all ages. Send the missing counts, or check the total."
    )
    return Remark("total_leaves_too_many", "warning", message)
