"""The version of the code that is stored with each result: the package's version, and a digest of its source.

The digest covers every file that can change a stored result. It is taken from the syntax tree, so comments,
docstrings and formatting do not change it. It is the same on every version of Python, with any line ends, and in a
checkout or a wheel.
"""

import ast
import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from typing import Final

_PACKAGES: Final = ("flows", "pipeline", "schema", "validations")
_MODULES: Final = ("errors.py", "settings.py")
# The parts of those packages that cannot change a stored result. A new file is covered unless it is listed here.
_NOT_COVERED: Final = (
    "flows/inputs/upload_complete.py",
    "flows/runtime/",
    "flows/scheduled.py",
    "flows/state/summary.py",
    "flows/state/summary_text.py",
    "flows/tasks/differences.py",
    "flows/tasks/verify_file.py",
    "flows/tasks/verify_territory.py",
    "flows/verify.py",
    "schema/connections/",
    "schema/migrations/",
)
# Hidden files, bytecode, and the copies that editors and merges leave.
_NOT_SOURCE: Final = re.compile(r"/[.#]|/__pycache__/|(~|\.(pyc|orig|rej|bak))$")
_DIGEST_LENGTH: Final = 8


@cache
def code_version() -> str:
    """Such as 0.1.0+5f3a9c21."""
    folders = {name: Path(import_module(f"lexisdb.{name}").__path__[0]) for name in _PACKAGES}
    sources = covered_sources(Path(import_module("lexisdb").__path__[0]), folders)
    digest = cached_digest(sources, Path(__file__).parent / "__pycache__" / "code_version.txt")
    return f"{metadata.version('lexisdb')}+{digest}"


def covered_sources(root: Path, packages: Mapping[str, Path]) -> dict[str, bytes]:
    """The content of each covered file, by its path within lexisdb. In a checkout the packages are outside `root`."""
    paths = {name: root / name for name in _MODULES}
    for package, folder in packages.items():
        paths |= {f"{package}/{path.relative_to(folder).as_posix()}": path for path in folder.rglob("*")}
    return {
        name: path.read_bytes()
        for name, path in paths.items()
        if not name.startswith(_NOT_COVERED) and not _NOT_SOURCE.search(name) and path.is_file()
    }


def cached_digest(sources: Mapping[str, bytes], cache_file: Path) -> str:
    """`source_digest`, which parses every file, is kept under a hash of the exact bytes, if the folder is writable."""
    key = _hash_files(sources)
    with suppress(OSError, UnicodeDecodeError):
        if cached := re.fullmatch(rf"{key} ([0-9a-f]{{{_DIGEST_LENGTH}}})", cache_file.read_text()):
            return cached[1]
    digest = source_digest(sources)
    with suppress(OSError):
        cache_file.parent.mkdir(exist_ok=True)
        cache_file.write_text(f"{key} {digest}")
    return digest


def source_digest(sources: Mapping[str, bytes]) -> str:
    """Python files count by their syntax, and data files by their bytes."""
    canonical = {
        name: _hash_syntax(content) if name.endswith(".py") else content.replace(b"\r\n", b"\n")
        for name, content in sources.items()
    }
    return _hash_files(canonical)[:_DIGEST_LENGTH]


def _hash_files(files: Mapping[str, bytes]) -> str:
    lines = (f"{name} {hashlib.sha256(files[name]).hexdigest()}\n" for name in sorted(files))
    return hashlib.sha256("".join(lines).encode(errors="replace")).hexdigest()


@cache
def _hash_syntax(source: bytes) -> bytes:
    return hashlib.sha256(_canonical(ast.parse(source)).encode()).digest()


def _canonical(node: object) -> str:
    """A syntax tree as text, without what differs between versions of Python in `ast.dump`.

    Empty fields are left out, since new versions add some. `ascii` does not depend on the version of Unicode.
    """
    if isinstance(node, list):
        return f"[{','.join(map(_canonical, node))}]"
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        return f"f{_canonical(list(_merged_text(node.values)))}"
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = []
    for name in sorted(node._fields):
        value = getattr(node, name, None)
        if isinstance(value, list):
            value = [item for item in value if not _does_nothing(item)]
        if value is not None and value != [] and name != "ctx":
            fields.append(f"{name}={_canonical(value)}")
    return f"{type(node).__name__}({','.join(fields)})"


def _does_nothing(node: object) -> bool:
    """A docstring, or the `pass` or `...` that takes the place of one in an empty body."""
    return isinstance(node, ast.Pass) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))


def _merged_text(parts: list[ast.expr]) -> Iterator[object]:
    """The parts of an f-string with adjacent texts joined, since versions of Python divide them differently."""
    text = ""
    for part in parts:
        if isinstance(part, ast.Constant):
            text += str(part.value)
        else:
            yield from (text, part)
            text = ""
    yield text
