"""Whether the ages of events are completed or reached: by the user, the labels, the notes, the office, or assumed."""

import pandas as pd

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices import titles
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.labels.label import Meaning
from lexisdb.pipeline.readers.offices.publishers.recognise import Publisher


def assign_age_types(
    rows: pd.DataFrame, table: Crosstab, supplied: Meaning, office: Publisher | None, findings: list[Finding]
) -> None:
    is_population = rows["measure"] == "population"
    # On 1 January and 31 December the two are the same. See `dates` for the other days.
    rows.loc[is_population & (rows["age_type"] == "completed"), "age_type"] = ""
    aged = ~is_population & ((rows["age"] != "") | (rows["duration"] != ""))
    detailed = aged & ~(rows["age"] + rows["duration"]).isin(["total", "unknown"])
    if "age_type" in supplied or not (detailed & (rows["age_type"] == "") & (rows["cohort"] == "")).any():
        return
    noted = titles.age_type_in_notes(table)
    for measure in rows.loc[detailed & (rows["age_type"] == ""), "measure"].unique():
        own = aged & (rows["measure"] == measure) & (rows["age_type"] == "")
        documented = office.age_type.get(measure) if office else None
        # Nobody dies "under 1" by the age at the end of the year.
        infants = measure == "deaths" and rows.loc[own, "age"].str.fullmatch(r"<1|.* .*").any()
        kind = noted or documented or "completed"
        rows.loc[own, "age_type"] = kind
        other = "completed" if kind == "reached" else "reached"
        read = f"the ages of {measure.replace('_', ' ')} are read as {kind}{' during the year' * (kind == 'reached')}"
        remedy = f"If they are {other}, add --set age_type={other}."
        if noted == "reached" and noted != documented:
            findings.append(Finding("age_type_assumed", "warning", f"{read}, according to the notes. {remedy}"))
        elif office and documented == kind:
            findings.append(
                Finding("publisher_definition", "notice", f"{read}, as {office.name} counts them. {remedy}")
            )
        elif not noted and not infants:
            message = (
                f"the file does not say how age is counted, so {read}. Confirm it with --set age_type=completed, or "
                "add --set age_type=reached if it is the age at the end of the year."
            )
            findings.append(Finding("age_type_assumed", "warning", message))
