"""Links from an arrow network: an activity follows those that end at the event where it begins."""

import re
from collections import defaultdict

from tcqlib.io.layouts import ARROW, Entry
from tcqlib.model.activities import Link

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


def arrow_links(entries: dict[str, Entry], dummies: list[Entry]) -> list[Link]:
    for entry in (*entries.values(), *dummies):
        for end in ("from", "to"):
            if not entry[end] or DATE.match(entry[end]):
                raise entry.row.error(
                    f"the {end!r} event of {entry.id!r} is {entry[end]!r}. Give an event's number "
                    "or name."
                )
        if entry["from"] == entry["to"]:
            raise entry.row.error(
                f"{entry.id!r} begins and ends at event {entry['to']}. Correct one."
            )
    ending: dict[str, list[str]] = defaultdict(list)
    for entry in entries.values():
        ending[entry["to"]].append(entry.id)
    feeding: dict[str, list[str]] = defaultdict(list)
    for dummy in dummies:
        feeding[dummy["to"]].append(dummy["from"])
    links = []
    for entry in entries.values():
        events = [entry["from"]]
        for event in events:  # grows as dummies lead further back
            events += [earlier for earlier in feeding[event] if earlier not in events]
        if entry["to"] in events:
            raise entry.row.error(
                f"dummy arrows lead from the end of {entry.id!r} to its start. Remove one."
            )
        links += [Link(before, entry.id) for event in events for before in ending[event]]
    return links
