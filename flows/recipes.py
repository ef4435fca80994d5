"""Everything but its tables that a territory's figures depend on. It is stored, so that they can be computed again."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

from lexisdb import pipeline, validations
from lexisdb.pipeline.method_settings import Methods
from lexisdb.settings import CountrySettings, Declared, Settings


class Recipe(CountrySettings):
    code_version: str
    declared: Declared | None = None
    members: dict[str, Methods] = {}  # noqa: RUF012 (pydantic copies it)


@cache
def code_version() -> str:
    """The package's version, and a digest of the code that reads, checks and computes."""
    digest = hashlib.sha256()
    for package in (pipeline, validations):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{metadata.version('lexisdb')}+{digest.hexdigest()[:8]}"


def country_recipe(code: str, settings: Settings, earlier: Recipe | None) -> Recipe:
    """A territory that the settings no longer declare keeps its name."""
    declared = settings.territories.get(code) or (earlier.declared if earlier else None)
    return Recipe(**dict(settings.for_country(code)), code_version=code_version(), declared=declared)


def group_recipe(code: str, members: tuple[str, ...], settings: Settings, recipes: dict[str, Recipe]) -> Recipe:
    """Each member is corrected as for its own figures."""
    methods = {member: (recipes.get(member) or settings.for_country(member)).methods for member in members}
    return Recipe(**dict(settings.for_country(code)), code_version=code_version(), members=methods)
