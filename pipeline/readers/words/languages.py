"""Choose the languages of a file. All at once would confuse words: `pol` is a sex, and `listopad` two months."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib import resources
from typing import Final

from lexisdb.errors import SettingsError
from lexisdb.pipeline.readers.words.concepts import CONCEPTS, MONTHS
from lexisdb.pipeline.readers.words.lexicon import Lexicon, Vocabulary
from lexisdb.pipeline.readers.words.phrase import Phrase

_ENGLISH: Final = "en"  # always read: many offices name their columns in it
# By judgement. A language is used if its known words have so many letters, and this share of those of the best one.
_MIN_LETTERS: Final = 4
_MIN_SHARE_OF_BEST: Final = 0.6
_MAX_TEXTS: Final = 600
_MAX_LANGUAGES: Final = 3


def split_words(words: str | list[str]) -> list[str]:
    return [word.strip() for word in (words.split(",") if isinstance(words, str) else words) if word.strip()]


@cache
def vocabularies() -> dict[str, Vocabulary]:
    """By the language's code, which is the name of its file."""
    found: dict[str, Vocabulary] = {}
    for file in sorted((resources.files(__package__) / "vocabularies").iterdir(), key=lambda file: file.name):
        if file.name.endswith(".toml"):
            words = tomllib.loads(file.read_text("utf-8"))
            if unknown := sorted(words.keys() - CONCEPTS):
                raise SettingsError(f"{file}: the key {unknown[0]} is unknown. docs/profiles.md lists the keys.")
            code = file.name.removesuffix(".toml")
            found[code] = {concept: split_words(listed) for concept, listed in words.items()} | _month_names(code)
    return found


def _month_names(code: str) -> dict[str, list[str]]:
    """Alone and within a date, in full and short."""
    from babel import Locale, localedata

    names: dict[str, list[str]] = {month: [] for month in MONTHS}
    for locale in filter(
        localedata.exists, (code, *{"sr": ["sr_Latn"], "de": ["de_AT"], "en": ["en_GB"]}.get(code, []))
    ):
        for context in Locale.parse(locale).months.values():
            for width in ("wide", "abbreviated"):
                for number, name in context[width].items():
                    if len(name.strip(".")) > 2 or not name.isascii():
                        names[MONTHS[number - 1]].append(name)
    return {month: list(dict.fromkeys(listed)) for month, listed in names.items()}


@lru_cache(maxsize=128)
def _lexicon(codes: tuple[str, ...]) -> Lexicon:
    return Lexicon([vocabularies()[code] for code in codes])


def known_letters(texts: Iterable[str]) -> dict[str, dict[str, int]]:
    """For each language but English, its words in the texts that English does not explain, with their weights."""
    english = _lexicon((_ENGLISH,))
    foreign = {text: set(english.scan(text).unknown) for text in texts}
    foreign = {text: words for text, words in foreign.items() if words}
    return {
        code: {
            word.text: len(word.text.encode())
            for text, unknown in foreign.items()
            for word in _lexicon((code,)).scan(text)
            if word.concepts - {"filler"} and not unknown.isdisjoint(word.text.split())
        }
        for code in (vocabularies() if foreign else ())
        if code != _ENGLISH
    }


def lexicon_for(texts: Iterable[str], own: Vocabulary | None = None) -> Lexicon:
    """English, the languages that explain most of the other words, and the user's `own` words."""
    shapes = {re.sub(r"\d+", "1", text[:300]): None for text in texts}
    known = known_letters(list(shapes)[:_MAX_TEXTS])
    chosen: list[str] = []
    for _ in range(_MAX_LANGUAGES):
        scores = {code: sum(words.values()) for code, words in known.items()}
        best = max(scores.values(), default=0)
        if best < _MIN_LETTERS * (1 + 2 * bool(chosen)):
            break
        related = sorted(
            (code for code in scores if scores[code] >= _MIN_SHARE_OF_BEST * best), key=lambda code: -scores[code]
        )
        explained = {word for code in related for word in known[code]}
        known = {code: {word: n for word, n in words.items() if word not in explained} for code, words in known.items()}
        chosen += related
    codes = (*chosen, _ENGLISH)
    return Lexicon([own, *(vocabularies()[code] for code in codes)]) if own else _lexicon(codes)


def scan_text(text: str) -> Phrase:
    """A text that stands alone, in the languages that know its words."""
    known = known_letters([text[:300]])
    return _lexicon((*(code for code in known if sum(known[code].values()) >= _MIN_LETTERS), _ENGLISH)).scan(text)
