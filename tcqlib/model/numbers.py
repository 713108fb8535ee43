"""A project's numbers, and whether their sums fit in exact integers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tcqlib.arithmetic.fractions import TYPED_DECIMALS, common_scale, exact, exact_time
from tcqlib.arithmetic.horizon import horizon
from tcqlib.arithmetic.objectives import Columns
from tcqlib.arithmetic.time_cost import Term, TimeCost
from tcqlib.model.activities import Activity, Link, can_pause
from tcqlib.model.hours import DAY

LARGEST = 2**53  # integers up to here pass through a float unchanged
FINEST = 10**TYPED_DECIMALS  # the largest scale of any kind of number


@dataclass(frozen=True)
class Numbers:
    """Everything in a project that holds a number."""

    activities: Sequence[Activity]
    links: Sequence[Link]
    indirect_cost: float
    fixed_cost: float
    late_penalty: Term | None
    early_bonus: Term | None
    by_the_minute: bool = False  # whether times are kept to the minute, as on several calendars

    def per_mode(self, field: str) -> list[float]:
        return [getattr(mode, field) for activity in self.activities for mode in activity.modes]

    def layout(self) -> Columns:
        modes = [mode for activity in self.activities for mode in activity.modes]
        impacts = dict.fromkeys(name for mode in modes for name in mode.impact)
        scores = dict.fromkeys(name for mode in modes for name in mode.score)
        return Columns(tuple(impacts), tuple(scores))

    def impacts(self) -> list[list[float]]:
        return self._named("impact", self.layout().impacts)

    def means(self) -> list[list[float]]:
        """The modes' qualities, and then each of their scores."""
        return [self.per_mode("quality"), *self._named("score", self.layout().scores)]

    def _named(self, field: str, names: Sequence[str]) -> list[list[float]]:
        modes = [mode for activity in self.activities for mode in activity.modes]
        return [[getattr(mode, field).get(name, 0.0) for mode in modes] for name in names]

    def lags(self) -> list[float]:
        """Minimum lags, then maximum lags as the minimum lags of reversed links."""
        least = [link.lag for link in self.links]
        return least + [-link.max_lag for link in self.links if link.max_lag is not None]

    def releases(self) -> list[float]:
        """Each activity's earliest start, which is 0 if it has no `not_before`."""
        return [activity.not_before or 0.0 for activity in self.activities]

    def dates(self) -> list[float]:
        return self.releases() + [a.due for a in self.activities if a.due is not None]

    def pause_rules(self) -> list[float]:
        """The least runs and longest gaps that can bind."""
        split = [activity for activity in self.activities if activity.max_interruptions]
        runs = {m.min_run for a in split for m in a.modes if m.min_run < m.duration}
        return sorted(runs | {a.max_gap for a in split if a.max_gap is not None})

    def time_scale(self) -> int:
        """The steps in a period."""
        if self.by_the_minute:
            return DAY
        times = self.per_mode("duration") + self.lags() + self.dates() + TimeCost.of(self).times
        return common_scale(times, exact_time)

    def cost_scale(self) -> int:
        """The steps in a unit of money, such that a step of time costs whole ones."""
        ticks = self.time_scale()
        per_tick = [(exact(rate) / ticks).denominator for rate in TimeCost.of(self).rates]
        return math.lcm(common_scale([*self.per_mode("cost"), self.fixed_cost]), *per_tick)

    def _horizon(self, lags: Sequence[float]) -> float:
        longest = [max(mode.duration for mode in a.modes) for a in self.activities]
        return horizon(longest, lags, sum(map(can_pause, self.activities)), self.releases())

    def stretches(self) -> np.ndarray:
        """How long each activity's gaps can be together, as far as a schedule may need that."""
        gaps = [a.max_interruptions and a.max_gap for a in self.activities]
        longest = np.array([math.inf if gap is None else gap for gap in gaps])
        together = longest * [a.max_interruptions for a in self.activities]
        return np.minimum(together, self._horizon(self.lags()))

    def _latest(self) -> float:
        """No solver meets a later time."""
        # Solvers add up negative lags too, so every lag counts here as the largest of any sign.
        largest_lag = max(map(abs, self.lags()), default=0)
        reach = self._horizon([largest_lag] * 2 * len(self.activities)) + largest_lag
        return max(reach, *TimeCost.of(self).times)

    def times_fit(self) -> bool:
        scale = self.time_scale()
        return scale <= FINEST and self._latest() * scale < LARGEST

    def costs_fit(self) -> bool:
        direct = sum(max(abs(m.cost) for m in a.modes) for a in self.activities)
        of_time = sum(TimeCost.of(self).rates) * max(self._latest(), 1)
        dearest = 2 * direct + abs(self.fixed_cost) + of_time
        scale = self.cost_scale()
        return (
            common_scale(self.per_mode("cost")) <= FINEST
            and scale < LARGEST
            and dearest * scale < LARGEST
        )

    def quality_fits(self) -> bool:
        weights = [activity.weight for activity in self.activities]
        scales = common_scale(weights), max(map(common_scale, self.means()))
        return max(scales) <= FINEST and 0 < sum(map(exact, weights)) * math.prod(scales) < LARGEST

    def impacts_fit(self) -> bool:
        scales = [(common_scale(values), sum(map(abs, values))) for values in self.impacts()]
        return all(scale <= FINEST and 2 * total * scale < LARGEST for scale, total in scales)
