"""Warn where the labels that are left out may be a sex, the ages, a year or a measure."""

import re
from typing import Final

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices.dimensions.first_reading import RATES
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.dimensions.sums import Sums
from lexisdb.pipeline.readers.offices.dimensions.unknown_labels import NOT_UNDERSTOOD
from lexisdb.pipeline.readers.offices.labels.label import Label

# By judgement: the shares of two sexes in most tables, and the least number of groups that look like ages.
_SHARE_OF_A_SEX: Final = (0.44, 0.56)
_MIN_GROUPS: Final = 3
_MAX_COMPARED: Final = 30  # labels, to limit the time


def warn_of_losses(dimension: Interpretation, before: dict[str, Label], sums: Sums, *, has_ages: bool) -> None:
    """`before` are the labels as they were parsed."""
    lost = {
        name: before[name]
        for name, reason in dimension.left_out.items()
        if reason != RATES and name in before and not before[name].is_part and not before[name].words.has("of_which")
    }
    if dimension.problem or not lost:
        return
    losses = {} if dimension.role in ("region", "country", "other") else _losses(dimension, lost, sums, has_ages)
    for kept in dimension.kept[:_MAX_COMPARED] if len(lost) <= _MAX_COMPARED else ():
        losses[f"a misspelling of {kept!r}"] = [name for name in lost if sums.fills_gaps(name, kept)]
    for what, names in losses.items():
        if names:
            message = (
                f"{quote_labels(names)} in {dimension.name!r} may be {what}, but could not be read and "
                f"{'is' if len(names) == 1 else 'are'} left out. "
                f'To read or drop them, give [dimensions."{dimension.name}"] a rule in a profile.'
            )
            dimension.findings.append(Finding("labels_left_out", "warning", message))
            return


def _losses(dimension: Interpretation, lost: dict[str, Label], sums: Sums, has_ages: bool) -> dict[str, list[str]]:
    def absent(column: str) -> list[str]:
        read = set(dimension.values(column).values())
        return [name for name, label in lost.items() if label.columns.get(column, "T") not in (*read, "T")]

    unknown = [name for name in lost if dimension.left_out[name] == NOT_UNDERSTOOD and sums.is_whole_numbers(name)]
    lacks_sex = not {"F", "M"} <= set(dimension.values("sex").values())
    halves = len(lost) == 2 and _SHARE_OF_A_SEX[0] * sums.size(*lost) <= sums.size(min(lost)) <= _SHARE_OF_A_SEX[
        1
    ] * sums.size(*lost)
    of_sexes = (
        dimension.role == "sex"
        or (halves and dimension.role is None)
        or bool({"F", "M"} & set(dimension.values("sex").values()))
    )
    grouped = [name for name, label in lost.items() if label.group and not label.group.isdecimal()]
    return {
        "a measure": absent("measure")
        or [name for name in unknown if "measure" in dimension.columns and not lost[name].columns],
        "a sex": absent("sex") or list(lost) * (lacks_sex and of_sexes),
        "ages": grouped * (len(grouped) >= _MIN_GROUPS and not has_ages and dimension.role != "age"),
        "a year": [
            name
            for name in absent("year")
            if dimension.role == "year" and not re.search(r"\d\d", " ".join(lost[name].unknown))
        ],
    }
