"""Whatever the layout and the language, a table gives its own counts or is refused."""

from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.errors import InputError
from lexisdb.pipeline.submitted.labels import parse_interval
from lexisdb.pipeline.submitted.rows import standardise_labels
from tests.pipeline.readers.files import read
from tests.pipeline.readers.offices.made_up_tables import made_up_table


def outcome(seed):
    """ "refused", "same", or "warned" where a warning says that some counts are left out. Any other count fails."""
    table = made_up_table(seed)
    try:
        reading = read(table.text, country="XA", measure=table.measure, age_type="completed")
    except InputError:
        return "refused"
    rows = standardise_labels(reading.rows)
    assert rows["fault"].isna().all()
    assert (rows[["duration", "cohort", "month", "birth_order", "marital_status"]] == "").all(axis=None)
    found = {}
    for year, sex, age, value in rows[["year", "sex", "age", "value"]].to_numpy().tolist():
        start, end = parse_interval(age)
        found[int(year), sex, (age or "total") if start < 0 else (start, min(end, 111))] = value
    assert found == {key: table.truth.get(key) for key in found}
    if found.keys() >= {key for key in table.truth if key[1] != "T" and key[2] != "total"}:
        return "same"
    assert "labels_left_out" in [finding.check_name for finding in reading.findings if finding.severity == "warning"]
    return "warned"


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(1000, 10**9))
def test_a_table_never_gives_other_counts(seed):
    assert outcome(seed) in ("same", "warned", "refused")


def test_most_tables_are_read():
    assert [outcome(seed) for seed in range(40)].count("same") >= 20
