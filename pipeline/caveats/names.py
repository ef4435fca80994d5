"""Which names are caveats, and what each puts in doubt. A name that is not listed puts a whole table in doubt."""

from typing import Final

# By the publisher's flag, in the code lists of Eurostat and SDMX.
PUBLISHERS_DOUBTS: Final = {
    "b": "break_in_series",
    "d": "definition_differs",
    "u": "low_reliability",
    "v": "provisional",
}
FILES_DISAGREE: Final = "replaced_in_run"

# A reader's warnings on how it read the counts that it kept, with a pattern for the measure and the breakdown of the
# tables concerned. Its other warnings are about counts that it left out, whose absence the corrections report.
ASSUMPTIONS: Final = {
    "date_assumed": "population .*",
    "population_type": "population .*",
    "age_type_assumed": "(?!population).* (age|duration|triangle).*",
    "ages_rearranged": ".* (age|duration).*",
    "column_unread": ".*",
    "label_assumed": ".*",
    "measure_assumed": ".*",
    "parts_assumed": ".* (age|triangle).*",
    "read_from_title": ".*",
    "references_added": ".*",
    "reliability_unknown": ".*",
    "several_years": "deaths .*",
    "title_disagrees": ".*",
    "total_left_out": ".*",
    "versions_disagree": ".*",
}

# These leave the sum of a table as it is.
ON_DISTRIBUTION: Final = frozenset(
    {
        "age_heaping",
        "age_type_assumed",
        "ages_rearranged",
        "ages_shifted",
        "coarse_groups",
        "hidden_orders",
        "hidden_statuses",
        "many_unknowns",
        "too_few_events",
        "unmarked_groups",
        "unmarked_open_group",
    }
)
# These leave the counts of all birth orders together as they are.
ON_BIRTH_ORDER: Final = frozenset({"hidden_orders"})
