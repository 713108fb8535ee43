"""Read project tables."""

import os
from collections.abc import Mapping
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

import pandas as pd

from tcqlib.io.instances import FORMATS, read_instance
from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.assembly import Assembly
from tcqlib.io.tables.cells import Grid, frame_grid
from tcqlib.io.tables.header import Header, HeaderReader
from tcqlib.io.tables.text import text_grid
from tcqlib.io.tables.workbook import workbook_grids
from tcqlib.io.tables.writer import versioned_table, write, write_csv
from tcqlib.model.curves import require_curve
from tcqlib.model.errors import ProjectError
from tcqlib.model.project import Project

__all__ = ["example", "read", "versioned_table", "write", "write_csv"]


def read(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    indirect_cost: float | None = None,
    fixed_cost: float | None = None,
    interest_rate: float | None = None,
    capacities: Mapping[str, float] | None = None,
    curve: str = "linear",
    sheet: str | int | None = None,
    columns: Mapping[str, str | None] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Project:
    """Read a project from a text table, an .xlsx workbook, a DataFrame or a benchmark file.

    `curve` joins normal and crash costs. `columns` names headers that tcqlib does not know, as in
    {"duration": "Napok"}. `sheet` (a name, or a number from 0), `decimal` and `encoding` are needed
    only when a message asks for them. The project's `reading` says how the table was understood.
    """
    require_curve(curve)
    if decimal not in (None, ".", ","):
        raise ProjectError(f"decimal is {decimal!r}. Give '.' or ','.")
    settings: dict[str, Any] = {"indirect_cost": indirect_cost, "fixed_cost": fixed_cost}
    settings |= {"interest_rate": interest_rate, "capacities": capacities}
    headers = HeaderReader(columns or {})
    if isinstance(source, pd.DataFrame):
        grids = [frame_grid(source)]
    elif not isinstance(source, str | os.PathLike):
        raise ProjectError(f"cannot read a {type(source).__name__}. Give a path or a DataFrame.")
    elif (path := Path(source).expanduser()).suffix.lower() in FORMATS:
        return read_instance(path, _content(path), **settings)
    else:
        grids = _grids(_content(path), path.name, headers, encoding)
    grid, header = _table(_named(grids, sheet), headers)
    headers.require_sound(header)
    assembly = Assembly(grid, header, decimal, curve)
    return assembly.project(links_sought="predecessors" not in headers.renamed, **settings)


def _content(path: Path) -> bytes:
    try:
        require_at_most(path.name, path.stat().st_size, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise ProjectError(
            f"{path}: cannot be opened ({error.strerror}). Check the path."
        ) from None


def _grids(content: bytes, source: str, headers: HeaderReader, encoding: str | None) -> list[Grid]:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ProjectError(f"{source}: an old or encrypted Office file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return workbook_grids(content, source)
    return [text_grid(content, source, headers.score, encoding)]


def _named(grids: list[Grid], sheet: str | int | None) -> list[Grid]:
    if sheet is None:
        return grids
    chosen = [g for g in grids if g.sheet == sheet] or [
        g for k, g in enumerate(grids) if k == sheet and g.sheet
    ]
    if not chosen:
        names = ", ".join(repr(grid.sheet) for grid in grids if grid.sheet) or "none"
        raise ProjectError(
            f"{grids[0].source}: there is no sheet {sheet!r}. Its sheets are: {names}."
        )
    return chosen


def _table(grids: list[Grid], headers: HeaderReader) -> tuple[Grid, Header]:
    """The one sheet that holds a project; one that tcqlib wrote goes before any other."""
    found = [(grid, header) for grid in grids if (header := headers.find(grid.rows))]
    if not found:
        raise ProjectError(
            f"{grids[0].source}: the table is empty. Add a header and the activities."
        )
    whole = [(grid, header) for grid, header in found if not header.missing]
    whole = [(grid, header) for grid, header in whole if header.has("table_version")] or whole
    if len(whole) > 1:
        names = " and ".join(repr(grid.sheet) for grid, _ in whole)
        raise ProjectError(
            f"{grids[0].source}: {names} each hold a project. Choose one with sheet=."
        )
    return (
        whole[0]
        if whole
        else max(found, key=lambda pair: (len(pair[1].meanings), len(pair[0].rows)))
    )


def example() -> Project:
    """A made-up two-storey clinic: 25 activities with all four link types, in working days."""
    with as_file(files("tcqlib.io") / "example.csv") as path:
        return read(path)
