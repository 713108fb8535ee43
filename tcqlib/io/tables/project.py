"""Stage 9: the project, with the settings that the table gives in single cells."""

from collections.abc import Iterator
from typing import Any

from tcqlib.errors import ProjectError
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import Cell, at
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.header import Table
from tcqlib.io.tables.layouts import Layout
from tcqlib.io.tables.numerals import parse_number
from tcqlib.io.tables.vocabulary import PROJECT_CELLS, TABLE_VERSION
from tcqlib.model.activities import Activity, Link
from tcqlib.model.amounts import Amounts
from tcqlib.model.hours import DAY, hours_of
from tcqlib.model.project import Project
from tcqlib.model.reading import Reading
from tcqlib.model.tabulate import TERM_CELLS

MAY_BE_DATES = ("project_start", "project_holidays", "project_late_after", "project_early_before")


def require_known_version(table: Table) -> None:
    for meaning, row, text in _single_cells(table, "table_version"):
        with at(row):
            if parse_number(text, meaning) > TABLE_VERSION:
                raise ProjectError(f"the table is of version {text}. Upgrade tcqlib to read it.")


def read_settings(
    body: Body, activities: list[Activity], mark: str, given: dict[str, Any]
) -> dict[str, Any]:
    """The `given` ones go before the table's own. One that may be a date stays a cell."""
    table = Table(body.grid, body.header)
    cells = _single_cells(table, "capacity")
    capacities = {cell.meaning.removeprefix("capacity:"): _value(cell, mark) for cell in cells}
    capacities |= Amounts.of(given.get("capacities", {}), "capacity", is_capacity=True)
    listed = {meaning.partition(":")[2] for meaning in table.header.named("use", "spend")}
    needed = {name for a in activities for m in a.modes for name in (*m.use, *m.spend)}
    for name in listed - needed:  # a column of zeros needs no capacity
        capacities.pop(name, None)
    cells = _single_cells(table, *PROJECT_CELLS)
    stated = {cell.meaning.removeprefix("project_"): _value(cell, mark) for cell in cells}
    for name, (time, amount) in TERM_CELLS.items():
        if (time in stated) != (amount in stated):
            raise table.header.row.error(
                f"project_{time} and project_{amount} go together. Fill in both."
            )
        if time in stated:
            stated[name] = stated.pop(time), stated[amount]
    if cells_of_hours := list(_single_cells(table, "calendar")):
        stated["calendars"] = {c.meaning.removeprefix("calendar:"): c.text for c in cells_of_hours}
    return stated | given | {"capacities": capacities}


def day_lengths(body: Body, entries: list[Entry]) -> dict[str, int]:
    """The minutes in each activity's working day, if the table gives any working hours."""
    minutes = {}
    for cell in _single_cells(Table(body.grid, body.header), "calendar", "project_working_hours"):
        with at(cell.row):
            minutes[cell.meaning] = hours_of(cell.text, cell.meaning).minutes_a_day
    if any(entry["works_on"] for entry in entries):
        return {entry.id: minutes.get(f"calendar:{entry['works_on']}", DAY) for entry in entries}
    if "project_working_hours" in minutes:
        return {entry.id: minutes["project_working_hours"] for entry in entries}
    return {}


def _single_cells(table: Table, *kinds: str) -> Iterator[Cell]:
    """The one value of each column of these kinds that has one."""
    grid, header = table
    for meaning in (meaning for kind in kinds for meaning in header.named(kind)):
        rows = {header.text(row, meaning): row for row in grid.rows[header.body :]}
        rows.pop("", None)
        if len(rows) > 1:
            first, second, *_ = rows
            raise rows[second].error(
                f"{meaning} is {second!r} here, but {first!r} above. Give it once."
            )
        yield from (Cell(meaning, row, text) for text, row in rows.items())


def _value(cell: Cell, mark: str) -> Any:
    meaning, row, text = cell
    if meaning in MAY_BE_DATES:
        return cell
    with at(row):
        return (
            text
            if meaning in ("project_name", "project_workdays", "project_working_hours")
            else parse_number(text, meaning, mark)
        )


def describe(body: Body, layout: Layout, notes: list[str]) -> Reading:
    grid = body.grid
    header = body.header
    columns = tuple((header.row[k] or f"column {k + 1}", m) for k, m in header.meanings.items())
    ignored = tuple(header.row[k] for k in header.ignored)
    return Reading(grid.source, grid.sheet, layout.name, columns, ignored, tuple(notes))


def build_project(
    activities: list[Activity], links: list[Link], layout: Layout, reading: Reading, **given: Any
) -> Project:
    try:
        return Project(activities, links, **given, reading=reading)
    except ProjectError as error:
        entry = layout.entries.get(error.activity or "")
        place = entry.row_of("predecessors").place if entry else reading.source
        raise ProjectError(f"{place}: {error}") from None
