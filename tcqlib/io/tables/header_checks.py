"""Refuse a header that would be misread, and say which columns are not read."""

import re
from itertools import islice

from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import warn
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.layouts import Layout
from tcqlib.model.errors import did_you_mean

LISTED_CHARACTERS = 1000
SAMPLED_ACTIVITIES = 200
FIGURE = re.compile(r"[\d.,-]+")
BETWEEN_IDS = re.compile(r"[+-]\s*[\d.]+\w*$|FS|SS|FF|SF")


def require_sound(header: Header, glossary: words.Glossary) -> None:
    row, found = header.row, ", ".join(map(repr, header.row.filled))
    found = found[:LISTED_CHARACTERS] + "…" * (len(found) > LISTED_CHARACTERS)
    if 2 * sum(map(bool, map(FIGURE.fullmatch, parts := " ".join(row.filled).split()))) >= len(
        parts
    ) and (header.missing or glossary.renamed):
        raise row.error(
            f"the table seems to have no header row, as {found} are figures. Add a first row that "
            "names the columns and is separated like the others, such as 'activity, duration, "
            "predecessors' or 'from to duration'."
        )
    read = {*header.meanings.values(), *["duration"] * header.has(*words.THREE_POINTS)}
    absent = [text for m, text in glossary.renamed.items() if text is not None and m not in read]
    written = words.squeezed(" ".join(row.filled))
    for text in absent + [text for key, text in glossary.ignored.items() if key not in written]:
        raise row.error(f"there is no column {text!r}. The headers are {found}.")
    if missing := header.missing:
        example = ", ".join(f"{meaning!r}: ..." for meaning in missing)
        raise row.error(
            f"found no {' and no '.join(missing)} column among {found}. Rename the headers, "
            f"or say which is which with columns={{{example}}}. If this is the wrong row or "
            "separator, give cells='A3:F40' or separator=';'."
        )
    for meaning, first, second in header.clashes:
        raise row.error(
            f"both {row[first]!r} and {row[second]!r} could be the {meaning} column. "
            f"Rename one, or choose with columns={{{meaning!r}: ...}}."
        )
    for text in (row[k] for k in _unknown(header, glossary)):
        if words.CONSTRAINT.fullmatch(words.squeezed(text)):
            raise row.error(
                f"the column {text!r} seems to matter, and tcqlib cannot tell how. Pass over it "
                f"with ignore=[{text!r}], or say what it is with columns=. Lags go with "
                "predecessors, as in 'A SS+2'."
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
    if header.options and (both := header.named("mode", *words.MODE_FIELDS)):
        raise row.error(
            f"{row[header.columns[both[0]]]!r} gives one mode a row, but numbered columns give "
            "modes side by side. Keep one of the two layouts."
        )
    wanted = {"duration"}.union(*header.options.values())
    for name, option in header.options.items():
        if lacking := wanted - set(option):
            raise row.error(f"option {name} has no {min(lacking)} column. Add it.")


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
        halves = re.split(r"(?=\s)", text)
        pieces = ("".join(part) for k in range(len(halves)) for part in (halves[:k], halves[k:]))
        return any(words.squeezed(piece) in waived for piece in pieces if piece)

    unread = [
        k for k in header.ignored if glossary.meaning(header.row[k]) not in words.LINK_COLUMNS
    ]
    return [k for k in unread if not is_waived(header.row[k])]


def report_ignored(body: Body, layout: Layout, glossary: words.Glossary) -> None:
    header, row = body.header, body.header.row
    taken = {*header.meanings.values(), *words.SETTINGS, *words.STORED, "label"}
    unused = [meaning for meaning in words.SPELLINGS if meaning not in taken]
    waived = glossary.renamed.get("predecessors", "") is None or layout.on_arrows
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
        if _holds_ids(k, layout):
            raise row.error(
                f"the links name what stands under {row[k]!r}, which is not read as the id. Give "
                f"columns={{'activity': {row[k]!r}}}."
            )
        hint = _as_objective(row[k]) or did_you_mean(row[k], unused)
        warn(f"{row.place}: the column {row[k]!r} was ignored.{hint}")


def _as_objective(text: str) -> str:
    kinds = [kind for kind, sign in words.FURTHER.items() if sign.search(text.casefold())]
    if not kinds:
        return ""
    better = "less is better" if kinds[0] == "impact" else "from 0 to 1, and more is better"
    return f" To trade it off, head it '{kinds[0]}:{text}' ({better})."


def _named_in(text: str) -> list[str]:
    """What a cell would name, if it held links."""
    items = [item.strip() for item in re.split(r"[,;]", text) if item.strip()]
    pieces = (
        piece.strip()
        for item in items
        for piece in (item, item.split()[0], *BETWEEN_IDS.split(item))
    )
    return [piece for piece in pieces if piece.casefold() not in words.NONE | words.ENDS]


def _holds_links(column: int, layout: Layout, *, has_links: bool) -> bool:
    """Whether most of a column's filled cells name another activity.

    Bare numbers may be anything, such as crews. They count only where no other column has links,
    and some row is without.
    """
    sample = list(islice(layout.entries.values(), SAMPLED_ACTIVITIES))
    cells = {entry.id: named for entry in sample if (named := _named_in(entry.row[column]))}
    bare = all(entry.row[column].isdigit() for entry in sample if entry.id in cells)
    known = set(layout.entries)
    if not bare and not any(map(str.isdigit, known)):  # a list of numbers may mean rows
        known |= {str(k + 1) for k in range(len(known))}
    naming = sum(
        any(name in known and name != id_ for name in named) for id_, named in cells.items()
    )
    return 2 * naming > len(cells) and not (bare and (has_links or len(cells) == len(sample)))


def _holds_ids(column: int, layout: Layout) -> bool:
    """Whether the links name this column's cells, and not the activities."""
    entries = list(layout.entries.values())
    own, taken = (
        {entry.row[column] for entry in entries},
        {t for e in entries for t in (e.id, e["name"])},
    )
    cells = [
        _named_in(entry[m]) for entry in entries[:SAMPLED_ACTIVITIES] for m in words.LINK_COLUMNS
    ]
    named = [set(each) for each in cells if each]
    return (
        bool(named)
        and len(own) == len(entries)
        and all(each & own and not each & taken for each in named)
    )
