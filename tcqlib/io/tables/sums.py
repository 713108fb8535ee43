"""The one test of whether a row's figures are the sum of other rows'."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tcqlib.model.activities import Activity, Link

ROUNDING = 0.005  # the share by which a printed sum may be off
LEAST_WITHOUT_CENTS = 100  # a smaller sum may be in thousands, where every decimal counts


class Part(NamedTuple):
    """An activity as a total sees it: the figures of its modes, and the lags that lead to it."""

    durations: Sequence[float]
    costs: Sequence[float]
    lags: float = 0.0

    @classmethod
    def of(cls, activity: Activity, inward: Iterable[Link]) -> "Part":
        return cls(
            [mode.duration for mode in activity.modes],
            [mode.cost for mode in activity.modes],
            sum(max(link.lag, 0) for link in inward),
        )


@dataclass(frozen=True)
class Sum:
    """What some activities come to. A figure of 0 stands for an empty cell, which fits any."""

    count: int = 0
    longest: float = 0.0  # no total is shorter
    end_to_end: float = 0.0  # nor longer
    dearest: float = 0.0
    # Of the first modes, the last, the cheapest, the dearest, and all modes together.
    costs: tuple[float, ...] = (0.0,) * 5

    @classmethod
    def of(cls, parts: Iterable[Part]) -> "Sum":
        total = cls()
        for part in parts:
            total = total.plus(part)
        return total

    def plus(self, part: Part) -> "Sum":
        durations, costs, lags = part
        choices = (costs[0], costs[-1], min(costs), max(costs), sum(costs))
        return Sum(
            self.count + 1,
            max(self.longest, min(durations)),
            self.end_to_end + sum(durations) + lags,
            max(self.dearest, min(costs)),
            tuple(so_far + cost for so_far, cost in zip(self.costs, choices, strict=True)),
        )

    @property
    def least_cost(self) -> float:
        return min(self.costs)

    def is_total(self, duration: float, cost: float) -> bool:
        """With a cost that adds up, the duration may also count waits and days off."""
        if cost:
            return self.can_cost(cost) and self.is_within(duration, 0)
        return self.can_last(duration)

    def is_within(self, duration: float, cost: float) -> bool:
        """Whether no activity takes longer or costs more. Only then can a row be their total."""
        is_shorter = 0 < duration < self.longest * (1 - ROUNDING)
        is_cheaper = 0 < cost < self.dearest * (1 - ROUNDING)
        return not is_shorter and not is_cheaper

    def can_last(self, duration: float) -> bool:
        return self.is_within(duration, 0) and duration <= self.end_to_end * (1 + ROUNDING)

    def can_cost(self, cost: float, rounding: float = ROUNDING) -> bool:
        """A sum may always have lost its cents."""
        cents = 0.5 if cost >= LEAST_WITHOUT_CENTS else 0
        return not cost or any(
            math.isclose(cost, each, rel_tol=rounding, abs_tol=cents) for each in self.costs
        )
