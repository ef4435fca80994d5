from pathlib import Path

import pytest

from lexisdb import SettingsError
from lexisdb.settings import load_settings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('shedule = "0 6 * * 1"', "shedule is not a setting. Did you mean schedule?"),
        ('[countries.FI]\nold_ages = "kannisto"', "countries.FI.old_ages is not a setting. Did you mean old_age?"),
        ('[methods]\nrates = "fancy"', "methods.rates: Input should be 'refined' or 'crude'"),
        ("[methods]\nmax_gap = -1", "methods.max_gap"),
        ("methods = 3", "methods"),
        ("[countries.Atlantis]\nmax_gap = 1", "'Atlantis' is not known"),
        ('[groups]\nA2 = ["FI", "Atlantis"]', "groups.A2: 'Atlantis' is not known"),
        ('[groups]\nSE = ["FI"]', "already means Sweden"),
        ('[groups]\nTWICE = ["FI", "FIN"]', "would count twice"),
        ('[groups]\nISLES = ["GB", "GBRTENW"]', "would count twice"),
        ("[groups]\nNONE = []", "needs members"),
        ('[territories]\n"../x" = "Somewhere"', "cannot be a code"),
        ('db = "postgresql://me:s3cret@host/x', "not valid TOML"),
    ],
)
def test_a_mistake_is_named(text, words):
    Path("lexisdb.toml").write_text(text)
    with pytest.raises(SettingsError) as raised:
        load_settings()
    assert str(raised.value).startswith("lexisdb.toml: ")
    assert words in str(raised.value)
    assert "s3cret" not in str(raised.value)


def test_a_named_file_must_exist():
    with pytest.raises(SettingsError, match=r"mine\.toml"):
        load_settings("mine.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_codes_and_paths_are_made_standard(encoding):
    Path("site").mkdir()
    text = 'db = "a.sqlite"\r\n[groups]\r\nsouth = ["EL", "Italy"]\r\n[countries.el]\r\nrates = "crude"\r\n'
    Path("site/x.toml").write_bytes(text.encode(encoding))
    settings = load_settings("site/x.toml")
    assert (Path(settings.database()), settings.inbox) == (Path("site/a.sqlite"), Path("site/inbox"))
    assert settings.groups == {"SOUTH": ("GR", "IT")}
    assert [settings.for_country(code).methods.rates for code in ("GR", "IT")] == ["crude", "refined"]


def test_the_option_wins_over_the_environment_and_that_over_the_settings(monkeypatch):
    assert load_settings().database() == "lexisdb.sqlite"
    Path("lexisdb.toml").write_text('db = "settings.sqlite"')
    assert load_settings().database() == "settings.sqlite"
    monkeypatch.setenv("LEXISDB_DB", "environment.sqlite")
    assert [load_settings().database(db) for db in (None, "option.sqlite")] == ["environment.sqlite", "option.sqlite"]
