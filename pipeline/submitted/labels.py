"""Parse the labels of a submission into their standard spelling. Each parser raises ValueError with the remedy."""

import re
from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

from lexisdb.pipeline.submitted.cells import ALL, FACTORS, MARITAL_STATUSES, MEASURES, OPEN, TOTAL, UNKNOWN
from lexisdb.pipeline.submitted.infant_ages import parse_infant_age

_SPECIAL: Final = {"": ALL, "unknown": UNKNOWN, "unk": UNKNOWN, "total": TOTAL, "tot": TOTAL}
_SPECIAL_TEXT: Final = {ALL: "", UNKNOWN: "unknown", TOTAL: "total"}
_MONTHS: Final = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_MONTH_STARTS: Final = (
    "jan|gen|ene|f[eé][bv]|m[aä]r|mrz|mrt|a[pvb]r|ma[yijg]|mei"
    "|ju[nli]|giu|lug|a[uo][gû]|ago|se[pt]|o[cktu]t|nov|d[eéi][czs]"
)
# A date in digits, with the name of a month, or as a spreadsheet's serial number.
_DATE_LIKE: Final = re.compile(
    rf"\d+[-/.]\d+[-/.]\d+.*|\d+/\d+|\d\d?\.\d\d?\.|[34]\d{{4}}|(\d+[-/. ]+)?({_MONTH_STARTS})\w*\.?([-/. ]+\d+)?"
)
# Replacements for groups written in words, applied after the spaces are removed.
_GROUP_WORDS: Final = (
    (r"^'|^aged?|years?(old)?", ""),
    (r"(?<=\d)to(?=\d)", "-"),
    (r"(and|or)(over|older|more|above)$|plus$", "+"),
    (r"^(?:>=|≥)(\d+)$", r"\1+"),
    (r"^(under|lessthan)", "<"),
    (r"^(?:<=|≤)(\d+)$", r"0-\1"),
)
# HFD's "12-" is 12 and under; the Nordic offices' "85-" is 85 and over. The limit between them is by judgement.
_MIN_OPEN_AGE_WITH_DASH: Final = 20


class Interval(NamedTuple):
    """The integers start <= x < end. For the codes ALL, UNKNOWN and TOTAL, both fields hold the code."""

    start: int
    end: int


def clean_label(label: object) -> str:
    """A label as text: a spreadsheet's 27.0 becomes "27", and all dashes and spaces become ASCII ones."""
    text = " ".join(str(label).split())
    text = re.sub("[\u2010-\u2014\N{MINUS SIGN}]", "-", text)
    if re.fullmatch(r"[0-9](?:\.[0-9]+)?[eE]\+0[0-3]", text):
        text = f"{float(text):g}"
    return re.sub(r"^0*(\d+)(?:[.,]00?)?$", r"\1", text)


def parse_interval(label: str) -> Interval:
    """The interval of a label such as "27", "25-29", "85+", "<15", "1954-" (up to 1954) or "unknown"."""
    text = label.lower().replace(" ", "")
    if text in _SPECIAL:
        return Interval(_SPECIAL[text], _SPECIAL[text])
    if match := re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", text):
        first, last = int(match[1]), int(match[2] or match[1])
        if first <= last < OPEN - 1:
            return Interval(first, last + 1)
    if match := re.fullmatch(r"(\d{1,4})\+", text):
        return Interval(int(match[1]), OPEN)
    if (match := re.fullmatch(r"<(\d{1,4})", text)) and 0 < int(match[1]) < OPEN:
        return Interval(0, int(match[1]))
    if match := re.fullmatch(r"(\d{1,4})-", text):
        return Interval(0, int(match[1]) + 1)
    if _DATE_LIKE.fullmatch(label.lower()):
        raise ValueError(
            "is a date: a spreadsheet probably made it from a group like 1-4. Format the column as text and retype it"
        )
    raise ValueError("is not understood. Write it like 27, 25-29, 85+, <15 or unknown")


def format_interval(start: int, end: int) -> str:
    """The standard label of the interval start <= x < end."""
    if start < 0:
        return _SPECIAL_TEXT[start]
    if end == OPEN:
        return f"{start}+"
    return str(start) if end == start + 1 else f"{start}-{end - 1}"


def parse_group(label: str) -> str:
    """The standard label of an age, a duration or a birth order: "85 and over" becomes "85+"."""
    text = label.lower().replace(" ", "")
    if text in ("all", "allages"):
        return ""
    if parse_infant_age(label):
        raise ValueError("is a part of the first year of life. Send each of its parts once, or their sum as age 0")
    if _DATE_LIKE.fullmatch(label.lower()):
        return format_interval(*parse_interval(label))
    for pattern, replacement in _GROUP_WORDS:
        text = re.sub(pattern, replacement, text)
    if (dashed := re.fullmatch(r"(\d{1,4})-", text)) and int(dashed[1]) >= _MIN_OPEN_AGE_WITH_DASH:
        text = f"{dashed[1]}+"
    start, end = parse_interval(text or label)
    return f"<{end}" if text.startswith("<") or text.endswith("-") else format_interval(start, end)


def parse_cohort(label: str) -> str:
    try:
        return format_interval(*parse_interval(label))
    except ValueError:
        raise ValueError("is not a year of birth or marriage. Write it like 1950") from None


def parse_year(label: str) -> str:
    if not re.fullmatch(r"[0-9]{1,4}", label):
        raise ValueError("is not a calendar year. Write it like 2024")
    return label


def _calendar_number(label: str, highest: int) -> str:
    if label.lower() in _SPECIAL:
        return _SPECIAL_TEXT[_SPECIAL[label.lower()]]
    if not (re.fullmatch(r"[0-9]{1,2}", label) and 1 <= int(label) <= highest):
        raise ValueError(f"does not exist. Use 1 to {highest}")
    return label


def parse_month(label: str) -> str:
    for number, name in enumerate(_MONTHS, 1):
        if label.lower() in (name, name[:3]):
            return str(number)
    return _calendar_number(label, 12)


def parse_day(label: str) -> str:
    return _calendar_number(label, 31)


def _one_of(*words: str, aliases: Mapping[str, str]) -> Callable[[str], str]:
    """A parser that accepts these words and their aliases."""
    known = {word.lower(): word for word in words} | dict(aliases)

    def parse(label: str) -> str:
        try:
            return known[re.sub("[ -]", "_", label.lower())]
        except KeyError:
            raise ValueError(f"is not known. Use one of {', '.join(words)}") from None

    return parse


def parse_source(label: str) -> str:
    return label.lower() or "office"


parse_measure = _one_of(
    *MEASURES, *FACTORS, aliases={name.removesuffix("s"): name for name in MEASURES} | {"live_births": "births"}
)
parse_sex = _one_of(
    "F",
    "M",
    "T",
    aliases=dict.fromkeys(("female", "females", "women"), "F")
    | dict.fromkeys(("male", "males", "men"), "M")
    | dict.fromkeys(("", "total", "all", "both", "both_sexes"), "T"),
)
parse_age_type = _one_of("completed", "reached", aliases={"": "completed"})
parse_order_type = _one_of("biological", "marital", aliases={"": "biological"})
parse_marital_status = _one_of(*MARITAL_STATUSES, "unknown", "total", aliases={"": ""})
parse_basis = _one_of("census", "new_territory", "mean", aliases={"": ""})
parse_status = _one_of("final", "provisional", aliases={"": "final", "p": "provisional", "preliminary": "provisional"})
