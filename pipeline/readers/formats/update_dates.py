"""The date on which a publisher last updated a table."""

import datetime
import re
from typing import Final

_MONTHS: Final = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# ISO 8601 and PC-Axis start with the year. Eurostat, HMD and HFD start with the day.
_FORMS: Final = (
    r"(?P<year>\d{4})-?(?P<month>\d\d)-?(?P<day>\d\d)",
    rf"(?P<day>\d\d?)[-/. ](?P<month>\d\d?|{'|'.join(_MONTHS)})[a-z]*[-/. ](?P<year>\d{{4}}|\d\d)(?!\d)",
)


def update_date(text: str) -> str:
    """The date at the start of a text, like 2025-05-15; "" if there is none.

    The time is left out, so that two formats of one edition have the same date.
    """
    for form in _FORMS:
        if found := re.match(form, text.strip(' :"\t').lower(), re.ASCII):
            year = int(found["year"]) + (2000 if len(found["year"]) == 2 else 0)
            month = int(found["month"]) if found["month"].isdigit() else _MONTHS.index(found["month"]) + 1
            try:
                return datetime.date(year, month, int(found["day"])).isoformat()
            except ValueError:
                break
    return ""
