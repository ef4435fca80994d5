"""An error, a warning or a notice about the input, as the view `findings` shows it."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "notice"]


@dataclass(frozen=True)
class Finding:
    """An error, a warning or a notice from reading, checking or computing.

    Attributes
    ----------
    check_name : str
        The name of the check that reported it, such as "date_assumed".
    severity : {"error", "warning", "notice"}
        An error means that a file or a table could not be used. A warning asks for a review. A notice only informs.
    message : str
        The place, the cause and the remedy. A reader leaves out the name of the file.
    country : str or None
        The code of the territory concerned, such as "FI".
    year : int or None
        The calendar year concerned, or the first of several.
    measure : str or None
        The measure concerned, such as "births".
    table_id : int or None
        The table concerned, as in the view `submitted_tables`. For several years, it is the first one's.
    sex : {"F", "M", "T"} or None
        The sex concerned; "T" stands for counts of both sexes together. None if the finding is not limited to one.
    last_year : int or None
        The last year concerned, if the finding covers several years.

    Notes
    -----
    The last six attributes are None where they do not apply. A finding cannot be changed, and can be put in a set.

    Examples
    --------
    >>> from lexisdb import Finding
    >>> findings = [
    ...     Finding("date_assumed", "warning", "1 January is assumed.", country="FI", measure="population"),
    ...     Finding("dash_as_zero", "notice", "A dash is read as zero."),
    ... ]
    >>> [(finding.country, finding.check_name) for finding in findings if finding.severity != "notice"]
    [('FI', 'date_assumed')]
    """

    check_name: str
    severity: Severity
    message: str
    country: str | None = None
    year: int | None = None
    measure: str | None = None
    table_id: int | None = None
    sex: str | None = None
    last_year: int | None = None

    @property
    def years(self) -> range:
        """Every year concerned; empty if the finding names no year."""
        return range(0) if self.year is None else range(self.year, (self.last_year or self.year) + 1)
