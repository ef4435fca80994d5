"""The plausibility scores of one country, computed from its current tables. suite.py validates them."""

from collections.abc import Callable
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.derive import Derived
from lexisdb.pipeline.messages import table_name
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.submitted.cells import MEASURES, Tables
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.options import CHECKS, CheckOptions
from lexisdb.validations.plausibility.order_of_checks import CountryChecks
from lexisdb.validations.plausibility.panels.panel import NO_TABLE

# Any large number will do: it keeps the ratios finite.
_MAX_RATIO: Final = 1e6


def score_country(tables: Tables, country: Country, derived: Derived, options: CheckOptions) -> pd.DataFrame:
    """A row for each check, year and series that could be checked, unless a reviewer accepted its table.

    check, year, measure, table_id
    partner_id      another table that may contain the error, or NO_TABLE
    ratio           the statistic over its limit: above 1 fails
    unspecific      the check fits poorly, so any other failed check is reported first
    message         empty unless it fails
    """
    with np.errstate(all="ignore"):  # NaN means "not known"
        findings = country.findings + derived.findings
        scores = CountryChecks(country, findings, options).scores(tables) if len(country.years) else []
        accepted = tables.heads.index[tables.heads["accepted"].to_numpy(bool)].to_numpy(np.int64)
        return _to_frame(scores, country.code, accepted, options)


def _to_frame(scores: list[Score], code: str, accepted: Ints, options: CheckOptions) -> pd.DataFrame:
    lengths = np.array([len(one.values) for one in scores], np.int64)
    number, first = np.repeat(np.arange(len(scores)), lengths), lengths.cumsum() - lengths

    def joined(part: Callable[[Score], Any], kind: type, absent: int = 0) -> Any:
        whole: Any = np.full(len(number), absent, kind)
        for one, start in zip(scores, first.tolist(), strict=True):
            if (values := part(one)) is not None:
                whole[start : start + len(one.values)] = values
        return whole

    ratio = joined(lambda one: one.ratios(options), np.float64)
    table_id, partner_id = joined(Score.table_ids, np.int64), joined(lambda one: one.partners, np.int64, NO_TABLE)
    partner_id[np.isin(partner_id, accepted)] = NO_TABLE
    kept = ~np.isnan(ratio) & (table_id != NO_TABLE) & ~np.isin(table_id, accepted)

    messages, message = {"": 0}, np.zeros(len(number), np.int64)
    for at in np.flatnonzero(kept & (ratio > 1)).tolist():
        text = _write_message(scores[number[at]], at - first[number[at]], code)
        message[at] = messages.setdefault(text, len(messages))
    check = joined(lambda one: CHECKS.index(one.check), np.int8)
    measure = joined(lambda one: MEASURES.index(one.panel.key.measure), np.int8)
    return pd.DataFrame(
        {
            "check": pd.Categorical.from_codes(check[kept], pd.Index(CHECKS)),
            "year": joined(lambda one: one.panel.years, np.int16)[kept],
            "measure": pd.Categorical.from_codes(measure[kept], pd.Index(MEASURES)),
            "table_id": table_id[kept],
            "partner_id": partner_id[kept],
            "ratio": ratio[kept].clip(max=_MAX_RATIO),
            "unspecific": joined(lambda one: one.unspecific, bool)[kept],
            "message": pd.Categorical.from_codes(message[kept], pd.Index(list(messages))),
        }
    )


def _write_message(score: Score, row: int, code: str) -> str:
    name = table_name(score.panel.key._asdict() | {"country": code, "year": score.panel.years[row]})
    return f"{name}: {score.explain(row)}."
