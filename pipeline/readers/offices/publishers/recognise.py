"""Which office published a table, and what its documentation says that the table does not."""

import re
import tomllib
from functools import cache
from importlib import resources
from typing import Literal

from pydantic import BaseModel, ConfigDict

from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.profile import matches
from lexisdb.pipeline.readers.words.text import normalise_text

_SAMPLE = 40  # lines of notes, and labels of each dimension


class Publisher(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    country: str
    names: list[str]  # in a title, a note or the source
    signs: list[str] = []  # titles, headings or labels that only this office writes so; `*` matches any text
    population_date: tuple[int, int] | None = None  # month and day, where a table gives only the year
    period_end: bool | None = None  # whether a month's or a quarter's population is that of its last day
    age_type: dict[str, Literal["completed", "reached"]] = {}  # by measure
    documentation: str  # where the office says so


@cache
def publishers() -> list[Publisher]:
    files = sorted(resources.files(__package__).iterdir(), key=lambda file: file.name)
    return [
        Publisher.model_validate(tomllib.loads(file.read_text("utf-8")))
        for file in files
        if file.name.endswith(".toml")
    ]


def office_of(country: str) -> Publisher | None:
    return next((publisher for publisher in publishers() if publisher.country == country), None)


def recognise_publisher(table: Crosstab, country: str) -> Publisher | None:
    """The office of the table's country, if the table names it or has one of its signs."""
    if not (office := office_of(country)):
        return None
    lines = [table.source, *table.titles, *table.notes[:_SAMPLE], *table.notes[-_SAMPLE:]]
    credits = normalise_text(" ".join(line[:500] for line in lines))
    named = any(re.search(rf"\b{re.escape(normalise_text(name))}\b", credits) for name in office.names)
    texts = [*table.titles[:_SAMPLE], *(text for axis in table.axes for text in (axis.name, *axis.labels[:_SAMPLE]))]
    return office if named or any(matches(sign, text[:300]) for sign in office.signs for text in texts) else None
