"""Settle the labels of ages, durations, orders or months that are no group. None may hold counts that would be lost."""

from typing import Final

from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.dimensions.intervals import covers_all_ages, finest_groups, span
from lexisdb.pipeline.readers.offices.dimensions.sums import Sums
from lexisdb.pipeline.readers.offices.dimensions.unknown_labels import NOT_UNDERSTOOD, PARTS
from lexisdb.pipeline.readers.offices.labels.dates import names_part_of_year, split_date
from lexisdb.pipeline.readers.offices.labels.label import Label
from lexisdb.pipeline.readers.words.lexicon import Lexicon
from lexisdb.pipeline.submitted.cells import OLDEST_AGE

# All by judgement. One label beside a full set of ages is that of unknown ages, if it has at most this share.
_MAX_SHARE_UNKNOWN: Final = 0.05
_MAX_SPECIAL_GROUPS: Final = 3  # the youngest, the oldest and the unknown may have no number
_MIN_AGES_BESIDE_CODED_TOTAL: Final = 10


def settle_groups(dimension: Interpretation, role: str, sums: Sums, lexicon: Lexicon) -> None:
    _find_infants(dimension, sums)
    groups = dimension.values(role)
    finest = finest_groups(groups)
    unknown = [label for label, group in groups.items() if group == "unknown"]
    coded_total = not dimension.totals and len(finest) > _MIN_AGES_BESIDE_CODED_TOTAL
    if coded_total and sums.is_sum(finest[-1], [*finest[:-1], *unknown]):  # such as 99 or 100
        dimension.labels[finest.pop()] = Label({role: "total"})
    covered = {age for label in finest for age in _ages(groups[label])} if role != "month" else set()
    repeats = [name for name in dimension.unread if dimension.labels[name].columns.get(role) in groups.values()]
    dimension.leave_out(
        [name for name in dimension.unread if name in repeats or _is_part(dimension.labels[name], covered)], PARTS
    )
    total = _total(dimension, role, sums, [*finest, *unknown])
    others = [name for name in dimension.unread if not dimension.labels[name].group]
    if total is not None and len(others) > _MAX_SPECIAL_GROUPS and len(finest) > 1:  # other breakdowns of that total
        dimension.leave_out(others, PARTS)
    if dates := [name for name in dimension.unread if role != "month" and "month" in split_date(name, lexicon)[0]]:
        dimension.problem = (
            f"{quote_labels(dates)} in {dimension.name!r} is a date: a spreadsheet probably made it from a group "
            "such as 1-4. Format the column as text and retype it"
        )
    elif dimension.unread:
        _settle_rest(dimension, role, sums, total, [*finest, *unknown])


def _find_infants(dimension: Interpretation, sums: Sums) -> None:
    """A label just before the ages from 1, which the total needs, is age 0."""
    groups, names = dimension.values("age"), list(dimension.labels)
    finest = finest_groups(groups)
    if not finest or not dimension.totals or min(_ages(groups[finest[0]])) != 1 or not names.index(finest[0]):
        return
    before = names[names.index(finest[0]) - 1]
    parts = [*finest, *(label for label, group in groups.items() if group == "unknown")]
    if before in dimension.unread and sums.is_sum(dimension.totals[0], [before, *parts]):
        dimension.labels[before] = Label({"age": "0"})


def _ages(group: str) -> set[int]:
    own = span(group)
    return set(range(own.start, min(own.end, OLDEST_AGE + 1))) if own else set()


def _is_part(label: Label, covered: set[int]) -> bool:
    """By its words, or as a wider group whose ages the others cover."""
    worded = label.words.has("of_which", "quarter", "week") or label.is_part or names_part_of_year(label.words)
    return worded or (not label.group.isdecimal() and set() < _ages(label.group) <= covered)


def _total(dimension: Interpretation, role: str, sums: Sums, parts: list[str]) -> str | None:
    known = [*dimension.totals, *(label for label, group in dimension.values(role).items() if group == "total")]
    for name in () if known else dimension.unread:
        rest = [other for other in dimension.unread if other != name]
        worded = dimension.labels[name].words.has("total") and sums.is_largest(name, parts)
        if worded or sums.is_sum(name, parts) or sums.is_sum(name, [*parts, *rest]):
            dimension.labels[name] = Label(dimension.labels[name].columns | {role: "total"})
            return name
    return known[0] if known else None


def _settle_rest(dimension: Interpretation, role: str, sums: Sums, total: str | None, parts: list[str]) -> None:
    """The unknown ages; or labels that can be left out, since the groups hold everybody."""
    unread, groups = dimension.unread, dimension.values(role)
    complete = len(set(groups.values()) - {"total", "unknown"}) == 12 if role == "month" else covers_all_ages(groups)
    small = len(unread) == 1 and "unknown" not in groups.values()
    small = small and sums.size(*unread) <= _MAX_SHARE_UNKNOWN * sums.size(*parts)
    adds_up = total is not None and sums.is_sum(total, parts)
    in_total = total is None or sums.is_sum(total, [*parts, *unread])
    if small and complete and in_total and not dimension.labels[unread[0]].group:
        dimension.labels[unread[0]] = Label({role: "unknown"})
        if total is None:
            dimension.assume(f"{unread[0]!r} is read as an unknown {role.replace('_', ' ')}")
    elif (adds_up and complete) if small else (adds_up or complete):
        dimension.leave_out(unread, NOT_UNDERSTOOD if total is None else PARTS)
    else:
        dimension.problem = f"{quote_labels(unread)} in {dimension.name!r} cannot be read as {role.replace('_', ' ')}"
