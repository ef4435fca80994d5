"""Convert a crosstab to the rows of a reading, given the interpretation of each of its dimensions."""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices import titles
from lexisdb.pipeline.readers.offices import vocabulary as words
from lexisdb.pipeline.readers.offices.age_groups import without_overlaps
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.dates import assign_dates
from lexisdb.pipeline.readers.offices.dimensions import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.phrases import Meaning, is_derived, is_provisional_flag, is_total
from lexisdb.pipeline.readers.offices.profile import ReadingProfile
from lexisdb.pipeline.readers.offices.selections import with_selections_marked
from lexisdb.pipeline.readers.offices.vocabulary import normalise_text
from lexisdb.pipeline.readers.submissions.columns import LABELS, REQUIRED

KEY: Final = [column for column in LABELS if column not in ("status", "source", "age_type", "order_type")]
# Values look like rates or thousands if this share have decimals and their median is below this. By judgement.
_RATES_MIN_FRACTIONAL_SHARE: Final = 0.8
_RATES_MAX_MEDIAN: Final = 200
_EXTRA: Final = ("quarter", "scale", "spouse")


class ThousandsError(InputError):
    """The file says that its counts are in thousands. Such headings are sometimes wrong, so the user must confirm."""


def convert_crosstab(
    table: Crosstab,
    interpretations: list[Interpretation],
    profile: ReadingProfile,
    supplied: Meaning,
    findings: list[Finding],
) -> pd.DataFrame:
    """`supplied` is what --set and the profile give. Every label is text, "" where empty."""
    if not (
        profile.dimensions
        or any(interpretation.columns for interpretation in interpretations)
        or "measure" in titles.columns_in_titles(table)
    ):
        raise NoCountsError("holds no table of counts: nothing in it is a year, an age, a sex or a measure.")
    if empty := [
        interpretation for interpretation in interpretations if not interpretation.kept and not interpretation.problem
    ]:
        if empty[0].left_out:
            raise NoCountsError(f"holds rates or other results, not counts ({quote_labels(empty[0].left_out)}).")
        raise InputError(f"the profile leaves no label of {empty[0].axis.name!r}")
    labelled = any(
        "measure" in interpretation.columns or (interpretation.kept and any(map(is_derived, interpretation.left_out)))
        for interpretation in interpretations
    )
    from_profile = profile.supplied | profile.sheet_columns(table.sheet)
    titles.check_counts(table, labelled, "measure" in from_profile)
    _ignore_codes(interpretations)
    rows = _label_cells(table, [interpretation for interpretation in interpretations if not interpretation.problem])
    _check_problems(rows, interpretations)
    _check_regions(interpretations, supplied)
    _fill_missing_columns(rows, table, supplied, from_profile, findings)
    _set_sex_age_type_and_status(rows, table, supplied, findings)
    if "measure" not in from_profile and not labelled:
        titles.check_extent(table, rows, supplied, findings)
    rows = _apply_scale(rows, table, profile)
    rows = _sum_dimensions(_drop_empty_tables(rows, findings), interpretations)
    rows = assign_dates(rows, table, supplied, findings)
    check_unique(rows, table.unit)
    rows = rows.drop_duplicates([*KEY, "value", "bad_value"])
    remarks = []
    for column in ("age", "duration"):
        if (rows[column] != "").any():
            rows, done = without_overlaps(rows, column, [name for name in KEY if name != column])
            remarks += done
    findings += [Finding("ages_rearranged", "notice", f"{remark}.") for remark in remarks]
    return with_selections_marked(_mark_official_totals(rows), KEY, findings).drop(columns=[*_EXTRA, "nil"])


def _ignore_codes(interpretations: list[Interpretation]) -> None:
    """Of `Age` and `Age code` side by side, the one in words is read."""
    for interpretation in (
        interpretation
        for interpretation in interpretations
        if words.CODE.search(normalise_text(interpretation.axis.name))
    ):
        worded = (
            other
            for other in interpretations
            if not (other.problem or words.CODE.search(normalise_text(other.axis.name)))
        )
        if interpretation.role and any(
            other.role == interpretation.role and _same_partition(other, interpretation) for other in worded
        ):
            _ignore(interpretation)


def _ignore(interpretation: Interpretation) -> None:
    interpretation.role, interpretation.problem, interpretation.left_out = "ignore", "", []
    interpretation.meanings = [{} for _ in interpretation.meanings]


def _label_cells(table: Crosstab, interpretations: list[Interpretation]) -> pd.DataFrame:
    kept = np.ones(len(table.cells), bool)
    for interpretation in interpretations:
        kept &= np.array([meaning is not None for meaning in interpretation.meanings])[interpretation.axis.index]
    # In a table by bride's age and groom's age, only the two margins are read.
    spouses = [
        np.array([bool(meaning and "spouse" in meaning) for meaning in interpretation.meanings])[
            interpretation.axis.index
        ]
        for interpretation in interpretations
        if "spouse" in interpretation.columns and {"age": "total"} in interpretation.meanings
    ]
    kept &= np.sum(spouses, axis=0) < 2
    columns = {name: np.full(kept.sum(), "", object) for name in (*LABELS, *_EXTRA)}
    for interpretation in interpretations:
        for name in interpretation.columns:
            choices = np.array([(meaning or {}).get(name, "") for meaning in interpretation.meanings], object)
            old, new = columns[name], choices[interpretation.axis.index[kept]]
            # A sex given elsewhere overrides "Persons", unless that is the total of the sexes in its own dimension.
            generic = ("", "total", "T") if len(set(choices) - {""}) == 1 else ("", "total")
            keeps_old = np.isin(new, generic) & (old != "")
            conflict = ~np.isin(old, ("", "total", "T")) & ~keeps_old & (old != new) & (new != "T")
            if conflict.any():
                row = table.cells["row"].to_numpy()[kept][conflict][0]
                raise InputError(
                    f"{table.unit} {row} has two labels for its {name}: {old[conflict][0]}, and {new[conflict][0]} "
                    f"from {interpretation.axis.name!r}"
                )
            columns[name] = np.where(keeps_old, old, new)
    cells = table.cells[kept]
    return cells.join(pd.DataFrame(columns, index=cells.index, dtype="str"))


def _check_problems(rows: pd.DataFrame, interpretations: list[Interpretation]) -> None:
    """Refuse a dimension that is not understood, unless the other dimensions determine it, as they do a code."""
    placed = any(
        interpretation.role in ("region", "country") and not interpretation.problem
        for interpretation in interpretations
    )
    for interpretation in (interpretation for interpretation in interpretations if interpretation.problem):
        axis = interpretation.axis
        equivalent = [
            other for other in interpretations if not other.problem and _same_partition(other, interpretation)
        ]
        coded = axis.named and all(
            label.isascii() and " " not in label and (label.isupper() or not label.isalpha()) for label in axis.labels
        )
        coded = coded or bool(words.CODE.search(normalise_text(axis.name)))
        varies = len(np.unique(axis.index[rows.index])) > 1 and not rows.duplicated([*KEY, "quarter"]).any()
        if interpretation.role == "region":
            redundant = placed and bool(equivalent)
        else:
            redundant = (coded and bool(equivalent)) or (varies and interpretation.role is None and axis.named)
        if not redundant:
            raise InputError(interpretation.problem)
    for interpretation in (interpretation for interpretation in interpretations if interpretation.problem):
        _ignore(interpretation)


def _check_regions(interpretations: list[Interpretation], supplied: Meaning) -> None:
    """Refuse places outside the supplied country: Georgia in an American table is a state, not the country."""
    country = territories.find_code(supplied.get("country", ""))
    for interpretation in (
        interpretation for interpretation in interpretations if interpretation.role != "country" and country
    ):
        places = {meaning["country"] for meaning in interpretation.meanings if meaning and "country" in meaning}
        if places and all(country not in (code, territories.from_code(code).part_of) for code in places):
            raise InputError(
                f"the labels of {interpretation.axis.name!r} ({quote_labels(interpretation.kept)}) are not {country}"
            )


def _same_partition(one: Interpretation, other: Interpretation) -> bool:
    size = len(one.axis.labels)
    return size == len(other.axis.labels) == len(pd.unique(one.axis.index * size + other.axis.index))


def _fill_missing_columns(
    rows: pd.DataFrame, table: Crosstab, supplied: Meaning, from_profile: Meaning, findings: list[Finding]
) -> None:
    """What no dimension gives comes from the user, else from the titles."""
    from_titles = titles.columns_in_titles(table)
    given = dict(supplied)
    if "country" in given:
        given["country"] = territories.find_code(given["country"]) or given["country"]
        if (
            "country" not in from_profile
            and territories.from_code(from_titles.get("country", "XA")).part_of == given["country"]
        ):
            given["country"] = from_titles["country"]
    inferred = []
    for column, value in (from_titles | given).items():
        empty = rows[column] == ""
        if column in ("month", "day") or not (empty.all() or (empty.any() and column in REQUIRED)):
            continue
        rows.loc[empty, column] = value
        if column not in given:
            inferred.append(f"{column} {value}")
        elif (
            column in from_titles and column not in from_profile and from_titles[column].casefold() != value.casefold()
        ):
            message = f"the {column} is {value}, as supplied, though the title suggests {from_titles[column]}."
            findings.append(Finding("title_disagrees", "warning", message))
    if inferred:
        heading = " / ".join(filter(None, [*titles.title_lines(table)[:3], table.sheet]))[:200]
        findings.append(
            Finding("read_from_title", "notice", f"{', '.join(inferred)}, according to the title {heading!r}.")
        )
    if missing := [column for column in REQUIRED if (rows[column] == "").any()]:
        remedy = " ".join(f"--set {column}=..." for column in missing)
        raise InputError(f"the file gives no {' and no '.join(missing)}. Supply it with {remedy}")
    if "country" not in from_profile and rows["country"].nunique() == 1:
        titles.check_national(table, rows["country"].iloc[0])


def _set_sex_age_type_and_status(rows: pd.DataFrame, table: Crosstab, given: Meaning, findings: list[Finding]) -> None:
    """Whose age it is, how it is counted, and whether the count is final."""
    events = rows["measure"] != "population"
    rows.loc[~events & (rows["age"] == "total"), "cohort"] = ""
    of_couples = rows["measure"].str.endswith(("marriages", "divorces")) & rows["sex"].isin(["", "T"])
    rows["sex"] = rows["sex"].mask(of_couples, rows["spouse"]).replace("", "T")
    if "age_type" not in given and titles.mentions(table, words.AGE_REACHED) and (rows["age_type"] == "").all():
        rows.loc[events & ((rows["age"] != "") | (rows["duration"] != "")), "age_type"] = "reached"
        if (rows["age_type"] != "").any():
            message = (
                "ages are read as reached during the year, according to the notes. If not, --set age_type=completed."
            )
            findings.append(Finding("read_from_title", "warning", message))
    marks = tuple(titles.provisional_marks(table))
    provisional = rows["flags"].isin([*filter(is_provisional_flag, rows["flags"].unique()), *marks]).to_numpy()
    for axis in table.axes if marks else ():
        provisional = (
            provisional
            | np.array([normalise_text(label).endswith(marks) for label in axis.labels])[axis.index[rows.index]]
        )
    rows.loc[provisional | (rows["year"] == titles.provisional_year(table)), "status"] = "provisional"


def _apply_scale(rows: pd.DataFrame, table: Crosstab, profile: ReadingProfile) -> pd.DataFrame:
    if profile.scale:
        return rows.assign(value=(rows["value"] * profile.scale).round(6))
    if (rows["scale"] != "").any() or titles.is_in_thousands(table):
        raise ThousandsError(
            "its counts are said to be in thousands or millions. Confirm it with scale = 1000 in a profile"
        )
    positive = rows["value"][rows["value"] > 0]
    if (
        len(positive) > 1
        and (positive % 1 > 0).mean() > _RATES_MIN_FRACTIONAL_SHARE
        and positive.median() < _RATES_MAX_MEDIAN
    ):
        raise InputError(
            f"its values are small and have decimals ({positive.iloc[0]:g}), like rates or thousands. "
            "If they are counts, confirm it with scale = 1 in a profile"
        )
    return rows


def _drop_empty_tables(rows: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Drop the tables that have no number at all. In the others, read a dash as zero."""
    if (unknown_sex := rows["sex"] == "unknown").any():
        findings.append(Finding("labels_left_out", "notice", "counts of unknown sex are left out."))
        rows = rows[~unknown_sex]
    series = [rows[name] for name in ("country", "year", "measure", "sex")]
    # A status or an order that is missing throughout stays, or the others would be mistaken for the whole table.
    series += [rows["marital_status"] == "", rows["birth_order"] == ""]
    is_population = rows["measure"] == "population"
    detail = [
        rows["month"].where(is_population, ""),
        rows["age"].isin(["", "total"]) & rows["duration"].isin(["", "total"]),
    ]
    rows = rows[(rows["value"].notna() | (rows["bad_value"] != "")).groupby([*series, *detail]).transform("any")]
    if rows.empty:
        raise InputError("all its counts are missing")
    if rows["nil"].any():
        message = 'a dash is read as zero. If it means a missing count, put missing = ["-"] in a profile.'
        findings.append(Finding("dash_as_zero", "notice", message))
    return rows.assign(value=rows["value"].mask(rows["nil"], 0.0))


def _sum_dimensions(rows: pd.DataFrame, interpretations: list[Interpretation]) -> pd.DataFrame:
    added = [interpretation for interpretation in interpretations if interpretation.role == "sum"]
    for interpretation in added:
        if totals := [label for label in interpretation.kept if is_total(label) or label == interpretation.axis.total]:
            raise InputError(
                f"the sum over {interpretation.axis.name!r} would include its total, {totals[0]!r}. Drop it"
            )
    if not added:
        return rows
    groups = rows.groupby([*KEY, "quarter"], sort=False)
    rows = rows.assign(
        value=groups["value"].transform("sum", skipna=False), bad_value=groups["bad_value"].transform("max"), sign=""
    )
    return rows.drop_duplicates([*KEY, "quarter"])


def check_unique(rows: pd.DataFrame, unit: str = "row") -> None:
    """Two different counts under the same labels mean that something in the file was not understood."""
    distinct = rows.dropna(subset="value").drop_duplicates([*KEY, "value"])
    twice = distinct[distinct.duplicated(KEY, keep=False)]
    if len(twice):
        pair = twice[(twice[KEY] == twice[KEY].iloc[0]).all(axis="columns")].head(2)
        cell = ", ".join(f"{name} {label}" for name in KEY if (label := pair[name].iloc[0]))
        places = [f"{row.get('sheet') or ''} {unit} {row['row']}".strip() for row in pair.to_dict("records")]
        raise InputError(
            f"two counts ({pair['value'].iloc[0]:.10g} and {pair['value'].iloc[1]:.10g}, at {' and '.join(places)}) "
            f"have the same labels ({cell}): what tells them apart is not understood"
        )


def _mark_official_totals(rows: pd.DataFrame) -> pd.DataFrame:
    """A total with no detail beside it is the official total."""
    for column in ("age", "duration", "month"):
        total = rows[column] == "total"
        if total.any():
            alone = total.groupby([rows[name] for name in KEY if name not in (column, "day")]).transform("all")
            rows = rows.assign(**{column: rows[column].mask(alone, "")})
    return rows
