"""Write a plan for Microsoft Project or Primavera."""

import os
import tempfile
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from tcqlib.errors import ProjectError
from tcqlib.io.atomic import replacing
from tcqlib.io.encoding import encoding_of
from tcqlib.io.outputs import require_not_read
from tcqlib.io.planners import records
from tcqlib.io.planners.changes import Change, changes_of
from tcqlib.io.planners.conversion import converted, source_of
from tcqlib.io.planners.delays import carry_delays
from tcqlib.io.planners.doubts import doubts, last_day_of
from tcqlib.io.planners.files import Address
from tcqlib.io.planners.formats import Format, format_of
from tcqlib.io.planners.java import with_mpxj
from tcqlib.io.planners.new_file import as_text, new_file
from tcqlib.io.planners.primavera import changed_p6_xml, changed_xer
from tcqlib.io.planners.project_xml import changed_project_xml
from tcqlib.io.planners.records import Source
from tcqlib.io.planners.remaining import Work
from tcqlib.io.planners.rescheduling import Opinion, second_opinion
from tcqlib.io.planners.unpacking import source_at
from tcqlib.model.calendar import date_of
from tcqlib.model.check import check
from tcqlib.model.display import some_of
from tcqlib.model.facts import NO_FACTS
from tcqlib.model.features import Feature
from tcqlib.model.hours import moment_of
from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.model.schedule import Schedule, last_day
from tcqlib.runtime.paths import user_path

FORMATS = {".xml": Format.PROJECT_XML, ".xer": Format.XER, ".pmxml": Format.P6_XML}


@dataclass(frozen=True)
class Exported:
    """What `export` wrote.

    Attributes
    ----------
    path : pathlib.Path
        The new file.
    finish : date
        The plan's last day.
    rescheduled : date or None
        The last day when MPXJ's own scheduler reschedules a copy, or None if it cannot.
    note : str
        What the file leaves behind, and what is known of a difference between the two days.
    """

    path: Path
    finish: date
    rescheduled: date | None
    note: str = ""

    def __str__(self) -> str:
        text = f"Wrote {self.path.name}. The plan ends on {self.finish}"
        if self.rescheduled:
            text += f", and on {self.rescheduled} when MPXJ reschedules the file"
        return f"{text}. {self.note}".strip()


def export(
    plan: Schedule, path: str | os.PathLike[str], *, source: str | os.PathLike[str] | None = None
) -> Exported:
    """Write a plan for Microsoft Project or Primavera.

    A project that was read from an XER or XML file comes back as that file, with only the plan's
    changes made in its text. Any other project needs a calendar, and becomes a new file. This needs
    MPXJ and Java.

    Parameters
    ----------
    plan : Schedule
        The plan to write, without interruptions.
    path : str or path-like
        Ends in .xer for Primavera, or in .xml for Project. From a P6 XML source, .xml is P6 XML.
        A file that exists is replaced, unless the project was read from it.
    source : str or path-like, optional
        The planner's file that the project came from, which is never overwritten. It is only
        needed after `load`, or if the file has moved.

    Returns
    -------
    Exported
        It has `.path`; `.finish`, the plan's last day; `.rescheduled`, the last day by MPXJ's own
        scheduler; and `.note`, which names anything that the file leaves behind.

    Raises
    ------
    ProjectError
        If the plan breaks a rule, or does not belong to the source.
    """
    if not isinstance(plan, Schedule):
        raise ProjectError(f"expected a Schedule, not a {type(plan).__name__}. Use front.best().")
    project, target = plan.project, user_path(path)
    original = require_exportable(project, target, source)
    if broken := check(plan):
        raise ProjectError(f"the schedule is not feasible: {broken[0]}.")
    if len(plan.parts) > len(project.activities):
        raise ProjectError("a plan with interruptions cannot be exported. Solve without them.")

    wanted, address = FORMATS[target.suffix.lower()], None
    if original is None:
        plan = _as_a_table_has_it(plan)
        file = source_of(plan.project, _tool_of(wanted))
    else:
        if format_of(original) is Format.P6_XML and wanted is Format.PROJECT_XML:
            wanted = Format.P6_XML
        file = source_at(address := _address_of(original, project))
    work = _work_for(project, file, address)
    changes = changes_of(plan, work)
    is_own_text = address is not None and format_of(address.path) is wanted
    content, notes = _content(work, changes, address, wanted)

    rules = [activity.id for activity in project.activities if activity.facts.stands_for_a_rule]
    if rules and original is None:
        notes.append(
            f"These tasks stand for rules of the table, and are no work: {some_of(rules)}."
        )

    kept = address if is_own_text else None
    opinion = _opinion_on(content, kept, work.now, read_back=not is_own_text)
    with replacing(target) as stream:
        stream.write(content)
    theirs = last_day_of(list(opinion.dates.values()))
    notes += doubts(plan, work, changes, opinion, theirs)
    return Exported(target, last_day(plan), theirs, " ".join(filter(None, notes)))


def require_exportable(
    project: Project, target: Path, source: str | os.PathLike[str] | None = None
) -> Path | None:
    """Returns the planner's file that the project came from, if any."""
    if target.suffix.lower() not in FORMATS:
        raise ProjectError(f"{target}: end its name in .xml for Project, or .xer for Primavera.")
    if project.calendar is None:
        raise ProjectError("the project has no calendar, and so no dates. Read it with start=.")
    original, reading = None, project.reading
    if not source and reading and reading.path and not Path(reading.path).is_absolute():
        raise ProjectError(
            f"the project was read from {reading.path}, and a saved front does not know where that "
            "is. Name it as source=."
        )
    if source := source or (reading.path if reading else ""):
        original = user_path(source).resolve()
    if original and not original.is_file():
        raise ProjectError(f"{original}: the schedule's own file is not there. Name it as source=.")
    require_not_read(project, target, original)
    is_p6_xml = original is not None and format_of(original) is Format.P6_XML
    if FORMATS[target.suffix.lower()] is Format.P6_XML and not is_p6_xml:
        raise ProjectError(f"{target}: only a P6 XML source comes back as that. End it in .xer.")
    return original


def _tool_of(wanted: Format) -> str:
    return records.PROJECT if wanted is Format.PROJECT_XML else records.PRIMAVERA


def _as_a_table_has_it(plan: Schedule) -> Schedule:
    """Without a source, an activity that stands for a rule is written like any other."""
    activities = [
        replace(a, facts=NO_FACTS) if a.facts.stands_for_a_rule else a
        for a in plan.project.activities
    ]
    return replace(plan, project=replace(plan.project, activities=activities))


def _address_of(path: Path, project: Project) -> Address:
    """Before format 5, a saved front knows which of a file's projects it is only by its name."""
    if project.reading and project.reading.path:
        return Address(path, project.reading.project or None, project.reading.encoding)
    try:
        source_at(Address(path))
    except ProjectError as error:
        if "several projects" not in str(error):
            raise
        return Address(path, project.name)
    return Address(path)


def _work_for(project: Project, file: Source, address: Address | None) -> Work:
    """The file's work as the project has it, which may be from another start or on one calendar."""
    assert project.calendar
    first = date_of(project.calendar.start, "start")
    one_calendar = not inner(project).has(Feature.CALENDARS)
    work = Work(file, None, one_calendar=one_calendar)
    if work.origin != moment_of(first):
        file = source_at(address, first) if address else file
        work = Work(file, first, one_calendar=one_calendar)
    carry_delays(work)
    return work


def _content(
    work: Work, changes: dict[str, Change], address: Address | None, wanted: Format
) -> tuple[bytes, list[str]]:
    """The file, and notes on what it lacks."""
    tool, notes = _tool_of(wanted), []
    if address is None or work.source.tool != tool:
        file = converted(work, changes, tool)
        content, notes = with_mpxj(new_file, file), file.notes
        lost = file.contents if address is None else [*file.contents, "any custom fields"]
        if lost:
            notes.insert(0, f"Left behind: {', '.join(lost)}.")
        if wanted is Format.XER and encoding_of(content, None) == "utf-8":
            notes.append("It is in UTF-8, as Windows-1252 lacks some of its letters.")
        return content, notes

    content, encoding = address.path.read_bytes(), address.encoding
    if format_of(address.path) is not wanted:
        content, encoding = with_mpxj(as_text, address, tool), None
        notes.append(
            "It holds the tasks, links, calendars, resources and costs that MPXJ reads. Left "
            "behind: whatever MPXJ does not, such as views, formatting and risks."
        )
    if wanted is Format.XER:
        notes += _unwritable_names(changes, encoding_of(content, encoding))
        content, unheld = changed_xer(content, encoding, work, changes)
    elif wanted is Format.P6_XML:
        content, unheld = changed_p6_xml(content, work, changes)
    else:
        content, unheld = changed_project_xml(content, work, changes)
    if unheld:
        notes.append(
            f"Your tool may start {some_of(unheld)} earlier than the plan does, as another "
            "constraint leaves no room for a date that holds it."
        )
    return content, notes


def _unwritable_names(changes: dict[str, Change], encoding: str) -> list[str]:
    names = dict.fromkeys(change.mode for change in changes.values())
    unfit = [name for name in names if name.encode(encoding, "ignore").decode(encoding) != name]
    if not unfit:
        return []
    return [f"The file's encoding lacks letters of the mode {some_of(unfit)}, which show as codes."]


def _opinion_on(content: bytes, like: Address | None, start: int, *, read_back: bool) -> Opinion:
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "plan")).write_bytes(content)
        address = like._replace(path=copy) if like else Address(copy)
        return with_mpxj(second_opinion, address, start, read_back)
