"""Outlines by number, where 1.1 and 1.2 lie under 1."""

import re
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from tcqlib.errors import ProjectError
from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.cells import warn
from tcqlib.io.tables.entries import Entry, ModeEntry
from tcqlib.io.tables.identity import named_in
from tcqlib.io.tables.numerals import parse_number, parse_span
from tcqlib.io.tables.sums import Part, Sum
from tcqlib.io.tables.total_labels import declared_sum
from tcqlib.io.tables.vocabulary import LINK_COLUMNS, THREE_POINTS

PADDING = re.compile(r"(\.0+)*\.?$")  # 1.0 and 1. are 1
THOUSANDS = re.compile(r"(?<=\d)[.,](?=\d{3}(?!\d))")


def dotted_parents(numbers: Mapping[str, str]) -> dict[str, str]:
    """For each id, that of the nearest row above it in the outline. `numbers` is by id."""
    bare = {id_: PADDING.sub("", number, count=1) for id_, number in numbers.items() if number}
    ids = {number: id_ for id_, number in bare.items() if number}
    parents = {}
    for id_, number in bare.items():
        above = number.rpartition(".")[0]
        while above and above not in ids:
            above = above.rpartition(".")[0]
        if above:
            parents[id_] = ids[above]
    return parents


def parents_by_id(entries: dict[str, Entry]) -> dict[str, str]:
    """1 may also be a task after which 1.1 was inserted, so its figures must fit a summary's."""
    parents = dotted_parents({id_: id_ for id_ in entries})
    candidates = set(parents.values())
    tasks: dict[str, list[Entry]] = defaultdict(list)
    for id_ in (id_ for id_ in parents if id_ not in candidates):
        lineage = [id_]
        while lineage[-1] in parents:
            lineage.append(parents[lineage[-1]])
            tasks[lineage[-1]].append(entries[id_])
        require_at_most(entries[id_].row.place, len(lineage), "levels of outline")
    summaries = [e for e in entries.values() if e.id in tasks and _is_summary(e, tasks[e.id])]
    ids = {entry.id for entry in summaries}
    if guessed := [entry for entry in summaries if declared_sum(entry["summary"]) is None]:
        first = guessed[0]
        warn(
            f"{first.row.place}: {first.id!r} was read as a summary of {tasks[first.id][0].id!r} "
            "and its like. If it is a task, write No for it in a column 'Summary'."
        )
    kept = {}
    for id_, above in parents.items():
        while above not in ids and above in parents:
            above = parents[above]
        if above in ids:
            kept[id_] = above
    return kept


def _is_summary(entry: Entry, tasks: list[Entry]) -> bool:
    """A summary has one row, its tasks' figures, and no link with them. Refuse a doubtful one."""
    if (declared := declared_sum(entry["summary"])) is not None:
        return declared
    if len(entry.modes) > 1:
        return False
    if _figure(entry.modes[0], "duration") is None:  # unless it has three estimates instead
        return not entry.modes[0].cells.keys() & THREE_POINTS
    (duration,), (cost,), _ = _part(entry)
    total = Sum.of(map(_part, tasks))
    if _is_linked(entry, tasks):
        is_doubtful = len(tasks) > 1 and bool(cost) and total.is_total(duration, cost)
    elif total.is_total(duration, cost):
        return True
    else:
        is_doubtful = total.is_within(duration, cost)
    if is_doubtful:
        raise entry.row.error(
            f"{entry.id!r} may be a task, or the summary of {tasks[0].id!r} and its like. Add a "
            "column 'Summary', and write No for it if it is a task, or Yes if it is their summary."
        )
    return False


def _is_linked(entry: Entry, tasks: list[Entry]) -> bool:
    def named(each: Entry) -> set[str]:
        return {name for meaning in LINK_COLUMNS for name in named_in(each[meaning])}

    its_links = named(entry)
    return any(task.id in its_links or entry.id in named(task) for task in tasks)


def _part(entry: Entry) -> Part:
    return Part(
        [_figure(mode, "duration") or 0 for mode in entry.modes],
        [_figure(mode, "cost") or 0 for mode in entry.modes],
    )


def _figure(mode: ModeEntry, meaning: str) -> float | None:
    """Roughly, since the table's notation is decided later, and from its activities alone."""
    text = mode.cells.get(meaning, "")
    for mark in ".,":
        try:
            if meaning == "cost":
                return float(parse_number(THOUSANDS.sub("", text), meaning, mark))
            return float(parse_span(text, meaning, mark, Fraction(1)))
        except ProjectError:
            continue
    return None
