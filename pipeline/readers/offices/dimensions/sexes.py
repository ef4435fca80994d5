"""Which of two unknown labels is which sex: more boys are born, and more women reach old age."""

import math
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation
from lexisdb.pipeline.readers.offices.dimensions.intervals import span

# Boys per girl, at birth and among children: 1.03 to 1.18 (Chao and others 2019, PNAS 116, 9303-9311), with a margin.
_BOYS_PER_GIRL: Final = (1.02, 1.2)
# By judgement: the standard deviations by which the two must differ, and the ages of children and of the old.
_MIN_DEVIATIONS: Final = 4
_CHILDREN_END: Final = 15
_OLD_AGE: Final = 85


def men_and_women(
    dimension: Interpretation, pair: list[str], ages: Interpretation | None, counts: Floats, chosen: Bools, measure: str
) -> tuple[str, str] | None:
    """The pair with the men first; None if the counts do not show it."""

    def sums(cells: Bools) -> list[float]:
        axis = dimension.axis
        return [float(np.nansum(counts[cells & chosen & (axis.index == axis.labels.index(label))])) for label in pair]

    young = old = np.full(len(counts), measure == "births")
    if measure in ("population", "deaths") and ages:
        spans = [span((meaning or {}).get("age", "")) for meaning in ages.meanings]
        young = np.array([bool(one and 0 < one.end <= _CHILDREN_END) for one in spans])[ages.axis.index]
        old = np.array([bool(one and one.start >= _OLD_AGE) for one in spans])[ages.axis.index]
    for men, women in ((0, 1), (1, 0)):
        children, aged = sums(young), sums(old)
        ratio = children[men] / children[women] if children[women] else 0
        more_boys = _BOYS_PER_GIRL[0] <= ratio <= (math.inf if measure == "deaths" else _BOYS_PER_GIRL[1])
        larger = (children[men], children[women]) if measure == "births" else (aged[women], aged[men])
        if more_boys and larger[0] - larger[1] > _MIN_DEVIATIONS * math.sqrt(abs(sum(larger))):
            return pair[men], pair[women]
    return None
