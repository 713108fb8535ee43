"""A project as arrays of exact integers."""

from dataclasses import dataclass

import numpy as np

from tcqlib.arithmetic.calendars import Calendars
from tcqlib.arithmetic.objectives import COST, TIME, Columns
from tcqlib.arithmetic.time_cost import TimeCost
from tcqlib.arithmetic.windows import Windows


@dataclass(frozen=True, eq=False)
class Scaled:
    """The arrays that decoders and solvers work on.

    Activity i owns rows first_mode[i]:first_mode[i + 1] of `modes`, whose columns are duration,
    cost, weighted quality and the rest of `layout`. `arcs` are as `arithmetic.arcs` describes.
    Dividing a total by its entry of `scales` gives the user's units. `stretch` is the most by which
    gaps can lengthen each activity, rounded up. `fixed_cost` is less the full bonus of `time_cost`.
    Where a solver chooses start times, a period has `start_grid` steps.
    With `calendars`, durations, lags and windows are in the minutes that each of those works.
    """

    first_mode: np.ndarray
    modes: np.ndarray
    arcs: np.ndarray
    windows: Windows
    stretch: np.ndarray
    time_cost: TimeCost
    fixed_cost: int
    scales: np.ndarray
    layout: Columns
    start_grid: int
    calendars: Calendars | None = None

    @property
    def mode_counts(self) -> np.ndarray:
        return np.diff(self.first_mode)

    @property
    def pausing(self) -> int:
        """How many activities can have a gap."""
        return int(np.count_nonzero(self.stretch))

    def least(self) -> np.ndarray:
        """Per activity, the smallest duration, cost and quality among its modes."""
        return np.minimum.reduceat(self.modes, self.first_mode[:-1])

    def most(self) -> np.ndarray:
        """Per activity, the largest duration, cost and quality among its modes."""
        return np.maximum.reduceat(self.modes, self.first_mode[:-1])

    def points(self, totals: np.ndarray) -> np.ndarray:
        """Turn rows of scaled (time, mode costs, summed quality) into time, cost and quality."""
        totals = np.array(totals, np.int64)
        totals[..., COST] += self.fixed_cost + self.time_cost(totals[..., TIME])
        return totals / self.scales
