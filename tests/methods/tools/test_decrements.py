"""Published figures are from Pressat's chapter on cohort analysis and Avdeev's course on nuptiality."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.methods import tools
from tests.lives import simulate

# Pressat's cohort of single women, at ages 15 to 49.
# fmt: off
SINGLE = [
    300000, 296355, 289085, 275481, 252351, 222847, 190750, 158807, 130957, 108874, 91500, 78002, 67644, 59617,
    53377, 48502, 44527, 41405, 38877, 36663, 34729, 33067, 31553, 30267, 29106, 28105, 27218, 26409, 25646,
    24926, 24273, 23677, 23133, 22596, 22078,
]
MARRIAGES = [
    1600, 5152, 11407, 20945, 27454, 30157, 30313, 26519, 20987, 16453, 12692, 9656, 7414, 5696, 4386, 3527,
    2701, 2133, 1842, 1580, 1321, 1180, 965, 844, 696, 588, 517, 475, 437, 375, 314, 260, 251, 226, 197,
]
DEATHS = [
    2045, 2118, 2197, 2185, 2050, 1940, 1630, 1331, 1096, 921, 806, 702, 613, 544, 489, 448, 421, 395, 372, 354,
    341, 334, 321, 317, 305, 299, 292, 288, 283, 278, 282, 284, 286, 292, 293,
]
QUOTIENTS_PER_1000 = [
    5.4, 17.4, 39.6, 76.3, 109.2, 135.9, 159.6, 167.7, 160.9, 151.8, 139.3, 124.4, 110.1, 96.0, 82.5, 73.1,
    60.9, 51.8, 47.6, 43.3, 38.2, 35.9, 30.7, 28.0, 24.0, 21.0, 19.1, 18.1, 17.1, 15.1, 13.0, 11.0, 10.9, 10.1,
    9.0,
]
# fmt: on

probabilities = st.lists(st.floats(0, 1), min_size=1, max_size=12)


def test_pressats_cohort_of_single_women():
    quotients = tools.berkson_quotient(MARRIAGES, SINGLE, withdrawals=DEATHS)
    np.testing.assert_allclose(1000 * quotients, QUOTIENTS_PER_1000, atol=0.05)
    both = tools.multiple_decrement_table(range(15, 51), SINGLE, {"marriage": MARRIAGES, "death": DEATHS})
    assert 300_000 * both.all_causes.survivors[-1] == pytest.approx(21_588)
    np.testing.assert_allclose(300_000 * both.events["marriage"], MARRIAGES)
    np.testing.assert_allclose(1000 * both.associated("marriage").probabilities, QUOTIENTS_PER_1000, atol=0.1)


def test_remarriage_of_widowers_three_ways():
    cohort, widowed = np.array([500, 490, 480, 470, 460, 450]), np.array([500, 340, 252, 204, 178, 162])
    remarriages, deaths = [150, 80, 40, 20, 10], [10, 8, 8, 6, 6]
    tables = [
        tools.table_from_quotients(range(6), tools.berkson_quotient(remarriages, widowed[:-1], deaths)),
        tools.table_from_incidence_rates(range(6), tools.crude_rate(remarriages, cohort[:-1], cohort[1:])),
        tools.table_from_proportions(range(6), widowed / cohort),
    ]
    assert [1000 * table.intensity for table in tables] == pytest.approx([622, 617, 640], abs=0.5)


def test_avdeevs_nuptiality_table_in_five_year_groups():
    rates = tools.crude_rate([2500, 3800, 760, 200, 100, 50, 30], [45000, 17500, 5200, 3000, 2700, 2500, 2300])
    table = tools.table_from_exposure_rates(range(15, 55, 5), rates)
    np.testing.assert_allclose(table.probabilities, [0.244, 0.704, 0.535, 0.286, 0.169, 0.095, 0.063], atol=0.0005)
    # He prints 5.23 and 22.56, from rounded steps.
    assert 100 * table.survivors[-1] == pytest.approx(5.24, abs=0.005)
    assert table.mean_age == pytest.approx(22.58, abs=0.005)


def test_removing_one_of_two_constant_hazards_leaves_the_other():
    ages = np.arange(301)
    alive = np.exp(-0.07 * ages)
    deaths = -np.diff(alive)
    deleted = tools.cause_deleted_table(ages, alive[:-1], deaths, deaths * 2 / 7)
    assert deleted.expectancy == pytest.approx(1 / 0.05, rel=0.001)
    both = tools.multiple_decrement_table(ages, alive[:-1], {"one": deaths * 2 / 7, "other": deaths * 5 / 7})
    np.testing.assert_allclose(both.associated("other").survivors, np.exp(-0.05 * ages))


def test_tables_recover_the_nuptiality_of_simulated_lives():
    lives = simulate(300_000, oldest=52)
    marriages = lives.squares("first_marriages", "F").sum(axis=0)[15:50]
    single, everyone = (np.add(*lives.person_years("F", single)).sum(axis=0)[15:50] for single in (True, False))
    for table in (
        tools.table_from_exposure_rates(range(15, 51), marriages / single),
        tools.table_from_incidence_rates(range(15, 51), marriages / everyone),
    ):
        assert table.intensity == pytest.approx(0.88, abs=0.012)
        assert table.mean_age == pytest.approx(25.5, abs=0.1)


@given(probabilities)
def test_a_table_is_the_same_from_any_of_its_columns(quotients):
    ages = np.cumsum(np.arange(len(quotients) + 1))
    table = tools.table_from_quotients(ages, quotients)
    assert table.events.sum() == pytest.approx(table.intensity)
    for same in (
        tools.table_from_proportions(ages, table.survivors),
        tools.table_from_incidence_rates(ages, table.events / np.diff(ages)),
    ):
        np.testing.assert_allclose(same.survivors, table.survivors, atol=1e-12)


@given(probabilities, st.floats(0, 1))
def test_associated_tables_multiply_to_all_causes(leaving, share):
    exits = {"a": np.multiply(leaving, share), "b": np.multiply(leaving, 1 - share)}
    table = tools.multiple_decrement_table(range(len(leaving) + 1), np.ones(len(leaving)), exits)
    product = table.associated("a").survivors * table.associated("b").survivors
    np.testing.assert_allclose(product, table.all_causes.survivors, atol=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tools.table_from_quotients([15, 16], [0.1, 0.2]), "2 ages bound 1 intervals"),
        (lambda: tools.table_from_quotients([15, 20, 20], [0.1, 0.2]), "position 2: ages must increase"),
        (lambda: tools.table_from_quotients(15, [0.1]), "at least two exact ages"),
        (lambda: tools.table_from_quotients([15, 16], [5.4]), "not figures per 100 or per 1,000"),
        (lambda: tools.table_from_quotients([15, 16], [0]).mean_age, "no mean age"),
        (lambda: tools.table_from_incidence_rates([15, 20, 25], [0.1, 0.11]), "position 1: rates add up to more"),
        (lambda: tools.table_from_proportions([15, 20, 25], [1, 0.5, 0.6]), "position 2: proportions rise"),
        (lambda: tools.table_from_proportions([15, 20, 25], [1, 0.5]), "each of the 3 ages"),
        (lambda: tools.table_from_proportions([15, 20], [0, 0]), "must be above 0"),
        (lambda: tools.multiple_decrement_table([0, 1], [10], {"a": [6], "b": [5]}), "must not exceed at_risk"),
        (lambda: tools.multiple_decrement_table([0, 1], [0], {"a": [0]}), "at_risk is 0"),
        (lambda: tools.multiple_decrement_table([0, 1], [10], [[6], [1]]), "must name its causes"),
        (lambda: tools.multiple_decrement_table([0, 1], [10], {"a": [6]}).associated("b"), "use one of"),
    ],
)
def test_impossible_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
