"""Other tools' ways to write a link, each turned into ours: 'A SS+2'."""

import re

# In German, French, Spanish and Portuguese. FF is the same in three of them.
KINDS = {
    **dict.fromkeys(("EA", "FD", "FC", "TI"), "FS"),
    **dict.fromkeys(("AA", "DD", "CC", "II"), "SS"),
    **dict.fromkeys(("EE", "TT"), "FF"),
    **dict.fromkeys(("AE", "DF", "CF", "IT"), "SF"),
}
KIND = "(?P<kind>FS|SS|FF|SF)"
LOCAL_KIND = re.compile(rf"(?<=[\d\s])({'|'.join(KINDS)})(?=\s*($|[+-]))")
SPELLINGS = [
    re.compile(rf"{KIND}(?P<id>\d+)(?P<lag>[+-].+)?"),  # ProTrack: FS3+0
    re.compile(rf"(?P<id>.+?)-{KIND}(?:[=>]P(?P<lag>-?\d+)D)?"),  # GanttProject: 0-FS=P-1D
    re.compile(rf"(?P<id>.+?):\s*{KIND}\s*(?P<lag>[+-]?\s*\d.*)?"),  # Primavera: A10: FS 2
]


def in_our_spelling(text: str) -> str:
    for spelling in SPELLINGS:
        if match := spelling.fullmatch(text):
            lag = match["lag"] or ""
            return f"{match['id']} {match['kind']}{'+' * lag[:1].isdigit()}{lag}"
    return LOCAL_KIND.sub(lambda match: KINDS[match[1]], text.replace("−", "-"))
