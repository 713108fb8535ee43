"""Rows of text cells, which every source becomes, and how to complain about one."""

import inspect
import math
import re
import traceback
import unicodedata
import warnings
from collections.abc import Iterator, Mapping, Set
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from tcqlib.errors import ProjectError, ProjectWarning, plain
from tcqlib.io.size_limits import require_at_most
from tcqlib.model.tabulate import OURS

INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x1A, 0])
WHOLE = re.compile(r"0*([0-9]+)(?:[.,]0+)?")
SCIENTIFIC = re.compile(r"\d(\.\d+)?E[+-]\d\d")  # as spreadsheets write it
FIGURE = re.compile(r"[-+$€£]?\s*\d[\d.,]*\s*[%€]?")
WIDEST_GAP = 100  # a longer run of empty columns is closed up to one
QUOTED_CHARACTERS = 80
FORMULA_START = ("=", "+", "-", "@", "\t", "\r")


class Numeral(str):
    """The text of a cell that held a real number, so that its point is a decimal point."""

    number_format = "General"  # how a workbook displays it, in Excel's spelling


class Measured(Numeral):
    """The text of a number whose format shows a word after it, as `0 "wks"` does."""

    unit = ""


class Indented(str):
    """The text of a cell that was indented, as a task under its summary is."""

    indent = 0

    @classmethod
    def by(cls, indent: int, text: str) -> str:
        if not (indent and text) or isinstance(text, Numeral):
            return text
        (indented := cls(text)).indent = indent
        return indented


@dataclass(frozen=True)
class Row:
    place: str  # as an error names it, such as "site.csv, row 7"
    cells: list[str]
    number: int = 0  # as a spreadsheet counts it

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @property
    def has_figure(self) -> bool:
        return any(map(FIGURE.fullmatch, self.filled))

    def error(self, message: str) -> ProjectError:
        return ProjectError(f"{self.place}: {message}")


class Cell(NamedTuple):
    meaning: str
    row: Row
    text: str


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank. `separator` is None where cells are apart by their nature."""

    source: str
    rows: list[Row]
    sheet: str | None = None
    separator: str | None = None
    notes: list[str] = field(default_factory=list)
    spanned: Mapping[int, set[str]] = field(default_factory=dict)  # merged from above, by row
    struck: Set[int] = frozenset()  # the rows that have a cell struck through
    comments: Mapping[int, str] = field(default_factory=dict)  # those on a row's cells, by row
    is_marked: bool = False  # tcqlib wrote it, though a person may have added rows
    is_ours: bool = False  # and nobody has, so nothing in it is a slip or a total


@contextmanager
def at(row: Row, about: str = "") -> Iterator[None]:
    """Put the row, and what it is about, before an error."""
    try:
        yield
    except ProjectError as error:
        raise row.error(f"{about}{error}") from None


def quoted(*texts: str) -> str:
    """Cells as a message shows them, cut short if they are long."""
    text = " ".join(texts)
    return repr(text if len(text) <= QUOTED_CHARACTERS else text[:QUOTED_CHARACTERS] + "…")


def warn(message: str) -> None:
    """Point at the line that called `read`, however deep the stage."""
    callers = (frame.f_globals for frame, _ in traceback.walk_stack(inspect.currentframe()))
    level = next(
        k
        for k, names in enumerate(callers, 1)
        if not str(names.get("__package__")).startswith("tcqlib.io")
    )
    warnings.warn(message, ProjectWarning, stacklevel=level)


def packed_rows(source: str, rows: Mapping[int, Mapping[int, str]]) -> list[Row]:
    """Rows from cells by row number and column, so that a far cell costs what a near one does."""
    places = {}
    last_column = -1
    width = 0
    for column in sorted(set().union(*rows.values())):
        gap = column - last_column - 1
        places[column] = width + (gap if gap <= WIDEST_GAP else 1)
        last_column = column
        width = places[column] + 1
    require_at_most(source, width, "columns")
    shape = f"{len(rows):,} rows by {width:,} columns"
    require_at_most(f"{source}, {shape}", len(rows) * width, "cells")
    packed = []
    for number, row in sorted(rows.items()):
        cells = [""] * (places[max(row)] + 1)
        for column, text in row.items():
            cells[places[column]] = text
        packed.append(Row(f"{source}, row {number}", cells, number))
    return packed


def guarded(text: str) -> str:
    """Text that a spreadsheet program will not take for a formula. `tidy` undoes this."""
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_START) else text


def loosely(text: str) -> str:
    """A spelling in which 1, 1.0, 01 and 1E+00 are alike, and case and spacing do not count."""
    if match := WHOLE.fullmatch(text):
        return match[1]
    if SCIENTIFIC.fullmatch(text):
        return plain(float(text))
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def tidy(value: Any) -> str:
    """A cell as trimmed text. A missing value is empty."""
    if isinstance(value, str):
        text = unicodedata.normalize("NFC", value).replace("\xa0", " ").translate(INVISIBLE)
        indent = len(text) - len(text.lstrip())
        text = text.strip()
        return Indented.by(
            indent, text[1:] if text[:1] == "'" and guarded(text[1:]) == text else text
        )
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, list | tuple):
        return ", ".join(map(tidy, value))
    if pd.api.types.is_float(value) and math.isfinite(value):
        return Numeral(plain(float(str(value))))
    return str(value).strip()


def frame_grid(frame: pd.DataFrame, source: str = "DataFrame") -> Grid:
    """The column labels are the first rows, since the real header may stand lower."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    require_at_most(source, frame.shape[1], "columns")
    require_at_most(source, frame.size, "cells")
    is_marked = OURS in frame.attrs

    def text_of(value: Any) -> str:  # the names in our own frames are exact
        return value.strip() if is_marked and isinstance(value, str) else tidy(value)

    rows = []
    for level in range(frame.columns.nlevels):
        names = list(map(text_of, frame.columns.get_level_values(level)))
        rows.append(Row(source, names if is_marked else _as_typed(names), level + 1))
    for label, values in zip(frame.index, frame.itertuples(index=False), strict=True):
        rows.append(Row(f"{source}, row {label}", list(map(text_of, values)), len(rows) + 1))
    return Grid(source, [row for row in rows if row.filled], is_marked=is_marked)


def _as_typed(names: list[str]) -> list[str]:
    """Without the names that pandas invents for empty and repeated headers."""
    names = [re.sub(r"^Unnamed: \d+.*", "", name) for name in names]
    stems = [re.sub(r"\.\d+$", "", name) for name in names]
    first = {name: k for k, name in reversed(list(enumerate(names)))}
    return [stem if first.get(stem, k) < k else names[k] for k, stem in enumerate(stems)]
