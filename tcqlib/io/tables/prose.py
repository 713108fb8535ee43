"""Titles, notes, comments and asides in headers, which are not read but may ask for something."""

import re
from collections import defaultdict
from collections.abc import Iterator

from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import Row, loosely, quoted
from tcqlib.io.tables.days import looks_like_a_date
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.link_spellings import KIND_IN_HEADER, with_short_kinds
from tcqlib.io.tables.notation import Notation, unit_name
from tcqlib.model.activities import Link

TERMS_ADVICE = (
    "A term of the project goes in a column such as 'project_indirect_cost', or in an argument."
)
YEAR = re.compile(r"(?<=[^\W\d] )20[2-9]\d$")  # as in the title 'Budget 2027'
PROJECT_START = re.compile(r"\b(starts?|begins?|commence\w*)\b", re.IGNORECASE)
IN_UNITS = re.compile(r"\bin (?:working )?(hours|weeks|months)\b", re.IGNORECASE)
NUMBER_WITH_UNIT = re.compile(r"\d\s*([^\W\d_]+)")
LINK_WORDS = re.compile(
    r"\b(after|before|until|once|follow\w*|depend\w*|waits?|needs?|requires?|overlaps?|with)\b",
    re.IGNORECASE,
)
LIMIT_WORDS = re.compile(
    r"\b(not before|no (earlier|later) than|until|deadline|due|must|lag|wait|"
    r"(by|from|after|before) (day|week))\b",
    re.IGNORECASE,
)
WORD = re.compile(r"\w+(?:[.-]\w+)*")
# A number that is no id, as in 'needs 2 cranes' and 'by day 6'.
AMOUNT = re.compile(
    r"(?<![\w.])\d+ (?!(?:and|or|is|has|ends|finishes|starts)\b)(?=[^\W\d])|\b(?:day|week) \d+",
    re.I,
)
SEARCHED = 1000  # characters of a title or a note
LONGEST_NAME = 5  # in words, when a note is searched for one
# What the brackets of a header may say against the meaning of its column, and what then holds.
ASIDES = {
    "duration": (re.compile(r"\b(person|man|labou?r|effort|crew)"), "the time that it takes"),
    "cost": (re.compile(r"\b(each|unit)\b"), "the whole cost"),
    **dict.fromkeys(
        words.LINK_COLUMNS,
        (re.compile(r"[+-]\s*\d|\b(ss|ff|sf)\b"), "finish to start unless a cell says otherwise"),
    ),
}


def report_prose(
    body: Body, entries: list[Entry], links: list[Link], notation: Notation, *, has_calendar: bool
) -> None:
    """Warn where text that is passed over seems to state a term, a unit, a link or a limit."""
    titles = [row for row in body.grid.rows[: body.header.body] if row.number < body.header.top]
    for row in titles + body.skipped:
        if remedy := _title_remedy(body, row, notation, has_calendar):
            body.warn(f"{row.place}: {quoted(*row.filled)} was not read. {remedy}")
    _require_no_asides(body)
    _report_notes(body, entries, links)


def may_state_a_rule(text: str) -> bool:
    """Whether a line seems to give a term of the project, a limit or a link."""
    return _states_a_term(text) or bool(LIMIT_WORDS.search(text) or LINK_WORDS.search(text))


def _states_a_term(text: str) -> bool:
    return bool(words.TERMS.search(text) and re.search(r"\d", YEAR.sub("", text)))


def _title_remedy(body: Body, row: Row, notation: Notation, has_calendar: bool) -> str:
    text = " ".join(row.filled)[:SEARCHED]
    if _states_a_term(text):
        return TERMS_ADVICE
    is_dated = has_calendar or body.header.has("start")
    if PROJECT_START.search(text) and looks_like_a_date(text) and not is_dated:
        return "If the project starts then, give that date as start=."
    unit = IN_UNITS.search(text)
    # Without a calendar or a unit in a cell, nothing is converted, and any period will do.
    if unit and words.UNITS[unit[1].lower()] != notation.period and (is_dated or _has_units(body)):
        raise row.error(
            f"{quoted(text)} names a unit, but times without one would be read in "
            f"{unit_name(notation.period)}. Name theirs in the header, as in "
            f"'Duration ({unit[1].lower()})', or remove this row."
        )
    return ""


def _has_units(body: Body) -> bool:
    timed = (*words.SPANS, *words.LINK_COLUMNS)
    columns = [k for k, meaning in body.header.meanings.items() if meaning.split()[0] in timed]
    found = (
        word for row in body.rows for k in columns for word in NUMBER_WITH_UNIT.findall(row[k])
    )
    return any(word.casefold() in words.UNITS for word in found)


def _require_no_asides(body: Body) -> None:
    row = body.header.row
    for k, meaning in body.header.meanings.items():
        text = with_short_kinds(row[k])
        aside = " ".join(words.BRACKETS.findall(text)).casefold()
        if meaning in ASIDES and not KIND_IN_HEADER.search(text):
            pattern, reading = ASIDES[meaning]
            if pattern.search(aside):
                raise row.error(
                    f"{row[k]!r} can only be read as {reading}, and its brackets say otherwise. "
                    "Change its cells if need be, and remove the brackets."
                )


def _report_notes(body: Body, entries: list[Entry], links: list[Link]) -> None:
    ids = {loosely(entry["name"]): entry.id for entry in entries if entry["name"]}
    ids |= {entry.id: entry.id for entry in entries}
    neighbours = defaultdict(set)
    for link in links:
        neighbours[link.predecessor].add(link.successor)
        neighbours[link.successor].add(link.predecessor)
    for entry, row, note in _notes(body, entries):
        unlinked = _mentioned(note, ids) - {entry.id} - neighbours[entry.id]
        has_limit = any(map(entry.has, words.LIMITS))
        if LINK_WORDS.search(note) and unlinked:
            remedy = "If it is a link, put it among the predecessors."
        elif LIMIT_WORDS.search(note) and re.search(r"\d", note) and not has_limit:
            remedy = "A limit goes in a column 'not_before' or 'due', and a lag with its link."
        else:
            continue
        body.warn(f"{row.place}: the note {quoted(note)} was not read. {remedy}")
        return


def _notes(body: Body, entries: list[Entry]) -> Iterator[tuple[Entry, Row, str]]:
    """The cells of columns such as 'Notes', and the comments of a workbook."""
    header = body.header
    columns = [k for k in header.ignored if words.NOTES.fullmatch(words.squeezed(header.row[k]))]
    for entry in entries:
        for row in (mode.row for mode in entry.modes):
            texts = [*(row[k] for k in columns), body.grid.comments.get(row.number, "")]
            yield from ((entry, row, text[:SEARCHED]) for text in texts if text)


def _mentioned(note: str, ids: dict[str, str]) -> set[str]:
    """The activities that a note names. An id must match exactly, since 'a' is also a word."""
    found = WORD.findall(AMOUNT.sub("", note))
    mentioned = set()
    for first in range(len(found)):
        for last in range(first, min(first + LONGEST_NAME, len(found))):
            phrase = " ".join(found[first : last + 1])
            if id_ := ids.get(phrase) or (len(phrase) > 1 and ids.get(loosely(phrase))):
                mentioned.add(id_)
    return mentioned
