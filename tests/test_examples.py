import pytest

from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from tests.building import tables_from
from tests.shared import ROOT


def test_finland_in_1966_gives_what_calot_and_sardon_print():
    country = correct("FI", tables_from(ROOT / "examples" / "finland-1966.csv"), Methods())
    found = derive(country, Methods()).figures["indicators"].set_index("indicator")["value"]
    assert found["tfr"] == pytest.approx(2.41, abs=0.005)
    assert found["mean_age_birth"] == pytest.approx(27.8, abs=0.05)
    assert not {"e0", "crude_birth_rate"} & set(found.index)
