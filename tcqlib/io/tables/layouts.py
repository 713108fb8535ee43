"""Reading, stage 3: from rows in some layout to one entry per activity, still as text."""

import re
import warnings
from dataclasses import dataclass, field

from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.asides import Asides, is_sum
from tcqlib.io.tables.cells import Grid, Row
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.vocabulary import MODE_FIELDS, NONE, THREE_POINTS
from tcqlib.model.errors import ProjectWarning

ACTIVITY_NUMBERS = ("weight", "max_interruptions", "max_gap")
ACTIVITY_TEXTS = ("name", "group", "from", "to", "outline_level", "outline_number", "active")
CRASHING = (
    "crash_duration",
    "crash_cost",
    "crash_quality",
    "reduction",
    "slope",
    "max_duration",
    "delay_cost",
)
OPTIONAL = (
    "use",
    "spend",
    "duration_sd",
    "cost_sd",
    "quality_sd",
    "min_run",
    *CRASHING,
    *THREE_POINTS,
)
DITTO = {'"', "''", "”", "〃", "ditto"}
ARROW = re.compile(r"\(?(\d+)\s*(?:-+>?|–|→|,)\s*(\d+)\)?")


@dataclass(frozen=True)
class ModeEntry:
    row: Row
    name: str
    cells: dict[str, str]  # the numbers, by meaning; optional ones only where filled
    method: str = ""


@dataclass
class Entry:
    id: str
    row: Row
    cells: dict[str, tuple[Row, str]] = field(default_factory=dict)  # the filled ones only
    modes: list[ModeEntry] = field(default_factory=list)

    def __getitem__(self, meaning: str) -> str:
        return self.cells[meaning][1] if meaning in self.cells else ""

    def describe(self, row: Row, cells: dict[str, str]) -> None:
        """Take a row's activity cells. A later row may repeat them, but not contradict them."""
        for meaning, text in cells.items():
            is_link = meaning in ("predecessors", "successors")
            if not text or (is_link and self.modes and text.casefold() in NONE):
                continue
            if (earlier := self.cells.setdefault(meaning, (row, text))[1]) != text:
                raise row.error(
                    f"{self.id!r} has the {meaning} {text!r} here, but {earlier!r} above. "
                    "Fill this cell once, or give different activities different ids."
                )


class Layout:
    """`name` says which layout the table has, and `entries` holds its activities by id."""

    def __init__(self, grid: Grid, header: Header) -> None:
        self.grid, self.header = grid, header
        self.optional = {meaning: header.columns[meaning] for meaning in header.named(*OPTIONAL)}
        self.one_row_each = bool(header.options or header.named(*CRASHING))
        body = [_with_lost_tab(row, header) for row in grid.rows[header.body :]]
        asides = Asides(grid, header, body)
        self.rows = [_without_dittos(row, header) for row in body if not asides.include(row)]
        self._find_spilled_links()
        ids = [row[header.columns.get("activity")] for row in self.rows]
        require_at_most(grid.source, len(set(ids)), "activities")
        require_at_most(grid.source, len(ids) * max(1, len(header.options)), "modes")
        by_id = not header.links and any(ids) and all(ARROW.fullmatch(i) for i in ids if i)
        self.arrows = header.has("from", "to") or by_id
        self.entries: dict[str, Entry] = {}
        entry = None
        for row, id_ in zip(self.rows, ids, strict=True):
            entry = self._add(row, id_, entry)

    @property
    def name(self) -> str:
        header = self.header
        kinds = {
            "options side by side": header.options,
            "normal values with a reduction and its cost per period": header.has("reduction"),
            "normal and crash values": header.named(*CRASHING),
            "three-point estimates": header.has(*THREE_POINTS),
            "an outline of tasks": header.has("outline_level"),
        }
        kind = next((name for name, present in kinds.items() if present), "one row per mode")
        return kind + ", with activities on arrows" * self.arrows

    def _find_spilled_links(self) -> None:
        """Unnamed columns after the links go on with them. Other stray cells are errors."""
        header = self.header
        last = max(k for k, text in enumerate(header.row.cells) if text)
        widest = max((len(row.cells) for row in self.rows), default=0)
        for positions in header.links.values():
            while positions[-1] + 1 < widest and not header.row[positions[-1] + 1]:
                if not any(row[positions[-1] + 1] for row in self.rows):
                    break
                positions.append(positions[-1] + 1)
        known = header.meanings
        for row in self.rows:
            for k, text in enumerate(row.cells[last + 1 :], last + 1):
                # In a workbook no cell can have slipped, so one that stands apart is a remark.
                if text and k not in known and (self.grid.separator or k == last + 1):
                    raise row.error(
                        f"{text!r} stands beyond the last column. Give its column a header, or put "
                        "quotation marks around a cell that holds the separator."
                    )
            links_last = any(last in positions for positions in header.links.values())
            if (
                self.grid.separator == " "
                and len(row.cells) < last + 1 - links_last
                and not header.options
            ):
                raise row.error(
                    "a cell is missing, and spaces do not show which. Write - for none."
                )

    def _add(self, row: Row, id_: str, previous: Entry | None) -> Entry:
        header = self.header
        cells = {
            m: row[header.columns[m]] for m in header.named(*ACTIVITY_TEXTS, *ACTIVITY_NUMBERS)
        }
        cells |= {
            m: ", ".join(filter(None, (row[k] for k in own))) for m, own in header.links.items()
        }
        if self.arrows:
            if not header.has("from") and (match := ARROW.fullmatch(id_)):
                cells["from"], cells["to"] = match.groups()
            if cells.get("from") and (not id_ or ARROW.fullmatch(id_) or id_.casefold() == "dummy"):
                id_ = "dummy " * id_.isalpha() + f"{cells['from']}-{cells['to']}"
        if id_:
            if self.one_row_each and id_ in self.entries:
                raise row.error(f"the id {id_!r} is used twice. Rename one of the activities.")
            if previous and id_ != previous.id and id_.casefold() == previous.id.casefold():
                message = f"{row.place}: {id_!r} was read as another activity than {previous.id!r}."
                warnings.warn(message, ProjectWarning, stacklevel=6)
            entry = self.entries.setdefault(id_, Entry(id_, row))
        elif previous is None or self.one_row_each or not self._continues(row, cells, previous):
            raise row.error(
                f"the row with {row.filled[0]!r} names no activity. Name one, or remove the row."
            )
        else:
            entry = previous
        entry.describe(row, cells)
        optional = {m: row[k] for m, k in self.optional.items() if row[k].casefold() not in NONE}
        if entry.modes and "min_run" in entry.modes[0].cells:  # an empty one repeats the first
            optional.setdefault("min_run", entry.modes[0].cells["min_run"])
        for mode in _side_by_side(row, header) if header.options else [_one_mode(row, header)]:
            mode.cells.update(optional)
            entry.modes.append(mode)
        return entry

    def _continues(self, row: Row, cells: dict[str, str], previous: Entry) -> bool:
        """Whether a row without an id is surely one more mode of the activity above."""
        if any(text and text != previous[meaning] for meaning, text in cells.items()):
            return False
        if row[self.header.columns.get("mode")]:
            return True
        # Without a mode column, a last row of column sums must not pass for a mode.
        columns = (self.header.columns[m] for m in self.header.named("duration", "cost"))
        return not (row is self.rows[-1] and any(is_sum(self.rows, k) for k in columns))


def _one_mode(row: Row, header: Header) -> ModeEntry:
    cells = {m: row[header.columns[m]] for m in MODE_FIELDS if m in header.columns}
    return ModeEntry(row, row[header.columns.get("mode")], cells, row[header.columns.get("method")])


def _side_by_side(row: Row, header: Header) -> list[ModeEntry]:
    modes = [
        ModeEntry(row, name, {meaning: row[position] for meaning, position in option.items()})
        for name, option in header.options.items()
    ]
    filled = [m for m in modes if any(text.casefold() not in NONE for text in m.cells.values())]
    return filled or modes[:1]


def _without_dittos(row: Row, header: Header) -> Row:
    """In the cells that describe an activity, a ditto mark says what an empty cell does."""
    if row[header.columns.get("activity")] not in DITTO:
        return row
    own = {k for k, m in header.meanings.items() if m in ("activity", "name", *header.links)}
    return Row(row.place, ["" if k in own and c in DITTO else c for k, c in enumerate(row.cells)])


def _with_lost_tab(row: Row, header: Header) -> Row:
    """Mend a row with spaces for the tab after its id: its last option is a cell short."""
    if not header.options or (at := header.columns.get("activity")) is None:
        return row
    last = max(k for k, text in enumerate(row.cells) if text)
    ends = {max(option.values()) for option in header.options.values()}
    halves = row[at].split(maxsplit=1)
    if (
        last + 1 in ends
        and last not in ends
        and header.links.get("predecessors") == [at + 1]
        and len(halves) == 2
    ):
        return Row(row.place, row.cells[:at] + halves + row.cells[at + 1 :])
    return row
