"""The base of every group of settings."""

from pydantic import BaseModel, ConfigDict


class Options(BaseModel):
    """Immutable, and an unknown key is an error. Each field's `description` is its line in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True)
