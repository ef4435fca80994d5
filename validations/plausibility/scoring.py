"""The plausibility scores of one country, computed from its current tables. suite.py validates them."""

from collections.abc import Callable
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.derive import Derived
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.submitted.cells import MEASURES, SEXES, Tables
from lexisdb.validations.plausibility.check_result import FigureScore, Score
from lexisdb.validations.plausibility.figures.all_figures import score_figures
from lexisdb.validations.plausibility.options import CHECKS, CheckOptions
from lexisdb.validations.plausibility.order_of_checks import CountryChecks
from lexisdb.validations.plausibility.panels.panel import NO_TABLE

# Any large number will do: it keeps the ratios finite.
_MAX_RATIO: Final = 1e6
_SEXES: Final = (*SEXES, "")


def score_country(tables: Tables, country: Country, derived: Derived, options: CheckOptions) -> pd.DataFrame:
    """A row for each check, year and series that could be checked, unless a reviewer accepted its table.

    check, year, measure, table_id
    sex             empty if the error may be in either
    partner_id      another table that may contain the error, or NO_TABLE
    ratio           the statistic over its limit: above 1 fails
    unspecific      the check fits poorly, so any other failed check is reported first
    harmless        a failure gives only a notice
    message         empty unless it fails
    """
    with np.errstate(all="ignore"):  # NaN means "not known"
        scores: list[Score | FigureScore] = []
        if len(country.years):
            checks = CountryChecks(country.as_counted(), country.findings + derived.findings, options)
            of_tables = checks.scores(tables)
            reported = (checks.failed_years(of_tables, measure) for measure in ("population", "births"))
            scores = [*of_tables, *score_figures(derived, tables.heads, *reported)]
        accepted = tables.heads.index[tables.heads["accepted"].to_numpy(bool)].to_numpy(np.int64)
        return _to_frame(scores, country.code, accepted, options)


def _to_frame(scores: list[Score | FigureScore], code: str, accepted: Ints, options: CheckOptions) -> pd.DataFrame:
    lengths = np.array([len(one.values) for one in scores], np.int64)
    number, first = np.repeat(np.arange(len(scores)), lengths), lengths.cumsum() - lengths

    def joined(part: Callable[[Score | FigureScore], Any], kind: type, absent: int = 0) -> Any:
        whole: Any = np.full(len(number), absent, kind)
        for one, start in zip(scores, first.tolist(), strict=True):
            if (values := part(one)) is not None:
                whole[start : start + len(one.values)] = values
        return whole

    ratio = joined(lambda one: options.ratios(one.check, one.values), np.float64)
    table_id, partner_id = (
        joined(lambda one: one.table_ids(), np.int64),
        joined(lambda one: one.partners, np.int64, NO_TABLE),
    )
    partner_id[np.isin(partner_id, accepted)] = NO_TABLE
    kept = ~np.isnan(ratio) & (table_id != NO_TABLE) & ~np.isin(table_id, accepted)
    kept &= ~np.isin(joined(lambda one: one.began_in, np.int64, NO_TABLE), accepted)

    messages, message = {"": 0}, np.zeros(len(number), np.int64)
    for at in np.flatnonzero(kept & (ratio > 1)).tolist():
        score, row = scores[number[at]], at - first[number[at]]
        text = f"{score.title(code, row)}: {score.explain(row)}."
        message[at] = messages.setdefault(text, len(messages))
    check = joined(lambda one: CHECKS.index(one.check), np.int8)
    measure = joined(lambda one: MEASURES.index(one.measure), np.int8)
    sex = joined(lambda one: _SEXES.index(one.sex), np.int8)
    return pd.DataFrame(
        {
            "check": pd.Categorical.from_codes(check[kept], pd.Index(CHECKS)),
            "year": joined(lambda one: one.years, np.int16)[kept],
            "measure": pd.Categorical.from_codes(measure[kept], pd.Index(MEASURES)),
            "sex": pd.Categorical.from_codes(sex[kept], pd.Index(_SEXES)),
            "table_id": table_id[kept],
            "partner_id": partner_id[kept],
            "ratio": ratio[kept].clip(max=_MAX_RATIO),
            "unspecific": joined(lambda one: one.unspecific, bool)[kept],
            "harmless": joined(lambda one: one.harmless, bool)[kept],
            "message": pd.Categorical.from_codes(message[kept], pd.Index(list(messages))),
        }
    )
