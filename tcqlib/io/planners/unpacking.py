"""From MPXJ's objects to plain records. This runs in the child process."""

from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from tcqlib.io.planners.clock import DECIMALS, Clock, to_java
from tcqlib.io.planners.files import (
    is_activity,
    is_primavera,
    key_of,
    moment,
    name_of,
    open_project,
    origin_of,
    tasks_by_id,
)
from tcqlib.io.planners.records import Plan, Relation, Task
from tcqlib.model.calendar import Calendar


def unpack(path: Path, wanted: str | None, start: date | None) -> Plan:
    """`start` replaces the file's own start or status date."""
    return _Unpacker(open_project(path, wanted), start).plan()


def _amount(number: Any) -> float:
    return 0.0 if number is None else round(float(number.doubleValue()), 2)


class _Unpacker:
    def __init__(self, file: Any, start: date | None) -> None:
        self.file, self.clock, self.tasks = file, Clock(file), tasks_by_id(file)
        self.ids = {task: id_ for id_, task in self.tasks.items()}
        self.activities = {task: id_ for id_, task in self.tasks.items() if is_activity(task)}
        self.notes, self.warnings = list[str](), list[str]()
        self.origin = self._origin(start)
        stored = [
            day.date()
            for task in self.activities
            for day in map(moment, (task.getStart(), task.getFinish()))
            if day
        ]
        days = [self.origin.date(), *stored]
        holidays, extra = self.clock.exceptions(min(days), max(days))
        self.calendar = Calendar(self.origin, " ".join(self.clock.workdays), holidays)
        if extra:
            self.warnings.append(
                f"The calendar works on {len(extra)} days outside its week, such as "
                f"{extra[0]}. Those count as days off."
            )

    def _origin(self, start: date | None) -> datetime:
        """Progress counts only from a status date."""
        properties = self.file.getProjectProperties()
        status = datetime.combine(start, time()) if start else moment(properties.getStatusDate())
        begun = sum(task.getActualStart() is not None for task in self.activities)
        self.progress = bool(begun and status)
        if begun:
            self.warnings.append(
                f"{begun:,} activities have begun, so only the work that remains on "
                f"{status.date()} is read."
                if status
                else "The file records progress but no status date, so all its work is read as "
                "still to do. Give the status date as start=."
            )
        if origin := status if start else origin_of(self.file):
            return origin
        self.warnings.append("The file has no start date, so today is taken. Give one as start=.")
        return datetime.combine(date.today(), time())

    def _time(self, value: Any) -> float | None:
        return self.clock.time(value, self.calendar)

    def plan(self) -> Plan:
        tasks, relations = (
            [self._task(id_, task) for id_, task in self.tasks.items()],
            list[Relation](),
        )
        for record, task in zip(tasks, self.tasks.values(), strict=True):
            relations += filter(
                None, (self._relation(each, record) for each in task.getPredecessors())
            )
        rows = [task for task in self.tasks.values() if task.getActive()]
        spanning = [t for t in rows if t not in self.activities and not t.getSummary()]
        fixed = sum(
            _amount(t.getFixedCost())
            for t in rows
            if t.getSummary() and not is_primavera(self.file)
        )
        fixed += sum(_amount(t.getCost()) for t in [*spanning, *self.activities])
        self._remark(len(spanning), len(self.tasks) - len(rows))
        return Plan(
            name=name_of(self.file),
            key=key_of(self.file),
            tool="Primavera" if is_primavera(self.file) else "Microsoft Project",
            calendar=self.calendar,
            earliest=self._time(to_java(self.origin)) or 0,
            fixed_cost=round(fixed - sum(task.cost for task in tasks), 2),
            tasks=tasks,
            relations=relations,
            notes=self.notes,
            warnings=self.warnings,
        )

    def _remark(self, spanning: int, inactive: int) -> None:
        main, used = self.clock.main, self.clock.used
        self.notes.append(f"The calendar is {main.getName()!r}, and times are its working days.")
        if len(used) > 1:
            self.warnings.append(
                f"The activities use {len(used)} calendars. All are scheduled on "
                f"{main.getName()!r}, which "
                f"{used[main]:,} of {used.total():,} use, so dates are approximate."
            )
        left_out = {"level-of-effort or external rows": spanning, "inactive tasks": inactive}
        self.notes += [
            f"{n:,} {what} were left out, with their links." for what, n in left_out.items() if n
        ]
        if any(task.getResourceAssignments() for task in self.activities):
            self.notes.append("Resources are not read, so nothing is levelled.")
        if finish := moment(self.file.getProjectProperties().getMustFinishBy()):
            self.notes.append(
                f"The project must finish by {finish.date()}. Give that as a deadline."
            )

    def _members(self, task: Any) -> list[str]:
        if task in self.activities:
            return [self.activities[task]]
        return [id_ for child in task.getChildTasks() for id_ in self._members(child)]

    def _task(self, id_: str, task: Any) -> Task:
        record = Task(id_, task.getName() or "", self._members(task))
        limits = [
            (task.getConstraintType(), task.getConstraintDate()),
            (task.getSecondaryConstraintType(), task.getSecondaryConstraintDate()),
            ("FINISH_NO_LATER_THAN", task.getDeadline()),
        ]
        record.constraints = [
            (str(kind), t) for kind, day in limits if (t := self._time(day)) is not None
        ]
        if task not in self.activities:
            return record
        own = self.clock.calendar_of(task)
        record.duration, record.cost = (
            self.clock.days(task.getDuration(), own),
            _amount(task.getCost()),
        )
        record.start, record.finish = self._time(task.getStart()), self._time(task.getFinish())
        record.is_manual = str(task.getTaskMode()) == "MANUALLY_SCHEDULED"
        if self.progress and task.getActualStart() is not None:
            record.began, record.is_done = (
                self._time(task.getActualStart()),
                task.getActualFinish() is not None,
            )
            left = 0 if record.is_done else self.clock.days(task.getRemainingDuration(), own)
            stated, share = task.getRemainingCost(), left / (record.duration or 1)
            record.cost = round(record.cost * share, 2) if stated is None else _amount(stated)
            record.duration, record.start = (
                left,
                None if record.finish is None else record.finish - left,
            )
        oddities = {
            "use another calendar": own != self.clock.main,
            "are as late as possible in the file": str(task.getConstraintType())
            == "AS_LATE_AS_POSSIBLE",
            "have begun": task.getActualStart() is not None,
            "are delayed by levelling": self.clock.days(task.getLevelingDelay(), own),
            "count elapsed time": task.getDuration().getUnits().isElapsed(),
            "are placed by hand against their links": record.is_manual,
        }
        record.oddities = [reason for reason, applies in oddities.items() if applies]
        return record

    def _relation(self, relation: Any, successor: Task) -> Relation | None:
        before, after, lag = (
            relation.getPredecessorTask(),
            relation.getSuccessorTask(),
            relation.getLag(),
        )
        if before not in self.ids:
            self.warnings.append(f"A link into {successor.id!r} from another project was left out.")
            return None
        rule = str(self.file.getProjectProperties().getRelationshipLagCalendar())
        calendar = self.clock.calendar_of(
            before if is_primavera(self.file) and rule == "PREDECESSOR" else after
        )
        elapsed = is_primavera(self.file) and rule == "TWENTY_FOUR_HOUR"
        if "PERCENT" in lag.getUnits().name():
            days = round(
                self.clock.days(before.getDuration(), calendar) * lag.getDuration() / 100, DECIMALS
            )
            note = (
                f"The lag of {lag.getDuration():g} % into {successor.id!r} stays at {days:g} "
                "days in every mode."
            )
            self.notes += [note] * bool(days)
        elif (days := self.clock.days(lag, calendar, elapsed=elapsed)) and (
            elapsed or lag.getUnits().isElapsed()
        ):
            successor.oddities.append("count elapsed time")
            self.warnings.append("Lags in elapsed time are approximated by working days.")
        return Relation(self.ids[before], successor.id, str(relation.getType()), days)
