"""The rows of a header as dimensions."""

import re
from collections.abc import Iterable

import numpy as np
import numpy.typing as npt

from lexisdb.pipeline.readers.words.concepts import DATES, MEASURES, MONTHS, ROLES
from lexisdb.pipeline.readers.words.lexicon import Lexicon


def is_dimension_name(heading: str, lexicon: Lexicon) -> bool:
    """`Age of mother` and `Year of death` name dimensions; `Age 5`, `All ages` and `Deaths per year` do not."""
    words = lexicon.scan(re.sub(r"\[[^\]]*\]|\(?\d\)$", "", heading[:200]))
    if words.has("code"):
        return True
    if words.role is None or any(word.is_number for word in words):
        return False
    first = next(word for word in words if word.means(*ROLES, *MEASURES))
    counts = words.has("total", "unknown", "count", "rate", "mean_population", "population", "both_sexes")
    dated = words.has(*MONTHS, *DATES) and words.role != "age"  # but "Age at the end of the year"
    return first.means(*ROLES) and not counts and not dated


def numbers_columns(cells: list[str]) -> bool:
    """Whether a row only numbers the columns, as printed tables do: `A, 1, 2, 3` or `(1), (2), (3)`."""
    written = [cell.strip("()") for cell in cells if cell]
    numbers = [cell for cell in written if not (len(cell) == 1 and cell.isalpha())]
    return len(numbers) > 3 and numbers == [str(number + 1) for number in range(len(numbers))]


def stub_name(cells: Iterable[str], lexicon: Lexicon) -> str:
    """The lowest heading above a column of labels (a stub). Of two names in one corner cell, the first."""
    heading = next(filter(None, reversed(list(cells))), "")
    return " ".join(_corner(heading, lexicon)[0].split())


def _corner(heading: str, lexicon: Lexicon) -> tuple[str, str]:
    halves = [half.strip() for half in re.split(r"[\\/]", heading)]
    roles = {lexicon.scan(half).role for half in halves}
    return (halves[0], halves[1]) if len(halves) == len(roles - {None}) == 2 else (heading, "")


def header_axes(
    headers: npt.NDArray[np.object_], stubs: list[int], values: list[int], lexicon: Lexicon
) -> list[tuple[str, list[str]]]:
    """For each row of a header, its name ("" if none) and its label over each column of values."""
    rows = [row for row in range(len(headers)) if any(headers[row, values])]
    above = {tuple(headers[rows[:-1], column]) for column in values}
    if (
        len(rows) > 1
        and numbers_columns(headers[rows[-1]].tolist())
        and sum(map(any, above)) > len(values) / 4
        and all(map(any, above))
    ):
        headers = headers[: rows.pop()]
    axes: list[tuple[str, list[str]]] = []
    name = ""
    changed = np.zeros(len(values), bool)
    for row in rows:
        labels: list[str] = headers[row, values].tolist()
        written = set(labels) - {""}
        if row != rows[-1] and len(written) == 1 and is_dimension_name(min(written), lexicon):
            name = min(written)  # of the row below
            continue
        if row != rows[-1]:
            labels = _fill_across(labels, headers[rows[rows.index(row) + 1], values].tolist(), changed)
            changed[1:] |= np.array(labels[1:]) != np.array(labels[:-1])
        axes.append((name or _name_beside(headers, row, [stub for stub in stubs if stub < values[0]], lexicon), labels))
        name = ""
    return axes


def _name_beside(headers: npt.NDArray[np.object_], row: int, stubs: list[int], lexicon: Lexicon) -> str:
    """A cell left of a header's row names that row, unless it is the heading of its own column."""
    if not stubs:
        return ""
    cell = str(headers[row, stubs[-1]])
    below = next(filter(None, headers[:row:-1, stubs[-1]]), "")
    translated = lexicon.scan(below).role == lexicon.scan(cell).role
    return cell if below and is_dimension_name(cell, lexicon) and not translated else _corner(cell, lexicon)[1]


def _fill_across(labels: list[str], below: list[str], changed: npt.NDArray[np.bool_]) -> list[str]:
    """Repeat a label written once: to its right, or over its whole group of columns if the groups repeat below."""
    places = [place for place, label in enumerate(labels) if label]
    period = len(labels) // len(places)
    repeats = below == below[:period] * len(places)
    # One label, centred over a series of years or ages.
    series = len(set(below)) == len(below) and all(re.search(r"\d", label) for label in below) and not changed.any()
    if repeats and (len(places) > 1 or series) and [place // period for place in places] == list(range(len(places))):
        return [labels[place] for place in places for _ in range(period)]
    filled = list(labels)
    for place in range(1, len(labels)):
        if not labels[place] and not changed[place]:
            filled[place] = filled[place - 1]
    return filled
