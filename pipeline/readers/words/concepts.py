"""What a word can mean: the keys of the files in `vocabularies/`."""

from typing import Final

SEXES: Final = {"both_sexes": "T", "female": "F", "male": "M"}
STATUSES: Final = ("single", "unmarried", "married", "widowed", "divorced")
MEASURES: Final = ("first_marriages", "net_migration", "births", "deaths", "marriages", "divorces", "population")
ORDINALS: Final = ("first", "second", "third", "fourth", "fifth", "sixth")
UNITS_OF_TIME: Final = ("hour", "day", "week", "month", "year")
DATES: Final = {"year_start": ("1", "1"), "mid_year": ("7", "1"), "year_end": ("12", "31")}
# The role of a dimension whose name has such a word. The first match is used: "age in years" is an age.
ROLES: Final = {
    "note": "note",
    "category": "other",
    "father": "other",
    "cohort": "cohort",
    "duration": "duration",
    "birth_order": "birth_order",
    "age": "age",
    "week": "other",
    "sex": "sex",
    "marital_status": "marital_status",
    "day": "day",
    "month": "month",
    "year": "year",
    "time": "year",
    "quarter": "year",
    "country": "country",
    "region": "region",
    "flag": "note",
}
# Words that say nothing of who is counted.
NEUTRAL: Final = (
    "filler", "count", "value", "people", "live", "unit", "variable", "and", "to", "from", "by", "by_after", "per",
    "mother", "child", "age", "sex", "year", "month", "time", "completed", "reached", "marital_status", "one",
    "period_start", "period_end",
)  # fmt: skip
_OTHERS: Final = (
    "total", "unknown", "stillbirths", "mean_population", "provisional", "rate", "thousands", "rounded", "part",
    "of_which", "under", "up_to", "over", "earlier", "later", "ordinal", "wife", "husband", "code", "publication",
    "since", "heading",
)  # fmt: skip
CONCEPTS: Final = frozenset(
    (*SEXES, *STATUSES, *MEASURES, *ORDINALS, *UNITS_OF_TIME, *DATES, *ROLES, *NEUTRAL, *_OTHERS)
)
MONTHS: Final = tuple(f"month {number}" for number in range(1, 13))  # their names come from Babel
