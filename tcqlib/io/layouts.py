"""Reading, stage 3: from rows in some layout to one entry per activity, still as text."""

from dataclasses import dataclass, field

from tcqlib.io.cells import Row
from tcqlib.io.header import Header
from tcqlib.io.predecessors import NONE

ACTIVITY_NUMBERS = ("weight", "max_interruptions", "max_gap")
ACTIVITY_FIELDS = ("name", "predecessors", "group", *ACTIVITY_NUMBERS)
MODE_FIELDS = ("duration", "cost", "quality")
SPREADS = ("duration_sd", "cost_sd", "quality_sd")
INHERITED = ("min_run",)  # an empty cell repeats that of the activity's first mode


@dataclass(frozen=True)
class ModeEntry:
    row: Row
    name: str
    cells: dict[str, str]  # the numbers, by meaning
    method: str = ""


@dataclass
class Entry:
    id: str
    row: Row
    cells: dict[str, tuple[Row, str]] = field(default_factory=dict)  # the filled ones only
    modes: list[ModeEntry] = field(default_factory=list)

    def describe(self, row: Row, header: Header) -> None:
        """Take a row's activity cells. A later row may repeat them, but not contradict them."""
        for meaning in ACTIVITY_FIELDS:
            text = row[header.columns.get(meaning)]
            if not text or (meaning == "predecessors" and self.modes and text.casefold() in NONE):
                continue
            if (earlier := self.cells.setdefault(meaning, (row, text))[1]) != text:
                raise row.error(
                    f"{self.id!r} has the {meaning} {text!r} here, but {earlier!r} above. "
                    "Fill this cell once, or give different activities different ids."
                )


def entries_of(rows: list[Row], header: Header) -> list[Entry]:
    entries: dict[str, Entry] = {}
    entry = None
    for row in rows:
        if extra := next(filter(None, row.cells[header.width :]), None):
            raise row.error(
                f"{extra!r} stands beyond the last column. Put quotation marks around a cell "
                "that holds the separator, such as a list of predecessors."
            )
        row = _with_lost_tab(row, header)
        if id_ := row[header.columns["activity"]]:
            if header.options and id_ in entries:
                raise row.error(f"the id {id_!r} is used twice. Rename one of the activities.")
            entry = entries.setdefault(id_, Entry(id_, row))
        elif entry is None or not row[header.columns.get("mode")]:
            first = next(filter(None, row.cells))
            raise row.error(
                f"the row with {first!r} names no activity. Name one, or remove the row."
            )
        entry.describe(row, header)
        for mode in _side_by_side(row, header) if header.options else [_one_mode(row, header)]:
            entry.modes.append(mode)
            for meaning in INHERITED:
                if text := row[header.columns.get(meaning)] or entry.modes[0].cells.get(meaning):
                    mode.cells[meaning] = text
            mode.cells.update(
                {
                    m: t
                    for m in header.named("use", "spend", *SPREADS)
                    if (t := row[header.columns[m]])
                }
            )
    return list(entries.values())


def _one_mode(row: Row, header: Header) -> ModeEntry:
    cells = {m: row[header.columns[m]] for m in MODE_FIELDS if m in header.columns}
    return ModeEntry(row, row[header.columns.get("mode")], cells, row[header.columns.get("method")])


def _side_by_side(row: Row, header: Header) -> list[ModeEntry]:
    modes = [
        ModeEntry(row, number, {meaning: row[position] for meaning, position in option.items()})
        for number, option in header.options.items()
    ]
    filled = [m for m in modes if any(text.casefold() not in NONE for text in m.cells.values())]
    return filled or modes[:1]


def _with_lost_tab(row: Row, header: Header) -> Row:
    """Mend a row with spaces for the tab after its id: its last option is a cell short."""
    at, filled = header.columns["activity"], [k for k, text in enumerate(row.cells) if text]
    ends = {max(option.values()) for option in header.options.values()}
    one_short = filled[-1] + 1 in ends and filled[-1] not in ends
    halves = row[at].split(maxsplit=1)
    if one_short and header.columns.get("predecessors") == at + 1 and len(halves) == 2:
        return Row(row.place, row.cells[:at] + halves + row.cells[at + 1 :])
    return row
