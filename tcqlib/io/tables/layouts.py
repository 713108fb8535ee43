"""Stage 4: from rows in some layout to one entry per activity."""

from typing import NamedTuple

from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.arrows import ARROW, as_arrow, is_dummy
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import Row, warn
from tcqlib.io.tables.entries import Entry, ModeEntry
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.link_spellings import with_kind_of
from tcqlib.io.tables.numerals import three_in_one


class Layout(NamedTuple):
    name: str
    entries: dict[str, Entry]  # by id, without the dummy arrows
    on_arrows: bool
    dummies: list[Entry]


def read_layout(body: Body, *, is_options: bool) -> Layout:
    header = body.header
    ids = [header.text(row, "activity") for row in body.rows]
    require_at_most(body.grid.source, len(set(ids)), "activities")
    require_at_most(body.grid.source, len(ids) * max(1, len(header.options)), "modes")
    ids_are_arrows = not header.links and any(ids) and all(map(ARROW.fullmatch, filter(None, ids)))
    on_arrows = header.has("from", "to") or ids_are_arrows
    entries = _entries(body, on_arrows, is_options)
    dummies = [entries.pop(e.id) for e in list(entries.values()) if on_arrows and is_dummy(e)]
    name = _name(header) + (", with activities on arrows" if on_arrows else "")
    return Layout(name, entries, on_arrows, dummies)


def _name(header: Header) -> str:
    kinds = {
        "options side by side": header.options,
        "normal values with a reduction and its cost per period": header.has("reduction"),
        "normal and crash values": header.named(*words.CRASHING),
        "three-point estimates": header.has(*words.THREE_POINTS),
        "an outline of tasks": header.has("outline_level"),
    }
    return next((name for name, present in kinds.items() if present), "one row per mode")


def _entries(body: Body, on_arrows: bool, is_options: bool) -> dict[str, Entry]:
    header = body.header
    entries = dict[str, Entry]()
    one_row_each = header.options or header.named(*words.CRASHING)
    described = header.named(
        *words.ACTIVITY_TEXTS, *words.ACTIVITY_NUMBERS, *words.LIMITS, *words.STORED
    )
    extras = {meaning: header.columns[meaning] for meaning in header.named(*words.MODE_EXTRAS)}
    entry: Entry | None = None  # that of the row above, until this row names its own
    for row in body.rows:
        id_ = header.text(row, "activity")
        cells = {m: header.text(row, m) for m in described}
        for meaning, positions in header.links.items():
            cells[meaning] = ", ".join(
                with_kind_of(header.row[k], row[k]) for k in positions if row[k]
            )
        if on_arrows:
            id_, cells = as_arrow(id_, cells)
        above = entry
        if id_:
            if one_row_each and id_ in entries:
                raise row.error(f"the id {id_!r} is used twice. Rename one of the activities.")
            alike = entry and id_ != entry.id and id_.casefold() == entry.id.casefold()
            if entry and alike and not body.grid.is_ours:
                warn(f"{row.place}: {id_!r} was read as another activity than {entry.id!r}.")
            entry = entries.setdefault(id_, Entry(id_, row))
        elif entry is None or one_row_each or not _continues(cells, entry):
            raise row.error(
                f"the row with {row.filled[0]!r} names no activity. Name one, or remove the row."
            )
        if entry.modes:  # each mode may have stored dates of its own
            cells = {m: text for m, text in cells.items() if m not in words.STORED or not entry[m]}
        if not is_options:  # whose ids are those of a schedule
            _require_no_namesake(entry, row, cells, header, above)
        entry.describe(row, cells)
        given = {m: row[k] for m, k in extras.items() if not _is_blank(m, row[k])}
        if entry.modes and "min_run" in entry.modes[0].cells:  # an empty one repeats the first
            given.setdefault("min_run", entry.modes[0].cells["min_run"])
        for mode in _side_by_side(row, header) if header.options else [_one_mode(row, header)]:
            mode.cells.update(given)
            entry.modes.append(mode)
    return entries


def _is_blank(meaning: str, text: str) -> bool:
    """A blank impact is 0, the best there may be. N/A can mean unknown, so it is no blank there."""
    blanks = {"", *words.DASHES} if meaning.startswith("impact:") else words.NONE
    return text.casefold() in blanks


def _require_no_namesake(
    entry: Entry, row: Row, cells: dict[str, str], header: Header, above: Entry | None
) -> None:
    """Two rows of one id are two modes, but may be two tasks of one name."""
    new_links = any(
        cells.get(m, "").casefold() not in words.NONE and not entry[m] for m in words.LINK_COLUMNS
    )
    if len(entry.modes) == 1 and not header.has("mode") and (entry is not above or new_links):
        raise row.error(
            f"{entry.id!r} may be another mode of the activity of that name above, or another "
            "task. If it is another task, rename it. If it is a mode, add a column 'mode'."
        )


def _continues(cells: dict[str, str], above: Entry) -> bool:
    """Whether a row without an id may be one more mode of the activity above."""
    return all(not text or text == above[meaning] for meaning, text in cells.items())


def _one_mode(row: Row, header: Header) -> ModeEntry:
    cells = {m: header.text(row, m) for m in words.MODE_FIELDS if m in header.columns}
    if estimates := three_in_one(cells.get("duration", "")):
        cells |= dict(zip(words.THREE_POINTS, estimates, strict=True))
        del cells["duration"]
    return ModeEntry(row, header.text(row, "mode"), cells, header.text(row, "method"))


def _side_by_side(row: Row, header: Header) -> list[ModeEntry]:
    modes = []
    for name, option in header.options.items():
        cells = {
            meaning: row[k]
            for meaning, k in option.items()
            if meaning in words.MODE_FIELDS or not _is_blank(meaning, row[k])
        }
        modes.append(ModeEntry(row, name, cells))
    filled = [m for m in modes if any(t.casefold() not in words.NONE for t in m.cells.values())]
    return filled or modes[:1]
