from tests.running import lexis, rows


def test_what_inspect_prints_loads_the_file(tmp_path):
    file, profile, db = tmp_path / "IS-births.csv", tmp_path / "profile.toml", tmp_path / "db.sqlite"
    file.write_text("Födda\nKön;2020;2021\npojkar;2300;2500\nflickor;2200;2400\n", encoding="cp1252")
    shown = lexis("inspect", file, "--db", db)
    assert (shown.exit_code, db.exists()) == (0, False)
    profile.write_bytes(shown.stdout_bytes)
    assert lexis("run", file, "--profile", profile, "--db", db).exit_code == 0
    assert rows(db, "select country, value from observations where year = 2021 and sex = 'F'") == [("IS", 2400)]


def test_a_damaged_file_gets_a_message(tmp_path):
    file = tmp_path / "counts.csv.gz"
    file.write_bytes(b"\x1f\x8b\x08")
    shown = lexis("inspect", file)
    assert shown.exit_code == 2
    assert "counts.csv.gz: is compressed, and damaged" in shown.stderr
