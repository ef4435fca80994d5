"""The territories that a label or a title names."""

import re
from itertools import combinations
from typing import Final

from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.words.lexicon import Lexicon

_MAX_CLAUSE_WORDS: Final = 30  # by judgement, to limit the time


def find_name(name: str) -> str | None:
    """The code of a territory's name. Codes are not names: cantons, states and plain words look like them."""
    name = name.strip()
    return (
        territories.find_code(name)
        if (len(re.sub(r"\W", "", name).encode()) > 3 or name == "UK") and name[:1].isalpha()
        else None
    )


def split_place(label: str, lexicon: Lexicon, coded: bool) -> tuple[str | None, str]:
    """The territory that a label names, and the rest of it. In a dimension of places it may be `coded`."""
    if coded and label.isalpha() and not lexicon.scan(label).has("total") and (code := territories.find_code(label)):
        return code, ""
    first, _, rest = label.partition(" ")
    head, _, last = label.rpartition(" ")
    parts = [
        label,
        *re.split(r"[:;,()|/]| - |\d+", label),
        *(other for word, other in ((first, rest), (last, head)) if lexicon.scan(word).has("total")),
    ]
    for part in dict.fromkeys(parts):
        if not re.search(r"\d", part) and (code := find_name(part)):
            return code, label.replace(part, " ")
    return None, label


def names_in(line: str, lexicon: Lexicon) -> list[str]:
    """The runs of a title's words that may be a place: those between its punctuation and words such as "in" or "by"."""
    names = []
    for clause in re.split(r"[:;,.()]| [-\u2013] |\d+", line):
        words = clause.split()[:_MAX_CLAUSE_WORDS]
        cuts = [-1, *(at for at, word in enumerate(words) if lexicon.scan(word).has("filler", "by")), len(words)]
        names += [" ".join(words[start + 1 : stop]) for start, stop in combinations(cuts, 2) if stop > start + 1]
    return names


def places_in(line: str, lexicon: Lexicon) -> list[str]:
    found = {name: code for name in names_in(line, lexicon) if (code := find_name(name))}
    return [code for name, code in found.items() if not any(name != other and name in other for other in found)]
