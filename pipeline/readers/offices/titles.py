"""What the titles, the sheet's name and the notes say of a whole table."""

import re
from collections.abc import Collection
from typing import Final

from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.labels.dates import split_date
from lexisdb.pipeline.readers.offices.labels.label import MAX_LABEL_LENGTH, Meaning, parse_label
from lexisdb.pipeline.readers.offices.labels.places import places_in
from lexisdb.pipeline.readers.words.concepts import MEASURES, MONTHS, SEXES
from lexisdb.pipeline.readers.words.phrase import Phrase

# By judgement: how far apart "age" and the word that defines it may stand, and how much of the notes is read.
_MAX_DISTANCE: Final = 4
_MAX_SENTENCES: Final = 200
_USUAL_DATES: Final = {("12", "31"), ("1", "1"), ("6", "30"), ("7", "1")}


def title_lines(table: Crosstab) -> list[str]:
    """Without the lines about the publication, whose dates and names are not those of the counts."""
    lines = (line[:MAX_LABEL_LENGTH] for line in table.titles[:20])
    return [line for line in lines if not table.words.scan(re.sub(r"\[[^\]]*\]$", "", line)).has("publication")]


def main_title(table: Crosstab) -> str:
    """The first title that names a measure, or else all of them."""
    lines = title_lines(table)
    return next((line for line in lines if table.words.scan(line).has(*MEASURES, "mean_population")), " ".join(lines))


def context_words(table: Crosstab) -> Phrase:
    """Of the titles, and of the dimensions with a single label, which may name another dimension."""
    texts = [*title_lines(table), *(axis.labels[0] for axis in table.axes if len(axis.labels) == 1)]
    return Phrase(word for text in texts for word in table.words.scan(text))


def columns_in_titles(table: Crosstab) -> Meaning:
    """The columns that hold for every cell, unless a dimension says otherwise."""
    lines, title = title_lines(table), main_title(table)
    words = table.words.scan(title)
    found: Meaning = {}
    measures = words.subject.among(MEASURES) + ["population"] * words.subject.has("mean_population")
    if len(set(measures)) == 1:
        found["measure"] = measures[0]
    sexes = [SEXES[concept] for concept in words.among(SEXES)]
    if sexes in (["F"], ["M"]) and measures != ["births"]:
        found["sex"] = sexes[0]
    years = set(re.findall(r"(?<!\d)(?<!\d-)(?:1[89]|20)\d\d(?!\d)|(?<=\d{4}[-/\u2013])\d\d", title))
    if len(years) == 1 and not re.search(r"\d{4} ?[-+\u2013](?! ?[^\W\d])", title) and not words.has("since"):
        found["year"] = years.pop()
    places = {code for line in lines for code in places_in(line, table.words)}
    if len(places) == 1:
        found["country"] = places.pop()
    # A line, or a sheet's name, that is nothing but labels: "Women", "2019", "France métropolitaine".
    for label in (parse_label(line, table.words) for line in (*lines, table.sheet)):
        found |= {column: value for column, value in label.columns.items() if value != "T" and not label.unknown}
    if "year" in found and words.has("provisional"):  # only that year is: see `provisional_year`
        found.pop("status", None)
    return {column: value for column, value in found.items() if column not in ("month", "day", "quarter", "scale")}


def provisional_year(table: Crosstab) -> str | None:
    """The one year of a title that mentions provisional figures."""
    return columns_in_titles(table).get("year") if table.words.scan(main_title(table)).has("provisional") else None


def date_in_titles(table: Crosstab, years: Collection[str]) -> Meaning:
    """The month and day, or the basis, of a population, where the title or the reference period gives them."""
    main = (table.period[:MAX_LABEL_LENGTH], main_title(table))
    for line in (*main, *title_lines(table)):
        date, words = split_date(line, table.words)
        if words.has("mean_population"):
            return {"basis": "mean"}
        # Another line may give the day of the download.
        of_counts = "year" not in date or (date.get("month"), date.get("day")) in _USUAL_DATES
        if "day" in date and (of_counts or (line in main and words.has("population") and date["year"] in years)):
            return {"month": date["month"], "day": date["day"]}
    return {}


def date_in_notes(table: Crosstab) -> Meaning:
    """The start, middle or end of the year, if the notes name only one of these. Other dates are ignored."""
    dates = (split_date(sentence[:MAX_LABEL_LENGTH], table.words) for sentence in sentences(table))
    days = {
        (date["month"], date["day"])
        for date, words in dates
        if "day" in date and "year" not in date and not words.has("since", "publication")
    }
    return dict(zip(("month", "day"), usual.pop(), strict=True)) if len(usual := days & _USUAL_DATES) == 1 else {}


def sentences(table: Crosstab) -> list[str]:
    """Of the titles and all the notes."""
    texts = (*table.titles, table.period, *table.notes, *(axis.note for axis in table.axes))
    return [part for text in texts for part in re.split(r"(?<=[^\W\d]{2})\. +|#", text[:5000]) if part][:_MAX_SENTENCES]


def mentions(table: Crosstab, concept: str) -> bool:
    return any(table.words.scan(sentence).has(concept) for sentence in sentences(table))


def age_type_in(words: Phrase, *, in_heading: bool = False) -> str:
    """`reached`, `completed` or "". In a note, the word alone may be about anything, so it must stand near "age"."""

    def has(*concepts: str) -> bool:
        near = words.near("age", concepts, _MAX_DISTANCE) or words.near("duration", concepts, _MAX_DISTANCE)
        return near or (in_heading and words.has(*concepts))

    on_31_december = in_heading and words.has(MONTHS[-1]) and not words.has("population")
    return "reached" if has("reached", "year_end") or on_31_december else "completed" if has("completed") else ""


def age_type_in_notes(table: Crosstab) -> str:
    kinds = {age_type_in(table.words.scan(sentence)) for sentence in sentences(table)}
    return "reached" if "reached" in kinds else "completed" if "completed" in kinds else ""
