"""The date in a label or a title: in digits, or with the name of a month."""

import re
from typing import Final

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.words.concepts import DATES, MONTHS
from lexisdb.pipeline.readers.words.lexicon import Lexicon
from lexisdb.pipeline.readers.words.phrase import Phrase, Word
from lexisdb.pipeline.readers.words.text import normalise_text, split_joined_words

_YEAR: Final = r"(?<!\d)(?P<year>1[5-9]\d\d|2[01]\d\d)"
_MONTH: Final = r"(?P<month>0[1-9]|1[0-2])"
_IN_DIGITS: Final = tuple(
    re.compile(pattern + r"(?!\d)")
    for pattern in (
        _YEAR + r"(?:[-/.]|m)(?P<month>\d\d?)(?:[-/.]|d)(?P<day>\d\d?)(?:[ t]00:00(?::00)?z?)?",
        r"(?<![\d.])(?P<day>\d\d?)(?:\. ?|[/-])(?P<month>\d\d?)(?:\. ?|[/-])" + _YEAR,
        r"(?<![\d.])(?P<day>[0-3]?\d)\. ?(?P<month>0?[1-9]|1[0-2])\.",
        _YEAR + r"(?: ?mm?|-m?|[/.] ?)" + _MONTH,
        r"(?<![\d.])" + _MONTH + "[/.]" + _YEAR,
        _YEAR + r"[ -]?(?:q|k|kw0|t)(?P<quarter>[1-4])",
        r"\b[qt](?P<quarter>[1-4])[ -]" + _YEAR,
        _YEAR + r" ?h(?P<half>[12])",
        _YEAR + r"(?:jj00|\.0)?",
    )
)
_SLASHED: Final = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4})")
_LONGEST_MONTH: Final = 31


def split_date(text: str, lexicon: Lexicon) -> tuple[dict[str, str], Phrase]:
    """The year, quarter, month and day that a text names, and its other words."""
    date: dict[str, str] = {}
    text = normalise_text(split_joined_words(text))
    for pattern in _IN_DIGITS if re.search(r"\d{4}|\d\.", text) else ():
        if (match := pattern.search(text)) and date.keys().isdisjoint(match.groupdict()):
            date |= {key: str(int(part)) for key, part in match.groupdict().items()}
            text = f"{text[: match.start()]} {text[match.end() :]}"
    if "half" in date:  # like its first quarter
        date["quarter"] = str(2 * int(date.pop("half")) - 1)
    words = lexicon.scan(text)
    if "month" not in date and len(months := words.among(MONTHS)) == 1:
        date["month"] = str(MONTHS.index(months[0]) + 1)
        words = _without_day(words, months[0], date).without(months[0])
    for concept in words.among(DATES):
        date = dict(zip(("month", "day"), DATES[concept], strict=True)) | date
    return date, words.without(*DATES)


def _without_day(words: Phrase, month: str, date: dict[str, str]) -> Phrase:
    """The day is the number before the month, or else the one after it."""
    places = [place for place, word in enumerate(words) if word.means(month) or not _joins_date(word)]
    at = next(index for index, place in enumerate(places) if words[place].means(month))
    for place in (*places[max(at - 1, 0) : at], *places[at + 1 : at + 2]):
        unit_follows = Phrase(words[place + 1 : place + 2]).has("year")
        if words[place].is_number and 1 <= int(words[place].text[:9]) <= _LONGEST_MONTH and not unit_follows:
            date["day"] = str(int(words[place].text))
            marked = place + 1 < len(words) and (words[place + 1].means("day") or _joins_date(words[place + 1]))
            return Phrase((*words[:place], *words[place + 1 + marked :]))
    return words


def _joins_date(word: Word) -> bool:
    return word.means("ordinal") or word.text in ("of", "de", "o", "er", "-")


def names_part_of_year(words: Phrase) -> bool:
    """A quarter, or a span of months other than January to December."""
    months = words.among(MONTHS)
    numbered = words.near("quarter", ("first", "second", "third", "fourth", "ordinal"), 1)
    spans = any(
        word.means(*MONTHS) and Phrase(words[place + 1 : place + 4]).has(*(set(MONTHS) - word.concepts))
        for place, word in enumerate(words)
    )
    return numbered or (spans and months != [MONTHS[0], MONTHS[-1]])


def refuse_split_years(labels: list[str]) -> None:
    """2018-19 is not a calendar year, an age or a month, so it is refused."""
    spans = [span for label in labels if (span := re.match(r"(\d{4}) ?[-/\u2013] ?(\d\d|\d{4})\b(?![-/.])", label))]
    following = [span[0] for span in spans if int(span[2]) % 100 == (int(span[1]) + 1) % 100]
    if len(following) > len(labels) / 2 and (len(following) > 1 or int(spans[0][2]) > 12):
        raise InputError(f"its years ({following[0]}) are not calendar years. Download the counts by calendar year.")


def disambiguate_dates(texts: dict[str, str]) -> dict[str, str]:
    """Dates such as 01/07/2020 in ISO's order, if some date shows which number is the day."""
    dates = {label: date for label, text in texts.items() if (date := _SLASHED.fullmatch(text))}
    pairs = {(int(date[1]), int(date[2])) for date in dates.values()}
    day_first, month_first = (any(pair[place] > 12 for pair in pairs) for place in (0, 1))
    if day_first == month_first and (unclear := [text for text, date in dates.items() if int(date[1]) != int(date[2])]):
        raise InputError(
            f"the date {unclear[0]} is ambiguous: the day or the month may come first. Write dates like 2024-07-01."
        )
    return texts | {label: date.expand(r"\3-\1-\2" if month_first else r"\3-\2-\1") for label, date in dates.items()}
