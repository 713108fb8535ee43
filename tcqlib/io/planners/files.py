"""Open a file with MPXJ, and get at its tasks. This runs in the child process."""

import re
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from tcqlib.errors import ProjectError
from tcqlib.io.encoding import encoding_of
from tcqlib.io.planners.formats import Format, format_of, lossless_codec
from tcqlib.io.planners.java import WAY_ROUND, java
from tcqlib.model.hours import datetime_of, moment_of

SPANNING = ("LEVEL_OF_EFFORT", "WBS_SUMMARY", "HAMMOCK")  # their dates follow from other tasks'
# P6 writes numbers in its user's locale, and MPXJ reads one with a decimal comma as absent.
DECIMAL_COMMA = re.compile(
    r"(<\w*(?:Duration|Units|Cost|Lag|Float|Complete|Per[A-Z]\w*)>-?\d+),(\d+</)"
)


class Address(NamedTuple):
    """Where a project lies: its file, its name if the file has several, and an XER's encoding."""

    path: Path
    project: str | None = None
    encoding: str | None = None


def open_project(address: Address) -> Any:
    """The one project that has activities, or the one that is named."""
    name, wanted = address.path.name, address.project
    try:
        every = _read_all(address)
    except java("java.lang.Exception"):
        raise ProjectError(
            f"{name}: it is damaged, or in a format that MPXJ does not read. Save it again in its "
            f"own tool, {WAY_ROUND}."
        ) from None
    except ProjectError as error:
        raise ProjectError(f"{name}: {error}") from None
    if not (projects := [file for file in every if any(map(is_activity, file.getTasks()))]):
        raise ProjectError(
            f"{name}: MPXJ finds no project with activities in it, so it is not read. Export the "
            f"whole project again, as XER or XML, {WAY_ROUND}."
        )
    chosen = [
        file for file in projects if wanted is None or wanted in (key_of(file), name_of(file))
    ]
    if len(chosen) != 1:
        listed = "; ".join(
            f"{key_of(f)!r} ({sum(map(is_activity, f.getTasks())):,} activities)" for f in projects
        )
        problem = "it holds several projects" if chosen else f"it has no project {wanted!r}"
        raise ProjectError(f"{name}: {problem}. Choose with project= among {listed}.")
    if chosen[0].getDefaultCalendar() is None:
        chosen[0].setDefaultCalendar(chosen[0].addDefaultBaseCalendar())
    return chosen[0]


def _read_all(address: Address) -> list[Any]:
    """Every project of a file. Where MPXJ would misread the text, it gets a mended copy."""
    kind, content = format_of(address.path), address.path.read_bytes()
    reader = java("reader.UniversalProjectReader")()
    if kind is Format.XER:
        text = content.decode(encoding_of(content, address.encoding))
        content = text.lstrip("\ufeff").encode("utf-8")
        reader = java("primavera.PrimaveraXERFileReader")()
        reader.setCharset(java("java.nio.charset.StandardCharsets").UTF_8)
    elif kind is Format.P6_XML:
        codec = lossless_codec(content)
        content = DECIMAL_COMMA.sub(r"\1.\2", content.decode(codec)).encode(codec)
    # MPXJ gets no path: it may leave the file open, and Windows then lets nobody save it.
    stream = java("java.io.ByteArrayInputStream")
    projects = list(reader.readAll(stream(content)))
    if not projects and kind is Format.PROJECT_XML:  # too short for MPXJ to recognise
        return [java("mspdi.MSPDIReader")().read(stream(content))]
    return projects


def key_of(file: Any) -> str:
    return file.getProjectProperties().getProjectID() or name_of(file)


def name_of(file: Any) -> str:
    properties = file.getProjectProperties()
    return (properties.getName() if is_primavera(file) else properties.getProjectTitle()) or ""


def is_primavera(file: Any) -> bool:
    return file.getProjectProperties().getFileType() in ("XER", "PMXML")


def is_external(task: Any) -> bool:
    """Whether it stands for a subproject, or for a task of another project."""
    return bool(task.getExternalTask() or task.getExternalProject() or task.getSubprojectFile())


def is_active(task: Any) -> bool:
    while task is not None and task.getActive():
        task = task.getParentTask()
    return task is None


def is_activity(task: Any) -> bool:
    if task.getSummary() or task.getNull() or is_external(task):
        return False
    if is_primavera(task.getParentFile()) and task.getWBS() and task.getActivityStatus() is None:
        return task.getActivityType() is not None  # or else it is a WBS element with nothing in it
    return str(task.getActivityType()) not in SPANNING and is_active(task)


def tasks_by_id(file: Any) -> dict[str, Any]:
    """By the id that a planner sees: Primavera's activity id, or else the row's number."""
    tasks = [task for task in file.getTasks() if not task.getNull()]
    id_of = _primavera_id if is_primavera(file) else lambda task: str(task.getID())
    ids = list(map(id_of, tasks))
    counts = Counter(ids)
    return {
        id_ if counts[id_] == 1 else f"{id_} ({task.getUniqueID()})": task
        for id_, task in zip(ids, tasks, strict=True)
    }


def _primavera_id(task: Any) -> str:
    code = re.sub(r"[,;\n]", "_", task.getActivityID() or "").strip()
    return code if code and not task.getSummary() else f"WBS {task.getID()}"


def from_java(value: Any) -> int | None:
    """A date and time as a moment."""
    return None if value is None else moment_of(datetime.fromisoformat(str(value)))


def to_java(moment: int) -> Any:
    """A moment as a date and time."""
    return java("java.time.LocalDateTime").parse(datetime_of(moment).isoformat(timespec="minutes"))
