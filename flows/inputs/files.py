"""The files that a run is given, and the options that each is read with."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Final

from lexisdb.errors import InputError, SettingsError
from lexisdb.pipeline.readers.formats.text import decode_text
from lexisdb.pipeline.readers.offices.profile import parse_profile
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.submitted.cells import MAX_FILE_BYTES
from lexisdb.settings import DEFAULT_FILE, PathLike, Settings

# Hidden files, an office suite's lock files, and downloads in progress.
_IGNORED: Final = (".*", "~$*", "__macosx", "thumbs.db", "desktop.ini", "*.part", "*.tmp", "*.crdownload", "*.sqlite*")


@dataclass(frozen=True)
class InputFile:
    path: Path
    named: bool  # by the user, and not found in a folder
    options: ReadOptions

    def size(self) -> int | None:
        try:
            return self.path.stat().st_size
        except OSError:
            return None

    def content(self) -> bytes:
        try:
            if self.path.stat().st_size <= MAX_FILE_BYTES:
                with self.path.open("rb") as file:
                    return file.read() if self.path.is_file() else file.read(MAX_FILE_BYTES)
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be read ({error.strerror}). Check the path and its permissions."
            ) from None
        raise InputError(f"{self.path}: the file is over the limit of 2 GiB. Divide it by country or by year.")


def options_text(options: ReadOptions) -> str:
    return json.dumps({"set": dict(options.supplied), "profile": options.profile}, sort_keys=True)


def stored_options(text: str) -> ReadOptions:
    stored = json.loads(text)
    return ReadOptions(stored["set"], stored["profile"])


def read_profile(path: PathLike) -> str:
    try:
        text = decode_text(Path(path).read_bytes())[0]
        parse_profile(text)
    except OSError as error:
        raise SettingsError(f"{path}: the profile cannot be read ({error.strerror}). Check its path.") from None
    except (InputError, SettingsError) as error:
        raise SettingsError(f"{path}: {error}") from None
    return text


def options_for(
    path: Path, settings: Settings, supplied: Mapping[str, object], profile: PathLike | None
) -> ReadOptions:
    """The first rule of the settings that matches the file, overridden by the command's own options."""
    rule = next((rule for rule in settings.files if Path(str(path).lower()).match(rule.pattern.lower())), None)
    profile = profile or (rule.profile if rule else None)
    values = {**(rule.supplied if rule else {}), **supplied}
    return ReadOptions(
        {key.lower(): str(value) for key, value in values.items()}, read_profile(profile) if profile else None
    )


def _files_in(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """In order of name. What cannot be listed is yielded, to be reported when it cannot be read."""
    try:
        entries = sorted(folder.iterdir())
    except OSError:
        yield folder
        return
    above |= {folder.resolve()}
    for entry in entries:
        if entry.name == DEFAULT_FILE or any(fnmatchcase(entry.name.lower(), pattern) for pattern in _IGNORED):
            continue
        if not entry.is_dir():
            yield from [entry] if entry.is_file() or not entry.exists() else []
        elif entry.resolve() not in above:
            yield from _files_in(entry, above)


def find_files(
    paths: Sequence[PathLike],
    settings: Settings,
    supplied: Mapping[str, object],
    profile: PathLike | None,
    database: Path | None,
) -> list[InputFile]:
    own = {f"{database.resolve()}{suffix}" for suffix in ("", "-wal", "-shm")} if database else set()
    found = []
    for given in map(Path, paths):
        inside = [path for path in _files_in(given) if str(path.resolve()) not in own] if os.path.isdir(given) else None  # noqa: PTH112 (it never raises)
        found += [(given, True)] if inside is None else [(path, False) for path in inside]
    return [InputFile(path, named, options_for(path, settings, supplied, profile)) for path, named in found]
