"""Other tools' ways to write a link, each turned into ours: 'A SS+2'."""

import re

from tcqlib.io.tables.vocabulary import DASH_SIGNS, NONE

# In German, French, Spanish and Portuguese. FF is the same in three of them.
KINDS = {
    **dict.fromkeys(("EA", "FD", "FC", "TI"), "FS"),
    **dict.fromkeys(("AA", "DD", "CC", "II"), "SS"),
    **dict.fromkeys(("EE", "TT"), "FF"),
    **dict.fromkeys(("AE", "DF", "CF", "IT"), "SF"),
}
# Other signs than + and -, but not those within an id.
BEFORE_A_LAG = re.compile(rf"−|[{DASH_SIGNS}＋](?=\s*[\d.]+[^\dFS]*$)")
KIND = "(?P<kind>FS|SS|FF|SF)"
LOCAL_KIND = re.compile(rf"(?<=[\d\s])({'|'.join(KINDS)})(?=\s*($|[+-]))")
KIND_IN_HEADER = re.compile(r"^(?:[^(/,]*[(\s])?(SS|FF|SF)\)?$")
KIND_IN_WORDS = re.compile(r"\b(?:(s)tart|(f)inish)[\s-]+(?:to[\s-]+)?(?:(s)tart|(f)inish)\b", re.I)
OURS = re.compile(rf"((?<!:) | \(){KIND}([+-]\d[-+~.\de]*)?\)?$")
SPELLINGS = [
    re.compile(rf"{KIND}(?P<id>\d+)(?P<lag>[+-].+)?"),  # ProTrack: FS3+0
    re.compile(rf"(?P<id>.+?)-{KIND}(?:[=>]P(?P<lag>-?\d+)D)?"),  # GanttProject: 0-FS=P-1D
    re.compile(rf"(?P<id>.+?):\s*{KIND}\s*(?P<lag>[+-]?\s*\d.*)?"),  # Primavera: A10: FS 2
]


def in_our_spelling(text: str) -> str:
    if OURS.search(text):  # then all before the rule is an id, whatever it looks like
        return text
    for spelling in SPELLINGS:
        if match := spelling.fullmatch(text):
            lag = match["lag"] or ""
            sign = "+" if lag[:1].isdigit() else ""
            return f"{match['id']} {match['kind']}{sign}{lag}"
    text = BEFORE_A_LAG.sub(lambda match: "+" if match[0] == "＋" else "-", text)
    return LOCAL_KIND.sub(lambda match: KINDS[match[1]], text)


def with_short_kinds(header: str) -> str:
    """'Predecessors (start to start)' as 'Predecessors (SS)'."""
    return KIND_IN_WORDS.sub(lambda match: "".join(match.groups("")).upper(), header)


def with_kind_of(header: str, cell: str) -> str:
    """Return the cell with the type of a header like 'Predecessors (SS)' on its untyped links."""
    if not (match := KIND_IN_HEADER.search(with_short_kinds(header))):
        return cell
    items = (item.strip() for item in re.split("[,;]", cell))
    return ", ".join(
        item if re.search(KIND, item) else f"{item} {match[1]}"
        for item in items
        if item.casefold() not in NONE
    )
