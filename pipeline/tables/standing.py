"""How far each year's or cohort's figures can be trusted."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lexisdb.pipeline.model import Bools, Counts, Floats, Qualities, Quality


@dataclass(frozen=True)
class Standing:
    """One entry a year or cohort. `one | other` is the standing of a figure that rests on both."""

    quality: Qualities
    provisional: Bools
    share_estimated: Floats | float = 0.0  # of a cohort's events, the part not yet observed

    @classmethod
    def of_ages(cls, counts: Counts, ages: slice = slice(None)) -> Self:
        return cls(counts.quality[:, ages].max(axis=1), counts.provisional)

    @classmethod
    def of_total(cls, counts: Counts) -> Self:
        return cls(counts.total_quality, counts.provisional)

    def __or__(self, other: "Standing") -> "Standing":
        return Standing(
            np.maximum(self.quality, other.quality),
            self.provisional | other.provisional,
            np.maximum(self.share_estimated, other.share_estimated),
        )

    def at_least(self, quality: Quality, where: Bools) -> "Standing":
        return Standing(weakened(self.quality, quality, where), self.provisional, self.share_estimated)

    def where(self, chosen: Bools, otherwise: "Standing") -> "Standing":
        return Standing(
            np.where(chosen, self.quality, otherwise.quality),
            np.where(chosen, self.provisional, otherwise.provisional),
            np.where(chosen, self.share_estimated, otherwise.share_estimated),
        )

    def at(self, rows: np.ndarray) -> "Standing":
        """The standing of other years of a period series."""
        return Standing(self.quality[rows], self.provisional[rows])


def weakened(qualities: Qualities, quality: Quality, where: Bools) -> Qualities:
    result: Qualities = np.maximum(qualities, where * np.int8(quality))
    return result
