import pytest

from lexisdb.pipeline import territories


@pytest.mark.parametrize(
    ("label", "code"),
    [
        ("NA", "NA"), ("EL", "GR"), ("uk", "GB"), ("SWE", "SE"), ("DE_TOT", "DE"), ("Russia", "RU"), ("xq", "XQ"),
        ("Cote d'Ivoire", "CI"), ("Österreich", "AT"), ("England & Wales", "GBRTENW"), ("FRATNP", "FRATNP"),
        ("EU27_2020", None), ("Atlantis", None), ("", None),
    ],
)  # fmt: skip
def test_codes_and_names(label, code):
    assert territories.find_code(label) == code


def test_a_part_knows_its_country():
    assert territories.from_code("GBR_SCO") == territories.Territory("Scotland", "part", "GB")
    assert territories.from_code("FI") == territories.Territory("Finland")


def test_regions_leave_out_the_country_s_own_name():
    assert "Bayern" in territories.region_names("DE")
    assert "Luxembourg" not in territories.region_names("LU")
    assert territories.region_names("XA") == []
