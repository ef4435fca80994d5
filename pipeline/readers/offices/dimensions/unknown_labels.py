"""Settle the labels that have unknown words: each is accepted, a total, left out, or a reason to refuse the table."""

import re
from collections import Counter
from typing import Final

from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.dimensions.sums import Sums
from lexisdb.pipeline.readers.offices.labels.label import INTERVAL_ROLES, Label
from lexisdb.pipeline.readers.words.text import normalise_text

PARTS: Final = "parts of what is read"
NOT_UNDERSTOOD: Final = "not understood"
# By judgement: births of which one kind has more than this share may be live births and stillbirths.
_LIVE_SHARE: Final = 0.96


def remove_shared_words(dimension: Interpretation) -> None:
    """Words that every label has tell nothing apart. They are about the whole table, like those of a title."""
    labels = [label for name, label in dimension.labels.items() if name]
    if dimension.role == "year":  # nearly every label: a census may stand among the estimates
        dated = Counter(label.unknown for label in labels if "year" in label.columns)
        usual = [words for words, count in dated.items() if 2 * count > dated.total()]
        labels = [label for label in labels if label.unknown in usual]
    elif len(labels) < 2:
        return
    grouped = dimension.role in INTERVAL_ROLES
    words = [set(label.unknown_beside_group if grouped and label.group else label.unknown) for label in labels]
    meaningful = grouped or any(label.columns or label.words.has("total") for label in labels)
    if not meaningful or any(label.is_part for label in labels) or not (shared := set.intersection(*words)):
        return
    if not dimension.rule.model_fields_set and not _are_units(dimension, labels, shared):
        said = " ".join(word for word in labels[0].unknown if word in shared)
        dimension.assume(f"the labels of {dimension.name!r} say {said!r}, but the counts are read as everybody's")
    for label in labels:
        label.unknown = tuple(word for word in label.unknown if word not in shared)
        label.unknown_beside_group = tuple(word for word in label.unknown_beside_group if word not in shared)


def _are_units(dimension: Interpretation, labels: list[Label], shared: set[str]) -> bool:
    """Whether the shared words only say "years", or are the start of a code such as `YR-2020`."""
    if dimension.role == "year":
        return not dimension.by_pattern or (dimension.axis.named and all(" " not in name for name in dimension.labels))
    has_unit = any(label.words.has("year") for label in labels)
    return dimension.role in INTERVAL_ROLES and not has_unit and (len(shared) == 1 or all(one.group for one in labels))


def settle_dates(dimension: Interpretation, role: str) -> None:
    """A label that is not one year or one day is left out, if most are."""
    years = Counter(label.columns.get(role) for label in dimension.labels.values())
    for label in (label for label in dimension.labels.values() if role in label.columns):
        # The mark of a footnote. A digit after a year that is repeated may be a quarter.
        if all(len(word) == 1 and (word.isalpha() or years[label.columns[role]] == 1) for word in label.unknown):
            label.accept()
    dated = [
        label for label in dimension.kept if dimension.labels[label].columns.keys() & {role, "month", "day", "quarter"}
    ]
    if role == "year" and len(dimension.values(role)) == len(dated) > 0:
        dimension.leave_out([label for label in dimension.kept if label not in dated], "sums of several years")
    if (role != "year" and dimension.unread) or len(dimension.unread) > 2 * len(dated):
        dimension.problem = f"{quote_labels(dimension.unread)} in {dimension.name!r} cannot be read as {role}"
    else:
        dimension.leave_out(dimension.unread, NOT_UNDERSTOOD)


def settle_others(dimension: Interpretation, sums: Sums, measure: str, country: str, *, of_kinds: bool) -> None:
    """Of regions, causes, measures and the like, the labels that are understood are read, and the total.

    `of_kinds`: the titles name a dimension such as the cause of death.
    """
    if not dimension.unread:
        return
    if len(dimension.labels) == 1:
        _settle_single(dimension, country, of_kinds)
        return
    if not dimension.totals and not {"measure", "country"} & set(dimension.columns):
        _find_total(dimension, sums, measure, country)
    if dimension.columns or dimension.totals:
        vague = [
            label for label in dimension.kept if not dimension.labels[label].columns and label not in dimension.totals
        ]
        dimension.leave_out(vague if dimension.totals else [], NOT_UNDERSTOOD)
        whole = dimension.totals or dimension.values("country")
        parts = [
            label
            for label in dimension.unread
            if whole or dimension.labels[label].is_part or dimension.labels[label].words.has("of_which")
        ]
        dimension.leave_out(parts, PARTS)
        dimension.leave_out(dimension.unread, NOT_UNDERSTOOD)
    else:
        _refuse(dimension)


def _refuse(dimension: Interpretation) -> None:
    kind = "are regions" if dimension.role == "region" else "are not understood"
    labels = quote_labels(dimension.unread)
    dimension.problem = f"the labels of {dimension.name!r} ({labels}) {kind}, and none is clearly the total"


def _is_region(text: str, country: str) -> bool:
    return normalise_text(text) in map(normalise_text, territories.region_names(country))


def _is_age(label: Label) -> bool:
    return bool(label.group) and (not label.group.strip("-").isdecimal() or label.words.has("year", "age"))


def _settle_single(dimension: Interpretation, country: str, of_kinds: bool) -> None:
    """One label tells nothing apart, but it may say that the table is about some people only."""
    ((name, label),) = dimension.labels.items()
    selects = dimension.role not in (None, "sum") or "marital_status" in label.columns or _is_age(label)
    selects |= label.words.has("region") or (
        of_kinds and not dimension.axis.named and not dimension.name.startswith("header")
    )
    if label.is_part or _is_region(dimension.texts[name], country) or (selects and not label.words.has("total")):
        _refuse(dimension)
        return
    if not dimension.rule.model_fields_set:
        dimension.assume(f"{dimension.name!r} has the one label {name!r}, which is read as everybody")
    label.accept()


def _find_total(dimension: Interpretation, sums: Sums, measure: str, country: str) -> None:
    labels = dimension.labels
    total = sums.find_total(list(labels))
    if total is None:
        largest = max(labels, key=sums.size)
        worded = [name for name, label in labels.items() if label.words.has("total")] == [largest] or not re.search(
            r"\w", largest
        )
        total = largest if worded and not labels[largest].is_part and sums.is_largest(largest, labels) else None
        confirmed = total is not None and not labels[largest].unknown
    else:
        others = [label for label in labels if label != total]
        stillbirths = (
            measure == "births"
            and dimension.role is None
            and max(map(sums.size, others)) > _LIVE_SHARE * sums.size(total)
        )
        if (
            stillbirths
            or all(label.is_part for label in labels.values())
            or _is_region(dimension.texts[total], country)
        ):
            return
        confirmed = (
            not labels[total].unknown
            or labels[total].words.has("total")
            or dimension.role == "sex"
            or "sex" in dimension.columns
        )
    if total is None or not labels[total].is_general:
        return
    if not confirmed:
        whole = f"the whole of {country}" if dimension.role == "region" and country else "everybody"
        dimension.assume(f"{total!r} holds the other labels of {dimension.name!r}, and is read as {whole}")
    labels[total] = Label(labels[total].columns, total=True)
