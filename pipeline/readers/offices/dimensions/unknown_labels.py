"""Settle the labels that have unknown words: each is accepted, a total, left out, or a reason to refuse the table."""

import re
from collections import Counter
from typing import Final

from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.offices.dimensions.attributes import PLACES_AND_KINDS
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.dimensions.intervals import covers_all_ages, finest_groups, span
from lexisdb.pipeline.readers.offices.dimensions.sums import Sums
from lexisdb.pipeline.readers.offices.labels.dates import names_part_of_year, split_date
from lexisdb.pipeline.readers.offices.labels.label import INTERVAL_ROLES, Label
from lexisdb.pipeline.readers.words.lexicon import Lexicon
from lexisdb.pipeline.readers.words.text import normalise_text

PARTS: Final = "parts of what is read"
NOT_UNDERSTOOD: Final = "not understood"
# By judgement. One label beside a full set of ages is that of unknown ages, if it has at most this share of the counts.
_MAX_SHARE_UNKNOWN: Final = 0.05
# Births of which one kind has more than this share may be live births and stillbirths.
_LIVE_SHARE: Final = 0.96
_MAX_SPECIAL_GROUPS: Final = 3  # the youngest, the oldest and the unknown may have no number
_MIN_AGES_BESIDE_CODED_TOTAL: Final = 10


def remove_shared_words(dimension: Interpretation) -> None:
    """Words that every label has tell nothing apart. They are about the whole table, like those of a title."""
    labels = [label for name, label in dimension.labels.items() if name]
    if dimension.role == "year":  # nearly every label: a census may stand among the estimates
        dated = [label.unknown for label in labels if "year" in label.columns]
        usual = max(set(dated), key=dated.count, default=())
        labels = [label for label in labels if label.unknown == usual] if 2 * dated.count(usual) > len(dated) else []
    grouped = dimension.role in INTERVAL_ROLES
    words = [set(label.unknown_beside_group if grouped and label.group else label.unknown) for label in labels]
    if (
        len(labels) < 2 - (dimension.role == "year")
        or any(label.is_part for label in labels)
        or not (shared := set.intersection(*words))
    ):
        return
    if not grouped and not any(label.columns or label.words.has("total") for label in labels):
        return
    in_units = grouped and len(shared) == 1 and not any(label.words.has("year") for label in labels)
    coded = dimension.role == "year" and (
        not dimension.by_pattern or (all(" " not in name for name in dimension.labels) and dimension.axis.named)
    )
    if (
        not in_units
        and not coded
        and not dimension.rule.model_fields_set
        and (not grouped or any(label.words.has("year") or not label.group for label in labels))
    ):
        said = " ".join(word for word in labels[0].unknown if word in shared)
        dimension.assume(f"the labels of {dimension.name!r} say {said!r}, but the counts are read as everybody's")
    for label in labels:
        label.unknown = tuple(word for word in label.unknown if word not in shared)
        label.unknown_beside_group = tuple(word for word in label.unknown_beside_group if word not in shared)


def settle_groups(dimension: Interpretation, role: str, sums: Sums, lexicon: Lexicon) -> None:
    """Of ages, durations, orders or months, a label is left out only if the others hold its counts."""
    groups = dimension.values(role)
    known = [label for label, group in groups.items() if group == "unknown"]
    finest = finest_groups(groups)
    if (
        not dimension.totals
        and len(finest) > _MIN_AGES_BESIDE_CODED_TOTAL
        and sums.is_sum(finest[-1], [*finest[:-1], *known])
    ):
        dimension.labels[finest.pop()] = Label({role: "total"})
    spans = [found for label in finest if (found := span(groups[label]))]
    covered = {age for found in spans for age in range(found.start, min(found.end, 200))}
    for name in dimension.unread:
        label = dimension.labels[name]
        own = span(label.group)
        if (
            label.words.has("of_which", "quarter", "week")
            or label.is_part
            or names_part_of_year(label.words)
            or (
                role != "month"
                and own
                and covered >= set(range(own.start, min(own.end, 200)))
                and not label.group.isdecimal()
            )
            or (label.columns.get(role) in groups.values())
        ):
            dimension.leave_out([name], PARTS)
    totals = [*dimension.totals, *(label for label, group in dimension.values(role).items() if group == "total")]
    for name in dimension.unread if not totals else ():
        rest = [other for other in dimension.unread if other != name]
        worded = dimension.labels[name].words.has("total") and sums.is_largest(name, finest)
        if worded or sums.is_sum(name, [*finest, *known]) or sums.is_sum(name, [*finest, *known, *rest]):
            dimension.labels[name] = Label(dimension.labels[name].columns | {role: "total"})
            totals = [name]
            break
    others = [name for name in dimension.unread if not dimension.labels[name].group]
    if totals and len(others) > _MAX_SPECIAL_GROUPS and len(finest) > 1:  # other breakdowns of the same total
        dimension.leave_out(others, PARTS)
    _settle_last_groups(dimension, role, sums, totals, [*finest, *known], lexicon)


def _settle_last_groups(
    dimension: Interpretation, role: str, sums: Sums, totals: list[str], parts: list[str], lexicon: Lexicon
) -> None:
    unread, groups = dimension.unread, dimension.values(role)
    if not unread:
        return
    complete = len(set(groups.values()) - {"total", "unknown"}) == 12 if role == "month" else covers_all_ages(groups)
    small = (
        len(unread) == 1
        and "unknown" not in groups.values()
        and sums.size(*unread) <= _MAX_SHARE_UNKNOWN * sums.size(*parts)
    )
    dates = [label for label in unread if role != "month" and "month" in split_date(label, lexicon)[0]]
    if dates:
        dimension.problem = (
            f"{quote_labels(dates)} in {dimension.name!r} is a date: a spreadsheet probably made it from a group "
            "such as 1-4. Format the column as text and retype it"
        )
    elif (
        small
        and complete
        and not dimension.labels[unread[0]].group
        and (not totals or sums.is_sum(totals[0], [*parts, *unread]))
    ):
        dimension.labels[unread[0]] = Label({role: "unknown"})
        if not totals:
            dimension.assume(f"{unread[0]!r} is read as an unknown {role.replace('_', ' ')}")
    elif (
        (totals and sums.is_sum(totals[0], parts) and not small)
        or (complete and not small)
        or (complete and totals and sums.is_sum(totals[0], parts))
    ):
        dimension.leave_out(unread, PARTS if totals else NOT_UNDERSTOOD)
    else:
        dimension.problem = f"{quote_labels(unread)} in {dimension.name!r} cannot be read as {role.replace('_', ' ')}"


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
    if (not dimension.rule.model_fields_set and dimension.role not in PLACES_AND_KINDS) or (
        len(label.unknown) > 0 and dimension.role in PLACES_AND_KINDS
    ):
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
