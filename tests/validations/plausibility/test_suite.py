import pickle
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from pydantic import ValidationError

from lexisdb.pipeline.findings import Finding
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.suite import PlausibilityWarning, check_plausibility, merge_warnings
from tests.shared import ROOT
from tests.validations.plausibility.office import (
    VALIDATOR,
    places,
    plausibility_warnings,
    scaled,
    scores,
    swapped,
    tables,
    vital,
    warned,
    where,
)


@pytest.fixture(scope="module")
def swap():
    return tables(swapped(vital(), year=2003, measure="deaths"))


def accepting(submitted, table_ids):
    return replace(submitted, heads=submitted.heads.assign(accepted=submitted.heads.index.isin(table_ids)))


def test_both_tables_of_a_swap_are_suspect_until_both_are_accepted(swap):
    (found,) = plausibility_warnings(swap)
    assert set(found.table_ids) == set(swap.heads.query("year == 2003 and measure == 'deaths'").index)
    assert (found.finding.severity, found.finding.country) == ("warning", "XA")
    (other,) = set(found.table_ids) - {found.finding.table_id}
    assert [one.table_ids for one in plausibility_warnings(accepting(swap, [found.finding.table_id]))] == [(other,)]
    assert plausibility_warnings(accepting(swap, found.table_ids)) == []


def test_accepting_a_pyramid_moves_no_blame_to_its_neighbours_or_events():
    submitted = tables(scaled(vital(), 10, year=2008, measure="population", sex="F", age="30"))
    (found,) = plausibility_warnings(submitted)
    assert plausibility_warnings(accepting(submitted, found.table_ids)) == []


def test_a_message_depends_neither_on_the_order_of_loading_nor_on_far_years(swap):
    rows = swapped(vital(), year=2003, measure="deaths")
    late = rows["year"] > 2002
    revised = scaled(rows, 1.01, year=2016)
    messages = [
        plausibility_warnings(one)[0].finding.message
        for one in (swap, tables(rows[late][::-1], rows[~late]), tables(revised))
    ]
    assert len(set(messages)) == 1


def test_a_limit_is_honoured_and_a_check_can_be_switched_off():
    rows = vital()
    rows = scaled(rows[where(rows, measure="births")], 1.2, year=2008, age="30")
    assert warned(rows) == [("odd_cell", 2008, "births")]
    assert warned(rows, odd_cell=30) == []
    assert "odd_cell" not in set(scores(tables(rows), off=["odd_cell"])["check"])


@pytest.mark.parametrize(
    "settings", [{"off": ["no_such"]}, {"odd_cell": 0}, {"wrong_unit": 1}, {"odd_cell": float("nan")}]
)
def test_senseless_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        CheckOptions(**settings)


def test_countries_are_judged_together_and_each_by_its_own_limits(swap):
    strict = pickle.loads(pickle.dumps(scores(swap)))
    lax = scores(swap, off=["sexes_swapped", "odd_cell", "series_break", "ages_shifted"]).assign(country="XB")
    found = check_plausibility(VALIDATOR, pd.concat([lax, strict, strict.assign(country="XC")]))
    assert [one.finding.country for one in found] == ["XA", "XC"]
    assert places(found) == [("sexes_swapped", 2003, "deaths")] * 2
    assert check_plausibility(VALIDATOR, strict[:0]) == []


def test_a_warning_replaces_the_margin_gap_of_its_year():
    gaps = [Finding("margin_gap", "warning", "", "XA", year, "births") for year in (2007, 2008)]
    warning = PlausibilityWarning(Finding("odd_cell", "warning", "", "XA", 2008, "births", 1), (1,))
    assert merge_warnings(gaps, [warning]) == [gaps[0], warning.finding]


def test_a_worker_scores_without_great_expectations():
    code = "import sys, lexisdb.validations.plausibility.scoring; sys.exit('great_expectations' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
