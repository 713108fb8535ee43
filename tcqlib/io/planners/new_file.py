"""A planner's file for a project that came from none. This runs in the child process."""

from datetime import datetime, time
from typing import Any

from tcqlib.io.planners.clock import to_java
from tcqlib.io.planners.files import charge
from tcqlib.io.planners.java import java
from tcqlib.model.calendar import DAYS, Calendar
from tcqlib.model.project import Project

KINDS = {"FS": "FINISH_START", "SS": "START_START", "FF": "FINISH_FINISH", "SF": "START_FINISH"}
HOURS = 8  # in a day of MPXJ's default calendar


def new_file(project: Project, *, for_primavera: bool) -> tuple[Any, dict[str, Any]]:
    """With each activity in its first mode. Also returns its tasks, by activity id."""
    assert project.calendar
    file, calendar, tasks = java("ProjectFile")(), project.calendar, {}
    own, properties = _add_calendar(file, calendar), file.getProjectProperties()

    def span(days: float) -> Any:
        unit = java("TimeUnit").HOURS if for_primavera else java("TimeUnit").DAYS
        return java("Duration").getInstance(days * (HOURS if for_primavera else 1), unit)

    start = own.getNextWorkStart(to_java(datetime.combine(calendar.start_date(0), time())))
    properties.setFileType("XER" if for_primavera else "MSPDI")
    properties.setStartDate(start)
    properties.setPlannedStart(start)
    properties.setName(project.name or "Project")
    properties.setProjectTitle(project.name or "Project")
    for activity in project.activities:
        task, mode = file.addTask(), activity.modes[0]
        tasks[activity.id] = task
        task.setName(activity.name or activity.id)
        task.setActivityID(activity.id)
        task.setText(1, activity.id)
        task.setMilestone(not mode.duration)
        task.setActivityType(
            java("ActivityType").valueOf("TASK_DEPENDENT" if mode.duration else "FINISH_MILESTONE")
        )
        for field in ("Duration", "RemainingDuration", "PlannedDuration"):
            getattr(task, f"set{field}")(span(mode.duration))
        task.setConstraintType(java("ConstraintType").AS_SOON_AS_POSSIBLE)
        if activity.not_before:
            task.setConstraintType(java("ConstraintType").START_NO_EARLIER_THAN)
            task.setConstraintDate(
                own.getNextWorkStart(own.getDate(start, span(activity.not_before)))
            )
        if activity.due is not None:
            due = own.getDate(start, span(activity.due))
            task.setDeadline(due)
            task.setSecondaryConstraintType(java("ConstraintType").FINISH_NO_LATER_THAN)
            task.setSecondaryConstraintDate(due)
        if mode.cost:
            charge(task, mode.cost, "Planned cost", primavera=for_primavera)
    for link in project.links:
        relation = (
            java("Relation$Builder")().predecessorTask(tasks[link.predecessor]).lag(span(link.lag))
        )
        tasks[link.successor].addPredecessor(
            relation.type(java("RelationType").valueOf(KINDS[link.kind]))
        )
    return file, tasks


def _add_calendar(file: Any, calendar: Calendar) -> Any:
    own = file.addDefaultBaseCalendar()
    for name, day in zip(DAYS, java("java.time.DayOfWeek").values(), strict=True):
        own.setWorkingDay(day, name in calendar.workdays)
        own.removeCalendarHours(day)
        hours = own.addCalendarHours(day)
        if name in calendar.workdays:
            hours.add(java("ProjectCalendarDays").DEFAULT_WORKING_MORNING)
            hours.add(java("ProjectCalendarDays").DEFAULT_WORKING_AFTERNOON)
    for holiday in calendar.holidays:
        own.addCalendarException(java("java.time.LocalDate").parse(str(holiday)))
    file.setDefaultCalendar(own)
    return own
