"""Stage 2: where the header is, and what each column means."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.cells import Grid, Row
from tcqlib.io.tables.vocabulary import LINK_COLUMNS, MODE_FIELDS, Glossary

SEARCHED_ROWS = 200
SEARCHED_CELLS = 20_000  # filled ones, so that wide rows end the search sooner


@dataclass(frozen=True)
class Header:
    """`columns` gives the position of each meaning, and `options` those of side-by-side modes.

    `links` lists all columns of predecessors and of successors. The body begins at row `body`.
    `top` is the number of the header's first row, as a spreadsheet counts it.
    """

    row: Row
    top: int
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
    def is_outline(self) -> bool:
        return bool(self.named("outline_level", "outline_number"))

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
        found = {"activity": named, "duration": timed}
        return [meaning for meaning in found if not found[meaning]]


class Table(NamedTuple):
    grid: Grid
    header: Header

    @property
    def rows(self) -> list[Row]:
        """The rows under the header."""
        return self.grid.rows[self.header.body :]


def header_score(rows: list[Row], glossary: Glossary) -> tuple[bool, int, int, int]:
    """Among equals the earlier is better, since a wrong separator splits only some later row."""
    header = find_header(rows, glossary)
    return (False, 0, 0, 0) if header is None else (*_merit(header), -header.row.number)


def find_header(rows: list[Row], glossary: Glossary) -> Header | None:
    """The first complete header, of one row or two; failing that, the likeliest."""
    best = None
    searched = 0
    for k, row in enumerate(rows[:SEARCHED_ROWS]):
        if searched > SEARCHED_CELLS or (best and not best.missing and k >= best.body):
            break
        searched += len(row.filled)
        if row[0].startswith("# "):
            continue
        candidates = [best] if best else []
        single = _one_row(rows, k, glossary)
        if k + 1 < len(rows) and len(row.filled) > 1 and _is_lower_half(rows[k + 1], glossary):
            double = _two_rows(row, rows[k + 1], k + 2, glossary)
            # Only a gain shows that a row with figures, or the first of a list, is half a header.
            lower = _one_row(rows, k + 1, glossary)
            has_stray_top = row.has_figure and _merit(double) <= _merit(lower)
            has_stray_bottom = double.missing and _merit(double) <= _merit(single)
            if not has_stray_top and not has_stray_bottom:
                candidates.append(double)
        best = max([*candidates, single], key=_merit)
    if best and best.missing and not _merit(best)[1]:
        for k in heading_rows(rows)[:1]:
            best = _one_row(rows, k, glossary)
    return best


def heading_rows(rows: list[Row]) -> list[int]:
    """Where a header may stand, whatever its words: a row of text over one with figures."""
    return [
        k
        for k, (row, below) in enumerate(pairwise(rows[:SEARCHED_ROWS]))
        if below.has_figure and not row.has_figure and len(row.filled) >= max(len(below.filled), 2)
    ]


def _is_lower_half(row: Row, glossary: Glossary) -> bool:
    """Whether a row can go on with a header: it has known words, and no numbers."""
    texts = [cell for cell in row.filled if cell not in words.DASHES]
    known = any(glossary.meaning(text) or glossary.meaning(f"{text} cost") for text in texts)
    return known and not any(re.match(r"\W*\d", cell) for cell in row.cells)


def _one_row(rows: list[Row], k: int, glossary: Glossary) -> Header:
    return _header(rows[k], list(map(glossary.meaning, rows[k].cells)), [], k + 1, glossary)


def _two_rows(top: Row, bottom: Row, body: int, glossary: Glossary) -> Header:
    """An upper cell also stands over the empty ones to its right, as a merged cell does."""
    labels = []
    meanings = []
    groups = []
    above = ""
    for k in range(max(len(top.cells), len(bottom.cells))):
        above = top[k] or (above if bottom[k] else "")
        is_alone = above == bottom[k] or bottom[k] in words.DASHES
        label = above if is_alone else f"{above} {bottom[k]}".strip()
        tries = (label, f"{bottom[k]} {above}", bottom[k], top[k])
        found = [meaning for meaning in map(glossary.meaning, tries) if meaning]
        if glossary.ignored.keys() & set(map(words.squeezed, (*tries, above))):
            found = []
        # A mode is named by the cell above it, even one that reads 'Option 2'.
        meanings.append(next((m for m in found if "@" not in m), found[0] if found else None))
        labels.append(label)
        groups.append(above)
    header = _header(Row(bottom.place, labels, bottom.number), meanings, groups, body, glossary)
    return replace(header, top=top.number)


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
    _prefer_named(meanings, row, glossary)
    _settle_identity(meanings, "activity" in glossary.renamed)
    _number_repeats(meanings, letters, groups)
    header = Header(row, row.number, body, columns={}, options={}, links={}, clashes=[])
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
    if header.options:
        _share_out(header)
    return header


def _prefer_named(meanings: list[str | None], row: Row, glossary: Glossary) -> None:
    """Of headers such as 'Time' and 'Time (h)', keep the one that `columns=` spells exactly."""
    for meaning, text in glossary.renamed.items():
        if text in row.cells:
            for k, found in enumerate(meanings):
                if found == meaning and row[k] != text and meaning not in LINK_COLUMNS:
                    meanings[k] = None


def _share_out(header: Header) -> None:
    """A further column that stands once for each option belongs to the options, as costs do."""
    positions: dict[str, list[int]] = defaultdict(list)
    for meaning in header.named(*words.OPTION_EXTRAS):
        positions[_without_option(meaning, header.options)].append(header.columns[meaning])
    for meaning, _, position in header.clashes:
        if meaning in positions:
            positions[meaning].append(position)
    for meaning, found in positions.items():
        if len(found) != len(header.options) or len(found) == 1:
            continue
        by_position = {k: m for m, k in header.columns.items()}
        for position, name in zip(found, header.options, strict=True):
            written = by_position.get(position, meaning)
            option = _option_in(written, header.options) or name
            header.options[option][meaning] = position
            header.columns.pop(written, None)
        header.clashes[:] = [clash for clash in header.clashes if clash[0] != meaning]


def _option_in(meaning: str, options: Iterable[str]) -> str | None:
    """The option that ends a name, as in 'impact:co2 Fast'. 'use:crew 2' may be a second crew."""
    for name in options:
        is_resource = name.isdigit() and meaning.startswith(("use:", "spend:"))
        if meaning.endswith((f" {name}", f"_{name}", f" ({name})")) and not is_resource:
            return name
    return None


def _without_option(meaning: str, options: Iterable[str]) -> str:
    name = _option_in(meaning, options)
    return meaning.rpartition(name)[0].rstrip(" _(") if name else meaning


def _merit(header: Header) -> tuple[bool, int, int]:
    known = len(header.meanings)
    if header.missing:  # then a stray I and J prove little
        known -= len(header.named("from", "to"))
        if header.row.has_figure:  # and among figures, D1 and C1 are ids
            known = 0
    return not header.missing, known if known > 1 else 0, min(len(header.row.filled), 2)


def _settle_identity(meanings: list[str | None], chosen: bool) -> None:
    """A column such as 'Task' is the id if no other is, and else the name."""
    has_id = chosen or "activity" in meanings
    for fallback in ("label", "name", "outline_number"):
        if not has_id and fallback in meanings:
            meanings[meanings.index(fallback)] = "activity"
            has_id = True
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
