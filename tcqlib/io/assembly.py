"""Reading, the last stage: from entries of text to a project, with each error at its row."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tcqlib.io.cells import Row, Sheet
from tcqlib.io.header import SETTINGS, Header
from tcqlib.io.layouts import ACTIVITY_NUMBERS, Entry, ModeEntry, entries_of
from tcqlib.io.numerals import decimal_mark, parse
from tcqlib.io.predecessors import links_into
from tcqlib.model.activities import Activity, Link, Mode
from tcqlib.model.amounts import Amounts
from tcqlib.model.errors import ProjectError, ProjectWarning, number
from tcqlib.model.project import Project

TABLE_VERSION = 1


@contextmanager
def at(row: Row) -> Iterator[None]:
    try:
        yield
    except ProjectError as error:
        raise row.error(str(error)) from None


class Assembly:
    def __init__(self, sheet: Sheet, header: Header, decimal: str | None) -> None:
        self.sheet, self.header = sheet, header
        self._require_known_version()
        self.entries = {entry.id: entry for entry in entries_of(sheet.rows, header)}
        if not self.entries:
            raise sheet.header.error("the table has no activities. Add a row for each.")
        self.modes = [mode for entry in self.entries.values() for mode in entry.modes]
        numerals = [(mode.row, text) for mode in self.modes for text in mode.cells.values()]
        numerals += [
            entry.cells[meaning]
            for entry in self.entries.values()
            for meaning in ACTIVITY_NUMBERS
            if meaning in entry.cells
        ]
        self.mark = decimal or decimal_mark(numerals, sheet.separator)
        self.quality_in_percent = self._quality_in_percent()

    def project(self, **settings: Any) -> Project:
        """`settings` that are not None override the table's own."""
        activities = [self._activity(entry) for entry in self.entries.values()]
        links = [link for entry in self.entries.values() for link in self._links(entry)]
        given = {name: value for name, value in settings.items() if value is not None}
        capacities = self._capacities(activities, given.pop("capacities", {}))
        settings = self._settings() | given | {"capacities": capacities}
        try:
            return Project(activities, links, **settings)
        except ProjectError as error:
            entry = self.entries.get(error.activity or "")
            place = entry.cells.get("predecessors", [entry.row])[0].place if entry else None
            raise ProjectError(f"{place or self.sheet.source}: {error}") from None

    def _setting(self, meaning: str) -> tuple[Row, str] | None:
        column = self.header.columns.get(meaning)
        filled = list({row[column]: row for row in self.sheet.rows if row[column]}.items())
        if len(filled) > 1:
            raise filled[1][1].error(
                f"{meaning} is {filled[1][0]!r} here, but {filled[0][0]!r} above. Give it once."
            )
        return filled[0][::-1] if filled else None

    def _require_known_version(self) -> None:
        row, text = self._setting("table_version") or (self.sheet.header, "1")
        with at(row):
            if parse(text, ".", "table_version") > TABLE_VERSION:
                raise ProjectError(f"the table is of version {text}. Upgrade tcqlib to read it.")

    def _settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        for meaning in SETTINGS:
            if meaning.startswith("project_") and (cell := self._setting(meaning)):
                row, text = cell
                with at(row):
                    value = text if meaning == "project_name" else parse(text, self.mark, meaning)
                settings[meaning.removeprefix("project_")] = value
        return settings

    def _capacities(self, activities: list[Activity], given: Any) -> dict[str, Any]:
        """The table's, then the given ones. A column of zeros needs no capacity."""
        capacities: dict[str, Any] = {}
        for meaning in self.header.named("capacity"):
            if cell := self._setting(meaning):
                with at(cell[0]):
                    capacities[meaning.partition(":")[2]] = parse(cell[1], self.mark, meaning)
        capacities |= Amounts.of(given, "capacity", keep_zeros=True)
        listed = {meaning.partition(":")[2] for meaning in self.header.named("use", "spend")}
        needed = {name for a in activities for m in a.modes for name in (*m.use, *m.spend)}
        return {name: amount for name, amount in capacities.items() if name not in listed - needed}

    def _quality_in_percent(self) -> bool:
        """Plain qualities are percentages when all but the zeros are above 1."""
        values = []
        for entry in self.entries.values():
            for mode in entry.modes:
                if "%" not in (text := mode.cells.get("quality", "%")):
                    with at(mode.row):
                        values.append(parse(text, self.mark, f"the quality of {entry.id!r}"))
        return any(values) and all(value > 1 for value in values if value) and max(values) > 10

    def _activity(self, entry: Entry) -> Activity:
        modes = [self._mode(entry.id, mode) for mode in entry.modes]
        details: dict[str, Any] = {}
        for meaning, (row, text) in entry.cells.items():
            if meaning in ACTIVITY_NUMBERS:
                with at(row):
                    what = f"the {meaning} of {entry.id!r}"
                    details[meaning] = number(parse(text, self.mark, what), what, least=0)
            elif meaning != "predecessors":
                details[meaning] = text
        with at(entry.row):
            return Activity(entry.id, modes, **details)

    def _mode(self, id_: str, mode: ModeEntry) -> Mode:
        values: dict[str, Any] = {}
        with at(mode.row):
            for meaning, text in mode.cells.items():
                what = f"the {meaning} of {id_!r}"
                value = parse(text, self.mark, what, percent=meaning.startswith("quality"))
                if meaning.startswith("quality"):
                    full = 100 if self.quality_in_percent or "%" in text else 1
                    number(value, what, least=0, most=full)
                    value /= full
                values[meaning] = number(value, what, *[0] * (meaning != "cost"))
        if values.get("cost", 0) < 0:
            message = f"{mode.row.place}: the cost of {id_!r} is negative, and counts as income."
            warnings.warn(message, ProjectWarning, stacklevel=6)
        for meaning in [meaning for meaning in values if ":" in meaning]:
            kind, _, resource = meaning.partition(":")
            values.setdefault(kind, {})[resource] = values.pop(meaning)
        return Mode(**values, name=mode.name, method=mode.method)

    def _links(self, entry: Entry) -> list[Link]:
        row, text = entry.cells.get("predecessors", (entry.row, ""))
        with at(row):
            return links_into(entry.id, text, self.entries, self.mark)
