"""The settings file, lexisdb.toml. Every key is optional, and an unknown one is an error."""

import difflib
import os
import re
import tomllib
from pathlib import Path
from typing import Any, Final, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from lexisdb.errors import SettingsError
from lexisdb.pipeline import territories
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.options import Options
from lexisdb.validations.plausibility.options import CheckOptions

PathLike = str | os.PathLike[str]
DEFAULT_FILE: Final = "lexisdb.toml"
DEFAULT_DATABASE: Final = "lexisdb.sqlite"


class Declared(Options):
    name: str = Field(description="The territory's name.")
    part_of: str | None = Field(None, description="The country that it lies in, if any.")


class FileRule(Options):
    pattern: str = Field(description="The files that the rule is for, such as `nz-*.csv`.")
    profile: Path | None = Field(None, description="The profile that describes their layout.")
    supplied: dict[str, str | int] = Field({}, alias="set", description="What they leave out, as with `--set`.")


class CountrySettings(Options):
    methods: Methods
    checks: CheckOptions


class Settings(Options):
    db: str | None = Field(None, repr=False, description="A file path for SQLite, or a PostgreSQL URL.")
    inbox: Path = Field(Path("inbox"), description="The folder that `serve` collects and `fetch` fills.")
    schedule: str = Field("0 6 * * 1", description="When `serve` collects, as a cron expression.")
    timezone: str = Field("UTC", description="The time zone of `schedule`, such as `Europe/Paris`.")
    settle_seconds: float = Field(10, ge=0, description="`serve` takes a file once it has been unchanged this long.")
    hold: bool = Field(False, description="Keep tables with a warning for review, as with `--hold`.")
    data_docs: Path | None = Field(None, description="A folder for each run's Data Docs, as with `--data-docs`.")
    checks: CheckOptions = Field(CheckOptions(), description="The limits of the plausibility checks.")
    methods: Methods = Field(Methods(), description="The methods for every country.")
    countries: dict[str, CountrySettings] = Field(
        {}, description="Any of `methods` and `checks` again, for one country."
    )
    groups: dict[str, tuple[str, ...]] = Field({}, description="Groups of countries: a code, and its members.")
    territories: dict[str, Declared] = Field({}, description="Territories outside ISO 3166: a code, and its name.")
    files: tuple[FileRule, ...] = Field((), description="How to read the files whose names match a pattern.")

    @model_validator(mode="before")
    @classmethod
    def _inherit(cls, data: Any) -> Any:
        """A country's settings are the general ones overridden by its own."""
        methods, checks, countries = (data.get(section, {}) for section in ("methods", "checks", "countries"))
        if not all(isinstance(section, dict) for section in (methods, checks, countries)):
            return data
        return data | {"countries": {code: _overridden(methods, checks, own) for code, own in countries.items()}}

    @field_validator("territories", mode="before")
    @classmethod
    def _named(cls, declared: Any) -> Any:
        if not isinstance(declared, dict):
            return declared
        return {code: {"name": entry} if isinstance(entry, str) else entry for code, entry in declared.items()}

    def standardised(self, folder: Path) -> Self:
        """With every territory under its stored code, and every path taken from the settings' own folder."""
        declared = {_new_code(code, "territories"): entry for code, entry in self.territories.items()}

        def known(label: str, place: str) -> str:
            code = label.upper() if label.upper() in declared else territories.find_code(label)
            if code is None:
                raise ValueError(f"{place}: '{label}' is not known. Use an ISO 3166 code, or add it to [territories]")
            return code

        groups = {
            _new_code(code, "groups"): tuple(known(member, f"groups.{code}") for member in members)
            for code, members in self.groups.items()
        }
        for code, entry in declared.items():
            if entry.part_of:
                declared[code] = Declared(name=entry.name, part_of=known(entry.part_of, f"territories.{code}"))
        for code, members in groups.items():
            _check_group(code, members, declared)
        changes = {
            "db": self.db if not self.db or "://" in self.db else str(folder / Path(self.db).expanduser()),
            "inbox": folder / self.inbox.expanduser(),
            "data_docs": self.data_docs and folder / self.data_docs.expanduser(),
            "countries": {
                code.upper() if code.upper() in groups else known(code, "countries"): own
                for code, own in self.countries.items()
            },
            "groups": groups,
            "territories": declared,
            "files": tuple(
                rule.model_copy(update={"profile": rule.profile and folder / rule.profile}) for rule in self.files
            ),
        }
        return self.model_copy(update=changes)

    @property
    def from_file(self) -> bool:
        return "groups" in self.model_fields_set  # `standardised` sets it

    def for_country(self, code: str) -> CountrySettings:
        return self.countries.get(code) or CountrySettings(methods=self.methods, checks=self.checks)

    def database(self, db: PathLike | None = None) -> str:
        """The database to use: the one given, else $LEXISDB_DB, else that of the settings, else lexisdb.sqlite."""
        return os.fspath(db) if db is not None else os.environ.get("LEXISDB_DB") or self.db or DEFAULT_DATABASE

    def stored(self) -> str:
        """What a release keeps of them. The database's address, which may hold a password, is left out."""
        return self.model_dump_json(exclude={"db"}, by_alias=True)


def _overridden(methods: dict[str, Any], checks: dict[str, Any], own: Any) -> Any:
    """A country's keys may be in its own section, or in a subsection `methods` or `checks`."""
    if not isinstance(own, dict):
        return own
    sections = {"methods": dict(methods), "checks": dict(checks)}
    for key, value in own.items():
        if key in sections and isinstance(value, dict):
            sections[key] |= value
        else:
            sections["checks" if key in CheckOptions.model_fields else "methods"][key] = value
    return sections


def _new_code(code: str, section: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{1,31}", code):
        raise ValueError(f"{section}: '{code}' cannot be a code. Use 2 to 32 letters, digits, - and _")
    taken = territories.find_code(code)
    if taken and not re.fullmatch("X[A-JL-Z]", taken) and (section == "groups" or taken != code.upper()):
        raise ValueError(f"{section}: '{code}' already means {territories.from_code(taken).name}. Choose another code")
    return code.upper()


def _check_group(code: str, members: tuple[str, ...], declared: dict[str, Declared]) -> None:
    if not members or code in declared or code in members:
        raise ValueError(f"groups.{code}: a group needs members, and a code that no territory has")
    for member in members:
        whole = (declared.get(member) or territories.from_code(member)).part_of
        if members.count(member) > 1 or whole in members:
            raise ValueError(f"groups.{code}: the people of {member} would count twice. Remove it")


def _problem(error: Any) -> str:
    path = [str(part) for part in error["loc"]]
    if path[:1] == ["countries"] and path[2:3] == ["methods"]:
        del path[2]
    if error["type"] != "extra_forbidden":
        return f"{'.'.join(path)}: {error['msg'].removeprefix('Value error, ')}".removeprefix(": ")
    keys = [*Settings.model_fields, *Methods.model_fields, *CheckOptions.model_fields]
    close = [key for key in difflib.get_close_matches(path[-1], keys, 1) if key != path[-1]]
    remedy = f"Did you mean {close[0]}?" if close else "Remove it, or move it to its section (docs/settings.md)"
    return f"{'.'.join(path)} is not a setting. {remedy}"


def load_settings(config: PathLike | None = None) -> Settings:
    """From the given file, else from lexisdb.toml if the working folder has one, else the defaults."""
    path = Path(DEFAULT_FILE if config is None else config)
    if config is None and not path.exists():
        return Settings()
    try:
        content = path.read_bytes()
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return Settings.model_validate(tomllib.loads(text)).standardised(path.parent)
    except OSError as error:
        raise SettingsError(f"{path}: the settings cannot be read ({error.strerror}). Check --config.") from None
    except UnicodeDecodeError:
        raise SettingsError(f"{path}: the settings are not in UTF-8. Save them again in that encoding.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path}: this is not valid TOML: {error}. Correct that line.") from None
    except ValidationError as error:
        raise SettingsError(f"{path}: {_problem(error.errors()[0]).rstrip('.')}.".replace("?.", "?")) from None
    except ValueError as error:
        raise SettingsError(f"{path}: {error}.") from None
