"""What a count's record type, reliability and footnotes say of it, as flags that become caveats."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Final

from lexisdb.pipeline.submitted.labels import parse_month

_SOUND: Final = r"(?i)|final figure, complete|provisional( figure)?"
# Events that a census or a survey asked about are not registered ones, and a sample is no count of everyone.
_UNSURE_RECORD: Final = r"(?i)sample|from census"
_FOOTNOTE_FLAGS: Final = {
    "b": r"break in|not (strictly |directly )?comparable",
    "d": (
        r"^(?!including)(?!.*(separately|statistical purposes)).*"
        r"(\bonly\b|exclud|\bcover|not includ|\bnationals\b|\bcitizens\b|months (preceding|before|prior|ending|from)"
        r"|(fiscal|financial|iranian) year|year (ending|beginning)|refer to (the )?period)"
    ),
    "u": r"incomplete|under.?(regist|report)|unreliable|caution",
}
_DATE: Final = r"(?:data|estimates?|population|figures?) (?:refers? to|as at|as of) (\d\d?)(?:st|th)? (?:of )?(\w+)\.?"


def flags_of(record_type: str, reliability: str, notes: Sequence[str], *, by_month: bool) -> str:
    """Letters as in `submitted.flags`. A reliability that is not known to be sound is a doubt."""
    letters = {letter for letter, sign in _FOOTNOTE_FLAGS.items() for note in notes if re.search(sign, note.lower())}
    if not re.fullmatch(_SOUND, reliability) or re.search(_UNSURE_RECORD, record_type):
        letters.add("u")
    if "provisional" in reliability.lower():
        letters.update("pv")
    if by_month and "registration" in record_type.lower():  # delays matter little to a year, but much to a month
        letters.add("d")
    return "".join(sorted(letters))


def noted_date(notes: Sequence[str]) -> tuple[int, int] | None:
    """The month and day in a footnote such as "Data refer to 1 January"."""
    for found in filter(None, (re.fullmatch(_DATE, note.lower()) for note in notes)):
        with suppress(ValueError):
            return int(parse_month(found[2])), int(found[1])
    return None
