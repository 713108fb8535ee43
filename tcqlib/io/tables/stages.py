"""Read a project table, one stage after another."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from tcqlib.errors import ProjectError
from tcqlib.io.rules import PercentageLink, Unfinished
from tcqlib.io.tables.activities import read_activity, require_few_modes
from tcqlib.io.tables.body import read_body
from tcqlib.io.tables.cells import Grid
from tcqlib.io.tables.dates import read_dates
from tcqlib.io.tables.gaps import require_filled
from tcqlib.io.tables.guesses import blamed, guesses
from tcqlib.io.tables.header import Table, header_score
from tcqlib.io.tables.header_checks import report_ignored, require_sound
from tcqlib.io.tables.hints import Hints
from tcqlib.io.tables.identity import with_linked_ids
from tcqlib.io.tables.lag_calendars import with_lag_calendars
from tcqlib.io.tables.layouts import read_layout
from tcqlib.io.tables.link_list import listed_links, report_unread_in_list
from tcqlib.io.tables.links import read_links, report_further_list
from tcqlib.io.tables.notation import Units, read_notation
from tcqlib.io.tables.outline import read_outline, spread_links
from tcqlib.io.tables.plausibility import (
    report_no_links,
    report_odd_costs,
    require_near_limits,
    require_no_stray_rows,
)
from tcqlib.io.tables.project import (
    build_project,
    day_lengths,
    describe,
    read_settings,
    require_known_version,
)
from tcqlib.io.tables.prose import report_prose
from tcqlib.io.tables.sheets import find_table, other_sheets, report_unread_sheets
from tcqlib.io.tables.sources import Source, chosen_sheets, cropped, read_grids
from tcqlib.io.tables.summaries import report_summaries
from tcqlib.io.tables.totals import Totals
from tcqlib.io.tables.unread import report_unread
from tcqlib.io.tables.vocabulary import make_glossary


def read_table(
    source: Source,
    hints: Hints,
    given: dict[str, Any],
    units: Units | None = None,
    rewritten: Callable[[Table], Table] = lambda table: table,
) -> Unfinished:
    """`given` holds settings that go before the table's own.

    Only a table of options has `units`, which are those of the schedule that it joins.
    Its shorthand is `rewritten` as plain rows before they are read.
    """
    glossary = make_glossary(hints.columns, hints.ignore)
    grids = read_grids(
        source, hints.encoding, hints.separator, lambda rows: header_score(rows, glossary)
    )

    def read_with(other: Hints) -> Unfinished:
        return _project(rewritten(_table(grids, other)), grids, other, given, units)

    table = _table(grids, hints)
    try:
        return _project(rewritten(table), grids, hints, given, units)
    except ProjectError as error:
        made = guesses(table, grids, hints, glossary)
        raise blamed(error, table, made, hints, read_with) from None


def _table(grids: list[Grid], hints: Hints) -> Table:
    glossary = make_glossary(hints.columns, hints.ignore)
    grids = [cropped(grid, hints.cells) for grid in chosen_sheets(grids, hints.sheet)]
    if hints.cells and not any(grid.rows for grid in grids):
        raise ProjectError(f"{grids[0].source}: cells={hints.cells!r} is empty. Correct the range.")
    return with_linked_ids(find_table(grids, glossary), glossary)


def _project(
    table: Table, grids: list[Grid], hints: Hints, given: dict[str, Any], units: Units | None
) -> Unfinished:
    glossary = make_glossary(hints.columns, hints.ignore)
    require_sound(table, glossary)
    require_known_version(table)
    others = other_sheets(table, grids, glossary)
    body = read_body(table.grid, table.header)
    is_options = units is not None  # they name the activities of a schedule, and have no links
    is_handmade = not is_options and not body.grid.is_ours
    layout = read_layout(body, is_options=is_options)
    outline = read_outline(layout.entries, table.header, may_guess=is_handmade)
    if units is None and ("start" in given or body.header.has("project_start")):
        units = Units(Fraction(1), day_lengths(body, outline.activities))
    notation = read_notation(body, outline.activities, hints.decimal, units)
    require_few_modes(body, outline.activities, notation)
    report_ignored(body, layout, glossary)
    require_filled(body, outline.activities, notation)
    activities = [read_activity(entry, notation, hints.curve) for entry in outline.activities]
    listed = listed_links(others.link_list) if others.link_list else []
    links = read_links(body, layout, notation, activities, listed)
    links = with_lag_calendars(links, outline.activities)
    spread = spread_links(links, outline, activities, table.grid.source)
    settings = read_settings(body, activities, notation.mark, given)
    dated = read_dates(body, outline, activities, spread.links, notation, settings, hints.dates)
    if others.link_list:
        report_unread_in_list(others.link_list, glossary)
    for further in others.further_lists:
        report_further_list(further, layout, notation, activities, links)
    if hints.sheet is None:
        report_unread_sheets(table, others.unread)
    report_unread(body)
    has_calendar = dated.settings["calendar"] is not None
    report_prose(body, outline.activities, spread.links, notation, has_calendar=has_calendar)
    report_summaries(body, outline, activities, spread.links, notation)
    totals = Totals(body, outline.activities, activities, spread.links)
    totals.require_true_totals(notation)
    totals.require_true_modes()
    report_odd_costs(body, outline.activities, activities)
    if is_handmade:
        totals.require_true_activities()
        require_no_stray_rows(body, outline.activities, spread.links)
        require_near_limits(outline.activities, activities, notation)
        if not links and not glossary.says_no_links:
            report_no_links(body, activities)
    notes = table.grid.notes + body.notes + outline.notes + notation.notes + spread.notes
    if others.link_list:
        notes.append(f"Links were read from the sheet {others.link_list.grid.sheet!r}.")
    reading = replace(describe(body, layout, notes), period=notation.period)
    percentages = [link for link in spread.links if isinstance(link, PercentageLink)]
    fixed = [link.fixed() if isinstance(link, PercentageLink) else link for link in spread.links]
    project = build_project(dated.activities, fixed, layout, reading, **dated.settings)
    return Unfinished(project, [*dated.rules, *percentages])
