"""A schedule: when each activity runs, and in which mode."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from fractions import Fraction
from functools import cached_property

import numpy as np
import pandas as pd

from tcqlib.arithmetic.fractions import exact, exact_time
from tcqlib.arithmetic.objectives import COST, OBJECTIVES, QUALITY, SUMMED
from tcqlib.arithmetic.time_cost import exact_time_cost
from tcqlib.errors import ProjectError, did_you_mean, number, readable
from tcqlib.model.activities import Activity, Mode, settle
from tcqlib.model.display import card
from tcqlib.model.internal import inner
from tcqlib.model.milestones import morning_milestones
from tcqlib.model.project import Project, is_planned
from tcqlib.model.uncertainty import spreads


@dataclass(frozen=True)
class Part:
    """A stretch of work on an activity, in one of its modes.

    Parameters
    ----------
    activity : str
        The activity's id.
    mode : str
        The mode's name.
    start, finish : float
        In periods from the project's start.
    """

    activity: str
    mode: str
    start: float
    finish: float

    def __post_init__(self) -> None:
        settle(
            self,
            activity=str(self.activity),
            mode=str(self.mode),
            start=number(self.start, f"the start of {self.activity!r}"),
            finish=number(self.finish, f"the finish of {self.activity!r}"),
        )


@dataclass(frozen=True, eq=False)
class InnerSchedule:
    """What follows from a schedule's parts, in exact fractions."""

    project: Project
    parts: Sequence[Part]
    padding: float

    @cached_property
    def chosen(self) -> list[tuple[Activity, Mode]]:
        """Each part's activity and mode."""
        by_id = {activity.id: activity for activity in self.project.activities}
        chosen = []
        for part in self.parts:
            activity = by_id[known_activity(part.activity, by_id)]
            chosen.append((activity, activity.modes[mode_number(activity, part.mode)]))
        return chosen

    @cached_property
    def shares(self) -> list[Fraction]:
        """How much of its activity's work each part does: its length over its mode's duration."""
        runs = Counter(part.activity for part in self.parts)
        if len(runs) == len(self.parts):
            return [Fraction(1)] * len(runs)
        raw = [
            Fraction((part.finish - part.start) / self.planned(mode))
            if runs[part.activity] > 1 and self.planned(mode)
            else Fraction(1)
            for part, (_, mode) in zip(self.parts, self.chosen, strict=True)
        ]
        whole: dict[str, Fraction] = defaultdict(Fraction)
        for part, share in zip(self.parts, raw, strict=True):
            whole[part.activity] += share
        # An activity's shares add up to 1 but for rounding noise, which this removes.
        return [s / (whole[p.activity] or 1) for p, s in zip(self.parts, raw, strict=True)]

    @cached_property
    def mode_shares(self) -> np.ndarray:
        """The share of its activity's work that each mode of the project does."""
        modes = [(a.id, m.name) for a in self.project.activities for m in a.modes]
        shares = dict.fromkeys(modes, 0.0)
        for part, share in zip(self.parts, self.shares, strict=True):
            shares[part.activity, part.mode] += float(share)
        return np.array(list(shares.values()))

    def planned(self, mode: Mode) -> float:
        return mode.duration + self.padding * mode.duration_sd

    def exact_time(self, time: float) -> Fraction:
        """A sum of simple fractions need not be simple, but it lies on the project's grid."""
        grid = inner(self.project).scaled.start_grid
        on_grid = Fraction(round(time * grid), grid)
        return on_grid if float(on_grid) == time else exact_time(time)

    def total(self, value: Callable[[Activity, Mode], Fraction]) -> Fraction:
        pairs = zip(self.shares, self.chosen, strict=True)
        return sum((share * value(*chosen) for share, chosen in pairs), Fraction())

    def mean(self, value: Callable[[Mode], float]) -> float:
        total = self.total(lambda activity, mode: exact(activity.weight) * exact(value(mode)))
        return float(total / sum(exact(activity.weight) for activity in self.project.activities))

    def impact(self, name: str) -> float:
        return float(self.total(lambda _, mode: exact(mode.impact.get(name, 0.0))))

    def score(self, name: str) -> float:
        return self.mean(lambda mode: mode.score[name])

    @cached_property
    def interest(self) -> Fraction:
        if not (rate := exact(self.project.interest_rate)):
            return Fraction()
        end = self.exact_time(max((part.finish for part in self.parts), default=0.0))
        terms = (
            share
            * (exact(mode.cost) - exact(activity.modes[0].cost))
            * (end - self.exact_time(part.start))
            for part, (activity, mode), share in zip(
                self.parts, self.chosen, self.shares, strict=True
            )
        )
        return rate * sum(terms)


@dataclass(frozen=True, repr=False)
class Schedule:
    """When each activity of a project runs, and in which mode.

    Solvers and `decode` make schedules. One that you make proves nothing until `check` passes it.

    Parameters
    ----------
    project : Project
        The project that it schedules.
    parts : sequence of Part
        One for each activity, or more for one that is interrupted.
    floats : dict
        The total and the free float of each activity, by id. Solvers fill it in.
    padding : float
        Durations and lags are planned at their mean + this × their standard deviation.

    Examples
    --------
    >>> import tcqlib as tcq
    >>> project = tcq.Project([tcq.Activity("A", [tcq.Mode(3, 100, name="usual")])])
    >>> tcq.Schedule(project, [tcq.Part("A", "usual", 0, 3)])
    <Schedule: time 3, cost 100>
    """

    project: Project
    parts: Sequence[Part]
    _: KW_ONLY
    floats: Mapping[str, tuple[float, float]] = field(default_factory=dict, compare=False)
    padding: float = 0.0

    def __post_init__(self) -> None:
        settle(self, parts=tuple(self.parts), padding=number(self.padding, "padding", least=0))

    @cached_property
    def _inner(self) -> InnerSchedule:
        return InnerSchedule(self.project, self.parts, self.padding)

    @cached_property
    def time(self) -> float:
        """The latest finish."""
        return max((part.finish for part in self.parts), default=0.0)

    @cached_property
    def cost(self) -> float:
        """Fixed cost + mode costs + indirect cost × time + penalty − bonus + interest."""
        direct = self._inner.total(lambda _, mode: exact(mode.cost))
        of_time = exact_time_cost(self.project).net(self._inner.exact_time(self.time))
        return float(exact(self.project.fixed_cost) + direct + of_time + self._inner.interest)

    @cached_property
    def quality(self) -> float:
        """The weighted mean of the activities' qualities."""
        return self._inner.mean(lambda mode: mode.quality)

    @property
    def impact(self) -> dict[str, float]:
        """The sum of each of the project's impacts."""
        return {
            name: self._inner.impact(name) for name in inner(self.project).scaled.layout.impacts
        }

    @property
    def score(self) -> dict[str, float]:
        """The weighted mean of each of the project's scores."""
        return {name: self._inner.score(name) for name in inner(self.project).scaled.layout.scores}

    @property
    def critical(self) -> list[str]:
        """The ids of the activities with no total float, in order of start."""
        in_order = sorted(self.parts, key=lambda part: (part.start, part.finish))
        tight = {id_ for id_, (total, _) in self.floats.items() if total == 0}
        return list(dict.fromkeys(part.activity for part in in_order if part.activity in tight))

    def to_frame(self) -> pd.DataFrame:
        """Lay the schedule out as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each part. Its duration, cost and impacts are its `share` of its mode's.
            With a calendar there are also the columns `start_date` and `finish_date`.
        """
        rows, impacts = [], inner(self.project).scaled.layout.impacts
        for part, (activity, mode), share in zip(
            self.parts, self._inner.chosen, self._inner.shares, strict=True
        ):
            total, free = self.floats.get(activity.id, (np.nan, np.nan))
            rows.append(
                {
                    "activity": activity.id,
                    "name": activity.name,
                    "mode": mode.name,
                    "start": part.start,
                    "finish": part.finish,
                    "duration": self._inner.planned(mode)
                    if share == 1
                    else part.finish - part.start,
                    "share": float(share),
                    "cost": float(share * exact(mode.cost)),
                    "quality": mode.quality,
                    **{name: float(share * exact(mode.impact.get(name, 0.0))) for name in impacts},
                    **mode.score,
                    "total_float": total,
                    "free_float": free,
                    "critical": total == 0,
                }
            )
        table = pd.DataFrame(rows)
        if self.project.calendar:
            after_finish = table.columns.get_loc("finish") + 1
            first_days, last_days = _dates(self, table)
            table.insert(after_finish, "finish_date", last_days)
            table.insert(after_finish, "start_date", first_days)
        if rate := self.project.interest_rate:
            extra = np.array(
                [mode.cost - activity.modes[0].cost for activity, mode in self._inner.chosen]
            )
            table["interest"] = table.share * extra * rate * (self.time - table.start) + 0.0
        return table

    def _summary(self) -> str:
        return in_one_line(self, values_of(self))

    def __repr__(self) -> str:
        return f"<Schedule: {self._summary()}>"

    def _shown_frame(self) -> pd.DataFrame:
        """Without the columns that say nothing about this project."""
        absent = [name for name in OBJECTIVES if name not in self.project.objectives]
        if not any(activity.name for activity in self.project.activities):
            absent.append("name")
        if len(self.parts) == len(self.project.activities):
            absent.append("share")
        return self.to_frame().drop(columns=absent)

    def _repr_html_(self) -> str:
        return card("Schedule", self._summary(), self._shown_frame(), rows=40)


def _dates(schedule: Schedule, table: pd.DataFrame) -> np.ndarray:
    """The first day of each part, and then the last. Finished work has its actual dates."""
    project = schedule.project
    assert project.calendar
    starts = project.calendar.start_date(table.start.to_numpy())
    finishes = project.calendar.finish_date(table.finish.to_numpy())
    mornings = table.activity.isin(morning_milestones(project, table))
    instants = np.where(mornings, starts, np.minimum(starts, finishes))
    days = np.where(table.start == table.finish, instants, [starts, finishes])
    for row, (activity, _) in enumerate(schedule._inner.chosen):
        if finished := activity.facts.actual_finish:
            days[:, row] = activity.facts.actual_start or finished, finished
    return days.astype("datetime64[s]")


def last_day(schedule: Schedule) -> date:
    """The day on which a schedule of a project with a calendar ends.

    A planner's plan ends on the next morning if its last milestone shows there.
    """
    project, time = schedule.project, schedule.time
    assert project.calendar
    if is_planned(project) and any(part.start == time for part in schedule.parts):
        return schedule.to_frame().finish_date.max().date()
    return project.calendar.finish_date(time)


def in_one_line(schedule: Schedule, values: Mapping[str, float], remark: str = "") -> str:
    """Its objectives with these values. A planner's plan has its last day in place of a time."""
    project = schedule.project
    said = [f"{name} {readable(round(values[name], 4))}" for name in project.objectives]
    if remark:
        said.append(remark)
    if is_planned(project):
        said[0] = f"ending {last_day(schedule)}"
    elif project.calendar:
        said.append(f"ending {last_day(schedule)}")
    return ", ".join(said)


def values_of(schedule: Schedule) -> dict[str, float]:
    """In the order of the project's columns."""
    return {name: getattr(schedule, name) for name in OBJECTIVES} | schedule.impact | schedule.score


def promises_of(schedule: Schedule, deviations: np.ndarray) -> np.ndarray:
    """Its point, with cost and quality worse by so many standard deviations of their totals."""
    point = np.array([*values_of(schedule).values()])
    if deviations[SUMMED].any():
        spread = schedule._inner.mode_shares[:, None] * spreads(schedule.project.activities)
        margins = np.linalg.norm(spread, axis=0) * deviations
        point[[COST, QUALITY]] += margins[COST], -margins[QUALITY]
    return point


def known_activity(id_: str, ids: Mapping[str, object]) -> str:
    if id_ not in ids:
        raise ProjectError(f"{id_!r} is not an activity.{did_you_mean(id_, ids)}")
    return id_


def mode_number(activity: Activity, name: str) -> int:
    names = [mode.name for mode in activity.modes]
    if name not in names:
        raise ProjectError(
            f"{activity.id!r} has no mode {name!r}. Its modes are {', '.join(map(repr, names))}."
        )
    return names.index(name)
