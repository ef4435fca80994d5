"""What a stage has to say about its input, on the way to the `findings` view."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "notice"]


@dataclass(frozen=True)
class Finding:
    """`message` gives the place, the cause and the remedy. A reader leaves out the file's name."""

    check_name: str
    severity: Severity
    message: str
    country: str | None = None
    year: int | None = None
    measure: str | None = None
    table_id: int | None = None
