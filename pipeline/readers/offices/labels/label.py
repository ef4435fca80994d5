"""Parse one label. An unknown word does not reject it: the label's dimension decides what such words are."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Final

from lexisdb.pipeline.readers.offices.labels.dates import split_date
from lexisdb.pipeline.readers.offices.labels.groups import split_group
from lexisdb.pipeline.readers.offices.labels.places import split_place
from lexisdb.pipeline.readers.words.concepts import MEASURES, NEUTRAL, ORDINALS, ROLES, SEXES, STATUSES
from lexisdb.pipeline.readers.words.lexicon import Lexicon
from lexisdb.pipeline.readers.words.phrase import Phrase
from lexisdb.pipeline.readers.words.text import normalise_text

# The columns of a submission, and `quarter`, `spouse`, `scale` (said to be in thousands) and `multiplier` (declared).
Meaning = dict[str, str]

INTERVAL_ROLES: Final = ("age", "duration", "birth_order")
MAX_LABEL_LENGTH: Final = 300  # a longer text is not a label. By judgement
_FOOTNOTE: Final = re.compile(
    r"\[(?:\w{1,2}|(?i:notes?) [^\]]*)\]|(?<=\S) ?\((?:\d|[a-z])\)$|(?<=[^\s\d(]) ?\d\)$|(?<=\S) \d\)$|[¹²³⁴⁵⁶⁷⁸⁹]+\)?"
    r"|(?<=[a-z]{4}s)\d(?:,\d)*$"
)
_PROVISIONAL_MARK: Final = re.compile(r"(?<=\d) ?(?:\*+|\(p\)|\[p\]|p)\)?$", re.IGNORECASE)
_SEX_LETTERS: Final = dict.fromkeys("fwkvnzж", "F") | dict.fromkeys("mhм", "M") | {"t": "T", "hm": "T"}
_ROMAN: Final = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_STEM: Final = 5  # letters that a word shares with its plural


@dataclass
class Label:
    columns: Meaning = field(default_factory=dict)
    unknown: tuple[str, ...] = ()  # the words and numbers that gave no column, and may restrict who is counted
    words: Phrase = field(default_factory=Phrase)  # all but its date and its territory
    group: str = ""  # see `split_group`
    unknown_beside_group: tuple[str, ...] = ()  # `unknown`, if the numbers are a group
    total: bool = False  # by its counts

    @property
    def is_total(self) -> bool:
        worded = self.words.has("total") or self.columns == {"sex": "T"}
        return self.total or (worded and not self.unknown and self.is_general)

    @property
    def is_general(self) -> bool:
        """It gives no breakdown."""
        return self.columns.keys() <= {"sex", "status", "scale"} and self.columns.get("sex", "T") == "T"

    @property
    def is_part(self) -> bool:
        """It has a word, such as "foreign", that is known to restrict who is counted."""
        return self.words.has("part", "stillbirths")

    def accept(self, **columns: str) -> None:
        self.columns, self.unknown = self.columns | columns, ()


def is_derived(text: str, lexicon: Lexicon) -> bool:
    """Whether a label or a unit is that of a rate, a share, a mean or the like."""
    return lexicon.scan(text[:MAX_LABEL_LENGTH]).has("rate")


def is_provisional_flag(flag: str, lexicon: Lexicon) -> bool:
    return bool(re.fullmatch(r"[bcdefu]{0,2}p[bcdefsu]{0,2}|P(?::.*)?", flag)) or lexicon.scan(flag).has("provisional")


def parse_label(text: str, lexicon: Lexicon, role: str | None = None, heading: str = "") -> Label:
    """`role` and `heading` are those of the label's dimension."""
    label = _parse_label(text, lexicon, role, heading)
    return replace(label, columns=dict(label.columns))


@lru_cache(maxsize=4096)
def _parse_label(text: str, lexicon: Lexicon, role: str | None, heading: str) -> Label:
    if len(text) > MAX_LABEL_LENGTH:
        return Label(unknown=(text[:20],))
    found: Meaning = {"status": "provisional"} if _PROVISIONAL_MARK.search(text) else {}
    closes_bracket = re.search(r"\([^()]{3,}\d\)$", text)  # "(July 1)" has no footnote
    text = _FOOTNOTE.sub("", _PROVISIONAL_MARK.sub("", text) + " " * bool(closes_bracket)).strip(" *")
    text = re.sub(r"^(\d{1,3})\.0$", r"\1", text)
    if short := _short_label(normalise_text(text), role):
        return Label(found | short)
    if role not in (*INTERVAL_ROLES, "other", "sex", "marital_status"):
        code, text = split_place(text, lexicon, coded=role in ("country", "region"))
        found |= {"country": code} if code else {}
    # "15 to 20 (at least 15 and under 20)"
    text = re.sub(r"(?<=\d)([^\d()]*)\([^()]*(?<!\d)\d{1,3}(?!\d)[^()]*\)$", r"\1", text) if role == "age" else text
    date, words = ({}, lexicon.scan(text)) if role == "region" else split_date(text, lexicon)
    found |= _as_cohort(date, words) if role == "cohort" and "year" in date else date
    rest = _take_columns(words.without("earlier", "later", "over") if "cohort" in found else words, found, role)
    group, beside = ("", rest) if re.search(r"(?<![\d.])\d{1,3}[.,]\d\d?(?![\d.])", text) else split_group(rest)
    if role != "birth_order" and words.has("ordinal", *ORDINALS) and group:  # the first year of life is age 0
        beside = Phrase((*beside, *lexicon.scan("ordinal")))
    name, rest = lexicon.scan(heading), rest.without(role) if role in found else rest
    label = Label(found, _unknown(rest, words, name), words, group, _unknown(beside, words, name))
    if role in INTERVAL_ROLES and "month" in date and "measure" not in found and not group:
        return Label(unknown=(text,), words=words)
    return label


def _short_label(text: str, role: str | None) -> Meaning | None:
    """What a letter or a bare number means only in its own dimension."""
    if role == "sex" and text in _SEX_LETTERS:
        return {"sex": _SEX_LETTERS[text]}
    if role in INTERVAL_ROLES and text == "t":  # SDMX's _T
        return {role: "total"}
    if role in ("month", "day") and (number := re.fullmatch(r"m?0?(\d\d?)\.?", text)):
        return {role: number[1]}
    if role == "month" and text.rstrip(".") in _ROMAN:
        return {role: str(_ROMAN.index(text.rstrip(".")) + 1)}
    if role in ("month", "year") and (stamp := re.fullmatch(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)?", text)):
        return {"year": stamp[1], "month": str(int(stamp[2]))} | ({"day": str(int(stamp[3]))} if stamp[3] else {})
    return None


def _as_cohort(date: Meaning, words: Phrase) -> Meaning:
    open_end = "-" if words.has("earlier") else "+" if words.has("later", "over") else ""
    return {"cohort": date.pop("year") + open_end} | date


def _take_columns(words: Phrase, found: Meaning, role: str | None) -> Phrase:
    """Add to `found` the columns that the words give, and return the other words."""
    choices: list[tuple[str, dict[str, str]]] = [
        ("scale", {"thousands": "1000"}),
        ("status", {"provisional": "provisional"}),
        ("basis", {"mean_population": "mean"}),
        ("measure", {name: name for name in MEASURES}),
        ("marital_status", {name: name for name in STATUSES}),
        ("sex", SEXES),
    ]
    if role in (*INTERVAL_ROLES, "cohort", "month", "day", "marital_status", "sex"):
        choices.insert(0, (role, {"unknown": "unknown"}))
    for column, values in sorted(choices, key=lambda choice: choice[0] != role):
        concepts = words.among(values)
        if column == "sex" and ("both_sexes" in concepts or (len(concepts) == 2 and words.has("and"))):
            found[column], words = "T", words.without(*values)
        elif len(concepts) == 1:
            found[column], words = values[concepts[0]], words.without(*values)
    if "basis" in found:
        found["measure"] = "population"
    if words.has("people"):
        found.setdefault("sex", "T")
    return words


def _unknown(rest: Phrase, words: Phrase, heading: Phrase) -> tuple[str, ...]:
    rest = rest.without(*NEUTRAL, "total", "heading")
    if words.has("total"):  # "All marital statuses" and "Citizenship - total" repeat the dimension's name
        stems = {token[:_STEM] for word in heading for token in word.text.split()}
        rest = Phrase(word for word in rest.without(*ROLES) if word.text[:_STEM] not in stems)
    return tuple(word.text for word in rest if word.text != "-")
