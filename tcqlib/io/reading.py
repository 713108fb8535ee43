"""`read`: a project from a table, a benchmark file or a planner's file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib.resources import as_file, files
from typing import Any

from tcqlib.errors import ProjectError
from tcqlib.io.instances import is_instance, read_instance
from tcqlib.io.options import day_lengths_of, with_options
from tcqlib.io.planners.files import Address
from tcqlib.io.planners.formats import is_planners_file
from tcqlib.io.planners.importing import LIFTABLE, read_planners_file
from tcqlib.io.planners.rules import with_file_rules
from tcqlib.io.rules import Unfinished, with_rules
from tcqlib.io.tables.hints import Hints
from tcqlib.io.tables.sources import Source, file_content
from tcqlib.io.tables.stages import read_table
from tcqlib.model.activities import settle
from tcqlib.model.calendar import Day, Time
from tcqlib.model.project import Project
from tcqlib.model.reading import Reading
from tcqlib.runtime.paths import user_path


def read(
    source: Source,
    *,
    indirect_cost: float | None = None,
    fixed_cost: float | None = None,
    late_penalty: tuple[Time, float] | None = None,
    early_bonus: tuple[Time, float] | None = None,
    interest_rate: float | None = None,
    capacities: Mapping[str, float] | None = None,
    start: Day | None = None,
    workdays: str | None = None,
    holidays: Iterable[Day] | None = None,
    options: Source | None = None,
    project: str | None = None,
    curve: str = "linear",
    sheet: str | int | None = None,
    columns: Mapping[str, str | None] | None = None,
    ignore: Sequence[str] = (),
    cells: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> Project:
    """Read a table, a workbook, a DataFrame, a benchmark file, or a Project or Primavera file.

    `sheet` and the arguments after it are needed only when a message asks for them. With a
    planner's file they apply to the options, and `encoding` to an XER file too.

    Parameters
    ----------
    source
        A path or a DataFrame.
    indirect_cost, fixed_cost, late_penalty, early_bonus, interest_rate, capacities
        As for `Project`. They override the table's own.
    start, workdays, holidays
        As for `Calendar`, which they give the project.
    options
        A table that adds modes by activity id.
    project
        The name of one of several projects in a planner's file.
    curve
        "linear" or "exponential": how normal and crash costs are joined.
    sheet
        A workbook's sheet, by name or by number from 0.
    columns
        What unknown headers mean, as in {"duration": "Napok"}. {"predecessors": None} says that
        there are no links.
    ignore
        Headers to pass over. For a planner's file, "due" lifts its latest dates, "crews" lets
        activities overload a crew, and "calendars" puts all work on the main calendar.
    cells
        Where the table is, as in "A3:F40".
    separator, decimal, encoding
        How a text file is written, as in ";", "," and "cp1250".
    dates
        "dmy" or "mdy": how to read 3/2/26.

    Returns
    -------
    Project
        Its `reading` says how the file was understood.

    Raises
    ------
    ProjectError
        If the source cannot be read, or has more than one reading.

    Examples
    --------
    >>> import tcqlib as tcq
    >>> import pandas as pd
    >>> table = pd.DataFrame({"activity": ["A", "B"], "after": ["", "A"], "days": [3, 2]})
    >>> tcq.read(table)
    <Project: 2 activities, 2 modes, 1 link>
    """
    given: dict[str, Any] = {"indirect_cost": indirect_cost, "fixed_cost": fixed_cost}
    given |= {"late_penalty": late_penalty, "early_bonus": early_bonus}
    given |= {"interest_rate": interest_rate, "capacities": capacities}
    given |= {"start": start, "workdays": workdays, "holidays": holidays}
    given = {name: value for name, value in given.items() if value is not None}
    hints = Hints(curve, sheet, columns or {}, ignore, cells, separator, decimal, dates, encoding)
    path = user_path(source) if isinstance(source, str | os.PathLike) else None
    # Until the options are joined, no mode may need a resource.
    later = {name: given.pop(name) for name in {"capacities"} & given.keys() if options is not None}

    named = [each for each in (source, options) if isinstance(each, str | os.PathLike)]
    inputs = tuple(str(user_path(each).resolve()) for each in named)

    def joined(schedule: Unfinished, hints: Hints, day_lengths: Mapping[str, int]) -> Project:
        fresh = schedule.project
        assert fresh.reading
        settle(fresh, reading=replace(fresh.reading, inputs=inputs))  # nobody else holds it yet
        if options is None:
            return with_rules(*schedule)
        result, rules = with_options(schedule, options, hints, later, day_lengths)
        result = replace(result, **{k: v for k, v in given.items() if hasattr(result, k)})
        return with_rules(result, rules)

    if path and is_planners_file(path):
        ignored = [ignore] if isinstance(ignore, str) else list(ignore)
        lifted = [name for name in ignored if name in LIFTABLE]
        planned, work = read_planners_file(Address(path, project, encoding), given, lifted)
        hints = replace(hints, ignore=[name for name in ignored if name not in lifted])
        days = {id_: work.hours[job.task.calendar].minutes_a_day for id_, job in work.jobs.items()}
        return with_file_rules(joined(Unfinished(planned, []), hints, days), planned, work, lifted)
    if project is not None:
        raise ProjectError("project= chooses within a planner's file. For a workbook, use sheet=.")
    if path and is_instance(path):
        reading = Reading(path.name, None, "a benchmark file", (), (), ())
        instance = read_instance(path, file_content(path), **given, reading=reading)
        return joined(Unfinished(instance, []), Hints(curve), {})
    table = read_table(source, hints, given | later)
    return joined(table, Hints(curve), day_lengths_of(table.project))


def example() -> Project:
    """Give a made-up project to try things on: a two-storey clinic.

    Returns
    -------
    Project
        25 activities with all four link types, in working days.
    """
    with as_file(files("tcqlib.io") / "example.csv") as path:
        return read(path)
