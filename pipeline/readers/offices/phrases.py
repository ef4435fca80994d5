"""Parse one label into the columns of a submission. A label with any unknown word is not understood."""

import re
from collections.abc import Mapping
from typing import Final

from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.offices import vocabulary as words
from lexisdb.pipeline.readers.offices.vocabulary import normalise_text

Meaning = dict[str, str]

INTERVAL_ROLES: Final = ("age", "duration", "birth_order")
# A longer text is not a label, and only this much of a title is searched. By judgement, to limit the time.
MAX_LABEL_LENGTH: Final = 300
_YEAR: Final = r"(?<!\d)(?P<year>1[5-9]\d\d|2[01]\d\d)"
_MONTH_NAME: Final = f"(?P<name>{'|'.join(month.pattern for month in words.MONTHS)})"
_DATES: Final = tuple(
    re.compile(pattern + r"(?!\d)")
    for pattern in (
        _YEAR + r"(?:[-/.]|m)(?P<month>\d\d?)(?:[-/.]|d)(?P<day>\d\d?)(?:[ t]00:00(?::00)?)?",
        r"(?<![\d.])(?P<day>\d\d?)(?:\. ?|[/-])(?P<month>\d\d?)(?:\. ?|[/-])" + _YEAR,
        r"(?<![\d.])(?P<day>\d\d?)\. ?(?P<month>\d\d?)\.",
        _YEAR + r"(?: ?mm?|-m?)(?P<month>0[1-9]|1[0-2])",
        _YEAR + r"[ -]?(?:q|k|kw0|t)(?P<quarter>[1-4])",
        r"(?<!\d)(?P<day>\d\d?)(?:st|nd|rd|th|er|o|°|\.)?[ -]?(?:de |of )?" + _MONTH_NAME,
        _MONTH_NAME + r"\.? (?P<day>\d\d?)(?:st|nd|rd|th)?",
        _MONTH_NAME,
        _YEAR + r"(?:jj00|\.0)?",
    )
)
_FOOTNOTE: Final = re.compile(r"\[[^\]]*\]|(?<=\S) ?\(\d\)$|(?<=[^\s\d(]) ?\d\)$|(?<=\S) \d\)$|[¹²³⁴⁵⁶⁷⁸⁹]+\)?")
_PROVISIONAL_MARK: Final = re.compile(r"(?<=\d) ?(?:\*+|\(p\)|\[p\]|p)$", re.IGNORECASE)
_AND: Final = r"(?:and|or|&|und|oder|u\.|et|ou|y|o|e|ed|en|of|och|eller|og|ja|tai|i|a)"
_MORE: Final = (
    r"(?:over|older|more|above|up|mehr|alter|daruber|plus|\+|mas|mais|piu|oltre|ouder|meer|aldre|eldre|derover"
    r"|mer|yli|wiecej|vice|vanemad)"
)
_LESS: Final = r"(?:under|younger|less|below|junger|weniger|moins|menos|meno|jonger|yngre|derunder|mniej)"
_BELOW: Final = (
    r"(?:<|under|below|less than|younger than|unter|weniger als|moins d|menos de|menor(?:es)? de|meno di"
    r"|jonger dan|minder dan|alle|ponizej)"
)
_ABOVE: Final = r"(?:>|over|above|more than|older than|uber|mehr als|plus de|mas de|mais de|piu di|oltre|ouder dan|yli)"
_TO: Final = r"(?:-|t|to|bis|a|al|tot en met|tot|till|til)"
# Each with how to write it, given its numbers. Whether ">85" includes 85 depends on the other labels.
_GROUPS: Final = tuple(
    (re.compile(pattern), write)
    for pattern, write in (
        (rf"(\d+) ?{_TO} ?{_BELOW}e? ?(\d+)", lambda first, end: f"{first}-{end - 1}"),
        (rf"(\d+) ?{_TO} ?(\d+)", lambda first, last: f"{first}-{last}"),
        (rf"(\d+) ?(?:{_AND} ?{_MORE}|\+|plus|-$|w$)", lambda first: f"{first}+"),
        (r"(?:>=|ge|ab) ?(\d+)", lambda first: f"{first}+"),
        (rf"(\d+) {_AND} {_LESS}", lambda last: f"<{last + 1}"),
        (r"(?:<=|^-|up to|bis|fino a|hasta) ?(\d+)", lambda last: f"<{last + 1}"),
        (rf"(?:{_BELOW}e?|lt) ?(\d+)", lambda end: f"<{end}"),
        (rf"{_ABOVE} ?(\d+)", lambda last: f">{last}"),
        (r"(\d+)(?:\.0|st|nd|rd|th|er|e|o)?", str),
    )
)
_ONE: Final = re.compile(rf"({_BELOW}) (?:one|a|ein|einem|un|um|een|ett)(?![a-z])")
_ORDINALS: Final = {
    word: str(number)
    for ordinals in ("first second third fourth fifth sixth", "erstes zweites drittes viertes funftes sechstes")
    for number, word in enumerate(ordinals.split(), 1)
}
_CHILD: Final = words.word_pattern("child children kind enfant hijo barn")
_SEX_LETTERS: Final = dict.fromkeys("fwkvn", "F") | dict.fromkeys("mh", "M") | {"t": "T"}


def is_derived(label: str) -> bool:
    """Whether a label or a unit is that of a rate, a share, a mean or the like."""
    return bool(words.DERIVED.search(words.MEAN.sub("", normalise_text(label[:MAX_LABEL_LENGTH]))))


def is_provisional_flag(flag: str) -> bool:
    return bool(
        re.fullmatch(r"[bcdefu]{0,2}p[bcdefsu]{0,2}|P", flag)
        or words.PROVISIONAL.search(normalise_text(flag[:MAX_LABEL_LENGTH]))
    )


def is_total(label: str, name: str = "") -> bool:
    """`name` is that of the label's dimension, which a total may repeat."""
    return bool(words.TOTAL.search(normalise_text(label[:MAX_LABEL_LENGTH]))) and parse_label(label, None, name) in (
        {},
        {"sex": "T"},
    )


def parse_label(label: str, role: str | None = None, name: str = "") -> Meaning | None:
    """The columns that a label gives: {} for a total, None if it is not understood.

    `role` and `name` are those of the label's dimension.

    In addition to the columns of a submission there may be `quarter`, and `scale` for counts in thousands.
    """
    if len(label) > MAX_LABEL_LENGTH:
        return None
    found = _parse_whole_label(label, role, name)
    if found is not None:
        return found
    head, colon, tail = label.rpartition(":")
    if colon and (head_role := words.role_of(head)) in INTERVAL_ROLES and not is_derived(head):
        found = _parse_whole_label(tail, head_role, name)
        return found and found | ({"age_type": "reached"} if words.REACHED.search(normalise_text(head)) else {})
    # "00 Sweden", "1 Males": a code before the label.
    if coded := re.fullmatch(r"(?:(?:\d{1,3}|0\d+|[A-Z]+\d+|[A-Z]{2,3}:?) +(?:- )?|[A-Z\d]+__)(\D+)", label):
        found = _parse_whole_label(coded[1], role, name)
        return found if found or (found is not None and is_total(coded[1])) else None
    return None


def date_in(text: str) -> tuple[Meaning, str]:
    """The year, month and day that a normalised text names, and the rest of it."""
    date: Meaning = {}
    for pattern in _DATES:
        match = pattern.search(text)
        if match is None:
            continue
        parts = {key: str(int(part)) for key, part in match.groupdict().items() if key != "name"}
        if "name" in match.groupdict():
            parts["month"] = str(next(n for n, month in enumerate(words.MONTHS, 1) if month.fullmatch(match["name"])))
        if date.keys().isdisjoint(parts):
            date |= parts
            text = f"{text[: match.start()]} {text[match.end() :]}"
    for pattern, month, day in ((words.YEAR_START, "1", "1"), (words.MID_YEAR, "7", "1"), (words.YEAR_END, "12", "31")):
        if pattern.search(text):
            date, text = {"month": month, "day": day} | date, pattern.sub(" ", text)
    return date, text


def _parse_whole_label(label: str, role: str | None, name: str) -> Meaning | None:
    found: Meaning = {"status": "provisional"} if _PROVISIONAL_MARK.search(label) else {}
    label = _FOOTNOTE.sub("", _PROVISIONAL_MARK.sub("", label)).strip(" *")
    text = normalise_text(label)
    if short := _short_label(text, role):
        return found | short
    if role not in (*INTERVAL_ROLES, "other", "sex", "marital_status"):
        text = _without_territory(label, found, role)
    if role in (*INTERVAL_ROLES, "cohort", "month", "day", "marital_status", "sex") and words.UNKNOWN.search(text):
        found[role], text = "unknown", words.UNKNOWN.sub(" ", text)
    if words.MEAN.search(text):
        found, text = found | {"measure": "population", "basis": "mean"}, words.MEAN.sub(" ", text)
    text = _extract_column(text, found, "scale", {"1000": words.THOUSANDS})
    text = _extract_column(text, found, "status", {"provisional": words.PROVISIONAL})
    text = _extract_column(text, found, "marital_status", words.MARITAL_STATUSES)
    text = _extract_column(text, found, "measure", words.MEASURES)
    text = _extract_column(text, found, "sex", words.SEXES)
    date, text = date_in(text)
    if role in INTERVAL_ROLES and "month" in date and "measure" not in found:
        return None
    found |= {"cohort": date.pop("year")} | date if role == "cohort" and "year" in date else date
    if "cohort" in found and words.AND_EARLIER.search(text):
        found["cohort"], text = found["cohort"] + "-", words.AND_EARLIER.sub(" ", text)
    text = _without_group(text, found, role)
    for pattern in (words.TOTAL, words.FILLER, *(words.ROLES[key] for key in ("age", "sex", "year", "month"))):
        if pattern is not words.ROLES["month"] or role not in INTERVAL_ROLES:
            text = pattern.sub(" ", text)
    # "All marital statuses" and "Citizenship - total" repeat the dimension's name.
    stems = (
        {word[:5] for word in re.findall(r"[a-z]+", normalise_text(name))}
        if words.TOTAL.search(normalise_text(label))
        else set()
    )
    return None if any(word[:5] not in stems for word in re.findall(r"[^\W_]+|[%<>+]", text)) else found


def _short_label(text: str, role: str | None) -> Meaning | None:
    """What a letter or a bare number means only in its own dimension."""
    if role == "marital_status" and text == "divorces":  # French, once its accent is gone
        return {"marital_status": "divorced"}
    if role == "sex" and text in _SEX_LETTERS:
        return {"sex": _SEX_LETTERS[text]}
    if role in INTERVAL_ROLES and text == "t":  # SDMX's _T
        return {role: "total"}
    if role in ("month", "day") and (number := re.fullmatch(r"m?0?(\d\d?)(?:\.0?)?", text)):
        return {role: number[1]}
    if role in ("month", "year") and (stamp := re.fullmatch(r"((?:19|20)\d\d)(0[1-9]|1[0-2])", text)):
        return {"year": stamp[1], "month": str(int(stamp[2]))}
    return None


def _extract_column(text: str, found: Meaning, column: str, patterns: Mapping[str, re.Pattern[str]]) -> str:
    for value, pattern in patterns.items():
        if pattern.search(text):
            found[column] = value
            return pattern.sub(" ", text)
    return text


def _without_territory(label: str, found: Meaning, role: str | None) -> str:
    """The normalised label, without the part of it that is a territory's name (or code, in a dimension of places)."""
    for part in (label, *re.split(r"[:,()]| - |^(?i:all|total|hele) ", label)):
        name = part.strip()
        named = (len(name) > 3 or name == "UK") and not any(map(str.isdigit, name))
        coded = role in ("country", "region") and name == label and not words.TOTAL.fullmatch(normalise_text(name))
        if (named or coded) and (code := territories.find_code(name)):
            found["country"] = code
            return normalise_text(label.replace(part, " "))
    return normalise_text(label)


def _without_group(text: str, found: Meaning, role: str | None) -> str:
    if role not in INTERVAL_ROLES:
        return text
    if role == "birth_order":
        text = " ".join(_ORDINALS.get(word, word) for word in _CHILD.sub(" ", text).split())
        text = re.sub(r"(?<=\d)(?:st|nd|rd|th)", "", re.sub("higher|later|subsequent", "more", text))
    # The dash of "1-Jährige" does not mark an open group, and the Spanish "y" does not mean year.
    text = re.sub(r"-(?=jahrige|vuotiaat|years?[ -]old)|aged", " ", _ONE.sub(r"\1 1", text)).replace("y mas", "o mas")
    text = " ".join(words.AGE_UNIT.sub(" ", text.replace("und alter", "und mehr")).split())
    text = words.ROLES[role].sub(" ", text).strip()
    for pattern, write in _GROUPS:
        if (match := pattern.search(text)) and role not in found and all(len(n) < 4 for n in match.groups()):
            found[role] = write(*map(int, match.groups()))
            return f"{text[: match.start()]} {text[match.end() :]}"
    return text
