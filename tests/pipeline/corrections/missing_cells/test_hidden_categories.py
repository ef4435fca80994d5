"""Hidden and absent cells of tables by birth order and by marital status."""

import numpy as np
import pandas as pd
import pytest

from tests.pipeline.corrections.areas import Area, counts, first_ages, hide, only, send, total_of
from tests.pipeline.corrections.submissions import BIRTHS, checks, load, order

AREA = Area.of(3e6)
ROWS = AREA.order_rows()
FIRST_AT_27 = (ROWS["age"] == "27") & (ROWS["birth_order"] == "1")
TOTAL = total_of(ROWS, "total", birth_order="total")


def test_the_margin_of_its_age_gives_one_hidden_order_exactly():
    country = send([hide(ROWS, FIRST_AT_27), AREA.birth_rows().assign(birth_order="total")])
    np.testing.assert_allclose(counts(country, order("1")), AREA.births[:101, 0], atol=1e-9)
    assert not counts(country, order("1"), "quality").any()
    assert not country.findings


@pytest.mark.parametrize("sent", [hide(ROWS, FIRST_AT_27), ROWS[~FIRST_AT_27]], ids=["hidden", "absent"])
@pytest.mark.parametrize("totals", [0, 1])
def test_a_missing_order_follows_the_ages_around_it(sent, totals):
    country = send([sent, *[TOTAL] * totals])
    np.testing.assert_allclose([counts(country, order(name))[27] for name in "12"], AREA.births[27, :2], 0.08)
    assert counts(country, order("1"), "quality").nonzero()[0].tolist() == [27]
    assert ("hidden_orders", "warning") in checks(country)


def test_a_file_that_ends_just_after_the_start_of_its_last_order_is_not_complete():
    country = send([ROWS[(ROWS["birth_order"] != "4+") | (first_ages(ROWS) < 17)]])
    assert order("4+") not in country.events
    assert ("hidden_cells", "warning") in checks(country)


def test_a_skipped_order_is_not_zero():
    assert BIRTHS not in send([ROWS[ROWS["birth_order"] != "2"]]).events
    assert BIRTHS not in load("birth_order,value", "1,500 3,100 4+,50").events


def test_what_the_total_leaves_is_not_spread_over_the_first_orders():
    country = send([AREA.birth_rows(), ROWS[ROWS["birth_order"] != "4+"], TOTAL])
    np.testing.assert_allclose(counts(country, order("4+")), AREA.births[:101, 3], atol=1e-9)
    assert np.isnan(counts(send([ROWS[ROWS["birth_order"] != "4+"], TOTAL]), BIRTHS)).all()


def test_orders_at_too_few_ages_are_not_used():
    assert ("hidden_orders", "warning") in checks(send([AREA.birth_rows(), only(ROWS, 19)]))
    assert order("1") not in send([AREA.birth_rows(), only(ROWS, 27)]).events


def test_a_hidden_marital_status_is_not_zero():
    everyone = AREA.pyramid()
    shares = {"single": 0.4, "married": 0.45, "widowed": 0.05, "divorced": 0.1}
    rows = pd.concat(
        [everyone.assign(marital_status=name, value=everyone["value"] * share) for name, share in shares.items()],
        ignore_index=True,
    )
    sent = hide(rows, (rows["age"] == "50") & (rows["marital_status"] == "single"))
    country = send([everyone, sent, total_of(everyone, "total", marital_status="total")])
    single = country.by_marital_status["F", "single"].january
    assert single.values[0, 50] == pytest.approx(0.4 * AREA.women[50], rel=0.01)
    assert single.quality[0].nonzero()[0].tolist() == [50]
