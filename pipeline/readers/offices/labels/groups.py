"""The group of ages, durations or birth orders in a label, from its numbers and the few words that give a direction."""

from typing import Final

from lexisdb.pipeline.readers.words.concepts import ORDINALS, UNITS_OF_TIME
from lexisdb.pipeline.readers.words.phrase import Phrase, Word
from lexisdb.pipeline.submitted.cells import OLDEST_AGE
from lexisdb.pipeline.submitted.infant_ages import parse_infant_age

_SIGNS: Final = {"<": "under", "<=": "up_to", ">": "over", ">=": "from", "+": "over", "-": "dash", "w": "over"}
_OF_GROUPS: Final = (
    "under",
    "up_to",
    "over",
    "from",
    "dash",
    "ordinal",
    "hour",
    "day",
    "week",
    "birth_order",
    "duration",
)


def split_group(words: Phrase) -> tuple[str, Phrase]:
    """The group, or "" if there is none, and the other words.

    Beside `20`, `20-24`, `<20`, `85+` and `0-27 days`, it may be one that only the other labels settle:
    `>85`, `-19` or `85-`.
    """
    marked = Phrase(_marked(word, Phrase(words[max(place - 1, 0) : place])) for place, word in enumerate(words))
    places = [place for place, word in enumerate(marked) if word.is_number]
    numbers = [int(marked[place].text[:9]) for place in places]
    half = len(numbers) // 2
    if half and numbers[:half] == numbers[half:] and (half > 1 or marked[places[0] + 1].text != "-"):  # two languages
        places, numbers = places[:half], numbers[:half]
    if not 1 <= len(numbers) <= 2 or max(numbers) > OLDEST_AGE or numbers[0] > numbers[-1]:
        return "", words
    before, after = Phrase(marked[: places[0]]), Phrase(marked[places[-1] + 1 :])
    exclusive = Phrase(marked[places[0] + 1 : places[-1]]).has("under") or (len(places) > 1 and after.has("under"))
    units = [_unit(Phrase(marked[place + 1 : place + 2])) for place in places]
    if any(unit not in ("", "year") for unit in units):
        start = f"{numbers[0]} {units[0]}-" if len(places) > 1 else ""
        group = f"{start}{'<' * (exclusive or before.has('under'))}{numbers[-1]} {units[-1]}"
        if not parse_infant_age(group) or after.has("over") or before.has("over"):
            return "", words
    elif len(numbers) == 2:
        group = f"{numbers[0]}+" if after.has("over") else f"{numbers[0]}-{numbers[1] - exclusive}"
    else:
        group = _one_sided(numbers[0], before, after)
    return group, Phrase(word for word in marked if not word.is_number and not word.means(*_OF_GROUPS))


def _marked(word: Word, before: Phrase) -> Word:
    if word.text in _SIGNS:
        return Word(word.text, frozenset({_SIGNS[word.text]}))
    if word.means("one") and before.has("under"):
        return Word("1")
    return next((Word(str(number)) for number, name in enumerate(ORDINALS, 1) if word.means(name)), word)


def _unit(words: Phrase) -> str:
    return next(iter(words.among(UNITS_OF_TIME)), "")


def _one_sided(number: int, before: Phrase, after: Phrase) -> str:
    if after.has("over") or before.has("from") or (before.has("over") and before.has("and")):
        return f"{number}+"
    if before.has("over"):
        return f">{number}"
    if before.has("up_to") or after.has("up_to") or (after.has("under") and after.has("and")):
        return f"<{number + 1}"
    if before.has("under") or after.has("under"):
        return f"<{number}"
    if Phrase(before[-1:]).has("dash"):
        return f"-{number}"
    return f"{number}-" if Phrase(after[:1]).has("dash") else str(number)
