import pytest

from tests.pipeline.corrections.submissions import simulated_lives


@pytest.fixture(scope="session")
def lives():
    return simulated_lives()


@pytest.fixture(scope="session")
def people(lives):
    return lives.rows(measures=["population"])


@pytest.fixture(scope="session")
def truth(lives):
    return lives.pyramids("F")


@pytest.fixture(scope="session")
def flows(lives):
    rows = lives.rows(measures=["deaths", "births"])
    return rows[(rows["sex"] != "M") | (rows["measure"] == "births")]
