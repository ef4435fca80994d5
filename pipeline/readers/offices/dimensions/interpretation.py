"""How one dimension is read."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices.crosstab import Axis
from lexisdb.pipeline.readers.offices.labels.label import Label, Meaning
from lexisdb.pipeline.readers.offices.profile import DimensionRule


@dataclass(eq=False)
class Interpretation:
    """Each label of the axis is in `labels`, in `left_out`, or dropped by the profile."""

    axis: Axis
    rule: DimensionRule
    role: str | None  # a column of a submission, or region, other, note, sum or ignore
    labels: dict[str, Label] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)  # each label as it is parsed
    left_out: dict[str, str] = field(default_factory=dict)  # with the reason
    findings: list[Finding] = field(default_factory=list)
    by_pattern: bool = False  # no word confirms the role
    problem: str = ""  # why the table cannot be read without a rule for this dimension

    @property
    def name(self) -> str:
        return self.axis.name

    @property
    def kept(self) -> list[str]:
        return [label for label, parsed in self.labels.items() if not parsed.unknown]

    @property
    def unread(self) -> list[str]:
        """The labels that are neither understood nor left out yet."""
        return [label for label, parsed in self.labels.items() if parsed.unknown]

    @property
    def meanings(self) -> list[Meaning | None]:
        """For each label of the axis; None if it is not read."""
        found = map(self.labels.get, self.axis.labels)
        return [label.columns if label and not label.unknown else None for label in found]

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for label in self.kept for column in self.labels[label].columns))

    @property
    def totals(self) -> list[str]:
        return [label for label, parsed in self.labels.items() if parsed.is_total or label == self.axis.total]

    def values(self, column: str) -> dict[str, str]:
        """By label, for those that are understood and give the column."""
        return {
            label: self.labels[label].columns[column] for label in self.kept if column in self.labels[label].columns
        }

    def leave_out(self, labels: Iterable[str], reason: str) -> None:
        for label in list(labels):
            del self.labels[label]
            self.left_out[label] = reason

    def assume(self, message: str) -> None:
        remedy = f'To confirm or change it, give [dimensions."{self.name}"] a rule in a profile.'
        self.findings.append(Finding("label_assumed", "warning", f"{message}. {remedy}"))

    def ignore(self) -> None:
        """It tells no counts apart."""
        self.role, self.problem = "ignore", ""
        self.labels = {label: Label() for label in self.labels}


def quote_labels(labels: list[str], count: int = 3) -> str:
    shown = ", ".join(repr(label[:60]) for label in labels[:count])
    return shown + (f" and {len(labels) - count} more" if len(labels) > count else "")
