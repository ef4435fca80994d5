"""What every reader is given and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from lexisdb.pipeline.findings import Finding


@dataclass(frozen=True)
class ReadOptions:
    """Stored with each submission, so that its original can be read again to the same result."""

    supplied: Mapping[str, str] = field(default_factory=dict)  # --set column=value
    profile: str | None = None  # the profile's TOML text


@dataclass
class Reading:
    """A file's counts, one a row, in the columns and words of a submission (docs/submissions.md).

    `rows` must have `country`, `year`, `measure`, `value` and `row`, and may have the other columns of a
    submission, `flags`, `sheet`, `bad_value`, `sign`, `selection` and `updated`. Labels are text, numbers or
    categoricals, with "" or NA for an empty one. A label that is not understood rejects its table later.
    A source's own total inside a breakdown is the label "total"; the open ends of cohorts are "1939+", "1954-".

    value       float, NaN where missing
    bad_value   the text of a value that is not a number, else empty
    sign        of a hidden count: its bound, like "<10", or a spreadsheet's error; else empty. It joins the flags
    selection   true in a table that the reader knows to be partial, though no cell is missing
    updated     the publisher's date of update in ISO form, else empty
    row         where a person finds the count in the file, from 1, counted in `unit`
    """

    layout: str
    rows: pd.DataFrame
    findings: list[Finding] = field(default_factory=list)
    unit: str = "line"
