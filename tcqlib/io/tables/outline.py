"""Microsoft Project's outline: summary rows stand for their tasks, and inactive tasks drop out."""

import itertools
import warnings
from dataclasses import replace

from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.cells import loosely
from tcqlib.io.tables.layouts import Entry
from tcqlib.model.activities import Link
from tcqlib.model.errors import ProjectWarning

ACTIVE = {
    **dict.fromkeys(("yes", "y", "true", "1", ""), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}


class Outline:
    """`tasks` gives for each id the active tasks that it stands for: itself, some, or none."""

    def __init__(self, entries: dict[str, Entry], notes: list[str]) -> None:
        self.entries, self.notes = entries, notes
        self.tasks: dict[str, list[str]] = {id_: [] for id_ in entries}
        parents = self._parents()
        summaries, inactive = set(parents.values()), []
        for id_ in entries:
            line = [id_]
            while line[-1] in parents:
                line.append(parents[line[-1]])
            if not all(self._is_active(entries[member]) for member in line):
                inactive.append(id_)
            elif id_ not in summaries:
                for member in line:
                    self.tasks[member].append(id_)
        for what, ids in (
            ("Summary rows", [i for i in entries if i in summaries]),
            ("Inactive tasks", inactive),
        ):
            if ids:
                notes.append(f"{what}, which are not activities: {', '.join(ids)}.")

    def _is_active(self, entry: Entry) -> bool:
        if (text := loosely(entry["active"])) not in ACTIVE:
            raise entry.row.error(
                f"'active' is {entry['active']!r} for {entry.id!r}. Write Yes or No."
            )
        return ACTIVE[text]

    def _parents(self) -> dict[str, str]:
        numbers = {e["outline_number"]: e.id for e in self.entries.values() if e["outline_number"]}
        if not any(entry["outline_level"] for entry in self.entries.values()):
            above = {id_: number.rpartition(".")[0] for number, id_ in numbers.items()}
            return {id_: numbers[number] for id_, number in above.items() if number in numbers}
        parents: dict[str, str] = {}
        open_rows: list[tuple[int, str]] = []
        entries = list(self.entries.values())
        if all(loosely(entry.id).isdecimal() for entry in entries):  # ids keep the outline's order
            entries.sort(key=lambda entry: int(loosely(entry.id)))
        for entry in entries:
            if not (text := loosely(entry["outline_level"])).isdecimal():
                raise entry.row.error(
                    f"the outline level of {entry.id!r} is {text!r}. Give a whole number."
                )
            open_rows = [(level, id_) for level, id_ in open_rows if level < int(text)]
            if open_rows:
                parents[entry.id] = open_rows[-1][1]
            open_rows.append((int(text), entry.id))
        return parents

    def among_tasks(self, links: list[Link], shortest: dict[str, float], source: str) -> list[Link]:
        """A link on a summary holds for all of its tasks."""
        tasks, spread = self.tasks, []
        require_at_most(
            source, sum(len(tasks[k.predecessor]) * len(tasks[k.successor]) for k in links), "links"
        )
        for link in links:
            before, after, row = (
                tasks[link.predecessor],
                tasks[link.successor],
                self.entries[link.successor].row,
            )
            if before == [link.predecessor] and after == [link.successor]:
                spread.append(link)
                continue
            if after and not before:
                self.notes.append(
                    f"{row.place}: the link from the inactive {link.predecessor!r} was dropped."
                )
                warnings.warn(self.notes[-1], ProjectWarning, stacklevel=2)
            if link.kind[0] == "S" and len(before) > 1:
                before = self._first(before, links, shortest)
            unclear = (link.kind[1] == "F" and len(after) > 1) or (
                link.kind[0] == "S" and len(before) > 1
            )
            if (
                unclear
                or set(before) & set(after)
                or (link.max_lag is not None and len(before + after) > 2)
            ):
                raise row.error(
                    f"the {link.rule} link from {link.predecessor!r} to {link.successor!r} is on a "
                    "summary, and does not say which of its tasks is meant. Link that task itself."
                )
            spread += [
                replace(link, predecessor=a, successor=b)
                for a, b in itertools.product(before, after)
            ]
        return spread

    def _first(
        self, members: list[str], links: list[Link], shortest: dict[str, float]
    ) -> list[str]:
        """The tasks of a summary that no other one surely starts before."""
        later = set()
        for link in links:
            before = [task for task in self.tasks[link.predecessor] if task in members]
            if (
                before
                and link.kind == "FS"
                and link.lag + max(map(shortest.__getitem__, before)) >= 0
            ):
                later.update(self.tasks[link.successor])
            if link.predecessor in members and link.kind == "SS" and link.lag >= 0:
                later.update(self.tasks[link.successor])
        return [task for task in members if task not in later] or members
