"""Refuse a header that would be misread, and say which columns are not read."""

import re
from itertools import islice

from tcqlib.errors import did_you_mean
from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import warn
from tcqlib.io.tables.header import Header, Table
from tcqlib.io.tables.identity import named_in
from tcqlib.io.tables.layouts import Layout

LISTED_CHARACTERS = 1000
SAMPLED_ACTIVITIES = 200
FIGURE = re.compile(r"[\d.,-]+")


def require_sound(table: Table, glossary: words.Glossary) -> None:
    header = table.header
    row = table.header.row
    found = ", ".join(map(repr, row.filled))
    if len(found) > LISTED_CHARACTERS:
        found = found[:LISTED_CHARACTERS] + "…"
    parts = " ".join(row.filled).split()
    figures = [part for part in parts if FIGURE.fullmatch(part)]
    is_numbers = 2 * len(figures) >= len(parts) and (header.missing or glossary.renamed)
    if is_numbers or (header.missing and _is_like_the_rows(table)):
        raise row.error(
            f"the table seems to have no header row, as {found} is a row like the others. Add a "
            "first row that names the columns and is separated like the others, such as "
            "'activity, duration, predecessors' or 'from to duration'."
        )
    for k, meaning in header.meanings.items():
        if ":" not in meaning:
            require_at_most(row.place, len(row[k]), "characters in one value")
    read = {meaning.partition(" of mode ")[0] for meaning in header.meanings.values()}
    if header.has(*words.THREE_POINTS):
        read.add("duration")
    absent = [text for m, text in glossary.renamed.items() if text is not None and m not in read]
    written = words.squeezed(" ".join(row.filled))
    absent += [text for key, text in glossary.ignored.items() if key not in written]
    if absent:
        raise row.error(f"there is no column {absent[0]!r}. The headers are {found}.")
    for text in (row[k] for k in _unknown(header, glossary)):
        if {"normal", "crash"} <= set(re.findall("[a-z]+", text.casefold())):
            raise row.error(
                f"{text!r} holds two values in each cell. Give each value a column, such as "
                "'Normal time' and 'Crash time'."
            )
    if missing := header.missing:
        example = ", ".join(f"{meaning!r}: ..." for meaning in missing)
        unsplit = table.grid.separator == " " or (table.grid.separator and len(row.filled) == 1)
        raise row.error(
            f"found no {' and no '.join(missing)} column among {found}. Rename the headers, "
            f"or say which is which with columns={{{example}}}."
            + (" If the cells were split wrongly, name their separator=." if unsplit else "")
        )
    if header.clashes:
        meaning, first, second = header.clashes[0]
        ways = (f"columns={{{meaning!r}: {row[k]!r}}}" for k in (first, second))
        choice = f"choose with {' or '.join(ways)}"
        raise row.error(
            f"both {row[first]!r} and {row[second]!r} could be the {meaning} column. Rename one, "
            f"or {'remove it' if row[first] == row[second] else choice}."
        )
    for text in (row[k] for k in _unknown(header, glossary)):
        if words.CONSTRAINT.fullmatch(words.squeezed(text)):
            raise row.error(
                f"the column {text!r} seems to matter, and tcqlib cannot tell how. Say what it is "
                "with columns=. A link's type and lag go into the cell of its predecessor, as in "
                f"'A SS+2'. If the column does not matter, give ignore=[{text!r}]."
            )
    if header.has("slope") and not header.named("crash_duration", "reduction"):
        text = row[header.columns["slope"]]
        raise row.error(
            f"{text!r} reads as the cost of each period saved, but no column says how many can be. "
            "If it is the cost of each period of work, give "
            f"columns={{'cost_per_period': {text!r}}}. Otherwise add a column 'reduction', or "
            "remove this one."
        )
    money = [k for k, meaning in header.meanings.items() if re.match("[^:]*(cost|slope)", meaning)]
    multiples = {words.multiple_in(row[k]): row[k] for k in money if words.multiple_in(row[k])}
    if len(multiples) > 1:
        named = " and ".join(map(repr, multiples.values()))
        raise row.error(f"{named} count money in different multiples. Use one.")
    if header.options and (both := header.named("mode", *words.MODE_FIELDS)):
        raise row.error(
            f"{row[header.columns[both[0]]]!r} gives one mode a row, but numbered columns give "
            "modes side by side. Keep one of the two layouts."
        )
    wanted = {"duration"}.union(*header.options.values())
    for name, option in header.options.items():
        if lacking := wanted - set(option):
            raise row.error(f"option {name} has no {min(lacking)} column. Add it.")


def _is_like_the_rows(table: Table) -> bool:
    """Whether the row that was taken for the header has figures where the next one has."""
    pairs = (zip(table.header.row.cells, row.cells, strict=False) for row in table.rows[:1])
    return any(all(map(FIGURE.fullmatch, pair)) for each in pairs for pair in each)


def _unknown(header: Header, glossary: words.Glossary) -> list[int]:
    """The columns that are not read, but for those that the user has waived."""
    waived = [
        *glossary.ignored,
        *(
            words.squeezed(m)
            for m, text in glossary.renamed.items()
            if text is None and m in words.MODE_FIELDS
        ),
    ]

    def is_waived(text: str) -> bool:  # perhaps by one half of a header of two rows
        if len(text) > words.LONGEST_HEADER:
            return words.squeezed(text) in waived
        halves = re.split(r"(?=\s)", text)
        pieces = ("".join(part) for k in range(len(halves)) for part in (halves[:k], halves[k:]))
        return any(words.squeezed(piece) in waived for piece in pieces if piece)

    unread = [
        k for k in header.ignored if glossary.meaning(header.row[k]) not in words.LINK_COLUMNS
    ]
    return [k for k in unread if not is_waived(header.row[k])]


def report_ignored(body: Body, layout: Layout, glossary: words.Glossary) -> None:
    header = body.header
    row = body.header.row
    taken = {*header.meanings.values(), *words.SETTINGS, *words.STORED, "label", "from", "to"}
    taken |= {*words.FROM_PLANNERS}  # nobody types these by a slip
    unused = [meaning for meaning in words.SPELLINGS if meaning not in taken]
    waived = glossary.says_no_links or layout.on_arrows
    for k in _unknown(header, glossary):
        if words.HARMLESS.fullmatch(words.squeezed(row[k])):
            continue
        if not waived and _holds_links(k, layout, has_links=bool(header.links)):
            remedy = (
                f"Head it 'predecessors 2' to read it, or give ignore=[{row[k]!r}]."
                if header.links
                else f"Give columns={{'predecessors': {row[k]!r}}} (or 'successors'), or "
                "columns={'predecessors': None} if there are no links."
            )
            opening = "" if header.links else "there is no column of predecessors, but "
            raise row.error(f"{opening}{row[k]!r} holds ids of activities. {remedy}")
        hint = _as_objective(row[k]) or _as_known_column(row[k]) or did_you_mean(row[k], unused)
        warn(f"{row.place}: the column {row[k]!r} was ignored.{hint}")


def _as_known_column(text: str) -> str:
    advice = [how for how, sign in words.MEANT_AS.items() if sign.search(text.casefold())]
    return f" Head it {advice[0]}." if advice else ""


def _as_objective(text: str) -> str:
    kinds = [kind for kind, sign in words.FURTHER.items() if sign.search(text.casefold())]
    if not kinds:
        return ""
    better = "less is better" if kinds[0] == "impact" else "from 0 to 1, and more is better"
    return f" To trade it off, head it '{kinds[0]}:{text}' ({better})."


def _holds_links(column: int, layout: Layout, *, has_links: bool) -> bool:
    """Whether most of a column's filled cells name another activity.

    Bare numbers may be anything, such as crews. They count only where no other column has links,
    and some row is without.
    """
    sample = list(islice(layout.entries.values(), SAMPLED_ACTIVITIES))
    cells = {entry.id: named for entry in sample if (named := named_in(entry.row[column]))}
    bare = all(entry.row[column].isdigit() for entry in sample if entry.id in cells)
    known = set(layout.entries)
    if not bare and not any(map(str.isdigit, known)):  # a list of numbers may mean rows
        known |= {str(k + 1) for k in range(len(known))}
    naming = [id_ for id_, named in cells.items() if known.intersection(named) - {id_}]
    return 2 * len(naming) > len(cells) and not (bare and (has_links or len(cells) == len(sample)))
