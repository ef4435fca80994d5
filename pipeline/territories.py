"""The code under which a territory is stored, from whatever code or name a source gives it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Final, Literal


@dataclass(frozen=True)
class Territory:
    """A country, or a part of the country `part_of`."""

    name: str
    kind: Literal["country", "part"] = "country"
    part_of: str | None = None


# Not in ISO 3166-1: they keep the code of the Human Mortality Database or of Eurostat.
_NON_ISO_TERRITORIES: Final = {
    "FRATNP": Territory("France, metropolitan, total population", "part", "FR"),
    "FRACNP": Territory("France, metropolitan, civilian population", "part", "FR"),
    "FX": Territory("Metropolitan France", "part", "FR"),
    "DEUTW": Territory("West Germany", "part", "DE"),
    "DEUTE": Territory("East Germany", "part", "DE"),
    "GBRTENW": Territory("England and Wales", "part", "GB"),
    "GBRCENW": Territory("England and Wales, civilian population", "part", "GB"),
    "GBR_SCO": Territory("Scotland", "part", "GB"),
    "GBR_NIR": Territory("Northern Ireland", "part", "GB"),
    "NZL_MA": Territory("New Zealand, Maori", "part", "NZ"),
    "NZL_NM": Territory("New Zealand, non-Maori", "part", "NZ"),
    "XK": Territory("Kosovo"),
}

_ALIASES: Final = {
    "BA": ("Bosnia",),
    "BN": ("Brunei",),
    "CD": ("Democratic Republic of the Congo", "DR Congo"),
    "CI": ("Ivory Coast",),
    "CV": ("Cape Verde",),
    "DE": ("DE_TOT", "DEUTNP", "Germany, total population", "Germany including former GDR"),
    "DEUTE": ("Germany, East", "German Democratic Republic"),
    "DEUTW": ("Germany, West",),
    "FO": ("Faeroe Islands",),
    "FRACNP": ("France, civilian population",),
    "FRATNP": ("France, total population",),
    "FX": ("France (metropolitan)", "France métropolitaine"),
    "GB": ("UK", "GBR_NP", "United Kingdom, total population"),
    "GBRCENW": ("England and Wales, civilian national population",),
    "GBRTENW": ("England and Wales, total population", "England and Wales, total national population"),
    "GR": ("EL",),
    "HK": ("China, Hong Kong SAR", "China, Hong Kong Special Administrative Region"),
    "KR": ("Republic of Korea",),
    "LY": ("Libyan Arab Jamahiriya",),
    "MK": (
        "Macedonia",
        "Former Yugoslav Republic of Macedonia",
        "Former Yugoslav Republic of Macedonia, the",
        "TFYR of Macedonia",
    ),
    "MO": ("China, Macao SAR", "China, Macao Special Administrative Region"),
    "NL": ("Netherlands (Kingdom of the)",),
    "NZ": ("NZL_NP", "New Zealand, total population"),
    "PS": ("Palestine",),
    "RU": ("Russia",),
    "SH": ("Saint Helena", "Saint Helena ex. dep."),
    "SJ": ("Svalbard and Jan Mayen Islands",),
    "SZ": ("Swaziland",),
    "TR": ("Turkey",),
    "VA": ("Vatican", "Vatican City", "Holy See"),
    "VI": ("United States Virgin Islands",),
    "WF": ("Wallis and Futuna Islands",),
    "XK": ("XKX", "Kosovo (under United Nations Security Council Resolution 1244/99)"),
}

# Offices write countries' names in their own language.
_LANGUAGES: Final = (
    "az", "bg", "cs", "da", "de", "el", "es", "et", "fi", "fr", "hr", "hu", "is", "it", "ja", "ko", "lt", "lv", "nb",
    "nl", "pl", "pt", "ro", "ru", "sk", "sl", "sr", "sv", "tr", "uk", "zh_CN",
)  # fmt: skip


def find_code(label: str) -> str | None:
    """The stored code for an ISO 3166 code (alpha-2, alpha-3), a publisher's code or a name; None if unknown.

    Letter case, accents and punctuation are ignored. "NA" is Namibia. ISO 3166 reserves XA to XZ for users.
    """
    key = _search_key(label)
    if re.fullmatch("x[a-z]", key):
        return key.upper()
    return _codes_by_label().get(key) or (_translated_names().get(key) if len(key.encode()) > 3 else None)


def from_code(code: str) -> Territory:
    """The territory of a stored code. An unknown code is used as its own name."""
    import pycountry

    if code in _NON_ISO_TERRITORIES:
        return _NON_ISO_TERRITORIES[code]
    country = pycountry.countries.get(alpha_2=code)
    return Territory(getattr(country, "common_name", country.name) if country else code)


def region_names(code: str) -> list[str]:
    """The names of a country's subdivisions in ISO 3166-2, except any that is also the name of the country."""
    import pycountry

    found = pycountry.subdivisions.get(country_code=code) if len(code) == 2 else None
    names = (re.sub(r" \[.*", "", region.name) for region in found or ())
    return [name for name in names if find_code(name) != code] + ["Great Britain"] * (code == "GB")


def _search_key(label: str) -> str:
    decomposed = unicodedata.normalize("NFKD", label.casefold().replace("&", "and"))
    return "".join(filter(str.isalnum, decomposed.strip().removeprefix("the ")))


@cache
def _codes_by_label() -> dict[str, str]:
    import pycountry

    codes = {
        _search_key(getattr(country, field, country.name)): country.alpha_2
        for country in pycountry.countries
        for field in ("name", "official_name", "common_name", "alpha_3", "alpha_2")
    }
    codes |= {
        _search_key(label): code for code, territory in _NON_ISO_TERRITORIES.items() for label in (code, territory.name)
    }
    return codes | {_search_key(label): code for code, labels in _ALIASES.items() for label in labels}


@cache
def _translated_names() -> dict[str, str]:
    """Codes by translated name. A name that means different countries in different languages is left out."""
    import gettext

    import pycountry

    codes: dict[str, set[str]] = {}
    for language in _LANGUAGES:
        catalogue = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
        for country in pycountry.countries:
            for name in {country.name, getattr(country, "official_name", country.name)}:
                codes.setdefault(_search_key(catalogue.gettext(name)), set()).add(country.alpha_2)
    return {name: found.pop() for name, found in codes.items() if len(found) == 1}
