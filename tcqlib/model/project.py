"""The project: the one model that every method works on."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tcqlib.arithmetic.cycles import blocks_in_order, impossible_cycle
from tcqlib.arithmetic.fractions import exact_time
from tcqlib.arithmetic.objectives import COST, DURATION, MOST_OBJECTIVES, TIME, WIDTH
from tcqlib.arithmetic.resources import Resources
from tcqlib.arithmetic.scaled import Scaled
from tcqlib.arithmetic.time_cost import Term
from tcqlib.errors import ProjectError, ProjectWarning, did_you_mean, number, readable
from tcqlib.model.activities import Activity, Link, settle
from tcqlib.model.amounts import Amounts
from tcqlib.model.calendar import Calendar, as_time, is_date, require_datable
from tcqlib.model.display import card, counted
from tcqlib.model.facts import FINISHED, PLANNED
from tcqlib.model.features import Feature, Features
from tcqlib.model.hours import DAY
from tcqlib.model.numbers import Numbers
from tcqlib.model.reading import Reading
from tcqlib.model.resources import resources_of
from tcqlib.model.rounding import fitted
from tcqlib.model.scaling import scaled_of
from tcqlib.model.several_calendars import (
    Timekeeping,
    in_whole_minutes,
    named_hours,
    on_calendars,
    timekeeping_of,
)
from tcqlib.model.tabulate import PROJECT_FIELDS, TERM_CELLS, table_of

ROUNDED_FIELDS = ("activities", "links", "indirect_cost", "fixed_cost", *TERM_CELLS)


@dataclass(frozen=True, eq=False)
class InnerProject:
    """A project as solvers see it."""

    scaled: Scaled
    resources: Resources
    features: Features
    columns: list[int]  # of the objectives that it has
    timekeeping: Timekeeping | None  # if it has several calendars

    def has(self, *features: Feature) -> bool:
        """Whether it has any of these features."""
        return not self.features.isdisjoint(features)

    @classmethod
    def of(cls, project: "Project", scaled: Scaled, keeping: Timekeeping | None) -> "InnerProject":
        if keeping is not None:
            scaled = on_calendars(scaled, project.activities, project.links, keeping)
        resources = resources_of(project.activities, project.capacities)
        activities, count = project.activities, len(project.activities)
        features = {
            Feature.CYCLES: len(blocks_in_order(count, scaled.arcs)) < count,
            Feature.NOT_BEFORE: any(activity.not_before for activity in activities),
            Feature.DUE: any(activity.due is not None for activity in activities),
            Feature.CONTRACT: scaled.time_cost.has_terms,
            Feature.GROUPS: resources.groups,
            Feature.STOCKS: resources.stock.size,
            Feature.RENEWABLES: resources.renewable,
            Feature.PREEMPTION: any(activity.max_interruptions for activity in activities),
            Feature.INTEREST: project.interest_rate,
            Feature.CALENDARS: keeping is not None,
        }
        present = np.abs(scaled.modes).max(axis=0) > 0
        present[TIME] = present[WIDTH:] = True
        present[COST] |= bool(any(scaled.time_cost) or project.fixed_cost)
        if present.sum() > MOST_OBJECTIVES:
            names = ", ".join(np.array(scaled.layout.names)[present])
            raise ProjectError(
                f"the project has {present.sum()} objectives: {names}. Keep at most "
                f"{MOST_OBJECTIVES}, or combine some."
            )
        asked = frozenset(feature for feature, has in features.items() if has)
        return cls(scaled, resources, asked, np.flatnonzero(present).tolist(), keeping)


@dataclass(frozen=True, repr=False)
class Project:
    """Activities, the links between them, and the costs that belong to no activity.

    Time is the latest finish, and nothing starts before 0. Cost is `fixed_cost` + mode costs +
    `indirect_cost` × time. Quality is the weighted mean of the activities' qualities. A project
    cannot change: `dataclasses.replace` makes a changed copy.

    Parameters
    ----------
    activities : sequence of Activity
        At least one, each with an id of its own.
    links : sequence of Link
        The rules on their order.
    indirect_cost : float
        What each period of the project's time costs.
    fixed_cost : float
        A cost that no choice changes.
    late_penalty : (time, amount), optional
        (100, 400) adds 400 to the cost for each period after 100.
    early_bonus : (time, amount), optional
        (80, 200) takes off 200 for each period before 80.
    interest_rate : float
        Simple interest per period, from an activity's start to the project's end, on what its
        mode costs more or less than its first mode.
    capacities : dict
        The limit on each renewable resource at any time, and on each non-renewable one in all.
    calendar : Calendar, optional
        With one, a period is a working day, and a date may stand for any time.
    calendars : dict
        Working hours by name, for activities and links that name them, as in
        {"site": "Mon-Sat 08:00-16:00; 2027-03-08 off"}. The project's own `calendar` must then
        count every day.
    name : str
        A title for reports.
    reading : object, optional
        How `read` understood the file. Print it to see.

    Examples
    --------
    >>> import tcqlib as tcq
    >>> dig = tcq.Activity("A", [tcq.Mode(9, 7_000), tcq.Mode(5, 11_000)])
    >>> pour = tcq.Activity("B", [tcq.Mode(4, 9_000)])
    >>> tcq.Project([dig, pour], [tcq.Link("A", "B")], indirect_cost=500)
    <Project: 2 activities, 3 modes, 1 link, indirect cost 500 per period>
    """

    activities: Sequence[Activity]
    links: Sequence[Link] = ()
    _: KW_ONLY
    indirect_cost: float = 0.0
    fixed_cost: float = 0.0
    late_penalty: Term | None = None
    early_bonus: Term | None = None
    interest_rate: float = 0.0
    capacities: Mapping[str, float] = field(default_factory=dict)
    calendar: Calendar | None = None
    calendars: Mapping[str, str] = field(default_factory=dict)
    name: str = ""
    reading: Reading | None = field(default=None, compare=False)
    _inner: InnerProject = field(init=False, compare=False)

    def __post_init__(self) -> None:
        activities, links = tuple(self.activities), tuple(self.links)
        position = _positions(activities)
        _require_known_ends(links, position)
        if not isinstance(calendar := self.calendar, Calendar | None):
            raise ProjectError(
                f"calendar is {calendar!r}. Give one as in tcq.Calendar('2027-03-01')."
            )
        activities = tuple(_in_periods(a, calendar) for a in _with_every_score(activities))
        # One order for the links, the table's, so that a project equals its written table.
        links = tuple(sorted(links, key=lambda link: position[link.successor]))
        indirect_cost = number(self.indirect_cost, "indirect_cost", least=0)
        fixed_cost = number(self.fixed_cost, "fixed_cost")
        late, early = (_term_of(getattr(self, name), name, calendar) for name in TERM_CELLS)
        settle(self, calendars=named_hours(self.calendars), name=str(self.name).strip())
        keeping = timekeeping_of(activities, links, calendar, self.calendars)
        if keeping is not None:
            _require_whole_minutes(late, early)
            activities, links = in_whole_minutes(activities, links, keeping)
        numbers = fitted(
            Numbers(activities, links, indirect_cost, fixed_cost, late, early, keeping is not None)
        )
        if calendar:
            waits = numbers.per_mode("duration") + [k.lag for k in links] + numbers.releases()
            require_datable(max(waits), "the longest duration, lag or not_before")
        settle(self, **{name: getattr(numbers, name) for name in ROUNDED_FIELDS})
        settle(self, interest_rate=number(self.interest_rate, "interest_rate", least=0))
        settle(self, capacities=Amounts.of(self.capacities, "capacity", is_capacity=True))
        settle(self, _inner=InnerProject.of(self, scaled_of(numbers), keeping))
        self._require_possible_cycles()

    def _require_possible_cycles(self) -> None:
        scaled = self._inner.scaled
        longest = scaled.most()[:, DURATION] + scaled.stretch
        if cycle := impossible_cycle(scaled.arcs, scaled.least()[:, DURATION], longest):
            first = cycle.index(min(cycle))
            ids = [self.activities[i].id for i in cycle[first:] + cycle[: first + 1]]
            raise ProjectError(
                f"the links {' → '.join(map(repr, ids))} form a cycle that no choice of modes can "
                "satisfy. Remove one of these links, or loosen a lag.",
                activity=ids[0],
            )

    @property
    def objectives(self) -> tuple[str, ...]:
        """Time, cost and quality where the project has any, and then its impacts and scores."""
        return tuple(self._inner.scaled.layout.names[column] for column in self._inner.columns)

    def to_frame(self) -> pd.DataFrame:
        """Lay the project out as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each mode. `tcq.read` reads it back.
        """
        settings = {name: getattr(self, name) for name in PROJECT_FIELDS}
        for name, cells in TERM_CELLS.items():
            settings |= dict(zip(cells, getattr(self, name) or (), strict=False))
        if calendar := self.calendar:
            settings["start"] = str(calendar.start)
            settings["workdays"] = calendar.workdays
            settings["holidays"] = ", ".join(map(str, calendar.holidays))
            settings["working_hours"] = calendar.hours
        return table_of(self.activities, self.links, self.capacities, self.calendars, settings)

    def with_variance(
        self,
        ratio: float = 0.1,
        *,
        duration: float | None = None,
        cost: float | None = None,
        quality: float | None = None,
        lag: float | None = None,
    ) -> "Project":
        """Make every value uncertain, with a variance in proportion to it, as in Mousavi (2022).

        Parameters
        ----------
        ratio : float
            Each variance is this × the value's mean.
        duration, cost, quality, lag : float, optional
            Another ratio for one kind of value. Qualities lie below 1, so a ratio of 0.1 gives
            them a deviation of about 0.3: you may want a smaller one.

        Returns
        -------
        Project
            A copy with those standard deviations.
        """
        given = {"duration": duration, "cost": cost, "quality": quality, "lag": lag}
        ratios = {
            k: number(ratio if r is None else r, "a ratio", least=0) for k, r in given.items()
        }

        def varied(thing: Any, *names: str) -> Any:
            spread = {f"{n}_sd": math.sqrt(ratios[n] * abs(getattr(thing, n))) for n in names}
            return replace(thing, **spread)

        activities = [
            replace(a, modes=[varied(mode, "duration", "cost", "quality") for mode in a.modes])
            for a in self.activities
        ]
        return replace(self, activities=activities, links=[varied(k, "lag") for k in self.links])

    def _summary(self) -> str:
        facts = [
            counted(len(self.activities), "activity", "activities"),
            counted(len(self._inner.scaled.modes), "mode"),
            counted(len(self.links), "link"),
        ]
        if self.calendar and self._inner.has(Feature.CALENDARS):
            facts.append(f"on several calendars from {self.calendar.start}")
        elif self.calendar:
            facts.append(f"working {self.calendar}")
        if self.indirect_cost:
            facts.append(f"indirect cost {readable(self.indirect_cost)} per period")
        terms = {"penalty {1} per period after {0}": self.late_penalty}
        terms["bonus {1} per period before {0}"] = self.early_bonus
        facts += [text.format(*map(readable, term)) for text, term in terms.items() if term]
        if self.interest_rate:
            facts.append(f"interest of {readable(self.interest_rate)} per period")
        if self.fixed_cost:
            facts.append(f"fixed cost {readable(self.fixed_cost)}")
        if further := self._inner.scaled.layout.names[WIDTH:]:
            facts.append(f"with {' and '.join(further)}")
        facts += [f"{readable(amount)} of {name}" for name, amount in self.capacities.items()]
        facts += [
            f"with {feature}"
            for feature in (Feature.GROUPS, Feature.PREEMPTION)
            if self._inner.has(feature)
        ]
        return ", ".join(facts)

    def __repr__(self) -> str:
        return f"<Project{f' {self.name!r}' if self.name else ''}: {self._summary()}>"

    def _shown_frame(self) -> pd.DataFrame:
        """Without the cells that the summary gives."""
        return self.to_frame().filter(regex="^(?!project_|capacity:|calendar:|file_facts)")

    def _repr_html_(self) -> str:
        title, footer = self.name or "Project", str(self.reading or "")
        return card(title, self._summary(), self._shown_frame(), rows=16, footer=footer)


def _positions(activities: Sequence[Activity]) -> dict[str, int]:
    if not activities:
        raise ProjectError("the project has no activities. Add at least one.")
    position: dict[str, int] = {}
    for i, activity in enumerate(activities):
        if not isinstance(activity, Activity):
            raise ProjectError(f"{activity!r} is not an Activity. Use tcq.Activity(id, modes).")
        if position.setdefault(activity.id, i) != i:
            raise ProjectError(
                f"two activities have the id {activity.id!r}. Rename one.", activity=activity.id
            )
    if not any(activity.weight for activity in activities):
        raise ProjectError("every weight is 0. Give at least one activity a positive weight.")
    return position


def _in_periods(activity: Activity, calendar: Calendar | None) -> Activity:
    if not (is_date(activity.not_before) or is_date(activity.due)):
        return activity
    first = as_time(activity.not_before, calendar, f"not_before of {activity.id!r}", morning=True)
    due = as_time(activity.due, calendar, f"due of {activity.id!r}")
    return replace(activity, not_before=first, due=due)


def _with_every_score(activities: tuple[Activity, ...]) -> tuple[Activity, ...]:
    """A missing impact is plainly none. A missing score is the worst, which may be a slip."""
    zeros = {name: 0.0 for a in activities for mode in a.modes for name in mode.score}
    lacking = [(a, k) for a in activities for m in a.modes for k in zeros if k not in m.score]
    if not lacking:
        return activities
    warnings.warn(
        f"A mode of {lacking[0][0].id!r} has no score {lacking[0][1]!r}. A missing score counts "
        f"as 0, the worst, and there are {len(lacking):,} in all.",
        ProjectWarning,
        stacklevel=4,
    )
    return tuple(
        replace(a, modes=[replace(m, score=zeros | dict(m.score)) for m in a.modes])
        for a in activities
    )


def _require_known_ends(links: Sequence[Link], ids: dict[str, int]) -> None:
    for link in links:
        if not isinstance(link, Link):
            raise ProjectError(f"{link!r} is not a Link. Use tcq.Link(predecessor, successor).")
        for known, verb, other in (
            (link.successor, "follows", link.predecessor),
            (link.predecessor, "precedes", link.successor),
        ):
            if other not in ids:
                remedy = did_you_mean(other, ids) or " Add it, or remove the link."
                raise ProjectError(
                    f"{known!r} {verb} {other!r}, which is not an activity.{remedy}", activity=known
                )


def is_planned(project: Project) -> bool:
    """Whether its first modes are a plan from a planner's file, which has dates."""
    return project.calendar is not None and all(
        activity.modes[0].name in (PLANNED, FINISHED) or activity.facts.stands_for_a_rule
        for activity in project.activities
    )


def require_project(project: object) -> None:
    if not isinstance(project, Project):
        raise ProjectError(
            f"expected a Project, not a {type(project).__name__}. Open a table with tcq.read first."
        )


def _require_whole_minutes(*terms: Term | None) -> None:
    for time, _ in filter(None, terms):
        if (exact_time(time) * DAY).denominator > 1:
            raise ProjectError(
                f"a contract term has the time {readable(time)}, but with several calendars time "
                "is kept to the minute. Give a date, or a whole number of days."
            )


def _term_of(given: Any, what: str, calendar: Calendar | None) -> Term | None:
    if given is None:
        return None
    if not (isinstance(given, list | tuple | np.ndarray) and len(given) == 2):
        raise ProjectError(
            f"{what} is {given!r}. Give a time and an amount for each period, as in (100, 400)."
        )
    time, amount = as_time(given[0], calendar, f"the time of {what}"), given[1]
    return number(time, f"the time of {what}", least=0), number(amount, what, least=0)
