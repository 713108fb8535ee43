"""Stage 10: the calendar, and each activity's `not_before` and `due`."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from tcqlib.io.rules import EarliestFinish, LatestStart, Rule
from tcqlib.io.tables import starts as stored
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import at
from tcqlib.io.tables.date_reader import DateReader
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.limits import EARLIEST_START, Limit, limits_of
from tcqlib.io.tables.notation import Notation
from tcqlib.io.tables.outline import Outline
from tcqlib.model.activities import Activity, Link
from tcqlib.model.calendar import Calendar, as_time, calendar_from
from tcqlib.model.hours import DAYS
from tcqlib.model.tabulate import CALENDAR_CELLS

EVERY_DAY = re.compile(r"elapsed|calend|kalender|naturales|corridos", re.IGNORECASE)


class Dated(NamedTuple):
    activities: list[Activity]
    settings: dict[str, Any]  # with a calendar in place of its parts
    rules: list[Rule]  # the limits that depend on an activity's length


def read_dates(
    body: Body,
    outline: Outline,
    activities: list[Activity],
    links: list[Link],
    notation: Notation,
    settings: dict[str, Any],
    order: str | None,
) -> Dated:
    """Settings that come from the table, and may be dates, are still cells."""
    entries = outline.activities + outline.summaries
    reader = DateReader(entries, settings, order, notation)
    settings = {name: reader.setting(name, value) for name, value in settings.items()}
    calendar = calendar_from(
        {name: settings.pop(cell) for cell, name in CALENDAR_CELLS.items() if cell in settings}
    )
    limits = [limit for entry in entries for limit in limits_of(entry)]
    if starts := stored.read_starts(body, outline.activities, reader):
        assumed = calendar or Calendar(min(starts.values()))
        waits = stored.waiting_days(starts, activities, links, assumed, float(notation.period))
        held, late = _held_and_late(outline, limits, links, waits, in_days=notation.period == 1)
        stored.report_misfits(body, outline.activities, activities, links, starts, reader, calendar)
        stored.report_held(body, held)
        stored.report_late(body, late, waits, assumed.start_date(0))
        limits += [Limit(entry, EARLIEST_START, entry.cells["start"]) for entry in held]
        dated = any(isinstance(reader.time(k.cell, k.entry.id), date) for k in limits)
        if dated and calendar is None:
            calendar = assumed
            body.warn(
                f"{body.grid.source}: the calendar is taken to run {assumed}; start=, with any "
                "workdays=, sets another."
            )
    if calendar:
        _require_working_days(body.header, notation, calendar)
    limited, rules = _limited(activities, limits, outline, reader, calendar)
    return Dated(limited, settings | {"calendar": calendar}, rules)


def _held_and_late(
    outline: Outline,
    limits: list[Limit],
    links: list[Link],
    waits: dict[str, float],
    *,
    in_days: bool,
) -> tuple[list[Entry], list[Entry]]:
    """Of the tasks that wait for no stated reason: the manual ones, and others that wait long."""
    explained = {id_ for k in limits if k.bound.is_earliest for id_ in outline.members[k.entry.id]}
    after_undated = {link.successor for link in links if link.predecessor not in waits}
    held = []
    late = []
    for entry in outline.activities:
        if entry.id in explained or waits.get(entry.id, 0) <= 0:
            continue
        if in_days and stored.is_manual(entry):
            held.append(entry)
        elif stored.is_manual(entry) or (
            waits[entry.id] > stored.HOLIDAYS and entry.id not in after_undated
        ):
            late.append(entry)
    return held, late


def _limited(
    activities: list[Activity],
    limits: list[Limit],
    outline: Outline,
    reader: DateReader,
    calendar: Calendar | None,
) -> tuple[list[Activity], list[Rule]]:
    """A limit on a summary holds for all of its tasks, and the tightest of several counts."""
    by_id = {activity.id: activity for activity in activities}
    windows: dict[str, dict[str, float]] = defaultdict(dict)
    rules: list[Rule] = []
    for entry, bound, cell in limits:
        value = reader.time(cell, entry.id)
        if value == date.max and not bound.is_earliest:  # as databases write "no date"
            continue
        with at(cell.row):
            what = f"{bound.meaning} of {entry.id!r}"
            time = as_time(value, calendar, what, morning=bound.on_start)
        if bound.on_other_end:
            if entry.id not in by_id:
                raise cell.row.error(
                    f"the constraint on the summary {entry.id!r} does not say which of its tasks "
                    "is meant. Put it on that task itself."
                )
            rules.append((EarliestFinish if bound.is_earliest else LatestStart)(entry.id, time))
            continue
        tightest = max if bound.is_earliest else min
        for id_ in outline.members[entry.id]:
            windows[id_][bound.meaning] = tightest(time, windows[id_].get(bound.meaning, time))
    for id_, window in windows.items():
        times: dict[str, Any] = window
        by_id[id_] = replace(by_id[id_], **times)
    return list(by_id.values()), rules


def _require_working_days(header: Header, notation: Notation, calendar: Calendar) -> None:
    if notation.period != 1:
        raise header.row.error(
            "a calendar counts days, and this table's times do not. Give them in days."
        )
    if calendar.holidays or len(calendar.workdays.split()) < len(DAYS):
        # After a colon stands a name that the user chose.
        headers = (header.row[k] for k, meaning in header.meanings.items() if ":" not in meaning)
        if text := next(filter(EVERY_DAY.search, headers), None):
            raise header.row.error(
                f"{text!r} counts days off too, and the calendar does not. Give working days, or "
                "workdays='Mon-Sun' and no holidays."
            )
