"""Translate Eurostat's codes and labels to those of a submission. An unknown label is returned unchanged."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Final

from lexisdb.pipeline import territories

OPEN_ENDED: Final = "open"
GROUP_OF_COUNTRIES: Final = "(sum)"
REGION: Final = "(region)"
# Until 1990 Eurostat's DE is the Federal Republic of the time; DE_TOT is today's territory throughout.
HISTORICAL_GERMANY: Final = "(DE)"

_SPECIAL: Final = {
    "total": r"total|t|insgesamt",
    "unknown": r"unk|unknown.*|inconnu.*|unbekannt.*",
}
_SEXES: Final = {
    "T": _SPECIAL["total"],
    "F": r"f|females?|femmes|frauen|weiblich",
    "M": r"m|males?|hommes|männer|männlich",
}
_MONTHS: Final = (
    "jan", "f[eé][bv]", "m[aä]r[cszh]", "a[pv]r", "ma[yi]$", "ju(n|in)", "ju(l|il)", "a(ug|oû)", "sep", "o[ck]t", "nov",
    "d[eé][cz]",
)  # fmt: skip
_ORDINALS: Final = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
# Registered partnerships count with marriages, and the separated are still married.
_STATUSES: Final = {
    "total": _SPECIAL["total"],
    "unknown": _SPECIAL["unknown"] + "|oth|other.*",
    "single": r"sin|single.*|never married.*|célibataire.*|ledig.*",
    "widowed": r"wid|dthrep|widowed.*|.*partnership ended with the death.*|.*veu[fv].*|verwitwet.*",
    "divorced": r"div|disrep|divorced.*|.*partnership was legally dissolved|.*divorcée?s?|geschieden.*",
    "married": r"mar|rep|sep|married.*|separated.*|persons in (a )?registered partnership|.*mariée?s?|verheiratet.*",
}
_MOTHER_STATUSES: Final = {
    "total": r"lbirth|total|live births - total|naissances vivantes - total|lebendgeburten - insgesamt",
    "unmarried": r"(lbirth)?_?nmar|.*(outside (of )?marriage|hors mariage|nichtehelich.*|ausserehelich.*)",
    "married": r"(lbirth)?_?mar|(.* )?(in|inside|within) marriage|.*dans le mariage|(.* )?ehelich.*",
    "unknown": _SPECIAL["unknown"],
}
# The counts among the indicators of demo_gind, demo_nind and demo_ndivind, as "measure sex".
_COUNTS: Final = {
    f"{measure} {translate_sex}": f"{prefix}{code}|(?:{label}) - (?:{people})"
    for measure, code, label in (
        ("population", "jan", "population on 1 january|population au 1er janvier|bevölkerung am 1. januar"),
        ("births", "lbirth", "live births|naissances vivantes|lebendgeburten"),
        ("deaths", "death", "deaths|décès|sterbefälle"),
    )
    for (translate_sex, people), prefix in zip(_SEXES.items(), ("", "f", "m"), strict=True)
} | {
    "net_migration T": "cnmigrat|net migration plus statistical adjustment",
    "marriages T": "marriages?|mariages|eheschliessungen",
    "divorces T": "div|divorces|(ehe)?scheidungen",
}
_COUNTRY_GROUPS: Final = (
    r"(eu|ea|eea|efta|eur)([0-9_][\w-]*)?|euro area.*|european (union|economic area|free trade).*|zone euro.*|"
    r".*(union européenne|économique européen|européenne de libre).*|europäische.*|euroraum.*"
)
_GERMANY: Final = r"de|(germany|allemagne|deutschland)( \((until|jusqu|bis).*)?"
_ALL_GERMANY: Final = r"de_tot|(germany|allemagne|deutschland) \(?(incl|y compris|einschl).*"


def extract_code(label: str) -> str:
    """The code from `BE:Belgium`, `BE - Belgium` or `Belgium [BE]`; any other label whole."""
    text = " ".join(unicodedata.normalize("NFKC", label).split()).removesuffix(".")
    coded = re.fullmatch(r"([A-Z0-9][A-Z0-9_-]*)(?: ?:| - ).+|.+\[([A-Z0-9_-]+)\]", text)
    return (coded[1] or coded[2]) if coded else text


def _match(label: str, patterns: Mapping[str, str]) -> str | None:
    return next((word for word, pattern in patterns.items() if re.fullmatch(pattern, label.casefold())), None)


def translate_geo(label: str) -> str:
    special = {HISTORICAL_GERMANY: _GERMANY, "DE": _ALL_GERMANY, GROUP_OF_COUNTRIES: _COUNTRY_GROUPS, "XK": "kosovo.*"}
    if word := _match(label, special):
        return word
    # Before the country codes are tried: FRA and DEA are regions here.
    if re.fullmatch(r"[A-Z]{2}[A-Z0-9]{1,3}", label) and label not in ("ITALY", "SPAIN", "MALTA"):
        return REGION
    return territories.find_code(label) or label


def translate_year(label: str) -> str:
    return re.sub(r"^(\d{4})(?:\.0|-01-01)$", r"\1", label)


def translate_sex(label: str) -> str:
    return _match(label, _SEXES | {"unknown": _SPECIAL["unknown"]}) or label


def translate_age(label: str) -> str:
    """An age or a duration."""
    if word := _match(label, {**_SPECIAL, OPEN_ENDED: r"y_open|open-ended.*|.*ouverte?|offene.*"}):
        return word
    for pattern, form in (
        (r"y(\d+)|(\d+) (?:years?|ans?|jahre?)", "{}"),
        (r"y(\d+)-(\d+)|(?:from |de |von )?(\d+) (?:to|à|bis) (\d+) (?:years|ans|jahren?)", "{}-{}"),
        (r"y_lt(\d+)|(?:less than|moins de|moins d'|weniger als|unter) ?(\d+) (?:years?|ans?|jahre?n?)", "<{}"),
        (
            r"y_ge(\d+)|y(\d+)_max|(\d+) (?:years (?:or|and) (?:over|more)|ans (?:ou|et) plus|jahre (?:und|oder) \w+)",
            "{}+",
        ),
        (r"y_le(\d+)|(\d+) years or less", "0-{}"),
    ):
        if match := re.fullmatch(pattern, label.casefold()):
            return form.format(*(number for number in match.groups() if number))
    return label


def translate_month(label: str) -> str:
    months = {str(number): f"m{number:02}|{name}\\w*" for number, name in enumerate(_MONTHS, 1)}
    return _match(label, _SPECIAL | months) or label


def translate_birth_order(label: str) -> str:
    text = label.casefold()
    for number, ordinal in enumerate(_ORDINALS, 1):
        text = text.replace(ordinal, str(number))
    if match := re.fullmatch(r"ge(\d+)|(\d+)(?:th)?(?:_max| (?:or|and|ou|et|und|oder) .*)", text):
        return f"{match[1] or match[2]}+"
    if match := re.fullmatch(r"(\d+)(?:st|nd|rd|th)?(?: child| order)?", text):
        return match[1]
    return _match(label, _SPECIAL) or label


def translate_marital_status(label: str) -> str:
    return _match(label, _STATUSES) or label


def translate_mothers_status(label: str) -> str:
    return _match(label, _MOTHER_STATUSES) or label


def translate_indicator(label: str) -> str:
    """The measure and the sex, with a space between; "" for an indicator that is not one of the counts."""
    return _match(label, _COUNTS) or ""


def is_count_unit(unit: str) -> bool:
    return unit.casefold() in ("nr", "number", "per", "person", "persons", "nombre", "anzahl")
