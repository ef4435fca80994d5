"""The common form of all Eurostat layouts: cells with their flags, labelled in named dimensions."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.submitted.flags import LETTERS

# A dimension's name in Eurostat's three languages, where it is not its code.
_NAMES: Final = {
    "time": ("time period", "temps", "zeit", "période", "zeitraum"),
    "geo": (
        "geopolitical entity (reporting)",
        "entité géopolitique (déclarante)",
        "geopolitische meldeeinheit",
    ),
    "freq": ("time frequency", "frequency", "fréquence (relative au temps)", "zeitliche frequenz"),
    "unit": ("unit of measure", "unité de mesure", "masseinheit"),
    "age": ("age class", "classe d'âge", "altersklasse"),
    "sex": ("sexe", "geschlecht"),
    "month": ("mois", "monat"),
    "duration": ("durée", "dauer"),
    "ord_brth": ("birth order", "rang de naissance", "geburtenfolge"),
    "marsta": ("marital status", "état matrimonial", "état civil", "familienstand"),
    "indic_de": ("demographic indicator", "indicateur démographique", "demographischer indikator"),
    "agedef": ("age definition", "définition de l'âge", "altersdefinition"),
}
DIMENSIONS: Final = {name: code for code, names in _NAMES.items() for name in (code.replace("_", " "), *names)}
_FLAG: Final = rf"[{LETTERS}]*(?:[@|][A-Z])?"


@dataclass
class Extract:
    """`labels` has a categorical column for each dimension. `cells` has the same rows: `text` (the value as written),
    `flags`, `row` and, if known, `sheet` and `updated`. `code` is the dataset's, in lower case, if it is given.
    """

    layout: str
    labels: pd.DataFrame
    cells: pd.DataFrame
    code: str | None = None
    unit: str = "line"
    decimal: str | None = None  # where the layout fixes the mark


def dimension_name(heading: str) -> str:
    """`TIME_PERIOD`, `geo: Geopolitical entity`, `GEO (Labels)`, `GEO(L)` and `Age class [AGE]` as plain codes."""
    text = heading.casefold().strip()
    if coded := re.fullmatch(r".*\[(\w+)\]|(\w+)\s*:.*", text):
        text = coded[1] or coded[2]
    text = re.sub(r"\s*\((l|labels?|codes?|libellés?|beschriftungen)\)$|_label$", "", text)
    return DIMENSIONS.get(text.replace("_", " "), text)


def relabel(column: "pd.Series[Any]", translate: Callable[[str], str]) -> "pd.Series[Any]":
    """A categorical column, with each distinct label translated once."""
    codes, written = pd.factorize(column)
    recoded, words = pd.factorize(np.array([translate(str(label)) for label in written], object))
    return pd.Series(pd.Categorical.from_codes(recoded[codes], pd.Index(words, dtype="str")), index=column.index)


def split_flags(texts: "pd.Series[str]") -> pd.DataFrame:
    """`text` and `flags`, from values such as `1234 bep`, `1,234(p)` and `: @C`."""
    flagged = texts.str.fullmatch(rf"(?:.*[0-9](?:\s+|\s*\()|:\s*\(?){_FLAG}\)?") & (texts != ":")
    written = texts[flagged].str.removesuffix(")")
    return pd.DataFrame(
        {
            "text": texts.mask(flagged, written.str.replace(r"[^0-9:]+$", "", regex=True)),
            "flags": written.str.replace(r"^.*[0-9:][\s(]*", "", regex=True).reindex(texts.index, fill_value=""),
        }
    )


def melt(
    body: pd.DataFrame, row_labels: pd.DataFrame, column_labels: pd.DataFrame, flags: pd.DataFrame | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The labels and the cells of a rectangle, row after row, given the labels of its rows and of its columns.

    `flags` has the shape of `body`. Cells with no value and no flag, the majority in some datasets, are skipped.
    """
    has_value = ((body != "") & (body != ":")).to_numpy()
    rows, columns = np.nonzero(has_value if flags is None else has_value | (flags != "").to_numpy())

    def picked(rectangle: pd.DataFrame) -> "pd.Series[str]":
        stacked = pd.concat([column for _, column in rectangle.items()], ignore_index=True)
        return stacked.take(columns * len(body) + rows).reset_index(drop=True)

    cells = split_flags(picked(body)).assign(row=body.index.to_numpy()[rows])
    if flags is not None:
        cells["flags"] += picked(flags)
    sides = (row_labels.astype("category").take(rows), column_labels.astype("category").take(columns))
    return pd.concat([side.reset_index(drop=True) for side in sides], axis="columns"), cells
