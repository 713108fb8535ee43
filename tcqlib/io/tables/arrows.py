"""Links from an arrow network: an activity follows those that end at the event where it begins."""

import re
import warnings
from collections import defaultdict

from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.cells import loosely
from tcqlib.io.tables.layouts import ARROW, Entry
from tcqlib.model.activities import Link
from tcqlib.model.errors import ProjectWarning

DATE = re.compile(r"\d+[/.-]\d+[/.-]\d+")


def take_dummies(entries: dict[str, Entry]) -> list[Entry]:
    """Remove and return the arrows that are nameless or called dummy, and take no time or money."""
    dummies = []
    for entry in list(entries.values()):
        so_called = ARROW.fullmatch(entry.id) or "dummy" in f"{entry.id} {entry['name']}".casefold()
        figures = " ".join(
            text for mode in entry.modes for m, text in mode.cells.items() if "quality" not in m
        )
        if so_called and not re.search(r"[1-9a-z]", figures.casefold().replace("days", "")):
            dummies.append(entries.pop(entry.id))
    return dummies


def _tails(arrows: list[Entry]) -> dict[str, str]:
    """The event at which each arrow begins. A second start may be a slip that loses links."""
    tails = {arrow.id: loosely(arrow["from"]) for arrow in arrows}
    reached = {loosely(arrow["to"]) for arrow in arrows}
    starts = {tails[arrow.id]: arrow for arrow in arrows if tails[arrow.id] not in reached}
    for arrow in list(starts.values())[1:2]:
        warnings.warn(
            f"{arrow.row.place}: no arrow leads to event {arrow['from']}, so {arrow.id!r} waits "
            f"for nothing. The network has {len(starts)} starts.",
            ProjectWarning,
            stacklevel=2,
        )
    return tails


def arrow_links(entries: dict[str, Entry], dummies: list[Entry], source: str) -> list[Link]:
    for entry in (*entries.values(), *dummies):
        for end in ("from", "to"):
            if not entry[end] or DATE.match(entry[end]):
                raise entry.row.error(
                    f"the {end!r} event of {entry.id!r} is {entry[end]!r}. Give an event's number "
                    "or name."
                )
        if loosely(entry["from"]) == loosely(entry["to"]):
            raise entry.row.error(
                f"{entry.id!r} begins and ends at event {entry['to']}. Correct one."
            )
    tails = _tails([*entries.values(), *dummies])
    ending: dict[str, list[str]] = defaultdict(list)
    for entry in entries.values():
        ending[loosely(entry["to"])].append(entry.id)
    feeding: dict[str, list[str]] = defaultdict(list)
    for dummy in dummies:
        feeding[loosely(dummy["to"])].append(tails[dummy.id])
    sources: dict[str, list[str]] = {}  # for an event, those that lead to it by dummies alone
    for entry in entries.values():
        if (tail := tails[entry.id]) not in sources:
            events, seen = [tail], {tail}
            for event in events:  # grows as dummies lead further back
                events += [earlier for earlier in feeding[event] if earlier not in seen]
                seen.update(feeding[event])
            sources[tail] = [event for event in events if event in ending]
        if loosely(entry["to"]) in sources[tail]:
            raise entry.row.error(
                f"dummy arrows lead from the end of {entry.id!r} to its start. Remove one."
            )
    count = sum(len(ending[event]) for id_ in entries for event in sources[tails[id_]])
    require_at_most(source, count, "links")
    return [
        Link(before, id_)
        for id_ in entries
        for event in sources[tails[id_]]
        for before in ending[event]
    ]
