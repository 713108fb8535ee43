"""`read`: a project from a table, a benchmark file or a planner's file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

from tcqlib.io.instances import is_instance, read_instance
from tcqlib.io.options import with_options
from tcqlib.io.planners.formats import is_planners_file
from tcqlib.io.planners.importing import read_planners_file, without_hopeless_dues
from tcqlib.io.tables.sources import Source, file_content
from tcqlib.io.tables.stages import Hints, read_table
from tcqlib.model.calendar import Day, Time
from tcqlib.model.errors import ProjectError
from tcqlib.model.project import Project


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

    `start`, `workdays` and `holidays` give it a `Calendar`. `options` is a table that adds modes by
    activity id, and `project` names one of several in a planner's file. `curve` joins normal and
    crash costs. The project's `reading` says how the file was understood.

    The rest is needed only when a message asks for it, and with a planner's file it applies to the
    options. `columns` names unknown headers, as in {"duration": "Napok"}, and `ignore` lists
    headers to pass over. `cells` is a range such as "A3:F40", `sheet` a name or a number from 0,
    and `dates` is "dmy" or "mdy".
    """
    given: dict[str, Any] = {"indirect_cost": indirect_cost, "fixed_cost": fixed_cost}
    given |= {"late_penalty": late_penalty, "early_bonus": early_bonus}
    given |= {"interest_rate": interest_rate, "capacities": capacities}
    given |= {"start": start, "workdays": workdays, "holidays": holidays}
    given = {name: value for name, value in given.items() if value is not None}
    hints = Hints(curve, sheet, columns or {}, ignore, cells, separator, decimal, dates, encoding)
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    planned = path is not None and is_planners_file(path)
    if project is not None and not planned:
        raise ProjectError("project= chooses within a planner's file. For a workbook, use sheet=.")
    # Until the options are joined, no mode may need a resource.
    later = {name: given.pop(name) for name in {"capacities"} & given.keys() if options is not None}
    if path and planned:
        result = read_planners_file(path, project, given)
    elif path and is_instance(path):
        result, hints = read_instance(path, file_content(path), **given), Hints(curve)
    else:
        result, hints = read_table(source, hints, given | later), Hints(curve)
    if options is not None:
        result = with_options(result, options, hints, later)
        result = replace(
            result, **{k: v for k, v in given.items() if hasattr(result, k) and k != "capacities"}
        )
    return without_hopeless_dues(result) if planned else result


def example() -> Project:
    """A made-up two-storey clinic: 25 activities with all four link types, in working days."""
    with as_file(files("tcqlib.io") / "example.csv") as path:
        return read(path)
