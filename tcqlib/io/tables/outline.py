"""Stage 5: an outline's summary rows stand for their members, and inactive rows drop out."""

from dataclasses import replace
from typing import NamedTuple

from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.cells import Row, loosely, warn
from tcqlib.io.tables.dotted import dotted_parents, parents_by_id
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.vocabulary import NO, YES
from tcqlib.model.activities import Activity, Link


class Outline(NamedTuple):
    activities: list[Entry]  # the entries that are active, and no summaries
    summaries: list[Entry]  # the active ones
    members: dict[str, list[str]]  # the activities that an id stands for: itself, some, or none
    rows: dict[str, Row]
    notes: list[str]


class SpreadLinks(NamedTuple):
    links: list[Link]  # between activities only
    notes: list[str]


def read_outline(entries: dict[str, Entry], header: Header, *, may_guess: bool) -> Outline:
    """Return the tasks and the summaries above them. With `may_guess`, dotted ids count too."""
    members: dict[str, list[str]] = {id_: [] for id_ in entries}
    parents = _parents(list(entries.values()), may_guess)
    summaries = set(parents.values())
    switched_off = {id_ for id_, entry in entries.items() if not _is_active(entry)}
    inactive = []
    activities = []
    for id_, entry in entries.items():
        lineage = [id_]
        while lineage[-1] in parents:
            lineage.append(parents[lineage[-1]])
        require_at_most(entry.row.place, len(lineage), "levels of outline")
        if switched_off.intersection(lineage):
            inactive.append(id_)
        elif id_ not in summaries:
            activities.append(entry)
            for ancestor in lineage:
                members[ancestor].append(id_)
    if not activities:
        raise header.row.error("the table has no activities. Add a row for each.")
    dropped = {"Summary rows": [i for i in entries if i in summaries], "Inactive tasks": inactive}
    listed = {what: ", ".join(ids) for what, ids in dropped.items() if ids}
    notes = [f"{what}, which are not activities: {ids}." for what, ids in listed.items()]
    active = [entry for id_, entry in entries.items() if id_ in summaries and members[id_]]
    return Outline(activities, active, members, {id_: e.row for id_, e in entries.items()}, notes)


def _is_active(entry: Entry) -> bool:
    if (text := loosely(entry["active"] or "yes")) not in YES + NO:
        raise entry.row.error(f"'active' is {entry['active']!r} for {entry.id!r}. Write Yes or No.")
    return text in YES


def _parents(entries: list[Entry], may_guess: bool) -> dict[str, str]:
    if any(entry["outline_level"] for entry in entries):
        if all(loosely(entry.id).isdecimal() for entry in entries):  # ids keep the outline's order
            entries = sorted(entries, key=lambda entry: int(loosely(entry.id)))
        return _nested(entries, [_level(entry) for entry in entries])
    if any(entry["outline_number"] for entry in entries):
        return dotted_parents({entry.id: entry["outline_number"] for entry in entries})
    if parents := _by_indent(entries):
        return parents
    return parents_by_id({entry.id: entry for entry in entries}) if may_guess else {}


def _level(entry: Entry) -> int:
    if not (text := loosely(entry["outline_level"])).isdecimal():
        raise entry.row.error(
            f"the outline level of {entry.id!r} is {text!r}. Give a whole number."
        )
    return int(text)


def _by_indent(entries: list[Entry]) -> dict[str, str]:
    """Texts that are only set flush right, or slip by one space, are no outline."""
    for texts in ([entry["name"] for entry in entries], [entry.id for entry in entries]):
        levels = [getattr(text, "indent", 0) // 2 for text in texts]
        flush_right = len({getattr(text, "indent", 0) + len(text) for text in texts}) == 1
        if not flush_right and all(texts) and (parents := _nested(entries, levels)):
            summaries = set(parents.values())
            first = next(entry for entry in entries if entry.id in summaries)
            warn(
                f"{first.row.place}: {first.id!r} was read as a summary of the indented "
                "rows below it."
            )
            return parents
    return {}


def _nested(entries: list[Entry], levels: list[int]) -> dict[str, str]:
    parents: dict[str, str] = {}
    open_rows: list[tuple[str, int]] = []
    for entry, level in zip(entries, levels, strict=True):
        while open_rows and open_rows[-1][1] >= level:
            open_rows.pop()
        if open_rows:
            parents[entry.id] = open_rows[-1][0]
        open_rows.append((entry.id, level))
        require_at_most(entry.row.place, len(open_rows), "levels of outline")
    return parents


def spread_links(
    links: list[Link], outline: Outline, activities: list[Activity], source: str
) -> SpreadLinks:
    """A link on a summary holds for all of its members."""
    members = outline.members
    spread = []
    notes = []
    count = sum(len(members[link.predecessor]) * len(members[link.successor]) for link in links)
    require_at_most(source, count, "links")
    shortest = {a.id: min(mode.duration for mode in a.modes) for a in activities}
    for link in links:
        before, after = members[link.predecessor], members[link.successor]
        if before == [link.predecessor] and after == [link.successor]:
            spread.append(link)
            continue
        row = outline.rows[link.successor]
        if after and not before:
            notes.append(
                f"{row.place}: the link from the inactive {link.predecessor!r} was dropped."
            )
            warn(notes[-1])
        if link.kind[0] == "S" and len(before) > 1:
            before = _first_to_start(before, members, links, shortest)
        unclear_start = link.kind[0] == "S" and len(before) > 1
        unclear_finish = link.kind[1] == "F" and len(after) > 1
        unclear_maximum = link.max_lag is not None and len(before + after) > 2
        if unclear_start or unclear_finish or unclear_maximum or set(before) & set(after):
            raise row.error(
                f"the {link.rule} link from {link.predecessor!r} to {link.successor!r} is on a "
                "summary, and does not say which of its tasks is meant. Link that task itself."
            )
        spread += [replace(link, predecessor=a, successor=b) for a in before for b in after]
    return SpreadLinks(spread, notes)


def _first_to_start(
    ids: list[str], members: dict[str, list[str]], links: list[Link], shortest: dict[str, float]
) -> list[str]:
    """Return those of a summary's activities that no other one surely starts before."""
    later = set()
    for link in links:
        durations = [shortest[id_] for id_ in members[link.predecessor] if id_ in ids]
        if durations and link.kind == "FS" and link.lag + max(durations) >= 0:
            later.update(members[link.successor])
        if link.predecessor in ids and link.kind == "SS" and link.lag >= 0:
            later.update(members[link.successor])
    return [id_ for id_ in ids if id_ not in later] or ids
