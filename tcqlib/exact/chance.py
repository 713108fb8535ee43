"""Chance constraints: time, cost and quality that hold with a stated confidence."""

import cvxpy as cp
import numpy as np

from tcqlib.decoders.listed import schedule_of
from tcqlib.exact import highs, scip
from tcqlib.exact.preemptive import GAP, PartsProgram
from tcqlib.model.limits import MINIMISED
from tcqlib.model.uncertainty import spreads


class ChanceProgram(PartsProgram):
    """Durations and lags are planned at mean + z σ, each on its own.

    The promised cost is mean + z √(Σ σ² y²), and the promised quality mean - z √(Σ σ² y²), over
    the shares y of the modes: second-order cones, for the σ of the total.
    """

    noise = 0.2  # SCIP meets a cone less exactly than HiGHS meets a line

    def margins(self) -> tuple[list, np.ndarray]:
        per_unit = self.network.scaled.scales / self.network.unit
        self.spread = spreads(self.run.project.activities) * self.run.deviations
        weights = (self.spread * per_unit).T[1:]
        margins = [self.margin(w) if w.any() else 0 for w in weights]
        return margins, np.append(0, np.linalg.norm(weights, axis=1))

    def margin(self, spread: np.ndarray) -> cp.Expression:
        """Scaled so that the solver sees a cone of about unit size."""
        size, used = np.abs(spread).max(), np.flatnonzero(spread)
        return size * cp.norm(cp.multiply(spread[used] / size, self.share[used]))

    def realised_margins(self, shares: np.ndarray) -> np.ndarray:
        return np.linalg.norm(shares[:, None] * self.spread, axis=0)

    def point(self, plan: np.ndarray) -> np.ndarray:
        schedule = schedule_of(self.run.project, plan, floats=False, padding=self.padding)
        margins = self.realised_margins(schedule._mode_shares) * [0, 1, 1] * MINIMISED
        return np.array([schedule.time, schedule.cost, schedule.quality]) + margins

    def _solve(self, problem: cp.Problem, ends: float, tolerance: float) -> highs.Solution:
        if self.spread[:, 1:].any():
            return scip.solve(problem, self.run, ends, 100 * GAP, tolerance)
        return super()._solve(problem, ends, tolerance)
