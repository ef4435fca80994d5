"""The role of a dimension whose heading does not give it: by the pattern of its labels, and the shape of its counts."""

import re
from collections import Counter
from typing import Final

import numpy as np

from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation
from lexisdb.pipeline.readers.offices.labels.label import Label, parse_label
from lexisdb.pipeline.readers.words.concepts import ORDINALS
from lexisdb.pipeline.readers.words.phrase import Phrase

_SEX_LETTERS: Final = ({"F", "M"}, {"W", "M"}, {"K", "M"}, {"V", "M"}, {"H", "F"}, {"H", "M"}, {"Ž", "M"})
# All by judgement. More years than this are cohorts, if the title mentions cohorts.
_MANY_YEARS: Final = 30
# No month has twice the events of another, except of marriages; twelve regions differ more.
_MAX_RATIO_OF_MONTHS: Final = 1.6
# The ages that a table of the measure starts at or below, and reaches at least; and the limits of its mean age.
_AGE_SHAPES: Final = {
    "population": (1, 60, 15, 55),
    "deaths": (1, 60, 20, 90),
    "births": (20, 35, 22, 35),
    "marriages": (20, 45, 20, 48),
    "first_marriages": (20, 45, 20, 40),
}
# Mothers of 45 and over have at most 1.5% of births in any European country, and fathers about 5%.
_MAX_SHARE_OF_OLD_MOTHERS: Final = 0.02
_OLD_MOTHER: Final = 45
_MAX_WORDINGS: Final = 6  # of ages: the forms of "year", the first group and the last
_MIN_NAMED_GROUPS: Final = 3
_MIN_BARE_AGES: Final = 25  # fewer numbers in a row may be the codes of regions


def infer_role(dimension: Interpretation, table: Crosstab, context: Phrase, measure: str) -> None:
    """`context` has the words of the titles. A heading such as `Years` may also stand over ages."""
    labels, role = list(dimension.labels.values()), dimension.role
    if dimension.rule.role or role not in (None, "year") or not labels:
        return
    dated = [label for label in labels if "year" in label.columns]
    if 2 * len(dated) > len(labels) and not _mostly_groups([label for label in dated if label.group], labels):
        many = role is None and context.has("cohort") and len({one.columns["year"] for one in dated}) > _MANY_YEARS
        dimension.role, dimension.by_pattern = (
            "cohort" if many and "month" not in dated[0].columns else "year",
            role is None,
        )
    elif role is None and len({label.columns.get("month") for label in labels} - {None}) > max(2, len(labels) / 2):
        dimension.role = "month"
    elif context.has("category") and not dimension.axis.named and sum("country" in one.columns for one in labels) > 1:
        dimension.role = "other"
    elif {text.upper() for label, text in dimension.texts.items() if label not in dimension.totals} - {
        "T",
        "HM",
    } in _SEX_LETTERS:
        dimension.role = "sex"
    elif _are_months(dimension, table, context, measure):
        dimension.role, dimension.by_pattern = "month", not context.has("month")
    elif _mostly_groups(grouped := [label for label in labels if label.group], labels):
        worded = _role_in_words(dimension, grouped, context, measure)
        dimension.role = worded or _role_by_shape(dimension, table, measure) or role
        dimension.by_pattern = not worded
    else:  # "Duration of marriage: 1 year" among other breakdowns
        named = Counter(label.words.role for label in grouped)
        dimension.role = next((name for name in ("duration", "age") if named[name] >= _MIN_NAMED_GROUPS), role)


def _mostly_groups(grouped: list[Label], labels: list[Label]) -> bool:
    """Numbers that each have their own words are codes."""
    coded = len({label.unknown_beside_group for label in grouped}) > max(_MAX_WORDINGS, len(grouped) / 2)
    return not coded and 2 * len(grouped) > sum(bool(label.unknown) for label in labels)


def _role_in_words(dimension: Interpretation, grouped: list[Label], context: Phrase, measure: str) -> str | None:
    """The labels name it; or the title does, and the dimension has no heading of its own that is unknown."""
    own = Phrase(word for label in grouped for word in label.words)
    several = len({label.group for label in grouped}) > 1
    if not several and len(grouped) < len(dimension.labels):
        return None
    if named := own.among(("duration", "birth_order", "age")):
        return named[0]
    if own.has("child") and own.has("ordinal", *ORDINALS):
        return "birth_order"
    if context.has("birth_order") and _are_orders(grouped) and several:
        return "birth_order"
    in_years = 2 * sum(label.words.has("year") for label in grouped) > len(grouped)
    if not (several or in_years) or (dimension.axis.named and dimension.role is None and not in_years):
        return None
    if len(by := context.among(("duration", "age"))) == 1:
        return by[0]
    return "age" if in_years and not by and measure in ("population", "deaths") else None


def _are_orders(grouped: list[Label]) -> bool:
    firsts = sorted({first_number(label.group) for label in grouped})
    return firsts == list(range(1, len(firsts) + 1)) and not any(label.words.has("year") for label in grouped)


def first_number(group: str) -> int:
    """The first age of a group."""
    return 0 if group[0] in "<-" or " " in group else int(re.findall(r"\d+", group)[0])


def sizes(dimension: Interpretation, table: Crosstab) -> dict[str, float]:
    """By label, the sum of its cells."""
    axis = dimension.axis
    sums = np.bincount(axis.index, table.cells["value"].fillna(0).to_numpy(), len(axis.labels))
    return dict(zip(axis.labels, sums.tolist(), strict=True))


def _are_months(dimension: Interpretation, table: Crosstab, context: Phrase, measure: str) -> bool:
    if not 12 <= len(dimension.texts) <= 14:
        return False
    months = {
        label: parse_label(text, table.words, "month").columns.get("month") for label, text in dimension.texts.items()
    }
    numbered = [label for label, month in months.items() if month and month != "unknown"]
    if sorted(str(months[label]) for label in numbered) != sorted(map(str, range(1, 13))):
        return False
    counts = list(map(sizes(dimension, table).__getitem__, numbered))
    even = measure in ("births", "deaths") and max(counts) <= _MAX_RATIO_OF_MONTHS * min(counts)
    return even or (context.has("month") and not dimension.axis.named)


def _role_by_shape(dimension: Interpretation, table: Crosstab, measure: str) -> str | None:
    """Ages, if the groups span the ages at which the measure occurs, and the counts lie among them as they should."""
    size = sizes(dimension, table)
    groups = {name: label.group for name, label in dimension.labels.items() if label.group}
    firsts = {name: first_number(group) for name, group in groups.items()}
    starts = sorted(set(firsts.values()))
    bare = all(group.isdecimal() for group in groups.values())
    if len(starts) < 2 or (bare and len(starts) < _MIN_BARE_AGES and any(start % 5 for start in starts if start > 1)):
        return None
    if measure not in _AGE_SHAPES:
        return "age" if not measure and starts[0] == 0 and starts[-1] >= _AGE_SHAPES["deaths"][1] else None
    lowest, highest, least_mean, most_mean = _AGE_SHAPES[measure]
    ends = dict(zip(starts, [*starts[1:], starts[-1] + (1 if bare else 10)], strict=True))
    counts = np.array([size[name] for name in firsts])
    middles = np.array([(max(first, min(lowest - 5, ends[first])) + ends[first]) / 2 for first in firsts.values()])
    in_years = any(label.words.has("year") for label in dimension.labels.values())
    spans = starts[0] <= lowest - (bare and lowest == 1) and starts[-1] >= highest
    if not counts.sum() > 0 or not (spans or (in_years and lowest > 1)):
        return None
    old = counts[np.array(list(firsts.values())) >= _OLD_MOTHER].sum() / counts.sum()
    fathers = measure == "births" and old > _MAX_SHARE_OF_OLD_MOTHERS
    return "age" if least_mean <= middles @ counts / counts.sum() <= most_mean and not fathers else None
