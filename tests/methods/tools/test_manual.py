import doctest

from lexisdb.methods import tools
from tests.shared import ROOT

PAGE = (ROOT / "docs" / "tools.md").read_text(encoding="utf-8")


def test_the_examples_give_what_the_page_shows():
    examples = doctest.DocTestParser().get_doctest(PAGE.replace("```", ""), {}, "tools.md", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert result.attempted == PAGE.count(">>>") > 0
    assert result.failed == 0


def test_every_tool_is_on_the_page():
    assert [name for name in tools.__all__ if f"`{name}" not in PAGE] == []
