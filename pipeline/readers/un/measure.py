"""What a download counts. UNdata does not say, and many of its tables have the same columns."""

import re
from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Final, NamedTuple

import numpy as np

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.un.download import Download
from lexisdb.pipeline.readers.un.vocabulary import age_bounds, role_of
from lexisdb.pipeline.submitted.infant_ages import parse_infant_age
from lexisdb.pipeline.submitted.labels import parse_measure

INFANT_DEATHS: Final = "infant_deaths"
# The first that matches is taken. "" stands for the Yearbook's events that are not read.
_WORDS: Final = {
    "": r"f(o?e)tal|still.?birth|abortion|maternal.?death|father",
    INFANT_DEATHS: r"infant.?(death|mortality)",
    "first_marriages": r"first.?marriage",
    "divorces": r"divorce",
    "marriages": r"marriage",
}
_VITAL_WORDS: Final = {"births": r"birth", "deaths": r"death"}
_TOTALS: Final = ("births", "deaths", "marriages", "divorces", INFANT_DEATHS)
_CHILDHOOD_END: Final = 10
_MOTHERHOOD_END: Final = 55
# Rates per thousand and life expectancies stay below this; a life table's survivors start at the radix.
_LARGEST_RATE: Final = 1000
_RADIX: Final = 100_000


class _Layout(NamedTuple):
    """The measures that the columns allow. The `usual` one is assumed if nothing else picks one."""

    measures: tuple[str, ...]
    usual: str = ""
    certain: bool = False  # no other table of the Yearbook has this layout


def refuse_rates(download: Download, values: Floats) -> None:
    known = values[values > 0]
    if not len(known):
        raise NoCountsError("holds no count: its selection from UNdata is empty.")
    with_decimals = 2 * (known % 0.5 > 0).sum() > len(known)
    ages = download.records.get("age")
    survivors = ages is not None and known.max() == _RADIX and (values[(ages == "0").to_numpy()] == _RADIX).any()
    if survivors or (with_decimals and known.max() <= _LARGEST_RATE):
        raise NoCountsError("holds rates or life tables of the Demographic Yearbook, not counts.")


def identify_measure(download: Download, name: str, supplied: Mapping[str, str]) -> tuple[str, list[Finding]]:
    """By the layout; else by --set; else by the file's `name`; else, with a warning, by its footnotes or by custom."""
    layout, named = _layout(download), _measure_in_name(name)
    if "measure" in supplied:
        return _supplied_measure(layout, supplied, named), []
    if named == "":
        raise InputError(
            "by its name it holds foetal or maternal deaths, abortions, or births by the father's age, "
            "which are not read. If it does not, use --set measure=..."
        )
    if layout.certain:
        return layout.measures[0], []
    if named in layout.measures:
        return named, [Finding("read_from_name", "notice", f"The file's name says that it holds {_spelt(named)}.")]
    noted = [one for one in layout.measures if re.search(rf"(?i)\b{one}\b", " ".join(download.footnotes.values()))]
    by_month = "month" in map(role_of, download.dimensions)
    measure = layout.usual or (noted[0] if by_month and len(noted) == 1 else "")
    if not measure or named:
        raise InputError(
            f"UNdata does not say what a download counts, and this may be {_listed(layout)}. Use --set measure=... "
            "(for infant deaths, --set measure=deaths --set age=0), or put the measure in the file's name."
        )
    reason = "the most usual table with these columns" if layout.usual else "which its footnotes mention"
    message = f"UNdata does not say what a download counts. It is read as {measure}, {reason}. Use --set measure=..."
    return measure, [Finding("measure_assumed", "warning", message)]


def _supplied_measure(layout: _Layout, supplied: Mapping[str, str], named: str | None) -> str:
    try:
        measure = parse_measure(supplied["measure"])
    except ValueError as remedy:
        raise InputError(f"--set measure={supplied['measure']} {remedy}.") from None
    infants = supplied.get("age") == "0" or named == INFANT_DEATHS or layout.measures == (INFANT_DEATHS,)
    if measure == "deaths" and infants and INFANT_DEATHS in layout.measures:
        return INFANT_DEATHS
    if measure in layout.measures:
        return measure
    if layout.certain:  # one run can hold several files: a warning says that --set does not override this one
        return layout.measures[0]
    raise InputError(f"--set measure={measure} does not suit its columns, which are those of {_listed(layout)}.")


def _spelt(measure: str) -> str:
    return measure.replace("_", " ")


def _listed(layout: _Layout) -> str:
    return " or ".join(map(_spelt, layout.measures))


def _measure_in_name(name: str) -> str | None:
    """From the file's own name, else from that of its archive."""
    path = PureWindowsPath(name.lower())
    for part in (path.name, path.parent.name if path.parent.suffix == ".zip" else ""):
        vital = [measure for measure, word in _VITAL_WORDS.items() if re.search(word, part)]
        other = [measure for measure, word in _WORDS.items() if re.search(word, part)]
        if len(vital) == 1 and other == ["marriages"]:  # births by duration of marriage
            return vital[0]
        if other or len(vital) == 1:
            return (other or vital)[0]
    return None


def _layout(download: Download) -> _Layout:
    roles = {role_of(heading): heading for heading in download.dimensions}
    types = download.records["record type"]
    if types.str.contains(r"(?i)^(?:census|estimate|sample survey)\b.*\bde (?:facto|jure)").mean() > 0.5:
        if others := [heading for heading in download.dimensions if heading not in ("area", "sex", "age")]:
            raise InputError(
                f"the Yearbook's population by {others[0]} is not read, as it may not be everyone. "
                'Download "Population by age, sex and urban/rural residence".'
            )
        return _Layout(("population",), certain=True)
    if any("father" in heading for heading in download.dimensions) and "age" not in roles:
        raise InputError("births by the father's age are not read. Download them by the mother's age.")
    if "birth_order" in roles:
        return _Layout(("births",), certain=True)
    if roles.keys() & {"bride", "groom"}:
        return _Layout(("marriages", "first_marriages"), "marriages")
    if "duration" in roles or any(re.search("wife|husband", heading) for heading in download.dimensions):
        return _Layout(("divorces",), "divorces")
    unstated = ("population",) if (types == "").all() else ()
    if "age" in roles:
        return _layout_by_age(download, roles["age"], unstated)
    return _Layout(_TOTALS + unstated)


def _layout_by_age(download: Download, heading: str, unstated: tuple[str, ...]) -> _Layout:
    """Foetal deaths and abortions are also given by the woman's age, but not by sex."""
    written = download.records[heading].unique().tolist()
    by_sex_alone = {role_of(name) for name in download.dimensions} - {"area"} == {"age", "sex"}
    if re.search("mother|woman", heading):
        return _Layout(("births",), "births" if "" not in map(role_of, download.dimensions) else "", by_sex_alone)
    start, end = np.array([age_bounds(label) for label in written]).T
    children, old = ((start >= 0) & (end <= _CHILDHOOD_END)).any(), (start > _MOTHERHOOD_END).any()
    if any(map(parse_infant_age, written)) and not (start > 0).any():
        return _Layout((INFANT_DEATHS,), certain=True)
    if children:
        return _Layout(("deaths", *unstated), certain=not unstated)
    if old:
        return _Layout(("deaths", "marriages", "first_marriages", *unstated))
    usual = "births" if by_sex_alone and not unstated and (start >= 0).any() else ""
    return _Layout(("births", "deaths", "marriages", "first_marriages", *unstated), usual)
