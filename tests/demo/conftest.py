import pytest

from lexisdb.demo.collection import write_collection


@pytest.fixture(scope="session")
def collection(tmp_path_factory):
    return write_collection(tmp_path_factory.mktemp("demo"))
