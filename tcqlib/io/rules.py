"""Rules that depend on how long an activity takes, for tables and planners' files alike.

While an activity has one length, an earliest finish, a latest start or a percentage lag is a plain
date or lag. With several it is not, and a small activity that `stands_for_a_rule` carries it. So
rules are added last, once any options have given the activities all their modes.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any, NamedTuple

from tcqlib.arithmetic.fractions import exact, exact_time
from tcqlib.errors import ProjectError
from tcqlib.model.activities import Activity, Link, Mode, can_pause
from tcqlib.model.facts import Facts
from tcqlib.model.hours import DAY
from tcqlib.model.internal import inner
from tcqlib.model.project import Project

RULE = Facts(stands_for_a_rule=True)


class EarliestFinish(NamedTuple):
    id: str
    time: float


class LatestStart(NamedTuple):
    id: str
    time: float


@dataclass(frozen=True, kw_only=True)
class PercentageLink(Link):
    """Its lag is a `share` of its predecessor's duration, and is given for the first mode."""

    share: float

    def fixed(self) -> Link:
        return Link(**{field.name: getattr(self, field.name) for field in fields(Link)})


Rule = EarliestFinish | LatestStart | PercentageLink


class Unfinished(NamedTuple):
    """A project, and the rules that wait for its options. Its lags are those of the first modes."""

    project: Project
    rules: list[Rule]


def with_rules(project: Project, rules: Iterable[Rule]) -> Project:
    """The project in which the rules hold in every mode."""
    draft = Draft(project)
    for rule in rules:
        match rule:
            case EarliestFinish(id_, time):
                draft.finish_no_earlier(id_, time)
            case LatestStart(id_, time):
                draft.start_no_later(id_, time)
            case PercentageLink():
                draft.scale_lag(rule.fixed(), rule.share, rule.lag)
    return draft.finished()


def has_several_durations(activity: Activity) -> bool:
    return len({mode.duration for mode in activity.modes}) > 1


def duration_varies(activity: Activity) -> bool:
    """By its mode, or by chance."""
    return has_several_durations(activity) or any(mode.duration_sd for mode in activity.modes)


def varies_in_length(activity: Activity) -> bool:
    """Whether its start does not say when it finishes."""
    return duration_varies(activity) or can_pause(activity)


class Draft:
    """A project's activities and links, while rules are added to them."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.activities = {activity.id: activity for activity in project.activities}
        self.links = list(project.links)
        self.with_fixed_lags: list[str] = []  # as in `Reading`

    def finished(self) -> Project:
        activities, links = tuple(self.activities.values()), tuple(self.links)
        project, reading = self.project, self.project.reading
        if reading is not None:
            reading = replace(reading, with_fixed_lags=tuple(dict.fromkeys(self.with_fixed_lags)))
        if (activities, links, reading) == (project.activities, project.links, project.reading):
            return project
        return replace(project, activities=activities, links=links, reading=reading)

    def change(self, id_: str, **details: Any) -> None:
        self.activities[id_] = replace(self.activities[id_], **details)

    def mark_fixed(self, id_: str) -> None:
        """So that no options give it another duration later, as in a table that was written."""
        self.change(id_, facts=replace(self.activities[id_].facts, fixed_by_duration=True))

    def finish_no_later(self, id_: str, time: float) -> None:
        """An earlier `due` still holds."""
        due = self.activities[id_].due
        self.change(id_, due=time if due is None else min(due, time))

    def finish_no_earlier(self, id_: str, time: float) -> None:
        activity = self.activities[id_]
        if varies_in_length(activity) or activity.calendar:
            rule = self._add(f"{id_} (earliest finish)", _instant(activity), not_before=time)
            self.links.append(Link(rule, id_, "FF"))
        else:
            start = float(exact_time(time) - exact_time(activity.modes[0].duration))
            self.change(id_, not_before=max(start, activity.not_before or 0))
            self.mark_fixed(id_)

    def start_no_later(self, id_: str, time: float) -> None:
        activity = self.activities[id_]
        if varies_in_length(activity) or activity.calendar:
            due = self._next_working_time(id_, time)
            rule = self._add(f"{id_} (latest start)", _instant(activity), due=due)
            self.links.append(Link(id_, rule, "SS"))
        else:
            finish = exact_time(time) + exact_time(activity.modes[0].duration)
            self.finish_no_later(id_, float(finish))
            self.mark_fixed(id_)

    def _next_working_time(self, id_: str, time: float) -> float:
        """On several calendars a day begins at midnight, and its work some hours later."""
        if (keeping := inner(self.project).timekeeping) is None:
            return time
        hours = keeping.hours_for(id_)
        return (hours.start_at(hours.worked(keeping.moment(time))) - keeping.origin) / DAY

    def scale_lag(self, link: Link, share: float, lag: float) -> None:
        """Let a lag follow its predecessor's mode, as an activity of the same group.

        `lag` is the part of the link's lag that is a `share` of the first mode's duration.
        """
        before = self.activities[link.predecessor]
        if not share:
            return
        if not duration_varies(before):
            self.with_fixed_lags.append(before.id)
            self.mark_fixed(before.id)
            return
        self._require_scalable(link, share)

        def lag_in(mode: Mode) -> Fraction:
            longer = exact_time(mode.duration) - exact_time(before.modes[0].duration)
            return exact_time(lag) + exact(share) * longer

        modes = [
            Mode(float(abs(lag_in(mode))), name=mode.name, method=mode.method, score=mode.score)
            for mode in before.modes
        ]
        group = before.group or f"{before.id} and its lags"
        self.change(before.id, group=group)
        rule = self._add(f"{before.id} to {link.successor} ({link.kind} lag)", modes, group=group)
        entered, left = "SF" if share > 0 else "FS"
        rest = float(exact_time(link.lag) - exact_time(lag))
        self.links.remove(link)
        self.links += [
            Link(before.id, rule, link.kind[0] + entered),
            Link(rule, link.successor, left + link.kind[1], rest, lag_sd=link.lag_sd),
        ]
        if link.max_lag is not None:
            least = min(map(lag_in, before.modes)) + exact_time(rest)
            self.links.append(replace(link, lag=float(least), lag_sd=0))

    def _require_scalable(self, link: Link, share: float) -> None:
        before = self.activities[link.predecessor]
        methods = {mode.method or mode.name for mode in before.modes}
        lengths = {(mode.method or mode.name, mode.duration) for mode in before.modes}
        if inner(self.project).timekeeping is not None:
            obstacle = "the project has several calendars"
        elif any(mode.duration_sd for mode in before.modes):
            obstacle = "its duration is uncertain"
        elif before.max_interruptions:
            obstacle = "it can be interrupted"
        elif len(lengths) > len(methods):
            obstacle = "modes of one method differ in duration"
        elif share < -1:
            obstacle = "the lead is over 100 %"
        else:
            return
        raise ProjectError(
            f"the percentage lag into {link.successor!r} cannot follow the duration of "
            f"{before.id!r}, as {obstacle}. Give the lag as a time.",
            activity=link.successor,
        )

    def _add(self, name: str, modes: list[Mode], **details: Any) -> str:
        """Returns the id of the new activity."""
        names = itertools.chain([name], (f"{name} {k}" for k in itertools.count(2)))
        id_ = next(each for each in names if each not in self.activities)
        self.activities[id_] = Activity(id_, modes, weight=0, facts=RULE, **details)
        return id_


def _instant(like: Activity) -> list[Mode]:
    """The one mode of a milestone, with any scores that the project's modes must all have."""
    return [Mode(0, name="rule", score=like.modes[0].score)]
