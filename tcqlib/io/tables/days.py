"""Dates as people write them. Whether 3/2/26 is in February is for its column to say."""

import re
from collections.abc import Sequence
from datetime import date, datetime

from dateutil import parser

from tcqlib.io.tables.cells import Cell

IN_FIGURES = re.compile(r"(?<![\d:/.-])(\d{1,2})[/.-](\d{1,2})[/.-](\d{4}|\d{2})(?![\d/.-])")
YEAR_FIRST = re.compile(r"\d{4}[/.-]\d{1,2}[/.-]\d{1,2}")
WITHOUT_YEAR = re.compile(r"^\d{1,2}\.\d{1,2}\.$")
IN_WORDS = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
MARKS = re.compile(r"\*$| A$")  # Primavera's, for a constraint and an actual date


def looks_like_a_date(text: str) -> bool:
    return any(pattern.search(text) for pattern in (IN_FIGURES, YEAR_FIRST, WITHOUT_YEAR, IN_WORDS))


def order_of(cells: Sequence[Cell]) -> str | None:
    """'dmy' or 'mdy', if some date can be read in that order only."""
    evidence: dict[str, Cell] = {}
    for cell in cells:
        if match := IN_FIGURES.search(cell.text):
            for order, day in {"dmy": match[1], "mdy": match[2]}.items():
                if int(day) > 12:
                    evidence.setdefault(order, cell)
    if len(evidence) == 2:
        raise evidence["mdy"].row.error(
            f"{evidence['mdy'].text!r} has its month first, but {evidence['dmy'].text!r} its day. "
            "Write all dates the same way."
        )
    return next(iter(evidence), None)


def parse_date(cell: Cell, order: str | None) -> date:
    meaning, row, text = cell
    if (match := IN_FIGURES.search(text)) and order is None and int(match[1]) != int(match[2]):
        raise row.error(
            f"the date {text!r} may have its day or its month first, and no other tells. Say which "
            "with dates='dmy' or dates='mdy'."
        )
    try:
        if match:
            day, month = map(int, match.group(2, 1) if order == "mdy" else match.group(1, 2))
            return date(int(match[3]) + 2000 * (len(match[3]) == 2), month, day)
        # A date that lacks a part would take it from the default.
        defaults = datetime(2000, 1, 1), datetime(2004, 3, 2)
        (day_read,) = {parser.parse(MARKS.sub("", text), default=d).date() for d in defaults}
    except (ValueError, OverflowError):
        raise row.error(f"{meaning} is {text!r}. Give a date, such as 2027-03-01.") from None
    return day_read
