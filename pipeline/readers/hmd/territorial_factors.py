"""HMD's territorial adjustment factors (`tadj`). `corrections.tables.territorial_factors` says what they mean."""

from typing import Final

import pandas as pd

from lexisdb.errors import NoCountsError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.submitted.cells import BIRTH_FACTOR, OLDEST_AGE, POPULATION_FACTOR

_MEASURE_OF_TYPE: Final = {"VX": POPULATION_FACTOR, "RB": BIRTH_FACTOR}


def factor_rows(lines: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Rows of a reading, without country and source, from the lines in use."""
    measure = lines["type"].map(_MEASURE_OF_TYPE)
    if measure.isna().all():
        raise NoCountsError("is one of HMD's input files, without counts or factors of the types Vx and Rb.")
    if measure.isna().any():
        other = lines[measure.isna()]
        message = (
            f"from line {other.index[0]}, {len(other):,} factor(s) of Type {other['type'].iat[0].title()} are left "
            "out. Only Vx (population) and Rb (births) are used."
        )
        findings.append(Finding("factor_type", "notice", message))
    # Births have the age 0 or none. Some files list the population's factors beyond any human age.
    age = lines["age"].where((measure == POPULATION_FACTOR) & ~lines["age"].isin([".", "NA"]), "")
    rows = lines[["year", "sex", "value", "bad_value", "row"]].assign(measure=measure, age=age)
    return rows[measure.notna() & ~(pd.to_numeric(age, errors="coerce") > OLDEST_AGE)].reset_index(drop=True)
