"""Remove from a dimension's labels what only repeats them: a code in front, or a translation."""

import re
from typing import Final

from lexisdb.pipeline.readers.offices.labels.label import parse_label
from lexisdb.pipeline.readers.words.lexicon import Lexicon

# SDMX's `A30: 30-34`, Destatis's `BEVSTD__Bevoelkerungsstand`; then `0114 Upplands Väsby`, `00 Sweden`, `T Total`.
_SEPARATED_CODE: Final = re.compile(r"(?:[A-Z\d_.+-]+: |[A-Z\d]+__)(.+)")
_LEADING_CODE: Final = re.compile(r"(?:\d+|[A-Z]+[-\d][A-Z\d]*|[A-Z]{1,4}):? +(?:- )?(\D.*)")
_BETWEEN_LANGUAGES: Final = re.compile(r"(?<=\D) [-/|] (?=\D)|(?<=[^\W\d]{3})[/|-](?=[A-Z])| \((?=[^()]+\)$)")


def without_codes(texts: dict[str, str], lexicon: Lexicon, role: str | None) -> dict[str, str]:
    """A code is what every label starts with, if the labels still differ without it and it is not their age."""
    for pattern in (_SEPARATED_CODE, _LEADING_CODE):
        found = {label: pattern.fullmatch(text) for label, text in texts.items() if text}
        rests = {label: match[1] for label, match in found.items() if match}
        if not rests or len(set(rests.values())) < len(rests) * (1 if role != "region" else 0.5):
            continue
        if pattern is _SEPARATED_CODE and 2 * len(rests) > len(found):
            return texts | rests
        if len(rests) >= len(found) - (len(found) > 2) and not any(
            _is_content(texts[one], lexicon, role) for one in rests
        ):
            return texts | rests
    return texts


def _is_content(text: str, lexicon: Lexicon, role: str | None) -> bool:
    """Whether the first word is a part of the label: an age, a date or a known word."""
    if role in ("region", "country", "other", "sex", "marital_status"):
        return not text[0].isdigit() and bool(lexicon.scan(text.split()[0])[0].concepts) and len(text.split()[0]) > 1
    label = parse_label(text, lexicon, role)
    if not text[0].isdigit():
        return not re.search(r"\d", text.split()[0]) or bool(label.group and role)
    dated = not label.columns.keys().isdisjoint(("year", "cohort", "day"))
    return (
        dated
        or (role is not None and role != "month")
        or (bool(label.group) and not label.columns and not label.words.has("total"))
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
