"""Stage 3: the rows under the header that describe activities, mended where they slipped."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from tcqlib.io.size_limits import MOST, require_at_most
from tcqlib.io.tables.cells import Grid, Measured, Row, loosely, quoted, warn
from tcqlib.io.tables.dotted import dotted_parents
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.extent import first_table
from tcqlib.io.tables.header import Header, Table
from tcqlib.io.tables.identity import linked_from
from tcqlib.io.tables.total_labels import declared_sum, is_timed, is_total_label, reads_as_total
from tcqlib.io.tables.vocabulary import LIMITS, NONE, SPANS, STORED, UNITS
from tcqlib.io.tables.written_rows import is_written

ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|#NV|Err:\d+")
COMMENT = re.compile(rf"(?!{ERROR.pattern})#(?!\d)")
LONG_TEXTS = re.compile(
    "name|mode|group|method|summary|file_facts|works_on|calendar:|project_(name|working_hours)"
)
DITTO = {'"', "''", "”", "〃", "ditto"}


class Body(NamedTuple):
    grid: Grid
    header: Header  # with the unnamed columns that links spill into
    rows: list[Row]
    skipped: list[Row]  # comments and remarks that no warning has named
    totals: list[Row]  # by their labels; their figures are yet to be judged
    notes: list[str]

    def warn(self, message: str) -> None:
        """Warn, and keep the message for the project's `reading`."""
        self.notes.append(message)
        warn(message)

    def is_surely_work(self, entry: Entry) -> bool:
        """Whether tcqlib wrote an activity's row, or the table says that it is no summary."""
        is_ours = is_written(entry.row, Table(self.grid, self.header))
        return is_ours or declared_sum(entry["summary"]) is False


def read_body(grid: Grid, header: Header) -> Body:
    table = Table(grid, header)
    headings = [row.filled for row in grid.rows[max(0, header.body - 2) : header.body]]
    within, notes = first_table(table, headings)
    spans = {k for k, meaning in header.meanings.items() if meaning.split()[0] in SPANS}
    mended = [_with_shown_units(_with_lost_tab(row, header), spans) for row in within]
    require_short_cells(mended, header)
    totals = []
    rows = []
    skipped = []
    ids = Counter(header.text(row, "activity") for row in mended)
    dotted = set(dotted_parents({id_: id_ for id_ in ids}).values())
    all_have_hashes = all(row[0].startswith("#") for row in mended if is_timed(row, header))
    tied = cache(lambda: _tied_ids(mended, header))  # few tables need them
    for row in mended:
        id_ = header.text(row, "activity")
        if row.filled in headings:
            continue
        if is_written(row, table):
            rows.append(row)
            continue
        if COMMENT.match(row[0]) and is_timed(row, header):
            if not all_have_hashes:
                raise row.error(
                    f"{quoted(row[0])} may be an activity, or a row that is commented out. If it "
                    "is an activity, remove the #. If not, remove the row."
                )
        elif _is_decoration(row, header):
            skipped.append(row)
            continue
        if _is_tied(row, header):
            kind = ""
        elif reads_as_total(row, header) and id_ not in dotted and loosely(id_) not in tied():
            kind = "a total"
        elif _is_remark(row, id_, grid.separator):
            kind = "a remark"
        elif ids[id_] == 1 and id_ not in dotted and _is_heading(row, header):
            kind = "a heading, as it has no duration"
        else:
            kind = ""
        if not kind:
            rows.append(_without_dittos(row, header))
            continue
        notes.append(f"{row.place}: skipped as {kind}: {id_ or row.filled[0]!r}.")
        # It might be an activity without its figures, or a figure without its activity.
        in_use = any(row[k] for k, meaning in header.meanings.items() if meaning != "name")
        if kind == "a total":
            totals.append(row)
        elif in_use:
            warn(notes[-1])
        else:
            skipped.append(row)
    header = _with_spilled_links(header, rows)
    _require_aligned(rows, header, grid.separator)
    _require_no_errors([row for row in rows if not is_written(row, table)], header)
    is_ours = bool(rows) and all(is_written(row, table) for row in rows)
    grid = replace(grid, rows=grid.rows[: header.body] + within, is_ours=is_ours)
    return Body(grid, header, rows, skipped, totals, notes)


def require_short_cells(rows: list[Row], header: Header) -> None:
    """Patterns take time in the square of a text's length. A list counts by its longest item."""
    columns = [k for k, meaning in header.meanings.items() if not LONG_TEXTS.match(meaning)]
    for row in rows:
        for text in (row[k] for k in columns if len(row[k]) > MOST["characters in one value"]):
            is_list = any(text is row[k] for k in _listing_columns(header))
            longest = max(map(len, re.split("[,;\n]", text))) if is_list else len(text)
            require_at_most(f"{row.place}, {quoted(text)}", longest, "characters in one value")


def _listing_columns(header: Header) -> list[int]:
    lists = [header.columns[meaning] for meaning in header.named("project_holidays", "lags_on")]
    return lists + [k for positions in header.links.values() for k in positions]


def _is_tied(row: Row, header: Header) -> bool:
    """Whether a row has links, a date to keep or a place in an outline, as no mere total has."""
    held = header.named("from", "to", "outline_level", "outline_number", *LIMITS)
    columns = [header.columns[meaning] for meaning in held]
    columns += [k for positions in header.links.values() for k in positions]
    return any(row[k].casefold() not in NONE and not is_total_label(row[k]) for k in columns)


def _tied_ids(rows: list[Row], header: Header) -> set[str]:
    """The ids that any row ties to the project, loosely spelled."""
    named = {name for row in rows for name in linked_from(row, header)}
    tying = {loosely(header.text(row, "activity")) for row in rows if _is_tied(row, header)}
    return (named | tying) - {""}


def _with_shown_units(row: Row, spans: set[int]) -> Row:
    """A length of time has the unit that its format shows. Elsewhere, 't' may be tonnes."""
    cells = list(row.cells)
    for k in spans:
        cell = row[k]
        if isinstance(cell, Measured) and cell.unit.casefold() in UNITS:
            cells[k] = f"{cell} {cell.unit}"
    return replace(row, cells=cells)


def _is_heading(row: Row, header: Header) -> bool:
    """Return whether a row has only an id and a name. In an outline, such a row is a summary."""
    named = [header.text(row, "activity"), header.text(row, "name")]
    return not header.is_outline and all(named) and len(row.filled) == len(named)


def _has_number(row: Row) -> bool:
    return any(re.fullmatch(r"[\d.,]+", cell) for cell in row.filled)


def _is_decoration(row: Row, header: Header) -> bool:
    """A comment, a ruled line or a row of units, which is skipped without a note."""
    # Neither the id #1 nor the error #REF! begins a comment.
    comment = COMMENT.match(row[0]) and not _has_number(row)
    ruled = not any(char.isalnum() for cell in row.filled for char in cell)
    units = all(cell.strip("()[]").casefold() in (*UNITS, "$", "€", "%") for cell in row.filled)
    return bool(comment) or ruled or (units and not header.text(row, "activity"))


def _is_remark(row: Row, id_: str, separator: str | None) -> bool:
    prose = not id_ or len(id_.split()) > 2 or ":" in id_ or separator == " "
    return prose and len(row.filled) == 1 and not _has_number(row)


def _with_spilled_links(header: Header, rows: list[Row]) -> Header:
    """Unnamed columns after the links go on with them."""
    links = {meaning: list(positions) for meaning, positions in header.links.items()}
    for positions in links.values():
        while not header.row[k := positions[-1] + 1] and any(row[k] for row in rows):
            positions.append(k)
    return replace(header, links=links)


def _require_aligned(rows: list[Row], header: Header, separator: str | None) -> None:
    last = max(k for k, text in enumerate(header.row.cells) if text)
    known = header.meanings
    links_last = any(last in positions for positions in header.links.values())
    needed = last if links_last else last + 1
    for row in rows:
        for k, text in enumerate(row.cells[last + 1 :], last + 1):
            # In a workbook no cell can have slipped, so one that stands apart is a remark.
            if text and k not in known and (separator or k == last + 1):
                raise row.error(
                    f"{text!r} stands beyond the last column. Give its column a header, or put "
                    "quotation marks around a cell that holds the separator."
                )
        if separator == " " and len(row.cells) < needed and not header.options:
            raise row.error("a cell is missing, and spaces do not show which. Write - for none.")


def _require_no_errors(rows: list[Row], header: Header) -> None:
    """A spreadsheet's error would pass for an id or a group. In a name it does no harm."""
    columns = [k for k, meaning in header.meanings.items() if meaning not in ("name", *STORED)]
    broken = ((row, k) for row in rows for k in columns if ERROR.fullmatch(row[k]))
    if found := next(broken, None):
        row, k = found
        raise row.error(
            f"the cell under {header.row[k]!r} shows the error {row[k]}. Mend its formula, or type "
            "its value."
        )


def _without_dittos(row: Row, header: Header) -> Row:
    """Return the row with empty cells for the ditto marks that describe its activity."""
    if header.text(row, "activity") not in DITTO:
        return row
    described = {k for k, m in header.meanings.items() if m in ("activity", "name", *header.links)}
    return replace(
        row, cells=["" if k in described and c in DITTO else c for k, c in enumerate(row.cells)]
    )


def _with_lost_tab(row: Row, header: Header) -> Row:
    """Mend a row with spaces for the tab after its id: its last option is a cell short."""
    if not header.options or (at := header.columns.get("activity")) is None:
        return row
    last = max(k for k, text in enumerate(row.cells) if text)
    ends = {max(option.values()) for option in header.options.values()}
    halves = row[at].split(maxsplit=1)
    cell_short = last + 1 in ends and last not in ends
    if cell_short and len(halves) == 2 and header.links.get("predecessors") == [at + 1]:
        return replace(row, cells=row.cells[:at] + halves + row.cells[at + 1 :])
    return row
