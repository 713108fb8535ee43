"""Working hours: a monotone map between the clock and the minutes worked.

A *moment* is a whole number of minutes on the clock, counted as `moment_of` does. Hours are written
as clauses, of which a later one overrides an earlier one:

    Mon-Fri 08:00-12:00 13:00-17:00; Sat 08:00-12:00; 2027-03-08 off; 2027-03-14 08:00-16:00
"""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

from tcqlib.errors import ProjectError

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY = 24 * 60  # minutes
WEEK = 7 * DAY
SHIFT = re.compile(r"(\d\d?):([0-5]\d)-(\d\d?):([0-5]\d)")
CLAUSE = re.compile(rf"(.+?)\s+(off|(?:{SHIFT.pattern}[\s,]*)+)", re.IGNORECASE)
EXAMPLE = "'Mon-Fri 08:00-12:00 13:00-17:00; 2027-03-08 off'"

FIRST_YEAR, LAST_YEAR = 1900, 2200  # of any date that is given

Shifts = tuple[tuple[int, int], ...]  # the minutes of a day at which work begins and ends


def require_usual_year(year: int, what: str) -> None:
    """A calendar lists its shifts up to its farthest date, and Python's dates end in 9999."""
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ProjectError(
            f"{what} is in the year {year}. Give a date from {FIRST_YEAR} to {LAST_YEAR}, or none."
        )


def moment_of(when: date) -> int:
    """The minutes from Monday, 1 January of the year 1, to a time or to the start of a day."""
    minutes = 60 * when.hour + when.minute if isinstance(when, datetime) else 0
    return (when.toordinal() - 1) * DAY + minutes


def datetime_of(moment: int) -> datetime:
    """The inverse of `moment_of`."""
    return datetime.combine(date.min, time()) + timedelta(minutes=moment)


class WorkingHours:
    """The shifts of each day of the week, from Monday, and of the days that differ from those."""

    def __init__(self, week: Sequence[Shifts], exceptions: Mapping[date, Shifts]) -> None:
        self.week = tuple(map(_joined, week))
        if not any(self.week):
            raise ProjectError("its week has no working hours. Give it some.")
        self.exceptions = {
            day: _joined(shifts)
            for day, shifts in sorted(exceptions.items())
            if _joined(shifts) != self.week[day.weekday()]
        }
        usual = [_length(shifts) for shifts in self.week]
        self.minutes_a_week = sum(usual)
        self.minutes_a_day = Counter(filter(None, usual)).most_common(1)[0][0]  # on most days
        self._before_weekday = [0, *accumulate(usual)]
        self._odd_days = {moment_of(day) // DAY: shifts for day, shifts in self.exceptions.items()}
        self._odd_numbers = list(self._odd_days)
        gains = (_length(shifts) - usual[day % 7] for day, shifts in self._odd_days.items())
        self._gained = [0, *accumulate(gains)]
        self._starts: dict[int, int] = {}

    def shifts_on(self, day: int) -> Shifts:
        """Those of the day that begins at the moment `day` × DAY."""
        return self._odd_days.get(day, self.week[day % 7])

    def _worked_before(self, day: int) -> int:
        weeks, weekday = divmod(day, 7)
        gained = self._gained[bisect_left(self._odd_numbers, day)]
        return weeks * self.minutes_a_week + self._before_weekday[weekday] + gained

    def worked(self, moment: int) -> int:
        """The minutes worked up to a moment. Only the difference between two has a meaning."""
        day, minute = divmod(moment, DAY)
        today = sum(max(min(minute, end) - begin, 0) for begin, end in self.shifts_on(day))
        return self._worked_before(day) + today

    def start_at(self, worked: int) -> int:
        """The last moment at which so much is worked, which is when more work can start."""
        if worked not in self._starts:
            first_week = (worked - max(self._gained)) // self.minutes_a_week
            last_week = (worked - min(self._gained)) // self.minutes_a_week
            days = range(7 * first_week, 7 * last_week + 7)
            day = days[bisect_right(days, worked, key=self._worked_before) - 1]
            left = worked - self._worked_before(day)
            for begin, end in self.shifts_on(day):
                if left < end - begin:
                    self._starts[worked] = day * DAY + begin + left
                    break
                left -= end - begin
        return self._starts[worked]

    def finish_at(self, worked: int) -> int:
        """The first moment at which so much is worked."""
        return self.start_at(worked - 1) + 1

    def after(self, moment: int, minutes: int) -> int:
        """The moment at which a lag of so many working minutes ends. It may be negative."""
        if minutes > 0:
            return self.finish_at(self.worked(moment) + minutes)
        if minutes < 0:
            return self.start_at(self.worked(moment) + minutes)
        return moment

    def between(self, first: int, last: int) -> int:
        """The minutes worked from one moment to another."""
        return self.worked(last) - self.worked(first)

    @property
    def workdays(self) -> str:
        """The days of the week that have any hours, as `Calendar` spells them."""
        return " ".join(name for name, shifts in zip(DAYS, self.week, strict=True) if shifts)

    @property
    def holidays(self) -> list[date]:
        """The days off that fall on workdays."""
        return [day for day, shifts in self.exceptions.items() if not shifts]

    @property
    def is_even(self) -> bool:
        """Whether its workdays and holidays say all: each working day is as long as any other."""
        usual = {_length(shifts) for shifts in self.week if shifts}
        return len(usual) == 1 and all(
            _length(shifts) == _length(self.week[day.weekday()])
            for day, shifts in self.exceptions.items()
            if shifts
        )

    def __str__(self) -> str:
        weekdays: dict[Shifts, list[str]] = {}
        for name, shifts in zip(DAYS, self.week, strict=True):
            if shifts:
                weekdays.setdefault(shifts, []).append(name)
        clauses = [f"{' '.join(names)} {_text_of(shifts)}" for shifts, names in weekdays.items()]
        clauses += [f"{day} {_text_of(shifts)}" for day, shifts in self.exceptions.items()]
        return "; ".join(clauses)


def _length(shifts: Shifts) -> int:
    return sum(end - begin for begin, end in shifts)


def _joined(shifts: Shifts) -> Shifts:
    """In order, and with those that touch or overlap made one."""
    joined: list[tuple[int, int]] = []
    for begin, end in sorted(shifts):
        if joined and begin <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((begin, end))
    return tuple(joined)


def _text_of(shifts: Shifts) -> str:
    spans = ("-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in ends) for ends in shifts)
    return " ".join(spans) or "off"


ROUND_THE_CLOCK = WorkingHours([((0, DAY),)] * 7, {})


def weekdays_of(text: Any, what: str) -> list[int]:
    """The days that names and ranges such as 'Sun-Wed, Sat' stand for, with Monday as 0."""
    chosen, names = set[int](), [day.casefold() for day in DAYS]
    for item in re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", str(text).strip().casefold())):
        ends = [end[:3] for end in item.split("-")]
        if len(ends) > 2 or not set(ends) <= set(names):
            raise ProjectError(f"{what} is {text!r}. Give days as in 'Mon-Fri' or 'Sun-Wed, Sat'.")
        first, last = names.index(ends[0]), names.index(ends[-1])
        chosen |= {(first + k) % 7 for k in range((last - first) % 7 + 1)}
    return sorted(chosen)


def hours_of(text: Any, what: str = "the calendar") -> WorkingHours:
    """The hours that a text describes. An error begins with `what`."""
    if not isinstance(text, str):
        raise ProjectError(f"{what} is {text!r}. Give its hours as text, such as {EXAMPLE}.")
    try:
        return _parsed(text)
    except ProjectError as error:
        raise ProjectError(f"{what}: {error}") from None


@lru_cache(256)
def _parsed(text: str) -> WorkingHours:
    week: list[Shifts] = [()] * 7
    exceptions: dict[date, Shifts] = {}
    for clause in filter(None, map(str.strip, text.split(";"))):
        if not (match := CLAUSE.fullmatch(clause)):
            raise ProjectError(f"{clause!r} is not days with their hours. Write them as {EXAMPLE}.")
        days, shifts = match[1], _shifts_in(match[2])
        if days[0].isdigit():
            exceptions[_day_of(days)] = shifts
        else:
            for weekday in weekdays_of(days, "a day"):
                week[weekday] = shifts
    return WorkingHours(week, exceptions)


def _day_of(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ProjectError(f"{text!r} is no date. Write it as 2027-03-01.") from None
    require_usual_year(day.year, text)
    return day


def _shifts_in(text: str) -> Shifts:
    shifts = sorted(
        (60 * int(hour) + int(minute), 60 * int(last_hour) + int(last_minute))
        for hour, minute, last_hour, last_minute in SHIFT.findall(text)
    )
    overlap = any(earlier[1] > later[0] for earlier, later in pairwise(shifts))
    if overlap or not all(begin < end <= DAY for begin, end in shifts):
        raise ProjectError(
            f"the hours {text!r} overlap, or run past midnight. End a night shift at 24:00, and "
            "give the rest of it to the next day."
        )
    return tuple(shifts)
