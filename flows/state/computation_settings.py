"""What a territory's figures depend on, besides its tables. It is stored as JSON, so that they can be recomputed."""

from lexisdb.flows.state.code_version import code_version
from lexisdb.pipeline.method_settings import Methods
from lexisdb.settings import CountrySettings, Declared, Settings
from lexisdb.validations.plausibility.options import CheckOptions


class ComputationSettings(CountrySettings):
    code_version: str
    declared: Declared | None = None
    members: dict[str, Methods] = {}  # noqa: RUF012 (pydantic copies it)
    member_checks: dict[str, CheckOptions] = {}  # noqa: RUF012


def country_computation(code: str, settings: Settings, earlier: ComputationSettings | None) -> ComputationSettings:
    """A territory that the settings no longer declare keeps its name."""
    declared = settings.territories.get(code) or (earlier.declared if earlier else None)
    return ComputationSettings(**dict(settings.for_country(code)), code_version=code_version(), declared=declared)


def group_computation(
    code: str, members: tuple[str, ...], settings: Settings, computations: dict[str, ComputationSettings]
) -> ComputationSettings:
    """Each member is corrected and checked as for its own figures."""
    own = {member: computations.get(member) or settings.for_country(member) for member in members}
    return ComputationSettings(
        **dict(settings.for_country(code)),
        code_version=code_version(),
        members={member: one.methods for member, one in own.items()},
        member_checks={member: one.checks for member, one in own.items()},
    )
