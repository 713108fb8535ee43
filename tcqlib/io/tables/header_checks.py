"""Refuse a header that would be misread, and say which columns are not read."""

import re
from itertools import islice

from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.cells import warn
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.layouts import Layout
from tcqlib.model.errors import did_you_mean

LISTED_CHARACTERS = 1000
SAMPLED_ACTIVITIES = 200


def require_sound(header: Header, glossary: words.Glossary) -> None:
    row, found = header.row, ", ".join(map(repr, header.row.filled))
    found = found[:LISTED_CHARACTERS] + "…" * (len(found) > LISTED_CHARACTERS)
    for meaning, text in glossary.renamed.items():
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
    if header.options and (both := header.named("mode", *words.MODE_FIELDS)):
        raise row.error(
            f"{row[header.columns[both[0]]]!r} gives one mode a row, but numbered columns give "
            "modes side by side. Keep one of the two layouts."
        )
    wanted = {"duration"}.union(*header.options.values())
    for name, option in header.options.items():
        if absent := wanted - set(option):
            raise row.error(f"option {name} has no {min(absent)} column. Add it.")


def report_ignored(header: Header, layout: Layout, glossary: words.Glossary) -> None:
    row, taken = header.row, {*header.meanings.values(), *words.SETTINGS, "label"}
    unused = [meaning for meaning in words.SPELLINGS if meaning not in taken]
    links_settled = header.links or layout.on_arrows or "predecessors" in glossary.renamed
    for k in header.ignored:
        if not links_settled and _holds_links(k, layout):
            raise row.error(
                f"there is no column of predecessors, but {row[k]!r} holds ids of activities. "
                f"Give columns={{'predecessors': {row[k]!r}}}, or {{'predecessors': None}} if "
                "there are no links."
            )
        if not words.HARMLESS.fullmatch(words.squeezed(row[k])):
            hint = _as_objective(row[k]) or did_you_mean(row[k], unused)
            warn(f"{row.place}: the column {row[k]!r} was ignored.{hint}")


def _as_objective(text: str) -> str:
    kinds = [kind for kind, sign in words.FURTHER.items() if sign.search(text.casefold())]
    if not kinds:
        return ""
    better = "less is better" if kinds[0] == "impact" else "from 0 to 1, and more is better"
    return f" To trade it off, head it '{kinds[0]}:{text}' ({better})."


def _holds_links(column: int, layout: Layout) -> bool:
    """Whether most of a column's filled cells begin with the id of another activity."""
    ids, named = layout.entries.keys(), []
    for id_, entry in islice(layout.entries.items(), SAMPLED_ACTIVITIES):
        if (text := entry.row[column]).casefold() not in words.NONE:
            firsts = re.split(r"[,;]", text)[0].strip(), text.split()[0]
            named.append(any(first in ids and first != id_ for first in firsts))
    return 2 * sum(named) > len(named) and len(named) < len(ids)
