"""Refuse a table whose title shows that it does not count everybody in a calendar year."""

import re
from typing import Final

import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.labels.dates import names_part_of_year
from lexisdb.pipeline.readers.offices.labels.label import Meaning, parse_label
from lexisdb.pipeline.readers.offices.labels.places import find_name, names_in, places_in
from lexisdb.pipeline.readers.offices.titles import context_words, main_title, title_lines
from lexisdb.pipeline.readers.words.concepts import MEASURES, MONTHS, STATUSES
from lexisdb.pipeline.readers.words.phrase import Phrase
from lexisdb.pipeline.readers.words.text import normalise_text

# A title line this short is about the unit alone, if it names one. By judgement.
_MAX_UNIT_TITLE_WORDS: Final = 5
_STEM: Final = 5  # letters that a word shares with its other forms
_MAX_NOTES: Final = 60
_SELECTION: Final = re.compile(r"(?:[^\s:]+ ){0,3}[^\s:]+: .{1,200}(?<!\.)$")


def check_counts(table: Crosstab, labelled: bool) -> None:
    """Refuse the title of rates, or of a part of the events or people. A `labelled` table tells them apart itself."""
    scan, title = table.words.scan, main_title(table)
    words = scan(title)
    if not labelled:
        lines = title_lines(table)
        units = [line for line in lines if len(line.split()) <= _MAX_UNIT_TITLE_WORDS and scan(line).has("rate")]
        units += [line for line in lines if scan(line).has("base") and not words.has("count")]
        if units or (words.has("rate") and not words.has("count")):
            raise NoCountsError(f"holds rates or other results, not counts ({(units or [title])[0]!r}).")
        if words.has("rate"):
            raise InputError(f"its title mentions both numbers and rates ({title!r}), and no label tells them apart")
        subject = Phrase(
            (
                *words.subject,
                *_first_breakdown(words).without(*STATUSES),
                *scan(" ".join(re.findall(r"\(.*?\)", title))),
            )
        )
        if part := subject.without("divorces", "single").find("part", "stillbirths", *STATUSES):
            raise _subset_error(repr(part), title)
    _check_whole_population(table)


def _subset_error(part: str, title: str) -> InputError:
    return InputError(
        f"its title names {part}, so it may not count everybody, by calendar year ({title!r}). "
        "If it does, give its measure under [set] in a profile"
    )


def _check_whole_population(table: Crosstab) -> None:
    """Refuse births by the father's age, and a title that fixes a dimension: `Cause: cancer`, `Region: North`."""
    scan, context = table.words.scan, context_words(table)
    of_mothers = context.has("mother") or any(scan(axis.heading).has("mother") for axis in table.axes)
    if context.has("father") and context.has("age") and not of_mothers:
        raise InputError(f"its ages seem to be the fathers' ({main_title(table)!r}). Births are read by age of mother")
    dimensions = {normalise_text(axis.name) for axis in table.axes}
    # A query's selection may be listed under the table.
    listed = [
        note
        for note in table.notes[:_MAX_NOTES]
        if _SELECTION.match(note) and normalise_text(note.partition(":")[0]) not in dimensions
    ]
    for line in (*title_lines(table), *listed):
        head, _, label = (part.strip(" ,") for part in line.partition(":"))
        fixes = (
            scan(" ".join(head.split()[-2:])).role in ("region", "other") or scan(head).has("category")
        ) and not scan(head).has("by")
        unknown = label and parse_label(label, table.words).unknown and not places_in(label, table.words)
        if fixes and unknown and not scan(label).has("by"):
            raise _subset_error(repr(label), line)


def check_national(table: Crosstab, country: str) -> None:
    """Refuse a table whose title or sheet names a region of the country, and not the country."""
    lines = [*title_lines(table), table.sheet]
    if any(country in places_in(line, table.words) for line in lines):
        return
    regions = set(map(normalise_text, territories.region_names(country)))
    for name in (name for line in lines for name in names_in(line, table.words)):
        if normalise_text(name) in regions:
            raise InputError(f"it is about {name}, a region of {country}: its counts are not the country's")


def check_extent(table: Crosstab, rows: pd.DataFrame, supplied: Meaning, findings: list[Finding]) -> None:
    """Refuse a title that names ages or months which the rows do not give. Warn of other unknown words in it."""
    title = main_title(table)
    words = table.words.scan(title)
    yearly = "month" not in supplied and ((rows["measure"] != "population") & (rows["month"] == "")).all()
    months = set(words.among(MONTHS)) if words.has(*MEASURES) else set()
    quarter = names_part_of_year(words) or re.search(r"\b[Qq][1-4]\b", title)
    if yearly and (months - {MONTHS[0], MONTHS[-1]} or months == {MONTHS[0]} or quarter):
        raise _subset_error("a part of the year", title)
    if (rows["age"] == "").all() and _names_ages(words):
        raise _subset_error("some ages", title)
    for name in sorted(filter(find_name, names_in(title, table.words)), key=len, reverse=True):
        title = title.replace(name, " ")
    # After "by", a word that names no dimension is a cause or the like: "Defunciones por diabetes por sexo".
    headings = {word[:_STEM] for axis in table.axes for word in table.words.scan(axis.heading).unknown}
    subject = {word.text for word in words.subject}
    for clause in map(table.words.scan, re.split(r"[:;,()]|\. | - ", title)):
        first = {word.text for word in _first_breakdown(clause)}
        others = [
            word for word in clause.unknown if word in subject or (word in first and word[:_STEM] not in headings)
        ]
        if clause.has(*MEASURES) and (others := [word for word in others if len(word.encode()) > 2]):
            message = f"the title says {' '.join(others)!r}, but the counts are read as everybody's. Check that."
            findings.append(Finding("title_disagrees", "warning", message))


def _first_breakdown(title: Phrase) -> Phrase:
    """The words after the first "by", unless one of them names a dimension."""
    marks = [place for place, word in enumerate(title) if word.means("by") and place] + [len(title)] * 2
    words = Phrase(title[marks[0] + 1 : marks[1]])
    return Phrase() if words.role else words


def _names_ages(words: Phrase) -> bool:
    """As in "aged 15", "under 5", "65+", "65 and over" or "20 years"."""
    for place, word in enumerate(words):
        before, after = Phrase(words[:place][-1:]), Phrase(words[place + 1 :]).without("and")[:1]
        marked = before.has("age", "under", "over") or any(
            one.means("year", "age", "over") or one.text == "+" for one in after
        )
        if word.is_number and len(word.text) < 4 and marked:
            return True
    return False
