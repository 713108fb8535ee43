"""Stage 2: where the header is, and what each column means."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.cells import Grid, Row
from tcqlib.io.tables.vocabulary import LINK_COLUMNS, MODE_FIELDS, Glossary
from tcqlib.model.errors import ProjectError

SEARCHED_ROWS = 200
SEARCHED_CELLS = 20_000  # filled ones, so that wide rows end the search sooner


@dataclass(frozen=True)
class Header:
    """`columns` gives the position of each meaning, and `options` those of side-by-side modes.

    `links` lists all columns of predecessors and of successors. The body begins at row `body`.
    """

    row: Row
    body: int
    columns: dict[str, int]
    options: dict[str, dict[str, int]]
    links: dict[str, list[int]]
    clashes: list[tuple[str, int, int]]

    def named(self, *kinds: str) -> list[str]:
        """The meanings of the given kinds, where 'use:crew' is of the kind 'use'."""
        return [meaning for meaning in self.columns if meaning.partition(":")[0] in kinds]

    def text(self, row: Row, meaning: str) -> str:
        return row[self.columns.get(meaning)]

    def has(self, *meanings: str) -> bool:
        return all(meaning in self.columns for meaning in meanings)

    @property
    def meanings(self) -> dict[int, str]:
        found = {position: meaning for meaning, position in self.columns.items()}
        for name, option in self.options.items():
            found |= {position: f"{meaning} of mode {name}" for meaning, position in option.items()}
        for meaning, positions in self.links.items():
            found |= dict.fromkeys(positions, meaning)
        return dict(sorted(found.items()))

    @property
    def ignored(self) -> list[int]:
        known = self.meanings
        return [k for k, text in enumerate(self.row.cells) if text and k not in known]

    @property
    def missing(self) -> list[str]:
        named = self.has("activity") or self.has("from", "to")
        timed = self.has("duration") or self.options or self.has(*words.THREE_POINTS)
        return ["activity"] * (not named) + ["duration"] * (not timed)


class Table(NamedTuple):
    grid: Grid
    header: Header


def find_table(grids: list[Grid], glossary: Glossary) -> Table:
    """The one sheet that holds a project; one that tcqlib wrote goes before any other."""
    source = grids[0].source
    found = [Table(grid, header) for grid in grids if (header := _find(grid.rows, glossary))]
    if not found:
        raise ProjectError(f"{source}: the table is empty. Add a header and the activities.")
    whole = [table for table in found if not table.header.missing]
    whole = [table for table in whole if table.header.has("table_version")] or whole
    if len(whole) > 1:
        names = " and ".join(repr(table.grid.sheet) for table in whole)
        raise ProjectError(f"{source}: {names} each hold a project. Choose one with sheet=.")
    return max(whole or found, key=lambda table: (len(table.header.meanings), len(table.grid.rows)))


def header_score(rows: list[Row], glossary: Glossary) -> tuple[bool, int, int, int]:
    """Among equals the earlier is better, since a wrong separator splits only some later row."""
    header = _find(rows, glossary)
    return (False, 0, 0, 0) if header is None else (*_merit(header), -header.row.number)


def _find(rows: list[Row], glossary: Glossary) -> Header | None:
    """The first complete header, of one row or two; failing that, the likeliest."""
    best, searched = None, 0
    for k, row in enumerate(rows[:SEARCHED_ROWS]):
        if searched > SEARCHED_CELLS or (best and not best.missing and k >= best.body):
            break
        searched += len(row.filled)
        if row[0].startswith("# "):
            continue
        candidates = [best] if best else []
        if k + 1 < len(rows) and len(row.filled) > 1 and _is_lower_half(rows[k + 1], glossary):
            candidates.append(_two_rows(row, rows[k + 1], k + 2, glossary))
        candidates.append(_header(row, list(map(glossary.meaning, row.cells)), [], k + 1, glossary))
        best = max(candidates, key=_merit)
    return best


def _is_lower_half(row: Row, glossary: Glossary) -> bool:
    """Whether a row can go on with a header: it has known words, and no numbers."""
    known = any(glossary.meaning(cell) or glossary.meaning(f"{cell} cost") for cell in row.filled)
    return known and not any(re.match(r"\W*\d", cell) for cell in row.cells)


def _two_rows(top: Row, bottom: Row, body: int, glossary: Glossary) -> Header:
    """An upper cell also stands over the empty ones to its right, as a merged cell does."""
    labels, meanings, groups, above = [], [], [], ""
    for k in range(max(len(top.cells), len(bottom.cells))):
        above = top[k] or (above if bottom[k] else "")
        label = above if above == bottom[k] else f"{above} {bottom[k]}".strip()
        tries = (label, f"{bottom[k]} {above}", bottom[k], top[k])
        found = [meaning for meaning in map(glossary.meaning, tries) if meaning]
        found *= not glossary.ignored.keys() & set(map(words.squeezed, (*tries, above)))
        # A mode is named by the cell above it, even one that reads 'Option 2'.
        meanings.append(next((m for m in found if "@" not in m), found[0] if found else None))
        labels.append(label)
        groups.append(above)
    return _header(Row(bottom.place, labels, bottom.number), meanings, groups, body, glossary)


def _header(
    row: Row, meanings: list[str | None], groups: list[str], body: int, glossary: Glossary
) -> Header:
    letters = [text and words.keys(text)[1] for text in row.cells]
    for trio in words.LETTER_SETS:
        if set(trio) <= set(letters) - glossary.ignored.keys():
            for letter, estimate in zip(trio, words.THREE_POINTS, strict=True):
                meanings[letters.index(letter)] = estimate
    if "crash_cost" not in meanings and "crash_duration" not in glossary.renamed:
        # Without a cost at that duration, 'crash days' may as well be the days that can be saved.
        meanings = [
            None if re.fullmatch("crash(day|week)s?", k) else m
            for m, k in zip(meanings, letters, strict=True)
        ]
    _settle_identity(meanings, "activity" in glossary.renamed)
    _number_repeats(meanings, letters, groups)
    header = Header(row, body, columns={}, options={}, links={}, clashes=[])
    for position, meaning in ((k, m) for k, m in enumerate(meanings) if m):
        if meaning in LINK_COLUMNS:
            header.links.setdefault(meaning, []).append(position)
            continue
        is_named = ":" in meaning.split("@")[0]  # whose name may hold an @
        field, _, option = (meaning, "", "") if is_named else meaning.partition("@")
        found = header.options.setdefault(option, {}) if option else header.columns
        if found.setdefault(field, position) != position and field not in words.STORED:
            header.clashes.append((field, found[field], position))
    for positions in header.links.values():  # Primavera lists them twice: bare, and with their lags
        positions[:] = [k for k in positions if "detail" in letters[k]] or positions
    if header.links or not header.has("from", "to"):  # then they are dates, or something else
        header.columns.pop("from", None)
        header.columns.pop("to", None)
    return header


def _merit(header: Header) -> tuple[bool, int, int]:
    known = len(header.meanings)
    if header.missing:  # then a stray I and J prove little
        known -= len(header.named("from", "to"))
    return not header.missing, known if known > 1 else 0, min(len(header.row.filled), 2)


def _settle_identity(meanings: list[str | None], chosen: bool) -> None:
    """A column such as 'Task' is the id if no other is, and else the name."""
    has_id = chosen or "activity" in meanings
    for fallback in ("label", "name", "outline_number"):
        if not has_id and fallback in meanings:
            meanings[meanings.index(fallback)], has_id = "activity", True
    names = [k for kind in ("name", "label") for k, m in enumerate(meanings) if m == kind]
    for k in names:
        meanings[k] = "name" if k == names[0] else None


def _number_repeats(meanings: list[str | None], keys: list[str], groups: list[str]) -> None:
    """Duration, Cost, Duration, Cost, ... are options side by side, named by the cells above."""
    counts = Counter(meaning for meaning in meanings if meaning in MODE_FIELDS)
    places = [k for k, meaning in enumerate(meanings) if meaning == "duration"]
    names = [groups[k] if groups else "" for k in places]
    named = all(names) and len(set(names)) == len(names)
    alike = len(counts) > 1 and len({keys[k] for k in places}) == 1
    if len(places) > 1 and len(set(counts.values())) == 1 and (named or alike):
        seen: Counter[str] = Counter()
        for k, meaning in enumerate(meanings):
            if meaning in MODE_FIELDS:
                meanings[k] = f"{meaning}@{names[seen[meaning]] if named else seen[meaning] + 1}"
                seen[meaning] += 1
