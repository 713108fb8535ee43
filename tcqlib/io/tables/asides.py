"""The rows of a table that are no activities."""

import re
import warnings
from functools import cached_property

from tcqlib.io.tables.cells import Grid, Row
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.vocabulary import NONE, UNITS
from tcqlib.model.errors import ProjectWarning

TOTAL = re.compile(
    r"((grand|sub|project)[\s-]*)?(totals?|sum|summe|gesamt)(\s+(costs?|project))?\s*:?", re.I
)
TOTAL_WORD = re.compile(r"\b((sub)?totals?|summe|gesamt)\b", re.I)


class Asides:
    """Totals and remarks among the `rows` go into the grid's notes."""

    def __init__(self, grid: Grid, header: Header, rows: list[Row]) -> None:
        self.grid, self.header, self.rows, self.notes = grid, header, rows, grid.notes
        self.headings = [row.filled for row in grid.rows[max(0, header.body - 2) : header.body]]

    def include(self, row: Row) -> bool:
        """Whether a row is a comment, a heading, a repeated header, units or a total."""
        header, filled = self.header, row.filled
        id_ = row[header.columns.get("activity")]
        linked = any(row[k].casefold() not in NONE for own in header.links.values() for k in own)
        numbers = any(re.fullmatch(r"[\d.,]+", cell) for cell in filled)
        if (row[0].startswith("#") and not numbers) or filled in self.headings:
            return True
        if not any(char.isalnum() for cell in filled for char in cell):  # a ruled line
            return True
        if not id_ and all(
            cell.strip("()[]").casefold() in (*UNITS, "$", "€", "%") for cell in filled
        ):
            return True
        total = not linked and self._is_total(row, id_)
        prose = (
            len(filled) == 1
            and not numbers
            and not linked
            and (not id_ or len(id_.split()) > 2 or ":" in id_ or self.grid.separator == " ")
        )
        if total or prose:
            kind = "a total" if total else "a remark"
            self.notes.append(f"{row.place}: skipped as {kind}: {id_ or filled[0]!r}.")
            if prose and id_:  # it might be an activity without its figures
                warnings.warn(self.notes[-1], ProjectWarning, stacklevel=6)
        return bool(total or prose)

    def _is_total(self, row: Row, id_: str) -> bool:
        """A row that merely has the word, as 'Total station survey' has, must also add up."""
        header = self.header
        label = f"{id_} {row[header.columns.get('name')]}".strip()
        untimed = not all(row[header.columns[meaning]] for meaning in header.named("duration"))
        if TOTAL.fullmatch(row.filled[0]) or (untimed and TOTAL.fullmatch(id_)):
            return True
        if not TOTAL_WORD.search(label) or header.named("outline_level", "outline_number"):
            return False
        if id(row) not in self._adding_up:  # no plain row stands above it
            return False
        if not self._adding_up[id(row)]:
            message = (
                f"{row.place}: {label!r} was read as an activity. If it is a total, remove it."
            )
            warnings.warn(message, ProjectWarning, stacklevel=6)
        return self._adding_up[id(row)]

    @cached_property
    def _adding_up(self) -> dict[int, bool]:
        """By the `id` of a row with the word: whether it sums the plain rows, or its section's."""
        header, found = self.header, dict[int, bool]()
        for meaning in header.named("cost") or header.named("duration") or [""]:
            total = count = section_total = section_count = 0
            for row in self.rows:
                value = _digits(row[header.columns.get(meaning)])
                if not TOTAL_WORD.search(" ".join(row.filled)):
                    total, count = total + value, count + 1
                    section_total, section_count = section_total + value, section_count + 1
                elif count:
                    found[id(row)] = (
                        found.get(id(row), False)
                        or _adds_up(value, total, count)
                        or _adds_up(value, section_total, section_count)
                    )
                    section_total = section_count = 0
        return found


def is_sum(rows: list[Row], column: int) -> bool:
    """Whether the last cell is as large as a total of those above, whatever their notation."""
    *above, last = (_digits(row[column]) for row in rows)
    return _adds_up(last, sum(above), len(above))


def _digits(text: str) -> int:
    return int(re.sub(r"\D", "", re.sub(r"[.,]\d{1,2}\b", "", text)) or 0)


def _adds_up(value: int, total: int, count: int) -> bool:
    return count > 1 and 0 < total <= value <= total + count
