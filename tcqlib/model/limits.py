"""A deadline, a budget and a quality floor."""

import math
from dataclasses import dataclass

import numpy as np

from tcqlib.model.activities import settle
from tcqlib.model.errors import number, readable
from tcqlib.model.objectives import MINIMISED, QUALITY, only

# A mean such as 0.8849166... is typed to a few digits, so a floor needs a real tolerance.
QUALITY_TOLERANCE = 1e-9
# A limit that was computed, such as 0.7 + 0.1, may be off by this share. Never by a cent, though.
FLOAT_NOISE, MOST_NOISE = 1e-14, 1e-4
BEST = ("the shortest time", "the least cost", "the best quality")


def tolerances(limits: np.ndarray) -> np.ndarray:
    """By how much a time, a cost and a quality may pass limits of this size."""
    return np.minimum(FLOAT_NOISE * np.abs(limits), MOST_NOISE) + only(QUALITY, QUALITY_TOLERANCE)


@dataclass(frozen=True)
class Limits:
    """time <= deadline, cost <= budget and quality >= min_quality. None means no limit."""

    deadline: float | None = None
    budget: float | None = None
    min_quality: float | None = None

    def __post_init__(self) -> None:
        ranges = {"deadline": (0, math.inf), "budget": (-math.inf, math.inf), "min_quality": (0, 1)}
        for name, (least, most) in ranges.items():
            if (value := getattr(self, name)) is not None:
                settle(self, **{name: number(value, name, least, most)})

    @property
    def values(self) -> tuple[float | None, ...]:
        return self.deadline, self.budget, self.min_quality

    @property
    def ceilings(self) -> np.ndarray:
        """The most that time, cost and negated quality may be, with their tolerance."""
        given = np.array(self.values, float) * MINIMISED
        return np.where(np.isnan(given), np.inf, given + tolerances(given))

    def admit(self, points: np.ndarray) -> np.ndarray:
        """Which rows of (time, cost, quality) meet every limit."""
        return np.asarray((points * MINIMISED <= self.ceilings).all(axis=-1))

    def within(self, other: "Limits") -> bool:
        """Whether everything that meets these limits also meets the other's."""
        return bool((self.ceilings <= other.ceilings).all())

    def only(self, *columns: int) -> "Limits":
        """The limits on the given objectives, without the others."""
        return Limits(*(value if k in columns else None for k, value in enumerate(self.values)))

    @property
    def columns(self) -> list[int]:
        """The objectives that have a limit."""
        return [k for k, value in enumerate(self.values) if value is not None]

    def __str__(self) -> str:
        names = ("a deadline", "a budget", "a quality floor")
        given = zip(names, self.values, strict=True)
        return " and ".join(f"{name} of {readable(v)}" for name, v in given if v is not None)
