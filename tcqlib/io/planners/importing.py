"""A project from a planner's file, with each activity in the one mode that the file plans."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from typing import Any

from tcqlib.errors import ProjectError
from tcqlib.io.encoding import notes_on_encoding
from tcqlib.io.planners import records
from tcqlib.io.planners.agreement import compared
from tcqlib.io.planners.delays import carry_delays
from tcqlib.io.planners.files import Address
from tcqlib.io.planners.formats import Format, format_of
from tcqlib.io.planners.omissions import omissions
from tcqlib.io.planners.remaining import Job, Tie, Work
from tcqlib.io.planners.unpacking import source_at
from tcqlib.io.size_limits import require_at_most
from tcqlib.model.activities import Activity, Link, Mode
from tcqlib.model.calendar import Calendar, date_of
from tcqlib.model.facts import FINISHED, FREE_FLOAT, PLANNED, TOTAL_FLOAT, Facts
from tcqlib.model.hours import DAY, datetime_of
from tcqlib.model.project import Project
from tcqlib.model.reading import Reading
from tcqlib.model.several_calendars import ELAPSED

LIFTABLE = ("due", "calendars", "crews")  # what `ignore=` can lift from a planner's file
PER_PERIOD = ("indirect_cost", "late_penalty", "early_bonus")


def read_planners_file(
    address: Address, given: dict[str, Any], lifted: Collection[str]
) -> tuple[Project, Work]:
    """The project without its latest dates, and the work behind it.

    `given` holds arguments of `read`, and `lifted` any of `LIFTABLE`.
    """
    path = address.path
    require_at_most(path.name, path.stat().st_size, "bytes")
    if given.keys() & {"workdays", "holidays"}:
        raise ProjectError(f"{path.name}: it brings its own calendar. Change the days there.")
    start = date_of(given["start"], "start") if "start" in given else None
    source = source_at(address._replace(path=path.resolve()), start)
    work = Work(source, start, one_calendar=True if "calendars" in lifted else None)
    if format_of(path) in (Format.XER, Format.P6_XML):
        work.warnings += omissions(address, source)
    if format_of(path) is Format.XER:
        work.notes += notes_on_encoding(path.read_bytes(), address.encoding)
    delays = carry_delays(work)
    _remark_on_calendars(work, [name for name in PER_PERIOD if name in given])
    settings = {name: value for name, value in given.items() if name != "start"}
    try:
        project = project_of(work, settings)
    except ProjectError as error:
        raise ProjectError(f"{path.name}: {error}") from None
    reading = Reading(
        path.name,
        None,
        f"a {source.tool} file",
        (),
        (),
        (),
        str(path.resolve()),
        address.project or "",
        encoding=address.encoding,
    )
    return replace(project, reading=compared(reading, project, work, delays)), work


def _remark_on_calendars(work: Work, per_period: list[str]) -> None:
    if not work.has_one_calendar:
        remark = (
            f"The work runs on {len(work.used)} calendars, so the project's time counts every day. "
            "Each duration counts the working days of its own calendar."
        )
        if per_period:
            work.warnings.append(f"{remark} {per_period[0]} is thus charged for days off too.")
        else:
            work.notes.append(remark)
        return
    work.notes.append(f"The calendar is {work.main!r}, and times are its working days.")
    if len(work.used) > 1:
        work.warnings.append(
            f"The work runs on {len(work.used)} calendars. All of it is scheduled on "
            f"{work.main!r}, so dates are approximate."
        )


def project_of(work: Work, settings: dict[str, Any]) -> Project:
    """Its activities have no due times yet."""
    jobs, source = work.jobs.values(), work.source
    spent = source.other_costs + sum(job.task.spent for job in jobs)
    details: dict[str, Any] = {"fixed_cost": round(spent, 2), "name": source.name}
    if not work.has_one_calendar:
        named = {job.task.calendar for job in jobs if not job.task.is_finished} | work.used
        details["calendars"] = {name: source.hours[name] for name in sorted(named - {ELAPSED})}
    links = [link_of(work, tie) for job in jobs for tie in job.ties]
    return Project(
        [_activity(work, job) for job in jobs],
        list(dict.fromkeys(links)),
        calendar=_calendar(work),
        **details | settings,
    )


def _calendar(work: Work) -> Calendar:
    first, hours = datetime_of(work.origin).date(), work.hours[work.main]
    if not work.has_one_calendar:
        return Calendar(first, "Mon-Sun")
    if hours.is_even:
        return Calendar(first, hours.workdays, hours.holidays)
    return Calendar(first, hours=str(hours))


def days_of(work: Work, minutes: int, calendar: str) -> float:
    return minutes / work.hours[calendar].minutes_a_day


def time_of(work: Work, moment: int) -> float:
    """The project's time at a moment, or 0 if that is earlier."""
    if not work.has_one_calendar:
        return max(moment - work.origin, 0) / DAY
    return days_of(work, max(work.hours[work.main].between(work.origin, moment), 0), work.main)


def first_moment(work: Work, job: Job) -> int:
    """Before which a job does not start, whatever its duration."""
    moment = max(job.hold, job.earliest.get("S", job.hold))
    if job.calendar == ELAPSED and moment <= work.now and not job.task.is_finished:
        return work.measure_of(job).start_at(work.measure_of(job).worked(moment))
    return moment


def link_of(work: Work, tie: Tie) -> Link:
    """With its named delay in the lag."""
    minutes = tie.minutes + tie.delay
    needs_naming = minutes and tie.calendar != work.jobs[tie.successor].calendar
    return Link(
        tie.predecessor,
        tie.successor,
        tie.kind,
        days_of(work, minutes, tie.calendar),
        calendar=tie.calendar if needs_naming else "",
    )


def _activity(work: Work, job: Job) -> Activity:
    task, minutes = job.task, job.minutes + job.pause
    first = first_moment(work, job)
    if "F" in job.earliest:
        first = max(first, work.hours_of(job).after(job.earliest["F"], -minutes))
    name = FINISHED if task.is_finished else PLANNED
    return Activity(
        task.id,
        [Mode(days_of(work, minutes, job.calendar), task.cost, name=name)],
        name=task.name,
        not_before=time_of(work, first) or None,
        calendar="" if work.has_one_calendar or job.calendar == ELAPSED else job.calendar,
        facts=_facts(work, job),
    )


def _facts(work: Work, job: Job) -> Facts:
    task = job.task
    if task.actual_finish is not None:
        began = _day_of(task.actual_start or task.actual_finish)
        return Facts(began, max(began, _day_of(task.actual_finish - 1)))
    late_by = ""
    if task.is_late and not task.has_begun and not task.is_manual:
        late_by = FREE_FLOAT if work.source.tool == records.PRIMAVERA else TOTAL_FLOAT
    return Facts(
        start_milestone=task.milestone == records.START_MILESTONE,
        late_by=late_by,
        pause=days_of(work, job.pause, job.calendar),
    )


def _day_of(moment: int) -> date:
    return datetime_of(moment).date()
