"""How much of a figure was observed, and how much was estimated."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Self

import numpy as np
import numpy.typing as npt

from lexisdb.pipeline.arrays import Bools, Floats

if TYPE_CHECKING:
    from lexisdb.pipeline.model import Counts

Qualities = npt.NDArray[np.int8]


class Quality(IntEnum):
    """A higher value is less reliable, so a figure's quality is the maximum over its inputs."""

    OBSERVED = 0
    ESTIMATED = 1
    IMPUTED = 2
    NOWCAST = 3


@dataclass(frozen=True)
class QualityFlags:
    """One entry per year or cohort. `one | other` gives the flags of a figure computed from both."""

    quality: Qualities
    provisional: Bools
    share_estimated: Floats | float = 0.0  # of a cohort's events, the part not yet observed

    @classmethod
    def of_ages(cls, counts: "Counts", ages: slice = slice(None)) -> Self:
        return cls(counts.quality[:, ages].max(axis=1), counts.provisional)

    @classmethod
    def of_total(cls, counts: "Counts") -> Self:
        return cls(counts.total_quality, counts.provisional)

    def __or__(self, other: "QualityFlags") -> "QualityFlags":
        return QualityFlags(
            np.maximum(self.quality, other.quality),
            self.provisional | other.provisional,
            np.maximum(self.share_estimated, other.share_estimated),
        )

    def at_least(self, quality: Quality, where: Bools) -> "QualityFlags":
        return QualityFlags(lower_quality(self.quality, quality, where), self.provisional, self.share_estimated)

    def where(self, chosen: Bools, otherwise: "QualityFlags") -> "QualityFlags":
        return QualityFlags(
            np.where(chosen, self.quality, otherwise.quality),
            np.where(chosen, self.provisional, otherwise.provisional),
            np.where(chosen, self.share_estimated, otherwise.share_estimated),
        )

    def at(self, rows: np.ndarray) -> "QualityFlags":
        """The flags of other years of a period series."""
        return QualityFlags(self.quality[rows], self.provisional[rows])


def lower_quality(qualities: Qualities, quality: Quality, where: Bools) -> Qualities:
    """Downgrade the chosen cells to `quality`, unless they are already less reliable."""
    result: Qualities = np.maximum(qualities, where * np.int8(quality))
    return result
