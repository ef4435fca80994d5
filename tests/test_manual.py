"""The manual says what the product does."""

import re
from pathlib import Path

import click
import pytest

import lexisdb
from lexisdb.cli.main import main
from lexisdb.pipeline.method_settings import Methods
from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.views import VIEWS
from lexisdb.settings import Settings, load_settings
from tests.counts import births, load
from tests.shared import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("examples/*.md")]


def page(name):
    return (ROOT / "docs" / name).read_text()


def examples(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


QUERIES = examples("sql.md", "sql")


@pytest.mark.parametrize("sql", QUERIES, ids=range(1, len(QUERIES) + 1))
def test_each_query_gives_rows(demo_db, sql):
    found = lexisdb.connect(demo_db).query(sql).drop(columns="caveats", errors="ignore")  # NULL for a sound figure
    assert len(found)
    assert found.iloc[-1].notna().all()


def test_each_query_also_runs_on_postgresql(postgres):
    load(postgres, "a.csv", births(2010))
    assert len([lexisdb.connect(postgres).query(sql) for sql in QUERIES]) >= 12


def test_the_views_are_listed_with_their_columns(demo_db):
    assert [view for view in VIEWS if f"| `{view.removesuffix('_history')}` |" not in page("sql.md")] == []
    for view in FIGURE_VIEWS:
        columns = lexisdb.connect(demo_db).query(f"SELECT * FROM {view} LIMIT 0").columns
        assert f"| `{view}` | {', '.join(columns)} |" in page("sql.md")


def test_every_setting_is_listed_and_the_example_loads():
    assert [
        key for key in (*Settings.model_fields, *Methods.model_fields) if f"`{key}`" not in page("settings.md")
    ] == []
    Path("lexisdb.toml").write_text(examples("settings.md", "toml")[0])
    iceland = load_settings().for_country("IS")
    assert (iceland.methods.old_age, iceland.methods.max_gap, iceland.checks.odd_cell) == ("log-linear", 2, 6)


def test_every_command_is_in_the_readme_and_every_page_is_linked():
    readme = PAGES[0].read_text()
    assert [name for name in main.list_commands(click.Context(main)) if f"`lexisdb {name}" not in readme] == []
    assert [path.name for path in ROOT.glob("docs/*.md") if f"(docs/{path.name})" not in readme] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text()):
        target = path.parent / name if name else path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
