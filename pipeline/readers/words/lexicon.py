"""Look up the words of a text in some languages."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Final, NamedTuple

from lexisdb.pipeline.readers.words.concepts import MONTHS
from lexisdb.pipeline.readers.words.phrase import Phrase, Word
from lexisdb.pipeline.readers.words.text import DAMAGED, tokens

Vocabulary = Mapping[str, Sequence[str]]  # by concept, its words and phrases

# Only this much of a text is read, and of a compound this many letters must be known. By judgement.
MAX_TEXT_LENGTH: Final = 2000
_STEM: Final = 3
_BASES_OF_RATES: Final = ("100", "1000", "10000", "100000")


class _Entry(NamedTuple):
    tokens: tuple[str, ...]
    concept: str
    rank: int  # of its language


class Lexicon:
    """The longest entry wins, then the one without `*`. Of two months with one name, that of the earlier vocabulary."""

    def __init__(self, vocabularies: Sequence[Vocabulary]) -> None:
        self._entries: dict[str, list[_Entry]] = defaultdict(list)
        self._phrases: dict[str, Phrase] = {}
        for rank, vocabulary in enumerate(vocabularies):
            for concept, entries in vocabulary.items():
                for entry in entries:
                    if parts := tokens(entry):
                        parts[0] = "*" * entry.startswith("*") + parts[0]
                        parts[-1] += "*" * entry.endswith("*")
                        self._entries[_key(parts[0])].append(_Entry(tuple(parts), concept, rank))

    def scan(self, text: str) -> Phrase:
        if text not in self._phrases:
            self._phrases[text] = _with_bases(list(self._words(tokens(text[:MAX_TEXT_LENGTH]))))
        return self._phrases[text]

    def _words(self, parts: list[str]) -> Iterator[Word]:
        start = 0
        while start < len(parts):
            found = [entry for entry in self._candidates(parts[start]) if _matches(entry.tokens, parts, start)]
            best = max(map(_weight, found), default=(1, False, 0))
            found = [entry for entry in found if _weight(entry) == best]
            month = min((entry for entry in found if entry.concept in MONTHS), key=lambda one: one.rank, default=None)
            concepts = frozenset(entry.concept for entry in found if entry.concept not in MONTHS or entry is month)
            yield Word(" ".join(parts[start : start + best[0]]), concepts)
            start += best[0]

    def _candidates(self, token: str) -> list[_Entry]:
        if DAMAGED in token:
            return [entry for entries in self._entries.values() for entry in entries] if len(token) > 2 else []
        keys = (token, f"{token[:_STEM]}*", f"*{token[-_STEM:]}", f"{token[:2]}*", f"*{token[-1:]}")
        return [entry for key in dict.fromkeys(keys) for entry in self._entries.get(key, ())]


def _key(token: str) -> str:
    if token.startswith("*"):
        return f"*{token.strip('*')[-_STEM:]}"
    return f"{token[:-1][:_STEM]}*" if token.endswith("*") else token


def _weight(entry: _Entry) -> tuple[int, bool, int]:
    written = "".join(entry.tokens)
    return len(entry.tokens), "*" not in written, len(written)


def _matches(patterns: tuple[str, ...], parts: list[str], start: int) -> bool:
    return start + len(patterns) <= len(parts) and all(map(_is_like, patterns, parts[start : start + len(patterns)]))


def _is_like(pattern: str, token: str) -> bool:
    stem = pattern.strip("*")
    if pattern.startswith("*"):
        return stem in token if pattern.endswith("*") else token.endswith(stem)
    token = token[: len(stem)] if pattern.endswith("*") else token
    return token == stem or (DAMAGED in token and bool(re.fullmatch(token.replace(DAMAGED, "."), stem)))


def _with_bases(words: list[Word]) -> Phrase:
    """`per 1,000` is a rate. `1,000` alone, after `in` or `x`, or before a word for people, is a unit."""
    for place, word in enumerate(words):
        before, after = Phrase(words[max(place - 1, 0) : place]), Phrase(words[place + 1 : place + 2])
        if before.has("per") and (word.text in _BASES_OF_RATES or word.means("thousands")):
            words[place] = Word(word.text, frozenset({"rate", "base"}))
        elif word.text == "1000" and (
            not after or after.has("people", "population") or any(one.text in ("in", "x") for one in before)
        ):
            words[place] = Word(word.text, frozenset({"thousands"}))
    return Phrase(words)
