"""From MPXJ's objects to plain records. All but `source_at` runs in the child process."""

import hashlib
import pickle
from collections import Counter
from datetime import date
from functools import lru_cache
from typing import Any

from tcqlib.io.planners import records
from tcqlib.io.planners.calendars import FileCalendars
from tcqlib.io.planners.files import (
    Address,
    from_java,
    is_active,
    is_activity,
    is_external,
    is_primavera,
    name_of,
    open_project,
    tasks_by_id,
)
from tcqlib.io.planners.java import java, with_mpxj
from tcqlib.io.planners.records import Constraint, Relation, Source, Span, Task
from tcqlib.model.display import counted, some_of
from tcqlib.model.hours import DAY, datetime_of, moment_of, require_usual_year
from tcqlib.model.several_calendars import ELAPSED

SPARE_DAYS = 730  # after the stored finish, in which exceptions are still looked for


def source_at(address: Address, start: date | None = None) -> Source:
    """As `unpack`, for the user's process. The latest file is kept, so an export need not wait."""
    digest = hashlib.sha256(address.path.read_bytes()).digest()
    return pickle.loads(_pickled(address, start, digest))  # a copy, which its user may change


@lru_cache(1)
def _pickled(address: Address, start: date | None, digest: bytes) -> bytes:
    return pickle.dumps(with_mpxj(unpack, address, start))


def unpack(address: Address, start: date | None = None) -> Source:
    """One project of a file. Its calendars also cover a plan that begins on `start`."""
    return _Unpacker(open_project(address), start).source()


def _amount(number: Any) -> float:
    return 0.0 if number is None else round(float(number.doubleValue()), 2)


class _Unpacker:
    def __init__(self, file: Any, start: date | None) -> None:
        self.file, self.properties = file, file.getProjectProperties()
        self.primavera = is_primavera(file)
        self.tasks = tasks_by_id(file)
        self.ids = {task: id_ for id_, task in self.tasks.items()}
        self.activities = {task: id_ for id_, task in self.tasks.items() if is_activity(task)}
        planned = self.properties.getPlannedStart() if self.primavera else None
        self.start = from_java(planned or self.properties.getStartDate())
        self.status = from_java(self.properties.getStatusDate())
        self.calendars = FileCalendars(self._days(start))
        self.crews = _crew_names(file)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.without_duration: list[str] = []

    def _days(self, start: date | None) -> range:
        ends = [from_java(end) for t in self.activities for end in (t.getStart(), t.getFinish())]
        known = [each for each in (*ends, self.start, self.status) if each is not None]
        first, last = min(known or [moment_of(date.today())]), max(known, default=0)
        last = max(first, last)
        for moment in (first, last):
            require_usual_year(datetime_of(moment).year, "a date of the schedule")
        if start is not None:
            last = max(last, moment_of(start) + last - first)
            first = min(first, moment_of(start))
        return range(first // DAY, last // DAY + SPARE_DAYS)

    def source(self) -> Source:
        tasks = [self._task(id_, task) for id_, task in self.tasks.items()]
        if self.primavera and all(id_.isdecimal() for id_ in self.activities.values()):
            # These were Project's row numbers, which MPXJ would sort as text within each WBS.
            tasks.sort(key=lambda task: int(task.id) if task.is_activity else 0)
        by_id = {task.id: task for task in tasks}
        relations = [
            self._relation(relation, by_id)
            for task in self.tasks.values()
            for relation in task.getPredecessors()
            if relation.getPredecessorTask() in self.ids
        ]
        self._remark()
        progressed = str(self.properties.getSchedulingProgressedActivities())
        return Source(
            name=name_of(self.file),
            tool=records.PRIMAVERA if self.primavera else records.PROJECT,
            hours={name: str(hours) for name, hours in self.calendars.hours.items()},
            start=self.start,
            tasks=tasks,
            relations=relations,
            status=self.status,
            overrides_logic=not self.primavera or progressed == "PROGRESS_OVERRIDE",
            other_costs=self._other_costs(),
            capacities=self._capacities(),
            contents=self._contents(),
            notes=self.notes,
            warnings=self.warnings,
        )

    def _other_costs(self) -> float:
        total = 0.0
        for task in filter(is_active, self.tasks.values()):
            if task.getSummary() and not self.primavera:
                total += _amount(task.getFixedCost())
            elif not task.getSummary() and task not in self.activities:
                total += 0 if task.getExternalTask() else _amount(task.getCost())
        return round(total, 2)

    def _remark(self) -> None:
        others = [task for task in self.tasks.values() if task not in self.activities]
        external = [task for task in others if is_external(task)]
        inactive = [task for task in others if not is_active(task)]
        spanning = [t for t in others if not t.getSummary() and t.getActivityType() is not None]
        if count := len(external):
            self.warnings.append(
                f"Left out, with their links: {counted(count, 'row')} for subprojects, or for "
                "tasks of other projects."
            )
        if count := len(inactive):
            self.notes.append(f"Left out, with their links: {counted(count, 'inactive task')}.")
        if count := len(set(spanning) - {*external, *inactive}):
            self.notes.append(
                f"Left out, with their links: {counted(count, 'level-of-effort row')}."
            )
        if self.without_duration:
            self.warnings.append(
                f"The file gives no duration for {some_of(self.without_duration)}. Each takes as "
                "long as its dates say, or else no time."
            )
        if finish := from_java(self.properties.getMustFinishBy()):
            day = datetime_of(finish - 1).date()
            self.notes.append(f"The project must finish by {day}. Give that as a deadline.")

    def _contents(self) -> list[str]:
        tasks = list(self.tasks.values())
        if self.primavera:  # MPXJ gives its planned dates as a baseline too
            has_baseline = self.properties.getBaselineProjectUniqueID() is not None
        else:
            has_baseline = any(task.getBaselineStart() is not None for task in tasks)
        found = {
            "resources and their assignments": self.file.getResourceAssignments(),
            "baselines": has_baseline,
            "notes": any(task.getNotes() for task in tasks),
            "activity codes": self.file.getActivityCodes(),
            "inactive, external and level-of-effort rows": any(
                not task.getSummary() and task not in self.activities for task in tasks
            ),
        }
        return [name for name, present in found.items() if present]

    def _capacities(self) -> dict[str, float]:
        capacities = {}
        for resource, name in self.crews.items():
            limits = [_amount(entry.getUnits()) for entry in resource.getAvailability()]
            if most := max(limits, default=_amount(resource.getMaxUnits())):
                capacities[name] = most / 100
        return capacities

    def _members(self, task: Any) -> list[str]:
        if task in self.activities:
            return [self.activities[task]]
        return [id_ for child in task.getChildTasks() for id_ in self._members(child)]

    def _minutes(self, duration: Any) -> int | None:
        if duration is None:
            return None
        unit = java("TimeUnit").MINUTES
        return round(duration.convertUnits(unit, self.properties).getDuration())

    def _calendar_of(self, task: Any) -> str:
        return self.calendars.name_of(task.getEffectiveCalendar() or self.file.getDefaultCalendar())

    def _constraints(self, task: Any) -> list[Constraint]:
        if self.primavera and task not in self.activities:  # a WBS's dates are only expectations
            return []
        limits = [
            (task.getConstraintType(), task.getConstraintDate()),
            (task.getSecondaryConstraintType(), task.getSecondaryConstraintDate()),
            (records.DEADLINE, task.getDeadline()),
        ]
        return [
            Constraint(str(kind), moment)
            for kind, day in limits
            if (moment := from_java(day)) is not None
            and kind is not None
            and not str(kind).startswith("AS_")
        ]

    def _task(self, id_: str, task: Any) -> Task:
        record = Task(id_, task.getName() or "", int(task.getUniqueID()), self._members(task))
        record.parent = self.ids.get(task.getParentTask())
        record.constraints = self._constraints(task)
        if task not in self.activities:
            return record
        duration = task.getDuration()
        is_elapsed = duration is not None and duration.getUnits().isElapsed()
        record.calendar = ELAPSED if is_elapsed else self._calendar_of(task)
        record.actual_start = from_java(task.getActualStart())
        record.actual_finish = from_java(task.getActualFinish())
        if str(task.getActivityType()) in (records.START_MILESTONE, records.FINISH_MILESTONE):
            record.milestone = str(task.getActivityType())
        if record.actual_start is not None and record.milestone:  # it has only the one date
            record.actual_finish = record.actual_finish or record.actual_start
        record.is_manual = str(task.getTaskMode()) == "MANUALLY_SCHEDULED"
        kinds = (task.getConstraintType(), task.getSecondaryConstraintType())
        record.is_late = "AS_LATE_AS_POSSIBLE" in map(str, kinds)
        self._add_work(record, task)
        self._add_causes(record, task)
        for assignment in task.getResourceAssignments():
            if (crew := self.crews.get(assignment.getResource())) and not record.is_finished:
                units = _amount(assignment.getUnits()) / 100
                record.crews[crew] = record.crews.get(crew, 0) + units
        return record

    def _add_work(self, record: Task, task: Any) -> None:
        """Its duration, cost and dates. Of work under way, those of what remains."""
        hours, cost = self.calendars.hours[record.calendar], _amount(task.getCost())
        start, finish = from_java(task.getStart()), from_java(task.getFinish())
        whole, left = self._minutes(task.getDuration()), self._minutes(task.getRemainingDuration())
        is_under_way = record.has_begun and not record.is_finished
        choices = [whole, left, self._minutes(task.getPlannedDuration())]
        if is_under_way:
            done = self._minutes(task.getActualDuration()) or 0
            choices.insert(0, max(whole - done, 0) if left is None and whole else left)
        minutes = next((each for each in choices if each is not None), None)
        if minutes is None:
            self.without_duration.append(record.id)
            minutes = 0 if start is None or finish is None else hours.between(start, finish)
        record.minutes = max(minutes, 0)

        if record.is_finished:
            record.spent = cost
            return
        record.cost = cost
        if is_under_way:
            stated, share = task.getRemainingCost(), minutes / (whole or minutes or 1)
            record.cost = round(cost * share, 2) if stated is None else _amount(stated)
            record.spent = round(cost - record.cost, 2)
            start = from_java(task.getRemainingEarlyStart()) if self.primavera else None
            if start is None and finish is not None:
                start = hours.after(finish, -record.minutes)
        if start is not None and finish is not None and start <= finish:
            record.stored = Span(start, finish)

    def _add_causes(self, record: Task, task: Any) -> None:
        """Only what the file shows for this very task counts as a cause."""
        early, levelled = task.getEarlyStart(), task.getRemainingEarlyStart()
        was_moved = self.primavera and early and levelled and levelled.isAfter(early)
        if was_moved or self._minutes(task.getLevelingDelay()):
            record.held_up_by.append(records.LEVELLING)
        if task.getExternalEarlyStart() is not None or any(
            each.getPredecessorTask() not in self.ids or is_external(each.getPredecessorTask())
            for each in task.getPredecessors()
        ):
            record.held_up_by.append(records.OUTSIDE_LINK)
        if task.getSuspendDate() is not None:
            record.held_up_by.append(records.SUSPENSION)
        if record.stored is None:
            return
        hours = self.calendars.hours[record.calendar]
        if self._has_other_hours(task, hours.between(*record.stored)):
            record.held_up_by.append(records.RESOURCE_CALENDAR)
            record.stretched_by.append(records.RESOURCE_CALENDAR)
        elif hours.between(*record.stored) > record.minutes and _is_split(task):
            record.stretched_by.append(records.SPLIT)

    def _has_other_hours(self, task: Any, minutes: int) -> bool:
        """Whether a resource that drives its dates works more or less than it does during them."""
        if self.primavera and str(task.getActivityType()) != "RESOURCE_DEPENDENT":
            return False
        if task.getIgnoreResourceCalendar() or task.getActualStart() is not None:
            return False
        crews = (assignment.getResource() for assignment in task.getResourceAssignments())
        calendars = filter(None, (crew.getCalendar() for crew in crews if _is_crew(crew)))
        span = task.getStart(), task.getFinish(), java("TimeUnit").MINUTES
        return any(round(each.getWork(*span).getDuration()) != minutes for each in calendars)

    def _relation(self, relation: Any, tasks: dict[str, Task]) -> Relation:
        before, after = relation.getPredecessorTask(), relation.getSuccessorTask()
        lag, rule = relation.getLag(), "SUCCESSOR"
        if self.primavera:
            rule = str(self.properties.getRelationshipLagCalendar())
        if rule == "TWENTY_FOUR_HOUR" or lag.getUnits().isElapsed():
            calendar = ELAPSED
        elif rule == "PROJECT_DEFAULT":
            usual = self.properties.getActivityDefaultCalendar() or self.file.getDefaultCalendar()
            calendar = self.calendars.name_of(usual)
        else:
            calendar = self._calendar_of(before if rule == "PREDECESSOR" else after)
        ends = self.ids[before], self.ids[after], str(relation.getType())
        if "PERCENT" not in lag.getUnits().name():
            return Relation(*ends, self._minutes(lag) or 0, calendar)
        share = float(lag.getDuration()) / 100
        whole = self._minutes(before.getDuration()) or tasks[ends[0]].minutes
        return Relation(*ends, round(share * whole), calendar, share)


def _is_crew(resource: Any) -> bool:
    return resource is not None and resource.getType().name() in ("WORK", "NON_LABOR")


def _crew_names(file: Any) -> dict[Any, str]:
    """The resources that are people or machines. Namesakes differ by their unique ids."""
    names = {each: each.getName() or "resource" for each in filter(_is_crew, file.getResources())}
    counts = Counter(names.values())
    return {
        crew: name if counts[name] == 1 else f"{name} ({crew.getUniqueID()})"
        for crew, name in names.items()
    }


def _is_split(task: Any) -> bool:
    try:
        return len(task.getWorkSplits()) > 1
    except java("java.lang.Exception"):  # it needs timephased data that a file may lack
        return False
