"""Deciding what a dimension is, and what each of its labels means or why it is left out."""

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
    SPANS,
    Meaning,
    date_in,
    is_derived,
    is_provisional_flag,
    is_total,
    meaning,
)
from lexisdb.pipeline.readers.offices.profile import Rule, matches
from lexisdb.pipeline.readers.offices.spellings import (
    refuse_split_years,
    settle_day_order,
    settle_groups,
    settle_sex_letters,
)
from lexisdb.pipeline.readers.offices.vocabulary import fold, role_of

# Every label of these must be understood: leaving one out would lose people in silence.
_EXHAUSTIVE: Final = (*SPANS, "cohort", "sex", "year", "month", "day")
_SEX_LETTERS: Final = ({"F", "M"}, {"W", "M"}, {"K", "M"}, {"V", "M"}, {"H", "F"}, {"H", "M"})
_MOST_LABELS: Final = 100_000


@dataclass
class Decision:
    """`meanings` runs beside the axis's labels, with None for those left out."""

    axis: Axis
    role: str | None
    meanings: list[Meaning | None]
    left_out: list[str] = field(default_factory=list)  # not by the profile
    remarks: list[str] = field(default_factory=list)  # what was assumed
    problem: str = ""  # why the table cannot be read without a rule for this dimension

    @property
    def kept(self) -> list[str]:
        return [label for label, said in zip(self.axis.labels, self.meanings, strict=True) if said is not None]

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for said in self.meanings for column in said or {}))


def examples(labels: list[str], count: int = 3) -> str:
    shown = ", ".join(repr(label[:60]) for label in labels[:count])
    return shown + (f" and {len(labels) - count} more" if len(labels) > count else "")


def decide(axis: Axis, table: Crosstab, rule: Rule) -> Decision:
    if len(axis.labels) > _MOST_LABELS:
        raise InputError(f"{axis.name!r} has more than {_MOST_LABELS:,} different labels: it is no dimension.")
    chosen = [label for label in axis.labels if _is_chosen(label, rule)]
    role = rule.role or (role_of(axis.name) if axis.named else None)
    if fold(axis.name) == "unit mult" and rule.role is None:  # SDMX's power of ten
        return Decision(axis, "note", [{} if label in ("", "0") else {"scale": "1000"} for label in axis.labels])
    if role != "ignore" and words.FLAG.fullmatch(fold(axis.name)) and any(map(is_provisional_flag, axis.labels)):
        marks = ({"status": "provisional"} if is_provisional_flag(label) else {} for label in axis.labels)
        return Decision(axis, "note", list(marks))
    if role in ("sum", "ignore", "note"):
        counts = {label for label in chosen if role != "sum" or not is_derived(label)}
        return Decision(axis, role, [{} if label in counts else None for label in axis.labels])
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
        texts = settle_sex_letters(texts)
    said: dict[str, Meaning | None] = {label: {} if label == axis.total else None for label in texts}
    said |= {label: found for label, text in texts.items() if (found := meaning(text, role, axis.name)) is not None}
    decision = Decision(axis, role, [])
    _settle(said, decision, table, rule)
    for label in texts:
        if isinstance(columns := _override(label, rule), dict):
            said[label] = (said[label] or {}) | columns
    if rule.keep and len(texts) == 1 and role not in _EXHAUSTIVE:  # the user vouches for the one label
        said = {label: found or {} for label, found in said.items()}
    for label in axis.provisional:
        if (marked := said.get(label)) is not None:
            marked["status"] = "provisional"
    decision.problem = decision.problem or _problem(said, axis, role)
    _mark_totals(said)
    decision.meanings = [said.get(label) for label in axis.labels]
    decision.left_out = [label for label in chosen if said.get(label) is None]
    return decision


def _is_chosen(label: str, rule: Rule) -> bool:
    wanted = not rule.keep or any(matches(pattern, label) for pattern in rule.keep)
    return wanted and not any(matches(pattern, label) for pattern in rule.drop)


def _override(label: str, rule: Rule) -> str | dict[str, str] | None:
    return next((value for pattern, value in rule.labels.items() if matches(pattern, label)), None)


def _texts(labels: list[str], rule: Rule, role: str | None) -> dict[str, str]:
    """Each label as it is to be parsed."""
    texts = {label: text if isinstance(text := _override(label, rule), str) else label for label in labels}
    return texts if role in SPANS else settle_day_order(texts)


def _likely_role(role: str | None, axis: Axis, labels: list[str], table: Crosstab) -> str | None:
    """For a dimension that has no name, or one like `Years` that may mean ages, go by its labels and the title."""
    if role not in (None, "year") or not labels:
        return role
    titled = {name for name in words.ROLES if words.ROLES[name].search(fold(" ".join(table.titles)))}
    sample = labels[:400]
    plain = [meaning(label, None, axis.name) for label in sample]
    if 2 * sum("year" in (said or {}) for said in plain) > len(sample):
        return "cohort" if role is None and "cohort" in titled and len(sample) > 30 else "year"
    if role is None and len({said["month"] for said in plain if said and "month" in said}) > max(2, len(sample) / 2):
        return "month"
    if "other" in titled and sum("country" in (said or {}) for said in plain) > 1:
        return "other"
    if {label.upper() for label in sample if not is_total(label)} - {"T", "HM"} in _SEX_LETTERS:
        return "sex"
    ordinals = sum(bool(re.match(r"(?i)\d(st|nd|rd|th)|first|second|third", label)) for label in sample)
    if "birth_order" in titled and 2 * ordinals >= len(sample):
        return "birth_order"
    groups = {said["age"] for label in sample if "age" in (said := meaning(label, "age", axis.name) or {})}
    unread = sum(said is None for said in plain)
    if not groups or 2 * sum("age" in (meaning(label, "age", axis.name) or {}) for label in sample) <= unread:
        return role
    if any(words.ROLES["age"].search(fold(label)) for label in sample):
        return "age"
    if len(groups) < 2 or (axis.named and role is None):
        return role
    if "month" in titled and groups == set(map(str, range(1, 13))):
        return "month"
    by = [name for name in ("duration", "age") if name in titled]
    spans_a_life = len(groups) > 15 and not groups.isdisjoint({"0", "<1", "0-4", "<5"}) and not by
    in_years = any(words.AGE_UNIT.search(fold(label)) or re.search("[-<+]", label) for label in sample)
    divorces = words.MEASURES["divorces"].search(fold(" ".join(table.titles)))
    return by[0] if len(by) == 1 else "age" if (spans_a_life or in_years) and not by and not divorces else role


def _settle(said: dict[str, Meaning | None], decision: Decision, table: Crosstab, rule: Rule) -> None:
    """What only the labels together, or the dimension's name, can say."""
    axis, role = decision.axis, decision.role
    live = [label for label in said if words.LIVE.search(fold(label))]
    if live and any(words.STILLBORN.search(fold(label)) for label in said):  # then all births hold the stillborn
        said |= {label: None for label in said if label not in live and said[label] in ({}, {"measure": "births"})}
    understood = [found for found in said.values() if found is not None]
    for column in ("age", "duration"):
        decision.remarks += settle_groups([found for found in understood if column in found], column)
    if role in ("age", "duration"):
        name = fold(axis.name)
        spouse = next((sex for sex, pattern in words.SPOUSES.items() if pattern.search(name)), None)
        for found in (found for found in understood if role in found):
            found |= {"age_type": "reached"} if words.REACHED.search(name) else {}
            found |= {"spouse": spouse} if spouse else {}
    for label, columns in said.items():
        if columns is not None and any(
            words.THOUSANDS.search(fold(text)) for text in (axis.name, axis.units.get(label, ""))
        ):
            columns["scale"] = "1000"
    if rule.role != "country" and not rule.keep and any("country" in found for found in understood):
        _settle_places(said, decision, table)


def _settle_places(said: dict[str, Meaning | None], decision: Decision, table: Crosstab) -> None:
    """Georgia among states, or Finland among citizenships, is not the country whose counts these are."""
    axis = decision.axis
    places = {label: found["country"] for label, found in said.items() if found and "country" in found}
    has_total = any(is_total(label, axis.name) or label == axis.total for label in said)
    # Cantons and states have codes like those of countries.
    coded = any(len(label) <= 3 for label in places) and fold(axis.name) != "geo"
    if decision.role == "region" and coded:
        has_total = True
    elif (len(places) == len(said) and (decision.role == "region" or not axis.named)) or (
        decision.role == "country" and not has_total
    ):
        return
    sizes = table.cells["value"].groupby(axis.index).max().reindex(range(len(axis.labels)))
    sizes = sizes[np.isin(axis.labels, list(said))].fillna(0)
    whole = None if has_total else places.get(axis.labels[int(pd.Index(sizes.index)[sizes.argmax()])])
    apart = [code for code in places.values() if whole not in (code, territories.describe(code).part_of)]
    if apart and decision.role != "region":  # countries of origin, perhaps
        whole = None
    for label, code in places.items():
        if whole is None or whole not in (code, territories.describe(code).part_of):
            said[label] = None


def _problem(said: dict[str, Meaning | None], axis: Axis, role: str | None) -> str:
    unread = [label for label, found in said.items() if found is None]
    if not unread:
        return ""
    if role in SPANS and (dates := [label for label in unread if "month" in date_in(fold(label))[0]]):
        return (
            f"{examples(dates)} in {axis.name!r} is a date: a spreadsheet probably made it from a group such as 1-4. "
            "Format the column as text and retype it"
        )
    if len(unread) == len(said) or not any(
        found or is_total(label, axis.name) or label == axis.total or (role == "region" and not label)
        for label, found in said.items()
    ):
        kind = "are regions" if role == "region" else "are not understood"
        return f"the labels of {axis.name!r} ({examples(unread)}) {kind}, and none is clearly the total"
    if role in _EXHAUSTIVE and not all(map(_is_subtotal, unread)):
        return f"{examples(unread)} in {axis.name!r} cannot be read as {role.replace('_', ' ')}"
    return ""


def _is_subtotal(label: str) -> bool:
    return bool(re.search(r"(?i)quart|trimest|kvartal|week", label) or words.OF_WHICH.search(fold(label)))


def _mark_totals(said: dict[str, Meaning | None]) -> None:
    """Among ages, durations or months, a label without any is the source's own total."""
    understood = [found for found in said.values() if found is not None]
    present = [column for column in ("age", "duration", "month") if any(column in found for found in understood)]
    if len(present) == 1 or present[:1] in (["age"], ["duration"]):
        kinds = {found.get("age_type") for found in understood if found.get(present[0], "unknown") != "unknown"}
        for found in understood:
            found.setdefault(present[0], "total")
            if kinds == {"reached"}:
                found["age_type"] = "reached"
