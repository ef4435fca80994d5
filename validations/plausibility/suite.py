"""The Great Expectations suite of plausibility. A year and measure that fails gets one warning: the likeliest cause."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.findings import Finding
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
    table_ids: tuple[int, ...]  # every table of that year and measure that should wait for a review


def merge_warnings(findings: Iterable[Finding], implausible: Iterable[PlausibilityWarning]) -> list[Finding]:
    """A country's findings and plausibility warnings. A warning replaces the `margin_gap` of its year and measure."""
    warnings = [warning.finding for warning in implausible]
    places = {(one.year, one.measure) for one in warnings}
    kept = [one for one in findings if one.check_name != "margin_gap" or (one.year, one.measure) not in places]
    return kept + warnings


def check_plausibility(validator: Validator, scores: pd.DataFrame) -> list[PlausibilityWarning]:
    """`scores` are those of `score_country` for any number of countries, with a column `country`."""
    if scores.empty:
        return []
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
    failing = failing.sort_values(
        ["place", "unspecific", "order", "ratio", "message"], ascending=[True] * 3 + [False, True]
    )

    findings: dict[int, Finding] = {}
    table_ids: dict[int, set[int]] = {}
    for row in failing.to_dict("records"):
        finding = Finding(row["check"], "warning", row["message"], *(row[name] for name in (*_PLACE, "table_id")))
        findings.setdefault(row["place"], finding)
        table_ids.setdefault(row["place"], set()).update({row["table_id"], row["partner_id"]} - {NO_TABLE})
    return [PlausibilityWarning(finding, tuple(sorted(table_ids[at]))) for at, finding in findings.items()]
