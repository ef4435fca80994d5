"""The Eurostat datasets that are read, and how the dataset of a file is identified."""

import re
from collections.abc import Collection, Mapping
from pathlib import PureWindowsPath
from typing import Final, NamedTuple

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.findings import Finding


class Dataset(NamedTuple):
    measure: str  # "" where the dimension indic_de says it
    dimensions: tuple[str, ...]  # other than freq, unit, geo and time
    age_type: str = "completed"


# Each code and its meaning were checked against Eurostat's table of contents of July 2023.
DATASETS: Final = {
    "demo_pjan": Dataset("population", ("age", "sex")),
    "demo_pjangroup": Dataset("population", ("age", "sex")),
    "demo_pjanmarsta": Dataset("population", ("age", "sex", "marsta")),
    "demo_magec": Dataset("deaths", ("age", "sex")),
    "demo_mager": Dataset("deaths", ("age", "sex"), "reached"),
    "demo_mmonth": Dataset("deaths", ("month",)),
    "demo_fasec": Dataset("births", ("age", "sex")),
    "demo_fagec": Dataset("births", ("age", "indic_de")),
    "demo_fager": Dataset("births", ("age", "indic_de"), "reached"),
    "demo_fordagec": Dataset("births", ("age", "ord_brth")),
    "demo_fordager": Dataset("births", ("age", "ord_brth"), "reached"),
    "demo_fmonth": Dataset("births", ("month",)),
    "demo_nsinagec": Dataset("first_marriages", ("age", "sex")),
    "demo_ndivdur": Dataset("divorces", ("duration",), "reached"),
    "demo_gind": Dataset("", ("indic_de",)),
    "demo_nind": Dataset("", ("indic_de",)),
    "demo_ndivind": Dataset("", ("indic_de",)),
}
_COMMON: Final = ("freq", "unit", "geo", "time")
_INDICATOR_DATASETS: Final = r"demo_(r_)?(frate|find|mlexpec|mlifexp|mlife|minfind|pjanind|nsinrt|mexrt)\w*|proj_\w+"
# Infant and foetal deaths and abortions have the dimensions of all deaths or births.
_SUBSET_DATASETS: Final = r"demo_(r_)?(minf|mfoet|fabort)\w*"


def identify_dataset(
    code: str | None, name: str, dimensions: Collection[str], supplied: Mapping[str, str]
) -> tuple[Dataset, list[Finding]]:
    """By the `code` in the content; else by the file's `name`; else by its dimensions, with what --set supplies."""
    own = {dimension for dimension in dimensions if dimension not in _COMMON}
    named = code.split("__")[0] if code else _code_in_path(name)
    if re.fullmatch(_INDICATOR_DATASETS, named) or "agedef" in own:
        raise NoCountsError("holds rates or indicators computed by Eurostat, not counts.")
    if named in DATASETS:
        if own != set(DATASETS[named].dimensions):
            raise InputError(
                f"Eurostat's {named} is broken down by {', '.join(DATASETS[named].dimensions)}, but this file by "
                f"{', '.join(sorted(own)) or 'nothing'}. Download it again, or give it the name of its dataset."
            )
        return DATASETS[named], []
    candidates = {other: dataset for other, dataset in DATASETS.items() if set(dataset.dimensions) == own}
    if (
        code
        or not candidates
        or (named and "measure" not in supplied and "indic_de" not in own)
        or re.fullmatch(_SUBSET_DATASETS, named)
    ):
        what = f"dataset {named}" if named else f"table by {', '.join(sorted(own)) or 'country alone'}"
        raise InputError(
            f"Eurostat's {what} is not one of the national counts that are read. Use {', '.join(DATASETS)}."
        )
    return _choose_dataset(candidates, supplied)


def _code_in_path(name: str) -> str:
    """The dataset code in the file's name; else in the name of its folder or archive, if it is one of DATASETS."""
    path = PureWindowsPath(name.lower())
    own, outer = (re.search(r"(?:demo_(?:r_)?|proj_(?=\d))[a-z0-9]+", part) for part in (path.name, path.parent.name))
    return own[0] if own else outer[0] if outer and outer[0] in DATASETS else ""


def _choose_dataset(candidates: Mapping[str, Dataset], supplied: Mapping[str, str]) -> tuple[Dataset, list[Finding]]:
    """Choose among datasets with the same dimensions, by the measure and the age type from --set."""
    given = {re.sub("[ -]", "_", key): re.sub("[ -]", "_", value.lower()) for key, value in supplied.items()}
    matching = {
        dataset
        for dataset in candidates.values()
        if dataset.measure in ("", given.get("measure", dataset.measure))
        and given.get("age_type", dataset.age_type) == dataset.age_type
    }
    # Deaths, too, are published by age, sex and marital status.
    if len(matching) == 1 and ("marsta" not in next(iter(matching)).dimensions or "measure" in given):
        return matching.pop(), []
    if matching and "measure" in given:
        message = "Ages are read as completed years. If they are ages reached in the year, add --set age_type=reached."
        return min(matching), [Finding("age_type_assumed", "warning", message)]
    raise InputError(
        f"neither the content nor the name says which Eurostat dataset this is: it may be {', '.join(candidates)}. "
        "Put the dataset's code in the file's name, or use --set measure=... "
        "(and --set age_type=reached where that applies)."
    )
