"""Labels whose meaning depends on the other labels of their dimension."""

import re

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.offices.phrases import Meaning

_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4})")


def disambiguate_sex_letters(texts: dict[str, str]) -> dict[str, str]:
    """Beside H for hombres or homens, M is for mujeres or mulheres."""
    if {"H", "M"} <= {text.upper() for text in texts.values()}:
        return {label: "F" if text.upper() == "M" else text for label, text in texts.items()}
    return texts


def refuse_split_years(labels: list[str]) -> None:
    """2018-19 is not a calendar year, an age or a month, so it is refused."""
    spans = [span for label in labels if (span := re.match(r"(\d{4}) ?[-/\u2013] ?(\d\d|\d{4})\b(?![-/.])", label))]
    following = [span[0] for span in spans if int(span[2]) % 100 == (int(span[1]) + 1) % 100]
    if len(following) > len(labels) / 2 and (len(following) > 1 or int(spans[0][2]) > 12):
        raise InputError(f"its years ({following[0]}) are not calendar years. Download the counts by calendar year.")


def disambiguate_dates(texts: dict[str, str]) -> dict[str, str]:
    """Dates such as 01/07/2020 in ISO's order, if some date shows which number is the day."""
    dates = {label: date for label, text in texts.items() if (date := _SLASHED.fullmatch(text))}
    pairs = {(int(date[1]), int(date[2])) for date in dates.values()}
    day_first, month_first = (any(pair[place] > 12 for pair in pairs) for place in (0, 1))
    if day_first == month_first and (unclear := [text for text, date in dates.items() if int(date[1]) != int(date[2])]):
        raise InputError(
            f"the date {unclear[0]} is ambiguous: the day or the month may come first. Write dates like 2024-07-01."
        )
    return texts | {label: date.expand(r"\3-\1-\2" if month_first else r"\3-\2-\1") for label, date in dates.items()}


def disambiguate_groups(meanings: list[Meaning], column: str) -> list[str]:
    """Rewrite groups of ages or durations so that they are adjacent. Returns what was assumed."""
    labels = {found[column] for found in meanings}
    ranges = {label: (int(ends[1]), int(ends[2])) for label in labels if (ends := re.fullmatch(r"(\d+)-(\d+)", label))}
    singles = sorted(int(label) for label in labels if label.isdigit())
    starts = {first for first, _ in ranges.values()}
    written: dict[str, str] = {}
    remarks = []
    if len(ranges) == 1 and max(singles, default=0) == 0:
        starts |= {int(label[:-1]) for label in labels if label.endswith("+")}
    if len(starts) > 1 and 2 * sum(last in starts and last > first for first, last in ranges.values()) >= len(ranges):
        # 15-20, 20-25: each group excludes its second number.
        ranges = {label: (first, last - 1) for label, (first, last) in ranges.items()}
        written = {label: f"{first}-{last}" for label, (first, last) in ranges.items()}
    elif not ranges and len(singles) > 4 and all(age % 5 == 0 or age == 1 for age in singles):
        opened = [int(label[:-1]) for label in labels if label.endswith("+") and int(label[:-1]) > singles[-1]]
        stops = [*singles[1:], *sorted(opened)[:1]]
        written = {str(first): f"{first}-{end - 1}" for first, end in zip(singles, stops, strict=False)}
        written.setdefault(str(singles[-1]), f"{singles[-1]}+")
        remarks.append(f"the {column}s {singles[0]}, {singles[1]}, {singles[2]} ... are read as the starts of groups")
    lasts = {last for _, last in ranges.values()} | set(singles)
    for label in (label for label in labels if label.startswith(">")):
        age = int(label[1:])
        written[label] = f"{age if age - 1 in lasts and age not in lasts else age + 1}+"
    for found in meanings:
        found[column] = written.get(found[column], found[column])
    return remarks
