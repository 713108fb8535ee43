"""Reading, the last stage: from entries of text to a project, with each error at its row."""

import re
import warnings
from fractions import Fraction
from itertools import islice
from typing import Any

from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.arrows import arrow_links
from tcqlib.io.tables.body import read_body
from tcqlib.io.tables.cells import Grid, Row, at
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.layouts import read_layout
from tcqlib.io.tables.modes import ModeReader
from tcqlib.io.tables.numerals import Notation, currencies, decimal_mark, split_unit
from tcqlib.io.tables.outline import read_outline, spread_links
from tcqlib.io.tables.predecessors import References
from tcqlib.io.tables.vocabulary import ACTIVITY_NUMBERS, SPANS
from tcqlib.model.activities import Activity, Link
from tcqlib.model.amounts import Amounts
from tcqlib.model.errors import ProjectError, ProjectWarning, did_you_mean
from tcqlib.model.project import Project
from tcqlib.model.reading import Reading


class Assembly:
    def __init__(self, grid: Grid, header: Header, decimal: str | None, curve: str) -> None:
        self.grid, self.header, self.notes = grid, header, grid.notes
        self._require_known_version()
        body = read_body(grid, header)
        self.header, self.layout = body.header, read_layout(body)
        self.entries, self.dummies = self.layout.entries, self.layout.dummies
        self.outline = read_outline(self.entries, header)
        self.tasks = self.outline.activities
        self.notes += body.notes + self.outline.notes
        cells = [
            (m, mode.row, t) for e in self.tasks for mode in e.modes for m, t in mode.cells.items()
        ]
        cells += [e.cells[m] for e in self.tasks for m in ACTIVITY_NUMBERS if m in e.cells]
        mark = decimal or decimal_mark(((row, text) for _, row, text in cells), grid.separator)
        self.notes += ["Numbers have a decimal comma."] * (mark == ",")
        self.notation = Notation(mark, self._period([c for c in cells if c[0] in SPANS]))
        self._require_one_currency(cells)
        in_percent = self._in_percent([cell for cell in cells if cell[0] == "quality"])
        self.reader = ModeReader(self.notation, curve, in_percent=in_percent)

    def project(self, *, links_sought: bool, **settings: Any) -> Project:
        """`settings` that are not None override the table's own."""
        self._require_few_modes()
        self._report_ignored(links_sought)
        activities = [self._activity(entry) for entry in self.tasks]
        links, notes = spread_links(self._links(), self.outline, activities, self.grid.source)
        self.notes += notes
        given = {name: value for name, value in settings.items() if value is not None}
        capacities = self._capacities(activities, given.pop("capacities", {}))
        settings = self._settings() | given | {"capacities": capacities}
        try:
            return Project(activities, links, **settings, reading=self._reading())
        except ProjectError as error:
            entry = self.entries.get(error.activity or "")
            place = entry.row_of("predecessors").place if entry else None
            raise ProjectError(f"{place or self.grid.source}: {error}") from None

    def _reading(self) -> Reading:
        header = self.header
        return Reading(
            self.grid.source,
            self.grid.sheet,
            self.layout.name,
            tuple((header.row[k] or f"column {k + 1}", m) for k, m in header.meanings.items()),
            tuple(header.row[k] for k in header.ignored),
            tuple(self.notes),
        )

    def _report_ignored(self, links_sought: bool) -> None:
        header, row = self.header, self.header.row
        unused = [
            m
            for m in words.SPELLINGS
            if m not in {*header.meanings.values(), *words.SETTINGS, "label"}
        ]
        for k in header.ignored:
            if (
                links_sought
                and not (header.links or self.layout.on_arrows)
                and self._names_activities(k)
            ):
                raise row.error(
                    f"there is no column of predecessors, but {row[k]!r} holds ids of activities. "
                    f"Give columns={{'predecessors': {row[k]!r}}}, or {{'predecessors': None}} if "
                    "there are no links."
                )
            if not words.HARMLESS.fullmatch(words.squeezed(row[k])):
                message = (
                    f"{row.place}: the column {row[k]!r} was ignored.{did_you_mean(row[k], unused)}"
                )
                warnings.warn(message, ProjectWarning, stacklevel=4)

    def _names_activities(self, column: int) -> bool:
        ids, named = self.entries.keys(), []
        for id_, entry in islice(self.entries.items(), 200):
            if (text := entry.row[column]).casefold() not in words.NONE:
                firsts = re.split(r"[,;]", text)[0].strip(), text.split()[0]
                named.append(any(first in ids and first != id_ for first in firsts))
        return 2 * sum(named) > len(named) and len(named) < min(len(ids), 201)

    def _period(self, spans: list[tuple[str, Row, str]]) -> Fraction:
        """The header's unit of time; else the one that all cells name; else the working day."""
        columns = [
            k
            for k, meaning in self.header.meanings.items()
            if meaning.split()[0] in (*SPANS, "slope")
        ]
        headed = {unit for k in columns if (unit := words.unit_in(self.header.row[k]))}
        if len(headed) > 1:
            raise self.header.row.error("the headers name different units of time. Use one.")
        named = {split_unit(text)[1] for _, _, text in spans if text.strip("0")}
        if not headed and None in named and len(named) > 1 and Fraction(1) not in named:
            _, row, text = next(cell for cell in spans if split_unit(cell[2])[1])
            raise row.error(
                f"{text!r} has a unit, but other durations have none. Name one in the header."
            )
        alone = named.pop() if len(named) == 1 and not self.header.has("outline_level") else None
        period = headed.pop() if headed else alone or Fraction(1)
        if alone or len(named) > 1 or self.header.has("outline_level"):
            name = max((word for word, days in words.UNITS.items() if days == period), key=len)
            self.notes.append(
                f"Times are in {name}; a day has 8 hours, a week 5 days and a month 20."
            )
        return period

    def _require_one_currency(self, cells: list[tuple[str, Row, str]]) -> None:
        seen: set[str] = set()
        for _, row, text in cells:
            if len(seen := seen | currencies(text)) > 1:
                raise row.error(
                    f"{text!r} brings a second currency: {' and '.join(sorted(seen))}. Use one."
                )

    def _in_percent(self, qualities: list[tuple[str, Row, str]]) -> bool:
        """Plain qualities are percentages when all but the zeros are above 1, and some above 10."""
        values = []
        for _, _, text in qualities:
            try:
                values += [] if "%" in text else [self.notation.number(text, "")]
            except ProjectError:
                continue  # reported later, with its activity
        percent = any(values) and all(value > 1 for value in values if value) and max(values) > 10
        self.notes += ["Qualities are percentages."] * percent
        return percent

    def _require_few_modes(self) -> None:
        total = 0.0
        for entry in self.tasks * bool(
            self.header.named("crash_duration", "reduction", "max_duration")
        ):
            with at(entry.row):
                spans = {
                    m: self.reader.value(m, t, entry.id)
                    for m, t in entry.modes[0].cells.items()
                    if m in SPANS
                }
            ends = [value for m, value in spans.items() if m.endswith("duration")] or [0]
            total += 1 + max(max(ends) - min(ends), spans.get("reduction", 0))
        require_at_most(self.grid.source, total, "modes")

    def _setting(self, meaning: str) -> tuple[Row, str] | None:
        column, rows = self.header.columns.get(meaning), self.grid.rows[self.header.body :]
        filled = [] if column is None else list({r[column]: r for r in rows if r[column]}.items())
        if len(filled) > 1:
            raise filled[1][1].error(
                f"{meaning} is {filled[1][0]!r} here, but {filled[0][0]!r} above. Give it once."
            )
        return filled[0][::-1] if filled else None

    def _require_known_version(self) -> None:
        row, text = self._setting("table_version") or (self.header.row, "1")
        with at(row):
            if Notation().number(text, "table_version") > words.TABLE_VERSION:
                raise ProjectError(f"the table is of version {text}. Upgrade tcqlib to read it.")

    def _settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        for meaning in words.SETTINGS:
            if meaning.startswith("project_") and (cell := self._setting(meaning)):
                row, text = cell
                with at(row):
                    value = (
                        text if meaning == "project_name" else self.notation.number(text, meaning)
                    )
                settings[meaning.removeprefix("project_")] = value
        return settings

    def _capacities(self, activities: list[Activity], given: Any) -> dict[str, Any]:
        """The table's, then the given ones. A column of zeros needs no capacity."""
        capacities: dict[str, Any] = {}
        for meaning in self.header.named("capacity"):
            if cell := self._setting(meaning):
                with at(cell[0]):
                    capacities[meaning.partition(":")[2]] = self.notation.number(cell[1], meaning)
        capacities |= Amounts.of(given, "capacity", keep_zeros=True)
        listed = {meaning.partition(":")[2] for meaning in self.header.named("use", "spend")}
        needed = {name for a in activities for m in a.modes for name in (*m.use, *m.spend)}
        return {name: amount for name, amount in capacities.items() if name not in listed - needed}

    def _activity(self, entry: Entry) -> Activity:
        modes = self.reader.modes(entry)
        details: dict[str, Any] = {"name": entry["name"], "group": entry["group"]}
        for meaning in entry.cells.keys() & set(ACTIVITY_NUMBERS):
            with at(entry.row_of(meaning)):
                details[meaning] = self.reader.value(meaning, entry[meaning], entry.id)
        with at(entry.row):
            return Activity(entry.id, modes, **details)

    def _links(self) -> list[Link]:
        if self.layout.on_arrows:
            return arrow_links(self.entries, self.dummies, self.grid.source)
        references = References({id_: e["name"] for id_, e in self.entries.items()}, self.notation)
        found: dict[str, list[Link]] = {"predecessors": [], "successors": []}
        for entry in self.entries.values():
            for meaning, verb in (("predecessors", "follows"), ("successors", "precedes")):
                row, text = entry.row_of(meaning), entry[meaning]
                with at(row):
                    for other in references.read(entry.id, verb, text) if text else []:
                        a, b = (other.id, entry.id) if verb == "follows" else (entry.id, other.id)
                        found[meaning].append(
                            Link(a, b, other.kind, other.lag, other.max_lag, lag_sd=other.lag_sd)
                        )
        before, after = found.values()
        for link in sorted(set(before) ^ set(after), key=repr) if before and after else []:
            raise self.entries[link.successor].row.error(
                f"predecessors and successors disagree on the link from {link.predecessor!r} to "
                f"{link.successor!r}. Correct one, or keep only one of the two columns."
            )
        return before or after
