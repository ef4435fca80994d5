import pytest

from tests.lives import simulate


@pytest.fixture(scope="session")
def lives():
    return simulate(400_000, seed=3, years=range(2000, 2012))
