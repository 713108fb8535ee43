"""A planner's file as plain data. Times are working days of its main calendar, from its start."""

from dataclasses import dataclass, field

from tcqlib.model.calendar import Calendar


@dataclass
class Task:
    id: str
    name: str
    members: list[str]  # the activities that it stands for: itself, a summary's, or none
    duration: float = 0  # what remains of it, and likewise of its cost
    cost: float = 0
    start: float | None = None  # as the file stores it, or where its remaining work starts
    finish: float | None = None
    began: float | None = None  # its actual start, if progress counts
    is_done: bool = False
    is_manual: bool = False
    constraints: list[tuple[str, float]] = field(default_factory=list)  # MPXJ's names, and times
    oddities: list[str] = field(default_factory=list)  # why our dates may differ from the file's


@dataclass
class Relation:
    predecessor: str
    successor: str
    kind: str
    lag: float


@dataclass
class Plan:
    name: str
    key: str  # what chooses it among the file's projects
    tool: str
    calendar: Calendar
    earliest: float  # at which work may start, within the first day
    fixed_cost: float  # of what is spent, and of rows that are no activities
    tasks: list[Task]
    relations: list[Relation]
    notes: list[str]
    warnings: list[str]
