"""Mutation testing of the corrections: with each method in turn replaced by doing nothing, some test must fail.

    python -m benchmarks.mutation [WORD]

WORD picks the methods whose names contain it. The exit status is 1 if the tests pass without a method, if a
replacement only makes them crash, or if a function that is named here no longer exists. Needs `fork`.
"""

import importlib
import multiprocessing
import os
import sys
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np
import pytest

from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.pyramid import by_territory
from tests.pipeline.corrections.submissions import simulated_lives
from tests.shared import ROOT

PACKAGE = "lexisdb.pipeline.corrections"
TESTS = ROOT / "tests/pipeline/corrections"


class Mutation(NamedTuple):
    test_file: str  # in TESTS
    method: str
    function: str  # "module:name", replaced only where that module of PACKAGE calls it
    replacement: Callable  # takes the real function, then its arguments
    keyword: str = ""  # as for pytest -k, where only some tests of the file are about this method

    def locate(self):
        """The module or class that holds the function, the function's name, and the function."""
        module, _, path = self.function.partition(":")
        *classes, name = path.split(".")
        owner = reduce(getattr, classes, importlib.import_module(f"{PACKAGE}.{module}"))
        return owner, name, getattr(owner, name)


def skip(real, *arguments, **keywords):
    """For a method that works in place, or that returns None where it does not apply."""


def unchanged(real, first, *arguments, **keywords):
    return first


def second_unchanged(real, first, second, *arguments, **keywords):
    return second


def all_cohorts(real, pyramid, time):
    return pyramid.values


def split_evenly(real, counts, limits, *arguments, **keywords):
    return np.repeat(counts / np.diff(limits), np.diff(limits))


def split_open_group_evenly(real, closed, count, rates):
    return np.full(len(rates) - len(closed), count / (len(rates) - len(closed)))


def zero(real, *arguments):
    return 0.0


def territories_as_dated(real, context, sex, pyramids, vital_events):
    return by_territory(context, pyramids)


def ones(real, *arguments):
    """For a method that returns multipliers."""
    return np.ones_like(real(*arguments))


def zeros(real, *arguments):
    return np.zeros_like(real(*arguments))


def nearest_pyramid(real, before, after, time, *arguments):
    return min(before, after, key=lambda pyramid: abs(pyramid.time - time)).values


def last_year_only(real, counts, *arguments):
    return counts[-1]


def no_expected_events(real, *arguments):
    return lambda *table: None


def ignore_total(real, selected, *arguments, **keywords):
    return selected or real(selected, *arguments, **keywords)


def total_of_same_edition(real, *arguments):
    return real(*arguments)._replace(error=0.0, weaker=False, later=False)


def hidden_as_zero(real, hidden, *arguments):
    return hidden.least


def months_as_submitted(real, context, events, *arguments):
    totals, events.counts.total = events.counts.total, np.full(context.size, np.nan)
    real(context, events, *arguments)
    events.counts.total = totals


def sexes_as_submitted(real, values, *arguments, **keywords):
    return values[:2]


def no_earlier_pyramid(real, pyramid, earlier, *arguments):
    return real(pyramid, None, *arguments)


def deaths_as_one_group(real, pyramid, earlier, deaths, *arguments):
    return real(pyramid, earlier, deaths and deaths._replace(open_age=pyramid.open_age), *arguments)


def no_deaths_observed(real, *arguments):
    counts, cells, irregular = real(*arguments)
    return counts, cells, np.where(cells[:, :LIFESPAN].any(axis=1), irregular, 1e3)


def nothing_unusual(real, counts, *arguments):
    return np.zeros(len(counts))


def no_monthly_births(real, context):
    return np.full_like(real(context), np.nan)


def same_share_at_every_age(real, layout, counts, births):
    return np.outer(counts.sum(axis=0) / counts.sum(), births)


def first_count_only(real, *arguments):
    weighted, quality = real(*arguments)
    return [(shares, 1.0) for shares, _ in weighted[:1]], quality


BY_TEST_FILE = {
    "totals/test_unknown_age.py": [
        ("unknown ages", "missing_cells.completion:scale_to_total", unchanged),
        ("unknown ages, two-way", "tables.cross_table:add_unknowns_two_way", unchanged),
    ],
    "totals/test_margin_alignment.py": [
        ("margin: own total", "missing_cells.completion:scale_to_total", unchanged),
        ("margin: official total", "selection.candidates:align_to_total", ignore_total, "its_official"),
        ("margin: later, coarser table", "selection.primary_table:combine_distributions", unchanged),
        ("margin: total of both sexes", "selection.candidates:align_sex_totals", unchanged, "is_shared"),
        ("margin: totals of each sex", "selection.candidates:align_sex_totals", unchanged, "totals_of_each"),
        ("margin: spouses", "totals.sex_totals:_align_spouses", unchanged),
    ],
    "totals/test_later_statement.py": [
        ("later statement: a table stands", "totals.margin_alignment:outranks", skip),
        ("later statement: a total's edition", "selection.candidates:_total_of", total_of_same_edition),
        ("later statement: months", "selection.candidates:Selector._later_total", skip, "months"),
        ("later statement: with hidden cells", "selection.primary_table:_revises", skip, "bounds_its"),
    ],
    "missing_cells/test_hidden_cells.py": [
        ("hidden cells", "missing_cells.completion:estimate_hidden", hidden_as_zero),
        ("hidden cells: both sexes", "selection.candidates:Selector._implied_totals", lambda *_: {}, "both_sexes"),
    ],
    "missing_cells/test_absent_ages.py": [
        ("absent ages", "missing_cells.completion:is_zero_believable", lambda *_: True, "are_filled"),
        ("absent ages: zeros", "missing_cells.absent_ages:with_zeros", unchanged, "omitted_zeros"),
        ("absent ages: open last age", "missing_cells.completion:as_open_ended", skip, "is_open"),
        ("absent ages: groups by first age", "missing_cells.completion:as_groups_by_first_age", skip, "named_by"),
    ],
    "missing_cells/test_hidden_categories.py": [
        ("hidden orders: odds", "tables.cross_table:expected_by_odds", lambda real, counts, *_: 0 * counts),
        ("hidden orders: margins", "tables.cross_table:fit_to_remainders", unchanged),
        ("absent orders", "context:with_absent_cells_hidden", unchanged, "absent"),
    ],
    "events/test_monthly.py": [
        ("margin: months", "events.monthly:_align_year", months_as_submitted),
        ("hidden month", "tables.monthly_counts:_is_one_month", skip),
    ],
    "totals/test_sex_reconciliation.py": [
        ("sexes: finer events", "events.by_age:fit_submitted_sexes", sexes_as_submitted, "single_ages"),
        ("sexes: later events", "events.by_age:fit_submitted_sexes", sexes_as_submitted, "later"),
        ("sexes: finer pyramid", "population.both_sexes:fit_submitted_sexes", sexes_as_submitted, "finer"),
        ("sexes: later pyramid", "population.both_sexes:fit_submitted_sexes", sexes_as_submitted, "later"),
        ("sexes: imputed events", "events.both_sexes:reconcile_sexes", unchanged, "table_of_both"),
        ("sexes: projected pyramids", "population.end_populations:reconcile_populations", unchanged, "projected"),
        ("sexes: near a count of both", "population.both_sexes:reconcile_sexes", unchanged, "in_a_gap"),
    ],
    "totals/test_sex_difference.py": [
        ("sexes: difference", "totals.sex_difference:_with_third_sex", second_unchanged, "not_interpolated or hidden"),
        ("sexes: out of date", "totals.sex_difference:_find_misfit", skip),
    ],
    "population/test_age_groups.py": [
        ("grouped pyramid: cohorts", "population.age_groups:graduate_by_reference", split_evenly, "other_pyramids"),
        ("grouped pyramid: births", "population.age_groups:graduate_by_reference", split_evenly, "births"),
        ("grouped pyramid: Sprague", "graduation.reference_distribution:graduate_sprague", split_evenly),
        ("grouped pyramid: unequal groups", "graduation.sprague:graduate_spline", split_evenly),
        ("grouped pyramid: child survival", "population.age_groups:_relative_child_survival", ones),
        ("grouped pyramid: few survivors", "population.age_groups:_without_depleted_cohorts", all_cohorts),
    ],
    "population/test_recurring_migration.py": [
        ("grouped pyramid: recurring migration", "population.age_groups:recurring_migration_factors", ones),
        ("population gap: recurring migration", "population.january_first:recurring_migration_factors", ones),
    ],
    "missing_cells/test_small_cells.py": [
        ("hidden cells: small counts", "missing_cells.completion:fit_small_cells", skip),
    ],
    "population/test_open_age_group.py": [
        ("open group: stable", "population.forward_survival:split_open_stable", split_open_group_evenly),
        ("open group: stationary", "population.forward_survival:split_open_stationary", split_open_group_evenly),
        ("open group: earlier cohorts", "population.open_age_group:survive_into_open_group", no_earlier_pyramid),
        ("open group: extended rates", "population.forward_survival:death_rates_below", skip),
        ("open group: fit to its deaths", "population.open_group_model:_observations", no_deaths_observed, "adjusted"),
        ("open group: unusual cohorts", "population.open_group_model:_of_unusual_cohorts", nothing_unusual, "below"),
        ("open group: last closed groups", "population.open_age_group:join_to_open_group", skip, "below"),
        ("open group: sizes by deaths", "population.open_age_group:survive_into_open_group", deaths_as_one_group),
        ("open group: extinct cohorts", "population.open_age_group:rebuild_extinct_cohorts", skip),
    ],
    "population/test_old_ages.py": [
        ("old ages: extinct cohorts", "run:rebuild_old_ages", second_unchanged, "overstated"),
        ("old ages: survivor ratios", "population.old_ages_from_deaths:estimate_survivors", unchanged, "last_pyramid"),
        ("old ages: only where contradicted", "population.old_ages_from_deaths:_contradicted", ones, "stay"),
        ("old ages: doubtful deaths", "population.old_ages_from_deaths:_doubtful_deaths", zeros, "stay"),
        ("old ages: doubtful pyramid", "population.old_ages_from_deaths:_doubtful_last_pyramid", zeros, "mistyped"),
    ],
    "heaping/test_removal.py": [
        ("heaping: pyramids and deaths", "heaping.selected_tables:_correct", second_unchanged, "flow"),
        ("heaping: real differences", "heaping.removal:_real_differences", zeros, "small_cohorts"),
        ("heaping: zigzag", "heaping.removal:_without_zigzag", unchanged, "tens"),
    ],
    "events/test_by_age.py": [
        ("grouped events: pclm", "events.lexis_cells:graduate_pclm", split_evenly),
        ("grouped events: gompertz", "events.lexis_cells:graduate_gompertz", split_evenly),
        ("grouped events: spline", "events.lexis_cells:graduate_spline", split_evenly),
        ("grouped events: exposure", "events.births_and_deaths:expected_events", no_expected_events, "small_cohort"),
    ],
    "events/test_nuptiality.py": [
        ("grouped durations: marriage cohorts", "events.nuptiality:expected_events", no_expected_events),
        ("grouped durations: nearest year", "events.nuptiality:_from_nearest_year", lambda *arguments: arguments[-1]),
    ],
    "events/test_birth_order.py": [
        ("birth orders: shares by age", "events.birth_order:_fit_to_all_orders", same_share_at_every_age),
        ("birth orders: in groups", "events.birth_order:_fit_to_all_orders", same_share_at_every_age, "grouped"),
        ("birth orders: missing year", "events.gap_imputation:_impute_orders", skip),
    ],
    "population/test_january_first.py": [
        ("1 January: along cohorts", "population.january_first:interpolate_cohorts", nearest_pyramid),
        ("1 January: monthly births", "run:months_of_birth", no_monthly_births, "each_month"),
        ("1 January: totals", "population.january_first:JanuaryConversion._annual_growth", zero),
    ],
    "population/test_intercensal_revision.py": [
        ("intercensal: closure", "population.intercensal_revision:_revise_period", second_unchanged, "[closure"),
        ("intercensal: linear", "population.intercensal_revision:_revise_period", second_unchanged, "[linear"),
    ],
    "population/test_statistical_adjustment.py": [
        ("statistical adjustment", "population.annual_series:subtract_adjustment", second_unchanged),
    ],
    "population/test_cohort_interpolation.py": [
        ("population gap: closure", "population.january_first:interpolate_cohorts", nearest_pyramid, "closure"),
        ("population gap: linear", "population.january_first:interpolate_cohorts", nearest_pyramid, "linear"),
        ("population gap: its total", "population.january_first:JanuaryConversion._align_to_total", skip, "scaled"),
        ("population gap: long", "population.gap_imputation:FillableGaps.allow", skip, "rebuilt"),
        ("population gap: unknown deaths", "population.cohort_interpolation:_uncertainty", ones),
        ("population gap: natural change", "population.january_first:JanuaryConversion._uneven_natural_change", zero),
    ],
    "population/test_annual_series.py": [
        ("partial pyramid: other sources", "selection.sources:with_other_sources", lambda real, ranked: ranked[0]),
    ],
    "population/test_territory_changes.py": [
        ("territory: pyramids", "population.territory_changes:cohort_factors", ones),
        ("territory: births and deaths", "population.territory_changes:convert_vital_events", unchanged),
        ("territory: ratio of totals", "population.territory_changes:estimate_change", skip),
        ("territory: projection", "population.end_populations:given_changes", lambda *_: {}),
        ("territory: pyramid of the eve", "population.annual_series:assign_to_territories", territories_as_dated),
    ],
    "events/test_gap_imputation.py": [
        ("event gap: rates", "events.gap_imputation:interpolate_rates", last_year_only, "[rates"),
        ("event gap: counts", "events.gap_imputation:interpolate_rates", last_year_only, "[counts"),
        ("event gap: totals", "events.gap_imputation:_impute_totals", skip),
    ],
    "population/test_projection.py": [
        ("end population: components", "population.end_populations:project_forward", unchanged, "components"),
        ("end population: ratios", "population.end_populations:project_forward", unchanged, "ratios"),
        ("end population: cohorts", "population.end_populations:project_forward", unchanged, "cohorts"),
        ("end population: ageing", "population.end_populations:project_forward", unchanged, "ageing"),
        ("end population: backward", "population.end_populations:project_backward", unchanged),
    ],
    "population/test_end_populations.py": [
        ("1 January: a lone pyramid", "population.january_first:survive", lambda real, pyramid, *_: pyramid.values),
        ("end population: earlier years", "population.end_populations:project_backward", unchanged, "built"),
    ],
    "test_series_extension.py": [
        ("extension: hold", "events.gap_imputation:interpolate_rates", last_year_only, "[hold"),
        ("extension: rates", "events.gap_imputation:interpolate_rates", last_year_only, "[rates"),
        ("extension: counts", "events.gap_imputation:interpolate_rates", last_year_only, "[counts"),
        ("extension: indicator", "events.gap_imputation:interpolate_rates", last_year_only, "[indicator"),
        ("extension: totals", "series_extension:_hold_totals", skip),
        ("extension: population", "population.end_populations:project_forward", unchanged),
        ("extension: marital status", "series_extension:hold_shares", skip),
    ],
    "population/test_marital_status.py": [
        ("marital status: unknowns", "tables.cross_table:add_unknowns_two_way", unchanged),
        (
            "marital status: age groups",
            "population.marital_status:graduate_cells",
            lambda real, values, *_: (values, 0),
        ),
        ("marital status: between counts", "population.marital_status:_interpolation_weights", first_count_only),
        ("marital status: after the last count", "population.marital_status:hold_shares", skip),
    ],
}
MUTATIONS = [Mutation(test_file, *row) for test_file, rows in BY_TEST_FILE.items() for row in rows]


class FirstFailure:
    """A plugin of pytest that notes the first test to fail, and whether a check failed or the code crashed."""

    def __init__(self):
        self.outcome = None

    def pytest_exception_interact(self, node, call):
        if call.when == "call" and call.excinfo.errisinstance(AssertionError):
            self.outcome = True, node.name.partition("[")[0]
        else:
            self.outcome = False, f"CRASHED in {node.name}: {call.excinfo.exconly()[:200]}"


def run_tests(*test_files, keyword=""):
    """Whether a check failed, and the name of that test or else what happened. None if all the tests pass."""
    failure = FirstFailure()
    options = ["--exitfirst", "--import-mode=importlib", "--override-ini=addopts=", "--assert=plain"]
    options += ["-k", keyword, "-pno:terminal", "-pno:cacheprovider"]
    status = pytest.main([*(str(TESTS / name) for name in test_files), *options], [failure])
    return failure.outcome or ((False, f"NOT RUN: {status.name}") if status else None)


def run_mutated(index):
    mutation = MUTATIONS[index]
    try:
        owner, name, real = mutation.locate()
    except (ImportError, AttributeError):
        return False, f"NO SUCH FUNCTION: {mutation.function}"
    setattr(owner, name, lambda *arguments, **keywords: mutation.replacement(real, *arguments, **keywords))
    return run_tests(mutation.test_file, keyword=mutation.keyword) or (False, "SURVIVED")


def main(word=""):
    chosen = [index for index, mutation in enumerate(MUTATIONS) if word in mutation.method]
    if not chosen:
        sys.exit(f"No method has {word!r} in its name.")
    # Each run is a new fork of this process, so what is slow to import or to simulate is prepared once.
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for module in ("tests.conftest", "scipy.interpolate", f"{PACKAGE}.series_extension"):
        importlib.import_module(module)
    simulated_lives()
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        if outcome := pool.apply(run_tests, sorted({MUTATIONS[index].test_file for index in chosen})):
            sys.exit(f"The tests do not pass even with every method in place: {outcome[1]}")
        print("| method replaced | test that fails |\n|---|---|")
        detected = 0
        for index, (failed, test) in zip(chosen, pool.imap(run_mutated, chosen), strict=True):
            print(f"| {MUTATIONS[index].method} | {test} |", flush=True)
            detected += failed
    print(f"\n{detected} of {len(chosen)} replacements were detected.")
    sys.exit(int(detected < len(chosen)))


if __name__ == "__main__":
    main(*sys.argv[1:2])
