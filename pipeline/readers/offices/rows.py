"""One row for each cell that is read, with the columns that its labels, the user and the titles give."""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices import titles
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.labels.label import Meaning
from lexisdb.pipeline.readers.submissions.columns import LABELS, REQUIRED

KEY: Final = [column for column in LABELS if column not in ("status", "source", "age_type", "order_type")]
EXTRA_COLUMNS: Final = ("quarter", "scale", "multiplier", "spouse")


def label_cells(table: Crosstab, dimensions: list[Interpretation]) -> pd.DataFrame:
    meanings = [(dimension, dimension.meanings) for dimension in dimensions]
    kept = np.ones(len(table.cells), bool)
    for dimension, own in meanings:
        kept &= np.array([meaning is not None for meaning in own])[dimension.axis.index]
    # In a table by bride's age and groom's age, only the two margins are read.
    spouses = [
        np.array([bool(meaning and "spouse" in meaning) for meaning in own])[dimension.axis.index]
        for dimension, own in meanings
        if "spouse" in dimension.columns and "total" in dimension.values("age").values()
    ]
    kept &= np.sum(spouses, axis=0) < 2
    columns = {name: np.full(kept.sum(), "", object) for name in (*LABELS, *EXTRA_COLUMNS)}
    for dimension, own in meanings:
        for name in dimension.columns:
            choices = np.array([(meaning or {}).get(name, "") for meaning in own], object)
            old, new = columns[name], choices[dimension.axis.index[kept]]
            # A sex given elsewhere overrides "Persons", unless that is the total of the sexes in its own dimension.
            vague = (new == "") | (new == "total") | ((new == "T") & (len(set(choices) - {""}) == 1))
            keeps_old = vague & (old != "")
            conflict = (old != "") & (old != "total") & (old != "T") & ~keeps_old & (old != new) & (new != "T")
            if conflict.any():
                row = table.cells["row"].to_numpy()[kept][conflict][0]
                raise InputError(
                    f"{table.unit} {row} has two labels for its {name}: {old[conflict][0]}, and {new[conflict][0]} "
                    f"from {dimension.name!r}"
                )
            columns[name] = np.where(keeps_old, old, new)
    cells = table.cells[kept]
    return cells.join(pd.DataFrame(columns, index=cells.index, dtype="str"))


def check_regions(dimensions: list[Interpretation], supplied: Meaning) -> None:
    """Refuse places outside the supplied country: Georgia in an American table is a state, not the country."""
    country = territories.find_code(supplied.get("country", ""))
    for dimension in (one for one in dimensions if one.role != "country" and country):
        places = set(dimension.values("country").values())
        if places and all(country not in (code, territories.from_code(code).part_of) for code in places):
            raise InputError(f"the labels of {dimension.name!r} ({quote_labels(dimension.kept)}) are not {country}")


def fill_missing_columns(
    rows: pd.DataFrame, table: Crosstab, supplied: Meaning, from_profile: Meaning, findings: list[Finding]
) -> None:
    """What no dimension gives comes from the user, else from the titles."""
    from_titles = titles.columns_in_titles(table)
    given = dict(supplied)
    if "country" in given:
        given["country"] = territories.find_code(given["country"]) or given["country"]
        part_of = territories.from_code(from_titles.get("country", "XA")).part_of
        if "country" not in from_profile and part_of == given["country"]:
            given["country"] = from_titles["country"]
    inferred = []
    for column, value in (from_titles | given).items():
        empty = rows[column] == ""
        if column in ("month", "day") or not (empty.all() or (empty.any() and column in REQUIRED)):
            continue
        rows.loc[empty, column] = value
        if column not in given:
            inferred.append(f"{column} {value}")
        elif column in from_titles and column not in from_profile and from_titles[column].lower() != value.lower():
            message = f"the {column} is {value}, as supplied, though the title suggests {from_titles[column]}."
            findings.append(Finding("title_disagrees", "warning", message))
    if inferred:
        heading = " / ".join(filter(None, [*titles.title_lines(table)[:3], table.sheet]))[:200]
        message = f"{', '.join(inferred)}, according to the title {heading!r}."
        findings.append(Finding("read_from_title", "notice", message))
    if missing := [column for column in REQUIRED if (rows[column] == "").any()]:
        remedy = " ".join(f"--set {column}=..." for column in missing)
        raise InputError(f"the file gives no {' and no '.join(missing)}. Supply it with {remedy}")


def without_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each cell, after `check_unique`: one with a count, if any has it."""
    repeated = rows.sort_values("value", kind="stable").duplicated([*KEY, "bad_value"])
    return rows[~repeated[rows.index]]


def check_unique(rows: pd.DataFrame, unit: str = "row") -> None:
    """Two different counts under the same labels mean that something in the file was not understood."""
    distinct = rows.dropna(subset="value").drop_duplicates([*KEY, "value"])
    twice = distinct[distinct.duplicated(KEY, keep=False)]
    if len(twice):
        pair = twice[(twice[KEY] == twice[KEY].iloc[0]).all(axis="columns")].head(2)
        cell = ", ".join(f"{name} {label}" for name in KEY if (label := pair[name].iloc[0]))
        places = [f"{row.get('sheet') or ''} {unit} {row['row']}".strip() for row in pair.to_dict("records")]
        raise InputError(
            f"two counts ({pair['value'].iloc[0]:.10g} and {pair['value'].iloc[1]:.10g}, at {' and '.join(places)}) "
            f"have the same labels ({cell}): what tells them apart is not understood"
        )
