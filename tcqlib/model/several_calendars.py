"""A project whose activities and lags run on calendars of their own."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tcqlib.arithmetic.arcs import ENDS, with_lags
from tcqlib.arithmetic.calendars import WITHIN, Calendars
from tcqlib.arithmetic.objectives import DURATION
from tcqlib.arithmetic.scaled import Scaled
from tcqlib.arithmetic.windows import NO_DUE, Windows
from tcqlib.errors import ProjectError, did_you_mean
from tcqlib.model.activities import Activity, Link
from tcqlib.model.calendar import Calendar, date_of
from tcqlib.model.frozen import Frozen
from tcqlib.model.hours import DAY, ROUND_THE_CLOCK, WEEK, WorkingHours, hours_of, moment_of

ELAPSED = "elapsed"  # the name of the calendar that never stops
MINUTE_NOISE = 1e-3  # days that were written to six decimals are this near their minute
ONE_CALENDAR = "To put a planner's file on one calendar, read it with ignore=['calendars']."


def named_hours(given: Any) -> Frozen[str]:
    """A project's `calendars`, validated and in one spelling."""
    if not isinstance(given, Mapping):
        raise ProjectError(
            f"calendars is {given!r}. Give hours by name, as in {{'site': 'Mon-Sat 08:00-16:00'}}."
        )
    names = [str(name).strip() for name in given]
    if unfit := [name for name in names if name in ("", "-", ELAPSED) or "," in name]:
        raise ProjectError(
            f"{unfit[0]!r} cannot name a calendar. Use text without commas, other than {ELAPSED!r}."
        )
    return Frozen(
        {
            name: str(hours_of(text, f"the calendar {name!r}"))
            for name, text in zip(names, given.values(), strict=True)
        }
    )


@dataclass(frozen=True, eq=False)
class Timekeeping:
    """Which hours each activity and each lag of a project runs on.

    Attributes
    ----------
    origin
        The moment of time 0.
    hours
        By name, with `ELAPSED`.
    of_activity
        The name of each activity's calendar, by id.
    """

    origin: int
    hours: Mapping[str, WorkingHours]
    of_activity: Mapping[str, str]

    def name_for(self, link: Link) -> str:
        """The calendar of a link's lag: the one that it names, or else its successor's."""
        return link.calendar or self.of_activity[link.successor]

    def hours_for(self, id_: str) -> WorkingHours:
        """The hours that an activity works."""
        return self.hours[self.of_activity[id_]]

    def moment(self, time: float) -> int:
        """A time of the project, to the nearest minute."""
        return self.origin + round(time * DAY)


def timekeeping_of(
    activities: Sequence[Activity],
    links: Sequence[Link],
    calendar: Calendar | None,
    calendars: Mapping[str, str],
) -> Timekeeping | None:
    """None if no activity or link names a calendar. Raises `ProjectError` on an unknown name."""
    users = {a.calendar: a.id for a in activities} | {k.calendar: k.successor for k in links}
    users.pop("", None)
    if not users:
        return None
    hours = {ELAPSED: ROUND_THE_CLOCK} | {name: hours_of(text) for name, text in calendars.items()}
    if unknown := [name for name in users if name not in hours]:
        remedy = did_you_mean(unknown[0], hours) or " Give its hours in calendars=."
        raise ProjectError(
            f"{users[unknown[0]]!r} names the calendar {unknown[0]!r}, which the project lacks."
            f"{remedy}",
            activity=users[unknown[0]],
        )
    if calendar is None or calendar != Calendar(calendar.start, "Mon-Sun"):
        raise ProjectError(
            "with several calendars, the project's own time counts every day. Give it "
            "calendar=tcq.Calendar(first_day, 'Mon-Sun'), and put holidays in the calendars."
        )
    origin = moment_of(date_of(calendar.start, "start"))
    return Timekeeping(origin, hours, {a.id: a.calendar or ELAPSED for a in activities})


def in_whole_minutes(
    activities: Sequence[Activity],
    links: Sequence[Link],
    keeping: Timekeeping,
    rounded: Callable[[float], int] = math.floor,
) -> tuple[tuple[Activity, ...], tuple[Link, ...]]:
    """Without the parts of minutes, which could add up to miss a date that is just met."""

    def whole(days: float, calendar: str) -> float:
        minutes_a_day = keeping.hours[calendar].minutes_a_day
        minutes = days * minutes_a_day
        if abs(minutes - round(minutes)) < MINUTE_NOISE:
            return days
        return rounded(minutes) / minutes_a_day

    def activity_in_minutes(activity: Activity) -> Activity:
        calendar = keeping.of_activity[activity.id]
        durations = [whole(mode.duration, calendar) for mode in activity.modes]
        if durations == [mode.duration for mode in activity.modes]:
            return activity
        modes = [replace(m, duration=d) for m, d in zip(activity.modes, durations, strict=True)]
        return replace(activity, modes=modes)

    def link_in_minutes(link: Link) -> Link:
        lag = whole(link.lag, keeping.name_for(link))
        return link if lag == link.lag else replace(link, lag=lag)

    return tuple(map(activity_in_minutes, activities)), tuple(map(link_in_minutes, links))


def on_calendars(
    scaled: Scaled, activities: Sequence[Activity], links: Sequence[Link], keeping: Timekeeping
) -> Scaled:
    """With durations, lags and windows in the minutes of their calendars."""
    numbers = {name: k for k, name in enumerate(keeping.hours)}
    of_activity = np.array([numbers[keeping.of_activity[a.id]] for a in activities], np.int64)
    reversed_links = [link for link in links if link.max_lag is not None]
    of_lag = np.array([numbers[keeping.name_for(k)] for k in (*links, *reversed_links)], np.int64)
    minutes_a_day = np.array([hours.minutes_a_day for hours in keeping.hours.values()], np.int64)

    days = [mode.duration for activity in activities for mode in activity.modes]
    modes = scaled.modes.copy()
    modes[:, DURATION] = np.rint(days * minutes_a_day[of_activity].repeat(scaled.mode_counts))
    lag_days = [link.lag for link in links] + [-(link.max_lag or 0) for link in reversed_links]
    lags = np.rint(lag_days * minutes_a_day[of_lag]).astype(np.int64)

    of_tail, of_head = of_activity[scaled.arcs[:, ENDS] // 2].T
    is_within = (of_tail == of_head) & ((of_lag == of_head) | (lags == 0))
    shifts, extents = _tables([*keeping.hours.values()], keeping.origin)
    return replace(
        scaled,
        modes=modes,
        arcs=with_lags(scaled.arcs, lags),
        windows=_windows(activities, keeping),
        calendars=Calendars(
            shifts, extents, of_activity, np.where(is_within, WITHIN, of_lag), minutes_a_day
        ),
    )


def _windows(activities: Sequence[Activity], keeping: Timekeeping) -> Windows:
    def worked(activity: Activity, time: float) -> int:
        return keeping.hours_for(activity.id).between(keeping.origin, keeping.moment(time))

    release = [worked(a, a.not_before or 0) for a in activities]
    due = [NO_DUE if a.due is None else min(worked(a, a.due), NO_DUE) for a in activities]
    return Windows(np.array(release, np.int64), np.array(due, np.int64))


def _tables(calendars: list[WorkingHours], origin: int) -> tuple[np.ndarray, np.ndarray]:
    """The `shifts` and `extents` of `Calendars`."""
    shifts: list[tuple[int, int, int]] = []
    extents = []
    for hours in calendars:
        odd_days = [origin, *map(moment_of, hours.exceptions)]
        begins, ends = min(odd_days) - WEEK, max(odd_days) + DAY + WEEK
        first, before = len(shifts), hours.between(origin, begins)
        for day in range(begins // DAY, ends // DAY):
            for opens, closes in hours.shifts_on(day):
                shifts.append((day * DAY + opens - origin, closes - opens, before))
                before += closes - opens
        extents.append((first, len(shifts), begins - origin, ends - origin, hours.minutes_a_week))
    return np.array(shifts, np.int64), np.array(extents, np.int64)
