"""The words that people use for columns, units of time, and 'none'."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tcqlib.errors import ProjectError, did_you_mean
from tcqlib.io.tables import languages
from tcqlib.model.tabulate import DEFAULTS

TABLE_VERSION = 4  # which adds the escapes of `escapes.py`
# A table without such columns is written as version 1, which older releases read.
ADDED_IN_VERSION_2 = re.compile("project_(late|early|start)|impact:|score:|not_before|due")
ADDED_IN_VERSION_3 = re.compile("project_working_hours|calendar:|works_on|lags_on|file_facts")

# The meanings, by what the stages do with them.
THREE_POINTS = ("optimistic", "likely", "pessimistic")
MODE_FIELDS = ("duration", "cost", "quality")
LINK_COLUMNS = ("predecessors", "successors")
ACTIVITY_NUMBERS = ("weight", "max_interruptions", "max_gap")
FROM_PLANNERS = ("works_on", "lags_on", "file_facts")
ACTIVITY_TEXTS = (
    *("name", "group", "from", "to", "outline_level", "outline_number", "active"),
    *FROM_PLANNERS,
)
WINDOW = ("not_before", "due")
CONSTRAINTS = (  # a type and a date each; Primavera has two
    ("constraint_type", "constraint_date"),
    ("second_constraint_type", "second_constraint_date"),
)
LIMITS = (*WINDOW, *(meaning for pair in CONSTRAINTS for meaning in pair))
STORED = ("start", "finish", "task_mode", "summary")  # as another tool has scheduled it
CRASH_SPANS = ("crash_duration", "reduction", "max_duration")
CRASHING = (*CRASH_SPANS, "crash_cost", "crash_quality", "slope", "delay_cost", "cost_per_period")
DEVIATIONS = ("duration_sd", "cost_sd", "quality_sd")
OPTION_EXTRAS = ("use", "spend", "impact", "score", "min_run", *DEVIATIONS)
MODE_EXTRAS = (*OPTION_EXTRAS, *CRASHING, *THREE_POINTS)
SPANS = (
    "duration",
    "duration_sd",
    "min_run",
    "max_gap",
    *CRASH_SPANS,
    *THREE_POINTS,
    *WINDOW,
    "project_late_after",
    "project_early_before",
)
PROJECT_CELLS = [name for name in DEFAULTS if name.startswith("project_")]
SETTINGS = (*PROJECT_CELLS, "table_version")
SPELLED_ONE_WAY = ("max_interruptions", "min_run", "max_gap", *DEVIATIONS, "group", "method")


def _both_ways(firsts: str, seconds: str) -> str:
    return " ".join(f"{a}{b} {b}{a}" for a in firsts.split() for b in seconds.split())


TIME = "time duration dur"
SPELLINGS = {
    "activity": "id code no nr number # ref "
    + _both_ways("activity task job act step", "id code no number # ref"),
    # These name the activity where no other column gives its id.
    "label": "activity activities task tasks job act workpackage item",
    "name": "name description descr desc title "
    + _both_ways("activity task job", "name description"),
    "predecessors": "predecessor predec pred precedence precedent precededby dependency "
    "dependencies dependson prerequisite after follows immediatepredecessor precedingactivity "
    "precedingactivities predecessoractivity predecessoractivities predecessorid ipa "
    "predecessordetail",
    "successors": "successor succ immediatesuccessor followedby follower successorid "
    "successordetail",
    "from": "from i tail " + _both_ways("from start tail", "node event"),
    "to": "to j head " + _both_ways("to end head", "node event"),
    "mode": "mode option alternative modename modeid modeno",
    # A column 'Week' tells in which week, and only 'Weeks' how many.
    "duration": f"{TIME} days weeks months hours workingday normalday normalweek "
    + _both_ways("normal expected estimated original planned activity task", TIME),
    "cost": "cost price "
    + _both_ways("normal direct estimated budgeted budgetedtotal activity task total", "cost"),
    "quality": "quality qualitylevel qualityscore " + _both_ways("normal", "quality"),
    "weight": "weight qualityweight",
    "crash_duration": _both_ways("crash crashed min minimum shortest", TIME)
    + " "
    + _both_ways("crash", "day week"),
    "crash_cost": _both_ways("crash crashed", "cost"),
    "crash_quality": _both_ways("crash crashed", "quality"),
    "reduction": "reduction " + _both_ways("max maximum possible", "reduction timereduction crash"),
    "slope": "slope costslope crashslope "
    + _both_ways(
        "cost crashcost crashingcost costtocrash", "perday perweek permonth perperiod perunittime"
    ),
    "cost_per_period": _both_ways("normal", "costperday costperweek costpermonth costperperiod"),
    "max_duration": _both_ways("max maximum longest", TIME),
    "delay_cost": "delaycost",
    "optimistic": "optimistic " + _both_ways("optimistic", f"{TIME} estimate"),
    "likely": "mostlikely likely mostprobable "
    + _both_ways("mostlikely mostprobable", f"{TIME} estimate"),
    "pessimistic": "pessimistic " + _both_ways("pessimistic", f"{TIME} estimate"),
    "outline_level": "outlinelevel",
    "outline_number": "outlinenumber wbs",
    "active": "active",
    "summary": "summary",
    "not_before": "notbefore startnoearlierthan release releasedate",
    "due": "due duedate deadline finishnolaterthan",
    "constraint_type": "constrainttype primaryconstraint",
    "constraint_date": "constraintdate primaryconstraintdate",
    "second_constraint_type": "secondaryconstraint",
    "second_constraint_date": "secondaryconstraintdate",
    "start": "start startdate begindate",
    "finish": "finish finishdate enddate",
    "task_mode": "taskmode",
    **{
        meaning: meaning.replace("_", "")
        for meaning in (*SPELLED_ONE_WAY, *FROM_PLANNERS, *SETTINGS)
    },
}
MEANING = {
    word: meaning
    for spellings in (languages.HEADERS, SPELLINGS)
    for meaning, words in spellings.items()
    for word in words.split()
}
# Single letters count only as a full set.
LETTER_SETS = (
    ("a", "m", "b"),
    ("o", "m", "p"),
    ("to", "tm", "tp"),
    ("min", "mode", "max"),
    ("min", "likely", "max"),
)

FIELD = r"(?P<field>d|c|q|t|duration|time|cost|quality)"
OPTION = (
    re.compile(rf"{FIELD}(?:option|mode)?(?P<number>\d+)"),
    re.compile(rf"(?:option|mode|alternative)(?P<number>\d+){FIELD}"),
)
OPTION_FIELDS = {"d": "duration", "t": "duration", "c": "cost", "q": "quality"}
NAMED = re.compile(
    r"(use|spend|capacity|calendar|impact|score)\s*:\s*(.+)", re.IGNORECASE | re.DOTALL
)
# Skipping a column like these would give a wrong answer.
CONSTRAINT = re.compile(
    r".*crash.*|lag.*|(link|relation|relationship|dependency)type|relationship|constraint.*"
)
# An ignored column like these may be meant as a further objective.
FURTHER = {
    "impact": re.compile(r"co2|co₂|carbon|emission|ghg|energy|waste|water|noise|risk|impact"),
    "score": re.compile(r"safety|sustainab|satisfaction|reliab|score|rating"),
}
# And one like these as another column that has a name of its own here.
MEANT_AS = {
    "'duration_sd' if it is the standard deviation of the duration": re.compile(
        r"\bst(an)?d|\bsd\b|sigma|deviation"
    ),
    "'use:crew' if it is how many of a shared crew a mode needs": re.compile(
        r"crew|worker|labou?r|staff|people|gang|resource"
    ),
}
# A row that is no activity, but has such a word and a number, may state a term of the project.
TERMS = re.compile(
    r"indirect|overhead|penalt|liquidated|bonus|deadline|budget|interest rate|gemeinkosten",
    re.IGNORECASE,
)
HELP_SHEET = "How to fill it in"  # of our templates
NOTES = re.compile(r"(note|comment|remark)s?")
# Skipping one of these needs no warning.
HARMLESS = re.compile(rf"{NOTES.pattern}|uniqueid|index|critical|totalfloat|mostgain")

# In working days, as Microsoft Project counts them.
UNITS = {
    **dict.fromkeys(("min", "mins", "minute", "minutes"), Fraction(1, 480)),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), Fraction(1, 8)),
    **dict.fromkeys(("d", "dy", "dys", "day", "days"), Fraction(1)),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks"), Fraction(5)),
    **dict.fromkeys(("mo", "mon", "mons", "month", "months"), Fraction(20)),
}
UNITS |= {word: UNITS[unit] for unit, words in languages.UNITS.items() for word in words.split()}
ALSO_STATISTICS = ("std", "sem")  # hours in German and weeks in French
ENGLISH_FOR_TIME = TIME.split()
DASH_SIGNS = "-‐‑‒–—―−─﹘﹣－ー"
DASHES = {sign * count for sign in DASH_SIGNS for count in (1, 2, 3)}
NONE = DASHES | {"", "/", "none", "n/a", "na", "n.a.", "null", "nil", "nan", "(none)", "[]"}
NONE |= set(languages.NONE.split())
YES = ("yes", "y", "true", "1")
NO = ("no", "n", "false", "0")
ENDS = {"0", "start", "begin", "end", "finish"}  # as links, unless an activity is so called, none
BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
LONGEST_HEADER = 200  # characters; a longer text is prose, and has no meaning by its parts
# What brackets may hold that changes a column's meaning.
TELLING = re.compile(
    r"\bper\b|/|crash|normal|\bmin|\bmax|\bsd\b|extra|additional|daily|hourly|weekly|monthly|\brate"
)
# Digits in brackets that number no option: a range, a multiple or a year.
SCALE = re.compile(r"\d\s*(-|–|to|\.\.|,)\s*\d|\d{3}")
MULTIPLES = {
    "millions": re.compile(r"million|\bmn\b|[$€£]\s*m\b|000\W?000"),
    "thousands": re.compile(r"thousand|\bk\b|(?<![2-9])000"),
    "units": re.compile(r"[$€£]|usd|eur|gbp"),
}
TRAILING_UNIT = re.compile(
    r"(in)?(workingdays|days|weeks|months|hours|usd|eur|gbp|dollars|euros|percent|tagen?|jours|dias)$"
)


class Glossary(NamedTuple):
    renamed: Mapping[str, str | None]  # the user's header for a meaning, or None if there is none
    ignored: Mapping[str, str]  # the headers to pass over, by their squeezed spelling
    meaning: Callable[[str], str | None]  # of a header, such as 'cost', 'use:crew' or 'cost@2'

    @property
    def says_no_links(self) -> bool:
        return self.renamed.get("predecessors", "") is None


def make_glossary(renamed: Mapping[str, str | None], ignore: Sequence[str]) -> Glossary:
    """Our words for columns, under the user's own from `columns=`."""
    known = [meaning for meaning in SPELLINGS if meaning != "label"]
    if not isinstance(renamed, Mapping):
        raise ProjectError(f"columns is {renamed!r}. Give a dict, as in {{'duration': 'Napok'}}.")
    if unknown := [m for m in renamed if m not in known and not NAMED.fullmatch(m)]:
        raise ProjectError(
            f"columns= names {unknown[0]!r}, which tcqlib does not know."
            f"{did_you_mean(unknown[0], known)} It knows {', '.join(known)}."
        )
    theirs = {squeezed(str(text)): meaning for meaning, text in renamed.items() if text is not None}
    ignored = {
        squeezed(str(text)): text for text in ([ignore] if isinstance(ignore, str) else ignore)
    }
    look_up = cache(
        lambda text: None if squeezed(text) in ignored else _meaning(text, theirs, renamed)
    )
    return Glossary(renamed, ignored, look_up)


def _meaning(text: str, theirs: dict[str, str], renamed: Mapping[str, str | None]) -> str | None:
    spellings = keys(text)
    if meaning := next((theirs[key] for key in spellings[:2] if key in theirs and text), None):
        return meaning
    if match := NAMED.fullmatch(text):
        return f"{match[1].lower()}:{match[2]}"
    for key in spellings:
        numbered = MEANING.get(key.rstrip("0123456789"))  # as in 'Predecessor 2'
        if meaning := MEANING.get(key, numbered if numbered in LINK_COLUMNS else None):
            return None if meaning in renamed else meaning
        if match := next(filter(None, (pattern.fullmatch(key) for pattern in OPTION)), None):
            field = OPTION_FIELDS[match["field"][0]]
            return None if renamed.get(field, "") is None else f"{field}@{match['number']}"
    return None


def squeezed(text: str) -> str:
    """A header without case, accents, spacing, signs or punctuation."""
    return re.sub(
        r"[^\w#]|_", "", unicodedata.normalize("NFKD", text).casefold().replace("/", "per")
    )


def keys(text: str) -> list[str]:
    """What a header may be looked up as, most literal first."""
    if len(text) > LONGEST_HEADER:
        return [squeezed(text)] * 2
    text = BRACKETS.sub(
        lambda match: (
            "" if SCALE.search(match[0]) and not TELLING.search(match[0].casefold()) else match[0]
        ),
        text,
    )
    found = [squeezed(text)]
    if not TELLING.search(" ".join(BRACKETS.findall(text.casefold()))):
        found.append(squeezed(BRACKETS.sub("", text)))
    found.append(TRAILING_UNIT.sub("", found[-1]))
    return [*found, *(key.removesuffix("s") for key in found)]


def multiple_in(header: str) -> str | None:
    """What a header says its money is counted in."""
    return next((name for name, sign in MULTIPLES.items() if sign.search(header.casefold())), None)


def unit_in(header: str) -> Fraction | None:
    """The unit of time that a header names, in days."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())
    bracketed = re.findall(r"[a-z]+", " ".join(BRACKETS.findall(header.casefold())))
    # "Std" is a unit in "Dauer Std" and in "Time (Std)", but not in "Std dev" or "Duration std".
    is_english = any(word in ENGLISH_FOR_TIME for word in words)
    short = {"min"} | {
        word
        for word in ALSO_STATISTICS
        if (is_english or word in words[:-1]) and bracketed != [word]
    }
    named = [word for word in bracketed if word != "t"] + [word for word in words if len(word) > 1]
    return next((UNITS[word] for word in named if word in UNITS and word not in short), None)
