"""Write tables as CSV or .xlsx."""

import os
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from tcqlib.errors import ProjectError, plain
from tcqlib.io.atomic import replacing
from tcqlib.io.outputs import require_not_read
from tcqlib.io.tables.cells import guarded, quoted
from tcqlib.io.tables.escapes import escaped, needs_escapes
from tcqlib.io.tables.notation import unit_name
from tcqlib.io.tables.vocabulary import ADDED_IN_VERSION_2, ADDED_IN_VERSION_3
from tcqlib.io.tables.workbook import write_workbook
from tcqlib.model.project import Project, require_project

LONGEST_CELL = 32_767  # characters, in Excel


def versioned_table(project: Project) -> pd.DataFrame:
    table = project.to_frame()
    version = 1
    if any(map(needs_escapes, _texts(table))):
        version = 4
        table = _with_texts(table, escaped).rename(columns=escaped)
    elif any(activity.facts.fixed_by_duration for activity in project.activities):
        version = 4
    elif any(map(ADDED_IN_VERSION_3.match, table)):
        version = 3
    elif any(map(ADDED_IN_VERSION_2.match, table)):
        version = 2
    table.loc[0, "table_version"] = version
    if project.reading and project.reading.period != 1:  # options and audits convert to this unit
        header = f"duration ({unit_name(project.reading.period)})"
        table = table.rename(columns={"duration": header})
    return table


def _texts(table: pd.DataFrame) -> list[str]:
    cells = table.select_dtypes(exclude="number").to_numpy().ravel()
    return [text for text in (*table.columns, *cells) if isinstance(text, str)]


def _with_texts(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    table = table.copy()
    for column in table.select_dtypes(exclude=["number", "bool", "datetime"]):
        table[column] = [change(cell) if isinstance(cell, str) else cell for cell in table[column]]
    return table


def write(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project with one row per mode, as CSV or .xlsx, so that `read` gives it back.

    Parameters
    ----------
    project
        The project to write.
    path
        A workbook if it ends in .xlsx, and else CSV. A file that exists is replaced, unless the
        project was read from it.

    Examples
    --------
    >>> import tcqlib as tcq
    >>> tcq.write(tcq.example(), "clinic.csv")
    >>> tcq.read("clinic.csv") == tcq.example()
    True
    """
    require_project(project)
    require_not_read(project, path)
    table = versioned_table(project)
    if Path(path).suffix.lower() != ".xlsx":
        write_csv(table, path)
    elif len(longest := max(_texts(table), key=len)) > LONGEST_CELL:
        raise ProjectError(
            f"{Path(path).name}: {quoted(longest)} has {len(longest):,} characters, and a cell of "
            f"a workbook holds {LONGEST_CELL:,}. Write the project as CSV."
        )
    else:
        write_workbook({"Project": table}, path)


def write_csv(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    # A lone carriage return would get no quotation marks, and so begin a new row.
    table = _with_texts(table, lambda text: guarded(text).replace("\r", "\n"))
    text = table.to_csv(index=False, float_format=plain, lineterminator="\n")
    with replacing(path) as file:
        # Without a byte-order mark, Excel reads UTF-8 in the system's own code page.
        file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))
