"""The Great Expectations suite of plausibility. A year and measure that fails gets one warning: the likeliest cause."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.findings import Finding
from lexisdb.validations.plausibility.lasting_faults import (
    common_sex,
    consecutive_runs,
    join_findings,
    join_repeated_warnings,
)
from lexisdb.validations.plausibility.options import CHECKS
from lexisdb.validations.plausibility.panels.panel import NO_TABLE
from lexisdb.validations.validator import Expectation, Validator

_PLACE: Final = ["country", "year", "measure"]
# Limits differ by country, so a column holds each statistic over its own limit.
EXPECTATIONS: Final = tuple(
    Expectation(check, "ExpectColumnValuesToBeBetween", {"column": check, "max_value": 1}) for check in CHECKS
)


@dataclass(frozen=True)
class PlausibilityWarning:
    finding: Finding
    table_ids: tuple[
        int, ...
    ]  # every table of those years and that measure that should wait for a review; none for a notice


def merge_warnings(findings: Iterable[Finding], implausible: Iterable[PlausibilityWarning]) -> list[Finding]:
    """A country's findings and plausibility warnings. A warning replaces the `margin_gap` of its years and measure."""
    warnings = [warning.finding for warning in implausible]
    places = {(year, one.measure) for one in warnings if one.severity == "warning" for year in one.years}
    kept = [one for one in findings if one.check_name != "margin_gap" or (one.year, one.measure) not in places]
    return join_repeated_warnings(kept) + warnings


def check_plausibility(validator: Validator, scores: pd.DataFrame) -> list[PlausibilityWarning]:
    """`scores` are those of `score_country` for any number of countries, with a column `country`.

    Consecutive years that are reported under the same check make one warning.
    """
    if scores.empty:
        return []
    by_place: dict[int, list[dict[Any, Any]]] = {}
    for row in _failing_scores(validator, scores).to_dict("records"):
        by_place.setdefault(row["place"], []).append(row)
    yearly = [_warning_of_year(rows) for rows in by_place.values()]
    return [
        PlausibilityWarning(
            join_findings([yearly[at].finding for at in run]),
            tuple(sorted({table_id for at in run for table_id in yearly[at].table_ids})),
        )
        for run in consecutive_runs([one.finding for one in yearly])
    ]


def _failing_scores(validator: Validator, scores: pd.DataFrame) -> pd.DataFrame:
    """Numbered by `place`. In each place the likeliest cause comes first."""
    places = scores.groupby(_PLACE, observed=True)
    place, ratio = places.ngroup().to_numpy(), scores["ratio"].to_numpy()
    check = pd.Index(CHECKS).get_indexer(pd.Index(scores["check"]))
    highest = np.full((places.ngroups, len(CHECKS)), np.nan)
    np.fmax.at(highest, (place, check), ratio)
    frame = pd.DataFrame(highest, index=places.size().index, columns=list(CHECKS)).reset_index()

    failed = np.zeros(highest.shape, bool)
    for column, rows in enumerate(validator.failures("plausibility", EXPECTATIONS, frame, labels=_PLACE)):
        failed[rows, column] = True
    failing = scores.assign(place=place, order=check)[failed[place, check] & (ratio > 1)].astype({"message": "str"})
    return failing.sort_values(
        ["place", "harmless", "unspecific", "order", "ratio", "message"], ascending=[True] * 4 + [False, True]
    )


def _warning_of_year(rows: list[dict[Any, Any]]) -> PlausibilityWarning:
    """The warning takes its words from the first row, and its tables and sexes from all of them."""
    first, faults = rows[0], [row for row in rows if not row["harmless"]]
    place = {name: first[name] for name in (*_PLACE, "table_id")}
    sex = common_sex(row["sex"] for row in faults or rows)
    finding = Finding(first["check"], "warning" if faults else "notice", first["message"], **place, sex=sex)
    table_ids = {row[name] for row in faults for name in ("table_id", "partner_id")} - {NO_TABLE}
    return PlausibilityWarning(finding, tuple(sorted(table_ids)))
