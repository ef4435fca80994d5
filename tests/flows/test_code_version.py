import ast
import shutil
from pathlib import Path

import pytest

from lexisdb.flows.state import code_version as versioning
from lexisdb.flows.state.code_version import cached_digest, code_version, covered_sources, source_digest
from tests.shared import ROOT

PACKAGES = ("flows", "pipeline", "schema", "validations")


def digest(tree):
    return source_digest(covered_sources(tree / "lexisdb", {name: tree / name for name in PACKAGES}))


@pytest.fixture
def tree(tmp_path):
    for name in (*PACKAGES, "lexisdb"):
        shutil.copytree(ROOT / name, tmp_path / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
    assert code_version().endswith(f"+{digest(tmp_path)}")
    return tmp_path


def rewritten(source):
    """With other comments, docstrings, quotes, brackets and line ends."""
    module = ast.parse(source)
    for node in ast.walk(module):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body[: ast.get_docstring(node) is not None] = ast.parse("'Another docstring.'").body
    return f"# Another comment.\n{ast.unparse(module)}\n".replace("\n", "\r\n").encode()


def test_comments_docstrings_formatting_and_stray_files_change_nothing(tree):
    before = digest(tree)
    for path in [tree / "lexisdb/settings.py", *(path for name in PACKAGES for path in (tree / name).rglob("*.py"))]:
        path.write_bytes(rewritten(path.read_bytes()))
    for name in (".DS_Store", "model.py.orig", "model.py~"):
        (tree / "pipeline" / name).write_text("left by an editor")
    assert digest(tree) == before


def test_each_change_that_can_move_a_result_changes_it(tree):
    seen = [digest(tree)]
    for name in [
        "pipeline/mortality/a0.py",
        "validations/consistency/suite.py",
        "flows/tasks/compute_territory.py",
        "flows/tasks/publish.py",
        "flows/state/table_states.py",
        "schema/store/checksums.py",
        "schema/store/cells.py",
        "lexisdb/settings.py",
    ]:
        (tree / name).write_bytes((tree / name).read_bytes() + b"LIMIT = 1\n")
        seen.append(digest(tree))
    for name, content in [("flows/tasks/new.py", "x = 1"), ("pipeline/a.csv", "1\n"), ("pipeline/a.csv", "2\n")]:
        (tree / name).write_bytes(content.encode())
        seen.append(digest(tree))
    assert len(set(seen)) == len(seen)

    (tree / "pipeline/a.csv").write_bytes(b"2\r\n")
    for name in ("flows/runtime/workers.py", "flows/verify.py", "lexisdb/cli/main.py"):
        (tree / name).write_bytes((tree / name).read_bytes() + b"LIMIT = 1\n")
    assert digest(tree) == seen[-1]


def test_small_changes_of_meaning_are_told_apart():
    programs = [
        *("x = 1", "x = 1.0", "x = True", "x = '1'", "x = b'1'", "x = None", "x = ''", "x = []", "x = ()", "x = y"),
        *("x = 'y'", "x = a - (b - c)", "x = a - b - c", "x = a[1:]", "x = a[:1]", "x = a < b", "x = a <= b"),
        *("x = f'{a}'", "x = f'{a!r}'", "x = f'{a:.1f}'", "x = f'{a} '", "x = f' {a}'", "x: int = 1"),
        *("if a:\n b()\n c()", "if a:\n b()\nc()", "if a:\n pass\nelse:\n b()\n c()"),
        *("def f(*, a=1, b): pass", "def f(*, a, b=1): pass", "x = {**a, b: c}", "x = {b: c, **a}"),
    ]
    assert len({source_digest({"a.py": program.encode()}) for program in programs}) == len(programs)


SAMPLE = r"""
class A(B, total=False):
    def f(self, a: int = 0, /, *b, c, **d) -> None:
        with e() as g:
            yield f"{a:>{c}.{d}f} é\U0001fae8" "b" f"{g!r:}{{" f"", u"c", [h async for h in b if not h], a[1:, ...]
"""


def test_it_is_the_same_on_every_version_of_python():
    """The digest is that of Python 3.11. Later versions parse f-strings, classes and functions to other trees."""
    assert source_digest({"a.py": SAMPLE.encode()}) == "edda28b5"


def test_the_files_that_it_leaves_out_exist():
    assert [name for name in versioning._NOT_COVERED if not (ROOT / name).exists()] == []


def test_the_cache_is_used_only_for_the_same_bytes():
    cache, one, two = Path("cache/digest.txt"), {"a.py": b"x = 1"}, {"a.py": b"x = 2"}
    assert cached_digest(one, cache) == source_digest(one)
    cache.write_text(cache.read_text()[:-8] + "00000000")
    assert cached_digest(one, cache) == "00000000"
    assert cached_digest(two, cache) == source_digest(two)
    cache.write_text(cache.read_text()[:-1])
    assert cached_digest(two, cache) == source_digest(two)
    assert cached_digest(one, cache / "not a folder") == source_digest(one)
