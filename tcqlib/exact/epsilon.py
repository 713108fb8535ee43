"""The ε-constraint methods of Khalili-Damghani et al. (2015), sections 4.1 and 4.2.

Both minimise time on a grid of ceilings on cost and on quality loss.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tcqlib.exact.infeasible import infeasible
from tcqlib.exact.program import ALONE, Outcome
from tcqlib.exact.programs import program_for
from tcqlib.model.errors import ProjectError, number
from tcqlib.model.front import Front
from tcqlib.run import Run

# β of (17), in steps of time: too small to buy a step, yet large enough for the solver to notice.
AUGMENTATION = 0.1
# Where time is continuous, any β trades a little of it away. This one is a share of its range.
CONTINUOUS_AUGMENTATION = 1e-5


def cec(
    run: Run,
    *,
    cost_step: float = 0.05,
    quality_step: float = 0.04,
    archive_size: int | None = None,
) -> Front:
    """The classical method (16): solve every cell of a grid over each objective's whole range."""
    grid = _Grid(run, cost_step, quality_step)
    with run.bar("ε-constraint grid", 1.0) as bar:
        grid.program.tick = lambda: bar.update(0)
        grid.span_whole_ranges()
        for loss in grid.levels(2):
            for cost in grid.levels(1):
                if run.stop_reason:
                    return grid.front(archive_size)
                grid.solve(ALONE[0], cost, loss)
                bar.update(1 / (grid.intervals[1] + 1) / (grid.intervals[2] + 1))
    return grid.front(archive_size)


def eec(
    run: Run,
    *,
    cost_step: float = 0.05,
    quality_step: float = 0.04,
    ranges: str = "payoff",
    archive_size: int | None = None,
) -> Front:
    """The efficient method (17)-(20): reward slack, and skip cells that an answer has settled.

    Steps are shares of an objective's range, and a step of 0 visits every value. The payoff table
    can miss part of the front: `ranges="whole"` cannot, and with steps of 0 it is complete.
    """
    if ranges not in ("payoff", "whole"):
        raise ProjectError(f"ranges is {ranges!r}. Use 'payoff' or 'whole'.")
    grid = _Grid(run, cost_step, quality_step, proven_only=True)
    finished = False
    with run.bar("ε-constraint grid", 1.0) as bar:
        grid.program.tick = lambda: bar.update(0)
        if ranges == "payoff":
            grid.span_payoff_table()
        else:
            grid.span_whole_ranges()
        weights, row = grid.augmented_weights(), 0
        while row <= grid.intervals[2] and not run.stop_reason:
            row = _sweep_row(grid, weights, row)
            bar.update(min(1, row / (grid.intervals[2] + 1)) - bar.n)
        finished = row > grid.intervals[2] and not run.stop_reason
    every_value = ranges == "whole" and cost_step == quality_step == 0
    return grid.front(archive_size, complete=finished and every_value and grid.all_proven)


def _sweep_row(grid: "_Grid", weights: np.ndarray, row: int) -> int:
    """Tighten the cost under one quality floor. Returns the next row that can hold a new point."""
    column, next_row = 0, grid.intervals[2] + 1
    while column <= grid.intervals[1] and not grid.run.stop_reason:
        outcome = grid.solve(weights, grid.level(1, column), grid.level(2, row))
        if not outcome.proven:
            column, next_row = column + 1, row + 1
        elif not outcome.found:
            break  # early exit: a lower cost is infeasible too
        else:  # bypass: the slack covers the cells in between
            column = max(column + 1, grid.first_below(1, outcome.values[1]))
            next_row = min(next_row, max(row + 1, grid.first_below(2, outcome.values[2])))
    return next_row


class _Grid:
    """Ceilings from `worst` down to `best`, in `intervals` equal steps, for cost and for loss."""

    def __init__(
        self, run: Run, cost_step: float, quality_step: float, *, proven_only: bool = False
    ) -> None:
        self.steps = [
            0,
            number(cost_step, "cost_step", least=0, most=1),
            number(quality_step, "quality_step", least=0, most=1),
        ]
        self.run, self.proven_only = run, proven_only
        self.program = program = program_for(run, every_mode=True)
        if not program.whole and 0 in self.steps[1:]:
            raise ProjectError("this project's front is continuous, so a step must be above 0.")
        self.ceilings = program.ceilings()
        self.best, self.worst = self.ceilings.copy(), self.ceilings.copy()
        self.plans: list[Any] = []
        self.unproven: list[Any] = []
        self.all_proven = True

    def _keep(self, outcome: Outcome) -> Outcome:
        self.all_proven &= outcome.proven
        if outcome.found:
            (self.plans if outcome.proven or not self.proven_only else self.unproven).append(
                outcome.plan
            )
            if self.run.wants_record:
                self.run.record(self.program.front(self.plans)._points)
        return outcome

    def _extreme(self, order: list[int]) -> Outcome:
        """The lexicographic optimum; unproven if the run ended before the last objective."""
        if self.run.stop_reason:
            self.all_proven = False
            return Outcome()
        outcomes = self.program.lexicographic(order, self.ceilings)
        if outcomes[0].proven and not outcomes[0].found:
            raise infeasible(self.run)
        last = next((outcome for outcome in reversed(outcomes) if outcome.found), Outcome())
        proven = len(outcomes) == len(order) and last is outcomes[-1] and last.proven
        return Outcome(last.plan, last.values, last.bound, proven)

    def span_whole_ranges(self) -> None:
        for column in self.run.project._columns[1:] or [0]:
            outcome = self._extreme([column])
            self.unproven += [outcome.plan] * outcome.found
            self.best[column] = (
                outcome.values[column] if outcome.proven else self.program.least[column]
            )

    def span_payoff_table(self) -> None:
        columns = self.run.project._columns
        table = [self._keep(self._extreme(columns[k:] + columns[:k])) for k in range(len(columns))]
        if rows := [outcome.values for outcome in table if outcome.found]:
            self.best, self.worst = np.min(rows, axis=0), np.max(rows, axis=0)

    @property
    def intervals(self) -> list[int]:
        return [
            0 if span <= 1e-9 else math.ceil(1 / step - 1e-9) if step else int(span)
            for span, step in zip(self.worst - self.best, self.steps, strict=True)
        ]

    def level(self, column: int, index: int) -> float:
        span = (self.worst[column] - self.best[column]).item()
        intervals = max(self.intervals[column], 1)
        drop = -(-span * index // intervals) if self.program.whole else span * index / intervals
        return self.worst[column] - drop

    def levels(self, column: int) -> Iterator[float]:
        return (self.level(column, index) for index in range(self.intervals[column] + 1))

    def first_below(self, column: int, value: float) -> int:
        """The index of the first level that excludes `value`."""
        span = (self.worst[column] - self.best[column]).item()
        slack = (self.worst[column] - value).item()
        return int(slack * self.intervals[column] // span) + 1 if span > 0 else 1

    def augmented_weights(self) -> np.ndarray:
        """time - β (S₂/r₂ + S₃/r₃), without its constant, and scaled to a least weight of 1."""
        continuous = CONTINUOUS_AUGMENTATION * max(self.program.most[0], 1)
        spans = np.maximum(self.worst - self.best, 1)
        weights = (AUGMENTATION if self.program.whole else continuous) / spans
        weights[0] = 1
        return weights / weights.min()

    def solve(self, weights: np.ndarray, cost: float, loss: float) -> Outcome:
        return self._keep(self.program.minimise(weights, np.array([self.ceilings[0], cost, loss])))

    def front(self, archive_size: int | None, *, complete: bool = False) -> Front:
        note = f"{self.run.evaluations:,} solves. {self.run.stop_reason}".strip()
        if not self.plans and self.unproven:
            note += " No point is proven to be non-dominated."
        front = self.program.front(self.plans or self.unproven, complete=complete, note=note)
        return front if archive_size is None else front.thin(archive_size)
