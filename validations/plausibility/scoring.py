"""One country's plausibility scores: a pure function of its tables in force, which the suite then judges."""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.cells import Tables
from lexisdb.pipeline.derive import Derived
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.naming import table_name
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.panels import NO_TABLE
from lexisdb.validations.plausibility.scores import Score
from lexisdb.validations.plausibility.survey import Survey

_COLUMNS: Final = {
    "check": "category",
    "year": "int16",
    "measure": "category",
    "table_id": "int64",
    "partner_id": "int64",
    "ratio": "float64",
    "vague": "bool",
    "message": "category",
}


def score(tables: Tables, country: Country, derived: Derived, options: CheckOptions) -> pd.DataFrame:
    """A row for each check, year and series that could be judged, unless a reviewer accepted its table.

    check, year, measure, table_id
    partner_id      another table that shares the fault, or NO_TABLE
    ratio           the statistic over its limit: above 1 fails
    vague           any other failing check says more
    message         empty unless it fails
    """
    with np.errstate(all="ignore"):  # NaN is how the arrays say "not known"
        accepted = tables.heads.index[tables.heads["accepted"].to_numpy(bool)].to_numpy()
        findings = country.findings + derived.findings
        scores = Survey(country, findings, options).scores(tables) if len(country.years) else []
        parts = [_rows(one, country.code, options) for one in scores]
    columns = {name: np.concatenate([part[name] for part in parts] or [np.zeros(0)]) for name in _COLUMNS}
    columns["partner_id"][np.isin(columns["partner_id"], accepted)] = NO_TABLE
    kept = ~np.isin(columns["table_id"], accepted)
    return pd.DataFrame({name: pd.Series(columns[name][kept], dtype=kind) for name, kind in _COLUMNS.items()})


def _rows(score: Score, code: str, options: CheckOptions) -> dict[str, np.ndarray]:
    panel, ratios = score.panel, score.ratios(options)
    rows = np.flatnonzero(~np.isnan(ratios) & panel.submitted)
    messages = np.full(len(rows), "", object)
    for at in np.flatnonzero(ratios[rows] > 1).tolist():
        name = table_name(panel.key._asdict() | {"country": code, "year": panel.years[rows[at]]})
        messages[at] = f"{name}: {score.explain(rows[at])}."
    return {
        "check": np.full(len(rows), score.check, object),
        "year": panel.years[rows],
        "measure": np.full(len(rows), panel.key.measure, object),
        "table_id": panel.table_ids[rows] if score.columns is None else panel.owners[rows, score.columns[rows]],
        "partner_id": np.full(len(rows), NO_TABLE) if score.partners is None else score.partners[rows],
        "ratio": ratios[rows].clip(max=1e6),
        "vague": np.zeros(len(rows), bool) if score.vague is None else score.vague[rows],
        "message": messages,
    }
