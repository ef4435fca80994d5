"""The rows of a header as dimensions."""

import re
from collections.abc import Iterable

import numpy as np
import numpy.typing as npt

from lexisdb.pipeline.readers.offices import vocabulary as words
from lexisdb.pipeline.readers.offices.phrases import is_derived
from lexisdb.pipeline.readers.offices.vocabulary import normalise_text, role_of


def is_dimension_name(heading: str) -> bool:
    """`Age of mother` names a dimension; `Age 5`, `All ages`, `Mean age` and `Deaths per year` do not."""
    text = normalise_text(re.sub(r"\[[^\]]*\]|\(?\d\)$", "", heading[:200]))
    if words.CODE.search(text):
        return True
    if role_of(heading) is None or re.search(r"\d", text) or is_derived(text):
        return False
    counts = (words.TOTAL, words.UNKNOWN, words.COUNT, words.MEAN, words.MID_YEAR, *words.MEASURES.values())
    return not any(pattern.search(text) for pattern in counts) and not words.SEXES["T"].search(text)


def stub_name(cells: Iterable[str]) -> str:
    """The lowest heading above a column of labels (a stub). Of two names in one corner cell, the first."""
    heading = next(filter(None, reversed(list(cells))), "")
    return " ".join(_corner(heading)[0].split())


def _corner(heading: str) -> tuple[str, str]:
    halves = [half.strip() for half in re.split(r"[\\/]", heading)]
    roles = {role_of(half) for half in halves}
    return (halves[0], halves[1]) if len(halves) == len(roles - {None}) == 2 else (heading, "")


def header_axes(headers: npt.NDArray[np.object_], stubs: list[int], values: list[int]) -> list[tuple[str, list[str]]]:
    """For each row of a header, its name ("" if none) and its label over each column of values."""
    rows = [row for row in range(len(headers)) if any(headers[row, values])]
    axes: list[tuple[str, list[str]]] = []
    name = ""
    changed = np.zeros(len(values), bool)
    for row in rows:
        labels: list[str] = headers[row, values].tolist()
        written = set(labels) - {""}
        if row != rows[-1] and len(written) == 1 and is_dimension_name(min(written)):
            name = min(written)  # of the row below
            continue
        if row != rows[-1]:
            labels = _fill_across(labels, headers[rows[rows.index(row) + 1], values].tolist(), changed)
            changed[1:] |= np.array(labels[1:]) != np.array(labels[:-1])
        axes.append((name or _name_beside(headers, row, [stub for stub in stubs if stub < values[0]]), labels))
        name = ""
    return axes


def _name_beside(headers: npt.NDArray[np.object_], row: int, stubs: list[int]) -> str:
    """A cell left of a header's row names that row, unless it is the heading of its own column."""
    if not stubs:
        return ""
    cell = str(headers[row, stubs[-1]])
    return cell if any(headers[row + 1 :, stubs[-1]]) and is_dimension_name(cell) else _corner(cell)[1]


def _fill_across(labels: list[str], below: list[str], changed: npt.NDArray[np.bool_]) -> list[str]:
    """Repeat a label written once: to its right, or over its whole group of columns if the groups repeat below."""
    places = [place for place, label in enumerate(labels) if label]
    period = len(labels) // len(places)
    repeats = len(places) > 1 and below == below[:period] * len(places)
    if repeats and [place // period for place in places] == list(range(len(places))):
        return [labels[place] for place in places for _ in range(period)]
    filled = list(labels)
    for place in range(1, len(labels)):
        if not labels[place] and not changed[place]:
            filled[place] = filled[place - 1]
    return filled
