"""The public functions: published figures, invariants and refusals."""

import datetime
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.hiding import misplaced
from lexisdb.methods import corrections as methods
from tests.lives import date
from tests.pipeline.corrections.submissions import simulated_lives

pytestmark = pytest.mark.filterwarnings("error")
quick = settings(max_examples=40, derandomize=True, deadline=None)
NEW_YEAR = datetime.date(2000, 1, 1)
TWO_PYRAMIDS = {NEW_YEAR: [5, 4, 3], datetime.date(2002, 1, 1): [5, 4, 3]}
COUNT = st.integers(0, 10**7) | st.just(0) | st.integers(0, 5)


def split_like_a_slope(counts, limits):
    return methods.split_like(counts, limits, np.arange(limits[-1] - limits[0]))


SPLITS = [methods.split_sprague, methods.split_monotone, methods.split_gompertz, methods.split_pclm, split_like_a_slope]


def test_sprague_gives_the_published_multipliers():
    """As printed by Calot and Sardon."""
    first = [
        [0.3616, -0.2768, 0.1488, -0.0336, 0],
        [0.2640, -0.0960, 0.0400, -0.0080, 0],
        [0.1840, 0.0400, -0.0320, 0.0080, 0],
        [0.1200, 0.1360, -0.0720, 0.0160, 0],
        [0.0704, 0.1968, -0.0848, 0.0176, 0],
        [0.0336, 0.2272, -0.0752, 0.0144, 0],
        [0.0080, 0.2320, -0.0480, 0.0080, 0],
        [-0.0080, 0.2160, -0.0080, 0.0000, 0],
        [-0.0160, 0.1840, 0.0400, -0.0080, 0],
        [-0.0176, 0.1408, 0.0912, -0.0144, 0],
        [-0.0128, 0.0848, 0.1504, -0.0240, 0.0016],
        [-0.0016, 0.0144, 0.2224, -0.0416, 0.0064],
        [0.0064, -0.0336, 0.2544, -0.0336, 0.0064],
    ]
    published = np.vstack([first, np.flip(first[:-1])])
    np.testing.assert_allclose(methods.sprague_multipliers(5), published, atol=1e-12)
    counts = [500, 520, 480, 450, 470]
    np.testing.assert_allclose(methods.split_sprague(counts, range(0, 30, 5)), published @ counts)


@pytest.mark.parametrize("split", SPLITS)
@quick
@given(st.lists(st.tuples(COUNT, st.sampled_from([1, 2, 5, 5, 5, 10])), min_size=1, max_size=10), st.integers(0, 30))
def test_splits_keep_each_group_and_are_never_negative(split, groups, first):
    counts, widths = np.array(groups).T
    limits = first + np.append(0, np.cumsum(widths))
    single = split(counts, limits)
    assert (single >= 0).all()
    np.testing.assert_allclose(np.add.reduceat(single, limits[:-1] - first), counts, 1e-9)


@pytest.mark.parametrize("split", SPLITS)
def test_single_ages_are_left_as_they_are(split):
    np.testing.assert_allclose(split([3, 0, 8, 5, 9, 1], np.arange(20, 27)), [3, 0, 8, 5, 9, 1])


def test_sprague_does_not_go_negative_at_high_ages():
    counts = [9000, 6000, 2500, 400, 10, 0]
    assert (methods.sprague_multipliers(6) @ counts).min() < 0
    assert methods.split_sprague(counts, range(75, 110, 5)).min() >= 0


def test_gompertz_recovers_a_gompertz_schedule():
    truth = 1e5 * np.diff(np.exp(-np.exp(-(np.arange(15, 51) - 27) / 3.5)))
    assert misplaced(methods.split_gompertz(truth.reshape(7, 5).sum(axis=1), range(15, 55, 5)), truth) < 0.005


@pytest.mark.parametrize("method", ["stable", "stationary"])
@quick
@given(st.lists(COUNT, min_size=3, max_size=101))
def test_an_open_group_keeps_its_sum(method, pyramid):
    split = methods.split_open_group(pyramid, method=method)
    assert (split >= 0).all()
    assert split[: len(pyramid) - 1].tolist() == pyramid[:-1]
    assert split.sum() == pytest.approx(sum(pyramid))


@pytest.mark.parametrize("method", ["stable", "stationary"])
def test_an_open_group_is_recovered(lives, method):
    truth, rates = lives.pyramid(2005, "F"), np.append(-np.log1p(-lives.truth.qx("F")[:-1]), 0.5)
    split = methods.split_open_group(np.append(truth[:85], truth[85:].sum()), rates, method)
    assert misplaced(split[85:], truth[85:]) < 0.06


def test_unknowns_stay_within_what_is_known_of_them():
    spread = methods.spread_unknowns_two_way([[30, 10], [10, 30]], [4, 0], [0, 8])
    np.testing.assert_allclose(spread, [[33, 13], [10, 36]])
    np.testing.assert_allclose(methods.spread_unknowns([1, 3], 4), [2, 6])


@pytest.fixture(scope="module")
def lives():
    return simulated_lives()


@pytest.fixture(scope="module")
def flows(lives):
    births = dict(zip(range(1899, 2012), lives.monthly("births", range(1899, 2012)), strict=True))
    return {"births": births, "deaths": dict(zip(lives.years, lives.squares("deaths"), strict=True))}


def test_a_pyramid_is_interpolated_along_cohorts(lives, flows):
    pyramids = {datetime.date(year, 7, 1): lives.pyramid(date(year, 7)) for year in (2003, 2004)}
    assert (
        misplaced(methods.interpolate_pyramid(pyramids, datetime.date(2004, 1, 1), **flows), lives.pyramid(2004))
        < 0.006
    )


@pytest.mark.parametrize(("method", "bound"), [("closure", 0.0013), ("linear", 0.0037)])
def test_intercensal_pyramids_are_revised(lives, flows, method, bound):
    # The estimates miss immigrants in the fifteen cohorts aged 20-34 at the first census: a further 4% each year.
    truth, elapsed = lives.pyramids()[:6], np.arange(6)[:, None]
    missed = np.isin(np.arange(101) - elapsed, range(20, 35)) & (elapsed < 5)
    estimates, totals = truth * (1 - 0.04 * elapsed * missed), truth.sum(axis=1)
    assert misplaced(methods.revise_intercensal(estimates, 2000, method=method, **flows), truth) < bound
    scaled = methods.revise_intercensal(estimates, 2000, totals[1:-1], method=method, **flows)
    np.testing.assert_allclose(scaled.sum(axis=1), totals)


@pytest.mark.parametrize("method", ["components", "ratios", "cohorts", "ageing"])
def test_a_pyramid_is_projected(lives, flows, method):
    assert (
        misplaced(methods.project_pyramid(lives.pyramids()[:4], 2000, method=method, **flows), lives.pyramid(2004))
        < 0.012
    )


def test_events_are_interpolated_by_rates_or_counts():
    events = [[10, 20], [30, 20]]
    assert methods.interpolate_events(events).tolist() == [20, 20]
    assert methods.interpolate_events(events, [[100, 100], [200, 50], [100, 100]], total=100).tolist() == [80, 20]


@pytest.mark.parametrize(
    ("function", "arguments", "complaint"),
    [
        (methods.split_sprague, ([1, 2], [0, 5]), "one limit more"),
        (methods.split_pclm, ([1, 2], [0, 5, np.inf]), "open group"),
        (methods.split_gompertz, ([1, -2], [0, 5, 10]), "not negative"),
        (methods.split_monotone, ([1], [0, 2], [1, np.nan]), "exposure"),
        (methods.align_margin, ([0, 0], 5), "all zero"),
        (methods.split_open_group, ([5, 4, 3], None, "linear"), "method must be one of"),
        (methods.interpolate_pyramid, ({2000: [1, 2, 3], 2001: [1, 2, 3]}, 2000), "dates"),
        (methods.project_pyramid, ([[5, 4, 3]], 2000, {2000: [1, 2]}), "twelve months"),
        (methods.project_pyramid, ([[5, 4, 3]], 2000, 12), "births must map years"),
        (methods.revise_intercensal, ([[5, 4, 3]] * 3, 2000.5), "first_year"),
        (methods.split_like, ([1], [0, 2], None), "base"),
        (methods.split_pclm, ([1], [0, 2], {"a": 1}), "exposure"),
        (methods.sprague_multipliers, ([5],), "groups"),
        (partial(methods.split_pclm, measure="people"), ([1], [0, 5]), "measure must be one of"),
        (partial(methods.split_pclm, measure="deaths", smoothing=5), ([1], [0, 5]), "measure sets the smoothing"),
        (partial(methods.split_pclm, measure="deaths"), ([1, 2], [0, 105, np.inf]), "100 or below"),
        (partial(methods.split_pclm, measure="deaths"), ([1, 2], [0, 85, np.inf], [1] * 86), "101 ages"),
        (partial(methods.split_pclm, reference=[1, 1]), ([1], [0, 2]), "reference needs measure"),
        (methods.split_pyramids, ({2000: [1, 2, 3]},), "dates"),
        (methods.split_pyramids, ({NEW_YEAR: {15: 3, 20: 4}},), "from age 0"),
        *(
            (
                partial(methods.interpolate_pyramid, territorial_factors=factors),
                (TWO_PYRAMIDS, datetime.date(2001, 1, 1)),
                words,
            )
            for factors, words in [
                ({2001: 0}, "above 0"),
                ({2001: [1, 1]}, "one number or 3"),
                ({1990: None}, "each side"),
            ]
        ),
        (partial(methods.project_pyramid, years_ahead=0), ([[5, 4, 3]], 2000), "years_ahead"),
        (partial(methods.revise_intercensal, dates=[NEW_YEAR] * 3), ([[5, 4, 3]] * 3, 2000), "increasing"),
        (
            partial(methods.interpolate_pyramid, extrapolate=True),
            ({NEW_YEAR: [5, 4, 3]}, datetime.date(2001, 7, 1)),
            "less than a year",
        ),
    ],
)
def test_bad_arguments_are_refused_by_name(function, arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        function(*arguments)
