"""Name the rows and columns that a user typed and no stage has used."""

from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import loosely, quoted


def report_unread(body: Body) -> None:
    _report_rows(body)
    _report_columns(body)
    _require_none_struck(body)


def _report_rows(body: Body) -> None:
    """Titles need no warning, but figures above the header may be meant for us."""
    figures = [
        row
        for row in body.grid.rows
        if row.number < body.header.top
        and row.has_figure
        and len(row.filled) > 1
        and not words.TERMS.search(" ".join(row.filled))  # which has a warning of its own
    ]
    if figures:
        last = max(row.number for row in body.grid.rows)
        body.warn(
            f"{figures[0].place}: {quoted(*figures[0].filled)} was not read, as it stands above "
            f"the header. If that is right, cells='{body.header.top}:{last}' says so."
        )


def _report_columns(body: Body) -> None:
    """Cells under no header, unless they only count the rows."""
    header = body.header
    known = body.header.meanings
    width = max((len(row.cells) for row in body.rows), default=0)
    for k in (k for k in range(width) if not header.row[k] and k not in known):
        rows = [row for row in body.rows if row[k].casefold() not in words.NONE]
        cells = [loosely(row[k]) for row in rows]
        counts = ([str(first + n) for n in range(len(body.rows))] for first in (0, 1))
        if rows and not (k < min(known) and cells in counts):
            body.warn(
                f"{rows[0].place}: {rows[0][k]!r} stands in a column without a header, which was "
                "ignored. Give it a header, or leave it out with cells=."
            )
            return


def _require_none_struck(body: Body) -> None:
    if struck := [row for row in body.rows if row.number in body.grid.struck]:
        raise struck[0].error(
            "a cell is struck through. If it no longer holds, delete it or its row. If it does, "
            "remove the line."
        )
