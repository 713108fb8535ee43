"""Reading, stage 2: where the header is, and what each column means."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.cells import Row
from tcqlib.model.errors import ProjectError, did_you_mean

MODE_FIELDS = ("duration", "cost", "quality")
LINK_COLUMNS = ("predecessors", "successors")
SEARCHED_ROWS = 200
SEARCHED_CELLS = 20_000  # filled ones, so that wide rows end the search sooner
LISTED_CHARACTERS = 1000


@dataclass
class Header:
    """`columns` gives the position of each meaning, and `options` those of side-by-side modes.

    `links` lists all columns of predecessors and of successors. The body begins at row `body`.
    """

    row: Row
    body: int
    columns: dict[str, int] = field(default_factory=dict)
    options: dict[str, dict[str, int]] = field(default_factory=dict)
    links: dict[str, list[int]] = field(default_factory=dict)
    clashes: list[tuple[str, int, int]] = field(default_factory=list)

    def named(self, *kinds: str) -> list[str]:
        """The meanings of the given kinds, where 'use:crew' is of the kind 'use'."""
        return [meaning for meaning in self.columns if meaning.partition(":")[0] in kinds]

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


class HeaderReader:
    """`renamed` maps a meaning to the user's header for it, or to None if there is none."""

    def __init__(self, renamed: Mapping[str, str | None]) -> None:
        known = [meaning for meaning in words.SPELLINGS if meaning != "label"]
        if not isinstance(renamed, Mapping):
            raise ProjectError(
                f"columns is {renamed!r}. Give a dict, as in {{'duration': 'Napok'}}."
            )
        for meaning in renamed:
            if meaning not in known and not words.RESOURCE.fullmatch(meaning):
                raise ProjectError(
                    f"columns= names {meaning!r}, which tcqlib does not know."
                    f"{did_you_mean(meaning, known)} It knows {', '.join(known)}."
                )
        self.renamed = dict(renamed)
        self.own = {words.squeezed(str(h)): m for m, h in renamed.items() if h is not None}
        self._meaning = cache(self._look_up)

    def score(self, rows: list[Row]) -> tuple:
        header = self.find(rows)
        return (False, 0, 0) if header is None else _merit(header)

    def find(self, rows: list[Row]) -> Header | None:
        """The first complete header, of one row or two; failing that, the likeliest."""
        best, searched = None, 0
        for k, row in enumerate(rows[:SEARCHED_ROWS]):
            if searched > SEARCHED_CELLS or (best and not best.missing and k >= best.body):
                break
            searched += len(row.filled)
            for header in self._candidates(row, rows[k + 1] if k + 1 < len(rows) else None, k):
                if best is None or _merit(header) > _merit(best):
                    best = header
        return best

    def _candidates(self, row: Row, below: Row | None, k: int) -> Iterator[Header]:
        if row[0].startswith("# "):
            return
        if below and len(row.filled) > 1 and self._goes_on(below):
            yield self._two_rows(row, below, k + 2)
        yield self._header(row, [self._meaning(text) for text in row.cells], [], k + 1)

    def _goes_on(self, row: Row) -> bool:
        """Whether a row can be the lower half of a header: it has known words, and no numbers."""
        known = any(self._meaning(cell) or self._meaning(f"{cell} cost") for cell in row.filled)
        return known and not any(re.match(r"\W*\d", cell) for cell in row.cells)

    def _look_up(self, text: str) -> str | None:
        keys = words.keys(text)
        if own := next((self.own[key] for key in keys[:2] if key in self.own and text), None):
            return own
        if match := words.RESOURCE.fullmatch(text):
            return f"{match[1].lower()}:{match[2]}"
        for key in keys:
            stem = key.rstrip("0123456789")
            if meaning := words.MEANING.get(key) or words.MEANING.get(
                stem if words.MEANING.get(stem) in LINK_COLUMNS else ""
            ):
                return None if meaning in self.renamed else meaning
            if match := next(filter(None, (p.fullmatch(key) for p in words.OPTION)), None):
                return f"{words.OPTION_FIELDS[match['field'][0]]}@{match['number']}"
        return None

    def _two_rows(self, top: Row, bottom: Row, body: int) -> Header:
        """An upper cell also stands over the empty ones to its right, as a merged cell does."""
        labels, meanings, groups, above = [], [], [], ""
        for k in range(max(len(top.cells), len(bottom.cells))):
            above = top[k] or (above if bottom[k] else "")
            label = above if above == bottom[k] else f"{above} {bottom[k]}".strip()
            tries = (label, f"{bottom[k]} {above}", bottom[k], top[k])
            found = [meaning for meaning in map(self._meaning, tries) if meaning]
            # A mode is named by the cell above it, even one that reads 'Option 2'.
            meanings.append(next((m for m in found if "@" not in m), found[0] if found else None))
            labels.append(label)
            groups.append(above)
        return self._header(Row(bottom.place, labels), meanings, groups, body)

    def _header(self, row: Row, meanings: list[str | None], groups: list[str], body: int) -> Header:
        letters = [text and words.keys(text)[1] for text in row.cells]
        for trio in words.LETTER_SETS:
            if set(trio) <= set(letters):
                for letter, estimate in zip(trio, words.THREE_POINTS, strict=True):
                    meanings[letters.index(letter)] = estimate
        _settle_identity(meanings, "activity" in self.renamed)
        _number_repeats(meanings, letters, groups)
        header = Header(row, body)
        for position, meaning in ((k, m) for k, m in enumerate(meanings) if m):
            if meaning in LINK_COLUMNS:
                header.links.setdefault(meaning, []).append(position)
            else:
                field_, _, option = (
                    (meaning, "", "") if ":" in meaning.split("@")[0] else meaning.partition("@")
                )
                found = header.options.setdefault(option, {}) if option else header.columns
                if found.setdefault(field_, position) != position:
                    header.clashes.append((field_, found[field_], position))
        if header.links or not header.has("from", "to"):  # then they are dates, or something else
            header.columns = {m: k for m, k in header.columns.items() if m not in ("from", "to")}
        return header

    def require_sound(self, header: Header) -> None:
        row, found = header.row, ", ".join(map(repr, header.row.filled))
        found = found[:LISTED_CHARACTERS] + "…" * (len(found) > LISTED_CHARACTERS)
        for meaning, text in self.renamed.items():
            if text is not None and meaning not in header.meanings.values():
                raise row.error(f"there is no column {text!r}. The headers are {found}.")
        if missing := header.missing:
            example = ", ".join(f"{meaning!r}: ..." for meaning in missing)
            raise row.error(
                f"found no {' and no '.join(missing)} column among {found}. Rename the headers, "
                f"or say which is which with columns={{{example}}}."
            )
        for meaning, first, second in header.clashes:
            raise row.error(
                f"both {row[first]!r} and {row[second]!r} could be the {meaning} column. "
                f"Rename one, or choose with columns={{{meaning!r}: ...}}."
            )
        for text in (row[k] for k in header.ignored):
            if words.CONSTRAINT.fullmatch(words.squeezed(text)):
                raise row.error(
                    f"the column {text!r} seems to matter, and tcqlib cannot tell how. Remove it, "
                    "or say what it is with columns=. Lags go with predecessors, as in 'A SS+2'."
                )
        if header.has("slope") and not header.named("crash_duration", "reduction"):
            raise row.error(
                f"{row[header.columns['slope']]!r} reads as the cost of each period saved, but no "
                "column says how many can be. Add one, or give each activity's whole cost."
            )
        money = [k for k, meaning in header.meanings.items() if re.search("cost|slope", meaning)]
        multiples = {words.multiple_in(row[k]): row[k] for k in money if words.multiple_in(row[k])}
        if len(multiples) > 1:
            named = " and ".join(map(repr, multiples.values()))
            raise row.error(f"{named} count money in different multiples. Use one.")
        if header.options and (both := header.named("mode", *MODE_FIELDS)):
            raise row.error(
                f"{row[header.columns[both[0]]]!r} gives one mode a row, but numbered columns give "
                "modes side by side. Keep one of the two layouts."
            )
        wanted = {"duration"}.union(*header.options.values())
        for name, option in header.options.items():
            if absent := wanted - set(option):
                raise row.error(f"option {name} has no {min(absent)} column. Add it.")


def _merit(header: Header) -> tuple[bool, int, int]:
    known = len(header.meanings)
    return not header.missing, known if known > 1 else 0, min(len(header.row.filled), 2)


def _settle_identity(meanings: list[str | None], chosen: bool) -> None:
    """A column such as 'Task' is the id if no other is, and else the name."""
    has_id = chosen or "activity" in meanings
    for fallback in ("label", "name", "outline_number"):
        if not has_id and fallback in meanings:
            meanings[meanings.index(fallback)], has_id = "activity", True
    has_name = "name" in meanings
    for k in [k for k, meaning in enumerate(meanings) if meaning == "label"]:
        meanings[k] = None if has_name else "name"
    for k in [k for k, meaning in enumerate(meanings) if meaning == "name"][1:]:
        meanings[k] = None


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
