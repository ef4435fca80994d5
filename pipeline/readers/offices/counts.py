"""From a crosstab and the decisions on its dimensions to the rows of a reading."""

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
from lexisdb.pipeline.readers.offices.dates import settle_dates
from lexisdb.pipeline.readers.offices.dimensions import Decision, examples
from lexisdb.pipeline.readers.offices.phrases import Meaning, is_derived, is_provisional_flag, is_total
from lexisdb.pipeline.readers.offices.profile import Profile
from lexisdb.pipeline.readers.offices.selections import with_selections_marked
from lexisdb.pipeline.readers.offices.vocabulary import fold
from lexisdb.pipeline.readers.submissions.columns import LABELS, REQUIRED

KEY: Final = [column for column in LABELS if column not in ("status", "source", "age_type", "order_type")]
_EXTRA: Final = ("quarter", "scale", "spouse")


class ThousandsError(InputError):
    """Offices' own headings are wrong about this at times, so the user confirms it."""


def counts(
    table: Crosstab, decisions: list[Decision], profile: Profile, supplied: Meaning, findings: list[Finding]
) -> pd.DataFrame:
    """`supplied` is what --set and the profile give. Every label is text, "" where empty."""
    if not (profile.dimensions or any(decision.columns for decision in decisions) or "measure" in titles.stated(table)):
        raise NoCountsError("holds no table of counts: nothing in it is a year, an age, a sex or a measure.")
    if empty := [decision for decision in decisions if not decision.kept and not decision.problem]:
        if empty[0].left_out:
            raise NoCountsError(f"holds rates or other results, not counts ({examples(empty[0].left_out)}).")
        raise InputError(f"the profile leaves no label of {empty[0].axis.name!r}")
    labelled = any(
        "measure" in decision.columns or (decision.kept and any(map(is_derived, decision.left_out)))
        for decision in decisions
    )
    own = profile.supplied | profile.sheet_columns(table.sheet)
    titles.check_counts(table, labelled, "measure" in own)
    _ignore_codes(decisions)
    rows = _labelled(table, [decision for decision in decisions if not decision.problem])
    _check_problems(rows, decisions)
    _check_regions(decisions, supplied)
    _fill(rows, table, supplied, own, findings)
    _qualify(rows, table, supplied, findings)
    if "measure" not in own and not labelled:
        titles.check_extent(table, rows, supplied, findings)
    rows = _scaled(rows, table, profile)
    rows = _summed(_known_series(rows, findings), decisions)
    rows = settle_dates(rows, table, supplied, findings)
    check_unique(rows, table.unit)
    rows = rows.drop_duplicates([*KEY, "value", "bad_value"])
    remarks = []
    for column in ("age", "duration"):
        if (rows[column] != "").any():
            rows, done = without_overlaps(rows, column, [name for name in KEY if name != column])
            remarks += done
    findings += [Finding("ages_rearranged", "notice", f"{remark}.") for remark in remarks]
    return with_selections_marked(_lone_totals(rows), KEY, findings).drop(columns=[*_EXTRA, "nil"])


def _ignore_codes(decisions: list[Decision]) -> None:
    """Of `Age` and `Age code` side by side, the one in words is read."""
    for decision in (decision for decision in decisions if words.CODE.search(fold(decision.axis.name))):
        worded = (other for other in decisions if not (other.problem or words.CODE.search(fold(other.axis.name))))
        if decision.role and any(other.role == decision.role and _same_division(other, decision) for other in worded):
            _ignore(decision)


def _ignore(decision: Decision) -> None:
    decision.role, decision.problem, decision.left_out = "ignore", "", []
    decision.meanings = [{} for _ in decision.meanings]


def _labelled(table: Crosstab, decisions: list[Decision]) -> pd.DataFrame:
    kept = np.ones(len(table.cells), bool)
    for decision in decisions:
        kept &= np.array([said is not None for said in decision.meanings])[decision.axis.index]
    # Of brides' ages by grooms', the margins are read.
    spouses = [
        np.array([bool(said and "spouse" in said) for said in decision.meanings])[decision.axis.index]
        for decision in decisions
        if "spouse" in decision.columns and {"age": "total"} in decision.meanings
    ]
    kept &= np.sum(spouses, axis=0) < 2
    columns = {name: np.full(kept.sum(), "", object) for name in (*LABELS, *_EXTRA)}
    for decision in decisions:
        for name in decision.columns:
            choices = np.array([(said or {}).get(name, "") for said in decision.meanings], object)
            old, new = columns[name], choices[decision.axis.index[kept]]
            # "Persons" yields to a sex given elsewhere, except as the total among the sexes of its own dimension.
            weak = ("", "total", "T") if len(set(choices) - {""}) == 1 else ("", "total")
            yields = np.isin(new, weak) & (old != "")
            clash = ~np.isin(old, ("", "total", "T")) & ~yields & (old != new) & (new != "T")
            if clash.any():
                row = table.cells["row"].to_numpy()[kept][clash][0]
                raise InputError(
                    f"{table.unit} {row} has two labels for its {name}: {old[clash][0]}, and {new[clash][0]} "
                    f"from {decision.axis.name!r}"
                )
            columns[name] = np.where(yields, old, new)
    cells = table.cells[kept]
    return cells.join(pd.DataFrame(columns, index=cells.index, dtype="str"))


def _check_problems(rows: pd.DataFrame, decisions: list[Decision]) -> None:
    """A dimension that is not understood may go unread only if it follows from the others, like a code."""
    placed = any(decision.role in ("region", "country") and not decision.problem for decision in decisions)
    for decision in (decision for decision in decisions if decision.problem):
        axis = decision.axis
        twins = [other for other in decisions if not other.problem and _same_division(other, decision)]
        coded = axis.named and all(
            label.isascii() and " " not in label and (label.isupper() or not label.isalpha()) for label in axis.labels
        )
        coded = coded or bool(words.CODE.search(fold(axis.name)))
        varies = len(np.unique(axis.index[rows.index])) > 1 and not rows.duplicated([*KEY, "quarter"]).any()
        if decision.role == "region":
            follows = placed and bool(twins)
        else:
            follows = (coded and bool(twins)) or (varies and decision.role is None and axis.named)
        if not follows:
            raise InputError(decision.problem)
    for decision in (decision for decision in decisions if decision.problem):
        _ignore(decision)


def _check_regions(decisions: list[Decision], supplied: Meaning) -> None:
    """The Georgia of an American table is a state, and the Luxembourg of a Belgian one a province."""
    country = territories.resolve(supplied.get("country", ""))
    for decision in (decision for decision in decisions if decision.role != "country" and country):
        places = {said["country"] for said in decision.meanings if said and "country" in said}
        if places and all(country not in (code, territories.describe(code).part_of) for code in places):
            raise InputError(f"the labels of {decision.axis.name!r} ({examples(decision.kept)}) are not {country}")


def _same_division(one: Decision, other: Decision) -> bool:
    size = len(one.axis.labels)
    return size == len(other.axis.labels) == len(pd.unique(one.axis.index * size + other.axis.index))


def _fill(rows: pd.DataFrame, table: Crosstab, supplied: Meaning, own: Meaning, findings: list[Finding]) -> None:
    """What no dimension gives comes from the user, else from the titles."""
    stated = titles.stated(table)
    given = dict(supplied)
    if "country" in given:
        given["country"] = territories.resolve(given["country"]) or given["country"]
        if "country" not in own and territories.describe(stated.get("country", "XA")).part_of == given["country"]:
            given["country"] = stated["country"]
    inferred = []
    for column, value in (stated | given).items():
        empty = rows[column] == ""
        if column in ("month", "day") or not (empty.all() or (empty.any() and column in REQUIRED)):
            continue
        rows.loc[empty, column] = value
        if column not in given:
            inferred.append(f"{column} {value}")
        elif column in stated and column not in own and stated[column].casefold() != value.casefold():
            message = f"the {column} is {value}, as supplied, though the title suggests {stated[column]}."
            findings.append(Finding("title_disagrees", "warning", message))
    if inferred:
        heading = " / ".join(filter(None, [*titles.title_lines(table)[:3], table.sheet]))[:200]
        findings.append(Finding("read_from_title", "notice", f"{', '.join(inferred)}, going by the title {heading!r}."))
    if missing := [column for column in REQUIRED if (rows[column] == "").any()]:
        remedy = " ".join(f"--set {column}=..." for column in missing)
        raise InputError(f"the file gives no {' and no '.join(missing)}. Supply it with {remedy}")
    if "country" not in own and rows["country"].nunique() == 1:
        titles.check_national(table, rows["country"].iloc[0])


def _qualify(rows: pd.DataFrame, table: Crosstab, given: Meaning, findings: list[Finding]) -> None:
    """Whose age it is, how it is counted, and whether the count is final."""
    events = rows["measure"] != "population"
    rows.loc[~events & (rows["age"] == "total"), "cohort"] = ""
    weddings = rows["measure"].str.endswith(("marriages", "divorces")) & rows["sex"].isin(["", "T"])
    rows["sex"] = rows["sex"].mask(weddings, rows["spouse"]).replace("", "T")
    if "age_type" not in given and titles.says(table, words.AGE_REACHED) and (rows["age_type"] == "").all():
        rows.loc[events & ((rows["age"] != "") | (rows["duration"] != "")), "age_type"] = "reached"
        if (rows["age_type"] != "").any():
            message = "ages are read as reached during the year, going by the notes. If not, --set age_type=completed."
            findings.append(Finding("read_from_title", "warning", message))
    marks = tuple(titles.provisional_marks(table))
    provisional = rows["flags"].isin([*filter(is_provisional_flag, rows["flags"].unique()), *marks]).to_numpy()
    for axis in table.axes if marks else ():
        provisional = (
            provisional | np.array([fold(label).endswith(marks) for label in axis.labels])[axis.index[rows.index]]
        )
    rows.loc[provisional | (rows["year"] == titles.provisional_year(table)), "status"] = "provisional"


def _scaled(rows: pd.DataFrame, table: Crosstab, profile: Profile) -> pd.DataFrame:
    if profile.scale:
        return rows.assign(value=(rows["value"] * profile.scale).round(6))
    if (rows["scale"] != "").any() or titles.is_in_thousands(table):
        raise ThousandsError(
            "its counts are said to be in thousands or millions. Confirm it with scale = 1000 in a profile"
        )
    positive = rows["value"][rows["value"] > 0]
    if len(positive) > 1 and (positive % 1 > 0).mean() > 0.8 and positive.median() < 200:
        raise InputError(
            f"its values are small and have decimals ({positive.iloc[0]:g}), like rates or thousands. "
            "If they are counts, confirm it with scale = 1 in a profile"
        )
    return rows


def _known_series(rows: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Without the tables that have no number at all. In the others a dash is a zero."""
    if (unsexed := rows["sex"] == "unknown").any():
        findings.append(Finding("labels_left_out", "notice", "counts of unknown sex are left out."))
        rows = rows[~unsexed]
    series = [rows[name] for name in ("country", "year", "measure", "sex")]
    # A status or an order that is missing throughout stays, or the others would pass for the whole table.
    series += [rows["marital_status"] == "", rows["birth_order"] == ""]
    stock = rows["measure"] == "population"
    detail = [rows["month"].where(stock, ""), rows["age"].isin(["", "total"]) & rows["duration"].isin(["", "total"])]
    rows = rows[(rows["value"].notna() | (rows["bad_value"] != "")).groupby([*series, *detail]).transform("any")]
    if rows.empty:
        raise InputError("all its counts are missing")
    if rows["nil"].any():
        message = 'a dash is read as zero. If it means a missing count, put missing = ["-"] in a profile.'
        findings.append(Finding("dash_as_zero", "notice", message))
    return rows.assign(value=rows["value"].mask(rows["nil"], 0.0))


def _summed(rows: pd.DataFrame, decisions: list[Decision]) -> pd.DataFrame:
    added = [decision for decision in decisions if decision.role == "sum"]
    for decision in added:
        if totals := [label for label in decision.kept if is_total(label) or label == decision.axis.total]:
            raise InputError(f"the sum over {decision.axis.name!r} would include its total, {totals[0]!r}. Drop it")
    if not added:
        return rows
    groups = rows.groupby([*KEY, "quarter"], sort=False)
    rows = rows.assign(
        value=groups["value"].transform("sum", skipna=False), bad_value=groups["bad_value"].transform("max")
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


def _lone_totals(rows: pd.DataFrame) -> pd.DataFrame:
    """A total with no detail beside it is the official total."""
    for column in ("age", "duration", "month"):
        total = rows[column] == "total"
        if total.any():
            alone = total.groupby([rows[name] for name in KEY if name not in (column, "day")]).transform("all")
            rows = rows.assign(**{column: rows[column].mask(alone, "")})
    return rows
