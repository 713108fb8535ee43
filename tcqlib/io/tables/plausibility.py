"""Doubt a project that was read without a fault, but is unlikely to be the one that is meant."""

from itertools import pairwise, takewhile

from tcqlib.io.tables.body import Body
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.notation import Notation, unit_name
from tcqlib.io.tables.prose import TERMS_ADVICE
from tcqlib.io.tables.vocabulary import TERMS, WINDOW
from tcqlib.model.activities import Activity, Link

SEVERAL = 3  # activities; two may well be unrelated
IF_WORK = "If it is an activity, write No for it in a column 'Summary'."
FAR = 20_000  # periods; spreadsheets count the days of this century from 36,526


def report_no_links(body: Body, activities: list[Activity]) -> None:
    if len(activities) >= SEVERAL:
        body.warn(
            f"{body.grid.source}: no links were found, so all {len(activities):,} activities may "
            "run at once. Add a column 'predecessors', or give columns={'predecessors': None} if "
            "there are none."
        )


def report_odd_costs(body: Body, entries: list[Entry], activities: list[Activity]) -> None:
    """Warn of costs that are probably not meant, even in a table that tcqlib wrote.

    Nothing shows that a cost in such a table was changed later.
    """
    for entry, activity in zip(entries, activities, strict=True):
        if any(mode.cost < 0 for mode in activity.modes):
            body.warn(
                f"{entry.row.place}: the cost of {entry.id!r} is negative, and counts as income."
            )
    _require_own_costs(body, entries)
    if body.header.has("slope") and all(len(activity.modes) == 1 for activity in activities):
        text = body.header.row[body.header.columns["slope"]]
        raise body.header.row.error(
            f"{text!r} reads as the cost of each period saved, but no activity can be shortened. "
            "If it is the cost of each period of work, give "
            f"columns={{'cost_per_period': {text!r}}}. If it does not matter, give "
            f"ignore=[{text!r}]."
        )


def require_near_limits(
    entries: list[Entry], activities: list[Activity], notation: Notation
) -> None:
    """A date that has lost its format, such as 46450 or 20270301, would pass for a time."""
    work = sum(max(mode.duration for mode in activity.modes) for activity in activities)
    for entry in entries:
        for meaning in WINDOW:
            if (text := entry[meaning]).isdecimal() and int(text) > max(FAR, 10 * work):
                raise entry.row_of(meaning).error(
                    f"{meaning} of {entry.id!r} is {text}, which may be a date that lost its "
                    "format. Write a date as in 2027-03-01, or a time with its unit, as in "
                    f"'{text} {unit_name(notation.period)}'."
                )


def require_no_stray_rows(body: Body, entries: list[Entry], links: list[Link]) -> None:
    """The last rows, if they have no links, may be terms of the project or a legend."""
    linked = {id_ for link in links for id_ in (link.predecessor, link.successor)}
    count = len(list(takewhile(lambda entry: entry.id not in linked, reversed(entries))))
    numbers = {row.number for row in body.grid.rows} - {row.number for row in body.totals}
    # A row stands apart after a blank one or a total, unless nearly every row does.
    apart = {entry.id for entry in entries if entry.row.number - 1 not in numbers}
    may_end = bool(links) and len(apart) < max(len(entries) - 1, 2)
    for entry in entries[max(len(entries) - count, 1) :]:
        if body.is_surely_work(entry):
            continue
        if TERMS.search(f"{entry.id} {entry['name']}"):
            raise entry.row.error(
                f"{entry.id!r} has no links, and may be no activity. {TERMS_ADVICE} {IF_WORK}"
            )
        if may_end and entry.id in apart:
            raise entry.row.error(
                f"{entry.id!r} stands apart and has no links, so it may be no activity. If the "
                f"table ends above it, give cells='{body.header.top}:{entry.row.number - 1}'. "
                f"{IF_WORK}"
            )


def _require_own_costs(body: Body, entries: list[Entry]) -> None:
    for above, entry in pairwise(entries):
        cost = entry.modes[0].cells.get("cost")
        spanned = body.grid.spanned.get(entry.row.number, ())
        if cost in spanned and cost == above.modes[-1].cells.get("cost") and cost != "0":
            raise entry.row.error(
                f"the merged cost {cost} may be that of {above.id!r} and {entry.id!r} each, or "
                "theirs together. Unmerge it, and give each its own."
            )
