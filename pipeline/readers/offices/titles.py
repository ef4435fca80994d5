"""What the titles, the sheet's name and the notes say of a whole table."""

import re
from typing import Final

import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices import vocabulary as words
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.phrases import MAX_LABEL_LENGTH, Meaning, date_in, is_derived, parse_label
from lexisdb.pipeline.readers.offices.vocabulary import normalise_text

_CLAUSE_SEPARATORS: Final = re.compile(
    r"[:;,.()]| [-\u2013] |\d+|\b(?:for the|for|in the|in|of the|of|en|em|i)\b|" + words.BY.pattern
)
# Lines about the publication, whose dates and names are not those of the counts.
_PUBLICATION_WORDS: Final = words.word_pattern(
    "sources? quelle fuente fonte bron kalla kilde lahde copyright © updated? published released? extracted stand:",
    "mis_a_jour erstellt notes?",
)
# A note or a title line this short is about the unit alone, if it names one. By judgement.
_MAX_UNIT_NOTE_WORDS: Final = 6
_MAX_UNIT_TITLE_WORDS: Final = 5
_MOTHERS: Final = words.word_pattern("mothers? maternal mutter meres? madres? moeders? moderns? mors aidin")
_QUARTER: Final = words.word_pattern(
    "(?:first|second|third|fourth|1st|2nd|3rd|4th)_(?:quarter|half) q[1-4] [1-4]\\._quartal"
)
_AGES: Final = re.compile(
    r"\b(?:aged?|under|over|unter|moins de) \d{1,3}\b|\b\d{1,3}(?:\+| and over| (?:years?|jahren?|ans)\b)"
)
_PUBLICATION_DATE_WORDS: Final = words.word_pattern("updated? published released? next from since until")


def title_lines(table: Crosstab) -> list[str]:
    return [
        line[:MAX_LABEL_LENGTH]
        for line in table.titles[:20]
        if not _PUBLICATION_WORDS.search(normalise_text(line[:MAX_LABEL_LENGTH]))
    ]


def main_title(table: Crosstab) -> str:
    """The first title that names a measure, or else all of them, normalised."""
    lines = [normalise_text(line) for line in title_lines(table)]
    named = [line for line in lines if any(pattern.search(line) for pattern in words.MEASURES.values())]
    return named[0] if named else " ".join(lines)


def columns_in_titles(table: Crosstab) -> Meaning:
    """The columns that hold for every cell, unless a dimension says otherwise."""
    lines = title_lines(table)
    title = main_title(table)
    head = words.BY.split(title)[0]
    found: Meaning = {}
    measures = [name for name, pattern in words.MEASURES.items() if pattern.search(head)]
    if len(measures) == 1 or measures == ["first_marriages", "marriages"]:
        found["measure"] = measures[0]
    sexes = [sex for sex, pattern in words.SEXES.items() if pattern.search(title)]
    if sexes in (["F"], ["M"]) and measures != ["births"]:
        found["sex"] = sexes[0]
    years = set(re.findall(r"(?<!\d)(?<!\d-)(?:1[89]|20)\d\d(?!\d)|(?<=\d{4}[-/])\d\d", title))
    if len(years) == 1 and not re.search(r"\d{4} ?[-+]|\b(?:since|seit|depuis|desde|dal|from|ab|sedan|fra)\b", title):
        found["year"] = years.pop()
    places = {code for line in lines for code in places_in(line)}
    if len(places) == 1:
        found["country"] = places.pop()
    # A line, or a sheet's name, that is nothing but labels: "Women", "2019", "France métropolitaine".
    for line in (*lines, table.sheet):
        found |= {column: value for column, value in (parse_label(line) or {}).items() if value != "T"}
    if "year" in found and words.PROVISIONAL.search(title):  # only that year is: see `provisional_year`
        found.pop("status", None)
    return {column: value for column, value in found.items() if column not in ("month", "day", "quarter")}


def places_in(line: str) -> list[str]:
    parts = [part.strip() for part in _CLAUSE_SEPARATORS.split(line)]
    return [code for part in parts if (len(part) > 3 or part == "UK") and (code := territories.find_code(part))]


def date_in_titles(table: Crosstab) -> Meaning:
    """The month and day, or the basis, of a population, where the title or the reference period gives them."""
    for line in (table.period[:MAX_LABEL_LENGTH], main_title(table), *title_lines(table)):
        text = normalise_text(line)
        if words.MEAN.search(text):
            return {"basis": "mean"}
        date = date_in(text)[0]
        if "day" in date:
            return {"month": date["month"], "day": date["day"]}
    return {}


def date_in_notes(table: Crosstab) -> Meaning:
    """The start, middle or end of the year, if the notes name only one of these. Other dates are ignored."""
    sentences = re.split(r"(?<=[a-z])[.#] *", normalise_text(" ".join(_notes(table))))
    dates = (
        date_in(sentence[:MAX_LABEL_LENGTH])[0]
        for sentence in sentences[:100]
        if not _PUBLICATION_DATE_WORDS.search(sentence)
    )
    days = {(date["month"], date["day"]) for date in dates if "day" in date and "year" not in date}
    usual = days & {("12", "31"), ("1", "1"), ("6", "30"), ("7", "1")}
    return dict(zip(("month", "day"), usual.pop(), strict=True)) if len(usual) == 1 else {}


def _notes(table: Crosstab) -> list[str]:
    return [text[:2000] for text in (*table.titles, table.period, *table.notes, *(axis.note for axis in table.axes))]


def provisional_year(table: Crosstab) -> str | None:
    """The one year of a title that mentions provisional figures."""
    return columns_in_titles(table).get("year") if words.PROVISIONAL.search(main_title(table)) else None


def provisional_marks(table: Crosstab) -> list[str]:
    """The signs, such as * or 1), of the footnotes that call figures provisional."""
    notes = (
        re.match(r"(\*+|\(?\d\)|\[\w ?\w*\])(.{0,40})", normalise_text(note[:MAX_LABEL_LENGTH])) for note in table.notes
    )
    return [note[1] for note in notes if note and words.PROVISIONAL.search(note[2])]


def is_in_thousands(table: Crosstab) -> bool:
    """By a title, or by a note short enough to be about nothing else."""
    lines = [*title_lines(table), *(note for note in table.notes if len(note.split()) <= _MAX_UNIT_NOTE_WORDS)]
    return any(map(words.says_thousands, lines))


def mentions(table: Crosstab, pattern: re.Pattern[str]) -> bool:
    """Whether the titles or any note hold such words."""
    return any(pattern.search(normalise_text(text)) for text in _notes(table))


def check_counts(table: Crosstab, labelled: bool, confirmed: bool) -> None:
    """Refuse a table whose title is that of rates, or of a part of the events or people.

    `labelled`: its own labels tell counts from rates. `confirmed`: a profile names the measure.
    """
    if confirmed:
        return
    lines = title_lines(table)
    title = main_title(table)
    units = [line for line in lines if len(line.split()) <= _MAX_UNIT_TITLE_WORDS and is_derived(line)]
    units += [line for line in lines if words.PER.search(normalise_text(line)) and not words.COUNT.search(title)]
    if not labelled and (units or (is_derived(title) and not words.COUNT.search(title))):
        raise NoCountsError(f"holds rates or other results, not counts ({(units or [title])[0]!r}).")
    if not labelled and is_derived(title):
        raise InputError(f"its title mentions both numbers and rates ({title!r}), and no label tells them apart")
    if (
        part := words.SUBSET.search(words.BY.split(title)[0] + " ".join(re.findall(r"\(.*?\)", title)))
    ) and not labelled:
        raise _subset_error(repr(part[0]), title)
    _check_whole_population(table)


def _subset_error(part: str, title: str) -> InputError:
    return InputError(
        f"its title names {part}, so it may not count everybody, by calendar year ({title!r}). "
        "If it does, give its measure under [set] in a profile"
    )


def _check_whole_population(table: Crosstab) -> None:
    """Refuse births by the father's age, and a title that fixes a dimension: `Cause: cancer`, `Region: North`."""
    named = " ".join(axis.name for axis in table.axes if words.role_of(axis.name) == "age")
    title = main_title(table)
    if (
        words.FATHERS.search(title)
        and words.ROLES["age"].search(title)
        and not _MOTHERS.search(title + normalise_text(named))
    ):
        raise InputError(f"its ages seem to be the fathers' ({title!r}). Births are read by age of mother")
    for line in title_lines(table):
        head, _, label = (part.strip(" ,") for part in line.partition(":"))
        fixes = words.role_of(" ".join(head.split()[-2:])) in ("region", "other")
        if (
            fixes
            and label
            and parse_label(label) is None
            and not places_in(label)
            and not words.BY.search(normalise_text(label))
        ):
            raise _subset_error(repr(label), line)


def check_national(table: Crosstab, country: str) -> None:
    """Refuse a table whose title or sheet names a region of the country, and not the country."""
    lines = [*title_lines(table), table.sheet]
    if any(country in places_in(line) for line in lines):
        return
    regions = {normalise_text(name) for name in territories.region_names(country)}
    for part in (part.strip() for line in lines for part in _CLAUSE_SEPARATORS.split(line)):
        if normalise_text(part) in regions:
            raise InputError(f"it is about {part}, a region of {country}: its counts are not the country's")


def check_extent(table: Crosstab, rows: pd.DataFrame, supplied: Meaning, findings: list[Finding]) -> None:
    """Refuse a title that names ages or months which the rows do not give. Warn of other unknown words in it."""
    title = main_title(table)
    yearly = "month" not in supplied and ((rows["measure"] != "population") & (rows["month"] == "")).all()
    months = {number for number, month in enumerate(words.MONTHS, 1) if month.search(title)}
    if yearly and (months - {1, 12} or months == {1} or _QUARTER.search(title)):
        raise _subset_error("a part of the year", title)
    if (rows["age"] == "").all() and _AGES.search(title):
        raise _subset_error("some ages", title)
    line = next((line for line in title_lines(table) if normalise_text(line) == title), "")
    head = words.BY.split(normalise_text(line))[0]
    for clause in re.split(r"[:;,()]|\. | - ", head):
        if any(pattern.search(clause) for pattern in words.MEASURES.values()) and (others := _unknown_words(clause)):
            message = f"the title says {' '.join(others)!r}, but the counts are read as everybody's. Check that."
            findings.append(Finding("title_disagrees", "warning", message))


def _unknown_words(clause: str) -> list[str]:
    for part in _CLAUSE_SEPARATORS.split(clause):
        clause = clause.replace(part, " ") if places_in(part) else clause
    known = (*words.MEASURES.values(), *words.SEXES.values(), *words.ROLES.values(), words.PROVISIONAL, words.TOTAL)
    text = date_in(words.MEAN.sub(" ", clause))[1]
    for pattern in (*known, words.HEADING, words.FILLER, words.THOUSANDS):
        text = pattern.sub(" ", text)
    return [word for word in re.findall(r"(?<![\w.])[a-z]{3,}(?!\w)", text) if not places_in(word)]
