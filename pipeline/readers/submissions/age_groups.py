"""Rewrite the age groups of a submission that only their neighbours explain: `0-5` before `5-10`, `0-27 days`."""

import numpy as np
import pandas as pd

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.readers.submissions.columns import LABELS
from lexisdb.pipeline.submitted import labels
from lexisdb.pipeline.submitted.age_sets import groups_by_first_age, without_shared_bounds
from lexisdb.pipeline.submitted.infant_ages import with_infants_summed


def resolve_age_groups(reading: Reading) -> None:
    for column in ("age", "duration"):
        if column not in reading.rows:
            continue
        series = [name for name in LABELS if name in reading.rows and name not in (column, "status")]
        if column == "age":
            reading.rows = with_infants_summed(reading.rows, series).reset_index(drop=True)
        _rewrite_groups(reading, column, [name for name in series if name != "cohort"])


def _standard(label: object) -> str:
    try:
        return labels.parse_group(labels.clean_label(label))
    except ValueError:  # the checks name it
        return ""


def _rewrite_groups(reading: Reading, column: str, series: list[str]) -> None:
    """Events by the first age of their groups are left to the corrections: there the other ages may be zeros."""
    rows = reading.rows
    codes, written = pd.factorize(rows[column], use_na_sentinel=False)
    recoded, standard = pd.factorize(np.array([_standard(label) for label in written], object))
    codes = recoded[codes]
    measures = [label for label in rows["measure"].dropna().unique() if label.strip().lower() == "population"]
    table = rows.groupby(series, sort=False, observed=True, dropna=False).ngroup().to_numpy()
    present = np.zeros((table.max(initial=-1) + 1, len(standard) + 1), bool)
    present[table, codes] = True
    present[table, -1] = rows["measure"].isin(measures)
    # Thousands of tables share a few sets of labels.
    kind, _ = pd.factorize(np.array([row.tobytes() for row in np.packbits(present, axis=1)], object))
    rewritten = None
    for number, first in enumerate(np.unique(kind, return_index=True)[1]):
        own = set(standard[present[first, :-1]])
        by_first_age = groups_by_first_age(own) if present[first, -1] else {}
        if not (groups := by_first_age or without_shared_bounds(own)):
            continue
        rewritten = rows[column].to_numpy(object).copy() if rewritten is None else rewritten
        chosen = (kind[table] == number) & np.isin(standard, list(groups))[codes]
        rewritten[chosen] = np.array([groups.get(label) for label in standard], object)[codes[chosen]]
        if by_first_age:
            message = (
                f"from {reading.unit} {rows['row'][chosen].iloc[0]}, the ages of a population are read as the starts "
                f"of groups, and the last as an open group. Write them like {list(groups.values())[-2]} and 85+."
            )
            reading.findings.append(Finding("ages_rearranged", "warning", message))
    if rewritten is not None:
        rows[column] = pd.array(rewritten, dtype="str")
