"""A profile: the few lines of TOML that say how to read an office's table (docs/profiles.md)."""

import re
import tomllib
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from lexisdb.errors import SettingsError
from lexisdb.pipeline.readers.submissions.columns import LABELS
from lexisdb.pipeline.readers.words.concepts import CONCEPTS
from lexisdb.pipeline.readers.words.languages import split_words
from lexisdb.pipeline.readers.words.text import normalise_text


def _known_columns(values: dict[str, str]) -> dict[str, str]:
    if unknown := [name for name in values if name not in LABELS]:
        raise ValueError(f"{unknown[0]} names no column. Use one of {', '.join(LABELS)}")
    return values


def _known_concepts(words: dict[str, str | list[str]]) -> dict[str, list[str]]:
    if unknown := sorted(words.keys() - CONCEPTS):
        raise ValueError(f"{unknown[0]} is no meaning of a word. Use one of {', '.join(sorted(CONCEPTS))}")
    return {concept: split_words(listed) for concept, listed in words.items()}


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Columns = Annotated[dict[str, str], AfterValidator(_known_columns)]
Patterns = Annotated[list[str], BeforeValidator(_listed)]
Role = Literal[
    "country", "year", "month", "day", "sex", "age", "duration", "cohort", "birth_order", "marital_status",
    "measure", "sum", "ignore",
]  # fmt: skip


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class DimensionRule(_Strict):
    """How to read one dimension."""

    role: Role | None = Field(None, alias="is", description="The column that it gives; or sum, or ignore")
    keep: Patterns = Field([], description="Read only these labels")
    drop: Patterns = Field([], description="Leave out these labels")
    labels: dict[str, str | Columns] = Field({}, description="A label to read in place of each, or its columns")


class ReadingProfile(_Strict):
    sheets: Annotated[
        dict[str, Columns],
        BeforeValidator(lambda value: value if isinstance(value, dict) else {str(name): {} for name in _listed(value)}),
    ] = Field({}, description="The sheets to read, each with any columns that it alone has")
    first_row: int | None = Field(None, ge=2, description="The first row of counts")
    last_row: int | None = Field(None, ge=2, description="The last row of counts")
    label_columns: int | None = Field(None, ge=0, description="How many columns on the left hold labels")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark")
    encoding: str | None = Field(None, description="The encoding of a text file")
    missing: Patterns = Field([], description="More signs for a missing value")
    scale: float | None = Field(None, gt=0, allow_inf_nan=False, description="What to multiply the values by")
    supplied: Columns = Field({}, alias="set", description="Columns that the file leaves out")
    dimensions: dict[str, DimensionRule] = Field({}, description="Rules by the name of a dimension")
    words: Annotated[dict[str, str | list[str]], AfterValidator(_known_concepts)] = Field(
        {}, description="More words, by their meaning"
    )

    @property
    def describes_layout(self) -> bool:
        """Whether it has keys that only an office's table can use."""
        return bool(self.model_fields_set - {"supplied", "decimal", "encoding"})

    def rule_for(self, dimension: str) -> DimensionRule:
        rules = (rule for name, rule in self.dimensions.items() if matches(name, dimension))
        return next(rules, DimensionRule.model_validate({}))

    def sheet_columns(self, sheet: str) -> dict[str, str]:
        return next((columns for name, columns in self.sheets.items() if matches(name, sheet)), {})


def parse_profile(text: str | None) -> ReadingProfile:
    """Raises SettingsError, which names the key."""
    try:
        return ReadingProfile.model_validate(tomllib.loads((text or "").lstrip("\ufeff")))
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"the profile is not valid TOML: {error}.") from None
    except ValidationError as error:
        fault = max(error.errors(), key=lambda fault: fault["type"] == "value_error")
        key = ".".join(str(part) for part in fault["loc"] if not str(part).startswith("function-"))
        if fault["type"] != "extra_forbidden":
            raise SettingsError(
                f"the profile's {key} is not valid: {fault['msg'].removeprefix('Value error, ')}."
            ) from None
        model = DimensionRule if len(fault["loc"]) > 1 else ReadingProfile
        known = ", ".join(field.alias or name for name, field in model.model_fields.items())
        raise SettingsError(f"the profile has an unknown key, {key}. Use one of {known}.") from None


def matches(pattern: str, text: str) -> bool:
    """Whether a text matches a pattern. Letter case, accents and spacing are ignored; `*` matches any text."""
    return bool(re.fullmatch(".*".join(map(re.escape, normalise_text(pattern).split("*"))), normalise_text(text)))
