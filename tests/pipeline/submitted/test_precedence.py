import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.pipeline.submitted.precedence import HIDDEN, TABLE_KEY, resolve_precedence

WHOLE = st.fixed_dictionaries(
    {"breakdown": st.just("age"), "periods": st.just(""), "provisional": st.booleans(), "partial": st.booleans()}
)
MONTHLY = st.fixed_dictionaries(
    {
        "breakdown": st.just("month"),
        "periods": st.text("fp-.", min_size=3, max_size=3).filter(lambda marks: {*marks} & {*"fp"}).map(".{}".format),
        "provisional": st.just(False),
        "partial": st.just(False),
    }
)
# A table, which of two sets of counts it has, and whether it is withdrawn later.
HISTORY = st.lists(st.tuples(WHOLE | MONTHLY, st.booleans(), st.booleans()), min_size=1, max_size=8)


def resolved(tables, runs, withdrawn=()):
    rows = {
        number: dict.fromkeys(TABLE_KEY, 0) | table | {"checksum": str((table, counts)), "run_id": runs(number)}
        for number, (table, counts, _) in tables.items()
    }
    frame = pd.DataFrame.from_dict(rows, "index").assign(cells_id=1, state=None, reason=None)
    decisions = [(number, 99, "withdrawn", "") for number in withdrawn]
    return frame[["breakdown", "periods"]].join(
        resolve_precedence(frame, pd.DataFrame(decisions, columns=["table_id", "run_id", "decision", "reason"]))
    )


@settings(max_examples=150)
@given(HISTORY)
def test_a_history_with_withdrawals_ends_as_one_run_of_the_survivors(history):
    tables = dict(enumerate(history))
    survivors = {number: entry for number, entry in tables.items() if not entry[2] or number == 0}
    stepwise = resolved(tables, lambda number: number, tables.keys() - survivors.keys()).loc[list(survivors)]
    at_once = resolved(survivors, lambda _: 1)
    assert stepwise[["state", "hidden"]].to_dict() == at_once[["state", "hidden"]].to_dict()

    published = at_once[at_once["state"] == "published"]
    assert (published["breakdown"] == "age").sum() == (at_once["breakdown"] == "age").any()
    months = published[published["breakdown"] == "month"]
    for month in (1, 2, 3):
        shown = [
            marks[month]
            for marks, hidden in zip(months["periods"], months["hidden"], strict=True)
            if hidden[month : month + 1] != HIDDEN
        ]
        assert len([mark for mark in shown if mark != "."]) <= 1
        # A month that was ever published is still known.
        admitted = at_once[at_once["periods"].isin(months["periods"])]["periods"]
        assert bool({*shown} & {*"fp"}) == any(marks[month] in "fp" for marks in admitted)
