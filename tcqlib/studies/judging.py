"""Judge rows of rounded objective values against a project's schedules.

Here less is better in every column, and a row is a box, from its best corner to its worst.

- It is *impossible* if no schedule is as good as its worst corner.
- It is *optimal* if a non-dominated schedule lies inside it.
- It is *dominated* if none does, and some schedule is as good as its worst corner. That schedule
  then lies outside the box, on its better side.

Just one of these is true of any row, and a complete front shows which.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tcqlib.arithmetic.dominance import nondominated
from tcqlib.arithmetic.objectives import COST, TIME
from tcqlib.errors import Infeasible, NothingFound, readable
from tcqlib.model.answer import Answer
from tcqlib.model.features import Feature, is_continuous, is_mixed
from tcqlib.model.front import Front
from tcqlib.model.grid import grid_may_hide
from tcqlib.model.internal import inner
from tcqlib.model.limits import MOST_NOISE, QUALITY_TOLERANCE, Limits, tolerances
from tcqlib.model.project import Project
from tcqlib.model.schedule import Schedule, values_of
from tcqlib.solvers.budget import Budget
from tcqlib.solvers.front_doors import optimize, solve

OPTIMAL, DOMINATED, IMPOSSIBLE, UNKNOWN = "optimal", "dominated", "impossible", "unknown"
VERDICTS = (OPTIMAL, DOMINATED, IMPOSSIBLE, UNKNOWN)
# Shares of a value by which an interval is widened: for the authors' sums of floats, and for the
# precision of a solver that mixes modes.
NOISE, CONTINUOUS_NOISE = 1e-12, 1e-6
FIRST_QUESTION_SHARE = 0.5  # of a row's time, so that one hard question leaves room for another
RETRY_FACTOR = 1.5  # with about the same time as before, a row would only fail again
ON_THE_GRID = "That is among schedules that keep to the project's grid of time."
NO_BETTER = "A schedule has these values, and none is better."
NOT_SO_GOOD = "No schedule is this good."


class Box(NamedTuple):
    """The best and the worst values that a row may stand for."""

    best: np.ndarray
    worst: np.ndarray

    def reached_by(self, points: np.ndarray) -> np.ndarray:
        """Which points are as good as the row, or better."""
        return np.asarray((points <= self.worst).all(axis=-1))

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Which points could be printed as the row."""
        return self.reached_by(points) & (points >= self.best).all(axis=-1)


@dataclass(frozen=True)
class Finding:
    """A row's verdict, with the schedule that shows it, and that schedule's row in the front."""

    verdict: str
    reason: str
    schedule: Schedule | None = None
    front_row: int | None = None


class Judge:
    """Judges rows on the `objectives`, among the schedules that meet the `limits`."""

    def __init__(self, front: Front, objectives: list[str], limits: Limits) -> None:
        self.project, self.front = front.project, front
        self.objectives, self.limits = objectives, limits
        self.columns = [limits.layout.of(name) for name in objectives]
        self.signs = limits.layout.signs[self.columns]
        self.features = inner(self.project).features
        self.lead = self.columns.index(COST) if COST in self.columns else 0
        self.steps_per_unit = _steps_per_unit(self.project)[self.columns]
        self.front_rows, self.front_points = self._best_of(front)
        self.found: list[Schedule] = []  # by solvers, for any row
        self.found_points = np.empty((0, len(objectives)))

    def findings(self, low: np.ndarray, high: np.ndarray, budget: Budget) -> list[Finding]:
        """A finding for each row, whose values lie between `low` and `high`."""
        boxes = [self._box(*ends) for ends in zip(low, high, strict=True)]
        if self.front.complete:
            on_the_grid = [self._by_complete_front(self.front, box) for box in boxes]
            findings = [
                self._off_the_grid_too(finding, box, budget)
                for finding, box in zip(on_the_grid, boxes, strict=True)
            ]
        else:
            findings = self._by_solver(boxes, budget)
        return list(map(self._with_scope, findings))

    def _off_the_grid_too(self, finding: Finding, box: Box, budget: Budget) -> Finding:
        """That a front on a grid of time lacks a row does not make the row impossible."""
        if finding.verdict != IMPOSSIBLE:
            return finding
        limits = Limits.of(self.project, limits=self._limits_at(box.worst))
        if not grid_may_hide(self.project, limits):
            return finding
        try:
            self._best(self.lead, box.worst, budget)
        except Infeasible:
            return finding
        return self._unknown(box)

    def _with_scope(self, finding: Finding) -> Finding:
        """Say what a proof refers to, where that is not every schedule."""
        if finding.verdict not in (OPTIMAL, IMPOSSIBLE):
            return finding
        sentences = [finding.reason]
        if self.limits.columns:
            sentences.append(f"That is with {self.limits}.")
        if is_mixed(self.features) or Feature.INTEREST in self.features:
            sentences.append(ON_THE_GRID)
        return replace(finding, reason=" ".join(sentences))

    def _box(self, low: np.ndarray, high: np.ndarray) -> Box:
        size = np.maximum(np.abs(low), np.abs(high))
        if is_continuous(self.features):
            noise = CONTINUOUS_NOISE * size
        else:
            noise = np.minimum(NOISE * size, MOST_NOISE)
        noise = noise + np.where(self.signs < 0, 2 * QUALITY_TOLERANCE, 0)
        ends = np.array([low - noise, high + noise]) * self.signs
        return Box(ends.min(axis=0), ends.max(axis=0))

    def _best_of(self, front: Front) -> tuple[np.ndarray, np.ndarray]:
        """A front's rows that are non-dominated in the audited objectives, and their values."""
        points = inner(front).points[:, self.columns] * self.signs
        if set(front.objectives) == set(self.objectives):
            return np.arange(len(points)), points
        rows = np.sort(nondominated(points))
        return rows, points[rows]

    def _point(self, schedule: Schedule) -> np.ndarray:
        values = values_of(schedule)
        return np.array([values[name] for name in self.objectives]) * self.signs

    # Which schedule beats a row

    def _floor(self, box: Box) -> np.ndarray:
        """The best that a schedule inside the box can be: with whole days, 72.5 becomes 73."""
        floor = box.best.copy()
        for k in np.flatnonzero(self.steps_per_unit):
            steps = self.steps_per_unit[k]
            step = np.floor(box.best[k] * steps)
            floor[k] = step / steps if step / steps >= box.best[k] else (step + 1) / steps
        return floor

    def _beating(self, points: np.ndarray, box: Box, floor: np.ndarray) -> np.ndarray:
        """The rows of the points that beat every schedule between the floor and the worst."""
        as_good = (points <= floor + tolerances(floor, self.signs)).all(axis=1)
        return np.flatnonzero(as_good & box.reached_by(points) & ~box.holds(points))

    def _leading(self, points: np.ndarray, rows: np.ndarray) -> int:
        """Of these rows the cheapest, or without cost the best in the first objective."""
        return int(rows[np.lexsort([*points[rows].T[::-1], points[rows, self.lead]])[0]])

    def _dominated(self, schedule: Schedule, box: Box, front_row: int | None = None) -> Finding:
        better = np.array(self.objectives)[self._point(schedule) < box.best]
        reason = f"A schedule is better in {_listed(better)}"
        if len(better) < len(self.objectives):
            reason += ", and no worse otherwise"
        return Finding(DOMINATED, f"{reason}.", schedule, front_row)

    def _by_what_is_held(self, box: Box, floor: np.ndarray) -> Finding | None:
        """Dominated, if a schedule at hand beats whatever the row stands for."""
        points = np.vstack([self.front_points, self.found_points])
        if not len(rows := self._beating(points, box, floor)):
            return None
        row = self._leading(points, rows)
        if row >= len(self.front_rows):
            return self._dominated(self.found[row - len(self.front_rows)], box)
        front_row = int(self.front_rows[row])
        return self._dominated(self.front[front_row], box, front_row)

    # With a complete front

    def _by_complete_front(self, front: Front, box: Box) -> Finding:
        """The front must hold every non-dominated point that is as good as the worst corner."""
        is_main = front is self.front
        front_rows, points = (
            (self.front_rows, self.front_points) if is_main else self._best_of(front)
        )
        if not len(reaching := np.flatnonzero(box.reached_by(points))):
            nearest = self._nearest(box) if is_main else ""
            return Finding(IMPOSSIBLE, f"{NOT_SO_GOOD} {nearest}".strip())

        inside = reaching[box.holds(points[reaching])]
        beating = reaching[self._beating(points[reaching], box, self._floor(box))]
        candidates = next(rows for rows in (inside, beating, reaching) if len(rows))
        row = int(front_rows[self._leading(points, candidates)])
        if len(inside):
            return Finding(OPTIMAL, NO_BETTER, front[row], row if is_main else None)
        return self._dominated(front[row], box, row if is_main else None)

    def _nearest(self, box: Box) -> str:
        """What is attainable in one objective, if the row is right in the others."""
        for k in self._lead_first():
            others = np.arange(len(self.objectives)) != k
            fitting = (self.front_points[:, others] <= box.worst[others]).all(axis=1)
            if fitting.any():
                value = readable(self.front_points[fitting, k].min() * self.signs[k])
                kept = _listed(np.array(self.objectives)[others])
                opening = f"For this {kept}, the" if kept else "The"
                return f"{opening} best {self.objectives[k]} is {value}."
        return ""

    def _lead_first(self) -> list[int]:
        return sorted(range(len(self.objectives)), key=lambda k: k != self.lead)

    # With a solver

    def _by_solver(self, boxes: list[Box], budget: Budget) -> list[Finding]:
        """Share the time among the open rows. Those that lacked time share what is then left."""
        findings = [self._by_what_is_held(box, self._floor(box)) for box in boxes]
        waiting = [row for row, finding in enumerate(findings) if finding is None]
        granted = dict.fromkeys(waiting, 0.0)
        with budget.bar("Auditing", len(waiting)) as bar:
            while waiting and not budget.out_of_time:
                cut_short = []
                for done, row in enumerate(waiting):
                    row_budget = budget.trial(1 / (len(waiting) - done))
                    if row_budget.seconds_left <= RETRY_FACTOR * granted[row]:
                        continue
                    granted[row] = row_budget.seconds_left
                    findings[row] = self._about_row(boxes[row], row_budget)
                    if findings[row] is not None:
                        bar.update()
                    elif row_budget.seconds_left < FIRST_QUESTION_SHARE * granted[row]:
                        cut_short.append(row)
                waiting = cut_short
        # A schedule that was found for a later row may settle an earlier one.
        return [
            finding or self._by_what_is_held(box, self._floor(box)) or self._unknown(box)
            for finding, box in zip(findings, boxes, strict=True)
        ]

    def _about_row(self, box: Box, budget: Budget) -> Finding | None:
        floor = self._floor(box)
        if finding := self._by_what_is_held(box, floor):
            return finding
        try:
            for answer in self._probes(box, floor, budget):
                if finding := self._by_what_is_held(box, floor):
                    return finding
                if answer and self._is_optimal(answer.schedule, box, budget):
                    return Finding(OPTIMAL, NO_BETTER, answer.schedule)
            if not is_continuous(self.features) and not budget.out_of_time:
                return self._by_front_within(box, budget)
        except Infeasible:
            return Finding(IMPOSSIBLE, NOT_SO_GOOD)
        except NothingFound:  # on the grid, which proves nothing
            return None
        return self._by_what_is_held(box, floor)

    def _probes(self, box: Box, floor: np.ndarray, budget: Budget) -> Iterator[Answer | None]:
        """Best schedules at the row's corners. Proven bounds raise `floor` in place.

        Raises `Infeasible` only if no schedule is as good as the worst corner.
        """
        # A finite front is settled by proving its part within the row, so one objective will do.
        asked = self._lead_first() if is_continuous(self.features) else [self.lead]
        for k in asked:
            answer = self._best(k, box.worst, budget.trial(FIRST_QUESTION_SHARE))
            if answer is not None:
                floor[k] = max(floor[k], answer.bound * self.signs[k])
            yield answer
        corners = [np.minimum(floor, box.worst)]
        if is_continuous(self.features):
            corners.append((box.best + box.worst) / 2)
        for corner in corners:
            for k in asked:
                ceilings = corner.copy()
                ceilings[k] = box.worst[k]
                with suppress(Infeasible):
                    yield self._best(k, ceilings, budget)

    def _is_optimal(self, schedule: Schedule, box: Box, budget: Budget) -> bool:
        """Whether it lies in the box, and so does every schedule that is at least as good.

        One of those is non-dominated. Bounds are enough to show this.
        """
        point = self._point(schedule)
        if not box.holds(point):
            return False
        for k in self._lead_first():
            try:
                answer = self._best(k, point, budget)
            except Infeasible:  # the limits lie on a schedule, so this can only be rounding
                return False
            if answer is None or answer.bound * self.signs[k] < box.best[k]:
                return False
        return True

    def _by_front_within(self, box: Box, budget: Budget) -> Finding | None:
        """The part of the front that is as good as the row is small, and may well be proven."""
        front = solve(
            self.project,
            limits=self._limits_at(box.worst),
            objectives=self.objectives,
            time_limit=budget.seconds_left,
            progress=False,
        )
        if front.complete:
            return self._by_complete_front(front, box)
        rows, points = self._best_of(front)
        if len(beating := self._beating(points, box, self._floor(box))):
            return self._dominated(front[rows[self._leading(points, beating)]], box)
        return None

    def _best(self, k: int, ceilings: np.ndarray, budget: Budget) -> Answer | None:
        """The best schedule in one objective within the ceilings, or None if none was found."""
        if budget.out_of_time:
            return None
        try:
            answer = optimize(
                self.project,
                self.objectives[k],
                limits=self._limits_at(ceilings),
                time_limit=budget.seconds_left,
                progress=False,
            )
        except NothingFound:
            return None
        self.found.append(answer.schedule)
        self.found_points = np.vstack([self.found_points, self._point(answer.schedule)])
        return answer

    def _limits_at(self, ceilings: np.ndarray) -> dict[str, float]:
        """The audit's own limits, tightened to the ceilings."""
        given = zip(self.limits.layout.names, self.limits.values, strict=True)
        limits = {name: value for name, value in given if value is not None}
        for name, sign, ceiling in zip(self.objectives, self.signs, ceilings, strict=True):
            value = sign * min(ceiling, sign * limits[name] if name in limits else np.inf)
            limits[name] = float(np.clip(value, 0, 1) if sign < 0 else value)
        return limits

    def _unknown(self, box: Box) -> Finding:
        points = np.vstack([self.front_points, self.found_points])
        if box.reached_by(points).any():
            return Finding(UNKNOWN, "A schedule is as good, but neither verdict was proven.")
        return Finding(UNKNOWN, "No schedule this good was found, but one may exist.")


def _listed(names: Iterable[str]) -> str:
    *others, last = list(names) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def _steps_per_unit(project: Project) -> np.ndarray:
    """For each objective, the steps in which it moves, or 0 if it can take any value."""
    held = inner(project)
    steps = held.scaled.scales.astype(float)
    if held.has(Feature.PREEMPTION):
        steps[:] = 0
    if held.has(Feature.INTEREST):
        steps[COST] = 0
    if not is_continuous(held.features):
        steps[TIME] = held.scaled.start_grid
    return steps
