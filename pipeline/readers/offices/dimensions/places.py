"""Which of a dimension's territories are read."""

from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation
from lexisdb.pipeline.readers.offices.dimensions.sums import Sums
from lexisdb.pipeline.readers.words.text import normalise_text


def doubt_places(dimension: Interpretation, sums: Sums) -> None:
    """Take as unknown the places that are not the table's country: Georgia among states, Finland among citizenships."""
    places, labels = dimension.values("country"), dimension.labels
    if not places or dimension.rule.role == "country" or dimension.rule.keep:
        return
    has_total = bool(set(dimension.totals) - set(places))
    # Cantons and states have codes like those of countries.
    coded = any(len(dimension.texts[label].encode()) <= 3 for label in places) and len(labels) > 1
    if dimension.role == "region" and coded and normalise_text(dimension.name) not in ("geo", "ref area"):
        has_total = True
    elif (
        len(places) == len(labels) and (dimension.role == "region" or not dimension.axis.named or len(labels) == 1)
    ) or (dimension.role == "country" and not has_total):
        return
    whole = None if has_total else places.get(max(labels, key=lambda label: (sums.peak(label), label in places)))
    outside = [label for label, code in places.items() if whole not in (code, territories.from_code(code).part_of)]
    if whole and outside and dimension.role != "region" and not sums.find_total(list(labels)):  # countries of origin
        whole = None
    # The state of Mexico, and the city of Luxembourg.
    largest = {code: max((one for one in places if places[one] == code), key=sums.peak) for code in places.values()}
    outside += [
        label
        for label, code in places.items()
        if label != largest[code] and labels[label].columns == labels[largest[code]].columns and label not in outside
    ]
    for label in outside if whole else places:
        labels[label].unknown = (labels[label].columns.pop("country"),)
