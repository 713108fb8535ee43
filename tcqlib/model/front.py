"""A front: non-dominated schedules of a project, and what is known about them."""

import math
import operator
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import NormalDist
from typing import Protocol

import numpy as np
import pandas as pd

from tcqlib.arithmetic.dominance import nondominated, well_spread
from tcqlib.arithmetic.margins import after_thinning, ranges_of, rounded_up
from tcqlib.arithmetic.objectives import OBJECTIVES, TIME, Columns, no_points
from tcqlib.arithmetic.time_cost import exact_time_cost
from tcqlib.errors import Infeasible, NothingFound, ProjectError, readable, whole_number
from tcqlib.model import shortcuts
from tcqlib.model.activities import settle
from tcqlib.model.attainable import PROMISED, what_is_attainable
from tcqlib.model.calendar import Time
from tcqlib.model.choosing import compromise_row, cost_curve, knee_row, steps_of
from tcqlib.model.display import capitalised, card, counted
from tcqlib.model.features import Feature
from tcqlib.model.grid import grid_may_hide, nothing_on_the_grid
from tcqlib.model.internal import inner
from tcqlib.model.limits import ByName, Limits
from tcqlib.model.project import Project, is_planned
from tcqlib.model.schedule import Schedule
from tcqlib.model.uncertainty import CERTAIN

STAMP = ("step", "seconds", "evaluations")  # before each point of a history


class Plans(Protocol):
    """The schedules behind a front's points, kept compact and built on demand."""

    def schedule(self, row: int) -> Schedule: ...

    def take(self, rows: np.ndarray) -> "Plans": ...

    def arrays(self) -> dict[str, np.ndarray]:
        """What a saved front must hold to rebuild these plans."""


@dataclass(frozen=True, eq=False)
class InnerFront:
    """A front as arrays. Row i of `points` belongs to plan i."""

    points: np.ndarray
    plans: Plans
    limits: Limits
    # Points that only the cost of time rules out: the rising side of the total-cost curve.
    slower: np.ndarray = field(default_factory=no_points)
    history: np.ndarray = field(default_factory=no_points)
    guarantee: float | None = None  # if the method worked one out
    chosen: list[int] | None = None  # the columns that are traded off, if not all
    deviations: np.ndarray = field(default_factory=CERTAIN.copy)  # z, where values are promised
    least_cost: float | None = None  # of any schedule within the limits, if a solver bounded it

    def __post_init__(self) -> None:
        width = self.points.shape[1]
        settle(self, slower=self.slower.reshape(-1, width))
        settle(self, history=self.history.reshape(-1, len(STAMP) + width))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Front:
    """The non-dominated schedules of a project, ordered by time and then by cost.

    `solve` and `load` make fronts. A front is a sequence: ``len(front)`` counts its points, and
    ``front[i]`` builds the schedule of point i.

    Attributes
    ----------
    project : Project
        The project that was solved.
    complete : bool
        True only when the front is proven to hold every non-dominated point within the limits
        that it was solved under.
    method : str
        The name of the method that found it.
    note : str
        How it was found, or why the run ended early.
    seconds : float
        How long the run took, without the time for compiling.
    cpu_seconds : float
        The CPU time of the run, on all cores together.
    evaluations : int
        How many plans were scored, or questions put to a solver.

    Examples
    --------
    >>> import tcqlib as tcq
    >>> front = tcq.solve(tcq.example())
    >>> front.to_frame().head(3)
        time       cost   quality
    0  105.0  1149500.0  0.893659
    1  105.0  1155000.0  0.895854
    2  105.0  1157500.0  0.896098
    >>> front[0].time
    105.0
    """

    project: Project
    complete: bool
    method: str = ""
    note: str = ""
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    evaluations: int = 0
    _inner: InnerFront

    def __len__(self) -> int:
        return len(self._inner.points)

    def __getitem__(self, row: int) -> Schedule:
        if not -len(self) <= operator.index(row) < len(self):
            raise IndexError(f"the front has {counted(len(self), 'point')}, and no row {row}")
        return self._inner.plans.schedule(row % len(self))

    def __iter__(self) -> Iterator[Schedule]:
        return (self[row] for row in range(len(self)))

    @cached_property
    def guarantee(self) -> float | None:
        """How much better than this front a schedule can be, as a share of each objective's range.

        For every schedule within the limits, some point is worse by at most this share in each
        objective. It is proven, and 0 for a complete front. `auto` works it out as it solves;
        for other methods that takes up to 5 s when first asked. None means that no bound is known.
        """
        if (known := known_guarantee(self)) is not None:
            return known
        return shortcuts.guarantee(self)

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives that it trades off: all, or those that `solve` was given."""
        return tuple(self._layout.names[k] for k in columns_of(self))

    @property
    def _layout(self) -> Columns:
        return inner(self.project).scaled.layout

    def to_frame(self) -> pd.DataFrame:
        """Return the points as a table.

        Returns
        -------
        pandas.DataFrame
            The columns are time, cost, quality and any further objectives. Row i belongs to
            ``front[i]``.
        """
        table = pd.DataFrame(self._inner.points, columns=list(self._layout.names), copy=True)
        if tuple(signs := signs_by_name(self)) != OBJECTIVES:
            table.attrs["objectives"] = signs  # for metrics and plots
        return table

    @property
    def history(self) -> pd.DataFrame:
        """The points that the method held at each step, if it ran with ``record=True``.

        A row has the `step`, the `seconds` and `evaluations` so far, and the objectives of a point.
        """
        table = pd.DataFrame(self._inner.history, columns=[*STAMP, *self._layout.names])
        return table.astype({"step": int, "evaluations": int})

    def best(
        self,
        objective: str = "cost",
        *,
        deadline: Time | None = None,
        budget: float | None = None,
        min_quality: float | None = None,
        limits: ByName = None,
    ) -> Schedule:
        """Return the front's best schedule in one objective, within the limits.

        Parameters
        ----------
        objective
            ``"time"``, ``"cost"``, ``"quality"`` or the name of a further objective.
        deadline
            The latest finish: a number of periods, or a date if the project has a calendar.
        budget
            The highest total cost.
        min_quality
            The lowest quality, from 0 to 1.
        limits
            The worst allowed value of any objective, by name, as in ``{"co2": 500}``.

        Returns
        -------
        Schedule
            The best one. Ties go to less time, and then to less cost.

        Raises
        ------
        Infeasible
            If no point meets the limits, and the front proves that no schedule does.
        NothingFound
            If no point meets the limits, but some schedule may.

        Examples
        --------
        >>> import tcqlib as tcq
        >>> front = tcq.solve(tcq.example())
        >>> plan = front.best("cost", deadline=130, min_quality=0.9)
        >>> plan.time, plan.cost
        (130.0, 1090000.0)
        """
        column = self._layout.of(objective)
        rows = self._rows_within(Limits.of(self.project, deadline, budget, min_quality, limits))
        return self[rows[(self._inner.points[rows, column] * self._layout.signs[column]).argmin()]]

    def knee(
        self,
        *,
        deadline: Time | None = None,
        budget: float | None = None,
        min_quality: float | None = None,
        limits: ByName = None,
    ) -> Schedule:
        """Return the best balanced schedule: the one with the least sum of regrets.

        A regret runs from 0 at an objective's best within the limits to 1 at its worst. With two
        objectives, the knee is the point farthest from the line between the front's ends.

        Parameters
        ----------
        deadline
            The latest finish: a number of periods, or a date if the project has a calendar.
        budget
            The highest total cost.
        min_quality
            The lowest quality, from 0 to 1.
        limits
            The worst allowed value of any objective, by name, as in ``{"co2": 500}``.

        Returns
        -------
        Schedule
            The knee. Ties go to the schedule whose largest regret is least.

        Raises
        ------
        Infeasible
            If no point meets the limits, and the front proves that no schedule does.
        NothingFound
            If no point meets the limits, but some schedule may.
        """
        rows = self._rows_within(Limits.of(self.project, deadline, budget, min_quality, limits))
        return self[rows[knee_row(minimised(self)[rows])]]

    def compromise(
        self,
        weights: Mapping[str, float] | None = None,
        *,
        deadline: Time | None = None,
        budget: float | None = None,
        min_quality: float | None = None,
        limits: ByName = None,
    ) -> Schedule:
        """Return the schedule whose largest weighted regret is least.

        A regret runs from 0 at an objective's best within the limits to 1 at its worst. Unlike a
        weighted sum, this rule can reach the points where a front is not convex.

        Parameters
        ----------
        weights
            How much each objective counts, as in ``{"time": 2}``. Each is 0 or more, and 1 by
            default.
        deadline
            The latest finish: a number of periods, or a date if the project has a calendar.
        budget
            The highest total cost.
        min_quality
            The lowest quality, from 0 to 1.
        limits
            The worst allowed value of any objective, by name, as in ``{"co2": 500}``.

        Returns
        -------
        Schedule
            The compromise. Ties go to the least sum of weighted regrets.

        Raises
        ------
        Infeasible
            If no point meets the limits, and the front proves that no schedule does.
        NothingFound
            If no point meets the limits, but some schedule may.
        ProjectError
            If every weight is 0, or one names an objective that the front does not trade off.
        """
        rows = self._rows_within(Limits.of(self.project, deadline, budget, min_quality, limits))
        left_out = set(self.project.objectives) - set(self.objectives)
        return self[rows[compromise_row(minimised(self)[rows], weights, self._layout, left_out)]]

    def _rows_within(self, limits: Limits) -> np.ndarray:
        """Return the rows within the limits, or raise an error that says what is attainable."""
        if len(rows := np.flatnonzero(limits.admit(self._inner.points))):
            return rows
        require_points(self)
        facts = what_is_attainable(limits, self._best_value)
        if self._inner.deviations.any():
            facts += PROMISED
        traded = self._inner.chosen is None or set(limits.columns) <= set(self._inner.chosen)
        if self.complete and traded and limits.within(self._inner.limits):
            if grid_may_hide(self.project, limits):
                raise NothingFound(f"{nothing_on_the_grid(self.project, limits)} {facts}")
            scope = (
                f" This front was solved with {self._inner.limits}."
                if self._inner.limits.columns
                else ""
            )
            raise Infeasible(f"No schedule meets {limits}.{scope} {facts}")
        why = f"was solved with {self._inner.limits}" if self.complete else "is not complete"
        why = why if traded else f"trades off only {' and '.join(self.objectives)}"
        raise NothingFound(
            f"No point of this front meets {limits}. {facts} The front {why}, so such a "
            "schedule may still exist: ask tcq.optimize."
        )

    def _best_value(self, column: int, limits: Limits) -> float | None:
        values = self._inner.points[limits.admit(self._inner.points), column]
        return (
            float(values[(values * self._layout.signs[column]).argmin()]) if len(values) else None
        )

    def thin(self, count: int) -> "Front":
        """Return a smaller front of well-spread points, starting with the best in each objective.

        Parameters
        ----------
        count
            The most points to keep.

        Returns
        -------
        Front
            A front that is not `complete`, or this one if it has no more than `count` points.
        """
        rows = well_spread(minimised(self), whole_number(count, "the number of points"))
        return self if len(rows) == len(self) else subset(self, rows)

    def cost_curve(self, *, min_quality: float | None = None) -> pd.DataFrame:
        """Return the classical time-cost curve, with direct, indirect and total cost.

        Where the method saw them, the curve includes times past the least total cost, at which
        the front itself ends.

        Parameters
        ----------
        min_quality
            The lowest quality of the schedules that count, from 0 to 1.

        Returns
        -------
        pandas.DataFrame
            A row for each `time` at which the least `direct` cost drops, with `indirect` and
            `total`. Direct cost includes the fixed cost. With contract terms, `contract` is the
            penalty less the bonus.

        Raises
        ------
        ProjectError
            If the front does not trade off time and cost, or quality where a floor is given.
        """
        if not has_cost_curve(self):
            raise ProjectError("this front does not trade off time and cost. Solve with both.")
        if min_quality and "quality" in set(self.project.objectives) - set(self.objectives):
            raise ProjectError("this front does not trade off quality. Give solve the min_quality.")
        points = np.vstack([self._inner.points, self._inner.slower])
        points = points[Limits(min_quality=min_quality).admit(points)]
        curve = cost_curve(points, exact_time_cost(self.project))
        if len(curve) and (self.project.interest_rate or not len(self._inner.slower)):
            # Slower points are here for their quality alone, and need not be the cheapest.
            return curve.iloc[: curve.total.argmin() + 1]
        return curve

    def cost_per_day(self, *, min_quality: float | None = None) -> pd.DataFrame:
        """Return what it costs to save a period, at each step along `cost_curve`.

        Parameters
        ----------
        min_quality
            The lowest quality of the schedules that count, from 0 to 1.

        Returns
        -------
        pandas.DataFrame
            A row for each step, starting from the slowest time, with `from_time`, `to_time`, the
            periods `saved` and the `total_cost` after it. `direct_per_day` is the direct cost of
            each period saved. `net_per_day` allows for indirect cost and contract terms: where it
            is negative, the step pays.

        Raises
        ------
        Infeasible, NothingFound
            If no point has that quality, as in `best`.
        ProjectError
            As in `cost_curve`.
        """
        self._rows_within(Limits(min_quality=min_quality, layout=self._layout))
        return steps_of(self.cost_curve(min_quality=min_quality))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the front, its schedules and its project to one file that `tcq.load` opens.

        Parameters
        ----------
        path
            The file, whose name usually ends in ``.tcq``. One that exists is replaced, unless the
            project was read from it.
        """
        shortcuts.save(self, path)

    def _summary(self) -> str:
        status = "complete" if self.complete else "not proven complete"
        within = f", with {self._inner.limits}" if self._inner.limits.columns else ""
        sentences = [f"{counted(len(self), 'point')}, {status}{within}."]
        if len(self):
            for name in self.objectives:
                values = self._inner.points[:, self._layout.of(name)].round(4)
                ends = dict.fromkeys([readable(values.min()), readable(values.max())])
                label = capitalised(name)
                if name == "time" and is_planned(self.project) and self.project.calendar:
                    days = self.project.calendar.finish_date(values)
                    label, ends = "Ending", dict.fromkeys([str(days.min()), str(days.max())])
                sentences.append(f"{label} {' to '.join(ends)}.")
        if margin := stated_guarantee(self):
            sentences.append(f"It matches every possible schedule to within {margin}.")
        return " ".join(filter(None, [*sentences, scope_of(self), self.note]))

    def __repr__(self) -> str:
        return f"<Front by {self.method}: {self._summary()}>"

    def _repr_html_(self) -> str:
        table = self.to_frame()[list(self.project.objectives)]
        return card(f"Front by {self.method}", self._summary(), table, rows=10, index=True)


def subset(front: Front, rows: np.ndarray) -> Front:
    whole = front._inner
    part = replace(
        whole, points=whole.points[rows], plans=whole.plans.take(rows), slower=no_points()
    )
    if (known := known_guarantee(front)) is not None:
        known = after_thinning(known, values := minimised(front), values[rows])
        part = replace(part, guarantee=known)
    note = f"Thinned from {counted(len(front), 'point')}."
    return replace(front, complete=False, note=note, _inner=part)


def columns_of(front: Front) -> list[int]:
    return front._inner.chosen or inner(front.project).columns


def scope_of(front: Front) -> str:
    """Return sentences on the objectives that a front leaves out, and on its confidence."""
    others = [name for name in front.project.objectives if name not in front.objectives]
    sentences = []
    if others:
        sentences.append(f"It leaves {' and '.join(others)} out of the trade-off.")
    if levels := [
        f"{name} with {NormalDist().cdf(z):.4g}"
        for name, z in zip(OBJECTIVES, front._inner.deviations, strict=True)
        if z
    ]:
        sentences.append(
            f"Its points are promised with a confidence: {', '.join(levels)}. A schedule's own "
            "cost and quality are means."
        )
    return " ".join(sentences)


def has_cost_curve(front: Front) -> bool:
    return front._inner.chosen is None or {"time", "cost"} <= set(front.objectives)


def minimised(front: Front) -> np.ndarray:
    """The points with less as better, and with 0 in each column that is not traded off."""
    signs = front._layout.signs
    return front._inner.points * signs * np.isin(range(len(signs)), columns_of(front))


def signs_by_name(front: Front) -> dict[str, int]:
    """The columns on which it is compared with others. Those that the project lacks read 0."""
    columns = front._inner.chosen or range(len(front._layout))
    return {front._layout.names[k]: front._layout.signs.item(k) for k in columns}


def trading_off(front: Front, chosen: list[int] | None) -> Front:
    """Return the points that are non-dominated in the chosen columns. Earlier rows win ties."""
    if chosen is None or front._inner.chosen == chosen:
        return front
    whole = front._inner
    values = (front._inner.points * front._layout.signs)[:, chosen]
    if inner(front.project).has(Feature.PREEMPTION) or whole.deviations.any():
        values = values.round(9)  # these are sums of floats
    rows = np.sort(nondominated(values))
    left = np.vstack([whole.slower, np.delete(whole.points, rows, axis=0)])
    part = replace(whole, points=whole.points[rows], plans=whole.plans.take(rows), slower=left)
    return replace(front, _inner=replace(part, chosen=chosen))


def known_guarantee(front: Front) -> float | None:
    """Return the front's guarantee if it is known already, and else None."""
    return 0.0 if front.complete else front._inner.guarantee


def stated_guarantee(front: Front) -> str:
    """An unproven front's guarantee in days, money and quality. Empty if its method gave none."""
    if not (known := known_guarantee(front)):
        return ""
    margins = known * ranges_of(front._inner.points)
    has_whole_ticks = not (
        inner(front.project).has(Feature.PREEMPTION) or front._inner.deviations[TIME]
    )
    if has_whole_ticks:  # two times differ by whole steps
        grid = inner(front.project).scaled.start_grid
        margins[TIME] = math.floor(margins[TIME] * grid) / grid
    amounts = []
    for column in columns_of(front):
        amount = readable(rounded_up(margins[column]))
        if column == TIME:
            unit = "day" if front.project.calendar else "period"
            amounts.append(f"{amount} {unit}" if amount == "1" else f"{amount} {unit}s")
        else:
            amounts.append(f"{amount} in {front._layout.names[column]}")
    *others, last = amounts
    return f"{', '.join(others)} and {last}" if others else last


def with_guarantee(front: Front, guarantee: float | None) -> Front:
    return replace(front, _inner=replace(front._inner, guarantee=guarantee))


def with_least_cost(front: Front, least_cost: float | None) -> Front:
    return replace(front, _inner=replace(front._inner, least_cost=least_cost))


def with_history(front: Front, history: np.ndarray) -> Front:
    return replace(front, _inner=replace(front._inner, history=history))


def require_points(front: object) -> None:
    if not isinstance(front, Front):
        raise ProjectError(f"expected a Front, not a {type(front).__name__}. Use tcq.solve first.")
    if not len(front):
        raise NothingFound("The front is empty. Solve again with a longer time limit.")
