"""Write out an options table's shorthand: patterns, percentages, slopes and rows for a date alone.

activity,mode,duration,cost,slope,due
*,overtime,80%,110%,,
A10*,second shift,60%,,900,
M200,,,,,2027-11-30
"""

import fnmatch
import re
from dataclasses import replace

from tcqlib.arithmetic.fractions import exact_time
from tcqlib.errors import ProjectError, plain
from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.body import require_short_cells
from tcqlib.io.tables.cells import Cell, Numeral, Row, at
from tcqlib.io.tables.header import Header, Table
from tcqlib.io.tables.notation import Notation, Units
from tcqlib.io.tables.numerals import decimal_mark, parse_number
from tcqlib.io.tables.vocabulary import CRASH_SPANS, MODE_EXTRAS, MODE_FIELDS, THREE_POINTS
from tcqlib.model.activities import Activity
from tcqlib.model.project import Project

PRICED = ("duration", "cost", "slope")


class Shorthand:
    """For the options of one project, whose durations count in its `units`."""

    without_mode = "(no mode)"  # the name on a row that only says something of its activity

    def __init__(self, project: Project, decimal: str | None, units: Units) -> None:
        self.activities = {activity.id: activity for activity in project.activities}
        self.decimal, self.units = decimal, units

    def written_out(self, table: Table) -> Table:
        """With a plain row for each mode of each activity. Other layouts stay as they are."""
        header = table.header
        if not header.has("activity") or not self._has_shorthand(table):
            return table
        if header.options or header.named(*CRASH_SPANS, *THREE_POINTS):
            return table
        require_short_cells(table.rows, header)
        cells = [Cell(m, row, header.text(row, m)) for row in table.rows for m in PRICED]
        numbers = [cell for cell in cells if cell.text]
        mark = self.decimal or decimal_mark(numbers, table.grid.separator)
        period, day_lengths = self.units
        writer = _RowWriter(header, Notation(mark, period, set(), [], day_lengths))
        rows, by_activity = [], self._rows_by_activity(table)
        for id_, row in by_activity:
            if id_ in self.activities:
                writer.note_planned_cost(row, self.activities[id_])
        for id_, row in by_activity:
            rows.append(writer.plain_row(row, id_, self.activities.get(id_)))
        grid = replace(table.grid, rows=[*table.grid.rows[: header.body], *rows])
        return Table(grid, writer.plain_header)

    def _has_shorthand(self, table: Table) -> bool:
        header = table.header
        if header.has("slope") or (
            not header.has("duration") and header.named("due", "not_before")
        ):
            return True
        return any(
            self._is_pattern(header.text(row, "activity"))
            or any(header.text(row, m).endswith("%") for m in ("duration", "cost"))
            or (header.text(row, "activity") in self.activities and _has_a_gap(row, header))
            for row in table.rows
        )

    def _is_pattern(self, text: str) -> bool:
        return text not in self.activities and ("*" in text or "?" in text)

    def _rows_by_activity(self, table: Table) -> list[tuple[str, Row]]:
        """A row for one id wins over a pattern with the same mode, and a later pattern likewise."""
        header, id_ = table.header, ""
        named: list[tuple[str, Row]] = []
        patterns: list[tuple[Row, list[Activity]]] = []
        count = 0
        for row in table.rows:
            id_ = header.text(row, "activity") or id_
            if self._is_pattern(id_):
                patterns.append((row, self._matching(id_, row, header)))
                count += len(patterns[-1][1])
                require_at_most(f"{table.grid.source}, up to row {row.number}", count, "modes")
            else:
                named.append((id_, row))
        matched: dict[tuple[str, str], list[Row]] = {}
        for row, activities in patterns:
            kind = _kind_of(row, header)
            for activity in activities:
                if kind:
                    matched[activity.id, kind] = [row]
                else:
                    matched.setdefault((activity.id, kind), []).append(row)
        for id_, row in named:
            matched.pop((id_, _kind_of(row, header)), None)
        rows = named + [(id_, row) for (id_, _), some in matched.items() for row in some]
        position = {id_: k for k, id_ in enumerate(self.activities)}
        return sorted(rows, key=lambda pair: position.get(pair[0], -1))

    def _matching(self, pattern: str, row: Row, header: Header) -> list[Activity]:
        """A new mode is for work that remains, so it passes over milestones and finished work."""
        wanted = re.compile(fnmatch.translate(pattern.replace("[", "[[]")))
        name, is_mode = header.text(row, "mode"), not _adds_no_mode(row, header)
        found = [
            activity
            for activity in self.activities.values()
            if wanted.fullmatch(activity.id)
            and (not activity.facts.stands_for_a_rule or activity.modes[0].name == name)
            and (not is_mode or activity.modes[0].duration or activity.modes[0].name == name)
        ]
        if not found:
            raise row.error(
                f"the pattern {pattern!r} matches no activity that has work left. In a pattern, * "
                "stands for any text and ? for one letter, and case counts."
            )
        return found


def _has_a_gap(row: Row, header: Header) -> bool:
    return not all(header.text(row, meaning) for meaning in header.named("duration", "cost"))


def _adds_no_mode(row: Row, header: Header) -> bool:
    return not any(header.text(row, m) for m in header.named("mode", *MODE_FIELDS, *MODE_EXTRAS))


def _kind_of(row: Row, header: Header) -> str:
    """Two rows of one activity compete if they are of one kind."""
    if _adds_no_mode(row, header):
        return " ".join(m for m in header.columns if header.text(row, m))
    return header.text(row, "mode")


class _RowWriter:
    """Writes rows under `plain_header`, which has a mode, a duration and no slope."""

    def __init__(self, header: Header, notation: Notation) -> None:
        self.header, self.notation = header, notation
        labels, columns = list(header.row.cells), dict(header.columns)
        if (slope := columns.pop("slope", None)) is not None:
            labels[slope] = ""
        for meaning in ("mode", "duration", *(["cost"] if slope is not None else [])):
            if meaning not in columns:
                columns[meaning] = len(labels)
                labels.append(meaning)
        self.plain_header = replace(header, row=replace(header.row, cells=labels), columns=columns)
        self.unnamed: dict[str, int] = {}
        self.planned_costs: dict[str, float] = {}

    def note_planned_cost(self, row: Row, activity: Activity) -> None:
        """A row may set the planned cost, on which the other rows' percentages then build."""
        planned = activity.modes[0]
        if self.header.text(row, "mode") == planned.name:
            with at(row):
                cost = self._number(row, "cost", planned.cost, activity.id)
            self.planned_costs[activity.id] = cost

    def plain_row(self, row: Row, id_: str, activity: Activity | None) -> Row:
        if activity is None and len(row.filled) == 1:  # a remark, which the reader knows
            return row
        if any(row.cells[len(self.header.row.cells) :]):
            raise row.error("a cell stands beyond the last column. Give its column a header.")
        cells = [row[k] for k in range(len(self.plain_header.row.cells))]
        if self.header.has("slope"):
            cells[self.header.columns["slope"]] = ""
        with at(row):
            values = self._values(row, activity) if activity else {"duration": "0", "cost": "0"}
        for meaning, text in (values | {"activity": id_}).items():
            if meaning in self.plain_header.columns:
                cells[self.plain_header.columns[meaning]] = text
        return replace(row, cells=cells)

    def _values(self, row: Row, activity: Activity) -> dict[str, str]:
        if _adds_no_mode(row, self.header):
            blanks = self.header.named("quality", "score")
            zeros = dict.fromkeys(("duration", "cost", *blanks), "0")
            return zeros | {"mode": Shorthand.without_mode}
        name, planned = self.header.text(row, "mode"), activity.modes[0]
        if not name:
            self.unnamed[activity.id] = self.unnamed.get(activity.id, 0) + 1
            name = f"option {self.unnamed[activity.id]}"
        days = float(exact_time(planned.duration) - exact_time(activity.facts.pause))
        duration = self._number(row, "duration", days, activity.id)
        usual = self.planned_costs.get(activity.id, planned.cost)
        cost = usual if name == planned.name else self._number(row, "cost", usual, activity.id)
        if slope := self.header.text(row, "slope"):
            if self.header.text(row, "cost"):
                raise row.error("it has both a cost and a slope. Empty one of them.")
            cost += self.notation.value("slope", slope, activity.id) * (days - duration)
        elif duration < days and name != planned.name:
            self._require_price(row, name, activity.id, usual)
        texts = Numeral(plain(duration)), Numeral(plain(round(cost, 2)))
        return {"mode": name, "duration": texts[0], "cost": texts[1]}

    def _require_price(self, row: Row, name: str, id_: str, planned_cost: float) -> None:
        """In a table with prices, no shorter mode is free unless a number says so."""
        text = self.header.text(row, "cost")
        if text.endswith("%") and not planned_cost:
            raise ProjectError(
                f"the planned cost of {id_!r} is 0, so at {text} the shorter mode {name!r} would "
                "be free. Give it a cost, or the cost of each day saved in a column 'slope'."
            )
        if not text and self.header.named("cost", "slope"):
            raise ProjectError(
                f"the mode {name!r} of {id_!r} is shorter than planned, and has no price. Give "
                "its cost or its slope. If it costs no more, give a slope of 0."
            )

    def _number(self, row: Row, meaning: str, planned: float, id_: str) -> float:
        """An empty cell stands for the planned value."""
        text = self.header.text(row, meaning)
        if text.endswith("%") and text.startswith(("+", "-")):
            raise ProjectError(
                f"the {meaning} is {text!r}. Give the whole as a percentage, such as 110% for a "
                "tenth more."
            )
        if text.endswith("%"):
            share = parse_number(text, f"the {meaning}", self.notation.mark, percent=True) / 100
            return float(share * exact_time(planned))
        if not text:
            return planned
        return self.notation.value(meaning, text, id_)
