import pytest

from tests.lives import simulate


@pytest.fixture(scope="session")
def submission():
    """The rows of a simulated country, complete from 2000 to 2009."""
    measures = ("population", "deaths", "births", "first_marriages", "marriages", "divorces")
    rows = simulate(1_000_000, seed=3).rows(shape="square", measures=measures)
    return rows[(rows["year"] >= 1995) | (rows["month"] == "") & (rows["measure"] == "marriages")]
