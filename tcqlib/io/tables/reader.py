"""Read project tables."""

import os
from collections.abc import Mapping
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

from tcqlib.io.instances import FORMATS, read_instance
from tcqlib.io.tables.assembly import Assembly
from tcqlib.io.tables.header import find_table, header_score
from tcqlib.io.tables.header_checks import require_sound
from tcqlib.io.tables.sources import Source, chosen_sheets, file_content, read_grids
from tcqlib.io.tables.vocabulary import make_glossary
from tcqlib.io.tables.writer import versioned_table, write, write_csv
from tcqlib.model.curves import require_curve
from tcqlib.model.errors import ProjectError
from tcqlib.model.project import Project

__all__ = ["example", "read", "versioned_table", "write", "write_csv"]


def read(
    source: Source,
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
    glossary = make_glossary(columns or {})
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    if path and path.suffix.lower() in FORMATS:
        return read_instance(path, file_content(path), **settings)
    grids = read_grids(source, encoding, lambda rows: header_score(rows, glossary))
    grid, header = find_table(chosen_sheets(grids, sheet), glossary)
    require_sound(header, glossary)
    assembly = Assembly(grid, header, decimal, curve)
    return assembly.project(links_sought="predecessors" not in glossary.renamed, **settings)


def example() -> Project:
    """A made-up two-storey clinic: 25 activities with all four link types, in working days."""
    with as_file(files("tcqlib.io") / "example.csv") as path:
        return read(path)
