"""Refuse an empty cell that would make a mode look better than it is."""

from collections.abc import Iterator

from tcqlib.io.tables.body import Body
from tcqlib.io.tables.entries import Entry, ModeEntry
from tcqlib.io.tables.header import Header, Table
from tcqlib.io.tables.notation import Notation
from tcqlib.io.tables.vocabulary import CRASHING
from tcqlib.io.tables.written_rows import is_written


def require_filled(body: Body, entries: list[Entry], notation: Notation) -> None:
    """A table that has a column for a price must fill it where it counts."""
    header = body.header
    table = Table(body.grid, header)
    if not header.named(*CRASHING):
        return
    for entry in entries:
        for mode in (mode for mode in entry.modes if not is_written(mode.row, table)):
            for meanings in _needed(mode, header, notation):
                if meanings and not any(map(mode.cells.get, meanings)):
                    raise mode.row.error(
                        f"the {' or '.join(meanings)} of {entry.id!r} is missing. Give a number, "
                        "even if it is 0."
                    )


def _needed(mode: ModeEntry, header: Header, notation: Notation) -> Iterator[list[str]]:
    """Yield sets of the table's columns. A mode must fill one of each."""

    def figure(meaning: str) -> float:
        return notation.figure(meaning, mode.cells.get(meaning, ""))

    duration = figure("duration") or figure("likely")
    is_shorter = "crash_duration" in mode.cells and figure("crash_duration") < duration
    if is_shorter or figure("reduction"):
        yield header.named("slope", "crash_cost")
        yield header.named("crash_quality")
    if figure("max_duration") > duration:
        yield header.named("delay_cost")
    if duration and not header.has("cost"):  # a milestone does no work
        yield header.named("cost_per_period")
