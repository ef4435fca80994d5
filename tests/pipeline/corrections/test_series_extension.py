"""A country carried beyond the end of its series."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import AGE, BIRTHS, YEARS, load, of, sent


@pytest.mark.parametrize(
    ("method", "young", "old"),
    [("hold", 21, 45), ("rates", 22.5, 45), ("counts", 15, 30), ("indicator", 21 * 45 / 44, 45 * 45 / 44)],
)
def test_each_method_carries_on_its_own_trend(method, young, old):
    # Births at 20 rise by one a year, and those at 30 stay. In 2005 there are half as many women again.
    pyramids = np.outer([1000] * 6 + [2000], np.ones(101))
    counts = np.outer(range(10, 15), AGE == 20) + 30 * (AGE == 30)
    country = corrected(sent(pyramids, YEARS[:7]), age_rows("births", YEARS[:5], counts))
    longer = extend(country, 2005, CorrectionOptions(events_end=method))
    assert of(longer, BIRTHS, 2005)[[20, 30]] == pytest.approx([young, old])


def test_a_series_of_totals_keeps_its_crude_rate():
    country = load("measure,year,value", "population,2000,1000 population,2001,1500 marriages,2000,10")
    assert of(extend(country, 2001, CorrectionOptions()), EventKey("marriages"), 2001, "total") == pytest.approx(15)


@pytest.mark.parametrize("method", ["hold", "rates", "counts", "indicator"])
def test_extend_completes_a_late_country(lives, method):
    rows = lives.rows(measures=["population", "deaths", "births", "marriages", "marital_status"])
    country = corrected(rows[rows["year"] < 2009])
    before = country.population["F"].december.values.copy()
    longer = extend(country, 2010, CorrectionOptions(events_end=method))
    np.testing.assert_equal(country.population["F"].december.values, before)
    assert misplaced(longer.population["T"].december.values[-1], lives.pyramid(2011)) < 0.008
    assert misplaced(longer.by_marital_status["F", "single"].december.values[-1], lives.pyramid(2011, "F", True)) < 0.03
    assert of(longer, BIRTHS, 2010).sum() == pytest.approx(lives.squares("births")[10].sum(), rel=0.035)
    assert of(longer, EventKey("deaths"), 2010).sum() == pytest.approx(lives.squares("deaths")[10].sum(), rel=0.04)
    assert of(longer, EventKey("marriages"), 2010, "total_quality") == Quality.IMPUTED
    assert f"projection_{method}" in set(longer.corrections.query("measure == 'deaths'")["method"])
    np.testing.assert_equal(of(longer, BIRTHS, YEARS[:9]), of(country, BIRTHS, YEARS[:9]))
