"""Working days, so that times can be given and shown as dates. Solvers still count periods."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from tcqlib.errors import ProjectError, readable
from tcqlib.model.hours import (
    DAY,
    DAYS,
    WorkingHours,
    hours_of,
    moment_of,
    require_usual_year,
    weekdays_of,
)

HAIR = 1e-4  # of a day: rounded hours must not spill over into the next one
LIKE_DATES = ((30_000, 80_000), (19_000_101, 22_001_231))  # a spreadsheet's count; 20270301
LATEST_TIME = 300_000  # even at one day a week, that is before the year 9999
Day: TypeAlias = date | str | np.datetime64
Time: TypeAlias = float | Day  # a number of periods, or a date


def is_date(value: Any) -> bool:
    """Or text that is meant as one."""
    if isinstance(value, str):
        return bool(re.match(r"\s*\d+[-/.]\d+[-/.]\d", value))
    return isinstance(value, date | np.datetime64)


def date_of(value: Any, what: str) -> date:
    with suppress(ValueError):
        value = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
    if not (isinstance(value, date | np.datetime64) and value == value):
        raise ProjectError(
            f"{what} is {value!r}. Give a date as year-month-day, such as 2027-03-01."
        )
    day = np.array(value, "datetime64[D]")
    require_usual_year(1970 + int(day.astype("datetime64[Y]").astype(int)), what)
    return day.item()


@dataclass(frozen=True)
class Calendar:
    """The days that a project works. With one, a period is a working day.

    Parameters
    ----------
    start : date or str
        The first period is the first working day on or after this one.
    workdays : str
        Names and ranges of days, as in 'Mon-Fri' or 'Sun-Wed, Sat'.
    holidays : iterable of date or str
        Days off.
    hours : str
        For days of unequal length, in place of `workdays` and `holidays`. An example is
        'Mon-Fri 08:00-16:00; Sat 08:00-12:00; 2027-03-08 off'. A period is then as long as most
        working days, so that this Saturday counts as half of one.

    Examples
    --------
    >>> import tcqlib as tcq
    >>> calendar = tcq.Calendar("2027-03-01", holidays=["2027-03-08"])
    >>> print(calendar.finish_date(6))
    2027-03-09
    """

    start: Day
    workdays: str = "Mon-Fri"
    holidays: Iterable[Day] = ()
    _: KW_ONLY
    hours: str = ""

    def __post_init__(self) -> None:
        if is_date(self.holidays) or not np.iterable(self.holidays):
            raise ProjectError(f"holidays is {self.holidays!r}. Give a list of dates.")
        fields = vars(self)
        fields["start"] = date_of(self.start, "start")
        fields["workdays"] = " ".join(DAYS[k] for k in weekdays_of(self.workdays, "workdays"))
        fields["holidays"] = tuple(sorted({date_of(day, "a holiday") for day in self.holidays}))
        if (hours := self._hours) is not None:
            _require_agreement(self, hours)
            fields.update(hours=str(hours), workdays=hours.workdays, holidays=(*hours.holidays,))

    @property
    def _hours(self) -> WorkingHours | None:
        return None if self.hours == "" else hours_of(self.hours, "hours")

    @property
    def _days(self) -> dict[str, Any]:
        return {"weekmask": self.workdays, "holidays": self._holidays}

    @cached_property
    def _holidays(self) -> np.ndarray:
        return np.array(self.holidays, "datetime64[D]")

    def _day_of(self, time: Any) -> Any:
        """The day on which a time lies that is strictly within a working day."""
        require_datable(np.max(time, initial=0), "a time")
        first = np.datetime64(self.start)
        if (hours := self._hours) is None:
            days = np.busday_offset(first, np.floor(time).astype(int), "forward", **self._days)
        else:
            origin = moment_of(date_of(self.start, "start"))
            worked = hours.worked(origin) + np.floor(time * hours.minutes_a_day).astype(np.int64)
            moments = np.vectorize(lambda minutes: hours.start_at(int(minutes)), [np.int64])(worked)
            days = first + (moments - origin) // DAY
        return days if np.ndim(days) else days.item()

    def _time_before(self, day: date) -> float:
        first = date_of(self.start, "start")
        if (hours := self._hours) is not None:
            return hours.between(moment_of(first), moment_of(day)) / hours.minutes_a_day
        if day < first:
            return -int(np.busday_count(day, first, **self._days))
        return int(np.busday_count(first, day, **self._days))

    def start_date(self, time: Any) -> Any:
        """Give the day on which work that starts at a time begins.

        Parameters
        ----------
        time : float or numpy.ndarray
            In periods from the project's start.

        Returns
        -------
        date or numpy.ndarray
            A day for each time.
        """
        return self._day_of(np.add(time, HAIR))

    def finish_date(self, time: Any) -> Any:
        """Give the last working day of work that finishes at a time.

        Parameters
        ----------
        time : float or numpy.ndarray
            In periods from the project's start.

        Returns
        -------
        date or numpy.ndarray
            A day for each time.
        """
        return self._day_of(np.maximum(np.subtract(time, HAIR), 0))

    def start_time(self, day: Day) -> float:
        """Give the time on the morning of a day.

        Parameters
        ----------
        day : date or str
            Any day, also a day off.

        Returns
        -------
        float
            The periods since the project's start, which are negative before it.
        """
        return self._time_before(date_of(day, "the day"))

    def finish_time(self, day: Day) -> float:
        """Give the time on the evening of a day.

        Parameters
        ----------
        day : date or str
            Any day, also a day off.

        Returns
        -------
        float
            The periods since the project's start, which are negative before it.
        """
        return self._time_before(date_of(day, "the day") + timedelta(days=1))

    def __str__(self) -> str:
        count = len(self._holidays)
        text = f"from {self.start} on {self.workdays}"
        if count:
            text += f", with {count} {'holiday' if count == 1 else 'holidays'}"
        if self.hours:
            text += ", in days of unequal length"
        return text


def _require_agreement(calendar: Calendar, hours: WorkingHours) -> None:
    has_other_days = calendar.workdays not in (hours.workdays, " ".join(DAYS[:5]))
    if has_other_days or not set(calendar.holidays) <= set(hours.holidays):
        raise ProjectError(
            "the calendar's workdays or holidays contradict its hours. Give the hours alone, "
            "with each holiday in them, as in '2027-03-08 off'."
        )


def require_datable(time: float, what: str) -> None:
    if time > LATEST_TIME:
        raise ProjectError(
            f"{what} is {readable(time)} days, and a calendar counts at most {LATEST_TIME:,}. "
            "Check the unit of the times, or leave out the calendar."
        )


def as_time(value: Any, calendar: Calendar | None, what: str, *, morning: bool = False) -> Any:
    """A date as a time, by default on its evening. Anything else stays as it is."""
    if calendar and isinstance(value, Real) and any(a <= float(value) <= b for a, b in LIKE_DATES):
        raise ProjectError(
            f"{what} is {float(value):.0f}, which looks like a date stored as a number. Give it as "
            "year-month-day, such as 2027-03-01."
        )
    if not is_date(value):
        return value
    day = date_of(value, what)
    if calendar is None:
        raise ProjectError(
            f"{what} is the date {day}, but the project has no calendar. Read it with "
            "start='2027-03-01', or whatever its first day is."
        )
    if morning:
        return max(calendar.start_time(day), 0)
    if day < date_of(calendar.start, "start"):
        raise ProjectError(f"{what} is {day}, before the project starts on {calendar.start}.")
    return calendar.finish_time(day)


def calendar_from(parts: dict[str, Any]) -> Calendar | None:
    """A calendar from those of its arguments that are given, or None if there is none."""
    if parts and "start" not in parts:
        raise ProjectError("workdays and holidays need the project's first day. Give it as start=.")
    return Calendar(**parts) if parts else None
