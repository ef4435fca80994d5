"""Interpret all the dimensions of a table: the steps in their order."""

import numpy as np

from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.dimensions import unknown_labels
from lexisdb.pipeline.readers.offices.dimensions.annotations import annotate
from lexisdb.pipeline.readers.offices.dimensions.attributes import (
    are_twins,
    combinations,
    determines,
    find_attributes,
    is_meaningful,
    settle_attribute,
)
from lexisdb.pipeline.readers.offices.dimensions.first_reading import leave_out_fractions, parse_labels, read_words
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.dimensions.intervals import read_groups
from lexisdb.pipeline.readers.offices.dimensions.left_out import warn_of_losses
from lexisdb.pipeline.readers.offices.dimensions.places import doubt_places
from lexisdb.pipeline.readers.offices.dimensions.roles import infer_role
from lexisdb.pipeline.readers.offices.dimensions.sexes import men_and_women
from lexisdb.pipeline.readers.offices.dimensions.sums import Sums
from lexisdb.pipeline.readers.offices.dimensions.unknown_groups import settle_groups
from lexisdb.pipeline.readers.offices.labels.label import INTERVAL_ROLES, Label, Meaning
from lexisdb.pipeline.readers.offices.profile import ReadingProfile
from lexisdb.pipeline.readers.offices.titles import context_words


def interpret_table(table: Crosstab, profile: ReadingProfile, known: Meaning) -> list[Interpretation]:
    """`known` are the columns that the user or the titles give."""
    lexicon = table.words
    dimensions = [read_words(axis, table, profile.rule_for(axis.name)) for axis in table.axes]
    for dimension in dimensions:
        leave_out_fractions(dimension, table)
    measures = {label.columns.get("measure") for one in dimensions for label in one.labels.values()} - {None}
    measure = str(measures.pop()) if len(measures) == 1 else "" if measures else known.get("measure", "")
    # A title's "by age" is about the dimension that is headed so, if there is one.
    context = context_words(table).without(*(one.role for one in dimensions if one.role in INTERVAL_ROLES))
    for dimension in dimensions:
        role = dimension.role
        infer_role(dimension, table, context, measure)
        if dimension.role != role:
            parse_labels(dimension, lexicon)
    _tell_years_from_cohorts(dimensions, table, measure)
    for dimension in (one for one in dimensions if one.role not in ("note", "ignore", "sum")):
        unknown_labels.remove_shared_words(dimension)
        if dimension.role in INTERVAL_ROLES:
            read_groups(dimension, dimension.role)
    attributes = find_attributes(dimensions, lexicon) if dimensions else []
    for dimension in attributes:
        settle_attribute(dimension, dimensions, attributes, lexicon)
    # The sexes come last, since their ages tell them apart.
    for dimension in sorted(dimensions, key=lambda one: (one.role == "sex", not is_meaningful(one))):
        if dimension.role not in ("note", "ignore", "sum"):
            others = [one for one in dimensions if one is not dimension and one.role not in ("note", "ignore")]
            _settle(
                dimension,
                [one for one in others if one not in attributes or not one.unread],
                table,
                known | {"measure": measure},
            )
            annotate(dimension, table)
    _ignore_dependent_problems(dimensions, table)
    return dimensions


def cells_read(dimensions: list[Interpretation], table: Crosstab) -> Bools:
    """The cells that no dimension leaves out."""
    kept = np.ones(len(table.cells), bool)
    for dimension in dimensions:
        kept &= np.array([label in dimension.labels for label in dimension.axis.labels])[dimension.axis.index]
    return kept


def _tell_years_from_cohorts(dimensions: list[Interpretation], table: Crosstab, measure: str) -> None:
    """Years that fall as the ages rise are cohorts. The only year of a table of births is not the mothers'."""
    ages = [one for one in dimensions if one.role == "age"]
    for dimension in (one for one in dimensions if one.rule.role is None and one.role in ("year", "cohort")):
        role, heading = dimension.role, table.words.scan(dimension.axis.heading)
        if role == "year" and len(dimension.labels) > 2 and any(_fall_with(dimension, age) for age in ages):
            dimension.role = "cohort"
        elif role == "cohort" and measure in ("births", "marriages") and heading.has("cohort") and len(heading) == 1:
            dated = any("year" in label.columns for one in dimensions for label in one.labels.values())
            by_age = any(determines(age, dimension) or determines(dimension, age) for age in ages)
            in_title = any(word.is_number and len(word.text) == 4 for word in context_words(table))
            dimension.role = "cohort" if dated or by_age or in_title else "year"
        if dimension.role != role:
            parse_labels(dimension, table.words)


def _fall_with(years: Interpretation, ages: Interpretation) -> bool:
    if not are_twins(years, ages):
        return False
    pairs = {
        (years.axis.labels[year], ages.axis.labels[age])
        for year, age in zip(years.axis.index, ages.axis.index, strict=True)
    }
    parsed = [
        (years.labels.get(year, Label()).columns.get("year", ""), ages.labels.get(age, Label()).group)
        for year, age in pairs
    ]
    return len({int(year) + int(age) for year, age in parsed if year and age.isdecimal()}) == 1


def _settle(dimension: Interpretation, others: list[Interpretation], table: Crosstab, known: Meaning) -> None:
    role, rule = dimension.role, dimension.rule
    if (
        rule.keep
        and len(dimension.labels) == 1
        and role in (None, "region", "country", "other", "measure", "marital_status")
    ):
        dimension.labels = {name: Label() if label.unknown else label for name, label in dimension.labels.items()}
    if not dimension.labels or (
        not dimension.unread and role not in ("age", "year") and "country" not in dimension.columns
    ):
        return
    independent = [
        one
        for one in others
        if (one.role == "year" and role != "year") or not (determines(one, dimension) or determines(dimension, one))
    ]
    counts, chosen = table.cells["value"].to_numpy(), cells_read([dimension, *others], table)
    sums = Sums(dimension.axis, combinations(independent, len(counts)), counts, chosen)
    before = dict(dimension.labels)
    doubt_places(dimension, sums)
    if role in (*INTERVAL_ROLES, "month"):
        settle_groups(dimension, role, sums, table.words)
    elif role in ("year", "cohort", "day"):
        unknown_labels.settle_dates(dimension, role)
    else:
        if role == "sex" and dimension.unread:
            _settle_sexes(dimension, others, sums, table, chosen, known["measure"])
        of_kinds = context_words(table).has("category")
        unknown_labels.settle_others(dimension, sums, known["measure"], known.get("country", ""), of_kinds=of_kinds)
    warn_of_losses(dimension, before, sums, has_ages=any(one.role == "age" for one in others))


def _settle_sexes(
    dimension: Interpretation, others: list[Interpretation], sums: Sums, table: Crosstab, chosen: Bools, measure: str
) -> None:
    if not dimension.totals and (total := sums.find_total(list(dimension.labels))) in dimension.unread:
        dimension.labels[str(total)] = Label({"sex": "T"})
    pair = sorted(dimension.unread, key=sums.size)[-2:]
    ages = next((one for one in others if one.role == "age" and not one.problem), None)
    if len(pair) < 2 or {"F", "M"} & set(dimension.values("sex").values()):
        return
    if found := men_and_women(dimension, pair, ages, table.cells["value"].to_numpy(), chosen, measure):
        dimension.labels |= {found[0]: Label({"sex": "M"}), found[1]: Label({"sex": "F"})}
        message = f"by their counts, {quote_labels(list(found))} in {dimension.name!r} are read as men and women"
        if found == ("1", "2"):  # the codes of ISO 5218
            dimension.findings.append(Finding("label_assumed", "notice", f"{message}."))
        else:
            dimension.assume(message)


def _ignore_dependent_problems(dimensions: list[Interpretation], table: Crosstab) -> None:
    """Once the country is chosen by its name, a column with its code or its level has one label left."""
    read = cells_read(dimensions, table)
    for dimension in (one for one in dimensions if one.problem and len(one.axis.labels) > 1):
        chooser = any(
            not other.problem and other.left_out and (determines(other, dimension) or determines(dimension, other))
            for other in dimensions
        )
        if chooser and len(np.unique(dimension.axis.index[read])) == 1:
            dimension.ignore()
