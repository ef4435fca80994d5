"""Remove from a dimension's labels what only repeats them: a code in front, or a translation."""

import re
from typing import Final

from lexisdb.pipeline.readers.offices.labels.label import INTERVAL_ROLES, parse_label
from lexisdb.pipeline.readers.words.lexicon import Lexicon

# SDMX's `A30: 30-34`, Destatis's `BEVSTD__Bevoelkerungsstand`; then `0114 Upplands Väsby`, `00 Sweden`, `T Total`.
_SEPARATED_CODE: Final = re.compile(r"(?:[A-Z\d_.+-]+: |[A-Z\d]+__)(.+)")
_LEADING_CODE: Final = re.compile(r"(?:\d+|[A-Z]+[-\d][A-Z\d]*|[A-Z]{1,4}):? +(?:- )?(\D.*)")
_WITHOUT_NUMBERS: Final = ("region", "country", "other", "sex", "marital_status")  # roles
_MIN_DISTINCT_SHARE: Final = 0.8  # a district may have the name of its town. By judgement
_BETWEEN_LANGUAGES: Final = re.compile(r"(?<=\D) [-/|] (?=\D)|(?<=[^\W\d]{3})[/|-](?=[A-Z])| \((?=[^()]+\)$)")


def without_codes(texts: dict[str, str], lexicon: Lexicon, role: str | None) -> dict[str, str]:
    """A code is what every label starts with, if most labels still differ without it and it is not their age."""
    for pattern in (_SEPARATED_CODE, _LEADING_CODE):
        found = {label: pattern.fullmatch(text) for label, text in texts.items() if text}
        rests = {label: match[1] for label, match in found.items() if match}
        if not rests or len(set(rests.values())) < _MIN_DISTINCT_SHARE * len(rests):
            continue
        if pattern is _SEPARATED_CODE and 2 * len(rests) > len(found):
            return texts | rests
        all_but_total = len(rests) >= len(found) - (len(found) > 2)
        if all_but_total and not any(_starts_with_content(texts[label], lexicon, role) for label in rests):
            return texts | rests
    return texts


def _starts_with_content(text: str, lexicon: Lexicon, role: str | None) -> bool:
    """Whether the first word is a part of the label: an age, a date or a known word."""
    first = text.split()[0]
    if not first[0].isdigit():
        known = lexicon.scan(text)[0]
        is_word = bool(known.concepts) and len(known.text) > 1
        return is_word or (role not in _WITHOUT_NUMBERS and (first.isalpha() or role in INTERVAL_ROLES))
    if role in _WITHOUT_NUMBERS:
        return False
    label = parse_label(text, lexicon, role)
    dated = not label.columns.keys().isdisjoint(("year", "cohort", "day"))
    bare_group = bool(label.group) and not label.columns and not label.words.has("total")
    return (
        dated
        or role not in (None, "month")
        or (bare_group and len(first) < 3)
        or label.words.has("year", "under", "over")
    )


def in_one_language(texts: dict[str, str], heading: str, lexicon: Lexicon, role: str | None) -> dict[str, str]:
    """Of `Toplam - Total`, the known half. In `Men - Foreign` and `Women - Foreign` the halves do not go in pairs."""
    pairs = {
        label: [half.strip(" )") for half in halves]
        for label, text in (texts | {"\0": heading}).items()
        if len(halves := _BETWEEN_LANGUAGES.split(text)) == 2
    }
    if len(pairs) < 2 or any(len({pair[side] for pair in pairs.values()}) < len(pairs) for side in (0, 1)):
        return texts
    for side in (1, 0):
        foreign = all(len((words := lexicon.scan(pair[1 - side])).unknown) * 2 > len(words) for pair in pairs.values())
        known = [label for label, pair in pairs.items() if not lexicon.scan(pair[side]).unknown]
        if foreign and len(known) > 1 and role not in ("region", "country"):
            return texts | {label: pair[side] for label, pair in pairs.items() if label in texts}
    return texts
