"""Whether the values are counts in units: they may be thousands, or rates without a word to say so."""

from typing import Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.profile import ReadingProfile
from lexisdb.pipeline.readers.offices.titles import title_lines

# All by judgement. Values look like rates or thousands if this share have decimals and their median is below this.
_RATES_MIN_FRACTIONAL_SHARE: Final = 0.8
_RATES_MAX_MEDIAN: Final = 200
# A note this short is about the unit alone, if it names one.
_MAX_UNIT_NOTE_WORDS: Final = 6
# No country has more people, or more events in a year.
_MOST_PEOPLE: Final = 2e9
_MOST_EVENTS: Final = 4e7


class ThousandsError(InputError):
    """The file says that its counts are in thousands. Such headings are sometimes wrong, so the user must confirm."""


def in_units(rows: pd.DataFrame, table: Crosstab, profile: ReadingProfile, findings: list[Finding]) -> pd.DataFrame:
    if profile.scale:
        return rows.assign(value=(rows["value"] * profile.scale).round(6))
    if (declared := rows["multiplier"] != "").any():
        multiplier = rows["multiplier"].where(declared, "1").astype(float)
        message = f"the values are multiplied by {multiplier.max():,.0f}, as the file declares."
        findings.append(Finding("read_from_title", "notice", message))
        return rows.assign(value=(rows["value"] * multiplier).round(6))
    lines = [*title_lines(table), *(note for note in table.notes if len(note.split()) <= _MAX_UNIT_NOTE_WORDS)]
    said = (rows["scale"] != "") | any(
        table.words.scan(line).says_thousands and not table.words.scan(line).has("per") for line in lines
    )
    if said.any():
        _refuse_thousands(rows[said], findings)
    for _, values in rows["value"].groupby(rows["measure"]):
        positive = values[values > 0]
        fractional = len(positive) > 1 and (positive % 1 > 0).mean() > _RATES_MIN_FRACTIONAL_SHARE
        if fractional and positive.median() < _RATES_MAX_MEDIAN:
            raise InputError(
                f"its values are small and have decimals ({positive.iloc[0]:g}), like rates or thousands. "
                "If they are counts, confirm it with scale = 1 in a profile"
            )
    return rows


def _refuse_thousands(rows: pd.DataFrame, findings: list[Finding]) -> None:
    most = (rows["measure"] == "population").map({True: _MOST_PEOPLE, False: _MOST_EVENTS})
    largest = rows["value"].max()
    if not (1000 * rows["value"] > most).any():
        raise ThousandsError(
            f"its counts are said to be in thousands or millions, and the largest is {largest:,.10g}. "
            "Give the unit with scale = 1000, 1000000 or 1 in a profile"
        )
    message = f"the file mentions thousands or millions, but {largest:,.0f} is too large for that. It is read as it is."
    findings.append(Finding("title_disagrees", "warning", message))
