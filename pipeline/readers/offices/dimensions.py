"""Interpret a dimension: its role (age, sex, year...), and what each of its labels means or why it is left out."""

import re
from dataclasses import dataclass, field
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.offices import vocabulary as words
from lexisdb.pipeline.readers.offices.crosstab import Axis, Crosstab
from lexisdb.pipeline.readers.offices.phrases import (
    INTERVAL_ROLES,
    Meaning,
    date_in,
    is_derived,
    is_provisional_flag,
    is_total,
    parse_label,
)
from lexisdb.pipeline.readers.offices.profile import DimensionRule, matches
from lexisdb.pipeline.readers.offices.spellings import (
    disambiguate_dates,
    disambiguate_groups,
    disambiguate_sex_letters,
    refuse_split_years,
)
from lexisdb.pipeline.readers.offices.vocabulary import normalise_text, role_of

# Every label of these must be understood: leaving one out would lose people without warning.
_EXHAUSTIVE: Final = (*INTERVAL_ROLES, "cohort", "sex", "year", "month", "day")
_SEX_LETTERS: Final = ({"F", "M"}, {"W", "M"}, {"K", "M"}, {"V", "M"}, {"H", "F"}, {"H", "M"})
# To guess the role of an unnamed dimension, by judgement: the labels examined; the number of years above which they are
# cohorts, if the title mentions cohorts; the number of groups from 0 above which they are ages.
_SAMPLE_LABELS: Final = 400
_MANY_YEARS: Final = 30
_MANY_GROUPS: Final = 15
# By judgement: a column with more distinct labels holds values or identifiers.
_MAX_LABELS: Final = 100_000


@dataclass
class Interpretation:
    """How one dimension is read. `meanings` has an entry for each label of the axis, None if it is left out."""

    axis: Axis
    role: str | None
    meanings: list[Meaning | None]
    left_out: list[str] = field(default_factory=list)  # not by the profile
    remarks: list[str] = field(default_factory=list)  # what was assumed
    problem: str = ""  # why the table cannot be read without a rule for this dimension

    @property
    def kept(self) -> list[str]:
        return [label for label, parsed in zip(self.axis.labels, self.meanings, strict=True) if parsed is not None]

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for parsed in self.meanings for column in parsed or {}))


def quote_labels(labels: list[str], count: int = 3) -> str:
    shown = ", ".join(repr(label[:60]) for label in labels[:count])
    return shown + (f" and {len(labels) - count} more" if len(labels) > count else "")


def interpret_dimension(axis: Axis, table: Crosstab, rule: DimensionRule) -> Interpretation:
    if len(axis.labels) > _MAX_LABELS:
        raise InputError(f"{axis.name!r} has more than {_MAX_LABELS:,} different labels: it is not a dimension.")
    chosen = [label for label in axis.labels if _is_chosen(label, rule)]
    role = rule.role or (role_of(axis.name) if axis.named else None)
    if normalise_text(axis.name) == "unit mult" and rule.role is None:  # SDMX's power of ten
        return Interpretation(axis, "note", [{} if label in ("", "0") else {"scale": "1000"} for label in axis.labels])
    if (
        role != "ignore"
        and words.FLAG.fullmatch(normalise_text(axis.name))
        and any(map(is_provisional_flag, axis.labels))
    ):
        marks = ({"status": "provisional"} if is_provisional_flag(label) else {} for label in axis.labels)
        return Interpretation(axis, "note", list(marks))
    if role in ("sum", "ignore", "note"):
        counts = {label for label in chosen if role != "sum" or not is_derived(label)}
        return Interpretation(axis, role, [{} if label in counts else None for label in axis.labels])
    derived = {
        label
        for label in chosen
        if not _override(label, rule) and (is_derived(label) or is_derived(axis.units.get(label, "")))
    }
    texts = _texts([label for label in chosen if label not in derived], rule, role)
    if role != "cohort":
        refuse_split_years(list(texts.values()))
    role = _likely_role(role, axis, list(texts.values()), table) if rule.role is None else role
    if role == "sex":
        texts = disambiguate_sex_letters(texts)
    parsed: dict[str, Meaning | None] = {label: {} if label == axis.total else None for label in texts}
    parsed |= {
        label: found for label, text in texts.items() if (found := parse_label(text, role, axis.name)) is not None
    }
    interpretation = Interpretation(axis, role, [])
    _interpret_together(parsed, interpretation, table, rule)
    for label in texts:
        if isinstance(columns := _override(label, rule), dict):
            parsed[label] = (parsed[label] or {}) | columns
    if rule.keep and len(texts) == 1 and role not in _EXHAUSTIVE:  # the profile confirms this single label
        parsed = {label: found or {} for label, found in parsed.items()}
    for label in axis.provisional:
        if (marked := parsed.get(label)) is not None:
            marked["status"] = "provisional"
    interpretation.problem = interpretation.problem or _describe_problem(parsed, axis, role)
    _mark_totals(parsed)
    interpretation.meanings = [parsed.get(label) for label in axis.labels]
    interpretation.left_out = [label for label in chosen if parsed.get(label) is None]
    return interpretation


def _is_chosen(label: str, rule: DimensionRule) -> bool:
    wanted = not rule.keep or any(matches(pattern, label) for pattern in rule.keep)
    return wanted and not any(matches(pattern, label) for pattern in rule.drop)


def _override(label: str, rule: DimensionRule) -> str | dict[str, str] | None:
    return next((value for pattern, value in rule.labels.items() if matches(pattern, label)), None)


def _texts(labels: list[str], rule: DimensionRule, role: str | None) -> dict[str, str]:
    """Each label as it is to be parsed."""
    texts = {label: text if isinstance(text := _override(label, rule), str) else label for label in labels}
    return texts if role in INTERVAL_ROLES else disambiguate_dates(texts)


def _likely_role(role: str | None, axis: Axis, labels: list[str], table: Crosstab) -> str | None:
    """Guess the role from the labels and the title, if the dimension has no name or an ambiguous one (`Years`)."""
    if role not in (None, "year") or not labels:
        return role
    roles_in_title = {name for name in words.ROLES if words.ROLES[name].search(normalise_text(" ".join(table.titles)))}
    sample = labels[:_SAMPLE_LABELS]
    without_role = [parse_label(label, None, axis.name) for label in sample]
    if 2 * sum("year" in (parsed or {}) for parsed in without_role) > len(sample):
        return "cohort" if role is None and "cohort" in roles_in_title and len(sample) > _MANY_YEARS else "year"
    if role is None and len({parsed["month"] for parsed in without_role if parsed and "month" in parsed}) > max(
        2, len(sample) / 2
    ):
        return "month"
    if "other" in roles_in_title and sum("country" in (parsed or {}) for parsed in without_role) > 1:
        return "other"
    if {label.upper() for label in sample if not is_total(label)} - {"T", "HM"} in _SEX_LETTERS:
        return "sex"
    ordinals = sum(bool(re.match(r"(?i)\d(st|nd|rd|th)|first|second|third", label)) for label in sample)
    if "birth_order" in roles_in_title and 2 * ordinals >= len(sample):
        return "birth_order"
    groups = {parsed["age"] for label in sample if "age" in (parsed := parse_label(label, "age", axis.name) or {})}
    unread = sum(parsed is None for parsed in without_role)
    if not groups or 2 * sum("age" in (parse_label(label, "age", axis.name) or {}) for label in sample) <= unread:
        return role
    if any(words.ROLES["age"].search(normalise_text(label)) for label in sample):
        return "age"
    if len(groups) < 2 or (axis.named and role is None):
        return role
    if "month" in roles_in_title and groups == set(map(str, range(1, 13))):
        return "month"
    by = [name for name in ("duration", "age") if name in roles_in_title]
    covers_all_ages = len(groups) > _MANY_GROUPS and not groups.isdisjoint({"0", "<1", "0-4", "<5"}) and not by
    in_years = any(words.AGE_UNIT.search(normalise_text(label)) or re.search("[-<+]", label) for label in sample)
    divorces = words.MEASURES["divorces"].search(normalise_text(" ".join(table.titles)))
    return by[0] if len(by) == 1 else "age" if (covers_all_ages or in_years) and not by and not divorces else role


def _interpret_together(
    parsed: dict[str, Meaning | None], interpretation: Interpretation, table: Crosstab, rule: DimensionRule
) -> None:
    """Complete the meanings with what only the labels together, or the name of the dimension, show."""
    axis, role = interpretation.axis, interpretation.role
    live = [label for label in parsed if words.LIVE.search(normalise_text(label))]
    if live and any(
        words.STILLBORN.search(normalise_text(label)) for label in parsed
    ):  # then the total includes stillbirths
        parsed |= {
            label: None for label in parsed if label not in live and parsed[label] in ({}, {"measure": "births"})
        }
    understood = [found for found in parsed.values() if found is not None]
    for column in ("age", "duration"):
        interpretation.remarks += disambiguate_groups([found for found in understood if column in found], column)
    if role in ("age", "duration"):
        name = normalise_text(axis.name)
        spouse = next((sex for sex, pattern in words.SPOUSES.items() if pattern.search(name)), None)
        for found in (found for found in understood if role in found):
            found |= {"age_type": "reached"} if words.REACHED.search(name) else {}
            found |= {"spouse": spouse} if spouse else {}
    for label, columns in parsed.items():
        if columns is not None and any(
            words.THOUSANDS.search(normalise_text(text)) for text in (axis.name, axis.units.get(label, ""))
        ):
            columns["scale"] = "1000"
    if rule.role != "country" and not rule.keep and any("country" in found for found in understood):
        _interpret_places(parsed, interpretation, table)


def _interpret_places(parsed: dict[str, Meaning | None], interpretation: Interpretation, table: Crosstab) -> None:
    """Leave out places that are not the country of the table, such as Georgia among states or Finland among
    citizenships.
    """
    axis = interpretation.axis
    places = {label: found["country"] for label, found in parsed.items() if found and "country" in found}
    has_total = any(is_total(label, axis.name) or label == axis.total for label in parsed)
    # Cantons and states have codes like those of countries.
    coded = any(len(label) <= 3 for label in places) and normalise_text(axis.name) != "geo"
    if interpretation.role == "region" and coded:
        has_total = True
    elif (len(places) == len(parsed) and (interpretation.role == "region" or not axis.named)) or (
        interpretation.role == "country" and not has_total
    ):
        return
    sizes = table.cells["value"].groupby(axis.index).max().reindex(range(len(axis.labels)))
    sizes = sizes[np.isin(axis.labels, list(parsed))].fillna(0)
    whole = None if has_total else places.get(axis.labels[int(pd.Index(sizes.index)[sizes.argmax()])])
    outside = [code for code in places.values() if whole not in (code, territories.from_code(code).part_of)]
    if outside and interpretation.role != "region":  # countries of origin, perhaps
        whole = None
    for label, code in places.items():
        if whole is None or whole not in (code, territories.from_code(code).part_of):
            parsed[label] = None


def _describe_problem(parsed: dict[str, Meaning | None], axis: Axis, role: str | None) -> str:
    unread = [label for label, found in parsed.items() if found is None]
    if not unread:
        return ""
    if role in INTERVAL_ROLES and (
        dates := [label for label in unread if "month" in date_in(normalise_text(label))[0]]
    ):
        return (
            f"{quote_labels(dates)} in {axis.name!r} is a date: a spreadsheet probably made it from a group "
            "such as 1-4. Format the column as text and retype it"
        )
    if len(unread) == len(parsed) or not any(
        found or is_total(label, axis.name) or label == axis.total or (role == "region" and not label)
        for label, found in parsed.items()
    ):
        kind = "are regions" if role == "region" else "are not understood"
        return f"the labels of {axis.name!r} ({quote_labels(unread)}) {kind}, and none is clearly the total"
    if role in _EXHAUSTIVE and not all(map(_is_subtotal, unread)):
        return f"{quote_labels(unread)} in {axis.name!r} cannot be read as {role.replace('_', ' ')}"
    return ""


def _is_subtotal(label: str) -> bool:
    return bool(re.search(r"(?i)quart|trimest|kvartal|week", label) or words.OF_WHICH.search(normalise_text(label)))


def _mark_totals(parsed: dict[str, Meaning | None]) -> None:
    """Among ages, durations or months, a label without any is the source's own total."""
    understood = [found for found in parsed.values() if found is not None]
    present = [column for column in ("age", "duration", "month") if any(column in found for found in understood)]
    if len(present) == 1 or present[:1] in (["age"], ["duration"]):
        kinds = {found.get("age_type") for found in understood if found.get(present[0], "unknown") != "unknown"}
        for found in understood:
            found.setdefault(present[0], "total")
            if kinds == {"reached"}:
                found["age_type"] = "reached"
