"""Stage 10: the calendar, `not_before` and `due`, and tasks that a stored date seems to hold."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import Cell, at, warn
from tcqlib.io.tables.days import looks_like_a_date, order_of, parse_date
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.notation import Notation
from tcqlib.io.tables.vocabulary import NONE, WINDOW
from tcqlib.model.activities import Activity, Link
from tcqlib.model.calendar import DAYS, Calendar, as_time, calendar_from
from tcqlib.model.errors import ProjectError
from tcqlib.model.tabulate import CALENDAR_CELLS, TERM_CELLS

MANUAL = re.compile(r"manu", re.IGNORECASE)
EVERY_DAY = re.compile(r"elapsed|calend|kalender|naturales|corridos", re.IGNORECASE)
HOLIDAYS = 3  # working days by which a task may start late before that seems to need a reason


class Dated(NamedTuple):
    activities: list[Activity]
    settings: dict[str, Any]  # with a calendar in place of its parts
    notes: list[str]


def read_dates(
    body: Body,
    entries: list[Entry],
    activities: list[Activity],
    links: list[Link],
    notation: Notation,
    settings: dict[str, Any],
    order: str | None,
) -> Dated:
    """Settings that come from the table, and may be dates, are still cells."""
    columns = {m: [e.cells[m] for e in entries if _has(e, m)] for m in (*WINDOW, "start", "finish")}
    reader = _Reader(columns, _cells_in(settings), order, notation)
    settings = {name: reader.setting(name, value) for name, value in settings.items()}
    calendar = calendar_from(
        {name: settings.pop(name) for name in CALENDAR_CELLS if name in settings}
    )
    if calendar:
        _require_working_days(body.header, notation, calendar)
    notes: list[str] = []
    windows = {
        e.id: {m: reader.time(e.cells[m], e.id) for m in WINDOW if _has(e, m)} for e in entries
    }
    if columns["start"] and notation.period == 1:
        calendar = _hold_by_starts(entries, activities, links, reader, calendar, windows, notes)
    limited = []
    for entry, activity in zip(entries, activities, strict=True):
        with at(entry.row):
            times = {
                m: as_time(time, calendar, f"{m} of {entry.id!r}", morning=m == "not_before")
                for m, time in windows[entry.id].items()
            }
            limited.append(replace(activity, **times) if times else activity)
    return Dated(limited, settings | {"calendar": calendar}, notes)


def _has(entry: Entry, meaning: str) -> bool:
    return entry[meaning].casefold() not in NONE  # Project writes NA for no date


def _require_working_days(header: Header, notation: Notation, calendar: Calendar) -> None:
    if notation.period != 1:
        raise header.row.error(
            "a calendar counts days, and this table's times do not. Give them in days."
        )
    if calendar.holidays or len(calendar.workdays.split()) < len(DAYS):
        for text in filter(EVERY_DAY.search, (header.row[k] for k in header.meanings)):
            raise header.row.error(
                f"{text!r} counts days off too, and the calendar does not. Give working days, or "
                "workdays='Mon-Sun' and no holidays."
            )


def _cells_in(settings: dict[str, Any]) -> list[Cell]:
    values = [v[0] if k in TERM_CELLS and isinstance(v, tuple) else v for k, v in settings.items()]
    return [piece for value in values if isinstance(value, Cell) for piece in _pieces(value)]


def _pieces(cell: Cell) -> list[Cell]:
    texts = re.split(r"\s*[,;\n]\s*", cell.text) if "holidays" in cell.meaning else [cell.text]
    return [Cell(cell.meaning, cell.row, text) for text in texts if text]


class _Reader:
    """A date goes by the order of its own column, or else by that of all the table's dates."""

    def __init__(
        self,
        columns: dict[str, list[Cell]],
        single: list[Cell],
        order: str | None,
        notation: Notation,
    ) -> None:
        self.columns, self.order, self.notation = columns, order, notation
        self.every = [*single, *(cell for column in columns.values() for cell in column)]
        self.orders: dict[str, str | None] = {}

    def date(self, cell: Cell) -> date:
        if cell.meaning not in self.orders:
            own = self.columns.get(cell.meaning, [])
            self.orders[cell.meaning] = self.order or order_of(own) or order_of(self.every)
        return parse_date(cell, self.orders[cell.meaning])

    def time(self, cell: Cell, owner: str) -> Any:
        if looks_like_a_date(cell.text):
            return self.date(cell)
        with at(cell.row):
            return self.notation.value(cell.meaning, cell.text, owner)

    def setting(self, name: str, value: Any) -> Any:
        if name in TERM_CELLS and isinstance(value, tuple) and isinstance(value[0], Cell):
            return self.time(value[0], "the project"), value[1]
        if not isinstance(value, Cell):
            return value
        return list(map(self.date, _pieces(value))) if name == "holidays" else self.date(value)


def _hold_by_starts(
    entries: list[Entry],
    activities: list[Activity],
    links: list[Link],
    reader: _Reader,
    calendar: Calendar | None,
    windows: dict[str, dict[str, Any]],
    notes: list[str],
) -> Calendar | None:
    """Hold manual tasks that start later than their links ask, and warn of other late ones."""
    manual, starts = {e.id for e in entries if MANUAL.search(e["task_mode"])}, {}
    for entry in (entry for entry in entries if looks_like_a_date(entry["start"])):
        with suppress(*[ProjectError] * (entry.id not in manual)):  # the others only give warnings
            starts[entry.id] = reader.date(entry.cells["start"])
    if len(starts) < len(reader.columns["start"]):
        notes.append("Not every start is a clear date, so tasks held by one may have been missed.")
    if not starts:
        return calendar
    used = calendar or Calendar(min(starts.values()))
    waits = _waits({id_: used.start_time(day) for id_, day in starts.items()}, activities, links)
    free = [e for e in entries if waits.get(e.id, 0) > 0 and "not_before" not in windows[e.id]]
    if held := [entry for entry in free if entry.id in manual]:
        for entry in held:
            windows[entry.id]["not_before"] = starts[entry.id]
        assumed = f" The calendar is taken to run {used}; start=, with any workdays=, sets another."
        notes.append(
            f"{_named(held)} manually scheduled, and so held by the date of its start."
            + assumed * (calendar is None)
        )
        warn(notes[-1])
    if late := [entry for entry in free if entry.id not in manual and waits[entry.id] > HOLIDAYS]:
        notes.append(
            f"{_named(late)} dated {waits[late[0].id]:g} working days later than its links ask. If "
            "a date holds it, put that in a column 'not_before'; its start is not read as one."
        )
        warn(notes[-1])
    return used if held else calendar


def _waits(
    start: dict[str, int], activities: list[Activity], links: list[Link]
) -> dict[str, float]:
    """By how much each task starts later than the stored starts of its predecessors need."""
    length = {activity.id: activity.modes[0].duration for activity in activities}
    ready: dict[str, float] = defaultdict(float)
    for link in links:
        before, after = link.predecessor, link.successor
        shift = length[before] * (link.kind[0] == "F") - length[after] * (link.kind[1] == "F")
        ready[after] = max(ready[after], start.get(before, float("inf")) + shift + link.lag)
    return {id_: time - ready[id_] for id_, time in start.items()}


def _named(entries: list[Entry]) -> str:
    others = f", like {len(entries) - 1:,} more," * (len(entries) > 1)
    return f"{entries[0].row.place}: {entries[0].id!r}{others} is"
