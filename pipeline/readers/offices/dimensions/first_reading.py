"""A dimension as its heading, its words and the profile give it, before its numbers are looked at."""

from typing import Final

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.offices.crosstab import Axis, Crosstab
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation
from lexisdb.pipeline.readers.offices.labels.cleaning import in_one_language, without_codes
from lexisdb.pipeline.readers.offices.labels.dates import disambiguate_dates, refuse_split_years
from lexisdb.pipeline.readers.offices.labels.label import (
    INTERVAL_ROLES,
    Label,
    is_derived,
    is_provisional_flag,
    parse_label,
)
from lexisdb.pipeline.readers.offices.profile import DimensionRule, matches
from lexisdb.pipeline.readers.words.lexicon import Lexicon
from lexisdb.pipeline.readers.words.text import normalise_text

RATES: Final = "rates or other results"
# By judgement: a column with more distinct labels holds values or identifiers.
_MAX_LABELS: Final = 30_000


def read_words(axis: Axis, table: Crosstab, rule: DimensionRule) -> Interpretation:
    lexicon = table.words
    heading = lexicon.scan(axis.heading)
    dimension = Interpretation(axis, rule, rule.role or ("year" if axis.frequency else heading.role))
    chosen = [label for label in axis.labels if _is_chosen(label, rule)]
    if axis.frequency == "W":
        raise InputError(f"its counts are by week ({axis.labels[0]}). Download them by year or by month.")
    if rule.role is None and normalise_text(axis.name).startswith("unit mult"):  # SDMX's power of ten
        dimension.role, dimension.labels = "note", {label: _power_of_ten(label) for label in chosen}
    elif (
        rule.role is None
        and heading.has("flag", "code")
        and dimension.role in (None, "note")
        and _has_flags(axis, lexicon)
    ):
        dimension.role = "note"
        marks = {label: is_provisional_flag(label, lexicon) for label in chosen}
        dimension.labels = {label: Label({"status": "provisional"} if marks[label] else {}) for label in chosen}
    elif dimension.role in ("ignore", "note") or (len(axis.labels) > _MAX_LABELS and dimension.role != "sum"):
        dimension.role, dimension.labels = dimension.role or "ignore", {label: Label() for label in chosen}
    else:
        dimension.labels = {label: Label() for label in chosen}
        dimension.leave_out((label for label in chosen if _is_rate(label, dimension, lexicon)), RATES)
        if dimension.role != "sum":
            dimension.texts = _texts(dimension, lexicon)
            parse_labels(dimension, lexicon)
    return dimension


def parse_labels(dimension: Interpretation, lexicon: Lexicon) -> None:
    """Parse the labels under the dimension's present role."""
    texts = dimension.texts
    if dimension.role == "sex" and {"H", "M"} <= {text.upper() for text in texts.values()}:  # hombres and mujeres
        texts = {label: "F" if text.upper() == "M" else text for label, text in texts.items()}
    heading = dimension.axis.heading
    dimension.labels = {label: parse_label(text, lexicon, dimension.role, heading) for label, text in texts.items()}
    statuses = {parsed.columns.get("marital_status") for parsed in dimension.labels.values()}
    for label, parsed in dimension.labels.items():
        # Single births are not those of single mothers.
        if dimension.role != "marital_status" and statuses <= {"single", None} and "marital_status" in parsed.columns:
            parsed.unknown += (parsed.columns.pop("marital_status"),)
        if label == dimension.axis.total and parsed.unknown:
            dimension.labels[label] = Label()
        if isinstance(columns := override(label, dimension.rule), dict):
            dimension.labels[label] = parsed if _is_clear(parsed, dimension.role) else Label()
            dimension.labels[label].columns |= columns


def leave_out_fractions(dimension: Interpretation, table: Crosstab) -> None:
    """Beside a measure in whole numbers, a label without one whose values mostly have decimals is that of a rate."""
    measured = [name for name, label in dimension.labels.items() if "measure" in label.columns]
    if dimension.role or not measured or len(measured) == len(dimension.labels):
        return
    values = table.cells["value"]
    shares = (values % 1 > 0)[values > 0].groupby(dimension.axis.index[values > 0]).mean()
    fractional = {dimension.axis.labels[place] for place in shares.index[shares > 0.5]}
    if fractional.isdisjoint(measured):
        rates = [name for name in dimension.labels if name in fractional and not override(name, dimension.rule)]
        dimension.leave_out(rates, RATES)
        dimension.texts = {name: dimension.texts[name] for name in dimension.labels}


def override(label: str, rule: DimensionRule) -> str | dict[str, str] | None:
    return next((value for pattern, value in rule.labels.items() if matches(pattern, label)), None)


def _is_clear(label: Label, role: str | None) -> bool:
    return not label.unknown or (role in INTERVAL_ROLES and bool(label.group) and not label.unknown_beside_group)


def _is_chosen(label: str, rule: DimensionRule) -> bool:
    wanted = not rule.keep or any(matches(pattern, label) for pattern in rule.keep)
    return wanted and not any(matches(pattern, label) for pattern in rule.drop)


def _has_flags(axis: Axis, lexicon: Lexicon) -> bool:
    return any(is_provisional_flag(label, lexicon) for label in axis.labels[:50]) and len(axis.labels) <= 50


def _power_of_ten(label: str) -> Label:
    power = label.partition(":")[0].strip()
    if power.isdecimal() and len(power) == 1:
        return Label({"multiplier": str(10 ** int(power))} if int(power) else {})
    return Label({} if normalise_text(label) in ("", "units") else {"scale": "1000"})


def _is_rate(label: str, dimension: Interpretation, lexicon: Lexicon) -> bool:
    axis = dimension.axis
    if override(label, dimension.rule) or dimension.role in ("region", "country"):
        return False
    return is_derived(axis.english.get(label, label), lexicon) or is_derived(axis.units.get(label, ""), lexicon)


def _texts(dimension: Interpretation, lexicon: Lexicon) -> dict[str, str]:
    axis, role = dimension.axis, dimension.role
    texts = {label: axis.english.get(label) or label for label in dimension.labels}
    texts = in_one_language(without_codes(texts, lexicon, role), axis.heading, lexicon, role)
    texts |= {label: text for label in texts if isinstance(text := override(label, dimension.rule), str)}
    if axis.frequency in ("Q", "H"):  # TIMEVAL writes 20231 for the first quarter or half
        texts |= {label: f"{text[:4]}{axis.frequency}{text[4]}" for label, text in texts.items() if len(text) == 5}
    if role != "cohort":
        refuse_split_years(list(texts.values()))
    return texts if role in INTERVAL_ROLES else disambiguate_dates(texts)
