"""The rows of a table that are no activities."""

import re
import warnings

from tcqlib.io.cells import Grid, Row
from tcqlib.io.header import Header
from tcqlib.io.vocabulary import NONE, UNITS
from tcqlib.model.errors import ProjectWarning

TOTAL = re.compile(
    r"((grand|sub|project)[\s-]*)?(totals?|sum|summe|gesamt)(\s+(costs?|project))?\s*:?", re.I
)
TOTAL_WORD = re.compile(r"\b((sub)?totals?|summe|gesamt)\b", re.I)


class Asides:
    """Totals and remarks among the `rows` go into the grid's notes."""

    def __init__(self, grid: Grid, header: Header, rows: list[Row]) -> None:
        self.grid, self.header, self.rows, self.notes = grid, header, rows, grid.notes

    def include(self, row: Row) -> bool:
        """Whether a row is a comment, a heading, a repeated header, units or a total."""
        header, filled = self.header, row.filled
        id_ = row[header.columns.get("activity")]
        linked = any(row[k].casefold() not in NONE for own in header.links.values() for k in own)
        numbers = any(re.fullmatch(r"[\d.,]+", cell) for cell in filled)
        repeats = (other.filled for other in self.grid.rows[max(0, header.body - 2) : header.body])
        if (row[0].startswith("#") and not numbers) or filled in repeats:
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
        earlier = self.rows[: self.rows.index(row)]
        marks = [bool(TOTAL_WORD.search(" ".join(other.filled))) for other in earlier]
        plain = [other for other, marked in zip(earlier, marks, strict=True) if not marked]
        section = earlier[max((k + 1 for k, marked in enumerate(marks) if marked), default=0) :]
        for meaning in header.named("cost") or header.named("duration"):
            if any(is_sum([*above, row], header.columns[meaning]) for above in (plain, section)):
                return True
        if plain:
            message = (
                f"{row.place}: {label!r} was read as an activity. If it is a total, remove it."
            )
            warnings.warn(message, ProjectWarning, stacklevel=6)
        return False


def is_sum(rows: list[Row], column: int) -> bool:
    """Whether the last cell is as large as a total of those above, whatever their notation."""
    *above, last = (
        int(re.sub(r"\D", "", re.sub(r"[.,]\d{1,2}\b", "", r[column])) or 0) for r in rows
    )
    return len(above) > 1 and 0 < sum(above) <= last <= sum(above) + len(above)
