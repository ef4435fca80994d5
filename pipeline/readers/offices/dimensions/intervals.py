"""Read the labels of ages, durations or birth orders as groups that follow each other, whatever their words."""

from collections import Counter
from typing import Final

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation
from lexisdb.pipeline.readers.offices.labels.label import Label
from lexisdb.pipeline.submitted.age_sets import groups_by_first_age, without_shared_bounds
from lexisdb.pipeline.submitted.cells import OPEN
from lexisdb.pipeline.submitted.labels import Interval, parse_interval

# Below this age a word may change with its number: "1 rok", "2 roky", "5 let".
_INFLECTED_AGES: Final = 10


def span(group: str) -> Interval | None:
    """None for a part of the first year, and for a group that is not settled yet."""
    return None if not group or " " in group or group[0] in ">-" or group[-1] == "-" else parse_interval(group)


def read_groups(dimension: Interpretation, role: str) -> None:
    """Give each label with numbers its group. One that has more words than the others must fit among them."""
    grouped = {name: label for name, label in dimension.labels.items() if label.group and not label.is_part}
    grouped = {name: label for name, label in grouped.items() if role not in label.columns}
    if not grouped:
        return
    _settle_dashes(list(grouped.values()))
    odd = _odd_labels(grouped)
    accepted = [label for name, label in grouped.items() if name not in odd]
    for name in odd:
        if group := _fit(grouped[name], [found for label in accepted if (found := span(label.group))]):
            grouped[name].group = group
            accepted.append(grouped[name])
    written = _adjacent({label.group for label in accepted})
    if role != "birth_order" and (
        starts := groups_by_first_age({written.get(one.group, one.group) for one in accepted})
    ):
        first = sorted(map(int, starts))
        message = f"the {role}s {first[0]}, {first[1]}, {first[2]} ... are read as the starts of groups."
        dimension.findings.append(Finding("ages_rearranged", "warning", message))
        written |= starts
    for label in accepted:
        label.accept(**{role: written.get(label.group, label.group)})
    _leave_out_variants(dimension, role)


def _settle_dashes(labels: list[Label]) -> None:
    """`-14` is 14 and under, and `85-` is 85 and over, unless so many labels have the dash that it only separates."""
    dashed = [label for label in labels if "-" in (label.group[0], label.group[-1])]
    separates = len({label.group for label in dashed}) > max(2, len({label.group for label in labels}) / 2)
    for label in dashed:
        number = int(label.group.strip("-"))
        label.group = str(number) if separates else f"<{number + 1}" if label.group[0] == "-" else f"{number}+"


def _odd_labels(grouped: dict[str, Label]) -> list[str]:
    """Those with more unknown words than is usual, or with other words at an end; the shortest first."""
    words = {name: label.unknown_beside_group for name, label in grouped.items()}
    lengths = Counter(map(len, words.values()))
    usual = min(lengths, key=lambda length: (-lengths[length], length))
    repeated = Counter(words.values())
    ranged = any(not label.group.isdecimal() for label in grouped.values())
    odd = [
        name
        for name, own in words.items()
        if len(own) > usual
        or "ordinal" in own
        or (
            own
            and repeated[own] == 1
            and grouped[name].group.isdecimal()
            and (ranged or int(grouped[name].group) >= _INFLECTED_AGES)
        )
    ]
    return sorted(odd, key=lambda name: len(words[name]))


def _fit(label: Label, others: list[Interval]) -> str:
    """The group of an odd label, by its place among the others; "" if it has none."""
    own = span(label.group)
    if label.words.has("of_which") or own is None or not others:
        return "" if label.words.has("of_which") or label.group[0] != ">" else label.group
    lowest, highest = min(other.start for other in others), max(other.end for other in others)
    if "ordinal" in label.unknown_beside_group:
        return "0" if label.group == "1" and lowest == 1 else ""
    if label.group.isdecimal():
        if own.start == lowest > 0:
            return f"<{lowest}"
        if own.end == lowest and own.start >= _INFLECTED_AGES:
            return f"<{lowest}"
        if own.start in (highest, highest - 1):
            return f"{highest}+" if own.start == highest else f">{own.start}"
    return "" if any(other.start < own.end and own.start < other.end for other in others) else label.group


def _adjacent(groups: set[str]) -> dict[str, str]:
    """Rewrite the groups whose ends are unclear, so that they meet their neighbours."""
    written = without_shared_bounds({f"{group[1:]}+" if group[0] == ">" else group for group in groups})
    spans = [found for group in groups if (found := span(written.get(group, group)))]
    closed = [found for found in spans if found.end != OPEN]
    wide = [found for found in closed if found.end > found.start + 1]
    if (
        len(wide) == 1
        and all(found.start == 0 or found in wide for found in closed)
        and f"{wide[0].end - 1}+" in groups
    ):
        written[f"{wide[0].start}-{wide[0].end - 1}"] = f"{wide[0].start}-{wide[0].end - 2}"
    ends = {found.end for found in closed}
    for group in (group for group in groups if group[0] == ">"):
        age = int(group[1:])
        written[group] = f"{age if age in ends and age + 1 not in ends else age + 1}+"
    last = max(spans, default=None)
    # A single age after 85-89 and 90-94 is the open group.
    if (
        last
        and last.end == last.start + 1
        and len(wide) > 1
        and max(wide).end == last.start
        and len(wide) > len(closed) / 2
    ):
        written |= {group: f"{last.start}+" for group in groups if span(group) == last}
    below = [group for group in groups if group[0] == "<" and " " not in group]
    first = min((found for found in spans if found.start > 0), default=None)
    if len(below) == 1 and first and first.end > first.start + 1 and abs(int(below[0][1:]) - first.start) == 1:
        written[below[0]] = f"<{first.start}" if int(below[0][1:]) >= _INFLECTED_AGES else below[0]
    return written


def _leave_out_variants(dimension: Interpretation, role: str) -> None:
    """Beside `0-4`, the label `0-4 xyz` is a part of that group."""
    plainest: dict[tuple[tuple[str, str], ...], set[str]] = {}
    labels = {name: dimension.labels[name] for name in dimension.values(role)}
    for label in sorted(labels.values(), key=lambda label: len(label.unknown_beside_group)):
        own = set(label.unknown_beside_group)
        if plainest.setdefault(tuple(sorted(label.columns.items())), own) < own:
            label.unknown = label.unknown_beside_group


def finest_groups(groups: dict[str, str]) -> list[str]:
    """The labels of the narrowest groups that do not overlap."""
    spans = {
        label: found for label, group in groups.items() if group not in ("total", "unknown") and (found := span(group))
    }
    chosen: dict[str, Interval] = {}
    for label, own in sorted(spans.items(), key=lambda item: item[1].end - item[1].start):
        if not any(other.start < own.end and own.start < other.end for other in chosen.values()):
            chosen[label] = own
    return sorted(chosen, key=chosen.__getitem__)


def covers_all_ages(groups: dict[str, str]) -> bool:
    spans = [parse_interval(groups[label]) for label in finest_groups(groups)]
    return (
        bool(spans)
        and [found.start for found in spans] == [0, *(found.end for found in spans[:-1])]
        and spans[-1].end == OPEN
    )
