"""Read and write project tables."""

import os
from collections.abc import Mapping
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

import pandas as pd

from tcqlib.io.assembly import TABLE_VERSION, Assembly
from tcqlib.io.atomic import replacing
from tcqlib.io.cells import file_sheet, frame_sheet
from tcqlib.io.header import HeaderReader
from tcqlib.io.instances import FORMATS, read_instance
from tcqlib.model.errors import ProjectError, plain
from tcqlib.model.project import Project, require_project


def read(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    indirect_cost: float | None = None,
    fixed_cost: float | None = None,
    capacities: Mapping[str, float] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Project:
    """Read a project from a text table or a DataFrame: a row per mode, or options side by side.

    Files that end in .mm, .sm, .rcp or .sch are read as benchmark instances.
    `columns` names headers that tcqlib does not know, as in {"duration": "Napok"}. `decimal` and
    `encoding` are needed only when a message asks for them.
    """
    if decimal not in (None, ".", ","):
        raise ProjectError(f"decimal is {decimal!r}. Give '.' or ','.")
    settings: dict[str, Any] = {
        "indirect_cost": indirect_cost,
        "fixed_cost": fixed_cost,
        "capacities": capacities,
    }
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in FORMATS:
        return read_instance(Path(source).expanduser(), **settings)
    headers = HeaderReader(columns or {})
    if isinstance(source, pd.DataFrame):
        sheet = frame_sheet(source)
    elif isinstance(source, str | os.PathLike):
        sheet = file_sheet(Path(source).expanduser(), headers.score, encoding)
    else:
        raise ProjectError(f"cannot read a {type(source).__name__}. Give a path or a DataFrame.")
    assembly = Assembly(sheet, headers.read(sheet.header), decimal)
    return assembly.project(**settings)


def write(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project as a CSV table with one row per mode, which `read` turns back into it."""
    require_project(project)
    table = project.to_frame()
    table.loc[0, "table_version"] = TABLE_VERSION
    write_csv(table, path)


def write_csv(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    with replacing(path) as file:
        file.write(table.to_csv(index=False, float_format=plain, lineterminator="\n").encode())


def example() -> Project:
    """A made-up two-storey clinic: 25 activities with all four link types, in working days."""
    with as_file(files("tcqlib.io") / "example.csv") as path:
        return read(path)
