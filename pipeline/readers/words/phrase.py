"""A text as a row of words, each with what it can mean."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from lexisdb.pipeline.readers.words.concepts import ROLES


class Word(NamedTuple):
    """One token, or several that a language file lists together. An unknown word has no concept."""

    text: str
    concepts: frozenset[str] = frozenset()

    def means(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)

    @property
    def is_number(self) -> bool:
        return self.text.isdecimal()


class Phrase(tuple[Word, ...]):
    @cached_property
    def concepts(self) -> frozenset[str]:
        return frozenset[str]().union(*(word.concepts for word in self))

    def has(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)

    def find(self, *concepts: str) -> str:
        """The first word with one of these concepts, or ""."""
        return next((word.text for word in self if word.means(*concepts)), "")

    def among(self, concepts: Iterable[str]) -> list[str]:
        return [concept for concept in concepts if concept in self.concepts]

    def without(self, *concepts: str) -> "Phrase":
        return Phrase(word for word in self if not word.means(*concepts)) if self.has(*concepts) else self

    def near(self, one: str, others: tuple[str, ...], distance: int) -> bool:
        """Whether a word with the concept `one` is at most `distance` words from another with one of `others`."""
        return any(
            word.means(one) and Phrase(self[max(place - distance, 0) : place + distance + 1]).has(*others)
            for place, word in enumerate(self)
        )

    @property
    def unknown(self) -> list[str]:
        return [word.text for word in self if not word.concepts and word.text[0].isalpha()]

    @property
    def role(self) -> str | None:
        """Of a dimension with this name: a column of a submission, or note, region or other."""
        return next((role for concept, role in ROLES.items() if concept in self.concepts), None)

    @property
    def subject(self) -> "Phrase":
        """A title without its breakdowns: what precedes "by", or follows such a word as the Turkish "göre"."""
        stop = next((place for place, word in enumerate(self) if word.means("by") and place), len(self))
        start = max((place + 1 for place, word in enumerate(self[: stop - 1]) if word.means("by_after")), default=0)
        return Phrase(self[start:stop])

    @property
    def says_thousands(self) -> bool:
        """Counts that are only rounded to thousands are still in units."""
        return self.has("thousands") and not self.has("rounded", "rate")
