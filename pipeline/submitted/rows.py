"""Standardise the labels of a reader's rows."""

from collections.abc import Callable, Collection
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline import territories
from lexisdb.pipeline.submitted import labels

# What is stored with each count, beside its value and its place in the file.
CELL_LABELS: Final = (
    "age", "duration", "age_type", "cohort", "month", "day", "birth_order", "order_type", "marital_status",
    "birth_month", "status", "flags", "sheet",
)  # fmt: skip

_PARSERS: Final[dict[str, Callable[[str], str]]] = {
    "year": labels.parse_year,
    "measure": labels.parse_measure,
    "sex": labels.parse_sex,
    "source": labels.parse_source,
    "age": labels.parse_group,
    "duration": labels.parse_group,
    "age_type": labels.parse_age_type,
    "cohort": labels.parse_cohort,
    "month": labels.parse_month,
    "day": labels.parse_day,
    "birth_order": labels.parse_group,
    "order_type": labels.parse_order_type,
    "marital_status": labels.parse_marital_status,
    "birth_month": labels.parse_month,
    "basis": labels.parse_basis,
    "status": labels.parse_status,
    "flags": str,
    "sheet": str,
    "updated": str,
    "bad_value": str,
}
_MAX_LABEL_SHOWN: Final = 80


def standardise_labels(rows: pd.DataFrame, declared: Collection[str] = ()) -> pd.DataFrame:
    """Every column of a submission as a categorical of standard words, with "" for an empty label.

    A label that is not understood stays as written, and `fault` says why (NA in a valid row).
    `declared` are the codes of the territories that the settings add.
    """

    def country(label: str) -> str:
        code = label.upper() if label.upper() in declared else territories.find_code(label)
        if code is None:
            raise ValueError(
                "is not known. Use an ISO 3166 code or name, or declare it under [territories] in the settings"
            )
        return code

    rows = _with_signs_as_flags(rows)
    columns: dict[str, Any] = {}
    fault_codes = np.full(len(rows), -1, np.int32)
    faults: list[str] = []
    for name, parse in {"country": country, **_PARSERS}.items():
        codes, written = _factorize_labels(rows, name)
        words = []
        fault_of = np.full(len(written), -1, np.int32)
        for index, label in enumerate(written):
            try:
                words.append(parse(label))
            except ValueError as remedy:
                words.append(label[:_MAX_LABEL_SHOWN])
                fault_of[index] = len(faults)
                empty = f"the {name} is empty. Write it on every row"
                faults.append(f"{name} '{label[:_MAX_LABEL_SHOWN]}' {remedy}" if label else empty)
        columns[name] = _categorical(codes, words)
        if fault_of.max() >= 0:
            fault_codes = np.where(fault_codes < 0, fault_of[codes], fault_codes)
    columns["fault"] = _categorical(fault_codes, [*faults, None])
    columns["value"] = rows["value"].to_numpy(np.float64)
    columns["row"] = rows["row"].to_numpy(np.int64)
    return pd.DataFrame(columns, copy=False)


def _with_signs_as_flags(rows: pd.DataFrame) -> pd.DataFrame:
    if "sign" not in rows or not (rows["sign"].notna() & (rows["sign"] != "")).any():
        return rows
    flags, signs = (column.astype("str").fillna("") for _, column in rows.reindex(columns=["flags", "sign"]).items())
    return rows.assign(flags=flags.mask(signs != "", (flags + " " + signs).str.strip()))


def _factorize_labels(rows: pd.DataFrame, name: str) -> tuple[npt.NDArray[np.intp], list[str]]:
    """Each row's code, and the distinct labels. The last label is "", so that the code -1 of an empty cell gives it."""
    if name not in rows:
        return np.zeros(len(rows), np.intp), [""]
    codes, written = pd.factorize(rows[name])
    clean = str if name in ("flags", "sheet", "bad_value") else labels.clean_label
    # PostgreSQL cannot store a NUL.
    return codes, [clean(label).replace("\0", "") for label in written] + [""]


def _categorical(codes: npt.NDArray[Any], words: list[Any]) -> pd.Categorical:
    recoded, categories = pd.factorize(np.array(words, object))
    return pd.Categorical.from_codes(recoded.astype(np.int32)[codes], pd.Index(categories, dtype="str"), validate=False)
