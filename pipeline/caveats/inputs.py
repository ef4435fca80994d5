"""The corrected counts that each indicator uses: its measures, narrowed to the sexes, years and tables that matter."""

import re
from functools import cache
from typing import Final, NamedTuple

from lexisdb.pipeline.caveats.doubted_counts import DoubtedUse
from lexisdb.pipeline.caveats.names import ON_BIRTH_ORDER, ON_DISTRIBUTION
from lexisdb.pipeline.indicators import mortality, parity
from lexisdb.pipeline.indicators.catalog import INDICATORS
from lexisdb.pipeline.model import OPEN_AGE, OPEN_DURATION
from lexisdb.pipeline.rates.event_rates import FERTILE_AGES

# Patterns for the names of indicators. An indicator that matches none uses all the tables of its measures.
_FROM_TOTALS: Final = "population|natural_change|net_migration|growth_rate|share_imputed|crude_.*"
_ON_ONE_DATE: Final = "population|median_age|share_65_plus|.*dependency_ratio|smam|share_single_50"
_BY_MARITAL_STATUS: Final = "smam|share_single_50|first_marriage_probability|mean_age_first_marriage_table"
_WITH_ADJACENT_YEARS: Final = "tfr_tempo_adjusted"
_WITH_SHARE_OF_GIRLS: Final = "grr|nrr|lotka_r|replacement_tfr"

_OF_MORTALITY: Final = {each.indicator for each in mortality.INDICATORS}
_BY_BIRTH_ORDER: Final = {each.indicator for each in parity.INDICATORS} | {"tfr_tempo_adjusted"}


class Input(NamedTuple):
    """One series of counts, and the doubts on it that cannot affect the indicator."""

    measure: str
    sex: str
    years: range  # relative to the year or the cohort of the figure
    unused_roles: frozenset[str]
    unused_names: frozenset[str]

    def is_affected_by(self, use: DoubtedUse) -> bool:
        # Births that stand in the lineage of another measure give only the size of a cohort.
        irrelevant = use.name in self.unused_names or (use.role == "births" and use.name in ON_DISTRIBUTION)
        return not irrelevant and use.role not in self.unused_roles


@cache
def inputs_of(name: str, sex: str, *, cohort: bool = False) -> tuple[Input, ...]:
    """The inputs of a year's figure, or of a cohort's."""
    measures = INDICATORS[name].measures
    roles = {"months"}
    roles |= set() if name in _BY_BIRTH_ORDER else {"order"}
    roles |= set() if re.fullmatch(_BY_MARITAL_STATUS, name) else {"marital_status"}
    roles |= {"closing"} if re.fullmatch(_ON_ONE_DATE, name) and not cohort else set()
    names = ON_DISTRIBUTION if re.fullmatch(_FROM_TOTALS, name) else ON_BIRTH_ORDER
    names = frozenset() if name in _BY_BIRTH_ORDER else names
    return tuple(
        Input(
            measure,
            each,
            _cohort_years(name, measure) if cohort else _period_years(name, measure),
            # The births that go with the infant deaths are in the lineage of the deaths.
            frozenset(roles | ({"births"} if measure == "deaths" and "births" not in measures else set())),
            names,
        )
        for measure in measures
        if measure != "births" or name not in _OF_MORTALITY
        for each in _sexes(name, measure, sex)
    )


def _sexes(name: str, measure: str, sex: str) -> str:
    if measure in ("marriages", "divorces"):
        return "T"
    if measure == "births" and not re.fullmatch(_FROM_TOTALS, name):
        return "FT" if re.fullmatch(_WITH_SHARE_OF_GIRLS, name) else "T"  # by the age of the mother
    return "FM" if "divorces" in INDICATORS[name].measures and not re.fullmatch(_FROM_TOTALS, name) else sex


def _by_duration(name: str) -> bool:
    return "marriages" in INDICATORS[name].measures and not re.fullmatch(_FROM_TOTALS, name)


def _period_years(name: str, measure: str) -> range:
    if measure == "marriages" and _by_duration(name):
        return range(-OPEN_DURATION, 1)
    return range(-1, 2) if re.fullmatch(_WITH_ADJACENT_YEARS, name) else range(1)


def _cohort_years(name: str, measure: str) -> range:
    """A cohort is aged x in the years x and x + 1 after its birth."""
    if _by_duration(name):
        return range(1) if measure == "marriages" else range(OPEN_DURATION + 1)
    if name == "infant_mortality":
        return range(2)
    if name in _OF_MORTALITY:
        return range(int(age[1]) if (age := re.fullmatch(r"e(\d+)", name)) else 0, OPEN_AGE + 1)
    until = re.fullmatch(r".*_(?:by|at)_(\d+)", name)
    return range(FERTILE_AGES.start, (int(until[1]) if until else FERTILE_AGES.stop) + 1)
