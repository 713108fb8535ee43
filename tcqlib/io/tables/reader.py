"""Read project tables."""

import os
from collections.abc import Mapping
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

from tcqlib.io.instances import FORMATS, read_instance
from tcqlib.io.tables.activities import read_activity, require_few_modes
from tcqlib.io.tables.body import read_body
from tcqlib.io.tables.header import find_table, header_score
from tcqlib.io.tables.header_checks import report_ignored, require_sound
from tcqlib.io.tables.layouts import read_layout
from tcqlib.io.tables.links import read_links
from tcqlib.io.tables.notation import read_notation
from tcqlib.io.tables.outline import read_outline, spread_links
from tcqlib.io.tables.project import build_project, describe, read_settings, require_known_version
from tcqlib.io.tables.sources import Source, chosen_sheets, file_content, read_grids
from tcqlib.io.tables.vocabulary import make_glossary
from tcqlib.model.curves import require_curve
from tcqlib.model.errors import ProjectError
from tcqlib.model.project import Project


def read(
    source: Source,
    *,
    indirect_cost: float | None = None,
    fixed_cost: float | None = None,
    late_penalty: tuple[float, float] | None = None,
    early_bonus: tuple[float, float] | None = None,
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
    overrides: dict[str, Any] = {"indirect_cost": indirect_cost, "fixed_cost": fixed_cost}
    overrides |= {"interest_rate": interest_rate, "capacities": capacities}
    overrides |= {"late_penalty": late_penalty, "early_bonus": early_bonus}
    glossary = make_glossary(columns or {})
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    if path and path.suffix.lower() in FORMATS:
        return read_instance(path, file_content(path), **overrides)

    grids = read_grids(source, encoding, lambda rows: header_score(rows, glossary))
    table = find_table(chosen_sheets(grids, sheet), glossary)
    require_sound(table.header, glossary)
    require_known_version(table)
    body = read_body(table.grid, table.header)
    layout = read_layout(body)
    outline = read_outline(layout.entries, table.header)
    notation = read_notation(body, outline.activities, decimal)
    require_few_modes(body, outline.activities, notation)
    report_ignored(body.header, layout, glossary)
    activities = [read_activity(entry, notation, curve) for entry in outline.activities]
    links = read_links(layout, notation, table.grid.source)
    spread = spread_links(links, outline, activities, table.grid.source)
    settings = read_settings(table, activities, notation.mark, overrides)
    notes = table.grid.notes + body.notes + outline.notes + notation.notes + spread.notes
    reading = describe(body, layout, notes)
    return build_project(activities, spread.links, layout, reading, **settings)


def example() -> Project:
    """A made-up two-storey clinic: 25 activities with all four link types, in working days."""
    with as_file(files("tcqlib.io") / "example.csv") as path:
        return read(path)
