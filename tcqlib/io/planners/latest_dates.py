"""Say which of a file's latest dates the plan misses, and drop those that no plan can meet."""

from dataclasses import replace

import numpy as np

from tcqlib.arithmetic.objectives import DURATION
from tcqlib.errors import Infeasible, ProjectError
from tcqlib.io.planners.importing import time_of
from tcqlib.io.planners.remaining import Work
from tcqlib.model.display import counted, some_of
from tcqlib.model.features import Feature
from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.schedules.earliest import Decoder
from tcqlib.schedules.lateness import missed_dues


def without_hopeless_dues(project: Project, work: Work) -> Project:
    """Planners keep dates that are long lost. One such would leave no schedule at all.

    A `due` from the options is the user's own demand, and is never dropped.
    """
    if not inner(project).has(Feature.DUE):
        return project
    scaled = inner(project).scaled
    durations = np.split(scaled.modes[:, DURATION], scaled.first_mode[1:-1])
    try:
        decoder = Decoder(project)
        standing = missed_dues(decoder, np.zeros(len(durations), np.int64))
        fastest = missed_dues(decoder, np.array([each.argmin() for each in durations]))
    except (Infeasible, ProjectError):  # those modes contradict the links, so nothing is known
        return project
    from_file = {a.id for a in project.activities if _is_from_file(a.id, a.due, work)}
    lost = {id_: days for id_, days in fastest.items() if id_ in standing and id_ in from_file}
    if lost:
        work.warnings.append(
            "Even in their fastest modes, some activities miss their latest date, so that was "
            f"dropped: {_with_days(lost)}."
        )
    if pressing := {id_: standing[id_] for id_ in standing if id_ in from_file - lost.keys()}:
        work.warnings.append(
            f"The plan as it stands misses the latest date of {_with_days(pressing)}. Every plan "
            "must meet that, which may force spending. ignore=['due'] lifts the file's dates."
        )
    if not lost:
        return project
    activities = [replace(a, due=None) if a.id in lost else a for a in project.activities]
    return replace(project, activities=activities)


def _is_from_file(id_: str, due: float | None, work: Work) -> bool:
    if due is None:
        return False
    if id_ not in work.jobs:  # it stands for a rule
        return True
    moments = work.due_moments(work.jobs[id_]).values()
    return any(abs(time_of(work, moment) - due) < 1e-5 for moment in moments)


def _with_days(missed: dict[str, float]) -> str:
    return some_of([f"{id_} (by {counted(round(days, 2), 'day')})" for id_, days in missed.items()])
