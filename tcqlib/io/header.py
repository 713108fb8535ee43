"""Reading, stage 2: what each column means."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass

from tcqlib.io.cells import Row
from tcqlib.model.errors import ProjectError, ProjectWarning, did_you_mean

SETTINGS = ("project_name", "project_indirect_cost", "project_fixed_cost", "table_version")
SPELLINGS = {
    "activity": "activity task id activityid taskid",
    "name": "name description activityname taskname",
    "predecessors": "predecessors predecessor predec pred preds immediatepredecessors dependson",
    "mode": "mode option",
    "duration": "duration time",
    "cost": "cost directcost",
    "quality": "quality",
    "weight": "weight qualityweight",
    "max_interruptions": "maxinterruptions",
    "min_run": "minrun",
    "max_gap": "maxgap",
    "duration_sd": "durationsd",
    "cost_sd": "costsd",
    "quality_sd": "qualitysd",
    "group": "group",
    "method": "method",
    **{name: name.replace("_", "") for name in SETTINGS},
}
MEANING = {word: meaning for meaning, words in SPELLINGS.items() for word in words.split()}
OPTION = re.compile(r"(d|c|q|duration|cost|quality)(\d+)")
RESOURCE = re.compile(r"(use|spend|capacity)\s*:\s*(.+)", re.IGNORECASE)
OPTION_FIELDS = {"d": "duration", "c": "cost", "q": "quality"}
# Columns that state a constraint: skipping one would give a wrong answer.
UNSUPPORTED = re.compile(
    r"successors?|crash\w+|maxduration"
    r"|delaycost|lag"
)


def key(text: str) -> str:
    """A header without case, spacing or a unit in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\s_.-]", "", text.casefold())


@dataclass(frozen=True)
class Header:
    """The position of each known column, and of the columns of each side-by-side option."""

    columns: dict[str, int]
    options: dict[str, dict[str, int]]
    width: int

    def named(self, *kinds: str) -> list[str]:
        """The meanings such as 'use:crew', of the given kinds."""
        return [meaning for meaning in self.columns if meaning.partition(":")[0] in kinds]


class HeaderReader:
    """`renamed` maps a meaning to the header that the user's table has for it."""

    def __init__(self, renamed: Mapping[str, str]) -> None:
        for meaning in renamed:
            if meaning not in SPELLINGS:
                raise ProjectError(
                    f"columns= names {meaning!r}, which tcqlib does not know."
                    f"{did_you_mean(meaning, SPELLINGS)} It knows {', '.join(SPELLINGS)}."
                )
        self.renamed = dict(renamed)
        self.meaning = {word: m for word, m in MEANING.items() if m not in renamed}
        self.meaning |= {key(str(header)): meaning for meaning, header in renamed.items()}

    def score(self, cells: list[str]) -> tuple[int, int]:
        """Known headers count first; without any, the row of most cells is the best guess."""
        known = sum(
            key(cell) in self.meaning or bool(OPTION.fullmatch(key(cell))) for cell in cells
        )
        return min(known, 2), 0 if known >= 2 else min(sum(map(bool, cells)), 2)

    def read(self, row: Row) -> Header:
        columns: dict[str, int] = {}
        options: dict[str, dict[str, int]] = {}
        ignored = []
        for position, text in enumerate(row.cells):
            if meaning := self.meaning.get(key(text)):
                found = columns
            elif match := RESOURCE.fullmatch(text):
                found, meaning = columns, f"{match[1].lower()}:{match[2]}"
            elif match := OPTION.fullmatch(key(text)):
                found, meaning = options.setdefault(match[2], {}), OPTION_FIELDS[match[1][0]]
            else:
                ignored += [text] if text else []
                continue
            if found.setdefault(meaning, position) != position:
                raise row.error(
                    f"both {row[found[meaning]]!r} and {text!r} could be the {meaning} column. "
                    f"Rename one, or choose with columns={{{meaning!r}: ...}}."
                )
        self._require_complete(row, columns, options)
        _report_ignored(row, ignored, columns)
        return Header(
            columns, options, width=max(k for k, text in enumerate(row.cells) if text) + 1
        )

    def _require_complete(
        self, row: Row, columns: dict[str, int], options: dict[str, dict[str, int]]
    ) -> None:
        found = ", ".join(repr(text) for text in row.cells if text)
        for meaning, text in self.renamed.items():
            if meaning not in columns:
                raise row.error(f"there is no column {text!r}. The headers are {found}.")
        if missing := [m for m in ["activity", *["duration"] * (not options)] if m not in columns]:
            example = ", ".join(f"{meaning!r}: ..." for meaning in missing)
            raise row.error(
                f"found no {' and no '.join(missing)} column among {found}. Rename the "
                f"headers, or say which is which with columns={{{example}}}."
            )
        if options and (both := {"mode", *OPTION_FIELDS.values()} & set(columns)):
            raise row.error(
                f"{row[columns[min(both)]]!r} gives one mode a row, but numbered columns give "
                "modes side by side. Keep one of the two layouts."
            )
        wanted = {"duration"}.union(*options.values())
        for number, option in options.items():
            if absent := wanted - set(option):
                raise row.error(f"option {number} has no {min(absent)} column. Add it.")


def _report_ignored(row: Row, ignored: list[str], columns: dict[str, int]) -> None:
    for text in ignored:
        if UNSUPPORTED.fullmatch(key(text)):
            raise row.error(
                f"tcqlib cannot honour the column {text!r}. Remove it to solve without it."
            )
    for text in ignored:
        unused = [meaning for meaning in SPELLINGS if meaning not in {*columns, *SETTINGS}]
        warnings.warn(
            f"{row.place}: the column {text!r} was ignored.{did_you_mean(text, unused)}",
            ProjectWarning,
            stacklevel=4,
        )
