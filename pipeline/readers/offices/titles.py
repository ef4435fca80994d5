"""What the titles, the sheet's name and the notes say of a whole table."""

import re
from typing import Final

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.offices import vocabulary as words
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.phrases import LONGEST, Meaning, date_in, is_derived, meaning
from lexisdb.pipeline.readers.offices.vocabulary import fold

_PARTS: Final = re.compile(r"[:;,.()]| [-\u2013] |\d+|\b(?:for the|for|in the|in|of the|of|en|em|i|by)\b")
# Lines about the publication, whose dates and names are not those of the counts.
_IMPRINT: Final = words.words(
    "sources? quelle fuente fonte bron kalla kilde lahde copyright © updated? published released? extracted stand:",
    "mis_a_jour erstellt notes?",
)


def title_lines(table: Crosstab) -> list[str]:
    return [line[:LONGEST] for line in table.titles[:20] if not _IMPRINT.search(fold(line[:LONGEST]))]


def subject(table: Crosstab) -> str:
    """The first title that names a measure, or else all of them, folded."""
    lines = [fold(line) for line in title_lines(table)]
    named = [line for line in lines if any(pattern.search(line) for pattern in words.MEASURES.values())]
    return named[0] if named else " ".join(lines)


def stated(table: Crosstab) -> Meaning:
    """The columns that hold for every cell, unless a dimension says otherwise."""
    lines = title_lines(table)
    title = subject(table)
    head = words.BY.split(title)[0]
    found: Meaning = {}
    measures = [name for name, pattern in words.MEASURES.items() if pattern.search(head)]
    if len(measures) == 1 or measures == ["first_marriages", "marriages"]:
        found["measure"] = measures[0]
    sexes = [sex for sex, pattern in words.SEXES.items() if pattern.search(title)]
    if sexes in (["F"], ["M"]) and measures != ["births"]:
        found["sex"] = sexes[0]
    years = set(re.findall(r"(?<![\d-])(?:1[89]|20)\d\d(?!\d)|(?<=\d{4}[-/])\d\d", title))
    if len(years) == 1 and not re.search(r"\d{4} ?[-+]|\b(?:since|seit|depuis|desde|dal|from|ab|sedan|fra)\b", title):
        found["year"] = years.pop()
    places = {code for line in lines for code in places_in(line)}
    if len(places) == 1:
        found["country"] = places.pop()
    # A line, or a sheet's name, that is nothing but labels: "Women", "2019", "France métropolitaine".
    for line in (*lines, table.sheet):
        found |= {column: value for column, value in (meaning(line) or {}).items() if value != "T"}
    return {column: value for column, value in found.items() if column not in ("month", "day", "quarter")}


def places_in(line: str) -> list[str]:
    parts = [part.strip() for part in _PARTS.split(line)]
    return [code for part in parts if (len(part) > 3 or part == "UK") and (code := territories.resolve(part))]


def reference_date(table: Crosstab) -> Meaning:
    """The month and day, or the basis, of a population, where the title or the reference period gives them."""
    for line in (table.period[:LONGEST], subject(table), *title_lines(table)):
        text = fold(line)
        if words.MEAN.search(text):
            return {"basis": "mean"}
        date = date_in(text)[0]
        if "day" in date:
            return {"month": date["month"], "day": date["day"]}
    return {}


def says(table: Crosstab, pattern: re.Pattern[str]) -> bool:
    """Whether the titles or any note hold such words."""
    texts = (*table.titles, table.period, *table.notes, *(axis.note for axis in table.axes))
    return any(pattern.search(fold(text[:2000])) for text in texts)


def check_counts(table: Crosstab, labelled: bool, vouched: bool) -> None:
    """Refuse a table whose title is that of rates, or of a part of the events or people.

    `labelled`: its own labels tell counts from rates. `vouched`: a profile names the measure.
    """
    if vouched:
        return
    lines = title_lines(table)
    title = subject(table)
    units = [line for line in lines if len(line.split()) <= 5 and is_derived(line)]
    if not labelled and (units or (is_derived(title) and not words.COUNT.search(title))):
        raise NoCountsError(f"holds rates or other results, not counts ({(units or [title])[0]!r}).")
    if not labelled and is_derived(title):
        raise InputError(f"its title speaks of both numbers and rates ({title!r}), and no label tells them apart")
    if (
        part := words.SUBSET.search(words.BY.split(title)[0] + " ".join(re.findall(r"\(.*?\)", title)))
    ) and not labelled:
        raise InputError(f"its title says {part[0]!r}, so it may not count everybody, by calendar year ({title!r})")


def check_national(table: Crosstab, country: str) -> None:
    """Refuse a table whose title or sheet names a region of the country, and not the country."""
    lines = [*title_lines(table), table.sheet]
    if any(country in places_in(line) for line in lines):
        return
    regions = {fold(name) for name in territories.regions(country)}
    for part in (part.strip() for line in lines for part in _PARTS.split(line)):
        if fold(part) in regions:
            raise InputError(f"it is about {part}, a region of {country}: its counts are not the country's")
