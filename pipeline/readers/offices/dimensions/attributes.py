"""Dimensions that tell no counts apart: a constant, a code beside its label, the number of a series, a flag."""

import re
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.words.concepts import ROLES
from lexisdb.pipeline.readers.words.lexicon import Lexicon
from lexisdb.pipeline.submitted.coded_rows import number_combinations

PLACES_AND_KINDS: Final = ("region", "country", "other")
_SAMPLE_LABELS: Final = 200


def combinations(dimensions: list[Interpretation], cells: int) -> Ints:
    """For each cell, the number of its combination of labels."""
    return number_combinations([np.zeros(cells, np.int64), *(dimension.axis.index for dimension in dimensions)])


def determines(one: Interpretation, other: Interpretation) -> bool:
    """Whether each label of `one` goes with a single label of `other`."""
    if len(one.axis.labels) < len(other.axis.labels):
        return False
    return bool(number_combinations([one.axis.index, other.axis.index]).max() + 1 == len(one.axis.labels))


def are_twins(one: Interpretation, other: Interpretation) -> bool:
    return one is not other and len(one.axis.labels) == len(other.axis.labels) and determines(one, other)


def is_code(dimension: Interpretation, lexicon: Lexicon) -> bool:
    """By its heading, or because its labels have no spaces and no words in small letters."""
    labels = dimension.axis.labels[:_SAMPLE_LABELS]
    coded = all(label.isascii() and " " not in label and not re.search("[a-z]{3}", label) for label in labels)
    return lexicon.scan(dimension.axis.heading).has("code") or (coded and dimension.axis.named)


def is_meaningful(dimension: Interpretation) -> bool:
    """Whether some label is known to be a total, or gives a column."""
    return bool(dimension.columns or dimension.totals)


def find_attributes(dimensions: list[Interpretation], lexicon: Lexicon) -> list[Interpretation]:
    """Those that are not needed to tell the cells apart, once the better understood ones are taken."""
    cells = len(dimensions[0].axis.index)

    def distinct(chosen: list[Interpretation]) -> int:
        return int(combinations(chosen, cells).max())

    def preference(one: Interpretation) -> tuple[bool, bool, bool, bool, bool, int]:
        coded = lexicon.scan(one.axis.heading).has("code")
        guessed = one.by_pattern and one.role != "year"
        return (
            not one.rule.model_fields_set,
            coded,
            not is_meaningful(one),
            guessed,
            is_code(one, lexicon),
            len(one.axis.labels),
        )

    needed: list[Interpretation] = []
    reached = 0
    for dimension in sorted((one for one in dimensions if one.role not in ("note", "ignore")), key=preference):
        if len(dimension.axis.labels) > 1 and (more := distinct([*needed, dimension])) > reached:
            needed, reached = [*needed, dimension], more
    for dimension in [one for one in needed if not is_meaningful(one) and not one.rule.model_fields_set]:
        if distinct(rest := [one for one in needed if one is not dimension]) == reached:
            needed = rest
    return [
        dimension for dimension in dimensions if dimension not in needed and dimension.role not in ("note", "ignore")
    ]


def settle_attribute(
    dimension: Interpretation, dimensions: list[Interpretation], attributes: list[Interpretation], lexicon: Lexicon
) -> None:
    """Ignore an attribute that repeats another dimension or means nothing. One that may select counts is kept."""
    if dimension.rule.model_fields_set or dimension.role == "sum":
        return
    twins = [other for other in dimensions if other.role not in ("note", "ignore") and are_twins(dimension, other)]
    coded, constant = is_code(dimension, lexicon), len(dimension.axis.labels) == 1
    if constant:
        twins = [
            other
            for other in twins
            if _are_named_together(dimension, other, dimensions) and not is_code(other, lexicon)
        ]
        if (coded and twins and (dimension.unread or dimension.by_pattern)) or _names_a_dimension(dimension):
            dimension.ignore()
        return
    better = [other for other in twins if other not in attributes or (coded and not is_code(other, lexicon))]
    if not lexicon.scan(dimension.axis.heading).has("code") and any(
        _disputes_years(dimension, other) for other in better
    ):
        return
    if (any(other.role == dimension.role for other in better) and dimension.role is not None) or (
        coded
        and better
        and dimension.role not in PLACES_AND_KINDS
        and (dimension.unread or dimension.by_pattern or dimension.role is None)
        and dimension.role != "year"
    ):
        dimension.ignore()
    elif dimension.role in PLACES_AND_KINDS:
        if any(
            other not in attributes and other.role in (*PLACES_AND_KINDS, "sum", None) and determines(other, dimension)
            for other in dimensions
        ):
            dimension.ignore()
    elif dimension.by_pattern and dimension.role != "year":
        dimension.ignore()
    elif (not is_meaningful(dimension) or _repeats_header(dimension, dimensions)) and not any(
        label.is_part for label in dimension.labels.values()
    ):
        if not dimension.axis.named and not coded and (unread := dimension.unread):
            dimension.assume(f"{quote_labels(unread)} in {dimension.name!r} tell no counts apart, and are not read")
        dimension.ignore()


def _disputes_years(dimension: Interpretation, twin: Interpretation) -> bool:
    """Whether it gives other years than its twin, with as good a claim to be the year. It then repeats nothing."""
    if not dimension.role == twin.role == "year" or (dimension.by_pattern and not twin.by_pattern):
        return False
    own, others = (set(one.values("year").values()) for one in (dimension, twin))
    return bool(own - others and others - own)


def _repeats_header(dimension: Interpretation, dimensions: list[Interpretation]) -> bool:
    """A lower row of a header, with unknown words, under a row that is understood and tells its columns apart."""
    above = dimensions[: dimensions.index(dimension)]
    return bool(dimension.unread) and any(not one.unread and determines(one, dimension) for one in above)


def _are_named_together(code: Interpretation, other: Interpretation, dimensions: list[Interpretation]) -> bool:
    """A constant code explains nothing by its cells, so its label is found by role or by place."""
    return (code.role is not None and code.role == other.role) or abs(
        dimensions.index(code) - dimensions.index(other)
    ) == 1


def _names_a_dimension(dimension: Interpretation) -> bool:
    """A column that holds the heading of the next one, such as `Single years of age`."""
    labels = list(dimension.labels.values())
    return dimension.role is None and any(
        label.words.has(*ROLES) and not label.words.unknown and not (label.columns or label.group or label.is_part)
        for label in labels
    )
