"""Stage 8: the links, from arrows or from cells such as 'A, B FS+1..3'."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from tcqlib.arithmetic.fractions import exact, exact_time
from tcqlib.errors import ProjectError, did_you_mean
from tcqlib.io.rules import PercentageLink
from tcqlib.io.tables.arrows import arrow_links
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import at, loosely, warn
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.header import Table
from tcqlib.io.tables.layouts import Layout
from tcqlib.io.tables.link_list import Listed, listed_links
from tcqlib.io.tables.link_spellings import KINDS, in_our_spelling
from tcqlib.io.tables.notation import Notation
from tcqlib.io.tables.numerals import ELAPSED_UNIT, parse_span
from tcqlib.io.tables.vocabulary import ENDS, NONE, UNITS
from tcqlib.model.activities import Activity, Link

UNIT = "|".join([*sorted(UNITS, key=len, reverse=True), "%", ELAPSED_UNIT])
SPAN = rf"(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?(?:\s*(?:{UNIT})\??(?:\s*\d+\s*(?:{UNIT}))?)?"
RULE = re.compile(
    rf"(?P<id>.+?)\s*\(?(?P<kind>FS|SS|FF|SF)\s*(?P<lag>[+-]\s*{SPAN})?"
    rf"(?:\s*~\s*(?P<sd>{SPAN}))?(?:\s*\.\.\s*(?P<most>[+-]?\s*{SPAN}))?\)?",
    re.IGNORECASE,
)
LAG_THEN_COMMA = re.compile(
    rf"((?:(?:FS|SS|FF|SF|(?P<local>{'|'.join(KINDS)}))\s*[+-]|\.\.[+-]?|~)\s*\d+),"
    rf"(?P<digits>\d+)(?P<unit>\s*(?:{UNIT})(?!\w))?",
    re.IGNORECASE,
)
BOTH_ENDS = re.compile(r"(?P<kind>FS|SS|FF|SF)(?P<id>[^+-]+)(?P<lag>.*)")  # after the 1 of 1FS2
JOINERS = re.compile(r"\s+(?:and|&)\s+|\s*[&/|，、；]\s*")
UNSIGNED_LAG = re.compile(r"[\d\s](FS|SS|FF|SF)\s+\d+$", re.IGNORECASE)
TWO_AS_ONE = re.compile(r"(\d+)\.(\d+)")  # 2,3 where the comma is the decimal mark
WRONG_ENDS = {"follows": ("end", "finish"), "precedes": ("start", "begin")}
LONGEST_ID = 12  # in words or letters, when a cell is cut into ids


@dataclass(frozen=True)
class Reference:
    """The other end of a link, and its rule."""

    id: str
    kind: str = "FS"
    lag: float = 0.0
    max_lag: float | None = None
    lag_sd: float = 0.0
    in_percent: bool = False  # of the predecessor's duration
    after: str = ""  # the predecessor, where a cell names both ends

    def link(self, predecessor: str, successor: str, durations: Mapping[str, float]) -> Link:
        """`durations` are those of the activities' first modes."""
        if self.after:
            predecessor, successor = self.after, self.id
        ends = predecessor, successor, self.kind
        if not self.in_percent:
            return Link(*ends, self.lag, self.max_lag, lag_sd=self.lag_sd)
        if predecessor not in durations:
            raise ProjectError(
                f"the percentage lag from {predecessor!r} to {successor!r} needs a duration, which "
                f"{predecessor!r} has not. Give the lag in periods."
            )
        share = exact(self.lag) / 100
        lag = float(share * exact_time(durations[predecessor]))
        return PercentageLink(*ends, lag, self.max_lag, lag_sd=self.lag_sd, share=float(share))


def read_links(
    body: Body, layout: Layout, notation: Notation, activities: list[Activity], listed: list[Listed]
) -> list[Link]:
    entries = layout.entries
    durations = {a.id: a.modes[0].duration for a in activities}
    if layout.on_arrows:
        return arrow_links(entries, layout.dummies, body.grid.source)
    loose = _loose_spellings(entries)
    for number, id_ in _row_numbers(body, entries).items():
        loose[number].add(id_)
    resolver = _Resolver(entries, loose, notation)
    before = []
    after = []
    for id_, entry in entries.items():
        with at(entry.row_of("predecessors")):
            for other in resolver.read(id_, "follows", entry["predecessors"]):
                before.append(other.link(other.id, id_, durations))
        with at(entry.row_of("successors")):
            for other in resolver.read(id_, "precedes", entry["successors"]):
                after.append(other.link(id_, other.id, durations))
    for each in listed:
        before += _links_in(each, resolver, durations)
    if resolver.misplaced:
        owner, verb, word = resolver.misplaced[0]
        body.warn(
            f"{entries[owner].row.place}: {owner!r} {verb} {word!r}, which is no activity, and "
            "was read as no link. Name the activities that are meant."
        )
    if resolver.decimals:
        owner, cell = resolver.decimals[0]
        body.warn(
            f"{entries[owner].row.place}: the link {cell!r} was read as {cell.replace('.', ', ')!r}"
            ", since a spreadsheet may take such a list for a number. Put a space after its comma."
        )
    if before and after and (disputed := set(before) ^ set(after)):
        link = min(disputed, key=repr)
        raise entries[link.successor].row.error(
            f"predecessors and successors disagree on the link from {link.predecessor!r} to "
            f"{link.successor!r}. Correct one, or keep only one of the two columns."
        )
    return before or after


def report_further_list(
    table: Table, layout: Layout, notation: Notation, activities: list[Activity], links: list[Link]
) -> None:
    """A list of links that was not read needs a warning, unless it repeats those that were."""
    durations = {a.id: a.modes[0].duration for a in activities}
    resolver = _Resolver(layout.entries, _loose_spellings(layout.entries), notation)
    known = set(links)
    try:
        listed = [k for each in listed_links(table) for k in _links_in(each, resolver, durations)]
        is_repeat = known.issuperset(listed)
    except ProjectError:
        is_repeat = False
    if not is_repeat:
        warn(
            f"{table.grid.source}: the sheet {table.grid.sheet!r} lists links that the project "
            "does not have, and was not read. Keep all links in one place, or remove that sheet."
        )


def _links_in(listed: Listed, resolver: "_Resolver", durations: Mapping[str, float]) -> list[Link]:
    with at(listed.row):
        id_ = resolver.activity(listed.owner)
        if listed.meaning == "predecessors":
            found = resolver.read(id_, "follows", listed.cell)
            return [other.link(other.id, id_, durations) for other in found]
        found = resolver.read(id_, "precedes", listed.cell)
        return [other.link(id_, other.id, durations) for other in found]


def _loose_spellings(entries: Mapping[str, Entry]) -> dict[str, set[str]]:
    loose = defaultdict(set)
    for id_, entry in entries.items():
        loose[loosely(id_)].add(id_)
        loose[loosely(entry["name"] or id_)].add(id_)
    return loose


def _row_numbers(body: Body, entries: Mapping[str, Entry]) -> dict[str, str]:
    """Return the id of each row number, if no id begins with a digit and every link does."""
    cells = [entry[m] for entry in entries.values() for m in body.header.links]
    cells = [cell for cell in cells if cell.casefold() not in NONE | ENDS]
    named = any(id_[0].isdigit() for id_ in entries) or body.header.has("name")
    if named or not cells or not all(cell[0].isdigit() for cell in cells):
        return {}
    top = body.header.row
    body.warn(f"{top.place}: links were read as row numbers, with 1 as the row below this.")
    return {str(entry.row.number - top.number): id_ for id_, entry in entries.items()}


@dataclass
class _Resolver:
    """Resolves by id, then by a looser spelling of it or by name, where only one activity fits."""

    ids: Mapping[str, Entry]
    loose: Mapping[str, set[str]]  # the ids that each loose spelling or name may mean
    notation: Notation
    run_together: str = ""  # an example, if the table writes B and C as BC
    splittable: str = ""  # an id in use that could be read so
    decimals: list[tuple[str, str]] = field(default_factory=list)  # owners of cells such as 2.3
    misplaced: list[tuple[str, str, str]] = field(default_factory=list)  # as in: A follows End

    def activity(self, text: str) -> str:
        if (id_ := self._id(text)) is None:
            remedy = did_you_mean(text, self.ids) or " Add it, or remove the link."
            raise ProjectError(f"{text!r} has a link, but is not an activity.{remedy}")
        return id_

    def read(self, owner: str, verb: str, cell: str) -> list[Reference]:
        cell = LAG_THEN_COMMA.sub(self._with_decimal_point, cell)
        if cell[:1] + cell[-1:] in ("[]", "{}", "()") and cell not in self.ids:
            cell = re.sub("['\"]", "", cell[1:-1])
        items = (item.strip() for item in re.split(r"[,;\n]", cell))
        found = [reference for item in items for reference in self._item(item, owner, verb)]
        if self.run_together and self.splittable:
            raise ProjectError(
                f"{self.run_together!r} runs ids together, so {self.splittable!r} may be one "
                "activity or several. Separate ids with commas."
            )
        return found

    def _with_decimal_point(self, match: re.Match[str]) -> str:
        """A comma may be decimal in such a table or language, and is so before a unit."""
        rest = match["digits"] + (match["unit"] or "")
        if not (self.notation.mark == "," or match["local"] or match["unit"]):
            return match[0]
        if rest not in self.ids:
            return f"{match[1]}.{rest}"
        if match["unit"]:
            return match[0]
        raise ProjectError(
            f"in {match.string!r}, {rest!r} may be an activity or the decimals of a lag. Write "
            "lags with a decimal point, and put a space after a comma between activities."
        )

    def _item(self, item: str, owner: str, verb: str) -> list[Reference]:
        if item not in self.ids and item.casefold() in NONE:
            return []
        if reference := self._one(item):
            if 1 < len(item) <= 4 and item.isalpha() and set(item) <= self.ids.keys():
                self.splittable = item
            return [reference]
        ends = item.startswith(owner) and BOTH_ENDS.fullmatch(item.removeprefix(owner))
        if ends and (reference := self._one(f"{ends['id']} {ends['kind']}{ends['lag']}")):
            return [replace(reference, after=owner)]
        if item.casefold() in ENDS:
            if item.casefold() in WRONG_ENDS[verb]:
                self.misplaced.append((owner, verb, item))
            return []
        if (pair := TWO_AS_ONE.fullmatch(item)) and (both := self._pair(*pair.groups())):
            self.decimals.append((owner, item))
            return both
        if UNSIGNED_LAG.search(item):
            raise ProjectError(
                f"in {item!r}, the number after the type may be a lag or another activity. Put a "
                "sign before a lag, as in 'A SS+2', or a comma before an activity."
            )
        readings = _cuts(JOINERS.sub(" ", item).split(), " ", self._one)
        if not readings and not item.isdigit():  # 12 is too likely to be a slip for one id
            readings = _cuts(
                list(item), "", lambda id_: Reference(id_) if id_ in self.ids else None
            )
            self.run_together = item if readings else self.run_together
        if len(readings) == 1:
            return readings[0]
        if readings:
            ways = " or as ".join(repr(", ".join(r.id for r in way)) for way in readings)
            raise ProjectError(f"{item!r} can be read as {ways}. Separate ids with commas.")
        match = RULE.fullmatch(item)
        unknown = match["id"] if match else item
        if not match and re.split(r"\s|[+-]|FS|SS|FF|SF", item)[0] in self.ids:
            remedy = " Separate ids with commas, and write lags as in 'A SS+2' or 'A FS+1..3'."
        else:
            remedy = did_you_mean(unknown, self.ids) or " Add it, or remove the link."
        raise ProjectError(f"{owner!r} {verb} {unknown!r}, which is not an activity.{remedy}")

    def _pair(self, whole: str, decimals: str) -> list[Reference]:
        """The links 2 and 3 from the number 2.3, unless the table has ids such as 2.1."""
        first = self._id(whole)
        seconds = [id_ for zeros in ("", "0", "00") if (id_ := self._id(decimals + zeros))]
        if not first or not seconds or self._has_dotted_numbers:
            return []
        if len(seconds) > 1:  # a number loses its last zeros
            raise ProjectError(
                f"the number {whole}.{decimals} may mean {first!r} with "
                f"{' or '.join(map(repr, seconds))}. Write the ids with a comma and a space."
            )
        return [Reference(first), Reference(seconds[0])]

    @cached_property
    def _has_dotted_numbers(self) -> bool:
        texts = (text for e in self.ids.values() for text in (e.id, e["outline_number"]))
        return any(TWO_AS_ONE.match(loosely(text)) for text in texts)

    def _one(self, text: str) -> Reference | None:
        if text in self.ids:
            return Reference(text)
        match = RULE.fullmatch(in_our_spelling(text))
        if not (match and match["id"] in self.ids) and (id_ := self._id(text)):
            return Reference(id_)
        if not (match and (id_ := self._id(match["id"]))):
            return None
        in_percent = "%" in (given := match["lag"] or "")
        lag, sd, most = map(self._span, (given.rstrip("% "), *match.group("sd", "most")))
        return Reference(id_, match["kind"].upper(), lag or 0.0, most, sd or 0.0, in_percent)

    def _span(self, text: str | None) -> float | None:
        bare = re.sub(r"^([+-])\s+", r"\1", text or "")
        period, day = self.notation.period, self.notation.common_day
        return float(parse_span(bare, "the lag", ".", period, day)) if bare else None

    def _id(self, text: str) -> str | None:
        if text in self.ids:
            return text
        if len(fits := sorted(self.loose.get(loosely(text), ()))) > 1:
            raise ProjectError(
                f"{text!r} may mean {' or '.join(map(repr, fits))}. Write that id exactly."
            )
        return fits[0] if fits else None


def _cuts(
    pieces: list[str], glue: str, resolve: Callable[[str], Reference | None]
) -> list[list[Reference]]:
    """Return up to two ways to cut the pieces into references."""
    ways: list[list[list[Reference]]] = [[[]]]
    for end in range(1, len(pieces) + 1):
        found = []
        for start in range(max(0, end - LONGEST_ID), end):
            if ways[start] and (reference := resolve(glue.join(pieces[start:end]))):
                found += [[*way, reference] for way in ways[start]]
        ways.append(found[:2])
    return ways[-1] if pieces else []
