"""Which sheet holds the project, which one its links, and which ones are left."""

from dataclasses import replace
from typing import NamedTuple

from tcqlib.errors import ProjectError
from tcqlib.io.tables.beside import as_one_table
from tcqlib.io.tables.cells import Grid, Row, loosely, warn
from tcqlib.io.tables.escapes import unescaped
from tcqlib.io.tables.header import Table, find_header
from tcqlib.io.tables.link_list import lists_links_of
from tcqlib.io.tables.prose import may_state_a_rule
from tcqlib.io.tables.turned import turned_table
from tcqlib.io.tables.vocabulary import HELP_SHEET, NONE, Glossary, make_glossary
from tcqlib.io.tables.written_rows import is_written


class Others(NamedTuple):
    link_list: Table | None  # the one that is read
    further_lists: list[Table]  # of links too, and not read
    unread: list[Table]


def tables_in(grids: list[Grid], glossary: Glossary) -> list[Table]:
    """One for each sheet that is not empty."""
    tables = []
    for grid in grids:
        if header := find_header(grid.rows, glossary):
            table = _unescaped(Table(grid, header), glossary)
            is_ours = bool(table.rows) and all(is_written(row, table) for row in table.rows)
            tables.append(table._replace(grid=replace(table.grid, is_ours=is_ours)))
    return tables


def _unescaped(table: Table, glossary: Glossary) -> Table:
    grid, header = table
    if not any(loosely(header.text(row, "table_version")) == "4" for row in table.rows):
        return table
    rows = [replace(row, cells=list(map(unescaped, row.cells))) for row in grid.rows]
    return Table(replace(grid, rows=rows), find_header(rows, glossary) or header)


def find_table(grids: list[Grid], glossary: Glossary) -> Table:
    """The one sheet that holds a project; one that tcqlib wrote goes before any other."""
    source = grids[0].source
    found = tables_in(grids, glossary)
    if not found:
        raise ProjectError(f"{source}: the table is empty. Add a header and the activities.")
    whole = [table for table in found if not table.header.missing]
    whole = whole or [turned for grid, _ in found if (turned := turned_table(grid, glossary))]
    whole = [table for table in whole if table.header.has("table_version")] or whole
    if len(whole) > 1:
        names = " and ".join(repr(table.grid.sheet) for table in whole)
        raise ProjectError(f"{source}: {names} each hold a project. Choose one with sheet=.")
    if whole and not _has_links(whole[0]) and not whole[0].grid.is_ours:
        # Links among other activities say more than a duration does, which any list may have.
        linked = [t for t in found if t.header.links and t.header.has("activity")]
        whole = [table for table in linked if not lists_links_of(table, whole[0])] or whole
    best = max(whole or found, key=lambda table: (len(table.header.meanings), len(table.grid.rows)))
    return as_one_table(best, glossary)


def other_sheets(table: Table, grids: list[Grid], glossary: Glossary) -> Others:
    # The user's names for columns are meant for the project's own sheet.
    rest = [grid for grid in grids if grid.sheet != table.grid.sheet]
    others = tables_in(rest, make_glossary({}, list(glossary.ignored.values())))
    if glossary.says_no_links:
        return Others(None, [], others)
    lists = [other for other in others if lists_links_of(other, table)]
    unread = [other for other in others if all(other is not each for each in lists)]
    if lists and not _has_links(table):
        return Others(lists[0], lists[1:], unread)
    return Others(None, lists, unread)


def _has_links(table: Table) -> bool:
    columns = [k for positions in table.header.links.values() for k in positions]
    cells = (row[k].casefold() for row in table.rows for k in columns)
    return table.header.has("from", "to") or any(cell not in NONE for cell in cells)


def report_unread_sheets(table: Table, unread: list[Table]) -> None:
    """A title page needs no warning, and neither do the other sheets that tcqlib writes."""
    if table.header.has("table_version"):
        unread = [other for other in unread if other.header.links]
    names = [
        repr(grid.sheet)
        for grid, _ in unread
        if grid.sheet != HELP_SHEET and any(map(_may_matter, grid.rows))
    ]
    if names:
        warn(
            f"{table.grid.source}: the project was read from the sheet {table.grid.sheet!r}, and "
            f"nothing from {' or '.join(names)}. If that is right, sheet={table.grid.sheet!r} "
            "says so."
        )


def _may_matter(row: Row) -> bool:
    return len(row.filled) > 1 or may_state_a_rule(row.filled[0])
