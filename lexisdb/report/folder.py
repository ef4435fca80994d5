"""The site's folder, which may also hold files that are not ours.

Each file of a report starts with a comment that gives its own name. Only such files are replaced or removed, so a
page that someone has copied under another name is safe too.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from lexisdb.errors import InputError

FRONT_PAGE: Final = "index.html"
ASSETS: Final = "assets"
_COMMENTS: Final = {".html": "<!-- {} -->", ".js": "/* {} */", ".css": "/* {} */"}


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def country_page(code: str) -> str:
    """A name that is safe in a URL and on any file system, also one that ignores letter case."""
    return f"country-{code if re.fullmatch('[A-Z0-9_-]{1,40}', code) else f'x.{digest(code)}'}.html"


def release_page(release: int) -> str:
    return f"release-{release}.html"


def _mark(name: str) -> bytes:
    return _COMMENTS[Path(name).suffix].format(f"Written by lexisdb report: {name}").encode()


def _is_ours(out: Path, name: str) -> bool:
    path = out / name
    if path.suffix not in _COMMENTS or not name.isascii() or path.is_symlink() or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return file.read(len(_mark(name))) == _mark(name)
    except PermissionError:
        return False


class Draft:
    """A site that is still being written."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.names: list[str] = []
        (folder / ASSETS).mkdir()

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_bytes(_mark(name) + b"\n" + text.encode(errors="replace"))
        self.names.append(name)

    def asset(self, file_name: str, text: str) -> str:
        """Returns its URL, which changes with its content so that no browser keeps an old copy."""
        name = f"{ASSETS}/{file_name}"
        self.write(name, text)
        return f"{name}?{digest(text)}"


def _refuse_foreign(out: Path, names: list[str]) -> None:
    taken = [name for name in names if ((out / name).exists() or (out / name).is_symlink()) and not _is_ours(out, name)]
    if (out / ASSETS).exists() and not (out / ASSETS).is_dir():
        taken.append(ASSETS)
    if taken:
        raise InputError(
            f"{out / taken[0]} is not part of a report, and would be overwritten. Move it, or use another --out."
        )


def _put_in_place(draft: Draft, out: Path) -> None:
    _refuse_foreign(out, draft.names)
    (out / ASSETS).mkdir(exist_ok=True)
    present = {path.relative_to(out).as_posix() for folder in (out, out / ASSETS) for path in folder.iterdir()}
    # Pages come after what they load, and the front page after what it links to.
    for name in sorted(draft.names, key=lambda name: (name.endswith(".html"), name == FRONT_PAGE)):
        (draft.folder / name).replace(out / name)
    for name in present - set(draft.names):
        if _is_ours(out, name):
            (out / name).unlink()


@contextmanager
def replacing_site(out: Path) -> Iterator[Draft]:
    """The draft takes the place of the report in `out` only if the block ends without error."""
    try:
        if out.exists() and not out.is_dir():
            raise InputError(f"{out} is a file. Give --out a folder.")
        _refuse_foreign(out, [FRONT_PAGE])
        out.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".draft-", dir=out) as folder:
            draft = Draft(Path(folder))
            yield draft
            _put_in_place(draft, out)
    except OSError as error:
        raise InputError(
            f"The report cannot be written in {out} ({error.strerror or error}). Use another --out."
        ) from None
