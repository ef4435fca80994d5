"""The Yearbook's headings and labels, in the words of a submission. A label that is not known stays as written."""

import re
from functools import lru_cache
from typing import Final

from lexisdb.pipeline.submitted import labels
from lexisdb.pipeline.submitted.cells import INVALID

_ROLES: Final = {
    "area": "area",
    "sex": "sex( of (the )?child)?",
    "month": "month( of .*)?",
    "birth_order": "(live )?birth order",
    "duration": "duration( of marriage)?",
    "bride": "age of bride|bride( s)? age",
    "groom": "age of (bride)?groom|(bride)?groom( s)? age",
    "age": "age( group| of (the )?(mother|woman))?|mother( s)? age",
}
_ORDINALS: Final = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


def role_of(heading: str) -> str:
    """The dimension under a heading; "" for any other, such as the cause of death."""
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, heading)), "")


def is_total(label: str) -> bool:
    return bool(re.fullmatch(r"(?i)total|all (ages|areas|causes\b.*)|both sexes", labels.clean_label(label)))


def _special(label: str) -> str | None:
    return (
        "total"
        if is_total(label)
        else "unknown"
        if re.fullmatch(r"(?i)unknown|not (stated|specified)", label)
        else None
    )


def translate_sex(label: str) -> str:
    try:
        return labels.parse_sex(labels.clean_label(label))
    except ValueError:
        return _special(label) or label


def translate_group(label: str) -> str:
    """An age or a duration."""
    try:
        group = _special(label) or labels.parse_group(labels.clean_label(label))
    except ValueError:
        return label
    return labels.format_interval(*labels.parse_interval(group)) or "unlabelled"


def translate_birth_order(label: str) -> str:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bbirths?\b|\border\b", "", label.lower()).replace("higher", "over")
    for number, word in enumerate(_ORDINALS, 1):
        text = text.replace(word, str(number))
    order = translate_group(text)
    return order if age_bounds(order)[0] != INVALID else label


def translate_month(label: str) -> str:
    """The number of a month, or a range such as 1-3 for a quarter."""
    try:
        return _special(label) or "-".join(labels.parse_month(part.strip()) for part in label.split("-"))
    except ValueError:
        return label


@lru_cache(maxsize=4096)
def age_bounds(label: str) -> labels.Interval:
    """As `labels.parse_interval`, with INVALID for a label that is not understood."""
    try:
        return labels.parse_interval(translate_group(label))
    except ValueError:
        return labels.Interval(INVALID, INVALID)
